"""Damaged files, a full disk, two jobs in one folder, and chains that fail."""

import os
import resource
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

from runs import (CHAINS, LONGER, PLAIN, TABLE_BYTES, bundles, dates, entries, errors, results,
                  reused, rewrite_rows, running, saved, settings)

pytest_plugins = "finished_runs"


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


@pytest.mark.parametrize("damage, lost", [
    (lambda data, ends: data[:-1], 1),
    (lambda data, ends: data[:ends[6] + 5], 5),
    (lambda data, ends: b"", 12),
    (lambda data, ends: flip(data, ends[3] - 100), 1),
    (lambda data, ends: flip(data, 24), 1),
    (lambda data, ends: bytes(TABLE_BYTES) + data[TABLE_BYTES:], 12),
], ids=["last-byte", "cut", "empty", "bit-of-record", "bit-of-key", "no-table"])
def test_damage_is_found_and_only_what_it_touched_is_run_again(fmrsv, small_study, finished, damage,
                                                               lost):
    job = [small_study, "-o", shutil.copytree(finished, "out"), *PLAIN]
    bundle, = bundles("out")
    ends = [offset + size for _, offset, size in entries(bundle)]
    bundle.write_bytes(damage(bundle.read_bytes(), ends))
    assert f"{lost} left" in fmrsv("status", *job, status=1).stdout
    run = fmrsv("backtest", *job)
    assert reused(run) == 12 - lost and run.stderr.count(f"{bundle} is damaged") == 1
    assert Path("out/backtest.h5").read_bytes() == (finished / "backtest.h5").read_bytes()
    assert fmrsv("status", *job).stderr == ""


@pytest.mark.release
def test_jobs_and_shards_can_share_a_folder(fmrsv, small_study, uninterrupted):
    job = ["backtest", small_study, "-o", "out", *LONGER]
    with running(fmrsv, *job) as one, running(fmrsv, *job, ranks=2) as two, \
            running(fmrsv, *job, "--shard", "1/2") as shard:
        for process in one, two, shard:
            _, said = process.communicate(timeout=600)
            assert process.returncode == 0 and "damaged" not in said, said
    assert results("out") == uninterrupted
    assert len(saved("out")) == CHAINS and not list(Path("out").rglob("*.tmp"))


def test_a_reader_of_the_results_does_not_break_the_next_run(fmrsv, small_study, finished):
    shutil.copytree(finished, "out")
    with h5py.File("out/backtest.h5") as reader:
        fmrsv("backtest", small_study, "-o", "out", *PLAIN, *settings(backtest__forecasts=3))
        assert reader["forecast_cov"][()].tobytes() == results(finished)["forecast_cov"]
    assert results("out")["date"] == results(finished)["date"][4:]


def test_only_abandoned_temporary_files_are_removed(fmrsv, small_study, finished):
    shutil.copytree(finished, "out")
    old, recent, users = (Path("out", name) for name in (
        "chains/a.chains.0123456789abcdef.tmp", "backtest.h5.0123456789abcdef.tmp", "notes.tmp"))
    for path in old, recent, users:
        path.touch()
    for path in old, users:
        os.utime(path, (0, 0))
    fmrsv("gather", small_study, "-o", "out", *PLAIN)
    assert (old.exists(), recent.exists(), users.exists()) == (False, True, True)


def on_a_small_disk(command):
    """Runs with 64 KB mounted on disk/, for this command alone, and copies what it left to out/."""
    Path("disk").mkdir()
    mount = "mount -t tmpfs -o size=64k none disk"
    unshare = ["unshare", "--mount", *["--map-root-user"] * (os.geteuid() != 0), "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*unshare, mount]).returncode:
        pytest.skip("a private file system cannot be mounted here")
    script = f'{mount} && "$@"; status=$?; cp -r disk out; exit $status'
    return subprocess.run([*unshare, script, "sh", *command], capture_output=True, text=True,
                          timeout=600, env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"})


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_full_disk_stops_the_run_and_keeps_what_was_saved(fmrsv, small_study, finished, ranks):
    run = on_a_small_disk(fmrsv.command("backtest", small_study, "-o", "disk", *PLAIN, ranks=ranks))
    assert run.returncode == 1 and len(errors(run)) == 1, run.stderr
    assert "No space left on device" in errors(run)[0] and "Ran and saved" not in run.stderr
    assert not list(Path("out").rglob("*.tmp"))
    assert 0 < reused(fmrsv("backtest", small_study, "-o", "out", *PLAIN)) < 12
    assert results("out") == results(finished)


def test_results_that_cannot_be_written_leave_the_old_ones(fmrsv, small_study, finished):
    shutil.copytree(finished, "out")
    run = fmrsv("gather", small_study, "-o", "out", *PLAIN, status=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert "backtest.h5" in errors(run)[0] and "too large" in errors(run)[0]
    assert results("out") == results(finished) and not list(Path("out").rglob("*.tmp"))


@pytest.fixture
def doomed(study):
    """A study with a matrix that overflows. Only the first window has it, and fmsv ignores it."""
    rewrite_rows(study.parent / "rcov.csv",
                 lambda row, w: [1e-307 * x for x in w] if row == 6 else w)
    return [study, *PLAIN, *settings(data__bias_correction="off", model__models="fmrsv,fmsv")]


def test_a_failed_chain_leaves_a_gap_and_the_others_go_on(fmrsv, doomed):
    day = dates(doomed[0])[-4]
    run = fmrsv("backtest", *doomed, "-o", "out", status=1)
    assert f"fmrsv has no forecast on 1 of 4 days, first on {day}" in run.stderr
    assert "3 of 4" in run.stdout
    with h5py.File("out/backtest.h5") as file:
        assert file["failed"][()].tolist() == [[1, 0, 0, 0], [0, 0, 0, 0]]
        assert list(file["compared"]) == [0, 1, 1, 1]
        assert np.isnan(file["forecast_cov"][0, 0]).all()
        assert np.isfinite(file["forecast_cov"][1]).all()
        np.testing.assert_allclose(file["total_realized_variance"],
                                   file["realized_variance"][:, :, 1:].sum(axis=2))

    status = fmrsv("status", *doomed, "-o", "out", status=1).stdout
    assert "7 done, 1 failed, 0 left" in status and f"  fmrsv: {day}\n" in status
    assert reused(fmrsv("backtest", *doomed, "-o", "out", status=1)) == 8

    shard = fmrsv("backtest", *doomed, "-o", "spread", "--shard", "0/2", ranks=3, status=1)
    assert "from two starts" in shard.stderr
    fmrsv("backtest", *doomed, "-o", "spread", "--shard", "1/2")
    fmrsv("gather", *doomed, "-o", "spread", status=1)
    assert results("spread") == results("out")


def test_a_fit_that_fails_does_not_stop_the_other_models(fmrsv, doomed):
    run = fmrsv("fit", *doomed, "-o", "out", ranks=2, status=1)
    assert len(errors(run)) == 1 and "the fmrsv chain" in errors(run)[0]
    assert [path.name for path in Path("out").glob("*.h5")] == ["fit-fmsv.h5"]
    assert "earlier run" not in run.stderr


def test_a_fit_that_fails_keeps_the_earlier_one_and_says_so(fmrsv, doomed):
    fmrsv("fit", *doomed, "-o", "out", *settings(data__from=dates(doomed[0])[10]))
    earlier = Path("out/fit-fmrsv.h5").read_bytes()
    run = fmrsv("fit", *doomed, "-o", "out", status=1)
    assert "out/fit-fmrsv.h5 is from an earlier run" in run.stderr
    assert Path("out/fit-fmrsv.h5").read_bytes() == earlier
