"""Prices that are stale, rounded or halted; and the guard against absurd variances."""

import numpy as np
import pandas as pd
import pytest

from markets import simulate
from scored_study import FORECASTERS, assert_close

EVERYONE = ", ".join(FORECASTERS)


def variances(results):
    return results.forecast_volatility[:, 0].to_pandas()**2


@pytest.mark.parametrize("share", [
    *(pytest.param(share, marks=pytest.mark.release) for share in (0.05, 0.09, 0.2, 0.55)), 0.85])
def test_fmsv_allows_for_the_days_on_which_a_price_stays(fmrsv, share):
    market = simulate(assets=3, days=1000).without_rcov().with_index()
    keys = dict(mcmc_burnin="auto", mcmc_draws=600)
    whole = market.forecast(fmrsv, "fmsv", **keys)
    market.returns["S0"] *= np.random.default_rng(1).random(1000) > share
    stale = market.forecast(fmrsv, "fmsv", **keys)
    np.testing.assert_allclose(stale[0], (1 - share) * whole[0], rtol=0.2 + share / 2)
    np.testing.assert_allclose(stale[1:, 1:], whole[1:, 1:], rtol=0.15)
    assert ("exactly 0" in market.printed.stderr) == (share > 0.1)


@pytest.mark.parametrize("horizon", [1, 10])
def test_a_penny_stock_gets_a_sane_variance_from_everyone(fmrsv, horizon):
    market = simulate(days=400).with_index()
    prices = np.round(0.3 * np.exp(market.returns["S0"].cumsum() / 100), 2)
    market.returns["S0"] = 100 * np.log(prices).diff()
    market.rcov[np.flatnonzero(market.returns["S0"] == 0)[::2], 0, 0] = 0
    assert (market.returns["S0"] == 0).mean() > 0.5
    results = market.run(fmrsv, "forecast", EVERYONE, backtest_horizon=horizon)
    ratios = variances(results)["S0"] / horizon / market.returns["S0"].var()
    assert ratios.between(1 / 4, 4).all(), ratios
    equal = results.sel(portfolio="equal", level="0.05")
    assert (abs(equal.value_at_risk / np.sqrt(equal.forecast_variance) - 1.6) < 0.6).all()


def test_a_halt_padded_with_zeros_is_a_gap(fmrsv):
    market = simulate(days=400).with_index()
    market.blank(slice(-61, -1), 1)
    missing = market.run(fmrsv, "forecast", EVERYONE)
    market.returns.iloc[-61:-1, 1] = 0
    assert_close(market.run(fmrsv, "forecast", EVERYONE).forecast_cov, missing.forecast_cov)


def test_a_halt_that_goes_on_does_not_draw_the_portfolio(fmrsv):
    market = simulate(days=400).without_rcov().with_index()
    models = "dynamic, fmsv, ewma, dcc, cm-iewma, sample"
    whole = variances(market.run(fmrsv, "forecast", models))
    market.returns.iloc[-80:, 1] = 0
    ratios = variances(market.run(fmrsv, "forecast", models)) / whole
    assert ratios["S1"].between(1 / 4, 4).all(), ratios


def test_later_zeros_do_not_make_earlier_ones_a_halt(fmrsv):
    market = simulate(days=200).without_rcov()
    market.returns.iloc[144:150, 1] = 0
    keys = dict(backtest_window=150, backtest_forecasts="all", backtest_every=50)
    before = market.run(fmrsv, "backtest", "ewma, dynamic", **keys)
    market.returns.iloc[150:190, 1] = 0
    after = market.run(fmrsv, "backtest", "ewma, dynamic", **keys)
    np.testing.assert_array_equal(before.forecast_cov, after.forecast_cov)


@pytest.mark.parametrize("factor", [1e7, 1e-7])
def test_an_absurd_variance_is_a_failed_day_that_names_the_asset(fmrsv, factor):
    market = simulate(days=200)
    days = slice(195, 196) if factor > 1 else slice(None)
    market.rcov[days, 3] *= np.sqrt(factor)
    market.rcov[days, :, 3] *= np.sqrt(factor)
    results = market.run(fmrsv, "backtest", "ewma-rcov, ewma", data_bias_correction="off",
                         backtest_forecasts=8)
    failed = results.failed.to_pandas()
    assert failed.loc["ewma-rcov"].tolist() == [factor < 1] * 4 + [1] * 4
    assert not failed.loc["ewma"].any() and results.weights[0, :, -1].isnull().all()
    assert "it gave S3 a daily variance of" in market.printed.stderr


def test_a_fit_with_an_absurd_forecast_fails_and_the_others_stand(fmrsv):
    market = simulate(assets=3, days=100).with_index()
    market.rcov *= 1e6
    market.run(fmrsv, "check", "fmrsv, fmsv", data_bias_correction="off")
    run = fmrsv("fit", f"{market.output}.ini", "-o", "out", *market.overrides, status=1)
    assert "fmrsv has no sound posterior: it gave S0" in run.stderr
    assert np.isfinite(pd.read_csv("out/fit-fmsv.csv")["mean"]).all()
