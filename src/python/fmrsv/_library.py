"""fmrsv/fmrsv.h, through ctypes, which releases the GIL for every call."""

import ctypes
import os
import weakref
from collections.abc import Sequence
from ctypes import POINTER, c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p
from typing import Any

from ._errors import BY_STATUS, Error, UsageError


class Failure(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 1024)]


Callback = ctypes.CFUNCTYPE(c_int, c_void_p, c_size_t, c_size_t)


class Monitor(ctypes.Structure):
    _fields_ = [("progress", Callback), ("context", c_void_p)]


class Axis(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("length", c_size_t), ("labels", POINTER(c_char_p)),
                ("numbers", POINTER(c_int32)), ("dated", c_int)]


class Variable(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("axes", c_char_p), ("units", c_char_p),
                ("description", c_char_p), ("values", POINTER(c_double)), ("size", c_size_t)]


class Attribute(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("text", c_char_p), ("number", c_double)]


class Listing(ctypes.Structure):
    _fields_ = [("axis_count", c_size_t), ("variable_count", c_size_t),
                ("attribute_count", c_size_t), ("axes", POINTER(Axis)),
                ("variables", POINTER(Variable)), ("attributes", POINTER(Attribute))]


_MADE, _HANDLE, _WATCH = POINTER(c_void_p), c_void_p, POINTER(Monitor)
_TEXTS = [POINTER(c_char_p), c_size_t]

# The arguments of the functions that return a status, before their error.
_CHECKED: dict[str, list[Any]] = {
    "settings_create_with": [_MADE, c_char_p, *_TEXTS],
    "settings_from_advice": [_MADE, _HANDLE, c_char_p, *_TEXTS],
    "settings_set_threads": [_HANDLE, c_size_t],
    "settings_set_folder": [_HANDLE, c_char_p],
    "data_from_files": [_MADE, _HANDLE],
    "data_read_holdings": [_HANDLE, _HANDLE, c_char_p, c_size_t, POINTER(c_double)],
    "result_from_data": [_MADE, _HANDLE],
    "result_from_fit": [_MADE, _HANDLE, _HANDLE, c_char_p, _WATCH],
    "result_from_backtest": [_MADE, _HANDLE, _HANDLE, _WATCH],
    "result_from_forecast": [_MADE, _HANDLE, _HANDLE, c_char_p, POINTER(c_double), c_size_t,
                             _WATCH],
    "result_from_file": [_MADE, c_char_p],
    "result_from_listing": [_MADE, POINTER(Listing)],
    "result_write": [_HANDLE, c_char_p],
    "write_simulated": [c_char_p, *_TEXTS],
    "write_realized": [_MADE, c_char_p, c_char_p, *_TEXTS, _WATCH],
    "write_report": [c_char_p, *_TEXTS],
}
_PLAIN: dict[str, tuple[Any, list[Any]]] = {
    "version": (c_char_p, []),
    "prevent_aborts": (None, []),
    "settings_text": (c_char_p, [_HANDLE]),
    "result_listing": (POINTER(Listing), [_HANDLE]),
    "result_warning": (c_char_p, [_HANDLE, c_size_t]),
    **{f"{kind}_free": (None, [_HANDLE]) for kind in ("settings", "data", "result")},
}


def _load() -> ctypes.CDLL:
    path = os.environ.get("FMRSV_LIBRARY") or os.path.join(os.path.dirname(__file__), "libfmrsv.so")
    checked = {name: (c_int, [*each, POINTER(Failure)]) for name, each in _CHECKED.items()}
    try:
        loaded = ctypes.CDLL(path)
        for name, signature in {**checked, **_PLAIN}.items():
            function = getattr(loaded, f"fmrsv_{name}")
            function.restype, function.argtypes = signature
    except (OSError, AttributeError) as cause:
        raise ImportError(f"fmrsv cannot load its C library: {cause}. It needs the libraries that "
                          "it was built with; in a checkout, set FMRSV_LIBRARY to "
                          "build/libfmrsv.so", path=path) from None
    loaded.fmrsv_prevent_aborts()
    return loaded


library = _load()
VERSION: str = library.fmrsv_version().decode()


def encode(text: str) -> bytes:
    if "\0" in text:
        raise UsageError(f"{text!r} has a NUL character")
    return text.encode(errors="surrogateescape")


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def texts(items: Sequence[str]) -> tuple[Any, int]:
    """A list of strings and its length, as two arguments."""
    return (c_char_p * len(items))(*map(encode, items)), len(items)


def call(name: str, *arguments: Any) -> None:
    """Calls fmrsv_<name>, and raises its failure."""
    failure = Failure()
    encoded = [encode(each) if isinstance(each, str) else each for each in arguments]
    status = getattr(library, f"fmrsv_{name}")(*encoded, failure)
    if status:
        raise BY_STATUS.get(status, Error)(decode(failure.message))


class Handle:
    """Owns the "settings", "data" or "result" that fmrsv_<maker> creates."""

    def __init__(self, kind: str, maker: str, *arguments: Any) -> None:
        self._as_parameter_ = c_void_p()
        free = getattr(library, f"fmrsv_{kind}_free")
        # Not at exit, when a daemon thread may still be using it.
        weakref.finalize(self, free, self._as_parameter_).atexit = False
        call(maker, ctypes.byref(self._as_parameter_), *arguments)


def warnings_of(result: Handle) -> list[str]:
    found: list[str] = []
    while (warning := library.fmrsv_result_warning(result, len(found))) is not None:
        found.append(decode(warning))
    return found
