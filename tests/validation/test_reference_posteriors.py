"""`fit` against posterior moments that other programs computed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fitting import FIRST_MODEL_QUICK, MODELS, is_parameter, read_fit, write_job

SIMULATED = [(name, model) for name in ("one-factor", "two-factor") for model in MODELS
             if (name, model) != ("two-factor", "fmrsv-nl")]


def assert_agrees(ours, path):
    theirs = pd.read_csv(path, index_col="quantity")
    assert set(ours.index) == set(theirs.index)
    ours = ours.loc[theirs.index]
    precision = ours.mcse / theirs.sd
    allowed = 4.5 * np.hypot(ours.mcse, theirs.mcse) + 0.03 * theirs.sd
    used = (ours["mean"] - theirs["mean"]).abs() / allowed
    short_tailed = is_parameter(theirs) & ~theirs.index.str.startswith("mu")
    spread = (ours.sd / theirs.sd - 1)[short_tailed].abs()
    print(f"{len(ours)} quantities; worst mcse {precision.max():.3f} sd ({precision.idxmax()}), "
          f"mean {used.max():.2f} of the tolerance ({used.idxmax()}), "
          f"sd {spread.max():.1%} ({spread.idxmax()})")
    assert used.max(skipna=False) < 1
    assert spread.max(skipna=False) < 0.2
    assert precision.max() < 0.03, "too few draws for the comparison to say much"


def fit(fmrsv, folder, data, model, mcmc, latent=0, **sections):
    job = write_job(folder / "job.ini", data, model={"models": model, "latent_factors": latent},
                    mcmc=mcmc, **sections)
    fmrsv("fit", job, "-o", folder / "out", ranks=2, timeout=3600)
    return read_fit(folder / "out", model)


def check_simulated(fmrsv, folder, name, model, latent=0, **mcmc):
    data = Path(__file__).parent / "reference" / name
    ours = fit(fmrsv, folder, data, model, mcmc, latent, options={"bias_correction": "off"},
               prior={"sigma_nu": "40, 11"})
    assert_agrees(ours, data / f"posterior-{model}.csv")


@pytest.mark.release
@pytest.mark.parametrize("name, model", [*SIMULATED[:-1],
                                         pytest.param(*SIMULATED[-1], marks=pytest.mark.long)])
def test_fast_sampler_agrees_with_nuts(fmrsv, tmp_path, name, model):
    check_simulated(fmrsv, tmp_path, name, model, draws=16000 if model == "fmsv" else 10000)


@pytest.mark.release
def test_a_latent_factor_agrees_with_nuts(fmrsv, tmp_path):
    check_simulated(fmrsv, tmp_path, "latent-factor", "fmrsv", latent=1, draws=10000)


@pytest.mark.long(seconds=80)
@pytest.mark.parametrize("name, model", SIMULATED)
def test_paper_sampler_agrees_with_nuts(fmrsv, tmp_path, name, model):
    check_simulated(fmrsv, tmp_path, name, model, sampler="paper", burnin=2000,
                    draws=70000 if model == "fmsv" else 30000)


@pytest.mark.release
@pytest.mark.parametrize("model", FIRST_MODEL_QUICK)
def test_fast_sampler_agrees_on_real_data(fmrsv, shared, tmp_path, model):
    ours = fit(fmrsv, tmp_path, shared / "data/heavy10", model,
               {"draws": 6000 if model == "fmsv" else 2000}, options={"to": "2009-07-21"})
    assert_agrees(ours, shared / f"reference/heavy10/posterior-{model}.csv")
