"""--returns and its kin, in place of a job file."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

SHORT = ["--set", "mcmc.burnin=20", "--set", "mcmc.draws=40"]
PLAIN = ["--set", "report.enabled=off"]


def simulate(fmrsv, assets, days, *roles):
    fmrsv("simulate", "-o", "data", "--assets", assets, "--days", days)
    return [word for role in ("returns", *roles) for word in (f"--{role}", f"data/{role}.csv")]


def models(results):
    return " ".join(results.model.values)


def test_prices_alone_give_a_forecast(fmrsv):
    simulate(fmrsv, 3, 1100)
    returns = pd.read_csv("data/returns.csv", index_col=0)
    np.exp(returns.cumsum() / 100 + 4).to_csv("prices.csv.gz")
    run = fmrsv("forecast", "--returns", "prices.csv.gz")
    assert "warning" not in run.stderr and "results/prices/job.ini" in run.stderr
    forecast = xr.load_dataset("results/prices/forecast.h5")
    assert models(forecast) == "dynamic" and forecast.window_days.item() == 1008
    assert list(forecast.portfolio.values) == ["gmv", "long-only", "equal"]
    np.testing.assert_allclose(forecast.forecast_mean[0, 0], returns[-1008:].mean(), atol=1e-9)
    assert Path("results/prices/report.html").exists()


@pytest.mark.parametrize("assets, days, roles, best, studied", [
    (3, 200, [], "dynamic", "dynamic cm-iewma dcc sample"),
    (3, 200, ["rcov"], "dynamic", "dynamic har ewma-rcov sample"),
    (3, 60, ["rcov"], "dynamic", "ewma-rcov sample"),
    (3, 56, ["rcov"], "har", "ewma-rcov sample"),
    (3, 40, [], "sample", "sample"),
    (12, 120, [], "dynamic", "dynamic cm-iewma sample"),
    (70, 60, [], "dynamic", "sample"),
])
def test_the_advice_suits_the_data(fmrsv, assets, days, roles, best, studied):
    files = simulate(fmrsv, assets, days, *roles)
    for command in "forecast", "backtest":
        fmrsv(command, *files, "-o", "out", *PLAIN)
    forecast, backtest = (xr.load_dataset(f"out/{name}.h5") for name in ("forecast", "backtest"))
    assert (models(forecast), forecast.window_days.item()) == (best, days)
    assert models(backtest) == studied and not backtest.failed.any()
    assert backtest.window_days.values.tolist() == [days // 2] * (days // 2)
    assert f"forecasters: {studied.replace(' ', ', ')}\n" in fmrsv("check", *files).stdout
    assert sorted(os.listdir()) == ["data", "out"]


def test_the_advice_counts_the_days_that_gaps_leave(fmrsv):
    files = simulate(fmrsv, 3, 120)
    returns = pd.read_csv("data/returns.csv", index_col=0)
    for assets, benchmarks in (1, "cm-iewma dcc sample"), (slice(3), "cm-iewma sample"):
        returns.iloc[[20 + 3 * k for k in range(15)], assets] = np.nan
        returns.to_csv("data/returns.csv")
        fmrsv("backtest", *files, "-o", "out", *PLAIN)
        assert models(xr.load_dataset("out/backtest.h5")) == f"dynamic {benchmarks}"


@pytest.mark.parametrize("setting, window, forecasts", [
    ("backtest.window=150", 150, 50), ("backtest.forecasts=20", 180, 20)])
def test_the_advice_makes_way_for_set(fmrsv, setting, window, forecasts):
    fmrsv("backtest", *simulate(fmrsv, 2, 200), "-o", "out", "--set", setting, *PLAIN)
    assert xr.load_dataset("out/backtest.h5").window_days.values.tolist() == [window] * forecasts


@pytest.mark.parametrize("command, name", [
    ("forecast", "forecast.h5"), ("backtest", "backtest.h5"), ("fit", "fit-fmrsv.h5")])
def test_the_job_that_is_left_runs_the_same(fmrsv, command, name):
    simulate(fmrsv, 2, 120)
    odd = Path("data").rename('my "data" ; #1')
    files = [word for role in ("returns", "rcov", "factors")
             for word in (f"--{role}", odd / f"{role}.csv")]
    first = fmrsv(command, *files, "--riskfree", 3.6, "-o", "first", *SHORT, *PLAIN)
    job = Path("first/job.ini").read_text()
    assert re.search(r"^; .*\nmodels = ", job, re.M) and "riskfree = 3.6\n" in job
    assert "seed" not in job

    Path("elsewhere/again").mkdir(parents=True)
    shutil.copy("first/job.ini", "elsewhere/again")
    words = re.search(r"^; +fmrsv (.*)", job, re.M)[1].split()
    assert fmrsv(*words, cwd="elsewhere/again").stdout == first.stdout != ""
    assert xr.load_dataset(f"elsewhere/again/{name}").job == xr.load_dataset(f"first/{name}").job


def test_a_job_of_the_users_is_never_replaced(fmrsv):
    files = simulate(fmrsv, 2, 100)
    job = Path("out/job.ini")
    fmrsv("forecast", *files, "-o", "out")
    assert "warning" not in fmrsv("backtest", *files, "-o", "out").stderr
    assert "fmrsv backtest job.ini" in job.read_text()
    for text in job.read_text().replace("window = 50", "window = 60"), "[data]\n", "", "x":
        job.write_text(text)
        assert "out/job.ini is your own" in fmrsv("forecast", *files, "-o", "out").stderr
        assert job.read_text() == text


def test_ranks_and_shards_need_no_job_either(fmrsv):
    job = ["backtest", *simulate(fmrsv, 3, 110, "rcov"), *PLAIN]
    alone = fmrsv(*job, "-o", "alone").stdout
    assert fmrsv(*job, "-o", "ranks", ranks=2).stdout == alone
    for shard in "0/2", "1/2":
        fmrsv(*job, "-o", "shards", "--shard", shard)
    run = fmrsv("gather", "shards/job.ini", "-o", "shards")
    assert run.stdout == alone and "scores of 55 of 55 windows" in run.stderr


@pytest.mark.parametrize("words, message", [
    ("forecast", "forecast needs a job file or --returns"),
    ("forecast --rcov data/rcov.csv", "needs a job file or --returns"),
    ("forecast data/job.ini --rcov data/rcov.csv", "use --set data.rcov=FILE"),
    ("forecast --returns data/returns.csv data/rcov.csv", "'data/rcov.csv' is one too many"),
    ("forecast --returns none.csv", "none.csv"),
    ("fit --returns data/returns.csv", "give it with --factors"),
    ("gather --returns data/returns.csv", "unknown option '--returns'"),
])
def test_a_refusal_writes_nothing(fmrsv, words, message):
    simulate(fmrsv, 2, 60)
    assert message in fmrsv(*words.split(), status=2).stderr
    assert os.listdir() == ["data"]
