"""A result of the library as xarray Datasets, one for each group, and back."""

import ctypes
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._library import (Attribute, Axis, Handle, Listing, Variable, call, decode, encode, library,
                       texts)

Groups = Mapping[str, xr.Dataset]  # the root is ""
_DATE_UNITS = "days since 1970-01-01"
_EPOCH = np.datetime64("1970-01-01")


def _copy(pointer: Any, size: int) -> np.ndarray:
    return np.ctypeslib.as_array(pointer, (size,)).copy()


def _dates(days: np.ndarray) -> np.ndarray:
    """In nanoseconds, which every version of xarray takes."""
    return pd.to_datetime(days, unit="D").astype("datetime64[ns]").to_numpy()


def _days(dates: np.ndarray) -> np.ndarray:
    return (dates.astype("datetime64[D]") - _EPOCH) / np.timedelta64(1, "D")


def _read_axis(axis: Any) -> np.ndarray:
    if axis.labels:
        return np.array([decode(label) for label in axis.labels[:axis.length]], dtype=object)
    numbers = _copy(axis.numbers, axis.length)
    return _dates(numbers) if axis.dated else numbers


def _read_variable(variable: Any, sizes: Mapping[Any, int]) -> tuple[Any, ...]:
    axes = decode(variable.axes).split(",") if variable.axes else []
    values = _copy(variable.values, variable.size)
    attributes = {"long_name": decode(variable.description), "units": decode(variable.units)}
    if attributes["units"] == _DATE_UNITS:
        values, attributes["units"] = _dates(values), ""
    return (axes, values.reshape([sizes[axis] for axis in axes]),
            {name: text for name, text in attributes.items() if text})


def _read_attribute(attribute: Any) -> str | float:
    if attribute.text is not None:
        return decode(attribute.text)
    return int(attribute.number) if attribute.number.is_integer() else attribute.number


def _by_group(items: Any, count: int) -> dict[str, dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {}
    for item in items[:count]:
        group, _, name = decode(item.name).rpartition("/")
        groups.setdefault(group, {})[name] = item
    return groups


def to_groups(result: Handle) -> dict[str, xr.Dataset]:
    """A copy, which needs the result no longer."""
    listing = library.fmrsv_result_listing(result).contents
    axes = _by_group(listing.axes, listing.axis_count)
    variables = _by_group(listing.variables, listing.variable_count)
    attributes = _by_group(listing.attributes, listing.attribute_count)
    groups = {}
    for group in dict.fromkeys(["", *axes, *variables, *attributes]):
        coords = {name: _read_axis(each) for name, each in axes.get(group, {}).items()}
        sizes = {name: len(labels) for name, labels in coords.items()}
        groups[group] = xr.Dataset(
            {name: _read_variable(each, sizes) for name, each in variables.get(group, {}).items()},
            coords,
            {name: _read_attribute(each) for name, each in attributes.get(group, {}).items()})
    return groups


def _pointer(values: np.ndarray, kind: Any) -> Any:
    """It keeps its array alive."""
    return np.ascontiguousarray(values, kind).ctypes.data_as(ctypes.POINTER(kind))


def _list_axis(name: str, labels: np.ndarray, kept: list[Any]) -> Axis:
    if labels.dtype.kind not in "iM":
        return Axis(encode(name), len(labels), labels=texts([str(each) for each in labels])[0])
    dated = labels.dtype.kind == "M"
    kept.append(_pointer(_days(labels) if dated else labels, ctypes.c_int32))
    return Axis(encode(name), len(labels), numbers=kept[-1], dated=dated)


def _list_variable(name: str, array: xr.DataArray, kept: list[Any]) -> Variable:
    dated = array.dtype.kind == "M"
    kept.append(_pointer(_days(array.values) if dated else array.values, ctypes.c_double))
    return Variable(encode(name), encode(",".join(map(str, array.dims))),
                    encode(_DATE_UNITS if dated else array.attrs.get("units", "")),
                    encode(array.attrs.get("long_name", "")), kept[-1], array.size)


def _list_attribute(name: str, value: Any) -> Attribute:
    if isinstance(value, (int, float, np.number)):
        return Attribute(encode(name), None, value)
    return Attribute(encode(name), encode(str(value)))


def write(groups: Groups, path: str) -> None:
    """As an HDF5 file."""
    axes, variables, attributes = [], [], []
    kept: list[Any] = []  # a structure does not keep alive what it points to
    for group, dataset in groups.items():
        prefix = f"{group}/" if group else ""
        axes += [_list_axis(f"{prefix}{name}", each.values, kept)
                 for name, each in dataset.coords.items()]
        variables += [_list_variable(f"{prefix}{name}", each, kept)
                      for name, each in dataset.data_vars.items()]
        attributes += [_list_attribute(f"{prefix}{name}", each)
                       for name, each in dataset.attrs.items()]
    listing = Listing(len(axes), len(variables), len(attributes), (Axis * len(axes))(*axes),
                      (Variable * len(variables))(*variables),
                      (Attribute * len(attributes))(*attributes))
    call("result_write", Handle("result", "result_from_listing", listing), path)


def checksum(dataset: xr.Dataset) -> int:
    """Of its labels, its values and the order of their axes."""
    total = 0
    for name in sorted(dataset.variables, key=str):
        variable = dataset.variables[name]
        values = variable.values
        total = zlib.crc32(repr((name, variable.dims)).encode(), total)
        total = zlib.crc32(np.ascontiguousarray(values).data if values.dtype.kind == "f"
                           else repr(values.tolist()).encode(), total)
    return total
