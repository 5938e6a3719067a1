"""Where the checkout and its build are. FMRSV_BUILD names the build folder (default: build)."""

import json
import os
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = (ROOT / os.environ.get("FMRSV_BUILD", "build")).resolve()


def is_sanitized():
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    return any(each["name"] == "b_sanitize" and each["value"] not in ("none", [])
               for each in options)


def copy_checkout(folder):
    """Without its history, builds and results."""
    unwanted = shutil.ignore_patterns(".git", ".hypothesis", "build", "build-*", "results")
    shutil.copytree(ROOT, folder,
                    ignore=lambda path, names: unwanted(path, names) if Path(path) == ROOT else [])
    return folder
