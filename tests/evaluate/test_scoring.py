"""Every score in backtest.h5, computed again from the file's forecasts, and the printed tables."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import fft, special, stats

from scored_study import Study, assert_close

MODELS = ["fmrsv", "fmsv", "combined", "har", "sample"]


@pytest.fixture(scope="module")
def scored(fmrsv, tmp_path_factory):
    study = Study(fmrsv, tmp_path_factory.mktemp("scored"), days=140)
    study.inputs["riskfree"].iloc[:, 0] = np.linspace(0, 3, 140)
    study.results = study.run(MODELS, window=100, forecasts=40, settings=[
        "portfolio.cost=5", "portfolio.targets=0.01, 0.02", "evaluation.risk_levels=0.05, 0.2"])
    return study


def quadratic(weights, matrices):
    return (weights * matrices * weights.rename(asset="asset2")).sum(["asset", "asset2"])


def test_weights_and_totals_are_the_papers(scored):
    r = scored.results
    assert_close(r.riskfree, scored.inputs["riskfree"].values[99:-1, 0] / 360)
    excess = (r.forecast_mean - r.riskfree).values
    direction = np.linalg.solve(r.forecast_cov.values, excess[..., None])[..., 0]
    scale = (0.02 - r.riskfree.values) / (direction * excess).sum(axis=-1)
    assert_close(r.weights.sel(portfolio="target:0.02"), direction * scale[..., None])

    variance = quadratic(r.weights, r.realized_cov)
    assert_close(r.realized_variance, variance)
    assert_close(r.forecast_variance, quadratic(r.weights, r.forecast_cov))
    assert_close(r.cumulative_realized_variance, variance.cumsum("date"))
    assert_close(r.total_realized_variance, variance.sum("date"))
    assert_close(r.largest_day_share, variance.max("date") / variance.sum("date"))
    assert_close(r.total_realized_variance_mcse, np.sqrt((r.realized_variance_mcse**2).sum("date")))
    sampled = r.total_realized_variance_mcse.sel(portfolio="gmv") > 0
    assert sampled.values.tolist() == [True, True, True, False, False]


def test_losses(scored):
    r = scored.results
    ratio = np.linalg.solve(r.forecast_cov.values, r.realized_cov.values[None])
    assert_close(r.qlike, np.einsum("...ii", ratio) - np.linalg.slogdet(ratio)[1] - 3)
    assert_close(r.frobenius, np.linalg.norm(r.forecast_cov - r.realized_cov, axis=(2, 3)))
    normal = np.array([[stats.multivariate_normal.logpdf(*day) for day in zip(r.returns, m, s)]
                       for m, s in zip(r.forecast_mean.values, r.forecast_cov.values)])
    assert_close(r.log_density[2:], normal[2:])
    # A chain's mixture has the normal's moments, and longer tails.
    assert 0 < np.median(np.abs(r.log_density[:2] - normal[:2])) < 0.3
    assert_close(r.mean_loss.sel(loss="log-score"), -r.log_density.mean("date"))
    assert_close(r.mean_loss.sel(loss="gmv") * 40, r.total_realized_variance.sel(portfolio="gmv"))


def test_performance(scored):
    r = scored.results
    gross = (r.weights * r.returns).sum("asset") + (1 - r.weights.sum("asset")) * r.riskfree
    assert_close(r.portfolio_return, gross)
    drifted = (r.weights * np.exp((r.returns - gross) / 100)).shift(date=1)
    turnover = abs(r.weights - drifted).sum("asset")
    net = gross - turnover * 5 / 100
    wealth = np.exp(net.cumsum("date").values / 100)
    drawdown = 100 * (1 - wealth / np.maximum(1, np.maximum.accumulate(wealth, axis=-1)))
    excess = net - r.riskfree
    assert_close(r.turnover, turnover)
    assert_close(r.mean_turnover, turnover[..., 1:].mean("date"))
    assert_close(r.max_drawdown, drawdown.max(axis=-1))
    assert_close(r.annual_return, 252 * net.mean("date"))
    assert_close(r.annual_cost, 252 * (gross - net).mean("date"))
    assert_close(r.annual_volatility, np.sqrt(252) * net.std("date", ddof=1))
    assert_close(r.sharpe_ratio, np.sqrt(252) * excess.mean("date") / excess.std("date", ddof=1))


def bernoulli_fit(hits, chance=None):
    chance = hits.sum() / max(len(hits), 1) if chance is None else chance
    return special.xlogy(hits.sum(), chance) + special.xlogy((~hits).sum(), 1 - chance)


def test_value_at_risk(scored):
    r = scored.results.sel(model="har", portfolio="gmv", level="0.2")
    mean, sd = (r.weights * r.forecast_mean).sum("asset"), np.sqrt(r.forecast_variance)
    assert_close(r.value_at_risk, -stats.norm.ppf(0.2, mean, sd))
    assert_close(r.expected_shortfall, sd * stats.norm.pdf(stats.norm.ppf(0.2)) / 0.2 - mean)
    hits = (-r.portfolio_return > r.value_at_risk).values
    rate = 2 * (bernoulli_fit(hits) - bernoulli_fit(hits, 0.2))
    after = hits[1:]
    clustering = 2 * (bernoulli_fit(after[hits[:-1]]) + bernoulli_fit(after[~hits[:-1]])
                      - bernoulli_fit(after))
    assert hits.any() and r.violation_rate == hits.mean()
    assert_close(r.kupiec_pvalue, stats.chi2.sf(rate, 1), 1e-6)
    assert_close(r.christoffersen_pvalue, stats.chi2.sf(clustering, 1), 1e-6)
    assert_close(r.conditional_coverage_pvalue, stats.chi2.sf(rate + clustering, 2))
    violations = r.isel(date=hits).sum("date")
    assert_close(r.shortfall_ratio, -violations.portfolio_return / violations.expected_shortfall)


def test_tests_of_difference(scored):
    r = scored.results.sel(loss="qlike")
    terms = fft.dct((r.qlike.sel(model="har") - r.qlike.sel(model="sample")).values, norm="ortho")
    statistic = terms[0] / np.sqrt(np.mean(terms[1:5] ** 2))
    assert_close(r.dm_statistic.sel(model="har", model2="sample"), statistic)
    assert_close(r.dm_pvalue.sel(model="sample", model2="har"), 2 * stats.t.sf(abs(statistic), 4))
    assert r.mcs_pvalue[int(r.mean_loss.argmin("model"))] == 1
    assert (r.in_confidence_set == (r.mcs_pvalue >= 0.1)).all()
    assert (scored.results.mcs_pvalue.sel(loss="equal") == 1).all()


def test_the_table_and_the_csv_agree_with_the_file(scored):
    r = scored.results
    summary = pd.read_csv(scored.output / "summary.csv", index_col=[0, 1],
                          float_precision="round_trip")
    for column, values in [("cumulative_realized_variance", r.total_realized_variance),
                           ("mcse", r.total_realized_variance_mcse),
                           ("mcs_pvalue", r.mcs_pvalue[:, 3:]),
                           ("sharpe_ratio", r.sharpe_ratio),
                           ("kupiec_pvalue:0.2", r.kupiec_pvalue.sel(level="0.2"))]:
        np.testing.assert_array_equal(summary[column], values.values.ravel())
    np.testing.assert_array_equal(summary.qlike[:, "gmv"], r.mean_loss.sel(loss="qlike"))

    table = scored.printed.stdout.partition("Cumulative realized variance")[2]
    cell = re.search(r"^fmsv +([\d.]+) \+- +([\d.]+) \( ?(\d+)%\)", table, re.MULTILINE)
    first = r.sel(model="fmsv", portfolio="target:0.01")
    assert float(cell[1]) == pytest.approx(first.total_realized_variance, rel=1e-3)
    assert float(cell[2]) == pytest.approx(first.total_realized_variance_mcse, rel=0.05)
    assert int(cell[3]) == round(100 * float(first.largest_day_share))


def test_the_table_says_when_a_ranking_is_within_monte_carlo_error(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    r = study.run(["fmrsv", "fmrsv-nl"]).isel(loss=slice(-1))
    gap = abs(r.mean_loss[0] - r.mean_loss[1])
    assert_close(r.loss_difference_mcse[0, 1], np.hypot(*r.mean_loss_mcse.values))
    doubtful = gap <= 2 * r.loss_difference_mcse[0, 1]
    assert doubtful.any() and (r.ranking_resolved == ~doubtful).all()
    for loss in r.loss.values:
        said = f"\n{loss}: the ranking is within Monte Carlo error" in study.printed.stdout
        assert said == doubtful.sel(loss=loss)
    assert "Too few days for the Diebold-Mariano tests" in study.printed.stdout
    assert r.dm_pvalue.isnull().all() and r.kupiec_pvalue.isnull().all()

    study.run(["har", "ewma"])
    assert "the ranking is within" not in study.printed.stdout


def test_a_forecast_day_with_a_gap(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    study.rcov.iloc[197] = np.nan
    study.returns.iloc[198, 0] = np.nan
    r = study.run(["fmrsv", "har"])
    assert r.weights.notnull().all() and r.log_density.notnull().all()
    assert r.qlike.isnull().all("model").values.tolist() == [False, True, False, False]
    assert r.net_return[0, 0].isnull().values.tolist() == [False, False, True, False]
    assert_close(r.total_realized_variance, r.realized_variance.sum("date"))
    assert r.return_days == 3 and r.loss_days.values[:4].tolist() == [3, 3, 4, 3]
    assert r.sharpe_ratio.notnull().all()
    day = r.sel(model="har").isel(date=2, asset=[1, 2], asset2=[1, 2])
    assert_close(day.log_density,
                 stats.multivariate_normal.logpdf(day.returns, day.forecast_mean, day.forecast_cov))
    assert "for lack of realized covariances: 1." in study.printed.stdout
    assert "for a missing return: 1." in study.printed.stdout


def test_without_realized_covariances_squared_returns_stand_in(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    del study.inputs["rcov"]
    r = study.run(["fmsv", "dcc"])
    assert_close(r.realized_variance, (r.weights * r.returns).sum("asset") ** 2)
    assert r.qlike.isnull().all() and r.log_density.notnull().all()
    assert r.realized_proxy == "squared returns" and "squared returns" in study.printed.stdout
    assert "har needs realized covariances" in study.command(["fmsv", "har"], status=2).stderr


def test_a_missed_target_is_marked_and_spoils_no_other_day(fmrsv, tmp_path):
    study = Study(fmrsv, tmp_path)
    study.inputs["riskfree"].iloc[196, 0] = 30
    r = study.run(["har"], settings=["portfolio.targets=0.002", "portfolio.max_gross=0.05"])
    r = r.sel(model="har", portfolio="target:0.002")
    assert r.target_missed.values.tolist() == [0, 1, 0, 0] and r.missed_days == 1
    expected = r.riskfree + (r.weights * (r.forecast_mean - r.riskfree)).sum("asset")
    assert_close(expected[[0, 2, 3]], [0.002] * 3)
    assert_close(abs(r.weights[1]).sum(), 0.05)
    assert np.isfinite([r.total_realized_variance, r.sharpe_ratio]).all()
    assert "target:0.002 was out of reach: har 1." in study.printed.stdout


@pytest.mark.parametrize("setting, message", [
    ("portfolio.max_weight=0.3", "raise it to at least 1/3"),
    ("portfolio.max_weight=25", "write 0.25 for 25%"),
    ("portfolio.max_gross=0", "above 0, or none"),
    ("portfolio.cost=-1", "0 or more basis points"),
    ("portfolio.targets=0.01, 0.010", "numbers 1 and 2 are the same"),
    ("evaluation.risk_levels=0.99", "write 0.01 for the 99% VaR"),
    ("evaluation.confidence=90", "write 0.9 for 90%"),
    ("model.models=har, har", "har is named twice"),
    ("model.outside=har.csv", "another forecaster is called har"),
    ("model.outside==1+1.csv", "rename it"),
    ("model.outside=absent.csv", "absent.csv"),
    ("model.outside_means=mine.csv", "more files than model.outside"),
])
def test_a_bad_setting_is_refused(fmrsv, study, setting, message):
    assert message in fmrsv("backtest", study, "--set", setting, status=2).stderr


def test_overlapping_periods_widen_the_test_of_difference_and_thin_those_of_risk(fmrsv, tmp_path):
    """The VaR of `sample` is nearly right for these returns, so its violations are independent
    unless the periods overlap."""
    study = Study(fmrsv, tmp_path, days=1300)
    study.returns.iloc[:] = np.random.default_rng(1).standard_normal(study.returns.shape)
    results = study.run(["sample", "ewma"], window=300, forecasts="all",
                        settings=["backtest.horizon=10", "evaluation.risk_levels=0.1"])
    gmv = results.sel(model="sample", portfolio="gmv", level="0.1")
    hits = (-gmv.portfolio_return > gmv.value_at_risk).values[:991]
    assert results.return_days == 100 and results.min_test_days == 150
    assert_close(gmv.violation_rate, hits[::10].mean())
    assert np.corrcoef(hits[1:], hits[:-1])[0, 1] > 0.4 and gmv.christoffersen_pvalue > 0.05

    gaps = -results.log_density.diff("model").values[0, :991]
    terms = min(int(0.4 * 991**(2 / 3)), 99 // 3)
    cosines = np.cos(np.pi * np.outer(np.arange(1, terms + 1), np.arange(991) + 0.5) / 991)
    error = np.sqrt(2 * np.mean((cosines @ gaps)**2)) / 991
    assert_close(results.dm_statistic.sel(model="ewma", model2="sample", loss="log-score"),
                 gaps.mean() / error)
