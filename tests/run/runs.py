"""What the tests of running share: a study that lasts long enough to interrupt, and ways to look
at a run from outside."""

import os
import re
import struct
import time
from contextlib import contextmanager
from pathlib import Path

import h5py
import pytest

TABLE_BYTES = 1000
CHAINS = 24  # of the longer study


def settings(**values):
    """settings(mcmc__seed=2) is ["--set", "mcmc.seed=2"]."""
    return [word for key, value in values.items()
            for word in ("--set", f"{key.replace('__', '.')}={value}")]


PLAIN = settings(report__enabled="off")
LONGER = PLAIN + settings(backtest__forecasts=8, mcmc__draws=500)
ENDLESS = PLAIN + settings(mcmc__burnin=10**9)


def results(folder, name="backtest.h5"):
    """The bytes of every array in a result file."""
    arrays = {}

    def add(path, item):
        if isinstance(item, h5py.Dataset):
            arrays[path] = list(item[()]) if item.dtype.kind == "O" else item[()].tobytes()

    with h5py.File(Path(folder) / name) as file:
        file.visititems(add)
    assert arrays
    return arrays


def mpich_program(build):
    path = build / "tests/run/fmrsv-mpich"
    if not path.exists():
        pytest.skip("MPICH is not installed")
    return path


def bundles(folder):
    return sorted(Path(folder).glob("chains/*.chains"))


def entries(bundle):
    """The key, offset and size of each record, read as in docs/dev/saved-formats.md."""
    table = bundle.read_bytes()[:TABLE_BYTES]
    magic, version, count = struct.unpack_from("<8sQQ", table)
    assert (magic, version) == (b"FMRSVBDL", 2)
    return [struct.unpack_from("<16s16xQQ", table, 24 + 48 * i) for i in range(count)]


def saved(folder):
    """The keys of the chains on disk, while a run may be replacing the files."""
    while True:
        try:
            return {key for bundle in bundles(folder) for key, _, _ in entries(bundle)}
        except FileNotFoundError:
            continue


def reused(run):
    found = re.search(r"Reused (\d+) of", run.stderr)
    return int(found[1]) if found else 0


def errors(run):
    return [line for line in run.stderr.splitlines() if line.startswith("error:")]


def wait_for(condition, what, seconds=300, pause=0.005):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def read_until(process, text):
    """Reads a running program's stderr up to a line that holds `text`."""
    lines = []
    for line in process.stderr:
        lines.append(line)
        if text in line:
            return
    raise AssertionError(f"{text!r} never came:\n{''.join(lines)}")


def ranks_of(launcher):
    """The process id of each rank that our mpirun has started so far, by rank."""
    found = {}
    for child in Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split():
        try:
            rank = re.search(rb"OMPI_COMM_WORLD_RANK=(\d+)",
                             Path(f"/proc/{child}/environ").read_bytes())
        except OSError:
            continue
        if rank:
            found[int(rank[1])] = int(child)
    return found


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@contextmanager
def running(fmrsv, *arguments, **options):
    """Starts the program, and ends it if the test does not. OpenMPI's files go where the test
    runs, since a killed job leaves them behind."""
    here = {"TMPDIR": os.getcwd(), "OMPI_MCA_btl_vader_backing_directory": os.getcwd()}
    with fmrsv.start(*arguments, env=here, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def rewrite_rows(path, change):
    """Replaces the numbers of each row of a CSV file with change(row, numbers)."""
    head, *rows = path.read_text().splitlines()
    for index, row in enumerate(rows):
        date, *cells = row.split(",")
        rows[index] = ",".join([date, *map(repr, change(index, [float(c) for c in cells]))])
    path.write_text("\n".join([head, *rows]) + "\n")


def dates(job):
    return [row.split(",")[0] for row in (job.parent / "returns.csv").read_text().splitlines()[1:]]
