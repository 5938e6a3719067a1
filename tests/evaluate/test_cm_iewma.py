"""`cm-iewma` against the description in its paper."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from markets import is_definite, simulate
from scored_study import assert_close

HALF_LIVES = [(10, 21), (21, 63), (63, 125), (125, 250), (250, 500)]


def expert(y, volatility_half_life, correlation_half_life, added):
    """The Cholesky factors of its precisions before each of the last 10 days, and after them."""
    sds = np.sqrt(pd.DataFrame(y**2).ewm(halflife=volatility_half_life).mean().values)
    shocks = np.clip(y[1:] / sds[:-1], -4.2, 4.2)
    for end in range(len(shocks) - 10, len(shocks) + 1):
        weights = 0.5 ** (np.arange(end)[::-1] / correlation_half_life)
        sums = shocks[:end].T * weights @ shocks[:end]
        scales = sds[end] / np.sqrt(np.diag(sums))
        cov = sums * np.outer(scales, scales) * (1 + added * np.eye(len(sums)))
        yield np.linalg.cholesky(np.linalg.inv(cov))


def cm_iewma(y):
    factors = np.stack([list(expert(y, *pair, 0.05 * (pair == HALF_LIVES[0])))
                        for pair in HALF_LIVES], axis=-1)

    def loss(weights):
        mixed = factors[:-1] @ weights
        return ((np.einsum("tij,ti->tj", mixed, y[-10:]) ** 2).sum() / 2
                - np.log(np.einsum("tii->ti", mixed)).sum())

    weights = optimize.minimize(loss, np.full(5, 0.2), bounds=[(0, 1)] * 5, tol=1e-14,
                                constraints=dict(type="eq", fun=lambda w: w.sum() - 1)).x
    mixed = factors[-1] @ weights
    return np.linalg.inv(mixed @ mixed.T)


@pytest.mark.parametrize("assets", [1, 4, 30])
def test_it_follows_its_definition(fmrsv, assets):
    market = simulate(assets, days=320, degrees=4).without_rcov()
    results = market.run(fmrsv, "backtest", "cm-iewma", backtest_window=300, backtest_every=5)
    for k, forecast in enumerate(results.forecast_cov.values[0]):
        assert_close(forecast, cm_iewma(market.returns.values[5 * k:5 * k + 300]), 1e-4)


def test_more_assets_than_days_and_gaps_leave_it_definite(fmrsv):
    market = simulate(50, days=40).without_rcov()
    market.blank([3, 20, 35, 39], 7)
    assert is_definite(market.forecast(fmrsv, "cm-iewma"))
