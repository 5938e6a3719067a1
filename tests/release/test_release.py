"""The two promises of CONTRIBUTING.md: what users stored with a release still opens, and a program
that follows the manual keeps working.

1.0.0/ holds a simulated study, what that release made of it, and a C program with the header that
it was written against. tests/store has a file of each format version, and tests/product runs the
manual's guides."""

import copy
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from snapshots import FIRST_RELEASE, INSTRUCTION_SETS, MODELS, PINNED, pinned_chain

JOB = FIRST_RELEASE / "job.ini"

# Processors differ in the last bits of OpenBLAS. The simplex of dcc can end a step away.
CHAIN_TOLERANCE, SCORE_TOLERANCE, DCC_TOLERANCE = 1e-7, 1e-6, 1e-2


@pytest.fixture
def folder():
    return Path(shutil.copytree(FIRST_RELEASE / "results", "out"))


def assert_scores_are_the_released_ones(folder):
    """But for the sampled models' log score, which now integrates the variances out."""
    old, new = (xr.load_dataset(path / "backtest.h5")
                for path in (FIRST_RELEASE / "results", folder))
    assert list(new.model.values) == list(old.model.values)
    exact = [name for name in old.model.values if name != "dcc"]
    old_exact, new_exact = (each.sel(model=exact, model2=exact).drop_sel(loss="log-score")
                            for each in (old, new))
    for name in set(old.data_vars) - {"log_density"}:
        np.testing.assert_allclose(new_exact[name], old_exact[name], rtol=SCORE_TOLERANCE,
                                   atol=1e-9, err_msg=name)
    np.testing.assert_allclose(new.forecast_cov, old.forecast_cov, rtol=DCC_TOLERANCE)
    others = [name for name in exact if name not in MODELS]
    np.testing.assert_allclose(*(each.log_density.sel(model=others) for each in (new, old)),
                               rtol=SCORE_TOLERANCE)
    gaps = (new.mean_loss - old.mean_loss) / np.hypot(new.mean_loss_mcse, old.mean_loss_mcse)
    assert abs(gaps.sel(loss="log-score").drop_sel(model=[*others, "dcc"])).max() < 3


def test_its_chains_are_found_and_scored_by_gather(fmrsv, folder):
    assert "saved 6 of these, which gather" in fmrsv("status", JOB, "-o", folder, status=1).stdout
    (folder / "backtest.h5").unlink()
    fmrsv("gather", JOB, "-o", folder)
    assert_scores_are_the_released_ones(folder)


def test_a_later_sampler_scores_its_chains_says_so_and_keeps_them(fmrsv, build, folder):
    later = copy.copy(fmrsv)
    later.path = build / "tests/release/fmrsv-next-sampler"
    job = [JOB, "-o", folder]
    assert "saved 6 of these, which gather would use" in later("status", *job, status=1).stdout
    said = "6 of 6 chains came from an earlier version of the sampler"
    assert said in later("gather", *job).stderr
    assert said in xr.load_dataset(folder / "backtest.h5").warnings
    assert_scores_are_the_released_ones(folder)

    shard = later("backtest", *job, "--shard", "0/2").stderr
    assert "Running 3 chains" in shard and "Kept 3 chains of an earlier version" in shard
    assert "3 of 6 chains came from an earlier version" in later("gather", *job).stderr
    assert "earlier version" not in later("backtest", *job).stderr.partition("Ran and saved")[2]
    assert "6 chains: 6 done" in later("status", *job).stdout
    for path in (FIRST_RELEASE / "results/chains").glob("*.chains"):
        assert (folder / "chains" / path.name).read_bytes() == path.read_bytes()


def test_two_builds_do_not_mix_under_mpirun(fmrsv, build):
    words = ["backtest", JOB, "-o", "out"]
    run = fmrsv(*words, ":", "-n", 1, build / "tests/release/fmrsv-next-sampler", *words, ranks=1,
                status=2)
    assert "use one build on every host" in run.stderr


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0", "1.1.1"])
def test_a_released_fit_is_reused(fmrsv, release):
    """Their samplers, versions 1, 3 and 4, each saved a chain in a layout of its own."""
    released = FIRST_RELEASE.parent / release / "results"
    folder = Path(shutil.copytree(released, "out"))
    run = fmrsv("fit", JOB, "-o", folder, "--set=model.models=fmsv", "--set=mcmc.chains=2")
    assert "Reused 2 of 2" in run.stderr
    old, new = (pd.read_csv(path / "fit-fmsv.csv", index_col=0) for path in (released, folder))
    pd.testing.assert_frame_equal(new, old, rtol=SCORE_TOLERANCE)


def test_its_results_still_report(fmrsv, folder):
    fmrsv("report", folder / "backtest.h5")
    np.testing.assert_allclose(pd.read_csv(folder / "tables/backtest-totals.csv", index_col=0),
                               xr.load_dataset(folder / "backtest.h5").total_realized_variance,
                               rtol=1e-12)


@pytest.mark.release
def test_a_program_compiled_against_its_header_runs(build):
    subprocess.run([os.environ.get("CC", "cc"), "-std=c99", f"-I{FIRST_RELEASE / 'include'}",
                    FIRST_RELEASE / "program.c", build / "libfmrsv.so.1", f"-Wl,-rpath,{build}",
                    "-o", "program"], check=True)
    printed = subprocess.check_output(["./program", JOB, "backtest.h5"], text=True)
    assert printed.splitlines() == [
        "6 estimates", "396 weights; axis 4 is asset, with 3 labels from A1",
        "fmrsv: the chains of 2 of 2 da", "variances are positive"]
    old, new = (xr.load_dataset(path / "backtest.h5").sel(model="har")
                for path in (FIRST_RELEASE / "results", Path()))
    np.testing.assert_allclose(new.weights, old.weights, rtol=SCORE_TOLERANCE)


# A difference in rounding can grow tenfold in 150 sweeps, until two chains part. The sanitizers'
# build fuses no multiply and add, so only its baseline kernels round as the release's do.
@pytest.mark.parametrize("instruction_set", [
    pytest.param(name, marks=() if name == "baseline" else pytest.mark.release)
    for name in INSTRUCTION_SETS])
@pytest.mark.parametrize("model", MODELS)
def test_a_key_still_stands_for_the_same_chain(fmrsv, tmp_path, model, instruction_set):
    """If this fails, saved chains would be reused in place of different ones. Raise the sampler's
    version, and then write pinned-chains.json again with snapshots.py."""
    best = fmrsv("--version").stdout.partition("instruction set")[2].split()[0]
    if INSTRUCTION_SETS.index(instruction_set) > INSTRUCTION_SETS.index(best):
        pytest.skip(f"this processor lacks {instruction_set}")
    pins = json.loads((FIRST_RELEASE.parent / "pinned-chains.json").read_text())
    pinned = pins[f"{model} {instruction_set}"]
    chain = pinned_chain(fmrsv.path, tmp_path, model, instruction_set)
    assert chain["key"] == pinned["key"]
    for name in PINNED:
        np.testing.assert_allclose(chain[name], pinned[name], rtol=CHAIN_TOLERANCE,
                                   atol=CHAIN_TOLERANCE, err_msg=name)
