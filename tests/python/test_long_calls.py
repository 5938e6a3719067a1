"""Threads, progress, Ctrl-C, resuming and errors."""

import os
import pickle
import pty
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fmrsv

pytestmark = [pytest.mark.release, pytest.mark.filterwarnings("ignore::fmrsv.RunWarning")]

ENDLESS = {"mcmc.burnin": 10**8, "mcmc.draws": 100}


class Enough(Exception):
    pass


def stop_when(condition):
    def progress(done, total):
        if condition(done, total):
            raise Enough
    return progress


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", f"import fmrsv\nif True:{code}"], text=True,
                            stdout=subprocess.PIPE, **options)


def threads_now():
    return set(os.listdir("/proc/self/task"))


@pytest.mark.parametrize("command", ["forecast", "backtest", "fit"])
def test_ctrl_c_stops_a_run_and_the_interpreter_goes_on(command):
    code = f"""
        import itertools, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        study, calls = fmrsv.simulate(3, 200), itertools.count()
        try:
            fmrsv.{command}(study, settings={{"model.models": "fmrsv", **{ENDLESS}}},
                            progress=lambda *_: next(calls) == 2 and print("running", flush=True))
        except KeyboardInterrupt:
            for thread in set(threading.enumerate()) - {{threading.current_thread()}}:
                thread.join(1)
            print("stopped", threading.active_count(), fmrsv.forecast(study).model)
        """
    with python(code) as process:
        try:
            assert process.stdout.readline() == "running\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=15)[0] == "stopped 1 dynamic\n"
        finally:
            process.kill()
    assert process.returncode == 0


@pytest.mark.parametrize("model, days", [("dynamic", 700), ("fmrsv", 130)])
def test_a_stopped_backtest_of_tables_in_memory_resumes(model, days):
    study = fmrsv.simulate(3, days)
    options = dict(models=model, window=100, threads=1,
                   settings={"mcmc.burnin": 100, "mcmc.draws": 500})
    whole, totals = fmrsv.backtest(study, **options), set()
    with pytest.raises(Enough):
        fmrsv.backtest(study, folder="saved", progress=stop_when(lambda done, _: done), **options)
    resumed = fmrsv.backtest(study, folder="saved", progress=lambda _, total: totals.add(total),
                             **options)
    assert max(totals) < days - 100
    assert resumed.identical(whole)


def test_saved_work_is_not_taken_for_that_of_other_data(simulated):
    first = fmrsv.backtest(simulated, models="har", folder="saved")
    for table in simulated.returns, simulated.rcov, simulated.riskfree:
        table[150:] *= 1.5
        again = fmrsv.backtest(simulated, models="har", folder="saved")
        assert again.identical(fmrsv.backtest(simulated, models="har")) and not again.equals(first)
        first = again


def test_the_program_reuses_its_chains(program, small_study):
    fmrsv.backtest(job=small_study, folder="saved")
    assert "Reused 12 of 12 chains" in program("backtest", small_study, "-o", "saved").stderr


def test_it_takes_every_core(simulated, monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM")]:
        monkeypatch.delenv(name)
    cores = min(len(os.sched_getaffinity(0)), 2)
    for threads, workers in (None, cores), (3, 3):
        started, deadline = threads_now(), time.monotonic() + 20
        enough = stop_when(lambda *_: len(threads_now() - started) > workers
                           or time.monotonic() > deadline)
        with pytest.raises(Enough):
            fmrsv.backtest(simulated, models="fmrsv", settings=ENDLESS, threads=threads,
                           progress=enough)
        assert time.monotonic() < deadline


def test_python_runs_while_the_library_does():
    """The library waits on a pipe, which only Python can fill."""
    os.mkfifo("pipe.csv")
    code = """
        import threading
        returns = fmrsv.simulate(3, 100).returns
        threading.Timer(0.3, returns.to_csv, ["pipe.csv"]).start()
        print(fmrsv.forecast("pipe.csv").covariance.shape)
        """
    with python(code) as process:
        try:
            assert process.communicate(timeout=30)[0] == "(3, 3)\n"
        finally:
            process.kill()


def test_calls_from_several_threads_get_what_one_gets(simulated):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda threads: fmrsv.backtest(simulated, threads=threads,
                                                               forecasts=10), [1, 2, 3, None]))
    assert all(each.identical(results[0]) for each in results)


def test_progress_is_shown_when_asked_for(simulated, capsys):
    fmrsv.backtest(simulated, models="har")
    assert capsys.readouterr() == ("", "")
    fmrsv.backtest(simulated, models="har", progress=True)
    assert "\rfmrsv backtest: 100 of 100 in 0:00:" in capsys.readouterr().err


def test_a_long_run_shows_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    with python(f" fmrsv.fit(fmrsv.simulate(3, 100), settings={ENDLESS})",
                stderr=terminal) as process:
        os.close(terminal)
        try:
            assert os.read(screen, 100).startswith(b"\rfmrsv fit: ")
        finally:
            process.kill()
            os.close(screen)


def test_an_error_in_gsl_does_not_abort():
    code = """
        import ctypes
        lngamma = fmrsv._library.library.gsl_sf_lngamma
        lngamma.restype = ctypes.c_double
        print(lngamma(ctypes.c_double(0)))
        """
    with python(code) as process:
        assert process.communicate()[0] == "nan\n"


@pytest.mark.parametrize("options, error, said", [
    (dict(settings={"mcmc.drawz": 3}), fmrsv.UsageError, "^mcmc.drawz=3: .*did you mean 'draws'"),
    (dict(model="dynamc"), ValueError, "did you mean 'dynamic'"),
    (dict(model="har\0x"), fmrsv.UsageError, "NUL"),
    (dict(window=50, settings={"backtest.window": 60}), fmrsv.UsageError, "given twice"),
    (dict(settings={"data.assets": ["A1,A2"]}), fmrsv.UsageError, "comma"),
    (dict(threads=0), fmrsv.UsageError, "at least 1"),
    (dict(threads=2**64), fmrsv.UsageError, "at most 1024"),
    (dict(holdings=[0.5, 0.5]), fmrsv.UsageError, "3 assets"),
    (dict(holdings={"X": 1}), fmrsv.DataError, "'X' is not among"),
    (dict(folder="/dev/null/saved"), OSError, "/dev/null"),
    (dict(model="fmrsv", settings={"mcmc.draws": 10**9, "mcmc.chains": 64}), fmrsv.Error, "GB"),
])
def test_errors_are_exceptions_and_leave_no_files(simulated, monkeypatch, options, error, said):
    monkeypatch.setattr(tempfile, "tempdir", os.getcwd())
    with pytest.raises(error, match=said) as caught:
        fmrsv.forecast(simulated, **options)
    assert not list(Path().iterdir())
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_model_without_a_forecast_gives_no_numbers(simulated):
    options = dict(settings={"model.outside": simulated.rcov})
    with pytest.warns(fmrsv.RunWarning, match="outside"):
        forecast = fmrsv.forecast(simulated, model="har", **options)
    assert forecast["har"].covariance.notna().all(axis=None) and "outside" in repr(forecast)
    with pytest.raises(fmrsv.NumericError, match="outside has no forecast"):
        forecast["outside"].weights
