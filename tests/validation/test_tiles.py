"""Geweke's windows are shorter than a tile, so a scratch build with tiny tiles tests the seams."""

import re

import pytest

from planting import Bug, build_and_run, geweke_objects, run_with, scratch_copy

pytestmark = pytest.mark.long(seconds=50)

CASE = "baseline/fmrsv/q2/p2/T37/gaps"
BUGS = {
    "log|M| is that of the last tile": Bug(
        "fast/wishart.h", "self->density += more.density;", "self->density = more.density;", CASE),
    "a block runs past its tiles": Bug(
        "fast/volatility/passes.c", "while (prepared < rows.end)", "if (prepared < rows.end)",
        CASE),
}


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    folder = scratch_copy(tmp_path_factory.mktemp("tiles") / "source")
    grid = folder / "src/sampler/fast/grid.h"
    source, count = re.subn(r"TILE_ROWS = \d+", "TILE_ROWS = 3", grid.read_text())
    assert count == 1
    grid.write_text(source)
    return folder


def test_geweke_passes_across_tiles(scratch):
    run = build_and_run(scratch, "test_geweke", "baseline/*")
    print(run.stdout)
    assert run.returncode == 0 and CASE in run.stdout


@pytest.mark.parametrize("name", BUGS)
def test_geweke_catches_a_bad_seam(scratch, name):
    run = run_with(scratch, BUGS[name], "test_geweke", BUGS[name].case)
    broke_down = "engine->sweep" in run.stderr
    assert run.returncode != 0 and (geweke_objects(run) or broke_down)
