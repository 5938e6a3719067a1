"""forecast, backtest and fit."""

import ctypes
import datetime
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._errors import NumericError, UsageError
from ._files import seal
from ._fit import Fit
from ._forecast import Forecast
from ._library import call
from ._progress import Progress
from ._scratch import Scratch, StrPath, as_paths, scratch
from ._session import Session
from ._study import Study
from ._values import spell

Settings = Mapping[str, Any] | None
Table = Any  # a DataFrame, a Series, a DataArray, an array, or paths

_KEYS = {"returns": "data.returns", "rcov": "data.rcov", "factors": "data.factors",
         "riskfree": "data.riskfree", "units": "data.returns_units", "model": "model.models",
         "models": "model.models", "window": "backtest.window", "horizon": "backtest.horizon",
         "rebalance": "backtest.rebalance", "forecasts": "backtest.forecasts"}


def job_keys(settings: Settings, **arguments: Any) -> dict[str, Any]:
    """The keys of a call, from its settings, its keywords, and a study in place of the returns."""
    keys = {key: value for key, value in (settings or {}).items() if value is not None}
    for name, value in arguments.items():
        if value is not None and _KEYS[name] in keys:
            raise UsageError(f"{name} is given twice: also as settings[{_KEYS[name]!r}]")
        if value is not None:
            keys[_KEYS[name]] = value
    if isinstance(keys.get("data.returns"), Study):
        return keys.pop("data.returns").beneath(keys)
    return keys


def _read_holdings(holdings: Table, session: Session, files: Scratch) -> tuple[Any, int]:
    if holdings is None:
        return None, 0
    path = as_paths(holdings)
    if path is None and isinstance(holdings, (np.ndarray, list, tuple)):
        values = np.asarray(holdings, dtype=float)
        if values.ndim != 1:
            raise UsageError("holdings must have one weight for each asset")
        return (ctypes.c_double * len(values))(*values), len(values)
    weights = (ctypes.c_double * session.understood.sizes["asset"])()
    call("data_read_holdings", session.data, session.settings,
         path or files.stage(holdings, "holdings"), len(weights), weights)
    return weights, len(weights)


def _own_labels(returns: Table, assets: np.ndarray) -> dict[str, Hashable]:
    """The library's names are text, and may be its own for a lone column."""
    if not isinstance(returns, pd.DataFrame) or returns.index.nlevels + returns.columns.nlevels > 2:
        return {}
    if returns.shape[1] == 1:
        return {assets[0]: returns.columns[0]}
    return {str(label): label for label in returns.columns}


def run_forecast(session: Session, returns: Table, progress: Progress, date: str | None = None,
                 holdings: tuple[Any, int] = (None, 0)) -> Forecast:
    dataset = seal(session.run(progress, date, *holdings))[""]
    if dataset.failed.all():
        raise NumericError(f"there is no forecast: {dataset.attrs['warnings']}")
    return Forecast(dataset, _own_labels(returns, dataset.asset.values))


def forecast(returns: Table = None, rcov: Table = None, factors: Table = None,
             model: str | Sequence[str] | None = None, horizon: int | None = None, *,
             riskfree: Table = None, units: str | None = None, window: int | None = None,
             date: str | datetime.date | None = None, holdings: Table = None,
             settings: Settings = None, job: StrPath | None = None, folder: StrPath | None = None,
             threads: int | None = None, progress: Progress = None) -> Forecast:
    """Forecasts the mean and covariance of the period after the last day, with weights and risk.

    Whatever is left as None is as in the program's run without a job file.

    Parameters
    ----------
    returns : DataFrame, array, path or Study
        Returns or prices, wide or long, understood as the same table in a file would be.
    rcov : DataFrame, array or path
        Daily realized covariances: days x assets x assets, or a table in any layout of a file.
    factors : DataFrame, Series, array or path
        Index returns or prices, for the sampled models.
    model : str or list of str
        The forecasters; by default "dynamic", if there are 60 days.
    horizon : int
        The days that the forecast covers; by default 1.
    riskfree : float, Series or path
        In annual percent; by default 0.
    units : str
        Of `returns`: "prices"; or "log" or "simple", and "percent" or "decimal".
    window : int
        The last days to estimate from; by default all, up to 1,008.
    date : str or date
        The first day forecast; by default the next that trades.
    holdings : Series, dict, array or path
        The shares of wealth held now, for their risk and for turnover.
    settings : dict
        Any job keys, such as ``{"mcmc.draws": 2000}``. One that names a file also takes a table.
    job : path
        A job file, which then gives the data and the defaults.
    folder : path
        Where work is saved as it goes. The same call resumes from it.
    threads : int
        By default all the cores. Results do not depend on it.
    progress : bool or function of (done, total)
        By default, a long run shows a line in a terminal or a notebook.

    Examples
    --------
    >>> study = fmrsv.simulate(assets=3, days=300)
    >>> week = fmrsv.forecast(study.returns, rcov=study.rcov, horizon=5, units="log percent")
    >>> week.model, list(week.weights.columns)
    ('dynamic', ['gmv', 'long-only', 'equal'])
    >>> float(week.weights["gmv"].sum().round(9))
    1.0
    """
    keys = job_keys(settings, returns=returns, rcov=rcov, factors=factors, riskfree=riskfree,
                    units=units, model=model, horizon=horizon, window=window)
    with scratch() as files:
        session = Session(files, keys, job)
        session.prepare("forecast", threads, folder)
        session.state_assumptions()
        return run_forecast(session, returns, progress, None if date is None else spell(date),
                            _read_holdings(holdings, session, files))


def backtest(returns: Table = None, rcov: Table = None, factors: Table = None,
             models: str | Sequence[str] | None = None, *, window: int | None = None,
             horizon: int | None = None, rebalance: str | int | None = None,
             forecasts: int | str | None = None, riskfree: Table = None, units: str | None = None,
             settings: Settings = None, job: StrPath | None = None, folder: StrPath | None = None,
             threads: int | None = None, progress: Progress = None) -> xr.Dataset:
    """Forecasts from every window with every model, and scores the forecasts.

    Returns the variables of the program's backtest.h5. Other parameters are as in `forecast`.

    Parameters
    ----------
    models : str or list of str
        By default "dynamic" and the benchmarks that suit the data.
    window : int
        The days of each window; by default half of them, up to 1,008.
    rebalance : str or int
        "daily", "weekly", "monthly", "quarterly" or a number of days, to hold the portfolios.
    forecasts : int or "all"
        How many of the last periods to forecast.

    Examples
    --------
    >>> study = fmrsv.simulate(assets=3, days=300)
    >>> results = fmrsv.backtest(study, models=["har", "sample"], window=250, rebalance="weekly")
    >>> results.annual_volatility.to_pandas().shape  # models by portfolios
    (2, 3)
    """
    keys = job_keys(settings, returns=returns, rcov=rcov, factors=factors, riskfree=riskfree,
                    units=units, models=models, horizon=horizon, window=window,
                    rebalance=rebalance, forecasts=forecasts)
    with scratch() as files:
        session = Session(files, keys, job)
        session.prepare("backtest", threads, folder)
        session.state_assumptions()
        return seal(session.run(progress))[""]


def fit(returns: Table = None, rcov: Table = None, factors: Table = None,
        model: str | None = None, *, riskfree: Table = None, units: str | None = None,
        settings: Settings = None, job: StrPath | None = None, folder: StrPath | None = None,
        threads: int | None = None, progress: Progress = None) -> Fit:
    """Samples the posterior of a stochastic volatility model on all the data.

    `model` is "fmrsv", "fmrsv-nl" or "fmsv": by default the first, or without `rcov` the last.
    Each needs `factors`, or the setting "model.latent_factors". Other parameters are as in
    `forecast`.

    Examples
    --------
    >>> study = fmrsv.simulate(assets=3, days=200)
    >>> fit = fmrsv.fit(study, settings={"mcmc.draws": 500})
    >>> fit.posterior.beta.shape  # chain, draw, asset, factor
    (4, 500, 3, 1)
    >>> bool(0.5 < fit.summary.loc["phi[1]", "mean"] < 1)
    True
    """
    keys = job_keys(settings, returns=returns, rcov=rcov, factors=factors, riskfree=riskfree,
                    units=units, model=model)
    with scratch() as files:
        session = Session(files, keys, job)
        session.prepare("fit", threads, folder)
        models = session.models()
        if len(models) != 1:
            raise UsageError(f"a fit is of one model: choose among {spell(models)} with model=")
        session.state_assumptions()
        return Fit(seal(session.run(progress, models[0])))
