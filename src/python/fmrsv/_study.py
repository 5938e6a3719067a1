"""simulate and realize, which make the tables of a study."""

import configparser
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._errors import DataWarning, UsageError, warn
from ._library import Handle, call, texts, warnings_of
from ._listing import to_groups
from ._progress import Progress, listener
from ._scratch import Scratch, StrPath, as_paths, path_text, scratch
from ._values import spell
from ._waiting import wait_for

_TABLES = "returns", "rcov", "factors", "riskfree", "truth"
_UNITS = {"data.returns_units": "log percent", "data.factors_units": "log percent",
          "data.rcov_units": "percent"}


@dataclass(eq=False, repr=False)
class Study:
    """Tables in the program's units. In place of `returns`, it gives a run all of them, and its
    `settings`.

    Attributes
    ----------
    returns, factors : DataFrame
        100 x log returns. `factors` is None if all are latent.
    rcov : DataArray
        Realized covariances by date, asset and asset2, in percent squared.
    riskfree, truth : Series
        Of simulated data only: the rate in annual percent, and the true parameters.
    settings : dict
        The job keys that go with the tables, such as their units.
    notes : list of str
        How intraday prices were read.
    """

    returns: pd.DataFrame
    rcov: xr.DataArray
    factors: pd.DataFrame | None
    riskfree: pd.Series | None
    truth: pd.Series | None
    settings: dict[str, str]
    notes: list[str]

    def beneath(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """Its job keys, overridden by `keys`. A table that is replaced takes its units with it."""
        own = {**self.settings, **{f"data.{name}": getattr(self, name) for name in _TABLES}}
        return {**{key: value for key, value in own.items()
                   if value is not None and key.partition("_")[0] not in keys}, **keys}

    def __repr__(self) -> str:
        days, assets = self.returns.shape
        tables = ", ".join(name for name in _TABLES if getattr(self, name) is not None)
        return f"<fmrsv.Study: {days} days of {assets} assets, with {tables}>"


def _read_table(folder: str, name: str, dated: bool = True) -> Any:
    path = os.path.join(folder, f"{name}.csv")
    if not os.path.exists(path):
        return None
    return pd.read_csv(path, index_col=0, parse_dates=dated, float_precision="round_trip"
                       ).astype(float)


def _unpack(packed: pd.DataFrame, assets: list[str]) -> xr.DataArray:
    matrices = np.empty((len(packed), len(assets), len(assets)))
    first, second = np.triu_indices(len(assets))
    matrices[:, first, second] = matrices[:, second, first] = packed.to_numpy()
    return xr.DataArray(matrices, [("date", packed.index.values), ("asset", assets),
                                   ("asset2", assets)], name="rcov")


def _read_settings(folder: str) -> dict[str, str]:
    """Those that the data call for. The windows and the kind of correction are the advice's."""
    job = configparser.ConfigParser(inline_comment_prefixes=";", interpolation=None, strict=False)
    job.read(os.path.join(folder, "job.ini"), encoding="utf-8")
    return {**_UNITS, **{f"{section}.{key}": value for section in job if section != "backtest"
                         for key, value in job[section].items()
                         if key not in _TABLES and (key, value) != ("bias_correction", "on")}}


def _read_study(folder: str, notes: list[str]) -> Study:
    returns = _read_table(folder, "returns")
    return Study(returns, _unpack(_read_table(folder, "rcov"), list(returns.columns)),
                 _read_table(folder, "factors"), None, None, _read_settings(folder), notes)


def _options(**values: Any) -> tuple[Any, int]:
    return texts([f"{name.replace('_', '-')}={spell(value)}" for name, value in values.items()
                  if value is not None])


def simulate(assets: int | None = None, days: int | None = None, *, factors: int | None = None,
             latent_factors: int | None = None, preset: str | None = None, seed: int | None = None,
             folder: StrPath | None = None) -> Study:
    """Simulates a study from the published values of the model, as ``fmrsv simulate`` does.

    `preset` is "table2" (by default: 10 assets, 1 factor and 2,350 days) or "two-factor" (9, 2 and
    2,000). `seed` is 1 by default. With `folder`, it also leaves the files and their job there.

    >>> fmrsv.simulate(assets=4, days=100, seed=7)
    <fmrsv.Study: 100 days of 4 assets, with returns, rcov, factors, riskfree, truth>
    """
    options = _options(assets=assets, days=days, factors=factors, latent_factors=latent_factors,
                       preset=preset, seed=seed)
    with scratch() as files:
        target = files.folder if folder is None else path_text(folder)
        wait_for(lambda _: call("write_simulated", target, *options))
        study = _read_study(target, [])
        study.riskfree = _read_table(target, "riskfree")["rate"]
        study.truth = _read_table(target, "truth", dated=False)["value"]
        return study


def _price_files(prices: Any, files: Scratch) -> str:
    if not isinstance(prices, Mapping):
        return as_paths(prices) or files.stage(prices, "prices")
    # A column names each series: a file's name would lose whatever looks like a date or a duration.
    tables = {name: pd.DataFrame(table.rename("price") if isinstance(table, pd.Series) else table)
              for name, table in prices.items()}
    if not tables:
        raise UsageError("there are no prices")
    return ", ".join(files.stage(table.assign(symbol=name), "prices", f"prices {k + 1}")
                     for k, (name, table) in enumerate(tables.items()))


def realize(prices: Any, *, factors: str | Sequence[str] | None = None,
            assets: Sequence[str] | None = None, interval: str | None = None,
            hours: str | None = None, zone: str | None = None, folder: StrPath | None = None,
            progress: Progress = None, **options: Any) -> Study:
    """Makes daily returns and realized covariances from bars or ticks, as ``fmrsv realize`` does.

    Parameters
    ----------
    prices : DataFrame, dict of DataFrames by name, or paths and patterns
        Intraday prices, wide or long, understood as the same tables in files would be.
    factors, assets : list of str
        The series of each kind. By default all are assets, and their mean is the factor.
    interval, hours, zone : str
        By default "5min", and "09:30-16:00" in "America/New_York".
    folder : path
        Where to leave the files and their job too.
    **options
        The command's other flags, such as ``subsample="1min"`` or ``stamp_zone="UTC"``.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> times = pd.date_range("2024-03-04", "2024-03-09", freq="5min")
    >>> steps = np.random.default_rng(1).normal(0, 0.001, (len(times), 3))
    >>> prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), times, ["A", "B", "SPY"])
    >>> study = fmrsv.realize(prices.between_time("09:30", "16:00"), factors="SPY", stamps="tick")
    >>> study.returns.shape, study.rcov.shape
    ((4, 2), (5, 2, 2))
    """
    flags = _options(factors=factors, assets=assets, interval=interval, hours=hours, zone=zone,
                     **options)
    with scratch() as files:
        paths = _price_files(prices, files)
        target = os.path.join(files.folder, "study") if folder is None else path_text(folder)
        with listener(progress, "realize") as listen:
            notes = wait_for(lambda monitor: Handle("result", "write_realized", target, paths,
                                                    *flags, monitor), listen)
        for message in warnings_of(notes):
            warn(files.reword(message), DataWarning)
        return _read_study(target, files.reword(to_groups(notes)[""].data_notes).splitlines())
