"""The ./run script."""

import os
import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.release


@pytest.fixture
def run(root, tmp_path):
    """Runs a copy of the script, in a checkout that has nothing to compile."""
    for folder in (".ci", "jobs"):
        shutil.copytree(root / folder, tmp_path / folder)
    shutil.copy(root / "run", tmp_path)
    plain = {name: value for name, value in os.environ.items() if "RUN_AS_ROOT" not in name}
    return lambda *words, **env: subprocess.run(
        ["./run", *words], env={**plain, "FMRSV_NO_APT": "1", **env}, stdin=subprocess.DEVNULL,
        capture_output=True, text=True)


def test_missing_packages_are_named(run):
    done = run("build", PKG_CONFIG_LIBDIR="/nowhere", PKG_CONFIG_PATH="")
    assert done.returncode == 1 and "module" in done.stderr
    named = re.search(r"apt-get install (.*)", done.stderr)[1].split()
    assert {"libgsl-dev", "libinih-dev"} <= set(named)
    assert not {"libcmocka-dev", "meson"} & set(named)


def test_nothing_that_the_build_found_is_called_missing(root):
    script = "source .ci/packages.sh; missing_packages packages_to_build packages_for_mpi"
    assert subprocess.check_output(["bash", "-c", script], cwd=root, text=True) == ""


def test_an_unknown_task_shows_the_usage(run):
    done = run("biuld")
    assert done.returncode == 2 and "Usage" in done.stderr


def test_each_demo_is_fresh_and_says_that_it_is_simulated(run, fmrsv, tmp_path):
    (tmp_path / "build").mkdir()
    (tmp_path / "build/build.ninja").touch()
    (tmp_path / "build/fmrsv").symlink_to(fmrsv.path)
    for _ in range(2):
        done = run("demo", "--set", "backtest.forecasts=1", "--set", "mcmc.burnin=10",
                   "--set", "mcmc.draws=20")
        assert done.returncode == 0, done.stderr
        assert "simulated" in done.stderr and "Running 3 chains" in done.stderr
        assert "combined" in done.stdout
    assert len(list(tmp_path.glob("results/demo-*/report.html"))) == 2
