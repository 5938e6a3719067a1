"""The result of a forecast."""

import html
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from ._errors import NumericError, UsageError


class Forecast:
    """The forecast of the next period, in percent over the horizon. Each table is a fresh copy.

    An asset outside the universe has NaN for its moments, and weights of 0. Of several models,
    choose one first: ``forecast["har"].covariance``. `dataset` has all of forecast.h5.

    >>> both = fmrsv.forecast(fmrsv.simulate(assets=2, days=200), model=["har", "sample"])
    >>> both["har"].correlation.loc["A1", "A1"].round(9).item()
    1.0
    """

    def __init__(self, dataset: xr.Dataset, labels: Mapping[str, Hashable] | None = None,
                 model: str | None = None) -> None:
        """`labels` has the caller's own for the assets' names, so that tables align with theirs."""
        self.dataset, self._labels, self._chosen = dataset, dict(labels or {}), model

    @property
    def models(self) -> list[str]:
        return [self._chosen] if self._chosen else list(self.dataset.model.values)

    @property
    def model(self) -> str:
        """The name of its one model."""
        if len(self.models) > 1:
            raise UsageError(f"this has the forecasts of {', '.join(self.models)}: choose one, as "
                             f"in forecast[{self.models[0]!r}]")
        return self.models[0]

    def __getitem__(self, model: str) -> "Forecast":
        if model not in self.models:
            raise KeyError(f"no model {model!r}: the forecast has {', '.join(self.models)}")
        return Forecast(self.dataset, self._labels, model)

    @property
    def date(self) -> pd.Timestamp:
        """The first day that is forecast."""
        return pd.Timestamp(self.dataset.date.values[0])

    @property
    def horizon(self) -> int:
        """The days that it covers."""
        return int(self.dataset.attrs.get("horizon", 1))

    @property
    def horizons_per_year(self) -> float:
        """The factor that makes a mean or a covariance annual."""
        return float(self.dataset.attrs.get("periods_per_year", 252)) / self.horizon

    @property
    def assets(self) -> pd.Index:
        return pd.Index([self._labels.get(name, name) for name in self.dataset.asset.values],
                        name="asset")

    @property
    def mean(self) -> pd.Series:
        """In percent."""
        return pd.Series(self._values("forecast_mean"), self.assets, name="mean")

    @property
    def volatility(self) -> pd.Series:
        """In percent."""
        return pd.Series(self._values("forecast_volatility"), self.assets, name="volatility")

    @property
    def covariance(self) -> pd.DataFrame:
        """In percent squared."""
        return pd.DataFrame(self._values("forecast_cov"), self.assets, self.assets.rename(None))

    @property
    def correlation(self) -> pd.DataFrame:
        return pd.DataFrame(self._values("forecast_correlation"), self.assets,
                            self.assets.rename(None))

    @property
    def weights(self) -> pd.DataFrame:
        """Shares of wealth, with a column for each portfolio."""
        return self._by_portfolio("weights")

    @property
    def contributions(self) -> pd.DataFrame:
        """Each asset's share of each portfolio's variance."""
        return self._by_portfolio("risk_contribution")

    @property
    def risk(self) -> pd.DataFrame:
        """A row for each portfolio, with the columns of the program's risk.csv."""
        volatility = np.sqrt(self._values("forecast_variance"))
        columns = {"volatility": volatility,
                   "annual_volatility": np.sqrt(self.horizons_per_year) * volatility,
                   "mean": self._values("portfolio_mean")}
        for k, level in enumerate(self.dataset.level.values):
            for name in "value_at_risk", "expected_shortfall":
                columns[f"{name}:{level}"] = self._values(name)[:, k]
        if "holdings" in self._portfolios():
            columns["turnover"] = self._values("turnover")
        return pd.DataFrame(columns, pd.Index(self._portfolios(), name="portfolio"))

    def _portfolios(self) -> list[str]:
        return list(self.dataset.portfolio.values)

    def _has_failed(self, model: str) -> bool:
        return bool(self.dataset.failed.sel(model=model).any())

    def _values(self, name: str) -> np.ndarray:
        if self._has_failed(self.model):
            raise NumericError(f"{self.model} has no forecast: {self.dataset.attrs['warnings']}")
        return self.dataset[name].sel(model=self.model).isel(date=0).values.copy()

    def _by_portfolio(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(self._values(name).T, self.assets, self._portfolios())

    def _title(self) -> str:
        period = f"the {self.horizon} days from " if self.horizon > 1 else ""
        return f"Forecast by {', '.join(self.models)} for {period}{self.date.date()}"

    def _overview(self) -> pd.DataFrame:
        if len(self.models) == 1 and not self._has_failed(self.model):
            return pd.concat([self.mean, self.volatility, self.weights], axis=1)
        volatility = self.dataset.forecast_volatility.sel(model=self.models).isel(date=0)
        return pd.DataFrame(volatility.values.T, self.assets,
                            pd.Index(self.models, name="volatility"))

    def __repr__(self) -> str:
        return f"{self._title()}\n{self._overview().round(4)!r}"

    def _repr_html_(self) -> str:
        table = self._overview().round(4).to_html(max_rows=60)
        return f"<p>{html.escape(self._title())}</p>{table}"
