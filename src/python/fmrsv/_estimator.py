"""The forecast as an estimator of scikit-learn, which it does not need."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ._errors import DataError, DataWarning, UsageError, warn
from ._runs import Settings, Table, job_keys, run_forecast
from ._scratch import scratch
from ._session import Session

try:
    from sklearn.base import BaseEstimator
    from sklearn.exceptions import NotFittedError
except ImportError:
    BaseEstimator, NotFittedError = object, UsageError

# The keys that say how to read returns, and so apply to the days that are scored too.
_READING_KEY = re.compile(r"data\.(returns_\w+|assets|date_\w+|zone|calendar|missing_codes|"
                          r"decimal_mark|encoding)")


def _moments_in(units: str, mean: np.ndarray, cov: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From those of 100 x log returns. Simple returns are taken to be lognormal."""
    per_unit = 1 if "percent" in units else 100
    if "simple" not in units:
        return mean / per_unit, cov / per_unit**2
    drift = mean / 100 + np.diag(cov) / 2e4
    growth, scale = np.exp(drift), 100 / per_unit
    return scale * np.expm1(drift), scale**2 * np.outer(growth, growth) * np.expm1(cov / 1e4)


def _returns_in(units: str, returns: np.ndarray) -> np.ndarray:
    percent = 100 * np.expm1(returns / 100) if "simple" in units else returns
    return percent if "percent" in units else percent / 100


def _log_density(errors: np.ndarray, cov: np.ndarray) -> float:
    """The sum over the rows, under a normal with mean zero."""
    root = np.linalg.cholesky(cov)
    constant = np.log(np.diag(root)).sum() + len(cov) * np.log(2 * np.pi) / 2
    return float(-(np.linalg.solve(root, errors.T)**2).sum() / 2 - len(errors) * constant)


def _check_columns(table: Table, assets: int) -> None:
    """Callers match the matrix to their columns by position, so none may go missing."""
    if isinstance(table, pd.DataFrame):
        plain = table.index.nlevels == table.columns.nlevels == 1 and all(
            kind.kind in "fiu" for kind in table.dtypes)
    else:
        plain = isinstance(table, np.ndarray) and table.ndim == 2
    if plain and table.shape[1] != assets:
        raise DataError(f"X has {table.shape[1]} columns, but was read as {assets} assets: pass "
                        "only the assets' columns, with any dates as the index")


class Covariance(BaseEstimator):
    """The covariance of the period after the last row, in the units of the input.

    Returns in decimals give a matrix in decimals, and percent give percent. Unless `units` says
    "simple", the values are modelled as they stand, so for one day the matrix is that of the
    columns whether they are log or simple returns; a longer horizon is of their sum. With "simple"
    their logs are modelled, and the answer is of compounded simple returns, taken as lognormal.
    Prices give the moments of log returns in decimals.

    Parameters are as in `forecast`. Rows must be in the order of time, so cross-validate with
    `TimeSeriesSplit`.

    Attributes
    ----------
    covariance_, precision_, location_ : ndarray
        Over the horizon. They are NaN for an asset outside the universe, with a warning.
    annual_covariance_ : DataFrame
        Labelled and scaled to a year, as PyPortfolioOpt expects it.
    units_ : str
        Of those, such as "log decimal".
    forecast_ : Forecast
        With the weights and their risk, in the program's units.

    Examples
    --------
    >>> decimals = fmrsv.simulate(assets=3, days=300).returns / 100
    >>> estimator = fmrsv.Covariance(model="dynamic", units="decimal").fit(decimals[:-20])
    >>> bool(estimator.covariance_.max() < 0.01), bool(estimator.score(decimals[-20:]) > 0)
    (True, True)
    """

    def __init__(self, model: str | None = None, *, horizon: int | None = None,
                 window: int | None = None, units: str | None = None, settings: Settings = None,
                 threads: int | None = None) -> None:
        self.model, self.horizon, self.window = model, horizon, window
        self.units, self.settings, self.threads = units, settings, threads

    def fit(self, X: Table, y: object = None, rcov: Table = None,
            factors: Table = None) -> "Covariance":
        """`X` has a row for each day, oldest first if it has no dates. `y` is ignored."""
        keys = job_keys(self.settings, returns=X, rcov=rcov, factors=factors, model=self.model,
                        horizon=self.horizon, window=self.window, units=self.units)
        with scratch() as files:
            session = Session(files, keys)
            if "data.assets" not in keys:
                _check_columns(X, session.understood.sizes["asset"])
            session.prepare("forecast", self.threads, None)
            forecast = run_forecast(session, X, progress=False)
        read_as = session.understood.attrs["returns_units"]
        if read_as == "prices" and "data.returns_units" not in keys:
            warn("X was read as prices, so the moments are those of log returns in decimals; "
                 "say so with units='prices'", DataWarning)
        self._reading = {key: value for key, value in keys.items() if _READING_KEY.fullmatch(key)}
        self._reading["data.returns_units"] = read_as
        self.units_ = "log decimal" if read_as == "prices" else read_as
        self.location_, self.covariance_ = _moments_in(self.units_, forecast.mean.to_numpy(),
                                                       forecast.covariance.to_numpy())
        self.forecast_ = forecast
        self._describe()
        return self

    def _describe(self) -> None:
        assets, known = self.forecast_.assets, ~np.isnan(self.location_)
        self.n_features_in_ = len(assets)
        self.feature_names_in_ = np.array([str(name) for name in assets], dtype=object)
        self.precision_ = np.full_like(self.covariance_, np.nan)
        block = np.ix_(known, known)
        self.precision_[block] = np.linalg.pinv(self.covariance_[block], hermitian=True)
        self.annual_covariance_ = pd.DataFrame(
            self.covariance_ * self.forecast_.horizons_per_year, assets, assets.rename(None))

    def _read_test(self, table: Table) -> np.ndarray:
        with scratch() as files:
            returns = Session(files, {**job_keys(None, returns=table), **self._reading}
                              ).understood.returns
        names, fitted = list(returns.asset.values), list(self.forecast_.dataset.asset.values)
        by_position = isinstance(table, np.ndarray) and len(names) == len(fitted)
        if not by_position and set(names) != set(fitted):
            raise DataError(f"X has the assets {names}, but the fit had {fitted}")
        ordered = returns if by_position else returns.sel(asset=fitted)
        return _returns_in(self.units_, ordered.values)

    def score(self, X: Table, y: object = None) -> float:
        """The mean normal log density of the rows of `X`, as in scikit-learn: higher is better.

        `X` is read in the units of the fit. Each row is one day, so it is scored under the mean day
        of the horizon. Missing returns, and assets without a forecast, are left out.
        """
        if not hasattr(self, "forecast_"):
            raise NotFittedError("call fit before score")
        days = self.forecast_.horizon
        mean, cov = _moments_in(self.units_, self.forecast_.mean.to_numpy() / days,
                                self.forecast_.covariance.to_numpy() / days)
        errors = self._read_test(X) - mean
        errors = errors[~np.isnan(errors).all(axis=1)]
        if not len(errors):
            raise DataError("X has no return of an asset that has a forecast")
        seen = ~np.isnan(errors)
        return sum(_log_density(errors[np.ix_((seen == each).all(axis=1), each)],
                                cov[np.ix_(each, each)])
                   for each in np.unique(seen, axis=0)) / len(errors)


# skfolio refuses an estimator that is no instance of its own abstract class.
with suppress(ImportError):
    from skfolio.moments import BaseCovariance
    BaseCovariance.register(Covariance)
