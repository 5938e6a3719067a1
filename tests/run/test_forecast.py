"""fmrsv forecast: the backtest's own forecast, for a day that is still to come."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import norm

from checkout import ROOT
from runs import PLAIN, dates, errors, reused, settings

FORECASTERS = [name.replace("_", "-") for name in re.findall(
    r"^FORECASTER\((\w+)", (ROOT / "src/forecast/table.def").read_text(), re.M)]
EVERY = settings(model__models=",".join(FORECASTERS))
HAR = PLAIN + settings(model__models="har")
FILES = ["assets.csv", "contributions.csv", "correlation.csv", "covariance.csv", "risk.csv",
         "weights.csv"]


def load(folder, name="forecast.h5"):
    return xr.load_dataset(Path(folder, name))


def table(model, name):
    return pd.read_csv(f"out/forecast/{model}/{name}.csv", index_col=0,
                       float_precision="round_trip")


def day_of(forecast):
    return str(forecast.date.values[0])[:10]


def without_last_day(job, folder):
    """Settings for a copy of the files that ends a day earlier, so that it cannot be peeked at."""
    paths = {}
    for role in ("returns", "factors", "rcov"):
        *lines, _ = (folder / f"{role}.csv").read_text().splitlines(keepends=True)
        paths[f"data__{role}"] = Path(f"cut-{role}.csv")
        paths[f"data__{role}"].write_text("".join(lines))
    return [job, *settings(**paths)]


def assert_is_last_of(forecast, backtest):
    last = backtest.isel(date=[-1])
    assert day_of(forecast) == day_of(last)
    assert list(forecast.model.values) == FORECASTERS and not forecast.failed.any()
    shared = set(forecast) & set(backtest) - {"turnover"}
    assert {"forecast_mean", "forecast_cov", "weights", "value_at_risk"} < shared
    for name in shared:
        assert forecast[name].values.tobytes() == last[name].values.tobytes(), name


@pytest.mark.parametrize("scheme", ["rolling", "expanding"])
def test_it_is_the_backtests_last_forecast(fmrsv, small_study, scheme):
    options = [*EVERY, *PLAIN, *settings(backtest__scheme=scheme, backtest__forecasts=2)]
    fmrsv("backtest", small_study, "-o", "all", *options)
    run = fmrsv("forecast", *without_last_day(small_study, small_study.parent), "-o", "cut",
                *options)
    assert reused(run) == 0
    assert_is_last_of(load("cut"), load("all", "backtest.h5"))


@pytest.mark.release
def test_it_is_the_backtests_last_forecast_on_real_data(fmrsv, shared):
    folder = shared / "data/heavy10"
    inputs = "".join(f"{role} = {folder / role}.csv\n"
                     for role in ("returns", "factors", "rcov", "riskfree"))
    Path("job.ini").write_text(f"[data]\n{inputs}[backtest]\nwindow = 1008\nforecasts = 2\n")
    fmrsv("backtest", "job.ini", "-o", "all", *EVERY, *PLAIN)
    run = fmrsv("forecast", *without_last_day("job.ini", folder), "-o", "cut", *EVERY, *PLAIN)
    assert reused(run) == 0
    assert_is_last_of(load("cut"), load("all", "backtest.h5"))


def test_it_shares_chains_with_the_backtest(fmrsv, small_study):
    job = [small_study, "-o", "out", *PLAIN]
    cut = settings(data__to=dates(small_study)[-2])
    assert reused(fmrsv("forecast", *job, *cut)) == 0
    assert reused(fmrsv("backtest", *job)) == 3
    assert reused(fmrsv("forecast", *job, *settings(data__to=dates(small_study)[-3]))) == 3


@pytest.mark.threads
def test_threads_and_ranks_give_the_same_bytes(fmrsv, small_study):
    job = ["forecast", small_study, *EVERY, *PLAIN]
    alone = fmrsv(*job, "-o", "one", "--threads", 1)
    assert fmrsv(*job, "-o", "threads", "--threads", 3).stdout == alone.stdout
    Path("held.csv").write_text("A2,1\n")
    fmrsv(*job, "-o", "held", "--holdings", "held.csv", "--threads", 1)
    fmrsv(*job, "-o", "ranks", "--holdings", "held.csv", ranks=3)
    for first, second in ("one", "threads"), ("held", "ranks"):
        assert Path(first, "forecast.h5").read_bytes() == Path(second, "forecast.h5").read_bytes()


def test_the_csv_files_follow_from_the_forecast(fmrsv, small_study):
    Path("held.csv").write_text("asset,weight\nA3,0.7\nA1,-0.2\n")
    run = fmrsv("forecast", small_study, "-o", "out", "--holdings", "held.csv", *HAR)
    forecast = load("out").isel(date=0).sel(model="har")
    cov, mean = forecast.forecast_cov.values, forecast.forecast_mean.values
    assert sorted(path.name for path in Path("out/forecast/har").iterdir()) == FILES
    tables = {name[:-4]: table("har", name[:-4]) for name in FILES}
    assert [each.index.name for each in tables.values()] == ["asset"] * 4 + ["portfolio", "asset"]
    assert list(tables["covariance"]) == list(tables["covariance"].index) == ["A1", "A2", "A3"]
    np.testing.assert_array_equal(tables["covariance"], cov)
    volatility = np.sqrt(np.diag(cov))
    np.testing.assert_allclose(tables["correlation"], cov / np.outer(volatility, volatility))
    assert list(tables["assets"]) == ["mean", "volatility", "annual_volatility"]
    np.testing.assert_allclose(tables["assets"].T, [mean, volatility, volatility * 252**0.5])

    weights, risk = tables["weights"], tables["risk"]
    assert list(weights) == list(risk.index) == [
        "gmv", "long-only", "equal", "holdings", "target:0.004", "target:0.01", "target:0.02"]
    gmv = np.linalg.solve(cov, np.ones(3))
    np.testing.assert_allclose(weights["gmv"], gmv / gmv.sum())
    assert list(weights["holdings"]) == [-0.2, 0, 0.7]
    w = weights.values.T
    sd = np.sqrt(np.einsum("ki,ij,kj->k", w, cov, w))
    assert list(tables["contributions"]) == list(weights)
    np.testing.assert_allclose(tables["contributions"], (w * (w @ cov)).T / sd**2)
    expected = w @ mean + (1 - w.sum(axis=1)) * float(forecast.riskfree)
    wanted = {"volatility": sd, "annual_volatility": sd * 252**0.5, "mean": expected}
    for level in 0.01, 0.05:
        wanted[f"value_at_risk:{level}"] = -expected - sd * norm.ppf(level)
        wanted[f"expected_shortfall:{level}"] = -expected + sd * norm.pdf(norm.ppf(level)) / level
    wanted["turnover"] = abs(w - weights["holdings"].values).sum(axis=1)
    assert list(risk) == list(wanted)
    np.testing.assert_allclose(risk.values.T, list(wanted.values()), rtol=1e-7)

    assert re.search(rf"^A2 +\S+ +{volatility[1]:.3f} +\S+ +{w[0, 1]:.3f} ", run.stdout, re.M)
    assert re.search(rf"^holdings +{sd[3]:.3f} ", run.stdout, re.M)
    assert "held.csv: the weights sum to 0.5, so 0.5 of wealth is taken to be in cash" in run.stderr


def test_a_window_of_auto_takes_all_the_days(fmrsv, small_study):
    fmrsv("forecast", small_study, "-o", "out", *HAR, *settings(backtest__window="auto"))
    forecast = load("out")
    assert forecast.window_days.item() == 160 and forecast.turnover.isnull().all()
    assert [forecast.window_from, forecast.window_to] == dates(small_study)[::159]
    assert "turnover" not in table("har", "risk") and "holdings" not in table("har", "weights")


def test_the_date_is_the_next_that_trades_unless_it_is_given(fmrsv, study):
    days = dates(study)
    following, later = (str(np.busday_offset(days[-1], n)) for n in (1, 4))
    for words, date, warned in [([], following, False), (["--date", following], following, False),
                                (["--date", later], later, True)]:
        run = fmrsv("forecast", study, "-o", "out", *HAR, *words)
        assert day_of(load("out")) == date and f"forecast for {date}" in run.stdout
        assert (f"if {following} trades too, the data is out of date" in run.stderr) == warned

    returns = study.parent / "returns.csv"
    returns.write_text(re.sub(f"{days[-2]}.*\n", "", returns.read_text()))
    fmrsv("forecast", study, "-o", "out", *HAR, *settings(data__to=days[-3]))
    assert day_of(load("out")) == days[-1]


@pytest.mark.parametrize("words, message", [
    (["--date", "2005-04-12"], "set data.to = 2005-04-11"),
    (["--date", "tomorrow"], "--date: expected a date"),
    (["--holdings", "none.csv"], "none.csv"),
    (settings(backtest__window=161), "the window needs 161, and the data has 160"),
    (settings(backtest__window=1), "at least 2 days"),
    (settings(backtest__window=20), "har needs windows of at least 50 days"),
    (settings(data__rcov=""), "har needs realized covariances"),
    (settings(data__factors="", model__models="fmsv"), "fmsv needs a market index"),
])
def test_a_refusal_writes_nothing(fmrsv, small_study, words, message):
    run = fmrsv("forecast", small_study, "-o", "out", *HAR, *words, status=2)
    assert message in errors(run)[0] and not Path("out").exists()


def test_no_old_file_passes_for_todays_forecast(fmrsv, small_study):
    following = np.busday_offset(dates(small_study)[-1], 1)
    header = "date,A1:A1,A2:A1,A3:A1,A2:A2,A3:A2,A3:A3\n"
    job = ["forecast", small_study, "-o", "out", *settings(model__outside="mine.csv")]
    Path("mine.csv").write_text(f"{header}{following},4,1,0,3,1,5\n")
    fmrsv(*job, *settings(model__models="har,ewma,sample"))
    assert table("mine", "covariance").values.tolist() == [[4, 1, 0], [1, 3, 1], [0, 1, 5]]

    Path("out/forecast/ewma/notes.txt").touch()
    Path("mine.csv").write_text(f"{header}{dates(small_study)[-1]},4,1,0,3,1,5\n")
    run = fmrsv(*job, *settings(model__models="har"), status=1)
    assert f"mine has no forecast for {following}: its files lack that day" in run.stderr
    assert "har:" in run.stdout and "mine:" not in run.stdout
    left = sorted(f"{path.parent.name}/{path.name}" for path in Path("out").glob("forecast/*/*"))
    assert left == ["ewma/notes.txt", *(f"har/{name}" for name in FILES)]
    assert load("out").failed.values.tolist() == [[0], [1]]
    assert not list(Path("out/tables").glob("*mine*"))


def test_a_run_with_no_forecast_at_all_fails(fmrsv, small_study):
    run = fmrsv("forecast", small_study, "-o", "out", status=1,
                *settings(model__models="sample", backtest__window=2, data__rcov=""))
    assert "sample has no forecast" in run.stderr and run.stdout == ""
    assert "sample has no forecast" in Path("out/report.html").read_text()


def test_a_target_out_of_reach_is_named(fmrsv, small_study):
    run = fmrsv("forecast", small_study, "-o", "out", *HAR,
                *settings(portfolio__targets=50, portfolio__max_gross=2))
    assert "har: no allowed weights reach target:50" in run.stderr


def test_fit_names_what_it_skips(fmrsv, small_study):
    job = ["fit", small_study, "-o", "out", *PLAIN]
    run = fmrsv(*job, *settings(model__models="combined,fmsv,har-panel"))
    assert re.search("fit skips combined, har-panel: .* fmrsv forecast", run.stderr)
    assert "skips" not in fmrsv(*job, *settings(model__models="fmsv")).stderr
    assert "fmrsv forecast" in fmrsv(*job, *settings(model__models="har-panel"), status=2).stderr
