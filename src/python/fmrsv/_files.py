"""Result files."""

import glob
import os

import xarray as xr

from . import _listing
from ._errors import RunWarning, UsageError, warn
from ._fit import Fit
from ._forecast import Forecast
from ._library import Handle, warnings_of
from ._scratch import StrPath, path_text
from ._waiting import wait_for

Result = Forecast | Fit | xr.Dataset
_SEAL = "fmrsv_checksum"


def seal(groups: dict[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """Marks results as whole. A backtest that was cut to some days still has the totals of all,
    so a file or a report made of it would mislead."""
    for dataset in groups.values():
        dataset.encoding[_SEAL] = _listing.checksum(dataset)
    return groups


def _whole_groups(result: Result) -> _listing.Groups:
    if not isinstance(result, (Forecast, Fit, xr.Dataset)):
        raise TypeError(f"expected a forecast, a backtest or a fit, not {type(result).__name__}")
    groups = (result.groups if isinstance(result, Fit)
              else {"": result.dataset if isinstance(result, Forecast) else result})
    if "kind" not in groups[""].attrs or any(
            each.encoding.get(_SEAL) != _listing.checksum(each) for each in groups.values()):
        raise UsageError("this is not a whole result as fmrsv returned it, so its totals and tests "
                         "may not be those of its days. Pass the original, or read its file with "
                         "fmrsv.open; to keep a part, use xarray's to_netcdf")
    return groups


def result_files(path: StrPath) -> list[str]:
    """The file itself, or those that the program wrote in a folder."""
    path = path_text(path)
    if not os.path.isdir(path):
        return [path]
    found = [file for name in ("forecast.h5", "backtest.h5", "fit-*.h5")
             for file in sorted(glob.glob(os.path.join(glob.escape(path), name)))]
    if not found:
        raise UsageError(f"{path} has no result file")
    return found


def open(path: StrPath) -> Result:
    """Reads a result file, or a folder's only one, as `forecast`, `backtest` or `fit` returns it.

    It repeats the warnings that the file records.

    >>> fmrsv.save(fmrsv.forecast(fmrsv.simulate(assets=3, days=200)), "forecast.h5")
    >>> fmrsv.open("forecast.h5").model
    'dynamic'
    """
    files = result_files(path)
    if len(files) > 1:
        raise UsageError(f"choose one of {', '.join(files)}")
    result = wait_for(lambda _: Handle("result", "result_from_file", files[0]))
    for message in warnings_of(result):
        warn(f"{files[0]}: {message}", RunWarning)
    groups = seal(_listing.to_groups(result))
    kind = groups[""].attrs.get("kind")
    if kind == "fit":
        return Fit(groups)
    return Forecast(groups[""]) if kind == "forecast" else groups[""]


def save(result: Result, path: StrPath) -> None:
    """Writes the HDF5 file that the program would, for `open`, ``fmrsv report``, xarray or R.

    >>> results = fmrsv.backtest(fmrsv.simulate(assets=3, days=200), models="har")
    >>> fmrsv.save(results, "backtest.h5")
    >>> fmrsv.open("backtest.h5").identical(results)
    True
    """
    groups, target = _whole_groups(result), path_text(path)
    wait_for(lambda _: _listing.write(groups, target))
