"""One call's settings and data, and its run."""

import logging
import operator
import os
import re
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ._errors import DataWarning, RunWarning, UsageError, warn
from ._library import Handle, call, decode, library, texts, warnings_of
from ._listing import to_groups
from ._progress import Progress, listener
from ._scratch import Scratch, StrPath, as_paths, path_text, stand_in
from ._values import spell
from ._waiting import wait_for

# The keys that name files. The data are read before the run, and the others during it.
_DATA_KEYS = {f"data.{role}" for role in ("returns", "rcov", "factors", "riskfree", "dates",
                                          "members")}
_FILE_KEYS = {*_DATA_KEYS, "data.truth", "model.outside", "model.outside_means"}


def _assignments(values: Mapping[str, str]) -> tuple[Any, int]:
    return texts([f"{key}={value}" for key, value in values.items()])


class Session:
    """Reads the data, and warns of what is suspect in it before any long run."""

    def __init__(self, scratch: Scratch, keys: Mapping[str, Any], job: StrPath | None = None):
        self._scratch, self._job = scratch, None if job is None else path_text(job)
        self._staged: set[str] = set()
        self._values = {key: self._text(key, value) for key, value in keys.items()}
        self.settings = settings = self._create(self._values)
        self.data = wait_for(lambda _: Handle("data", "data_from_files", settings))
        understood = Handle("result", "result_from_data", self.data)
        self.understood = to_groups(understood)[""]
        self._warned = warnings_of(understood)
        for message in self._warned:
            warn(scratch.reword(message), DataWarning)

    def _text(self, key: str, value: Any) -> str:
        if key not in _FILE_KEYS or (key == "data.riskfree" and isinstance(value, Real)):
            return spell(value)
        if key == "data.dates" and isinstance(value, (list, tuple)):
            value = np.asarray(value)  # of dates: this key takes only one path
        if (paths := as_paths(value)) is not None:
            return paths
        self._staged.add(key)
        return self._scratch.stage(value, key.partition(".")[2])

    def _create(self, values: Mapping[str, str]) -> Handle:
        return Handle("settings", "settings_create_with", self._job, *_assignments(values))

    def state_assumptions(self) -> None:
        """As the program's notes: they are usually right, so they are no warnings."""
        for note in self.understood.attrs["assumptions"].splitlines():
            logging.getLogger("fmrsv").warning("note: %s", note)

    def prepare(self, command: str, threads: int | None, folder: StrPath | None) -> None:
        """Makes the settings of the run: without a job file, those that suit the data."""
        done_with = _DATA_KEYS if command == "fit" else {*_DATA_KEYS, "data.truth"}
        values = {**self._values,
                  **{key: stand_in(key.partition(".")[2]) for key in self._staged & done_with}}
        self.settings = self._create(values) if self._job else Handle(
            "settings", "settings_from_advice", self.data, command, *_assignments(values))
        if threads is not None:
            if operator.index(threads) < 1:
                raise UsageError(f"threads must be at least 1, or None for all, not {threads}")
            call("settings_set_threads", self.settings, min(int(threads), sys.maxsize))
        if folder is not None:
            path = path_text(folder)
            call("settings_set_folder", self.settings, path and os.path.abspath(path))
        self._command, self._saves = command, folder is not None

    def models(self) -> list[str]:
        job = decode(library.fmrsv_settings_text(self.settings))
        return re.findall(r"[\w-]+", re.findall(r"^models =(.*)", job, re.M)[0])

    def run(self, progress: Progress, *arguments: Any) -> dict[str, xr.Dataset]:
        """`arguments` are those of fmrsv_result_from_<command> between settings and monitor."""
        with listener(progress, self._command) as listen:
            result = wait_for(lambda monitor: Handle(
                "result", f"result_from_{self._command}", self.data, self.settings, *arguments,
                monitor), listen, self._saves)
        for message in warnings_of(result)[len(self._warned):]:
            warn(self._scratch.reword(message), RunWarning)
        groups = to_groups(result)
        root = groups[""].attrs
        root.update({name: self._scratch.rename(text) for name, text in root.items()
                     if isinstance(text, str)})
        return groups
