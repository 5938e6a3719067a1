"""Fixtures of the end-to-end tests."""

import math
import os
import pty
import re
import shutil
import subprocess
import termios

import pytest

from checkout import BUILD, ROOT

SHARED = (ROOT / os.environ.get("FMRSV_TEST_DATA", "../shared")).resolve()
SLICE_SECONDS, DEFAULT_LONG_SECONDS = 300, 10

os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    # Shared memory alone: it starts faster, and keeps the ranks off the network.
    OMPI_MCA_pml="ob1",
    OMPI_MCA_btl="self,vader",
    TSAN_OPTIONS="halt_on_error=1:exitcode=99",
    UBSAN_OPTIONS="halt_on_error=1:print_stacktrace=1:exitcode=99",
)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests marked long")
    parser.addoption("--long-slice", metavar="COMMIT",
                     help="run only the slice of the long tests that this commit hash selects")
    parser.addoption("--no-skips", action="store_true",
                     help="fail a test that is skipped for lack of something that can be installed")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    strict = item.config.getoption("--no-skips") and not hasattr(report, "wasxfail")
    if strict and report.skipped and not is_excused(report.longrepr[2]):
        report.outcome = "failed"
        report.longrepr = f"This test should have been able to run. {report.longrepr[2]}"


def is_excused(reason):
    """No Debian package gives another processor, a privilege, market data, ArviZ or micromamba."""
    if "no real data" in reason:
        return not (SHARED / "data").is_dir()
    return re.search(r"this (CPU|processor) (lacks|has)|needs root|cannot be (made|mounted) here"
                     r"|needs (ArviZ|micromamba)", reason)


def split_into_slices(items):
    """Consecutive long tests, which often share a build, of about SLICE_SECONDS in all."""
    slices, total_seconds = [], math.inf
    for item in items:
        seconds = item.get_closest_marker("long").kwargs.get("seconds", DEFAULT_LONG_SECONDS)
        if total_seconds + seconds > SLICE_SECONDS:
            slices.append([])
            total_seconds = 0
        slices[-1].append(item)
        total_seconds += seconds
    return slices


def pytest_collection_modifyitems(config, items):
    commit = config.getoption("--long-slice")
    long_items = [item for item in items if item.get_closest_marker("long")]
    if commit:
        slices = split_into_slices(sorted(long_items, key=lambda item: item.path))
        selected = slices[int(commit[:7], 16) % len(slices)]
    elif config.getoption("--long"):
        return
    else:
        selected = [item for item in items if item not in long_items]
    config.hook.pytest_deselected(items=list(set(items) - set(selected)))
    items[:] = selected


class Program:
    """Runs the built program: fmrsv("backtest", job, "-o", folder, ranks=2, status=0)."""

    path = BUILD / "fmrsv"

    def command(self, *arguments, ranks=None):
        """The words of the command line, under mpirun if `ranks` is given."""
        launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", ranks] if ranks else []
        return [str(word) for word in [*launcher, self.path, *arguments]]

    def start(self, *arguments, ranks=None, env=None, **options):
        """Starts it and returns the Popen, with text pipes unless `options` say otherwise."""
        # OpenMPI leaks, so leaks are looked for only where it is not started.
        sanitizer = f"exitcode=99:allocator_may_return_null=1:detect_leaks={0 if ranks else 1}"
        environment = {**os.environ, "ASAN_OPTIONS": sanitizer, **(env or {})}
        pipes = dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        return subprocess.Popen(self.command(*arguments, ranks=ranks), env=environment, text=True,
                                errors="replace", **{**pipes, **options})

    def on_terminal(self, *arguments, stream, columns=80):
        """Runs it with one stream on a terminal. Returns its status and what it showed."""
        ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (24, columns))
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: theirs}
        shown = b""
        with self.start(*arguments, env={"TERM": "xterm"}, **streams) as process:
            os.close(theirs)
            with pytest.raises(OSError):  # how a terminal ends
                while True:
                    shown += os.read(ours, 4096)
        os.close(ours)
        return process.returncode, shown.decode()

    def __call__(self, *arguments, status=0, timeout=600, **options):
        """Runs it to its end, and asserts the exit status unless `status` is None."""
        with self.start(*arguments, **options) as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            except subprocess.TimeoutExpired:
                process.terminate()  # lets mpirun end its ranks
                try:
                    process.communicate(timeout=10)
                finally:
                    process.kill()
                raise
        assert status in (None, process.returncode), f"{process.args}\n{stdout}\n{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Every test runs in its own tmp_path, so a default results/ folder is fresh too."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    """The top of the checkout."""
    return ROOT


@pytest.fixture(scope="session")
def build():
    """The build folder."""
    return BUILD


@pytest.fixture(scope="session")
def fmrsv():
    assert Program.path.exists(), f"{Program.path} is missing: ./run build"
    return Program()


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/. Skips the test where it is absent."""
    if not (SHARED / "data").is_dir():
        pytest.skip("no real data: set FMRSV_TEST_DATA")
    return SHARED


@pytest.fixture(scope="session")
def small_study(fmrsv, tmp_path_factory):
    """The path of a job: 3 assets, 1 factor, 160 days, 4 forecasts, short chains. Read only."""
    folder = tmp_path_factory.mktemp("small")
    fmrsv("simulate", "-o", folder, "--assets", 3, "--days", 160)
    job = folder / "job.ini"
    head = job.read_text().partition("[backtest]")[0]
    job.write_text(f"{head}[mcmc]\nburnin = 50\ndraws = 100\n\n"
                   "[backtest]\nwindow = 150\nforecasts = 4\n")
    return job


@pytest.fixture
def study(small_study, tmp_path):
    """A copy of the small study that the test may change."""
    return shutil.copytree(small_study.parent, tmp_path / "study") / "job.ini"
