"""Covariance answers in the units of its input, and is an estimator of scikit-learn."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal
from sklearn.base import clone
from sklearn.covariance import log_likelihood
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

import fmrsv

pytestmark = [pytest.mark.release, pytest.mark.filterwarnings("ignore::fmrsv.DataWarning")]


def fitted(table, **parameters):
    return fmrsv.Covariance(**parameters).fit(table)


@pytest.mark.parametrize("hold", [pd.DataFrame, np.asarray])
def test_percent_gives_percent_and_decimals_give_decimals(simulated, hold):
    forecast = fmrsv.forecast(hold(simulated.returns))
    percent, decimal = fitted(hold(simulated.returns)), fitted(hold(simulated.returns / 100))
    assert np.array_equal(percent.covariance_, forecast.covariance)
    np.testing.assert_allclose(decimal.covariance_, forecast.covariance / 1e4, rtol=1e-6)
    np.testing.assert_allclose(decimal.location_, forecast.mean / 100, rtol=1e-6)
    np.testing.assert_allclose(decimal.precision_ @ decimal.covariance_, np.eye(3), atol=1e-12)
    np.testing.assert_allclose(decimal.annual_covariance_, 252 * decimal.covariance_)
    assert (percent.units_, decimal.units_) == ("log percent", "log decimal")
    assert list(decimal.feature_names_in_) == list(decimal.annual_covariance_) == ["A1", "A2", "A3"]


def test_prices_give_log_returns_in_decimals_and_say_so(simulated):
    prices = 50 * np.exp(simulated.returns.cumsum() / 100)
    with pytest.warns(fmrsv.DataWarning, match="read as prices"):
        estimator = fitted(prices[:-20])
    plain = fitted(simulated.returns[1:-20] / 100)
    np.testing.assert_allclose(estimator.covariance_, plain.covariance_, rtol=1e-6)
    assert estimator.score(prices[-21:]) == pytest.approx(
        plain.score(simulated.returns[-20:] / 100))


@pytest.mark.parametrize("scale, name", [(1, "decimal"), (100, "percent")])
def test_simple_returns_compound_over_the_horizon(simulated, scale, name):
    """Against draws, over a horizon so long that the moments of the logs are far off."""
    estimator = fitted(scale * np.expm1(simulated.returns / 100), model="sample", horizon=100,
                       units=f"simple {name}")
    logs = fitted(simulated.returns / 100, model="sample", horizon=100)
    draws = scale * np.expm1(np.random.default_rng(1).multivariate_normal(
        logs.location_, logs.covariance_, 400_000))
    np.testing.assert_allclose(estimator.covariance_, np.cov(draws.T), rtol=0.02)
    np.testing.assert_allclose(estimator.location_, draws.mean(axis=0), atol=0.002 * scale)
    assert not np.allclose(estimator.covariance_, scale**2 * logs.covariance_, rtol=0.1)


@pytest.mark.parametrize("rows", [1, 2, 30])
@pytest.mark.parametrize("hold", [pd.DataFrame, np.asarray])
@pytest.mark.parametrize("scale, units", [(1, None), (100, None), (100, "simple decimal")])
def test_the_score_is_that_of_scikit_learn(simulated, rows, hold, scale, units):
    """Even of rows too few to show their units."""
    table = hold(simulated.returns / scale)
    estimator = fitted(table[:-rows], units=units)
    errors = np.asarray(table[-rows:]) - estimator.location_
    assert estimator.score(table[-rows:]) == pytest.approx(
        log_likelihood(errors.T @ errors / rows, estimator.precision_), rel=1e-10)


def test_the_score_goes_by_name_by_day_and_by_what_is_there(simulated):
    estimator, test = fitted(simulated.returns[:-2], horizon=5), simulated.returns[-2:].copy()
    test.iloc[1, 0] = np.nan
    mean, cov = estimator.location_ / 5, estimator.covariance_ / 5
    expected = (multivariate_normal(mean, cov).logpdf(test.iloc[0])
                + multivariate_normal(mean[1:], cov[1:, 1:]).logpdf(test.iloc[1, 1:])) / 2
    assert estimator.score(test[["A3", "A1", "A2"]]) == pytest.approx(expected)
    with pytest.raises(fmrsv.DataError, match="but the fit had"):
        estimator.score(test[["A1", "A2"]])
    with pytest.raises(NotFittedError):
        clone(estimator).score(test)


def test_no_column_is_lost_in_silence(simulated):
    simulated.returns.iloc[-30:, 1] = np.nan
    with pytest.warns(fmrsv.RunWarning, match="no forecast and no weight: A2"):
        estimator = fitted(simulated.returns)
    assert list(np.isnan(np.diag(estimator.covariance_))) == [False, True, False]
    assert np.isfinite(estimator.score(simulated.returns[:10]))
    with pytest.raises(fmrsv.DataError, match="4 columns, but was read as 3"):
        fitted(simulated.returns.reset_index(drop=True).rename_axis("day").reset_index())


@pytest.mark.parametrize("jobs", [None, pytest.param(2, marks=pytest.mark.long)])
def test_a_grid_search_slices_the_matrices_and_finds_the_better_decay(simulated, jobs):
    returns, grid = simulated.returns / 100, [{"model.ewma_decay": d} for d in (0.1, 0.97)]
    search = GridSearchCV(fmrsv.Covariance("ewma-rcov"), {"settings": grid}, error_score="raise",
                          cv=TimeSeriesSplit(2), n_jobs=jobs).fit(returns, rcov=simulated.rcov)
    assert search.best_params_ == {"settings": grid[1]}
    best = pickle.loads(pickle.dumps(search.best_estimator_))
    first = clone(best).fit(returns[:68], rcov=simulated.rcov[:68]).score(returns[68:134])
    assert search.cv_results_["split0_test_score"][1] == first
    assert np.array_equal(best.covariance_,
                          clone(best).fit(returns, rcov=simulated.rcov).covariance_)


def test_it_needs_no_scikit_learn_and_passes_a_check_like_skfolios():
    Path("skfolio").mkdir()
    Path("skfolio/moments.py").write_text("import abc\nclass BaseCovariance(abc.ABC): pass\n")
    printed = subprocess.check_output([sys.executable, "-c", """if True:
        import sys
        sys.modules["sklearn"] = None
        import fmrsv, skfolio.moments
        estimator = fmrsv.Covariance().fit(fmrsv.simulate(2, 100))
        print(estimator.covariance_.shape, isinstance(estimator, skfolio.moments.BaseCovariance))
        """], text=True)
    assert printed == "(2, 2) True\n"
