"""The result of a fit."""

import html
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

_ARVIZ_GROUPS = "posterior", "observed_data", "log_likelihood", "posterior_predictive"


class Fit:
    """The posterior of a sampled model: the groups of the program's fit-<model>.h5.

    ``fit["bias"]`` is any group as a Dataset, and `groups` has them all, with the root as "".

    >>> fit = fmrsv.fit(fmrsv.simulate(assets=3, days=100), settings={"mcmc.draws": 200})
    >>> fit.model, fit.paths.volatility.dims, fit.covariance.shape
    ('fmrsv', ('date', 'asset'), (3, 3))
    """

    def __init__(self, groups: Mapping[str, xr.Dataset]) -> None:
        self.groups = dict(groups)

    def __getitem__(self, group: str) -> xr.Dataset:
        return self.groups[group]

    @property
    def attrs(self) -> dict[Any, Any]:
        """Those of the file, such as "min_ess", "max_rhat" and "job"."""
        return self[""].attrs

    @property
    def model(self) -> str:
        return str(self.attrs["model"])

    @property
    def converged(self) -> bool:
        return bool(self.attrs["converged"] == 1)

    @property
    def posterior(self) -> xr.Dataset:
        """The draws of each parameter, by chain and draw."""
        return self["posterior"]

    @property
    def paths(self) -> xr.Dataset:
        """The volatilities, correlations and factors of every day."""
        return self["paths"]

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each parameter and forecast moment, with its diagnostics."""
        return self["summary"].to_dataframe().copy()

    @property
    def mean(self) -> pd.Series:
        """Of the day after the data, in percent."""
        return self["forecast"].forecast_mean.to_series().rename("mean").copy()

    @property
    def covariance(self) -> pd.DataFrame:
        """Of the day after the data, in percent squared."""
        return self["forecast"].forecast_cov.to_pandas().rename_axis(columns=None).copy()

    @property
    def weights(self) -> pd.DataFrame:
        """Shares of wealth for that day, with a column for each portfolio."""
        return self["forecast"].weights.T.to_pandas().rename_axis(columns=None).copy()

    def to_arviz(self) -> Any:
        """An InferenceData; or with ArviZ 1, which has replaced that class, a DataTree.

        For `arviz.loo` and `arviz.plot_ppc`, fit with the setting "output.predictive_draws".
        """
        try:
            import arviz
        except ImportError as cause:
            raise ImportError("to_arviz needs ArviZ; without it, fit.posterior has the draws and "
                              "fit.summary the diagnostics") from cause
        groups = {name: self[name].copy(deep=True) for name in _ARVIZ_GROUPS if name in self.groups}
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(attrs=dict(self.attrs), **groups)
        return getattr(xr, "DataTree").from_dict({"/": self[""].copy(), **groups})

    def _title(self) -> str:
        return (f"Fit of {self.model}: {self.attrs['chains']} chains of {self.attrs['draws']:,} "
                f"draws, {'converged' if self.converged else 'NOT converged'}")

    def __repr__(self) -> str:
        return f"{self._title()}\n{self.summary.round(4)!r}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._title())}</p>{self.summary.round(4).to_html(max_rows=60)}"
