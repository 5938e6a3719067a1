"""Over 20 seeds, the spread of a backtest's forecasts matches their reported errors."""

import numpy as np
import pytest
import xarray as xr

from fitting import FIRST_MODEL_QUICK, settings, write_job

SEEDS = range(1, 21)


def spread_over_error(fmrsv, job, folder):
    """For each model and kind of forecast, pooled over the days and assets."""
    for seed in SEEDS:
        fmrsv("backtest", job, "-o", folder / str(seed), *settings(mcmc_seed=seed))
    names = [f"forecast_{kind}{suffix}" for kind in ("mean", "cov") for suffix in ("", "_mcse")]
    runs = xr.concat([xr.load_dataset(folder / str(seed) / "backtest.h5")[names] for seed in SEEDS],
                     "seed")
    ratios = {}
    for name in ("forecast_mean", "forecast_cov"):
        squares = runs[name].var("seed", ddof=1) / (runs[f"{name}_mcse"] ** 2).mean("seed")
        for model in runs.model.values:
            ratios[f"{model} {name}"] = float(np.sqrt(squares.sel(model=model).mean()))
    print({name: round(ratio, 2) for name, ratio in ratios.items()})
    return ratios


def assert_honest(ratios):
    assert ratios and all(1 / 1.5 < ratio < 1.5 for ratio in ratios.values()), ratios


@pytest.mark.release
@pytest.mark.parametrize("model", FIRST_MODEL_QUICK)
def test_errors_are_honest_on_simulated_data(fmrsv, small_study, tmp_path, model):
    job = write_job(tmp_path / "job.ini", small_study.parent, model={"models": model},
                    backtest={"window": 150, "forecasts": 2})
    assert_honest(spread_over_error(fmrsv, job, tmp_path))


@pytest.mark.long
def test_errors_are_honest_on_real_data(fmrsv, shared, tmp_path):
    job = write_job(tmp_path / "job.ini", shared / "data/heavy10",
                    backtest={"window": 2128, "forecasts": 2})
    assert_honest(spread_over_error(fmrsv, job, tmp_path))
