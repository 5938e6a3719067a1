"""Everything public has a docstring, and its examples run."""

import doctest
import importlib
import pkgutil

import pytest

import fmrsv

pytestmark = [pytest.mark.release, pytest.mark.filterwarnings("ignore::fmrsv.RunWarning")]


def test_the_examples_run():
    modules = [fmrsv, *(importlib.import_module(f"fmrsv.{each.name}")
                        for each in pkgutil.iter_modules(fmrsv.__path__))]
    outcomes = [doctest.testmod(module, extraglobs={"fmrsv": fmrsv}) for module in modules]
    assert sum(each.failed for each in outcomes) == 0
    assert sum(each.attempted for each in outcomes) > 30


def test_every_function_has_an_example():
    for name in *fmrsv.__all__, "open":
        assert (">>>" if name.islower() else ".") in getattr(fmrsv, name).__doc__, name
