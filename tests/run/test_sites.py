"""What differs from site to site: the MPI, the limits on a process, the processor and the disk."""

import os
import re
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from runs import (ENDLESS, LONGER, PLAIN, errors, mpich_program, read_until, results, running,
                  settings)

pytest_plugins = "finished_runs"
pytestmark = pytest.mark.release

OPEN_MPI = ["mpirun.openmpi", "--oversubscribe"]
HYDRA = ["mpirun.mpich"]


def launch(launcher, ranks, *words):
    return subprocess.Popen([*launcher, "-n", str(ranks), *map(str, words)], text=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE)


def test_mpich_gives_the_same_bytes(build, small_study, finished):
    with launch(HYDRA, 3, mpich_program(build), "backtest", small_study, "-o", "out",
                *PLAIN) as run:
        said = run.communicate(timeout=300)[1]
    assert run.returncode == 0 and "on 3 ranks" in said, said
    assert Path("out/backtest.h5").read_bytes() == (finished / "backtest.h5").read_bytes()


@pytest.mark.parametrize("options", [["backtest"], ["backtest", "--shard=0/2"], ["fit"]])
def test_the_launcher_of_another_mpi_is_refused(fmrsv, build, small_study, options):
    for launcher, program, mpi in ((OPEN_MPI, mpich_program(build), "MPICH"),
                                   (HYDRA, fmrsv.path, "Open MPI")):
        with launch(launcher, 2, program, *options, small_study, "-o", "out") as run:
            said = run.communicate(timeout=300)[1]
        assert run.returncode == 2 and said.count(f"cannot reach each other through {mpi}") == 1
        assert not Path("out").exists()


@pytest.mark.parametrize("ranks, number", [(1, signal.SIGUSR1), (2, signal.SIGUSR1),
                                           (2, signal.SIGTERM)])
def test_mpichs_launcher_does_not_call_a_stopped_run_a_success(build, small_study, ranks, number):
    with launch(HYDRA, ranks, mpich_program(build), "backtest", small_study, *ENDLESS) as run:
        try:
            read_until(run, "(0%)")
        finally:
            run.send_signal(number)
        assert run.wait(60) == 75 and "stopped:" in run.stderr.read()


def test_nor_one_that_is_stopped_while_it_reads(build):
    os.mkfifo("job.ini")
    with launch(HYDRA, 2, mpich_program(build), "backtest", "job.ini") as run, open("job.ini", "w"):
        run.send_signal(signal.SIGUSR1)
        assert run.wait(60) == 75


def with_addresses(kilobytes):
    return dict(timeout=60, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS,
                                                                  (1024 * kilobytes,) * 2))


def test_no_thread_starts_before_main_and_no_core_is_lost(fmrsv):
    os.mkfifo("job.ini")
    with running(fmrsv, "check", "job.ini") as process, open("job.ini", "w"):
        assert len(os.listdir(f"/proc/{process.pid}/task")) == 1
        assert os.sched_getaffinity(process.pid) == os.sched_getaffinity(0)


def test_a_tight_ulimit_is_named_and_hangs_nothing(fmrsv, small_study, finished):
    job = ["backtest", small_study, "-o", "out", *PLAIN]
    assert "fmrsv" in fmrsv("--version", **with_addresses(150_000)).stdout
    for limit, threads in (150_000, 1), (600_000, 8):
        run = fmrsv(*job, "--threads", threads, status=1, **with_addresses(limit))
        assert "ulimit -v" in errors(run)[0]
    run = fmrsv(*job, env={"SLURM_CPUS_PER_TASK": "64"}, **with_addresses(4_000_000))
    assert "9 of 64 threads are used" in run.stderr and results("out") == results(finished)


def test_blas_buffers_are_mapped_before_the_work_can_exhaust_a_ulimit(fmrsv, small_study):
    """OpenBLAS would retry a failed mapping for ever. Its buffers take 128 MB each."""
    thread_count, buffer_size = 5, 128 << 20
    options = {"preexec_fn": with_addresses(4_000_000)["preexec_fn"]}
    with running(fmrsv, "backtest", small_study, "--threads", thread_count, *ENDLESS,
                 **options) as process:
        read_until(process, "(0%)")
        mappings = re.findall(r"^(\w+)-(\w+) rw-p", Path(f"/proc/{process.pid}/maps").read_text(),
                              re.M)
    sizes = [int(end, 16) - int(start, 16) for start, end in mappings]
    assert sum(size // buffer_size for size in sizes) == thread_count


@pytest.mark.long(seconds=50)
def test_saved_chains_are_scored_where_their_draws_would_not_fit(fmrsv, small_study):
    job = ["backtest", small_study, "-o", "out", "--threads", 1, *PLAIN, "--set",
           "model.models=fmrsv", "--set", "backtest.forecasts=1", "--set", "mcmc.draws=1200000"]
    assert "would take" in fmrsv(*job, status=2, **with_addresses(400_000)).stderr
    fmrsv(*job)
    again = fmrsv(*job, "--set", "portfolio.targets=0.05", **with_addresses(400_000))
    assert "Reused 1 of 1 chain" in again.stderr and "Running 1 window" in again.stderr


def test_gather_does_without_the_pinned_instruction_set(fmrsv, small_study):
    if "avx512" in fmrsv("--version").stdout:
        pytest.skip("this CPU has every instruction set")
    job = [small_study, *PLAIN, *settings(model__models="har")]
    pinned = settings(mcmc__instruction_set="avx512")
    fmrsv("backtest", *job, *pinned, status=2)
    assert "this CPU lacks avx512" in fmrsv("gather", *job, *pinned, "-o", "out", ranks=2).stderr
    fmrsv("backtest", *job, "-o", "free")
    assert results("out") == results("free")


def test_a_pinned_chain_does_not_depend_on_what_more_the_processor_has(fmrsv, small_study):
    """glibc picks its exp and log by FMA and AVX2 alone, which the set avx2 implies."""
    if "baseline" in fmrsv("--version").stdout:
        pytest.skip("this CPU lacks avx2")
    job = ["backtest", small_study, *PLAIN, *settings(mcmc__instruction_set="avx2")]
    fmrsv(*job, "-o", "whole")
    fmrsv(*job, "-o", "masked",
          env={"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX512F,-AVX512DQ,-AVX512VL,-FMA4,-ERMS"})
    assert results("whole")["posterior_mean"] == results("masked")["posterior_mean"]


def traced(fmrsv, calls, *arguments):
    subprocess.run(["strace", "-f", "-y", "-s0", f"-etrace={calls}", "-o", "trace",
                    *fmrsv.command(*arguments)], check=True, capture_output=True)
    return Path("trace").read_text()


def test_a_chain_is_written_once(fmrsv, small_study):
    trace = traced(fmrsv, "write,pwrite64", "backtest", small_study, "-o", "out", "--threads", 1,
                   *LONGER)
    written = sum(map(int, re.findall(r"write\w*\(\d+<\S*/chains/.* = (\d+)$", trace, re.M)))
    stored = sum(path.stat().st_size for path in Path("out/chains").iterdir())
    assert stored <= written < 1.1 * stored


def test_nothing_is_removed_before_what_replaces_it_is_synced(fmrsv, small_study):
    """Checkpoints give way to chains, and the small bundles of the shards to merged ones."""
    job = [small_study, "-o", "out", *PLAIN, "--threads", 1, *settings(
        model__models="fmsv", backtest__window=100, backtest__forecasts=20)]
    for shard in range(18):
        fmrsv("backtest", *job, "--shard", f"{shard}/20")
    trace = traced(fmrsv, "/rename,/unlink,fsync", "backtest", *job,
                   *settings(mcmc__checkpoint_seconds=1e-6))
    steps = "".join("d" if re.search(r"fsync.*/chains>", line) else "f" if "fsync" in line else
                    "r" if "rename" in line else "u"
                    for line in trace.splitlines() if "chains" in line and ".probe" not in line)
    assert steps.count("du") >= 2 + 2 * 18 and not re.search("(?<!fd)(?<!u)u", steps), steps
