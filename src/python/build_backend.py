"""The build backend: meson-python, with the Meson that is installed for the building Python.

meson-python would take the first Meson on the PATH. Outside an activated environment that is the
system's, and Meson before 1.2.3 fails on Python 3.12 and later, which have no distutils.
"""

import os
import runpy
from typing import Any

import mesonpy


def __getattr__(hook_name: str) -> Any:
    os.environ.setdefault("MESON", __file__)
    return getattr(mesonpy, hook_name)


if __name__ == "__main__":
    runpy.run_module("mesonbuild.mesonmain", run_name="__main__")
