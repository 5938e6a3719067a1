"""CI fails on a skipped test that it should have been able to run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.release

SKIPPING = """
import pytest

@pytest.mark.parametrize("why", ["needs groff", "this CPU lacks avx512", "no real data"])
def test_in_the_body(why):
    pytest.skip(why)

@pytest.mark.skipif(True, reason="needs pdflatex")
def test_by_a_mark():
    pass
"""


@pytest.mark.parametrize("flags, has_data, outcome", [
    ([], True, "4 skipped"),
    (["--no-skips"], False, "1 failed, 2 skipped, 1 error"),
    (["--no-skips"], True, "2 failed, 1 skipped, 1 error"),
])
def test_only_what_cannot_be_installed_excuses_a_skip(root, flags, has_data, outcome):
    for name in ["conftest.py", "checkout.py"]:
        shutil.copy(root / "tests" / name, ".")
    Path("test_skipping.py").write_text(SKIPPING)
    if has_data:
        Path("data").mkdir()
    done = subprocess.run([sys.executable, "-m", "pytest", "-q", *flags], capture_output=True,
                          text=True, env={**os.environ, "FMRSV_TEST_DATA": os.getcwd(),
                                          "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"})
    assert done.stdout.splitlines()[-1].startswith(outcome + " in")
