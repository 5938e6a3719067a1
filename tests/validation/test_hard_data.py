"""Hard data give finite, converged results, or a message that names the asset and the dates."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

from fitting import FIRST_MODEL_QUICK, read_fit, write_data, write_job
from generative import draw_data

pytestmark = pytest.mark.release

DAY, HALT = 150, slice(100, 160)
SHORT = {"draws": 500}  # where the posterior is degenerate, and more would not help


def ordinary(assets=4, days=300):
    """Returns, indices and realized covariances like those of the paper's stocks."""
    series = np.ones(assets + 1)
    theta = dict(mu=0 * series, phi=0.9 * series, sigma_eta=0.35 * series,
                 beta=np.linspace(0.8, 1.2, assets)[:, None], alpha=[], gamma=np.array([0.05]),
                 psi=-0.05, rho=[-0.3], sigma_nu=0.15, delta=[16])
    return draw_data(theta, days, np.random.default_rng(1))


class Outcome:
    """What `fit` says of some data."""

    def __init__(self, fmrsv, model, data, status=0, **sections):
        folder = Path.cwd()
        self.dates = write_data(folder, *data)
        job = write_job(folder / "job.ini", folder, model={"models": model}, **sections)
        run = fmrsv("fit", job, "-o", folder / "out", status=status)
        self.messages, self.status = run.stderr, run.returncode
        self.table = read_fit(folder / "out", model) if self.status == 0 else None

    def converged(self):
        print(f"R-hat {self.table.rhat.max():.3f}, ESS {self.table.ess.min():.0f}")
        return self.table.rhat.max() <= 1.05 and self.table.ess.min() >= 100

    def assert_converged(self):
        assert np.isfinite(self.table.to_numpy()).all()
        assert self.converged()

    def assert_converged_or_says_so(self):
        assert np.isfinite(self.table.to_numpy()).all()
        if not self.converged():
            self.assert_names("has not converged", self.dates[0], self.dates[-1],
                              f"{self.table.ess.filter(regex='^(?!forecast)').idxmin()}, of ")

    def assert_names(self, *words):
        assert any(all(word in line for word in words) for line in self.messages.splitlines())


@pytest.fixture(params=FIRST_MODEL_QUICK)
def model(request):
    return request.param


@pytest.fixture
def fit(fmrsv, model):
    return partial(Outcome, fmrsv, model)


@pytest.mark.parametrize("series", ["A2", "F1"])
def test_a_40_sigma_return(fit, series):
    returns, indices, rcov = data = ordinary()
    column = returns[:, 1] if series == "A2" else indices[:, 0]
    column[DAY] = -40 * column.std()
    outcome = fit(data)
    outcome.assert_names(series, outcome.dates[DAY])
    outcome.assert_converged()


def with_a_huge_realized_variance():
    *_, rcov = data = ordinary()
    rcov[DAY, 1, 1] *= 1e5
    return data


def test_a_realized_variance_1e5_times_too_large(fit):
    outcome = fit(with_a_huge_realized_variance(), options={"bias_correction": "off"})
    outcome.assert_names("A2", outcome.dates[DAY])
    outcome.assert_converged()


def test_such_a_variance_in_the_bias_correction(fit):
    """It shrinks the asset's variances on all other days, and the posterior gets a second mode."""
    outcome = fit(with_a_huge_realized_variance(), mcmc=SHORT)
    outcome.assert_names("A2", outcome.dates[DAY])
    outcome.assert_converged_or_says_so()


@pytest.mark.parametrize("realized", ["zero", "ordinary"])
def test_sixty_zero_returns(fit, realized):
    returns, _, rcov = data = ordinary()
    returns[HALT, 1] = 0
    if realized == "zero":
        rcov[HALT, 1, :] = rcov[HALT, :, 1] = 0
    outcome = fit(data)
    outcome.assert_names("A2", outcome.dates[HALT][0], outcome.dates[HALT][-1], "write NA")
    outcome.assert_converged()
    assert outcome.table["mean"]["beta[2,1]"] == pytest.approx(0.93, abs=0.2)


def test_a_halt_written_as_missing(fit):
    returns, _, rcov = data = ordinary()
    returns[HALT, 1] = rcov[HALT] = np.nan
    outcome = fit(data)
    outcome.assert_converged()
    assert outcome.table["mean"]["beta[2,1]"] == pytest.approx(0.93, abs=0.2)


def test_two_identical_assets(fit):
    returns, indices, rcov = ordinary()
    twice = [0, 1, 2, 1]
    outcome = fit((returns[:, twice], indices, rcov[:, twice][:, :, twice]), status=2)
    outcome.assert_names("A2", "A4", outcome.dates[0], outcome.dates[-1])


def test_two_assets_with_identical_returns(fit):
    returns, *_ = data = ordinary()
    returns[:, 3] = returns[:, 1]
    outcome = fit(data, options={"bias_correction": "off"}, mcmc=SHORT)
    outcome.assert_names("A2", "A4", outcome.dates[0], outcome.dates[-1])
    outcome.assert_converged_or_says_so()


def test_an_asset_unrelated_to_the_index(fit):
    returns, _, rcov = data = ordinary()
    returns[:, 1], variances = returns[::-1, 1].copy(), rcov[::-1, 1, 1].copy()
    rcov[:, 1, :] = rcov[:, :, 1] = 0
    rcov[:, 1, 1] = variances
    outcome = fit(data)
    outcome.assert_converged()
    assert outcome.table["mean"]["beta[2,1]"] == pytest.approx(0, abs=0.2)


def test_an_asset_that_is_the_index(fit):
    returns, _, rcov = ordinary()
    outcome = fit((returns, returns[:, 1:2], rcov), mcmc=SHORT)
    outcome.assert_names("A2", "F1", outcome.dates[0], outcome.dates[-1])
    outcome.assert_converged_or_says_so()


def test_one_asset_needs_a_prior_for_delta(fmrsv):
    Outcome(fmrsv, "fmrsv", ordinary(assets=1), status=2).assert_names("improper", "prior.delta")


def test_one_asset(fit):
    outcome = fit(ordinary(assets=1), prior={"delta": "2, 0.1"})
    outcome.assert_converged()
    assert outcome.table["mean"]["beta[1,1]"] == pytest.approx(0.8, abs=0.2)


def test_a_variance_that_a_few_draws_decide(fmrsv):
    """A huge return calls for a large sigma. Not every chain then meets such draws."""
    returns, _, _ = data = ordinary()
    returns[:, 1] /= 4
    returns[-2, 1] = -300 * returns[:, 1].std()
    for seed in range(1, 21):
        outcome = Outcome(fmrsv, "fmsv", data, mcmc={"seed": seed, "draws": 1000})
        variance = outcome.table.loc["forecast_cov[2,2]"]
        error = variance.mcse / variance["mean"]
        if error > 0.15 and outcome.converged():
            outcome.assert_names("a few draws decide", "of A2", f"error is {error:.0%}")
            return
        assert "a few draws" not in outcome.messages
    pytest.fail("no chain met such draws")


def test_a_window_of_30_days(fit):
    """Its noisy bias correction lets one asset stand in for the factor, in a second mode. Nothing
    bounds that asset's own variance there, so its forecast can be absurd."""
    outcome = fit(ordinary(days=30), status=None)
    if outcome.status == 0:
        outcome.assert_converged_or_says_so()
    else:
        assert outcome.status == 1
        outcome.assert_names("has no sound posterior: it gave A")


def test_a_window_of_30_days_without_the_bias_correction(fit, model):
    """Without realized covariances that mode is still there, and one fit in five comes upon it."""
    outcomes = [fit(ordinary(days=30), status=None, options={"bias_correction": "off"},
                    mcmc={"seed": seed}) for seed in range(1, 13 if model == "fmsv" else 2)]
    for outcome in outcomes:
        if outcome.status == 0:
            outcome.assert_converged()
        else:
            outcome.assert_names("fmsv has no sound posterior: it gave A")
    assert sum(outcome.status == 0 for outcome in outcomes) > len(outcomes) / 2
