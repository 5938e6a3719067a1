"""A temporary folder for the tables of one call, and the library's messages in Python's terms."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import _tables
from ._errors import Error

StrPath = str | os.PathLike[str]


def path_text(path: StrPath) -> str:
    return os.path.expanduser(os.fsdecode(path))


def as_paths(value: Any) -> str | None:
    """One path or several as a job lists them; None if it is anything else."""
    items = value if isinstance(value, (list, tuple)) else [value]
    if items and all(isinstance(item, (str, os.PathLike)) for item in items):
        return ", ".join(map(path_text, items))
    return None


def stand_in(role: str) -> str:
    """A path for a table that has been read. Saved scores are found by the job's text, paths
    included, so a temporary name there would keep a run from resuming."""
    return f"/<memory>/{role}"


class Scratch:
    def __init__(self, folder: str) -> None:
        self.folder = folder
        self._names: dict[str, str] = {}

    def stage(self, table: Any, role: str, name: str | None = None) -> str:
        """Writes a table, and returns its path. A reader may name a series after the file."""
        name = name or role
        path = _tables.write(table, role, os.path.join(self.folder, name))
        self._names[path] = self._names[stand_in(name)] = f"<{name}>"
        return path

    def rename(self, text: str) -> str:
        """With <returns> and the like for the files that were staged."""
        for path in sorted(self._names, key=len, reverse=True):
            text = text.replace(path, self._names[path])
        return text

    def reword(self, message: str) -> str:
        """Also with keywords for the program's flags: stamp_zone= for --stamp-zone."""
        message = self.rename(message).replace("fmrsv_result_from_", "fmrsv.")
        message = re.sub(r"^job: |(?<!\S)--set ", "", message)
        return re.sub(r"(?<!\S)--([a-z][a-z-]*)(:?)",
                      lambda flag: flag[1].replace("-", "_") + (flag[2] or "="), message)


@contextmanager
def scratch() -> Iterator[Scratch]:
    with tempfile.TemporaryDirectory(prefix="fmrsv-", ignore_cleanup_errors=True) as folder:
        self = Scratch(os.path.abspath(folder))
        try:
            yield self
        except Error as error:
            raise type(error)(self.reword(str(error))) from None
