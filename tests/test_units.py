"""Runs the C unit tests that meson lists, so that one command runs and counts every test."""

import json
import os
import subprocess

import pytest

from checkout import BUILD

LISTING = BUILD / "meson-info" / "intro-tests.json"
UNITS = json.loads(LISTING.read_text()) if LISTING.exists() else []
# Long simulations, whose code other tests take through the sanitizers.
SIMULATIONS = ["compare", "acceptance", "horizon", "geweke", "long_chains"]
MARKS = {"api": pytest.mark.threads, **dict.fromkeys(SIMULATIONS, pytest.mark.release)}


def test_the_unit_tests_are_built():
    assert UNITS, "run ./run test"


@pytest.mark.parametrize("unit", [
    pytest.param(unit, id=unit["name"], marks=MARKS.get(unit["name"], ())) for unit in UNITS])
def test_unit(unit):
    environment = {**os.environ, "ASAN_OPTIONS": "allocator_may_return_null=1", **unit["env"]}
    done = subprocess.run(unit["cmd"], cwd=unit["workdir"] or BUILD, env=environment, text=True,
                          errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode == 77:
        pytest.skip(done.stdout.strip())
    assert done.returncode == 0, done.stdout
    if "[  SKIPPED ]" in done.stdout:
        pytest.skip("some cases found no real data: set FMRSV_TEST_DATA")
