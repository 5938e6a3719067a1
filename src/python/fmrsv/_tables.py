"""Tables in memory, written as files for the library's readers.

So one set of rules decides what a table means, wherever it comes from. Nothing is rounded.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import _listing
from ._errors import DataError

_SERIES_NAMES = {"returns": "A1", "factors": "F1", "riskfree": "rate", "dates": "date"}
_FIRST_DATE_NUMBER = 10_000  # every count of days that the readers know is past it


def _stamps(index: pd.Index) -> pd.Index:
    """A period is dated by its last day, as a month in a file is."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp(how="end").normalize()
    return index


def _only_numbers_rows(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind in "iu" and (
        isinstance(index, pd.RangeIndex) or index.min() < _FIRST_DATE_NUMBER)


def _labelled(index: pd.Index, otherwise: str | None) -> pd.Index:
    index = _stamps(index)
    if index.name is not None:
        return index
    return index.rename("date" if isinstance(index, pd.DatetimeIndex) else otherwise)


def _has_only_numbers(header: pd.Index) -> bool:
    return all(re.fullmatch(r"[-+.0-9]+", str(name)) for name in header)


def _counts(labels: pd.Index) -> bool:
    """The binary readers drop such names, as saying no more than their positions."""
    return any(list(map(str, labels)) == [str(first + k) for k in range(len(labels))]
               for first in (0, 1))


def _row_labels(frame: pd.DataFrame) -> pd.Index | None:
    """The index to write, if any."""
    index = frame.index
    if isinstance(index, pd.MultiIndex):
        return pd.MultiIndex.from_arrays([
            _labelled(index.get_level_values(k), "asset" if (k, index.nlevels) == (1, 2) else None)
            for k in range(index.nlevels)])
    if _only_numbers_rows(index):
        counted = frame.shape[1] > 1 and _counts(frame.columns)
        return pd.RangeIndex(len(frame), name="row") if counted else None
    return _labelled(index, "row" if _has_only_numbers(frame.columns) else None)


def _write_records(frame: pd.DataFrame, stem: str) -> str:
    """In text, a header of numbers above rows without dates would pass for one more row."""
    values = frame.astype(object).where(frame.notna(), np.nan).to_numpy(dtype=float)
    np.save(f"{stem}.npy", np.rec.fromarrays(values.T, [(str(name), float) for name in frame]))
    return f"{stem}.npy"


def _write_frame(frame: pd.DataFrame, role: str, stem: str) -> str:
    if frame.empty:
        raise DataError(f"<{role}> is empty")
    frame, labels = frame.copy(deep=False), _row_labels(frame)
    if labels is not None:
        frame.index = labels
    elif _has_only_numbers(frame.columns):
        if frame.columns.has_duplicates:
            raise DataError(f"<{role}> has two columns of one name: rename or remove one")
        with suppress(TypeError, ValueError):  # a column of dates shows the header for what it is
            return _write_records(frame, stem)
    if role == "rcov" and frame.columns.nlevels == 2:
        frame.columns = pd.Index([f"{first}:{second}" for first, second in frame.columns])
    frame.to_csv(f"{stem}.csv", index=labels is not None, na_rep="NA")
    return f"{stem}.csv"


def _dates_first(array: xr.DataArray) -> xr.DataArray:
    return array.transpose(*[axis for axis in array.dims if array[axis].dtype.kind == "M"], ...)


def _write_matrices(array: xr.DataArray, role: str, stem: str) -> str:
    array = _dates_first(array)
    days, *assets = array.dims
    if array[days].dtype.kind == "M" and any(
            axis in array.coords and _counts(array.get_index(axis)) for axis in assets):
        return _write_frame(array.to_series().to_frame("value"), role, stem)
    coords = {}
    for k, axis in enumerate(array.dims):
        labels = _stamps(array.get_index(axis))
        if labels.hasnans:
            raise DataError(f"<{role}> has a missing label along {axis}")
        dated = isinstance(labels, pd.DatetimeIndex)
        coords[f"axis{k}"] = (labels.tz_localize(None).to_numpy() if dated
                              else np.array([str(label) for label in labels], dtype=object))
    _listing.write({"": xr.Dataset({role: (list(coords), array.values)}, coords)}, f"{stem}.h5")
    return f"{stem}.h5"


def _write_array(table: Any, role: str, stem: str) -> str:
    array = table.astype(float).filled(np.nan) if np.ma.isMaskedArray(table) else np.asarray(table)
    if not 1 <= array.ndim <= 3:
        raise TypeError(f"{role} must be a DataFrame, an array of one to three axes or a path, "
                        f"not {type(table).__name__} of shape {array.shape}")
    if array.size == 0:
        raise DataError(f"<{role}> is empty")
    if array.dtype.names:
        return _write_frame(pd.DataFrame(array), role, stem)
    if array.ndim < 3 and (array.dtype.kind not in "fiu" or len(array) == 1):
        # The binary reader has no Python objects, and would take a single row for a column.
        pd.DataFrame(array).to_csv(f"{stem}.csv", header=False, index=False, na_rep="NA")
        return f"{stem}.csv"
    np.save(f"{stem}.npy", array.astype(float, casting="same_kind", copy=False))
    return f"{stem}.npy"


def _as_pandas(table: Any, role: str) -> Any:
    """Whatever has labels keeps them."""
    if isinstance(table, xr.DataArray):
        return _dates_first(table).to_pandas()
    if isinstance(table, Mapping) and role == "rcov":
        return pd.concat({date: pd.DataFrame(matrix) for date, matrix in table.items()})
    if isinstance(table, Mapping):
        return pd.Series(table) if role == "holdings" else pd.DataFrame(table)
    if isinstance(table, pd.Index):
        return pd.Series(_stamps(table))
    return table.to_pandas() if hasattr(table, "to_pandas") else table


def _as_frame(series: pd.Series, role: str) -> pd.DataFrame:
    if role == "holdings":
        return series.rename("weight").rename_axis("asset").to_frame()
    if series.name is not None and not isinstance(series.name, tuple):
        return series.to_frame()
    return series.to_frame(_SERIES_NAMES.get(role, "value") if series.index.nlevels == 1
                           else "value")


def write(table: Any, role: str, stem: str) -> str:
    """Returns the path, which is `stem` and an extension. `role` is like "returns"."""
    if isinstance(table, xr.DataArray) and table.ndim > 2:
        return _write_matrices(table, role, stem)
    table = _as_pandas(table, role)
    if isinstance(table, pd.Series):
        table = _as_frame(table, role)
    if isinstance(table, pd.DataFrame):
        return _write_frame(table, role, stem)
    return _write_array(table, role, stem)
