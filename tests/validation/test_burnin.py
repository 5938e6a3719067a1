"""No draw from before a chain has settled is kept, or else the chain is marked."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from fitting import read_fit, settings


def ratios_to_a_long_chain(fmrsv, seed, windows):
    """Each window's posterior standard deviations, over those of the middle window."""
    fmrsv("simulate", "-o", seed, "--seed", seed, "--days", 2250 + windows)
    job = [f"{seed}/job.ini", "-o", seed, *settings(model_models="fmrsv", report_enabled="off")]
    # So high a rate spares the draws that the rule would spend on the forecast mean.
    fmrsv("backtest", *job, timeout=3600,
          *settings(backtest_window=2250, backtest_forecasts=windows, data_riskfree=100))
    results = xr.load_dataset(f"{seed}/backtest.h5").squeeze("model")
    middle = str(results.date.values[windows // 2])[:10]
    fmrsv("fit", *job, *settings(data_to=middle, mcmc_chains=2, mcmc_draws=3000))
    long_chain = read_fit(Path(seed), "fmrsv").sd[results.parameter.values]
    return results.posterior_sd.to_pandas() / long_chain


@pytest.mark.long(seconds=250)
def test_over_2000_windows_no_spread_is_inflated(fmrsv):
    worst = [ratios_to_a_long_chain(fmrsv, str(seed), 250).max() for seed in range(1, 9)]
    print([(each.idxmax(), round(each.max(), 2)) for each in worst])
    assert np.max(worst) < 1.6


@pytest.mark.release
def test_delta_comes_in_from_its_start_at_once(fmrsv):
    """It starts 60 standard deviations away, where its usual step is always refused."""
    fmrsv("simulate", "-o", ".")
    fmrsv("fit", "job.ini", "-o", "out", *settings(model_models="fmrsv", report_enabled="off",
                                                   mcmc_chains=24, mcmc_burnin=40, mcmc_draws=20))
    delta = xr.load_dataset("out/fit-fmrsv.h5", group="posterior").delta
    assert abs(delta - delta.median()).max() < 1


@pytest.mark.release
def test_first_draws_that_stand_apart_are_not_converged(fmrsv):
    fmrsv("simulate", "-o", ".")
    run = fmrsv("fit", "job.ini", "-o", "out", *settings(
        model_models="fmrsv", report_enabled="off", mcmc_chains=1, mcmc_burnin=2, mcmc_draws=3000))
    table = read_fit(Path("out"), "fmrsv")
    assert table.ess["delta"] > 100 and table.rhat["delta"] > 1.2
    assert "has not converged" in run.stderr
