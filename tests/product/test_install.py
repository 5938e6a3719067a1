"""Installs with meson and with pip, removes the sources, and uses what was installed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.release


def run(*command, cwd=None, **env):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env={**os.environ, **env}, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def commit_working_tree(root, origin):
    """So that changes not yet committed are tested too."""
    def ignored(folder, names):
        return [name for name in names if Path(folder) == root
                and (name in (".git", "results") or name.startswith("build"))]

    shutil.copytree(root, origin, ignore=ignored)
    run("git", "init", cwd=origin)
    run("git", "add", "--all", cwd=origin)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid",
        "-c", "commit.gpgsign=false", "commit", "--no-verify", "-m", "test", cwd=origin)


def from_archive(origin, folder):
    run("meson", "setup", "build", "-Dtests=disabled", cwd=origin)
    run("meson", "dist", "-C", "build", "--no-tests", "--formats", "gztar", cwd=origin)
    shutil.unpack_archive(next(origin.glob("build/meson-dist/*.tar.gz")), folder)
    return next(folder.iterdir())


def from_clone(origin, folder):
    run("git", "clone", origin.as_uri(), folder)
    return folder


class Installation:
    def __init__(self, prefix, compiler, mpi):
        self.prefix, self.compiler, self.mpi = prefix, compiler, mpi
        self.program = prefix / "bin/fmrsv"
        self.library = prefix / "lib/libfmrsv.so"


# The rest of the quick tests already build with the default compiler and MPI.
@pytest.fixture(scope="module", params=[
    pytest.param((from_archive, "clang-22", False), id="archive-clang-alone"),
    pytest.param((from_clone, os.environ.get("CC", "cc"), True), id="clone-mpi",
                 marks=pytest.mark.long(seconds=20))])
def installed(request, root, tmp_path_factory):
    fetch, compiler, mpi = request.param
    if not shutil.which(compiler) or not shutil.which("git"):
        pytest.skip(f"needs git and {compiler}")
    work, prefix = tmp_path_factory.mktemp("work"), tmp_path_factory.mktemp("prefix")
    commit_working_tree(root, work / "origin")
    source = fetch(work / "origin", work / "source")
    # Unoptimised, since that compiles several times as fast.
    run("meson", "setup", "build", f"--prefix={prefix}", "--libdir=lib", "--werror",
        "--buildtype=plain", "-Dtests=disabled", f"-Dmpi={'enabled' if mpi else 'disabled'}",
        cwd=source, CC=compiler)
    run("meson", "install", "-C", "build", cwd=source)
    shutil.rmtree(work)
    return Installation(prefix, compiler, mpi)


def test_the_program_runs_without_its_sources(installed):
    run(installed.program, "simulate", "-o", "study", "--assets", 3, "--days", 40)
    launcher = ["mpirun", "--oversubscribe", "-n", 2] if installed.mpi else []
    table = run(*launcher, installed.program, "backtest", "study/job.ini",
                "--set", "mcmc.burnin=10", "--set", "mcmc.draws=20")
    assert "fmrsv-nl" in table
    assert {"backtest.h5", "summary.csv", "report.html"} <= set(os.listdir("results/job"))
    assert Path(installed.compiler).name.replace("-", " ") in run(installed.program, "--version")
    assert ("libmpi" in run("readelf", "--dynamic", installed.program)) == installed.mpi


def test_the_library_exports_its_header_and_no_more(installed):
    header = (installed.prefix / "include/fmrsv/fmrsv.h").read_text()
    exported = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", installed.library)
    assert set(exported.split()) == set(re.findall(r"\b(fmrsv_\w+)\(", header))
    linked = run("readelf", "--dynamic", installed.library)
    assert "soname: [libfmrsv.so.1]" in linked and "libmpi" not in linked


def test_the_example_compiles_and_forecasts_as_the_program_does(installed, small_study):
    # Only the installed .pc file is in sight: users need none of the dependencies' own.
    flags = run("pkg-config", "--cflags", "--libs", "fmrsv",
                PKG_CONFIG_LIBDIR=str(installed.prefix / "lib/pkgconfig")).split()
    run(installed.compiler, "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror",
        installed.prefix / "share/doc/fmrsv/example.c", *flags, "-lm", "-o", "example")
    printed = run("./example", small_study, LD_LIBRARY_PATH=":".join(
        [str(installed.library.parent), *os.environ.get("LD_LIBRARY_PATH", "").split()]))
    run(installed.program, "fit", small_study, "-o", "fit", "--set", "mcmc.chains=2",
        "--set", "model.models=fmrsv", "--set", "report.enabled=off")
    means = re.findall(r'^"?forecast_mean\[\d\]"?,([^,]+)', Path("fit/fit-fmrsv.csv").read_text(),
                       re.M)
    assert len(means) == 3
    assert [row.split()[1] for row in printed.splitlines()[1:]] == [
        f"{float(mean):.4f}" for mean in means]


def test_the_rest_is_installed(installed):
    share = installed.prefix / "share"
    for path in ["man/man1/fmrsv.1", "bash-completion/completions/fmrsv", "fmrsv/jobs/demo.ini",
                 "fmrsv/slurm/array.sbatch", "doc/fmrsv/tutorial.md"]:
        assert (share / path).is_file()
    assert "Usage" in run(share / "fmrsv/slurm/submit", "--help")


# Neither the checkout's package nor its library is in sight.
UNAIDED = {"PYTHONPATH": "", "FMRSV_LIBRARY": ""}


def pip(python, *words):
    run(python, "-m", "pip", *words, "--no-index", "--no-build-isolation", "--no-cache-dir",
        "--disable-pip-version-check", **UNAIDED)


def through_a_wheel(python, origin):
    """Unoptimised, as above."""
    pip(python, "wheel", "--no-deps", "-w", origin / "dist", f"git+{origin.as_uri()}",
        "--config-settings=setup-args=-Doptimization=0")
    pip(python, "install", *origin.glob("dist/*.whl"))


def from_a_git_url(python, origin):
    pip(python, "install", f"git+{origin.as_uri()}")


def through_an_sdist(python, origin):
    run(python, "-c", "import mesonpy; mesonpy.build_sdist('..')", cwd=origin)
    pip(python, "install", *origin.parent.glob("fmrsv-*.tar.gz"))


@pytest.fixture(scope="module", params=[
    through_a_wheel, pytest.param(from_a_git_url, marks=pytest.mark.long(seconds=50)),
    pytest.param(through_an_sdist, marks=pytest.mark.long(seconds=50))])
def venv(request, root, tmp_path_factory):
    """Its Python, and whether it is optimised. The system's packages stand in for an index."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    work, folder = tmp_path_factory.mktemp("work"), tmp_path_factory.mktemp("venv")
    commit_working_tree(root, work / "origin")
    run(sys.executable, "-m", "venv", "--system-site-packages", folder)
    request.param(folder / "bin/python", work / "origin")
    shutil.rmtree(work)
    return folder / "bin/python", request.param is not through_a_wheel


def test_the_package_runs_without_its_sources_or_mpi(venv, fmrsv, small_study):
    python, optimised = venv
    mapped = run(python, "-c", f"""if True:
        import fmrsv
        forecast = fmrsv.forecast(job={str(small_study)!r}, model="combined")
        forecast.covariance.to_csv("covariance.csv")
        assert "<svg" in fmrsv.report(forecast).html
        assert fmrsv.Covariance().fit(fmrsv.simulate(3, 100)).covariance_.shape == (3, 3)
        print(open("/proc/self/maps").read())""", **UNAIDED)
    library, = set(re.findall(r"/\S*libfmrsv\S*", mapped))
    assert python.parents[1] in Path(library).parents and "libmpi" not in mapped
    fmrsv("forecast", small_study, "-o", "out", "--set=model.models=combined")
    ours, theirs = (pd.read_csv(path, index_col=0, float_precision="round_trip")
                    for path in ("covariance.csv", "out/forecast/combined/covariance.csv"))
    if optimised:
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6)


def test_the_package_has_its_files_and_no_others(venv, fmrsv, root):
    version, *files = run(venv[0], "-c", """if True:
        import importlib.metadata as about
        print(about.version("fmrsv"), *about.files("fmrsv"))""", **UNAIDED).split()
    assert f"fmrsv {version}" in fmrsv("--version").stdout
    own = {f"fmrsv/{path.name}" for path in (root / "src/python/fmrsv").glob("*.*")}
    assert {name for name in files if ".dist-info/" not in name and "__pycache__" not in name} == {
        *own, "fmrsv/libfmrsv.so", "fmrsv/py.typed"}
