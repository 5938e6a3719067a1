"""The scripts of slurm/, unedited, on a real SLURM."""

import os
import pty
import re
import shlex
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from runs import ENDLESS, PLAIN, mpich_program, results, saved, settings, wait_for
from slurm import one_node

pytest_plugins = "finished_runs"
pytestmark = pytest.mark.release


@pytest.fixture(scope="module")
def cluster(fmrsv):
    with tempfile.TemporaryDirectory(prefix="slurm-") as name:  # a socket needs a short path
        Path(name).chmod(0o755)
        with one_node(Path(name), fmrsv.path) as slurm:
            yield slurm


@pytest.fixture
def slurm(cluster, root):
    Path("slurm").symlink_to(root / "slurm")
    yield cluster
    cluster.clear()


def logs():
    return "".join(path.read_text() for path in sorted(Path().glob("fmrsv-*.log")))


def shards_done():
    return sorted(re.findall(r"Shard (\S+) is done", logs()))


def wrap(program, line):
    """The path of a script that runs a line of shell, and then the program."""
    script = Path("wrapper").resolve()
    script.write_text(f'#!/bin/sh\n{line}\nexec {shlex.quote(str(program))} "$@"\n')
    script.chmod(0o755)
    return str(script)


def submit(slurm, *words, **options):
    """The ids of the array and its gather."""
    return re.fullmatch(r"array (\d+)\ngather (\d+)\n", slurm(*words, **options).stdout).groups()


def test_an_array_with_a_step_and_a_throttle_and_its_gather(slurm, small_study, finished):
    array, gather = submit(slurm, "slurm/submit", "--array=5-15:5%2", "-p", "other", "--time=10",
                           small_study, "-o", "the results", *PLAIN)
    assert slurm.wait(gather) == [0] and slurm.wait(array) == [0, 0, 0], logs()
    assert shards_done() == ["0/3", "1/3", "2/3"]
    assert slurm.field(array, "Partition") + slurm.field(gather, "Partition") == 4 * ["other"]
    assert Path("the results/backtest.h5").read_bytes() == (finished / "backtest.h5").read_bytes()


def test_an_uneven_array_of_mpi_jobs_submitted_by_hand(slurm, small_study, finished):
    job = [small_study, "-o", "out", *PLAIN]
    array = slurm.submit("--array=0-2:2,3,6", "--ntasks=2", "slurm/array.sbatch", *job)
    gather = slurm.submit(f"--dependency=afterany:{array}", "slurm/gather.sbatch", *job)
    assert slurm.wait(gather) == [0], logs()
    assert shards_done() == ["0/4", "1/4", "2/4", "3/4"] and logs().count("on 2 ranks") == 4
    assert results("out") == results(finished)


def test_a_failed_task_is_submitted_again_as_advised(slurm, fmrsv, small_study, finished):
    flaky = wrap(fmrsv.path, '[ "$SLURM_ARRAY_TASK_ID" = 1 ] && exit 1')
    array, gather = submit(slurm, "slurm/submit", "--shards=3", small_study, "-o", "out", *PLAIN,
                           env={"FMRSV": flaky})
    assert slurm.wait(gather) == [1] and slurm.wait(array) == [0, 0, 1]
    assert "3 of 12 chains are missing" in logs()

    advice = shlex.split(re.search(r"^  (slurm/submit --shards=3 --array=1 .*)", logs(), re.M)[1])
    array, gather = submit(slurm, *advice)
    assert slurm.wait(gather) == slurm.wait(array) == [0]
    assert shards_done() == ["0/3", "1/3", "2/3"]
    assert results("out") == results(finished)


def test_a_task_submitted_alone_runs_whatever_is_left(slurm, fmrsv, small_study):
    job = [small_study, "-o", "out", *PLAIN]
    fmrsv("backtest", *job, "--shard", "0/2")
    assert slurm.wait(slurm.submit("--array=11", "slurm/array.sbatch", *job)) == [0]
    assert "Reused 6 of 12" in logs() and len(saved("out")) == 12


def test_a_job_uses_the_cpus_that_it_was_given(slurm, small_study, finished):
    layouts = {"": "1 thread", "-c3": "3 threads", "-N1 --exclusive": "4 threads",
               "-n2 -c2": "2 ranks of 2 threads", "-n2 --exclusive": "2 ranks of 2 threads",
               "--ntasks-per-node=3": "3 ranks"}
    jobs = {options: slurm.submit(*options.split(), "slurm/mpi.sbatch", small_study,
                                  "-o", f"out{options}", *PLAIN) for options in layouts}
    for options, job in jobs.items():
        assert slurm.wait(job) == [0], logs()
        assert f"12 chains on {layouts[options]}." in Path(f"fmrsv-{job}.log").read_text()
        assert results(f"out{options}") == results(finished)


@pytest.mark.parametrize("options, env", [(["--export=PATH,SLURM_CONF"], {}),
                                          ([], {"SBATCH_EXPORT": "NONE"})], ids=["path", "none"])
def test_jobs_need_no_environment(slurm, small_study, finished, options, env):
    array, gather = submit(slurm, "slurm/submit", "--array=0-2:2,3,6", *options, small_study,
                           "-o", "out", *PLAIN, env=env)
    assert slurm.wait(gather) == [0] and slurm.wait(array) == [0] * 4, logs()
    assert shards_done() == ["0/4", "1/4", "2/4", "3/4"] and results("out") == results(finished)


def test_too_large_an_array_gets_advice(slurm, small_study):
    for size in "--shards=1002", "--array=5,990-1010:4%2":
        assert "use --shards=1001 or fewer" in slurm("slurm/submit", size, small_study,
                                                     status=2).stderr


def test_what_is_typed_in_an_interactive_step_runs_alone(slurm, fmrsv, small_study, finished):
    job = [fmrsv.path, "backtest", small_study, *PLAIN, "-o"]
    alone, both = (shlex.join(map(str, words)) for words in (
        [*job, "alone"], ["srun", "--overlap", "--mpi=pmix", "-n2", "timeout", 200, *job, "both"]))
    keyboard, terminal = pty.openpty()
    with subprocess.Popen(["srun", "--mpi=pmix", "-n2", "--pty", "bash", "--norc"], stdin=terminal,
                          stdout=terminal, stderr=terminal, env=slurm.environment) as shell:
        try:
            wait_for(lambda: re.search(rb"bash-", os.read(keyboard, 999)), "the prompt")
            os.write(keyboard, f"{alone} >log 2>&1; {both} >>log 2>&1; exit\n".encode())
            assert shell.wait(200) == 0
        finally:
            shell.terminate()
            os.close(keyboard)
            os.close(terminal)
    assert re.search("on 1 thread.*on 2 ranks", Path("log").read_text(), re.S)
    assert results("alone") == results("both") == results(finished)


def test_a_bad_job_is_not_submitted(slurm, small_study):
    run = slurm("slurm/submit", small_study, *settings(backtest__window=900), status=2)
    assert "too few days" in run.stderr
    assert "job file" in slurm("slurm/submit", "missing.ini", status=2).stderr
    assert not slurm("squeue", "--noheader").stdout


def test_srun_with_and_without_pmix(slurm, fmrsv, small_study, finished):
    job = [fmrsv.path, "backtest", small_study, "-o", "out", *PLAIN]
    refused = slurm("srun", "-n", 2, *job, status=2)
    assert refused.stderr.count("use srun --mpi=pmix") == 1
    assert "on 3 ranks" in slurm("srun", "--mpi=pmix", "-n", 3, *job).stderr
    assert results("out") == results(finished)


def test_srun_with_an_mpich_build(slurm, build, small_study, finished):
    job = [mpich_program(build), "backtest", small_study, "-o", "out", *PLAIN]
    for plugin in "none", "pmix":
        refused = slurm("srun", f"--mpi={plugin}", "-n", 2, *job, status=2)
        assert refused.stderr.count("--mpi=pmi2") == 1 and not Path("out").exists()
    assert "on 2 ranks" in slurm("srun", "--mpi=pmi2", "-n", 2, *job).stderr
    assert results("out") == results(finished)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_killed_rank_ends_the_job(slurm, fmrsv, small_study, rank):
    noting = wrap(fmrsv.path, 'echo $$ >"pid$SLURM_PROCID"')
    job = slurm.submit("--ntasks=2", "slurm/mpi.sbatch", small_study, *ENDLESS,
                       env={"FMRSV": noting})
    wait_for(lambda: "(0%)" in logs(), "the sampling")
    os.kill(int(Path(f"pid{rank}").read_text()), signal.SIGKILL)
    assert slurm.wait(job) == [128 + signal.SIGKILL], logs()


def warn_and_restart(slurm, job):
    slurm("scancel", "--batch", "--signal=USR1", job)
    restart(slurm, job)


def restart(slurm, job):
    wait_for(lambda: (slurm.field(job, "Restarts"), slurm.field(job, "JobState"))
             == (["1"], ["PENDING"]), "the requeue", pause=0.2)
    time.sleep(2)  # slurmd refuses a launch within the second in which it revoked the last
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now")


@pytest.mark.parametrize("launcher, mpich", [("", False), ("mpirun", False), ("", True)],
                         ids=["srun", "mpirun", "mpich"])
def test_the_warning_requeues_an_mpi_job_which_resumes(slurm, fmrsv, build, small_study, launcher,
                                                       mpich):
    """Until the job is requeued, one of its three chains never ends."""
    job = [small_study, *PLAIN, *settings(backtest__forecasts=1)]
    slow = wrap(mpich_program(build) if mpich else fmrsv.path,
                '[ "${SLURM_RESTART_COUNT:-0}" = 0 ] && '
                'set -- "$@" --set mcmc.fmsv_burnin=1000000000')
    number = slurm.submit("--ntasks=2", "slurm/mpi.sbatch", *job, "-o", "out",
                          env={"FMRSV": slow, "FMRSV_LAUNCHER": launcher})
    wait_for(lambda: len(saved("out")) == 2, "two chains")
    warn_and_restart(slurm, number)
    assert slurm.wait(number) == [0], logs()
    assert re.search(r"on 2 ranks.*stopped:.*requeuing.*Reused 2 of 3", logs(), re.S), logs()
    fmrsv("backtest", *job, "-o", "whole")
    assert results("out") == results("whole")


def test_an_array_task_requeues_as_often_as_allowed(slurm, small_study):
    array = slurm.submit("--array=4", "slurm/array.sbatch", small_study, *ENDLESS,
                         env={"FMRSV_REQUEUES": "1"})
    wait_for(lambda: "(0%)" in logs(), "the sampling")
    warn_and_restart(slurm, f"{array}_4")
    wait_for(lambda: logs().count("(0%)") == 2, "the sampling to resume")
    slurm("scancel", "--batch", "--signal=USR1", array)
    assert slurm.wait(array) == [75]
    assert "submit it again" in logs()


def test_a_cancelled_fit_saves_its_state_and_is_not_requeued(slurm, small_study):
    job = slurm.submit("slurm/mpi.sbatch", small_study, "-o", "out", *ENDLESS,
                       env={"FMRSV_COMMAND": "fit"})
    wait_for(lambda: "(0%)" in logs(), "the sampling")
    slurm("scancel", job)
    slurm.wait(job)
    assert slurm.field(job, "Restarts") == ["0"] and "stopped:" in logs()
    assert Path("out/chains/fit-fmsv.state").exists()


@pytest.mark.long(seconds=125)
def test_the_time_limit_itself_brings_the_warning(slurm, small_study):
    job = slurm.submit("--ntasks=2", "--time=3", "slurm/mpi.sbatch", small_study, "-o", "out",
                       *ENDLESS)
    restart(slurm, job)
    wait_for(lambda: logs().count("(0%)") == 2, "the sampling to resume")
    slurm("scancel", "--batch", "--signal=TERM", job)
    slurm.wait(job)
    assert "Resumed 2 chains from a checkpoint" in logs() and "DUE TO TIME LIMIT" not in logs()
