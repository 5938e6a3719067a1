"""What the commands print: one screen, with the answer first."""

import os
import re
import subprocess

import numpy as np
import pytest
import xarray as xr

from reports import SHORT, edit_csv, run, simulate, words_of

FIGURES = ["annual_real_volatility", "annual_forecast_volatility", "mean_turnover"]
SIX = "model.models=fmrsv,fmrsv-nl,fmsv,har,combined,dynamic"
SETTINGS = words_of(*SHORT, SIX, "mcmc.chains=1", "backtest.window=100", "backtest.forecasts=30")


@pytest.fixture(scope="module")
def six(fmrsv, tmp_path_factory):
    """The arguments of a finished backtest of six forecasters, with three targets."""
    folder = tmp_path_factory.mktemp("six")
    arguments = [simulate(fmrsv, folder, 2, 130), "-o", folder, *SETTINGS]
    fmrsv("backtest", *arguments)
    return arguments


def assert_one_screen(done):
    """Warnings are left whole, for a log to be searched."""
    lines = [line for line in (done.stderr + done.stdout).splitlines()
             if not line.startswith(("warning:", "Wrote", "The report", "The settings"))]
    assert len(lines) + 3 <= 40 and max(map(len, lines)) <= 80, done.stderr + done.stdout


def rows_under(heading, text):
    lines = text[re.search(f"^{heading}", text, re.M).start():].splitlines()
    return {line.split()[0]: line.split()[1:] for line in lines[1:7]}


def test_a_backtest_is_one_screen_of_the_files_numbers(fmrsv, six):
    done = fmrsv("backtest", *six)
    assert_one_screen(done)
    data = xr.load_dataset(six[2] / "backtest.h5")
    gmv = data.sel(portfolio="gmv", loss="gmv")
    scored = np.sqrt(252 * gmv.realized_variance.mean("date")).to_pandas().sort_values()
    assert re.match(rf"(No forecaster won: )?{scored.index[0]}\b", done.stdout)
    assert f"of {scored.iloc[0]:.2f}% a year" in " ".join(done.stdout.split())
    rows = rows_under("forecaster ", done.stdout)
    assert list(rows) == list(scored.index)
    for model, row in rows.items():
        own, qlike = gmv.sel(model=model), data.sel(model=model, loss="qlike")
        assert row == [f"{scored[model]:.2f}", "yes" if own.in_confidence_set else "no",
                       *(f"{own[name].item():.2f}" for name in FIGURES),
                       f"{qlike.mean_loss.item():.3f}", "yes" if qlike.in_confidence_set else "no"]
    for model, row in rows_under("model +target:0.004", done.stdout).items():
        np.testing.assert_allclose([float(cell) for cell in row if cell != "*"],
                                   data.total_realized_variance.sel(model=model)[:3], rtol=1e-3)
    assert f"The report is {six[2]}/report.html" in done.stderr


@pytest.mark.parametrize("columns", [60, 150])
def test_full_prints_every_table_within_the_terminal(fmrsv, six, columns):
    status, text = fmrsv.on_terminal("gather", *six, "--full", stream="stdout", columns=columns)
    assert status == 0 and columns - 25 < max(map(len, text.splitlines())) <= columns
    for title in ["Performance over", "Forecast and real", "Value at risk", "Are the differences",
                  "Mean loss", "Cumulative realized"]:
        assert title in text
    assert re.search(r"^equal +any ", text, re.M) and "for every model" in text
    assert not re.search(r"^model .* equal\s*$", text, re.M)


def test_mpirun_passes_on_all_the_output(fmrsv, six):
    alone = fmrsv("gather", *six, "--full").stdout
    assert len(alone) > 8192  # more than mpirun passes on at once
    run = fmrsv("gather", *six, "--full", ranks=2)
    assert run.stdout == alone and run.stderr.endswith("report.html\n")


def test_details_need_verbose(fmrsv, small_study):
    job = ["backtest", small_study, "--set", "model.models=fmsv"]
    assert not re.search("Reused|Rank 0", fmrsv(*job, "-o", "plain", ranks=2).stderr)
    said = fmrsv(*job, "-o", "verbose", "--verbose", ranks=2).stderr
    assert "Reused 0 of 4 chains" in said and "Rank 0 spent" in said


@pytest.mark.parametrize("ranks, words", [(2, ["none.ini"]), (1, ["none.ini"]), (2, ["--none"])])
def test_mpirun_shows_an_error_once_with_its_status(fmrsv, ranks, words):
    run = fmrsv("backtest", *words, ranks=ranks, status=2, timeout=60)
    assert run.stderr.count(fmrsv("backtest", *words, status=2).stderr) == 1


def test_a_script_between_mpirun_and_the_program_outlives_its_error(fmrsv):
    launcher = fmrsv.command(ranks=2)[:-1]
    done = subprocess.run([*launcher, "sh", "-c", '"$0" backtest none.ini; sleep 0.5; echo "$?"',
                           fmrsv.path], capture_output=True, text=True, timeout=60,
                          env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"})
    assert (done.returncode, done.stdout) == (0, "0\n0\n") and "cannot read" in done.stderr


def test_a_forecast_and_a_fit_of_many_assets_are_one_screen(fmrsv):
    job = simulate(fmrsv, ".", 24, 100)
    with open("held.csv", "w") as file:
        file.write("asset,weight\nA1,1\n")
    quick = ["mcmc.chains=1", "data.bias_correction=off", "backtest.window=auto"]
    settings = words_of(*SHORT, SIX, *quick)
    done = fmrsv("forecast", job, "-o", ".", "--holdings", "held.csv", *settings)
    assert_one_screen(done)
    data = xr.load_dataset("forecast.h5").sel(model="fmrsv").squeeze("date")
    held = data.sel(portfolio="holdings", level="0.01")
    words = " ".join(done.stdout.split())
    assert f"{np.sqrt(252 * held.forecast_variance.item()):.1f}% for the holdings" in words
    assert f"1% that the holdings lose more than {held.value_at_risk.item():.2f}%" in words
    largest = abs(data.weights.sel(portfolio="gmv").to_pandas()).sort_values(ascending=False)
    shown = re.findall(r"^(A\d+) ", done.stdout, re.M)
    assert len(shown) >= 4 and shown == list(largest.index[:len(shown)]) and "all 24" in words
    full = fmrsv("forecast", job, "-o", ".", *settings, "--full").stdout
    assert len(re.findall(r"^A24 ", full, re.M)) >= 6

    done = run(fmrsv, "fit", job, ".", *quick)
    assert_one_screen(done)
    assert done.stdout.startswith("The chains of fm") and re.search(r"^delta ", done.stdout, re.M)


def test_of_many_warnings_one_of_each_kind_is_printed(fmrsv):
    def spoil(rows):
        for asset in range(1, 9):
            rows[10 * asset][asset] = "90"
        for day in range(100, 130):
            rows[day][9] = "0"

    simulate(fmrsv, ".", 9, 200)
    edit_csv("returns.csv", spoil)
    job = ["forecast", "--returns", "returns.csv"]
    brief, verbose = fmrsv(*job).stderr, fmrsv(*job, "--verbose").stderr
    assert (brief.count("outlier"), verbose.count("outlier")) == (1, 8)
    assert "A9 is constant" in brief and "more like these" in brief
