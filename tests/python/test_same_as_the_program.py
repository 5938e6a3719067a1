"""A table in memory gives what the program makes of that table in a file, bit for bit."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fmrsv

pytestmark = [pytest.mark.release, pytest.mark.filterwarnings("ignore::fmrsv.RunWarning")]

SHORT = {"mcmc.burnin": 20, "mcmc.draws": 40}


def flags(settings):
    return [f"--set={key}={value}" for key, value in settings.items()]


def read(path):
    return pd.read_csv(path, index_col=0, float_precision="round_trip").astype(float)


def assert_same_file(ours, path, group=None):
    """As xarray reads it, but for the attributes that name or digest the inputs."""
    theirs, ours = xr.load_dataset(path, group=group, decode_timedelta=False), ours.copy()
    assert set(ours.attrs) == set(theirs.attrs)
    for each in ours, theirs:
        each.attrs = {name: re.sub(r"<(\w+)>|/\S*/(\w+)\.csv", r"\1\2", str(value))
                      for name, value in each.attrs.items()
                      if not name.endswith("_hash") and name != "data_notes"}
    xr.testing.assert_identical(ours, theirs)


def prices(returns):
    return 100 * np.exp(returns.cumsum() / 100)


def with_faults(returns):
    faulty = returns / 3
    faulty.iloc[40:43, 0], faulty.iloc[:150, 1], faulty.iloc[90, 2] = np.nan, np.nan, 80
    return faulty


@pytest.mark.parametrize("shape, warned", [
    (lambda r: r / 3, 0), (prices, 0), (lambda r: r / 100, 1), (with_faults, 3),
    (lambda r: r.stack().rename_axis(["date", "ticker"]).rename("return"), 0),
    (lambda r: r.reset_index(drop=True), 1), (lambda r: r[::-1].astype("float32"), 0),
    (lambda r: pd.concat({"Close": prices(r), "Volume": r.abs()}, axis=1,
                         names=["Price", "Ticker"]), 0),
], ids=["percent", "prices", "decimals", "faults", "long", "undated", "newest first", "yfinance"])
def test_a_forecast_and_its_warnings(program, simulated, caplog, shape, warned):
    table = shape(simulated.returns)
    table.to_csv("returns.csv")
    said = program("forecast", "--returns", "returns.csv", "-o", "out").stderr
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        forecast = fmrsv.forecast(table)
    said = said.replace(str(Path("returns.csv").resolve()), "<returns>")
    assert [str(each.message) for each in caught] == re.findall(r"^warning: (.*)", said, re.M)
    assert len(caught) == warned and all(each.filename == __file__ for each in caught)
    assert caplog.messages == re.findall(r"^note: .*", said, re.M)
    assert_same_file(forecast.dataset, "out/forecast.h5")


def test_the_tables_of_a_forecast(program, simulated):
    program("simulate", "-o", "study", "--assets=3", "--days=200")
    Path("held.csv").write_text("asset,weight\nA1,0.25\nA3,0.75\n")
    program("forecast", "--returns=study/returns.csv", "--rcov=study/rcov.csv", "--riskfree=2.5",
            "--holdings=held.csv", "--date=2005-06-09", "-o", "out",
            *flags({"backtest.horizon": 5, "backtest.window": 150, "model.models": "har, dynamic"}))
    for holdings in {"A3": 0.75, "A1": 0.25}, [0.25, 0, 0.75], "held.csv":
        both = fmrsv.forecast(simulated.returns, simulated.rcov, None, ["har", "dynamic"], 5,
                              window=150, riskfree=2.5, holdings=holdings,
                              date=pd.Timestamp("2005-06-09"))
        for name in "covariance", "correlation", "weights", "contributions", "risk":
            pd.testing.assert_frame_equal(getattr(both["dynamic"], name),
                                          read(f"out/forecast/dynamic/{name}.csv"),
                                          check_exact=True)
    har = both["har"]
    assert pd.concat([har.mean, har.volatility], axis=1).equals(
        read("out/forecast/har/assets.csv")[["mean", "volatility"]])
    assert (har.date, har.horizon, har.model) == (pd.Timestamp("2005-06-09"), 5, "har")
    assert "the 5 days from 2005-06-09" in repr(both) and "<table" in har._repr_html_()
    with pytest.raises(fmrsv.UsageError, match="choose one"):
        both.covariance


def test_a_backtest_with_the_advised_settings(program, simulated):
    program("simulate", "-o", ".", "--assets=3", "--days=200")
    program("backtest", "--returns=returns.csv", "--rcov=rcov.csv", "--riskfree=riskfree.csv",
            "-o", "out", *flags({"backtest.rebalance": "weekly", "portfolio.cost": 5}))
    results = fmrsv.backtest(simulated.returns, rcov=simulated.rcov, riskfree=simulated.riskfree,
                             rebalance="weekly", settings={"portfolio.cost": 5})
    assert list(results.model.values) == ["dynamic", "har", "ewma-rcov", "sample"]
    assert_same_file(results, "out/backtest.h5")
    assert fmrsv.backtest(simulated, rebalance="weekly",
                          settings={"portfolio.cost": 5}).equals(results)


def test_a_fit(program, simulated):
    program("simulate", "-o", ".", "--assets=3", "--days=200")
    settings = {**SHORT, "output.predictive_draws": 3}
    program("fit", "--returns=returns.csv", "--rcov=rcov.csv", "--factors=factors.csv", "-o", "out",
            *flags(settings))
    with pytest.warns(fmrsv.RunWarning, match="not converged"):
        fit = fmrsv.fit(simulated.returns, simulated.rcov, simulated.factors["F1"],
                        settings=settings)
    assert {"posterior", "periods", "bias", "log_likelihood"} < set(fit.groups)
    for group, dataset in fit.groups.items():
        assert_same_file(dataset, "out/fit-fmrsv.h5", group or None)
    assert fit.summary["mean"].equals(read("out/fit-fmrsv.csv")["mean"])
    assert fit.covariance.loc["A2", "A1"] == fit.summary.loc["forecast_cov[2,1]", "mean"]
    assert fit.mean["A3"] == fit.summary.loc["forecast_mean[3]", "mean"]
    np.testing.assert_allclose(fit.weights.sum(), 1)
    assert not fit.converged and "NOT converged" in repr(fit)
    assert fmrsv.fit(simulated.returns, factors=simulated.factors, settings=SHORT).model == "fmsv"


def test_a_job_file_and_paths_give_the_programs_very_file(program, small_study):
    program("backtest", small_study, "-o", "job")
    fmrsv.save(fmrsv.backtest(job=small_study), "job.h5")
    assert Path("job.h5").read_bytes() == Path("job/backtest.h5").read_bytes()
    returns = small_study.parent / "returns.csv"
    program("forecast", "--returns", returns, "-o", "advised")
    fmrsv.save(fmrsv.forecast(returns), "advised.h5")
    assert Path("advised.h5").read_bytes() == Path("advised/forecast.h5").read_bytes()
    with pytest.raises(fmrsv.UsageError, match="choose among fmrsv, fmrsv-nl, fmsv"):
        fmrsv.fit(job=small_study)


def test_a_simulation(program):
    program("simulate", "-o", "theirs", "--assets=4", "--days=50", "--factors=0",
            "--latent-factors=1", "--seed=9")
    study = fmrsv.simulate(4, 50, factors=0, latent_factors=1, seed=9, folder="ours")
    for path in Path("theirs").iterdir():
        assert path.read_bytes() == Path("ours", path.name).read_bytes()
    assert (study.returns.values == read("theirs/returns.csv").values).all()
    for pair, values in read("theirs/rcov.csv").items():
        first, second = pair.split(":")
        assert (study.rcov.sel(asset=first, asset2=second).values == values).all()
        assert (study.rcov.sel(asset=second, asset2=first).values == values).all()
    assert study.factors is None
    fit = fmrsv.fit(study, settings=SHORT)
    assert fit.summary.loc["phi[2]", "truth"] == study.truth["phi[2]"]


@pytest.fixture
def bars():
    days = pd.bdate_range("2024-03-04", periods=12)
    times = pd.date_range(days[0], "2024-03-20", freq="5min", tz="America/New_York")
    steps = np.random.default_rng(1).normal(0, 0.001, (len(times), 3))
    frame = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), times, ["B-2024", "A", "SPY"])
    return frame[times.dayofweek < 5].between_time("09:35", "16:00").tz_convert("UTC")


@pytest.mark.parametrize("shape", [
    lambda bars: bars, lambda bars: "bar*.csv", lambda bars: dict(bars.items()),
    lambda bars: {name: series.to_frame("close") for name, series in bars.items()},
    lambda bars: bars.stack().rename("close"),
], ids=["wide", "pattern", "series", "frames", "long"])
def test_realized_covariances(program, bars, shape):
    bars.to_csv("bars.csv")
    program("realize", "bars.csv", "-o", "out", "--factors=SPY", "--interval=15min",
            "--subsample=5min", "--half-days=2024-03-08=13:00")
    study = fmrsv.realize(shape(bars), factors=["SPY"], interval=pd.Timedelta("15min"),
                          subsample="5min", half_days={"2024-03-08": "13:00"})
    assert list(study.returns) == ["B-2024", "A"] and study.notes
    assert (study.returns.values == read("out/returns.csv").values).all()
    assert (study.factors.values == read("out/factors.csv").values).all()
    assert (study.rcov.values[:, 1, 0] == read("out/rcov.csv")["A:B-2024"]).all()
    program("forecast", "out/job.ini", "-o", "out", "--set=model.models=ewma-rcov",
            "--set=data.bias_correction=shrunk")
    assert fmrsv.forecast(study).covariance.equals(read("out/forecast/ewma-rcov/covariance.csv"))


def test_realize_speaks_of_keywords(bars):
    with pytest.warns(fmrsv.DataWarning, match="name it with factors="):
        fmrsv.realize(bars)
    with pytest.raises(fmrsv.UsageError, match="did you mean 'slack'"):
        fmrsv.realize(bars, slak="5min")
    with pytest.raises(fmrsv.DataError, match="set hours=, or stamp_zone="):
        fmrsv.realize(bars.tz_localize(None), stamps="end")
