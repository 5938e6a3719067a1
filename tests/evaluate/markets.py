"""Simulated markets with sectors and moving loadings, and a way to forecast and backtest them."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

RUNS = count()


@dataclass
class Market:
    returns: pd.DataFrame
    rcov: np.ndarray  # [day, asset, asset], or None
    truth: np.ndarray
    index: pd.Series = None

    def copy(self):
        return replace(self, returns=self.returns.copy(),
                       rcov=None if self.rcov is None else self.rcov.copy())

    def with_index(self):
        """For the sampled models."""
        noise = 0.2 * np.random.default_rng(0).standard_normal(len(self.returns))
        return replace(self, index=(self.returns.mean(axis=1) + noise).rename("index"))

    def without_rcov(self):
        return replace(self, rcov=None)

    def take(self, assets=slice(None), days=slice(None)):
        def part(matrices):
            return None if matrices is None else matrices[days][:, assets][:, :, assets]
        return Market(self.returns.iloc[days, assets].copy(), part(self.rcov), part(self.truth),
                      None if self.index is None else self.index[days])

    def blank(self, days, asset):
        """Takes away an asset's returns, and its row and column of the matrices."""
        self.returns.iloc[days, asset] = np.nan
        if self.rcov is not None:
            self.rcov[days, asset, :] = self.rcov[days, :, asset] = np.nan

    def write(self, name):
        """Returns the lines of [data]."""
        self.returns.to_csv(f"{name}-returns.csv", index_label="date")
        lines = f"returns = {name}-returns.csv\nreturns_units = log percent\n"
        if self.index is not None:
            self.index.to_csv(f"{name}-index.csv", index_label="date")
            lines += f"factors = {name}-index.csv\nfactors_units = log percent\n"
        if self.rcov is None:
            return lines
        names = self.returns.columns
        columns, rows = np.triu_indices(len(names))
        pd.DataFrame(self.rcov[:, rows, columns], self.returns.index,
                     [f"{names[i]}:{names[j]}" for i, j in zip(rows, columns)]
                     ).to_csv(f"{name}-rcov.csv", index_label="date")
        return f"{lines}rcov = {name}-rcov.csv\nrcov_units = percent\n"

    def run(self, fmrsv, command, models="dynamic", *options, status=0, **settings):
        """Keywords are keys of the job, as section_key. What it printed is in `printed`."""
        name = f"run{next(RUNS)}"
        with open(f"{name}.ini", "w") as job:
            job.write(f"[data]\nbias_correction = shrunk\n{self.write(name)}"
                      f"[model]\nmodels = {models}\n[portfolio]\ntargets =\n"
                      "[mcmc]\nburnin = 50\ndraws = 100\n[report]\nenabled = off\n")
        self.overrides = [word for key, value in settings.items()
                          for word in ("--set", f"{key.replace('_', '.', 1)}={value}")]
        self.output = name
        self.printed = fmrsv(command, f"{name}.ini", *([] if command == "check" else ["-o", name]),
                             *self.overrides, *options, status=status)
        if status != 2 and command != "check":
            return xr.load_dataset(f"{name}/{command}.h5")

    def forecast(self, fmrsv, model="dynamic", **settings):
        """The covariance after the last day."""
        return self.run(fmrsv, "forecast", model, **settings).forecast_cov.values[0, 0]


def wander(random, shape, persistence, sd):
    shocks = random.standard_normal(shape) * sd * np.sqrt(1 - persistence**2)
    return lfilter([1], [1, -persistence], shocks, axis=0)


def simulate(assets=5, days=300, seed=1, intraday=78, degrees=None, freq="B"):
    """Returns are normal given the truth, or else Student's t with so many degrees of freedom."""
    random = np.random.default_rng(seed)
    loadings = random.uniform(0.6, 1.4, assets) + wander(random, (days, assets), 0.98, 0.2)
    market = np.exp(wander(random, (days, 1, 1), 0.97, 0.8))
    own = np.exp(wander(random, (days, assets), 0.95, 0.4) + wander(random, (days, 1), 0.97, 0.4))
    sectors = np.arange(assets) // 2
    correlations = 0.4 * (sectors[:, None] == sectors) + 0.6 * np.eye(assets)
    truth = (market * loadings[:, :, None] * loadings[:, None, :]
             + correlations * np.sqrt(own[:, :, None] * own[:, None, :]))
    roots = np.linalg.cholesky(truth)
    steps = roots @ random.standard_normal((days, assets, intraday)) / np.sqrt(intraday)
    returns = steps.sum(axis=2)
    if degrees:
        returns *= np.sqrt((degrees - 2) / random.chisquare(degrees, (days, 1)))
    dates = pd.date_range("2015-01-05", periods=days, freq=freq)
    return Market(pd.DataFrame(returns, dates, [f"S{i}" for i in range(assets)]),
                  steps @ steps.transpose(0, 2, 1), truth)


def divergence(forecasts, truth):
    """The mean qlike of forecasts against the true covariance."""
    ratios = np.linalg.solve(forecasts, truth)
    return np.mean(np.trace(ratios, axis1=-2, axis2=-1) - np.linalg.slogdet(ratios)[1]
                   - truth.shape[-1])


def correlation(covs):
    sds = np.sqrt(np.einsum("...ii->...i", covs))
    return covs / sds[..., None] / sds[..., None, :]


def is_definite(matrices):
    return bool((np.linalg.eigvalsh(correlation(matrices)) > 1e-10).all())
