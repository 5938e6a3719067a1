"""Builds against conda-forge's latest libraries, MPI and Python, and uses the result."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from checkout import ROOT, copy_checkout

sys.path.insert(0, str(ROOT / "tests/run"))
from runs import ENDLESS, LONGER, results, reused, saved, settings, wait_for  # noqa: E402

pytestmark = [pytest.mark.long(seconds=30),
              pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba")]

# libmatio is left out, because it would hold HDF5 at version 1.
PACKAGES = ["meson", "ninja", "pkg-config", "openmpi>=5", "hdf5>=2", "gsl", "openblas", "zlib",
            "libarchive", "glib", "icu", "libzip", "expat", "python>=3.14", "pip", "meson-python",
            "numpy", "pandas>=3", "xarray", "scikit-learn", "arviz", "pytest", "h5py", "h5netcdf"]
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", 3]


def run_checked(*command, **options):
    process = subprocess.run(list(map(str, command)), stdin=subprocess.DEVNULL, text=True,
                             capture_output=True, timeout=1200, **options)
    assert process.returncode == 0, f"{command}\n{process.stdout}\n{process.stderr}"
    return process


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("conda") / "prefix"
    run_checked("micromamba", "create", "--yes", "--prefix", prefix, "--override-channels",
                "--channel", "conda-forge", *PACKAGES)
    # conda-forge lacks inih, libcsv and Random123, so these three are the system's.
    (prefix / "lib/pkgconfig/inih.pc").write_text(
        "Name: inih\nDescription: INI parser\nVersion: 0\nLibs: -linih\n")
    yield prefix
    shutil.rmtree(prefix)


@pytest.fixture(scope="module")
def environment(prefix):
    """The variables of a shell in which the prefix is activated."""
    return {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "OMPI_MCA_btl": "self,sm"}


@pytest.fixture(scope="module")
def checkout(environment, tmp_path_factory):
    checkout = copy_checkout(tmp_path_factory.mktemp("current") / "checkout")
    run_checked("./run", "build", "--werror", "-Doptimization=1", "-Dtests=disabled",
                "-Dmatlab=disabled", cwd=checkout, env={**environment, "FMRSV_NO_APT": "1"})
    return checkout


@pytest.fixture(scope="module")
def program(checkout):
    return checkout / "build/fmrsv"


@contextmanager
def start_ranks(environment, *command):
    with subprocess.Popen(list(map(str, [*MPIRUN, *command])), env=environment,
                          stdin=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_an_mpi_backtest_gives_the_system_builds_numbers(fmrsv, program, environment, small_study):
    assert "Open MPI 4" not in run_checked(program, "--version").stdout
    job = ["backtest", small_study, *settings(model__models="fmrsv,har,dynamic",
                                              mcmc__instruction_set="baseline")]
    assert "on 3 ranks" in run_checked(*MPIRUN, program, *job, "-o", "new", env=environment).stderr
    fmrsv(*job, "-o", "system")
    actual, expected = (xr.load_dataset(f"{name}/backtest.h5") for name in ("new", "system"))
    for name in "forecast_cov", "weights", "total_realized_variance":
        np.testing.assert_allclose(actual[name], expected[name], rtol=1e-6, atol=1e-9)


def test_the_demo_starts_more_ranks_than_cores(checkout, environment, tmp_path):
    (tmp_path / "nproc").write_text(f"#!/bin/sh\necho {os.cpu_count() + 1}\n")
    (tmp_path / "nproc").chmod(0o755)
    variables = {**environment, "PATH": f"{tmp_path}:{environment['PATH']}"}
    run = run_checked("./run", "demo", *settings(backtest__forecasts=2, mcmc__draws=100),
                      cwd=checkout, env=variables)
    assert f"on {os.cpu_count() + 1} ranks" in run.stderr


def test_a_signal_loses_no_finished_chain(program, environment, small_study):
    job = [program, "backtest", small_study, *LONGER, *settings(mcmc__draws=1500)]
    for number in signal.SIGTERM, signal.SIGINT:
        earlier_keys = saved("out")
        with start_ranks(environment, *job, "-o", "out") as process:
            wait_for(lambda: saved("out") > earlier_keys, "a finished chain")
            finished_keys = saved("out")
            process.send_signal(number)
            assert process.wait(60) != 0
        assert saved("out") >= finished_keys
    assert reused(run_checked(*job, "-o", "out")) >= len(finished_keys)
    run_checked(*job, "-o", "whole")
    assert results("out") == results("whole")


def test_a_signal_during_large_writes_loses_no_earlier_checkpoint(program, environment):
    run_checked(program, "simulate", "-o", "data", "--assets", 60, "--days", 4000)
    job = [program, "backtest", "data/job.ini", "-o", "out", *ENDLESS, *settings(
        model__models="fmsv", backtest__forecasts=3, mcmc__checkpoint_seconds=0.01)]
    with start_ranks(environment, *job) as process:
        wait_for(lambda: len(list(Path("out").glob("chains/*.state"))) == 3, "three checkpoints")
        process.terminate()
        process.wait(60)
    with subprocess.Popen(list(map(str, [*job, "--threads", 3])), text=True,
                          stderr=subprocess.PIPE) as process:
        inodes = {path: path.stat().st_ino for path in Path("out").glob("chains/*.state")}
        try:
            wait_for(lambda: any(path.stat().st_ino != inode for path, inode in inodes.items()),
                     "a new checkpoint")
        finally:
            process.terminate()
        assert "Resumed 3 chains from a checkpoint" in process.stderr.read()


def test_the_python_tests_pass(prefix, checkout, environment):
    variables = {name: value for name, value in environment.items() if "PYTEST" not in name}
    run = run_checked(prefix / "bin/python", "-m", "pytest", "-q", "--long", "tests/python",
                      cwd=checkout, env={**variables, "FMRSV_BUILD": "build", "PYTHONPATH": ""})
    assert "ArviZ" not in run.stdout


def test_pip_builds_with_its_own_meson_outside_the_environment(prefix):
    """The PATH has only the system's Meson, which needs distutils. setuptools would supply it."""
    variables = {**os.environ, "PYTHONPATH": "", "FMRSV_LIBRARY": "",
                 "SETUPTOOLS_USE_DISTUTILS": "stdlib"}
    python = prefix / "bin/python"
    run_checked(python, "-m", "pip", "install", "--no-build-isolation", "--no-index", "--no-deps",
                "--target", "installed", "--config-settings=setup-args=-Doptimization=0",
                copy_checkout(Path("source").resolve()), env=variables)
    code = "import fmrsv; print(fmrsv.forecast(fmrsv.simulate(3, 200)).covariance.shape)"
    assert run_checked(python, "-c", code, cwd="installed", env=variables).stdout == "(3, 3)\n"
