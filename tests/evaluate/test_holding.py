"""Portfolios that are held between rebalancings, against a ledger of money kept in pandas."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize

from markets import Market, simulate
from scored_study import assert_close
from test_universe import universe_of

KINDS = "target, gmv, long-only, equal, risk-parity"


def ledger(returns, weights, cost, rate=0):
    """Wealth by day; turnover, and the weights before each trade, by rebalancing."""
    positions, cash = pd.Series(0.0, returns.columns), 1.0
    wealth, turnover, held = {}, {}, {}
    for day, y in returns[weights.index[0]:].iterrows():
        if day in weights.index:
            total, wanted = positions.sum() + cash, weights.loc[day]
            held[day] = positions / total
            turnover[day] = (wanted - held[day]).abs().sum() if wealth else 0
            total *= 1 - turnover[day] * cost / 1e4
            positions, cash = total * wanted, total * (1 - wanted.sum())
        positions, cash = positions * np.exp(y.fillna(0) / 100), cash * np.exp(rate / 360 / 100)
        wealth[day] = positions.sum() + cash
    return pd.Series(wealth), pd.Series(turnover), pd.DataFrame(held).T


def assert_matches_ledger(results, returns, cost, rate=0):
    for model in results.model.values:
        for portfolio in results.portfolio.values:
            one = results.sel(model=model, portfolio=portfolio)
            wealth, turnover, _ = ledger(returns, one.weights.to_pandas(), cost, rate)
            assert (wealth.index == one.day.values).all()
            assert_close(one.wealth, wealth)
            assert_close(one.turnover, turnover)
            net = 100 * np.log(wealth / wealth.shift(1).fillna(1))
            assert_close(one.annual_return, 252 * net.mean())
            assert_close(one.annual_volatility, np.sqrt(252) * net.std())
            assert_close(one.sharpe_ratio, np.sqrt(252) * (net.mean() - rate / 360) / net.std())
            assert_close(one.max_drawdown, 100 * (1 - wealth / wealth.cummax().clip(1)).max())
            assert_close(one.mean_turnover, turnover[1:].mean())


def coming_and_going(**options):
    market = simulate(**options).without_rcov()
    market.blank(slice(130), 0)
    market.blank(slice(205, None), 1)
    market.blank([170, 171, 240], 2)
    return market


@pytest.mark.parametrize("rebalance, period, horizon", [
    ("daily", "D", 1), ("weekly", "W", 5), ("monthly", "M", 21), ("quarterly", "Q", 63),
    (7, None, 7)])
def test_wealth_drifts_and_pays_its_costs(fmrsv, rebalance, period, horizon):
    market = coming_and_going()
    results = market.run(fmrsv, "backtest", "ewma", backtest_window=100, backtest_forecasts="all",
                         backtest_rebalance=rebalance, portfolio_cost=20, data_riskfree=4,
                         portfolio_targets=0.03, portfolio_kinds=KINDS)
    days = market.returns.index
    firsts = days[100:][~days.to_period(period).duplicated()[100:]] if period else days[100::7]
    assert (results.date.values == firsts).all() and results.horizon == horizon
    assert_matches_ledger(results, market.returns, cost=20, rate=4)


@pytest.mark.release
def test_a_monthly_study_of_100_stocks(fmrsv, shared):
    prices = pd.read_csv(shared / "data/stocks500/prices.csv.gz", index_col=0, parse_dates=True)
    prices = prices.iloc[-1800:, ::5].dropna(axis=1, how="all").copy()
    random = np.random.default_rng(1)
    for stock in random.choice(prices.shape[1], 12, replace=False):
        prices.iloc[random.integers(600, 1790):, stock] = np.nan
    prices.to_csv("prices.csv")
    fmrsv("backtest", "--returns", "prices.csv", "-o", "out", "--set", "backtest.rebalance=monthly",
          "--set", "backtest.window=504", "--set", "portfolio.cost=10",
          "--set", "model.models=dynamic,sample")
    results = xr.load_dataset("out/backtest.h5")
    returns = 100 * np.log(prices).diff()[1:]
    firsts = returns.index[504:][~returns.index.to_period("M").duplicated()[504:]]
    universe = universe_of(returns, 504, 60).loc[firsts]
    changes = universe.astype(int).diff()
    assert prices.shape[1] == 100 and (changes == 1).sum().sum() > 5 < (changes == -1).sum().sum()
    assert (results.date.values == firsts).all() and not results.failed.any()
    np.testing.assert_array_equal(results.in_universe, universe)
    assert_close(results.weights.sel(model="sample", portfolio="equal"),
                 universe.div(universe.sum(axis=1), axis=0))
    assert_matches_ledger(results, returns, cost=10)


def test_forecasts_counts_rebalancings_and_the_last_is_held_but_not_scored(fmrsv):
    market = simulate(days=265)
    results = market.run(fmrsv, "backtest", "ewma-rcov", backtest_rebalance="monthly",
                         backtest_forecasts=4, backtest_window=100)
    assert results.date.dt.month.values.tolist() == [10, 11, 12, 1]
    assert results.qlike[0].notnull().values.tolist() == [True, True, True, False]
    assert results.day[-1] == market.returns.index[-1] and results.wealth.notnull().all()


def test_a_failed_forecast_keeps_what_is_held(fmrsv):
    market = simulate(days=250)
    market.rcov[100:170] = np.nan
    results = market.run(fmrsv, "backtest", "har", backtest_window=100, backtest_rebalance=5,
                         backtest_horizon=1, backtest_forecasts="all", portfolio_cost=10)
    gmv = results.sel(model="har", portfolio="gmv")
    assert gmv.failed.any() and not gmv.failed[0] and not gmv.failed[-1]
    assert_close(gmv.wealth, ledger(market.returns, gmv.weights.to_pandas().dropna(), 10)[0])


def least_variance(cov, held, cap, bounds):
    """Over the purchases and the sales."""
    p = len(held)

    def weights(x):
        return held + x[:p] - x[p:]

    rules = [dict(type="eq", fun=lambda x: weights(x).sum() - 1),
             dict(type="ineq", fun=lambda x: np.hstack([cap - x.sum(), weights(x) - bounds[0],
                                                        bounds[1] - weights(x)]))]
    return optimize.minimize(lambda x: weights(x) @ cov @ weights(x), np.zeros(2 * p), tol=1e-13,
                             bounds=[(0, None)] * 2 * p, constraints=rules, method="SLSQP").fun


def test_a_cap_on_turnover_binds_and_leaves_the_least_variance(fmrsv):
    market = simulate(assets=6).without_rcov()
    results = market.run(fmrsv, "backtest", "ewma", backtest_window=100, backtest_rebalance=10,
                         portfolio_max_turnover=0.15, portfolio_max_weight=0.4, portfolio_cost=5,
                         portfolio_targets=0.03, portfolio_kinds=KINDS)
    assert_matches_ledger(results, market.returns, cost=5)
    assert results.turnover.max() < 0.15 + 1e-9
    np.testing.assert_allclose(results.weights.drop_sel(portfolio="target:0.03").sum("asset"), 1)
    for portfolio, bounds in ("gmv", (-9, 9)), ("long-only", (0, 0.4)):
        one = results.sel(model="ewma", portfolio=portfolio)
        held = ledger(market.returns, one.weights.to_pandas(), 5)[2].values
        assert (one.turnover > 0.15 - 1e-9).mean() > 0.5
        for t in range(1, len(held)):
            w, cov = one.weights.values[t], one.forecast_cov.values[t]
            assert_close(w @ cov @ w, least_variance(cov, held[t], 0.15, bounds), 1e-6)
            assert_close(one.forecast_variance[t], w @ cov @ w)
            assert_close(one.realized_variance[t], w @ one.realized_cov.values[t] @ w)


def test_forced_sales_are_beyond_the_cap(fmrsv):
    market = coming_and_going()
    results = market.run(fmrsv, "backtest", "sample", backtest_window=100, backtest_rebalance=10,
                         portfolio_max_turnover=0.05).sel(model="sample", portfolio="equal")
    held = ledger(market.returns, results.weights.to_pandas(), 0)[2]
    forced = (held.values * (results.in_universe.values == 0)).sum(axis=1)
    assert forced.max() > 0.1 and (results.weights.where(results.in_universe == 0, 0) == 0).all()
    assert (results.turnover - forced).max() == pytest.approx(0.05)


@pytest.mark.parametrize("model", ["fmrsv", "dynamic", "har"])
def test_capped_weights_have_the_risk_of_the_same_holdings(fmrsv, model):
    market = simulate(days=160).with_index()
    last = market.run(fmrsv, "backtest", model, backtest_window=150, backtest_rebalance=5,
                      portfolio_max_turnover=0.01).sel(portfolio="gmv").isel(date=-1)
    last.weights[0].to_pandas().rename("weight").to_csv("held.csv")
    ahead = market.take(days=slice(155)).run(fmrsv, "forecast", model, "--holdings", "held.csv",
                                             backtest_window=150, backtest_horizon=5,
                                             portfolio_max_turnover=0.02).isel(date=0)
    assert last.turnover == pytest.approx(0.01)
    for name in "value_at_risk", "expected_shortfall", "risk_contribution":
        assert_close(last[name], ahead[name].sel(portfolio="holdings"), 1e-7)
    assert_close(ahead.turnover.drop_sel(portfolio="holdings"), 0.02)


def test_risk_parity_gives_each_asset_an_equal_share(fmrsv):
    market = coming_and_going(assets=12)
    market.returns["S5"] *= -20
    results = market.run(fmrsv, "backtest", "ewma, dynamic", backtest_window=100, backtest_every=20,
                         backtest_forecasts="all", portfolio_kinds="risk-parity, gmv")
    assert results.portfolio.values.tolist() == ["gmv", "risk-parity"]
    w = results.weights
    parts = w * (results.forecast_cov.fillna(0) * w.rename(asset="asset2")).sum("asset2")
    assert_close(results.risk_contribution, parts / parts.sum("asset"))
    shares = results.in_universe / results.in_universe.sum("asset")
    assert abs(results.risk_contribution.sel(portfolio="risk-parity") - shares).max() < 1e-9
    assert (w.sel(portfolio="risk-parity") >= 0).all() and abs(w.sum("asset") - 1).max() < 1e-12


@pytest.mark.parametrize("keys", [{}, dict(backtest_rebalance=5)])
@pytest.mark.release
def test_calibration_sets_real_against_forecast_volatility(fmrsv, keys):
    """With 30 assets, the `gmv` of an average over 32 days is far riskier than it thinks."""
    market = simulate(assets=30, days=500).without_rcov()
    results = market.run(fmrsv, "backtest", "ewma, dynamic", backtest_window=250,
                         backtest_forecasts="all", **keys)
    returns = 100 * np.log(results.wealth / results.wealth.shift(day=1).fillna(1)).rename(
        day="time") if keys else results.portfolio_return.rename(date="time")
    forecast = np.sqrt(252 * results.forecast_variance.mean("date") / results.horizon)
    assert_close(results.annual_forecast_volatility, forecast)
    assert_close(results.annual_real_volatility, np.sqrt(252) * returns.std("time", ddof=1))
    assert_close(results.volatility_ratio, results.annual_real_volatility / forecast)
    assert results.volatility_ratio_lower.sel(model="ewma", portfolio="gmv") > 1.5
    equal = results.sel(portfolio="equal")
    assert ((equal.volatility_ratio_lower < 1) & (equal.volatility_ratio_upper > 1)).all()
    table = pd.read_csv(f"{market.output}/summary.csv")
    assert_close(table.volatility_ratio, results.volatility_ratio.values.ravel())
    assert f"{results.annual_real_volatility[0, 0].item():.2f}" in market.printed.stdout


def test_every_says_that_it_samples_days(fmrsv):
    market = simulate()
    assert "wealth" not in market.run(fmrsv, "backtest", "ewma", backtest_every=5)
    assert "samples" in market.printed.stdout and "backtest.rebalance" in market.printed.stdout
    market.run(fmrsv, "backtest", "ewma")
    assert "backtest.rebalance" not in market.printed.stdout


@pytest.mark.parametrize("rate, warns", [(4.3, True), (3.6, True), (3.5, False)])
def test_a_target_at_or_below_the_riskfree_rate_gets_a_warning(fmrsv, rate, warns):
    market = simulate()
    market.run(fmrsv, "backtest", "ewma", portfolio_targets=0.01, data_riskfree=rate)
    assert ("at or below the risk-free rate" in market.printed.stderr) == warns


def test_without_matrices_the_rest_of_the_results_is_the_same(fmrsv):
    market = simulate()
    whole, slim = (market.run(fmrsv, "backtest", "har, ewma", output_matrices=switch,
                              backtest_rebalance="weekly", backtest_window=100, report_enabled="on")
                   for switch in ("on", "off"))
    xr.testing.assert_equal(slim, whole.drop_dims("asset2"))


@pytest.mark.parametrize("keys, message", [
    (dict(backtest_rebalance="fortnightly"), "weekly, monthly, quarterly or a number of days"),
    (dict(backtest_rebalance="weekly", backtest_every=2), "keep one of the two"),
    (dict(portfolio_max_turnover=0.1, backtest_every=5), "set backtest.rebalance = 5"),
    (dict(backtest_rebalance="quarterly", backtest_forecasts=9), "rebalance more often"),
    (dict(backtest_horizon=253), "at most 252 days"),
    (dict(portfolio_kinds="target"), "there is no portfolio"),
    (dict(portfolio_kinds="gmv, best"), "risk-parity"),
    (dict(data_periods_per_year=0), "from 1 to 366")])
def test_a_bad_setting_is_refused(fmrsv, keys, message):
    market = Market(simulate().returns, None, None)
    market.run(fmrsv, "backtest", "ewma", status=2, **keys)
    assert message in market.printed.stderr


@pytest.mark.parametrize("limit", [pytest.param("none", marks=pytest.mark.release), 0.05])
def test_results_that_wait_on_the_disk_are_those_that_fit_in_memory(fmrsv, limit):
    """Eighty days of 30 assets go to a spool, and the first twenty alone do not."""
    fmrsv("simulate", "-o", ".", "--assets", 30, "--days", 160)
    keys = ["model.models=fmsv,ewma", "backtest.window=80", "backtest.forecasts=all",
            "mcmc.burnin=10", "mcmc.draws=20", "portfolio.kinds=gmv", "backtest.rebalance=1",
            f"portfolio.max_turnover={limit}", "data.bias_correction=shrunk"]
    job = ["backtest", "job.ini", *(f"--set={key}" for key in keys)]
    fmrsv(*job, "-o", "all")
    with xr.open_dataset("all/backtest.h5") as whole:
        fmrsv(*job, "-o", "first", f"--set=data.to={str(whole.date.values[19])[:10]}")
        with xr.open_dataset("first/backtest.h5") as first:
            assert list(whole) == list(first)
            for name in ("forecast_cov", "forecast_cov_mcse", "realized_cov", "bias_shift",
                         "posterior_mean", "posterior_rhat", "weights", "value_at_risk"):
                xr.testing.assert_identical(whole[name].isel(date=slice(20)), first[name])
        assert np.isfinite(whole.forecast_cov).all() and np.isfinite(whole.bias_shift).all()
    written = Path("all/backtest.h5").read_bytes()
    fmrsv("gather", *job[1:], "-o", "all")
    assert Path("all/backtest.h5").read_bytes() == written and not list(Path().rglob("*.tmp"))
