"""Small inputs that once gave a wrong answer, each in a folder here, and the right answer."""

import re
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

CASES = Path(__file__).parent
RUNS = count()


def backtest(fmrsv, case, *settings):
    folder = f"out{next(RUNS)}"
    printed = fmrsv("backtest", CASES / case / "job.ini", "-o", folder,
                    *[word for setting in settings for word in ("--set", setting)])
    return xr.load_dataset(f"{folder}/backtest.h5"), printed


@pytest.mark.parametrize("correction", ["on", "shrunk"])
def test_an_asset_that_stops_trading_is_dropped_and_freezes_no_other(fmrsv, correction):
    keys = "model.models=har,har-panel,ewma,dynamic", f"data.bias_correction={correction}"
    whole, pair = (backtest(fmrsv, "stops-trading", *keys, *more)[0].isel(date=-1)
                   for more in ([], ["data.assets=A1,A2"]))
    assert (whole.weights.sel(asset="A3") == 0).all()
    assert whole.in_universe.values.tolist() == [1, 1, 0]
    np.testing.assert_array_equal(whole.forecast_cov[:, :2, :2], pair.forecast_cov)


def test_a_study_goes_on_without_an_asset_that_is_missing_for_a_whole_window(fmrsv):
    case = "check-passes-backtest-refuses"
    fmrsv("check", CASES / case / "job.ini")
    results = backtest(fmrsv, case)[0]
    returns = pd.read_csv(CASES / case / "returns.csv", index_col=0)
    seen = returns.notna().shift(1).astype(float)
    expected = ((seen.rolling(60).sum() >= 30) & (seen.rolling(5).sum() > 0))[60:]
    assert not expected.A2.all() and not results.failed.any()
    np.testing.assert_array_equal(results.in_universe, expected)


@pytest.mark.parametrize("case, year, volatility, mean, rate", [
    ("seven-day-year", 365, 59.160, -91.56, 5 / 360),
    ("weekly-year", 52, 14.887, -8.70, 5 * 7 / 360)])
def test_a_year_has_as_many_rows_as_the_calendar(fmrsv, case, year, volatility, mean, rate):
    results = backtest(fmrsv, case)[0].sel(model="ewma", portfolio="equal")
    assert results.periods_per_year == year and f"a year has {year} rows" in results.data_notes
    assert results.annual_volatility == pytest.approx(volatility, abs=1e-3)
    assert results.annual_return == pytest.approx(mean, abs=1e-2)
    np.testing.assert_allclose(results.riskfree, rate)
    told = backtest(fmrsv, case, "data.periods_per_year=252")[0].sel(portfolio="equal")
    assert told.annual_volatility[0] == pytest.approx(volatility * np.sqrt(252 / year), abs=1e-2)


@pytest.mark.release
def test_half_of_an_assets_returns_are_zero(fmrsv):
    results, printed = backtest(fmrsv, "zero-returns-fmsv")
    np.testing.assert_allclose(results.forecast_cov.sel(asset="AAA", asset2="AAA"), 0.33, rtol=0.1)
    assert "55% of the returns of AAA are exactly 0" in printed.stderr
    assert re.search(r"^AAA .* 54\.7%$", fmrsv("check", CASES / "zero-returns-fmsv/job.ini").stdout,
                     re.MULTILINE)
