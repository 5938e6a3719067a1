"""fmrsv simulate."""

from pathlib import Path

import pandas as pd
import pytest

SHORT = ["--set", "mcmc.burnin=10", "--set", "mcmc.draws=20"]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def truth(folder):
    return pd.read_csv(f"{folder}/truth.csv", index_col="quantity")["value"]


def test_the_default_is_the_papers_design(fmrsv):
    assert fmrsv("simulate", "-o", "a", "--quiet").stderr == ""
    returns, rcov = pd.read_csv("a/returns.csv"), pd.read_csv("a/rcov.csv")
    assert returns.shape == (2350, 11) and rcov.shape == (2350, 56)
    assert list(rcov.columns[:3]) == ["date", "A1:A1", "A2:A1"]
    assert pd.to_datetime(returns["date"]).dt.dayofweek.max() == 4
    assert "window = 2250\nforecasts = 100\n" in Path("a/job.ini").read_text()
    assert list(truth("a")[["mu[11]", "beta[4,1]", "delta"]]) == [-0.278, 1.126, 16.478]


def test_the_two_factor_study_has_its_own_priors(fmrsv):
    fmrsv("simulate", "-o", "a", "--preset", "two-factor")
    job = Path("a/job.ini").read_text()
    assert "bias_correction = off" in job and "beta = 0, 10000" in job
    assert list(truth("a")[["mu[10]", "mu[11]", "rho[1]", "rho[2]", "alpha[1]"]]) == [
        -1, -0.5, -0.2, 0, 0.5]


def test_the_seed_decides_the_data(fmrsv):
    for folder, seed in [("a", 1), ("b", 2), ("c", 2), ("c", 1)]:
        fmrsv("simulate", "-o", folder, "--days", 30, "--seed", seed)
    assert contents("a") == contents("c")
    assert contents("a")["returns.csv"] != contents("b")["returns.csv"]


@pytest.mark.parametrize("preset, assets, factors, days", [
    ("table2", 1, 1, 30), ("table2", 2, 1, 40), ("table2", 3, 4, 60), ("table2", 35, 2, 30),
    ("two-factor", 2, 2, 40), ("two-factor", 4, 1, 40)])
def test_the_job_runs_as_it_is(fmrsv, preset, assets, factors, days):
    fmrsv("simulate", "-o", "a", "--preset", preset, "--assets", assets, "--factors", factors,
          "--days", days)
    assert "fmrsv-nl" in fmrsv("backtest", "a/job.ini", *SHORT).stdout


@pytest.mark.parametrize("days", [75000, 100000])
def test_the_longest_simulations_can_be_read(fmrsv, days):
    fmrsv("simulate", "-o", "a", "--assets", 1, "--days", days)
    assert f"{days} days" in fmrsv("check", "a/job.ini", "--set", "model.models=sample").stdout


def test_real_data_is_not_overwritten(fmrsv):
    Path("returns.csv").write_text("mine")
    assert "returns.csv exists" in fmrsv("simulate", "-o", ".", status=2).stderr
    assert contents(".") == {"returns.csv": b"mine"}
