"""Signals, crashes and checkpoints: whatever stops a run, the next one ends as if nothing had."""

import os
import random
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest

from checkout import is_sanitized
from runs import (CHAINS, ENDLESS, LONGER, PLAIN, is_alive, ranks_of, read_until, results, reused,
                  running, saved, settings, wait_for)

pytest_plugins = "finished_runs"

SIGNALS = [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT]


def states():
    return [path for path in Path("out").glob("chains/*.state") if path.stem != "shards"]


@pytest.mark.parametrize("number", SIGNALS, ids=lambda number: number.name)
@pytest.mark.parametrize("command", ["backtest", "fit"])
def test_a_signal_stops_a_chain_that_would_never_end(fmrsv, small_study, command, number):
    with running(fmrsv, command, small_study, "-o", "out", *ENDLESS) as process:
        read_until(process, "(0%)")
        process.send_signal(number)
        assert process.wait(60) == 75
        assert "run the same command again" in process.stderr.read()


def test_a_signal_stops_a_run_that_is_still_reading(fmrsv):
    os.mkfifo("job.ini")
    with running(fmrsv, "backtest", "job.ini") as process, open("job.ini", "w"):
        process.terminate()
        assert process.wait(60) == 75


@pytest.mark.parametrize("target", ["mpirun", 0, 2])
def test_a_signal_to_any_one_process_stops_all_the_ranks(fmrsv, small_study, target):
    often = settings(mcmc__checkpoint_seconds=0.05)
    with running(fmrsv, "backtest", small_study, "-o", "out", *ENDLESS, *often, ranks=3) as process:
        wait_for(lambda: len(states()) == 3, "every rank to be at work")
        os.kill(ranks_of(process).get(target, process.pid), signal.SIGUSR1)
        assert process.wait(60) == 75
        assert process.stderr.read().count("stopped:") == 1


def test_stopped_runs_of_every_kind_add_up(fmrsv, small_study, uninterrupted):
    job = ["backtest", small_study, "-o", "out", *LONGER]
    fmrsv(*job, "--shard", "2/7")
    for ranks, number in (None, signal.SIGINT), (3, signal.SIGUSR1), (2, signal.SIGTERM):
        before = saved("out")
        with running(fmrsv, *job, ranks=ranks) as process:
            wait_for(lambda: saved("out") != before or process.poll() is not None, "a chain")
            seen = saved("out")
            process.send_signal(number)
            process.wait(60)
        assert saved("out") >= seen >= before
    kept = len(saved("out"))
    assert reused(fmrsv(*job)) == kept
    assert results("out") == uninterrupted


def kill_and_wait(process, victim):
    """Kills a rank, or else the process itself, and waits until no rank is left."""
    ranks = {}
    with suppress(FileNotFoundError, ProcessLookupError):
        if process.poll() is None:
            ranks = ranks_of(process)
            os.kill(ranks.get(victim, process.pid), signal.SIGKILL)
    process.wait(60)
    wait_for(lambda: not any(map(is_alive, ranks.values())), "the ranks to end")


@pytest.mark.release
@pytest.mark.parametrize("seed", [
    pytest.param(seed, marks=[pytest.mark.long(seconds=3)] * (seed >= 5)) for seed in range(50)])
def test_a_crash_at_any_moment_loses_nothing(fmrsv, small_study, uninterrupted, seed):
    """The moment is a number of saved chains and a short delay, so that it falls within the run
    on a machine of any speed. Frequent checkpoints put some of the kills inside a write."""
    choose = random.Random(seed)
    victim = ["launcher", 0, 1, "launcher", 2][seed % 5]
    chains, delay = choose.randrange(CHAINS + 1), choose.uniform(0, 0.03)
    job = ["backtest", small_study, "-o", "out", *LONGER]
    often = settings(mcmc__checkpoint_seconds=choose.choice([0.003, 60]))
    with running(fmrsv, *job, *often, ranks=3) as process:
        wait_for(lambda: len(saved("out")) >= chains, f"{chains} chains")
        time.sleep(delay)
        seen = saved("out")
        kill_and_wait(process, victim)
    assert saved("out") >= seen
    if Path("out/backtest.h5").exists():
        assert results("out") == uninterrupted
    run = fmrsv(*job, ranks=choose.choice([None, 2]))
    assert reused(run) >= len(seen) and "damaged" not in run.stderr
    assert results("out") == uninterrupted


@pytest.mark.parametrize("command, name, chains", [
    ("backtest", "backtest.h5", 2),
    ("fit", "fit-fmrsv.h5", 4),
])
@pytest.mark.release
def test_a_long_chain_resumes_from_its_checkpoint(fmrsv, small_study, command, name, chains):
    job = [command, small_study, *PLAIN, *settings(
        mcmc__burnin=16000 // chains, mcmc__draws="auto", mcmc__chains=chains,
        backtest__forecasts=1, model__models="fmrsv")]
    fmrsv(*job, "-o", "whole")
    often = settings(mcmc__checkpoint_seconds=0.01)
    with running(fmrsv, *job, "-o", "out", *often) as process:
        wait_for(states, "a checkpoint")
        process.kill()
    run = fmrsv(*job, "-o", "out", *settings(mcmc__checkpoint_seconds=0.1), ranks=2)
    assert "from a checkpoint" in run.stderr
    assert results("out", name) == results("whole", name)
    assert len(states()) == (command == "fit")


def test_a_fit_saves_its_state_at_a_signal(fmrsv, small_study):
    draws = 500 if is_sanitized() else 5000  # enough to outlast the signal, in either build
    job = ["fit", small_study, *PLAIN, *settings(mcmc__draws=draws, model__models="fmsv")]
    whole = fmrsv(*job, "-o", "whole")
    with running(fmrsv, *job, "-o", "out") as process:
        read_until(process, "(0%)")
        time.sleep(0.05)
        process.terminate()
        assert process.wait(60) == 75
    run = fmrsv(*job, "-o", "out")
    assert "Resumed 4 chains" in run.stderr and run.stdout == whole.stdout
    assert results("out", "fit-fmsv.h5") == results("whole", "fit-fmsv.h5")


@pytest.mark.release
def test_a_fit_saves_each_chain_as_it_finishes(fmrsv, small_study):
    """Open MPI 5 kills the ranks before they can save a large state in answer to SIGTERM."""
    job = ["fit", small_study, "--threads", 1, *PLAIN,
           *settings(mcmc__draws=5000, model__models="fmsv")]
    fmrsv(*job, "-o", "whole")
    with running(fmrsv, *job, "-o", "out") as process:
        wait_for(states, "the first chain")
        process.kill()
    assert "Resumed 4 chains" in fmrsv(*job, "-o", "out").stderr
    assert results("out", "fit-fmsv.h5") == results("whole", "fit-fmsv.h5")


def test_a_damaged_checkpoint_is_dropped(fmrsv, small_study):
    job = ["backtest", small_study, "-o", "out", *ENDLESS, "--threads", 1,
           *settings(mcmc__checkpoint_seconds=0.01)]
    with running(fmrsv, *job) as process:
        state, = wait_for(states, "a checkpoint")
        process.kill()
    damaged = state.read_bytes()[:-1]
    state.write_bytes(damaged)
    with running(fmrsv, *job) as process:
        wait_for(lambda: states() and state.read_bytes() != damaged, "a new checkpoint")
        process.terminate()
        said = process.stderr.read()
    assert f"{state} is damaged" in said and "Resumed" not in said
