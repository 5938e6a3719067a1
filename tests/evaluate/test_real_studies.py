"""The claims of the manual about real data. With -s they print their figures."""

import sys

import numpy as np
import pytest
import xarray as xr

from checkout import ROOT
from scored_study import INPUTS

sys.path.insert(0, str(ROOT / "tests/bench"))
import accuracy  # noqa: E402

pytestmark = [pytest.mark.long(seconds=25), pytest.mark.usefixtures("shared")]


def shown(table):
    print(accuracy.markdown(table))
    return table


def test_dynamic_beats_har_by_the_day():
    ours = shown(accuracy.realized()).xs("dynamic", level="model")
    assert (ours.qlike <= 0.94).all() and (ours.gmv <= 0.987).all()
    assert ours["1% VaR"].between(0.6, 1.5).all()


def test_dynamic_beats_har_over_longer_horizons():
    assert (shown(accuracy.horizons()) < 1).all(axis=None)


@pytest.mark.long(seconds=220)
def test_dynamic_beats_cm_iewma_from_returns_alone():
    table = shown(accuracy.returns())
    ours, theirs = table.loc["dynamic"], table.loc["cm-iewma"]
    assert ours["normal log score"] <= theirs["normal log score"] - 4
    assert ours.volatility < theirs.volatility and ours.bias < theirs.bias


def test_short_windows_want_dynamic_and_the_shrunk_correction():
    table = shown(accuracy.short())
    scores, volatilities = (table[name].unstack() for name in ("log score", "volatility"))
    assert (scores.dynamic < scores.har).all()
    assert (volatilities.loc["shrunk"] < volatilities.loc["on"]).all()


@pytest.mark.parametrize("name, every", [("heavy10", 3), ("banks5", 4)])
def test_combined_beats_har(name, every):
    results = accuracy.backtest(accuracy.files_of(name), ["combined", "har"],
                                f"backtest.every={every}")
    ours = shown(accuracy.against_har(results).rename_axis("model")).loc["combined"]
    assert ours.qlike <= 0.97 and ours.gmv <= 1


@pytest.fixture
def backtest(fmrsv, shared, tmp_path):
    def run(name, models, windows, seed=1):
        data = "".join(f"{key} = {shared / 'data' / name / key}.csv\n" for key in INPUTS)
        (tmp_path / "job.ini").write_text(f"[data]\n{data}[model]\nmodels = {', '.join(models)}\n"
                                          f"[mcmc]\nseed = {seed}\n[backtest]\n{windows}\n")
        fmrsv("backtest", "job.ini", "-o", f"seed{seed}", timeout=3600)
        return xr.load_dataset(f"seed{seed}/backtest.h5")
    return run


def test_monte_carlo_errors_match_the_spread_over_seeds(backtest):
    runs = [backtest("heavy10", ["fmrsv", "fmrsv-nl", "fmsv", "combined"],
                     "window = 500\nforecasts = 12", seed) for seed in range(1, 11)]
    losses, errors = (xr.concat([run[name] for run in runs], "seed").drop_sel(loss="equal")
                      for name in ("mean_loss", "mean_loss_mcse"))
    ratios = losses.std("seed", ddof=1) / np.sqrt((errors**2).mean("seed"))
    print(ratios.to_pandas().to_string())
    # Over 10 seeds an honest ratio is within 0.3 to 1.9 with a chance of 99.9%.
    assert ((ratios > 0.3) & (ratios < 1.9)).all()
    assert 0.8 < np.sqrt((ratios**2).mean()) < 1.2
