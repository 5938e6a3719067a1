"""Each run of CI takes a slice of the long tests, chosen by the commit."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.release

SUITE = """
import pytest

def test_quick():
    pass

@pytest.mark.parametrize("index", [pytest.param(index, marks=pytest.mark.long(seconds=seconds))
                                   for index, seconds in enumerate([200, 100, 400, 150, 150])])
def test_long(index):
    pass
"""


def collect_slice(commit):
    output = subprocess.check_output(
        [sys.executable, "-m", "pytest", "-q", "--collect-only", f"--long-slice={commit}"],
        text=True, env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"})
    return re.findall(r"::test_(\S+)", output)


def test_the_slices_partition_the_long_tests_by_duration(root):
    for name in ["conftest.py", "checkout.py", "pytest.ini"]:
        shutil.copy(root / "tests" / name, ".")
    Path("test_suite.py").write_text(SUITE)
    assert [collect_slice(f"{number:07x}") for number in range(3)] == [
        ["long[0]", "long[1]"], ["long[2]"], ["long[3]", "long[4]"]]
    assert collect_slice("0000004" + "f" * 33) == ["long[2]"]
