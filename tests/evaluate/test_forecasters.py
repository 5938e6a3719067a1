"""Each forecaster against its definition in NumPy, and against any sight of the future."""

import numpy as np
import pytest
from scipy import optimize, signal

from markets import correlation
from scored_study import BASELINES, FORECASTERS, Study, assert_close

START = 22


def complete_residuals(y):
    residuals = y - np.nanmean(y, axis=0)
    return residuals[~np.isnan(residuals).any(axis=1)]


def ledoit_wolf(y, w):
    e = complete_residuals(y)
    days, p = e.shape
    sample = e.T @ e / days
    target = np.trace(sample) / p * np.eye(p)
    noise = sum(((np.outer(x, x) - sample) ** 2).sum() for x in e) / days**2
    shrinkage = min(1, noise / ((sample - target) ** 2).sum()) if p > 1 else 0
    return shrinkage * target + (1 - shrinkage) * sample


def smooth(start, matrices, decay=0.94):
    for matrix in matrices:
        start = decay * start + (1 - decay) * matrix
    return start


def ewma(y, w):
    return smooth(ledoit_wolf(y, w), [np.outer(x, x) for x in complete_residuals(y)])


def with_matrices(y, w):
    observed = ~np.isnan(w[:, 0, 0])
    return y[observed], w[observed]


def ewma_rcov(y, w):
    w = with_matrices(y, w)[1]
    return smooth(w[0], w[1:])


def trailing(series, horizon):
    """For each day from START to the one after the last."""
    return np.array([series[max(0, t - horizon):t].mean(axis=0)
                     for t in range(START, len(series) + 1)])


def ahead(series, horizon):
    """The mean over the horizon, from each day from START on."""
    return np.array([series[t:t + horizon].mean(axis=0)
                     for t in range(START, len(series) - horizon + 1)])


def log_regression(variances, terms, horizon):
    """Common slopes and an intercept for each asset, then smearing."""
    days, p = variances[START:].shape
    columns = [np.broadcast_to(term, (days + 1, p)) for term in [*terms, *np.eye(p)]]
    x, outcome = np.stack(columns, axis=-1), np.log(ahead(variances, horizon))
    fitted = x @ np.linalg.lstsq(x[:-horizon].reshape(outcome.size, -1), outcome.ravel(),
                                 rcond=1e-10)[0]
    return horizon * np.exp(fitted[-1]) * np.exp(outcome - fitted[:-horizon]).mean(axis=0)


def drd(w, variances, spans, horizon):
    r = correlation(w)
    parts = [trailing(r, span) for span in spans]
    parts = np.stack([*parts, np.broadcast_to(r.mean(axis=0), parts[0].shape)], axis=-1)
    outcomes = correlation(ahead(w, horizon))
    errors = (parts[:-horizon] - outcomes[..., None]).reshape(-1, parts.shape[-1])
    # Least squares over weights that sum to 1 is that over all weights >= 0, rescaled.
    weights = optimize.nnls(np.vstack([errors, np.ones(parts.shape[-1])]),
                            np.append(np.zeros(len(errors)), 1))[0]
    return parts[-1] @ weights / weights.sum() * np.sqrt(np.outer(variances, variances))


def har(y, w, horizon=1):
    w = with_matrices(y, w)[1]
    own = [w[:, i, i, None] for i in range(w.shape[1])]
    variances = [log_regression(v, [np.log(trailing(v, h)) for h in (1, 5, 22)], horizon)
                 for v in own]
    return drd(w, np.ravel(variances), (1, 5, 22), horizon)


def har_panel(y, w, horizon=1):
    y, w = with_matrices(y, w)
    v, market = np.einsum("tii->ti", w), w.sum(axis=(1, 2))[:, None]
    shocks = np.nan_to_num(y / np.sqrt(v)), np.nan_to_num(y.sum(axis=1)[:, None] / np.sqrt(market))
    terms = [np.log(trailing(v, h)) for h in (1, 5, 22, 66)]
    terms += [term.mean(axis=1, keepdims=True) for term in terms]
    terms += [np.log(trailing(market, 1)), np.log(trailing(market, 5)), trailing(shocks[1], 5)]
    for shock in shocks:
        terms += [trailing(shock, 1), np.log1p(trailing(shock, 1) ** 2)]
    return drd(w, log_regression(v, terms, horizon), (1, 5, 22, 66), horizon)


REFERENCES = {"sample": ledoit_wolf, "ewma": ewma, "ewma-rcov": ewma_rcov, "har": har,
              "har-panel": har_panel}


@pytest.mark.parametrize("assets, gaps, scheme", [(4, False, "rolling"), (3, True, "expanding"),
                                                  (1, False, "rolling")])
def test_baselines_follow_their_definitions(fmrsv, tmp_path, assets, gaps, scheme):
    study = Study(fmrsv, tmp_path, assets=assets)
    if gaps:
        study.returns.iloc[[60, 61, 190]] = np.nan
        study.rcov.iloc[[70, 191, 198]] = np.nan
    results = study.run(REFERENCES, forecasts=3, settings=[
        "data.bias_correction=off", "backtest.every=2", f"backtest.scheme={scheme}"])
    y, w = study.returns.values, study.matrices()
    for date in results.date.values:
        day = results.sel(date=date)
        end = study.dates.get_loc(str(date)[:10])
        window = slice(end - int(day.window_days), end)
        for name, reference in REFERENCES.items():
            assert_close(day.forecast_cov.sel(model=name), reference(y[window], w[window]), 1e-6)
            assert_close(day.forecast_mean.sel(model=name), np.nanmean(y[window], axis=0))
    assert (results.forecast_cov_mcse == 0).all() and results.min_ess.isnull().all()
    assert (np.diff(results.window_days) == (2 if scheme == "expanding" else 0)).all()


@pytest.mark.parametrize("horizon", [2, 22])
def test_har_regresses_on_the_horizon_and_the_averages_are_multiplied(fmrsv, tmp_path, horizon):
    study = Study(fmrsv, tmp_path)
    results = study.run(REFERENCES, forecasts=30, settings=[
        "data.bias_correction=off", f"backtest.horizon={horizon}"])
    y, w = study.returns.values, study.matrices()
    first, window = results.isel(date=0), slice(-180, -30)
    for name, reference in REFERENCES.items():
        expected = (reference(y[window], w[window], horizon) if "har" in name
                    else horizon * reference(y[window], w[window]))
        assert_close(first.forecast_cov.sel(model=name), expected, 1e-6)
        assert_close(first.forecast_mean.sel(model=name), horizon * y[window].mean(axis=0))
    assert_close(first.returns, y[-30:][:horizon].sum(axis=0))
    assert_close(first.realized_cov, w[-30:][:horizon].sum(axis=0))
    assert (results.loss_days == 31 - horizon).all() and results.return_days == 30 // horizon
    assert results.forecast_cov.notnull().all()


def after_a_storm(fmrsv, folder):
    study = Study(fmrsv, folder)
    study.returns.iloc[-9:] *= 3
    study.inputs["factors"].iloc[-9:] *= 3
    study.rcov.iloc[-9:] *= 9
    return study


def test_the_sampled_models_horizons_share_their_chains_and_revert(fmrsv, tmp_path):
    """fmsv's variance need not revert: see the test of its warning."""
    study = after_a_storm(fmrsv, tmp_path)
    day, month = (study.run(["fmrsv", "fmrsv-rc", "fmsv"], forecasts=1,
                            settings=[f"backtest.horizon={horizon}"]) for horizon in (1, 21))
    np.testing.assert_array_equal(day.posterior_mean, month.posterior_mean)
    ratios = np.einsum("mtii->mi", (month.forecast_cov / day.forecast_cov).values)
    assert 10 < ratios.min() and ratios[:2].max() < 21


def test_a_variance_that_a_few_draws_decide_gets_a_warning(fmrsv, tmp_path):
    """Without realized covariances, sigma may now be large, and a month's variance huge.

    About half of the seeds meet such draws, so it goes on until it has seen both kinds. Only
    chains that converged count, since the others are warned of anyway."""
    study, warned = after_a_storm(fmrsv, tmp_path), []
    for seed in range(1, 13):
        settings = ["backtest.horizon=21", "mcmc.draws=3000", f"mcmc.seed={seed}"]
        results = study.run(["fmrsv", "fmsv"], forecasts=1, settings=settings)
        errors = np.einsum("mtii->mi", (results.forecast_cov_mcse / results.forecast_cov).values)
        assert_close(results.max_variance_error[:, 0], errors.max(axis=1))
        assert results.converged[0, 0] == 1 and errors[0].max() < 0.15
        if results.converged[1, 0] != 1:
            continue
        warned.append(errors[1].max() > 0.15)
        remark = (f"a few draws decide the forecast variance of A{errors[1].argmax() + 1}, whose "
                  f"Monte Carlo error is {errors[1].max():.0%}")
        forecast = fmrsv("forecast", tmp_path / "job.ini", "-o", study.output,
                         f"--set=data.to={study.dates[-2]}", *(f"--set={one}" for one in settings))
        for said in study.printed.stderr, forecast.stderr:
            assert said.count("a few draws") == said.count(remark) == warned[-1]
        if len(set(warned)) == 2:
            break
    unconverged = seed - len(warned)
    assert set(warned) == {False, True} and unconverged <= 2


def test_the_sampled_models_risk_is_that_of_the_horizon(fmrsv, tmp_path):
    month = Study(fmrsv, tmp_path).run(["fmrsv", "fmsv", "fmrsv-rc"], forecasts=1,
                                       settings=["backtest.horizon=21", "mcmc.draws=2000"])
    spread = (month.value_at_risk + (month.weights * month.forecast_mean).sum("asset")).sel(
        level="0.05") / np.sqrt(month.forecast_variance)
    assert (abs(spread.sel(portfolio="equal") - 1.64) < 0.25).all()


def test_the_decay_of_both_averages_is_a_key(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    results = study.run(["ewma", "ewma-rcov"], forecasts=1,
                        settings=["data.bias_correction=off", "model.ewma_decay=0.98"])
    y, w = study.returns.values[-151:-1], study.matrices()[-151:-1]
    squares = [np.outer(x, x) for x in complete_residuals(y)]
    assert_close(results.forecast_cov[0, 0], smooth(ledoit_wolf(y, w), squares, 0.98))
    assert_close(results.forecast_cov[1, 0], smooth(w[0], w[1:], 0.98))
    assert "between 0 and 1" in study.command(["ewma"], settings=["model.ewma_decay=94"],
                                              status=2).stderr


def test_baselines_read_the_corrected_matrices(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    study.rcov *= 0.5
    on, off = (study.run(["har", "ewma-rcov"], settings=[f"data.bias_correction={switch}"])
               for switch in ("on", "off"))
    ratio = np.einsum("mtii->mti", (on.forecast_cov / off.forecast_cov).values)
    assert_close(ratio, np.broadcast_to(on.bias_scale, ratio.shape), 1e-6)
    assert (on.bias_scale > 1.5).all()


def recursion(parameters, squares):
    """The values on each day and the next."""
    news, memory = parameters
    level = squares.mean(axis=0)
    padded = np.concatenate([squares - level, 0 * squares[:1]])
    return level + signal.lfilter([0, news], [1, -memory], padded, axis=0)


def fit_recursion(squares, deviance, horizon):
    """The values on each day, and then their expectations over the horizon."""
    def objective(x):
        return deviance(recursion(x, squares)[:-1]) if min(x) >= 0 and sum(x) < 1 else np.inf
    fitted = optimize.minimize(objective, [0.02, 0.9], method="Nelder-Mead", tol=1e-7)
    *values, last = recursion(fitted.x, squares)
    level = squares.mean(axis=0)
    return np.array(values + [level + fitted.x.sum()**k * (last - level) for k in range(horizon)])


def dcc(y, horizon):
    e = y - y.mean(axis=0)
    h = np.transpose([fit_recursion(x**2, lambda v: (np.log(v) + x**2 / v).sum(), horizon)
                      for x in e.T])
    z, sds = e / np.sqrt(h[:-horizon]), np.sqrt(h[-horizon:])

    def neighbours(q):
        rho, a, b = np.diagonal(correlation(q), 1, 1, 2), z[:, :-1], z[:, 1:]
        return (np.log(1 - rho**2) + (a * a - 2 * rho * a * b + b * b) / (1 - rho**2)).sum()

    q = fit_recursion(z[:, :, None] * z[:, None, :], neighbours, horizon)
    return np.einsum("tij,ti,tj->ij", correlation(q[-horizon:]), sds, sds)


@pytest.mark.parametrize("horizon", [1, 22])
def test_dcc_maximises_its_likelihoods_and_iterates(fmrsv, tmp_path, horizon):
    study = Study(fmrsv, tmp_path, days=1201)
    results = study.run(["dcc"], window=1200, forecasts=1, settings=[f"backtest.horizon={horizon}"])
    assert_close(results.forecast_cov[0, 0], dcc(study.returns.values[:-1], horizon), 2e-3)


def test_combined_is_the_even_average_and_runs_only_the_chains_of_fmrsv(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    parts = study.run(["fmrsv-rc", "har", "har-panel", "fmrsv"])
    combined = study.run(["combined"]).sel(model="combined")
    for name in ("forecast_cov", "forecast_mean"):
        assert_close(combined[name], parts[name][:3].mean("model"))
    assert_close(3 * combined.forecast_cov_mcse, parts.forecast_cov_mcse[0], 1e-6)
    np.testing.assert_array_equal(combined.posterior_mean, parts.posterior_mean.sel(model="fmrsv"))


DECIDED_IN_ADVANCE = ["forecast_mean", "forecast_cov", "forecast_cov_mcse", "weights", "riskfree",
                      "value_at_risk", "expected_shortfall", "bias_scale", "bias_shift"]


@pytest.mark.parametrize("scheme", ["rolling", "expanding"])
def test_no_forecaster_looks_ahead(fmrsv, tmp_path, scheme):
    study = Study(fmrsv, tmp_path)
    settings = [f"backtest.scheme={scheme}", "portfolio.max_gross=0.2", "portfolio.max_weight=0.4"]
    before = study.run(FORECASTERS, forecasts=3, settings=settings)
    random = np.random.default_rng(1)
    for table in study.inputs.values():
        table.iloc[-2:] *= random.uniform(1.5, 3, (2, 1))
    after = study.run(FORECASTERS, forecasts=3, settings=settings)
    assert not before.failed.any()
    for name in DECIDED_IN_ADVANCE:
        old, new = (results[name].isel(date=[0, 1]).values for results in (before, after))
        assert old.tobytes() == new.tobytes(), name
    # The change does reach every forecaster a day later.
    assert (before.forecast_cov[:, 2] != after.forecast_cov[:, 2]).any(["asset", "asset2"]).all()


def test_a_forecast_does_not_depend_on_the_other_days_or_models(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    many = study.run(["fmrsv-rc", "combined", *BASELINES], forecasts=5)
    few = study.run([*BASELINES[::-1], "combined"], forecasts=4, settings=["backtest.every=2"])
    assert 1 < len(few.date) < len(many.date)
    for name in [*DECIDED_IN_ADVANCE, "qlike", "realized_variance_mcse"]:
        same = many.sel(model=few.model, date=few.date)[name]
        assert same.values.tobytes() == few[name].values.tobytes(), name


def test_a_window_that_is_too_short_is_refused_or_a_gap(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    refused = study.command(["combined"], window=40, status=2)
    assert "combined needs windows of at least 50 days" in refused.stderr

    study.rcov.iloc[137:148] = np.nan
    results = study.run(["har", "ewma"], window=60, forecasts=4)
    assert results.failed.values.tolist() == [[1, 1, 0, 0], [0, 0, 0, 0]]
    assert f"first on {study.dates[196]}: it needs 50 days" in study.printed.stderr

    study.rcov.iloc[150:165] = np.nan
    assert "there are no tables" in study.command(["har"], window=60).stdout
