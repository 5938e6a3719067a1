"""bias_correction = shrunk, against its definition in NumPy and by what it is for."""

import numpy as np
import pytest

from markets import divergence, simulate
from scored_study import Study, assert_close


def log_correlation(covs):
    sds = np.sqrt(np.einsum("...ii->...i", covs))
    values, vectors = np.linalg.eigh(covs / sds[..., None] / sds[..., None, :])
    return vectors * np.log(values)[..., None, :] @ np.swapaxes(vectors, -1, -2)


def log_scales(y, w):
    return np.log(y.var(axis=0, ddof=1) / np.einsum("tii->i", w) * len(w))


def shifts(y, w):
    return (log_correlation(np.cov(y.T)) - log_correlation(w).mean(axis=0))[
        np.triu_indices(y.shape[1], 1)]


def shrunk(estimate, y, w):
    whole, blocks = estimate(y, w), np.arange(len(y)) * 10 // len(y)
    others = np.array([estimate(y[blocks != b], w[blocks != b]) for b in range(10)])
    noise = 9 * (others - others.mean(axis=1, keepdims=True)).var(axis=0).mean()
    factor = max(0, 1 - noise / whole.var())
    return whole.mean() + factor * (whole - whole.mean()), factor


def biased_market(days):
    """Its realized variances are too small by various amounts, and so is one correlation."""
    market = simulate(assets=6, days=days)
    scales = np.sqrt(np.linspace(0.4, 0.9, 6))
    market.rcov *= np.outer(scales, scales)
    market.rcov[:, 0, 1:] *= 0.5
    market.rcov[:, 1:, 0] *= 0.5
    return market


def test_the_constants_follow_their_definition(fmrsv):
    market = biased_market(503)
    found = market.run(fmrsv, "forecast", "ewma-rcov").squeeze()
    data = market.returns.values, market.rcov
    (scales, first), (shift, second) = shrunk(log_scales, *data), shrunk(shifts, *data)
    assert 0.1 < first < 0.99 and 0.1 < second < 0.99
    assert_close(np.log(found.bias_scale), scales, 1e-8)
    assert_close(found.bias_shift.values[np.triu_indices(6, 1)], shift, 1e-6)


def test_it_gives_better_forecasts_than_on_from_short_windows(fmrsv):
    market = simulate(assets=15, days=200)
    market.rcov *= 0.6
    losses = {}
    for kind in "on", "shrunk", "off":
        results = market.run(fmrsv, "backtest", "ewma-rcov", data_bias_correction=kind,
                             backtest_window=100, backtest_every=10)
        losses[kind] = divergence(results.forecast_cov.values[0], market.truth[100::10])
        assert ("set data.bias_correction = shrunk" in market.printed.stderr) == (kind == "on")
    assert losses["shrunk"] < 0.6 * min(losses["on"], losses["off"])


@pytest.mark.parametrize("days, warns", [(149, True), (150, False)])
@pytest.mark.parametrize("command", ["check", "forecast", "backtest"])
def test_on_warns_under_50_days_for_each_asset(fmrsv, command, days, warns):
    market = simulate(assets=3, days=152)
    market.run(fmrsv, command, "har", data_bias_correction="on", backtest_window=days)
    assert ("set data.bias_correction = shrunk" in market.printed.stderr) == warns


def test_with_too_few_days_for_the_correlations_it_only_scales(fmrsv):
    market = simulate(assets=40, days=60)
    market.rcov *= 0.5
    found, raw = (market.run(fmrsv, "forecast", "ewma-rcov", data_bias_correction=kind).squeeze()
                  for kind in ("shrunk", "off"))
    assert (found.bias_shift == 0).all() and (abs(found.bias_scale - 2) < 0.7).all()
    assert_close(found.forecast_cov, raw.forecast_cov * np.sqrt(np.outer(*[found.bias_scale] * 2)))


def test_the_sampled_models_take_it_and_do_not_reuse_the_chains_of_on(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    on = study.run(["fmrsv"], forecasts=1)
    again = fmrsv("backtest", "job.ini", "-o", study.output, "--set", "data.bias_correction=shrunk")
    assert "Reused 1" not in again.stderr
    shrunk_ = study.run(["fmrsv"], forecasts=1, settings=["data.bias_correction=shrunk"])
    assert (on.forecast_cov != shrunk_.forecast_cov).all() and not shrunk_.failed.any()
