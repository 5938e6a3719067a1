"""The sampled models' log score and risk, against the plain mixture of very many draws."""

import struct
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.special import logsumexp

from fitting import settings

pytestmark = pytest.mark.release


def rounded_floats(data, end, rows, columns):
    """The array whose bytes end here, and where they begin."""
    column = np.dtype([("lowest", "<i4"), ("dropped", "<i4"), ("steps", "<u2", rows)])
    start = end - columns * column.itemsize
    found = np.frombuffer(data, column, columns, start)
    steps = found["steps"].T.astype(int) + found["lowest"]
    return np.sign(steps) * (abs(steps) << found["dropped"]).astype("<u4").view("<f4"), start


def predictive_draws(folder):
    """The means, loadings and variances of each saved chain: see docs/dev/saved-formats.md."""
    for path in Path(folder, "chains").glob("*.chains"):
        data = path.read_bytes()
        for record in range(struct.unpack_from("Q", data, 16)[0]):
            start, size = struct.unpack_from("2Q", data, 24 + 48 * record + 32)
            p, q, *_, draws, recent = struct.unpack_from("8Q", data, start + 24)
            _, end = rounded_floats(data, start + size, recent, p + q)
            variances, end = rounded_floats(data, end, draws, p + q)
            loadings, end = rounded_floats(data, end, draws, p * q)
            yield rounded_floats(data, end, draws, p)[0], loadings.reshape(-1, p, q), variances


def log_mixture(means, loadings, variances, returns):
    p = len(returns)
    covs = (loadings * variances[:, None, p:]) @ loadings.transpose(0, 2, 1)
    covs[:, range(p), range(p)] += variances[:, :p]
    errors = (returns - means)[..., None]
    logs = -((errors * np.linalg.solve(covs, errors)).sum(axis=(1, 2))
             + np.linalg.slogdet(covs)[1] + p * np.log(2 * np.pi)) / 2
    return logsumexp(logs) - np.log(len(logs))


def backtest(fmrsv, folder, *flags, status=0, **keys):
    fmrsv("backtest", "job.ini", "-o", folder, *flags, *settings(report_enabled="off", **keys),
          status=status)
    return xr.load_dataset(f"{folder}/backtest.h5")


@pytest.mark.parametrize("model, latent, days", [
    ("fmrsv", 0, 3), ("fmsv", 0, 3),
    *(pytest.param(*case, marks=pytest.mark.long(seconds=100)) for case in [
        ("fmrsv", 0, 20), ("fmsv", 0, 20), ("fmrsv", 2, 12), ("fmsv", 2, 12)])])
def test_the_log_score_is_that_of_the_plain_mixture(fmrsv, model, latent, days):
    fmrsv("simulate", "-o", ".", "--assets", 6, "--days", 220, "--latent-factors", latent)
    gaps = []
    for day in np.busday_offset("2005-07-05", -np.arange(days)):
        results = backtest(fmrsv, day, model_models=model, mcmc_draws=30000, data_to=day,
                           backtest_window=150, backtest_forecasts=1, portfolio_kinds="gmv",
                           status=None if latent else 0)
        if latent and results.failed.item():  # it has a factor too many: see validation.md
            continue
        draws, = predictive_draws(str(day))
        gaps.append(results.log_density.item() - log_mixture(*draws, results.returns.values[0]))
    print(f"mean gap {np.mean(gaps):.4f}, root mean square {np.sqrt(np.mean(np.square(gaps))):.4f}")
    assert np.sqrt(np.mean(np.square(gaps))) < 0.05 and len(gaps) > days / 2


@pytest.mark.long(seconds=110)
def test_the_errors_of_the_log_score_and_of_the_risk_fall_with_the_draws(fmrsv):
    """From 8 seeds the ratio of two errors varies by a fifth, and from 64 by a fourteenth."""
    fmrsv("simulate", "-o", ".", "--assets", 6, "--days", 110)

    def spreads(draws):
        runs = xr.concat([backtest(fmrsv, f"out{draws}-{seed}", model_models="fmrsv",
                                   mcmc_seed=seed, mcmc_draws=draws, backtest_forecasts=6,
                                   portfolio_kinds="equal")
                          for seed in range(64)], "seed")
        found = [np.sqrt(runs[name].var("seed", ddof=1).mean().item())
                 for name in ("log_density", "value_at_risk", "expected_shortfall")]
        reported = runs.mean_loss_mcse.sel(loss="log-score").mean().item() * np.sqrt(6)
        print(draws, found, reported)
        assert 1 / 1.5 < reported / found[0] < 1.5  # as in test_monte_carlo_errors.py
        return np.array(found)

    assert (spreads(4000) < spreads(250) / 2.5).all()
