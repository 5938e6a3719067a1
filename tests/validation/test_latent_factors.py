"""Factors without an index, through the program."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from fitting import MODELS, read_fit, settings

PLAIN = settings(report_enabled="off", data_bias_correction="off")


def simulate(fmrsv, assets, indices, latent, days):
    fmrsv("simulate", "-o", ".", "--assets", assets, "--factors", indices, "--days", days,
          "--latent-factors", latent)


def group(name, model="fmrsv", folder="out"):
    return xr.load_dataset(f"{folder}/fit-{model}.h5", group=name)


@pytest.mark.release
@pytest.mark.parametrize("model, indices", [("fmrsv", 0), ("fmrsv-nl", 1), ("fmsv", 0)])
def test_a_fit_finds_the_true_loadings_under_the_stated_labels(fmrsv, model, indices):
    simulate(fmrsv, 9, indices, 3 - indices, 800)
    fmrsv("fit", "job.ini", "-o", "out", *PLAIN,
          *settings(model_models=model, mcmc_draws=400, mcmc_burnin=320))
    summary = group("summary", model).to_dataframe()
    loadings = summary[summary.index.str.startswith("beta")]
    assert loadings.rhat.max() < 1.2 and loadings.sd.max() < 0.3
    assert (abs(loadings["mean"] - loadings.truth) < 4.5 * loadings.sd).all(), loadings
    assert summary.index.str.startswith("sigma_nu").sum() == indices

    beta, paths = group("posterior", model).beta[..., indices:], group("paths", model)
    assert beta.factor.values.tolist() == [f"latent {j + 1}" for j in range(3 - indices)]
    np.testing.assert_allclose((beta**2).mean("asset"), 1)
    means = beta.mean(["chain", "draw"])
    assert (means.max("asset") > -means.min("asset")).all()
    assert (np.diff(np.exp(paths.log_variance[-500:, 9 + indices:]).mean("date")) < 0).all()
    # The paths have the labels of the loadings.
    common = (paths.latent_factor * group("posterior", model).beta.mean(["chain", "draw"]))
    returns = group("observed_data", model).returns
    assert (returns - common.sum("factor")).var() < 0.5 * returns.var()


@pytest.mark.release
@pytest.mark.parametrize("model", ["fmrsv", "fmsv"])
def test_the_order_of_the_assets_is_within_monte_carlo_error(fmrsv, model):
    simulate(fmrsv, 8, 0, 2, 500)
    runs = []
    for order in "12345678", "57381264":
        fmrsv("forecast", "job.ini", "-o", order, *PLAIN, *settings(
            model_models=model, mcmc_draws=3000, data_assets=",".join(f"A{i}" for i in order)))
        runs.append(xr.load_dataset(f"{order}/forecast.h5"))
    for name in "forecast_mean", "forecast_cov":
        scores = (runs[0][name] - runs[1][name]) / np.hypot(*xr.align(*(run[f"{name}_mcse"]
                                                                      for run in runs)))
        assert abs(scores).max() < 4.5 and scores.size in (8, 64)


def test_every_command_takes_them_without_an_index(fmrsv):
    simulate(fmrsv, 5, 0, 2, 120)
    assert not Path("factors.csv").exists()
    returns = pd.read_csv("returns.csv", index_col=0)
    returns.iloc[-8:, 0] = np.nan
    returns.to_csv("returns.csv")
    job = ["job.ini", *settings(mcmc_burnin=20, mcmc_draws=40, backtest_forecasts=6,
                                backtest_rebalance=2, backtest_window=100,
                                portfolio_max_turnover=0.1,
                                model_models=",".join([*MODELS, "combined"]))]
    fmrsv("check", *job)
    for command in "backtest", "forecast", "fit":
        fmrsv(command, *job, "-o", "out")
    results = xr.load_dataset("out/backtest.h5")
    assert not results.failed.any() and results.in_universe[-1, 0] == 0
    assert np.isfinite(results.value_at_risk).all() and np.isfinite(results.log_density).all()
    assert results.posterior_mean.sel(parameter="sigma_nu[1]").isnull().all()
    assert results.posterior_mean.sel(parameter="beta[5,2]").notnull().all()
    assert "latent 2" in Path("out/report.html").read_text()
    assert Path("out/tables/fit-comparison.csv").exists()


@pytest.mark.threads
def test_threads_and_checkpoints_change_no_bit(fmrsv):
    simulate(fmrsv, 5, 1, 2, 60)
    job = ["fit", "job.ini", *PLAIN, *settings(model_models="fmrsv,fmsv", mcmc_burnin=20,
                                               mcmc_draws=40, output_predictive_draws=3)]
    fmrsv(*job, "-o", "one", "--threads", 1)
    fmrsv(*job, "-o", "three", "--threads", 3, *settings(mcmc_checkpoint_seconds=0.001))
    for model in "fmrsv", "fmsv":
        for name in "posterior", "paths", "posterior_predictive":
            xr.testing.assert_identical(group(name, model, "one"), group(name, model, "three"))
    assert "Reused" not in fmrsv(*job, "-o", "one", *settings(model_latent_factors=1)).stderr


@pytest.mark.parametrize("keys, message", [
    (dict(mcmc_sampler="paper"), "the paper's sampler needs an index for every factor"),
    (dict(model_latent_factors=4), "more assets (4) than factors (4)"),
    (dict(model_latent_factors=0), "needs a market index or latent factors"),
    (dict(model_latent_factors="two"), "expected a number from 0 to 32")])
def test_what_cannot_work_is_refused(fmrsv, keys, message):
    simulate(fmrsv, 4, 0, 1, 60)
    for command in "check", "fit", "backtest":
        assert message in fmrsv(command, "job.ini", *settings(**keys), status=2).stderr


def fit_real(fmrsv, shared, name, model, **keys):
    files = [word for role in ("returns", "rcov")
             for word in (f"--{role}", shared / f"data/{name}/{role}.csv")]
    fmrsv("fit", *files, "-o", "out", timeout=3600,
          *settings(model_models=model, model_latent_factors=3, report_enabled="off", **keys))
    return read_fit(Path("out"), model)


@pytest.mark.long(seconds=20)
@pytest.mark.parametrize("name", ["heavy10", "us30"])
@pytest.mark.parametrize("model", MODELS)
def test_forecasts_mix_well_on_real_data(fmrsv, shared, request, name, model):
    if (name, model) == ("heavy10", "fmsv"):
        request.applymarker(pytest.mark.xfail(
            reason="one chain in three sticks near rho = -1, by its seed and its compiler's bits",
            raises=AssertionError))
    fit_real(fmrsv, shared, name, model, mcmc_draws=2000)
    factors = group("summary", model).inefficiency.to_pandas().filter(like="forecast")
    print(f"{factors.max():.1f}, of {factors.idxmax()}")
    assert factors.max() < 20


@pytest.mark.long
def test_a_prior_against_extreme_leverage_mends_the_mixing(fmrsv, shared):
    fit_real(fmrsv, shared, "heavy10", "fmsv", mcmc_draws=2000, prior_rho="4, 4")
    assert group("posterior", "fmsv").rho.min() > -0.98
    assert group("summary", "fmsv").inefficiency.to_pandas().filter(like="forecast").max() < 20


@pytest.mark.release
def test_they_see_a_sector_that_the_index_cannot(fmrsv, shared):
    assets = list(pd.read_csv(shared / "data/us30/returns.csv", index_col=0))
    cov = fit_real(fmrsv, shared, "us30", "fmrsv", mcmc_draws=200, mcmc_chains=1)["mean"]
    j, i = sorted(assets.index(name) + 1 for name in ("CVX", "XOM"))
    assert cov[f"forecast_cov[{i},{j}]"] > 0.5 * np.sqrt(cov[f"forecast_cov[{i},{i}]"]
                                                         * cov[f"forecast_cov[{j},{j}]"])
