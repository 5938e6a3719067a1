"""The forecaster `dynamic`, from realized covariances and from returns alone."""

import importlib.util
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from markets import Market, divergence, is_definite, simulate
from scored_study import assert_close

FORMS = pytest.mark.parametrize("realized", [True, False], ids=["realized", "returns"])


def market_of(realized, gaps=False, **options):
    market = simulate(**options)
    if gaps:
        market.blank(slice(40, 190), 1)
        market.blank([200, 230, 231, -3], 3)
        market.rcov[[100, -6]] = np.nan
    return market if realized else market.without_rcov()


@pytest.fixture
def prototype(shared, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    spec = importlib.util.spec_from_file_location("prototype", shared / "tools/dynamic.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def heavy10(shared):
    returns, rcov = (pd.read_csv(shared / f"data/heavy10/{name}.csv", index_col=0, parse_dates=True)
                     for name in ("returns", "rcov"))
    matrices = np.empty((len(returns), 10, 10))
    columns, rows = np.triu_indices(10)
    matrices[:, rows, columns] = matrices[:, columns, rows] = rcov.values
    return Market(returns, matrices, None)


MARKET_SDS = [0.15] * 4 + [0.7] * 5 + [0.1] * 5 + [0.1, 0.2, 0.1]
ASSET_SDS = [0.15] * 10 + [0.1] * 2 + [0.3] * 5 + MARKET_SDS


def add_priors_and_weekdays(prototype):
    """Where its regressions differ from ours."""
    season = prototype.season

    def log_regression(terms, target, rows, ridge):
        p = target.shape[1]
        sds = np.array((ASSET_SDS if p > 1 else MARKET_SDS) + [0.15] * 3)[:len(terms)]
        shared = np.array([term.ndim == 1 for term in terms])
        penalties = 0.25 * (1 + 0.2 * (p - 1) * shared) / sds**2
        priors = np.append([0.35, 0.3, 0.2, 0.05], np.zeros(len(terms) - 4))
        x, z = prototype.table(terms, target), np.log(target)
        x = x - x[rows].mean(axis=0)
        gram = np.einsum("tia,tib->ab", x[rows], x[rows])
        fit = x @ np.linalg.solve(gram + np.diag(ridge * np.diag(gram) + penalties),
                                  np.einsum("tia,ti->a", x[rows], z[rows]) + penalties * priors)
        return np.exp(fit) * np.exp(z - fit)[rows].mean(axis=0)

    prototype.log_regression = log_regression
    prototype.season = lambda dates, horizon: season(dates, horizon) + [
        1.0 * (dates.weekday.values == day) for day in range(5)]


def test_it_agrees_with_the_prototype_on_realized_covariances(fmrsv, prototype, heavy10):
    add_priors_and_weekdays(prototype)
    market = heavy10.take(days=slice(-1008 - 250, None))
    results = market.run(fmrsv, "backtest", data_bias_correction="off", backtest_window=1008,
                         backtest_forecasts="all", backtest_every=31)

    def distance():
        errors = []
        for date, forecast in zip(results.date.values, results.forecast_cov.values[0]):
            end = market.returns.index.get_loc(date) + 1
            y = market.returns[end - 1009:end]
            plain, factor = prototype.from_realized((y - y[:-1].mean()).values,
                                                    market.rcov[end - 1009:end], y.index, 1008)
            errors.append(forecast / (plain[-1] + 2 * factor[-1]) * 3 - 1)
        return np.sqrt(np.mean(np.square(errors)))

    assert distance() < 0.002
    prototype.DECAYS = (0.4, *prototype.DECAYS[1:])
    assert distance() > 0.002, "the comparison should notice a slightly different decay"


def test_it_agrees_with_the_prototype_on_the_markets_variance(fmrsv, prototype, heavy10):
    """From returns alone, that is the part that follows it; one asset is its own market."""
    errors = []
    for end in range(1300, 2242, 190):
        y = heavy10.returns[end - 1008:end + 1]
        y = y - y[:-1].mean()
        w = prototype.market_weights(np.corrcoef(y[:-1].T), y[:-1].std(ddof=0).values)
        level = prototype.decayed((y.values @ w)**2, 0.995)[-1]
        expected = 0.85 * w @ prototype.from_returns(y.values, 1008)[-1] @ w + 0.15 * level
        found = Market((y[:-1] @ w).to_frame("market"), None, None).forecast(fmrsv).item()
        errors.append(np.log(found / expected))
    assert np.abs(errors).max() < 0.1


@FORMS
@pytest.mark.parametrize("horizon", [1, 2, 5, 22, 63])
def test_it_does_not_look_ahead(fmrsv, realized, horizon):
    market = market_of(realized, gaps=True, days=330)
    settings = dict(backtest_window=260, backtest_horizon=horizon)
    first = dict(backtest_forecasts=70, backtest_every=70)
    before = market.run(fmrsv, "backtest", **settings, **first)
    changed = market.copy()
    changed.returns.iloc[260:] *= -3
    changed.blank(slice(260, 270), 0)
    if realized:
        changed.rcov[260:] *= 9
    after = changed.run(fmrsv, "backtest", **settings, **first)
    cut = market.take(days=slice(260)).run(fmrsv, "forecast", **settings)
    for name in "forecast_cov", "forecast_mean", "degrees_of_freedom", "weights", "value_at_risk":
        assert np.isfinite(before[name]).all()
        assert before[name].values.tobytes() == after[name].values.tobytes(), name
        assert before[name].values.tobytes() == cut[name].values.tobytes(), name


@FORMS
@pytest.mark.parametrize("horizon", [1, 22])
@pytest.mark.parametrize("gaps", [False, True])
def test_order_and_units_do_not_matter(fmrsv, realized, horizon, gaps):
    market = market_of(realized, gaps, assets=6)
    market.returns["S4"] *= -1  # one that moves against the market
    if realized:
        market.rcov[:, 4] *= -1
        market.rcov[:, :, 4] *= -1
    plain = market.run(fmrsv, "forecast", backtest_horizon=horizon)
    order, units = [3, 0, 5, 2, 4, 1], np.array([1, 0.02, 1, 7, 1, 1])
    other = market.take(order)
    other.returns *= units
    if realized:
        other.rcov *= np.outer(units, units)
    moved = other.run(fmrsv, "forecast", backtest_horizon=horizon)
    assert_close(moved.forecast_cov.values[0, 0] / np.outer(units, units),
                 plain.forecast_cov.values[0, 0][order][:, order], 1e-7)
    assert_close(moved.degrees_of_freedom, plain.degrees_of_freedom, 1e-7)
    assert_close(moved.market_share.values[0, 0], plain.market_share.values[0, 0, order], 1e-7)


@FORMS
@pytest.mark.parametrize("assets, days, options", [
    (1, 60, {}), (2, 60, {}), (3, 61, dict(freq="D")), (1, 400, dict(freq="D")),
    (2, 800, dict(freq="D")), (70, 60, {}), (70, 60, dict(intraday=1)), (12, 90, dict(intraday=3)),
    (4, 120, dict(freq="W-FRI"))])
def test_any_shape_gives_a_sound_forecast(fmrsv, realized, assets, days, options):
    market = market_of(realized, assets=assets, days=days, **options)
    for horizon in 1, 63:
        forecast = market.forecast(fmrsv, backtest_horizon=horizon) / horizon
        assert is_definite(forecast)
        ratios = np.diag(forecast) / np.diag(market.truth[-20:].mean(axis=0))
        assert 1 / 4 < ratios.min() and ratios.max() < 4


@FORMS
def test_twins_stay_twins(fmrsv, realized):
    """Shrinkage must give way where two assets are nearly one, whose spread is a safe trade."""
    market = market_of(realized, assets=5, days=500)
    mix = np.eye(5)
    mix[4] = [0.99, 0, 0, 0, 0.01]
    market.returns[:] = market.returns.values @ mix.T
    if realized:
        market.rcov = mix @ market.rcov @ mix.T
    spread = np.array([1, 0, 0, 0, -1])
    truth = spread @ mix @ market.truth[-20:].mean(axis=0) @ mix.T @ spread
    assert 1 / 3 < spread @ market.forecast(fmrsv) @ spread / truth < 3


def backtest_divergences(fmrsv, market, models, window=400, **settings):
    results = market.run(fmrsv, "backtest", models, backtest_window=window,
                         backtest_forecasts="all", backtest_every=7, **settings)
    truth = market.truth[market.returns.index.get_indexer(results.date.values)]
    return [divergence(forecasts, truth) for forecasts in results.forecast_cov.values]


@pytest.mark.parametrize("realized, rivals", [(True, "har, har-panel, ewma-rcov"),
                                              (False, "cm-iewma, dcc, ewma, sample")])
def test_it_is_nearer_the_truth_than_the_baselines(fmrsv, realized, rivals):
    market = market_of(realized, assets=8, days=900)
    ours, *theirs = backtest_divergences(fmrsv, market, f"dynamic, {rivals}",
                                         data_bias_correction="off")
    assert ours < min(theirs)


@pytest.mark.parametrize("correction", ["off", "on", "shrunk"])
def test_singular_matrices_are_used(fmrsv, correction):
    market = simulate(assets=12, days=600, intraday=8)
    with_them, har = backtest_divergences(fmrsv, market, "dynamic, har",
                                          data_bias_correction=correction)
    assert "most matrices are singular" in market.printed.stderr
    assert with_them < har
    assert with_them < 0.7 * backtest_divergences(fmrsv, market.without_rcov(), "dynamic")[0]


def test_a_singular_matrix_among_others_is_used_too(fmrsv):
    market = simulate()
    calm = market.forecast(fmrsv)
    steps = 6 * np.linalg.cholesky(market.truth[-1])[:, :3]
    market.rcov[-1] = steps @ steps.T
    assert market.forecast(fmrsv)[0, 0] > 2 * calm[0, 0]


@FORMS
def test_a_gap_does_not_freeze_an_asset_or_the_others(fmrsv, realized):
    market = market_of(realized, assets=6, days=400)
    calm = np.diag(market.forecast(fmrsv))
    market.returns.iloc[-16:] *= 4
    if realized:
        market.rcov[-16:] *= 16
    whole = np.diag(market.forecast(fmrsv))
    market.blank(slice(-17, -1), 2)
    gapped = np.diag(market.forecast(fmrsv))
    assert (whole > 3 * calm).all()
    np.testing.assert_allclose(np.delete(gapped, 2), np.delete(whole, 2), rtol=0.15)
    assert 0.5 < gapped[2] / whole[2] < 2


def test_days_without_a_matrix_count_by_their_returns(fmrsv):
    market = simulate(days=400)
    market.rcov[-16:] = np.nan
    calm = np.diag(market.forecast(fmrsv, data_bias_correction="off"))
    market.returns.iloc[-16:] *= 4
    assert (np.diag(market.forecast(fmrsv, data_bias_correction="off")) > 3 * calm).all()


def test_with_too_few_matrices_it_uses_the_returns(fmrsv):
    market = simulate()
    market.rcov[10:-10] = np.nan
    assert market.forecast(fmrsv).tobytes() == market.without_rcov().forecast(fmrsv).tobytes()


def test_an_asset_that_never_moves_is_named(fmrsv):
    market = market_of(False)
    market.returns["S2"] = 0.0
    assert market.run(fmrsv, "forecast", status=1).failed.item() == 1
    assert "S2 has no two returns that differ" in market.printed.stderr


def test_a_window_under_60_days_is_refused(fmrsv):
    market = market_of(False)
    market.run(fmrsv, "forecast", backtest_window=59, status=2)
    assert "dynamic needs windows of at least 60 days" in market.printed.stderr


@pytest.mark.parametrize("horizon", [1, 5])
def test_its_distribution_is_students_t(fmrsv, horizon):
    market = simulate()
    market.blank([-5], 2)
    results = market.run(fmrsv, "backtest", backtest_forecasts=6, backtest_horizon=horizon,
                         data_riskfree=4, portfolio_targets=0.05).isel(model=0, date=[0, 1])
    for date in results.date:
        day = results.sel(date=date)
        nu, seen = day.degrees_of_freedom.item(), np.isfinite(day.returns.values)
        mean, shape = day.forecast_mean.values, day.forecast_cov.values * (nu - 2) / nu
        assert_close(day.log_density, stats.multivariate_t(mean[seen], shape[seen][:, seen], nu)
                     .logpdf(day.returns.values[seen]))
        for portfolio, w in zip(day.portfolio, day.weights.values):
            cash = (1 - w.sum()) * horizon * 4 / 360
            t, risk = stats.t(nu, cash + w @ mean, np.sqrt(w @ shape @ w)), day.sel(
                portfolio=portfolio, level="0.01")
            assert_close(risk.value_at_risk, -t.ppf(0.01), 1e-7)
            assert_close(risk.expected_shortfall, -100 * integrate.quad(t.ppf, 0, 0.01)[0], 1e-6)


@pytest.mark.parametrize("degrees, low, high", [(5, 4, 6.5), (None, 14, 50)])
def test_it_finds_the_length_of_the_tails(fmrsv, degrees, low, high):
    found = simulate(assets=8, days=1000, degrees=degrees).run(fmrsv, "forecast")
    assert low < found.degrees_of_freedom.item() < high


@FORMS
def test_it_shows_the_market_that_it_found(fmrsv, realized):
    market = market_of(realized, days=500)
    found = market.run(fmrsv, "forecast", "dynamic, sample", report_enabled="on")
    ours = found.sel(model="dynamic").squeeze("date")
    w, cov = ours.market_weight.values, ours.forecast_cov.values
    assert (w > 0).all() and w.sum() == pytest.approx(1)
    assert_close(ours.market_loading, cov @ w / (w @ cov @ w))
    assert_close(ours.market_share, ours.market_loading**2 * (w @ cov @ w) / np.diag(cov))
    assert found.market_loading.sel(model="sample").isnull().all()
    table = pd.read_csv(f"{market.output}/tables/forecast-market-dynamic.csv")
    assert_close(table.market_loading, ours.market_loading)
    assert_close(table.market_share, ours.market_share)
