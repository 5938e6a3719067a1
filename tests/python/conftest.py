"""The package of the checkout, over the library of the build folder."""

import os
import sys

import pytest

from checkout import BUILD, ROOT, is_sanitized

PACKAGE = str(ROOT / "src/python")
sys.path.insert(0, PACKAGE)
os.environ.update(FMRSV_LIBRARY=str(BUILD / "libfmrsv.so"), PYTHONPATH=os.pathsep.join(
    [PACKAGE, *filter(None, [os.environ.get("PYTHONPATH")])]))

# Python cannot load a sanitized library, and a marker would act only after the import.
if is_sanitized():
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def program(fmrsv):
    """Here the name fmrsv is the package's."""
    return fmrsv


@pytest.fixture
def simulated():
    """3 assets, 1 factor and 200 days."""
    import fmrsv
    return fmrsv.simulate(assets=3, days=200)
