"""fmrsv check, and the warnings that the other commands share with it."""

import os
import re
import resource

import numpy as np
import pytest

from sample import assert_says, write, write_clean

JOB = """[data]
returns = returns.csv
factors = factors.csv
rcov = rcov.csv
riskfree = riskfree.csv
[mcmc]
burnin = 20
draws = 40
[backtest]
window = 100
forecasts = 2
"""


@pytest.fixture
def job(data):
    return write("job.ini", JOB)


def test_check_reports_and_writes_nothing(fmrsv, data, job):
    before = sorted(os.listdir())
    done = fmrsv("check", job, "--set", "data.bias_correction=shrunk",
                 "--set", "portfolio.targets=0.02")
    assert_says(done.stdout, "returns.csv: UTF-8, commas", "log returns (assumed) in percent",
                f"120 days, {data.dates[0]} to {data.dates[-1]}; 4 assets and 1 factor",
                f"2 forecasts, {data.dates[-2]} to {data.dates[-1]}", "in 6 tasks", "0 warnings")
    assert re.search(r"^fmrsv-nl +[\d.]+ ms +60 ", done.stdout, re.MULTILINE)
    assert re.search(r"memory: about \d+ MB", done.stdout)
    assert done.stderr == "" and sorted(os.listdir()) == before


def test_check_prints_the_last_windows_bias_constants(fmrsv, data, job):
    table = fmrsv("check", job).stdout.partition("Bias correction")[2]
    found = [float(re.search(rf"^{name} +(\S+)", table, re.MULTILINE)[1]) for name in data.assets]
    window = slice(19, 119)
    expected = data.returns[window].var(axis=0, ddof=1) / np.diag(data.rcov[window].mean(axis=0))
    np.testing.assert_allclose(found, expected, atol=5e-4)


def test_check_without_covariances(fmrsv, job):
    assert "rcov" in fmrsv("check", job, "--set=data.rcov=", status=2).stderr
    done = fmrsv("check", job, "--set=data.rcov=", "--set=model.models=fmsv")
    assert "no realized covariances" in done.stdout


def test_check_of_baselines_alone(fmrsv, job):
    assert "no model needs sampling" in fmrsv("check", job, "--set=model.models=sample").stdout


def test_check_says_what_it_understood_before_a_failure(fmrsv, job):
    done = fmrsv("check", job, "--set=backtest.window=500", status=2)
    assert "too few days" in done.stderr and "120 days" in done.stdout


@pytest.mark.parametrize("command", ["check", "fit", "backtest"])
def test_every_command_prints_the_warnings(fmrsv, data, job, command):
    data.returns[50, 2] = 40 * data.returns[:, 2].std()
    write_clean(data)
    done = fmrsv(command, job, "--set=model.models=fmrsv")
    assert done.stderr.count(f"CCC has an outlier on {data.dates[50]}") == 1


@pytest.mark.parametrize("command", ["check", "fit", "backtest"])
@pytest.mark.parametrize("key", ["draws", "chains"])
def test_absurd_numbers_of_draws_are_refused_at_once(fmrsv, job, command, key):
    done = fmrsv(command, job, f"--set=mcmc.{key}=1000000000", "--set=mcmc.seed=2", status=2,
                 timeout=60)
    assert_says(done.stderr, "would take", "lower mcmc.draws or mcmc.chains")


@pytest.mark.release
def test_check_warns_of_a_job_that_is_too_large_for_the_process(fmrsv, job):
    done = fmrsv("check", job, "--set=mcmc.draws=600000", "--threads=6",
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30,) * 2))
    assert_says(done.stderr, "the backtest needs about", "may have 1024 MB", "fewer --threads")
