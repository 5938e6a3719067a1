"""Geweke's test has teeth: in a scratch copy of the source, each planted bug makes it fail."""

import re

import pytest

from planting import Bug, geweke_objects, run_with, scratch_copy

pytestmark = pytest.mark.long(seconds=40)

# Cases of the quick test. A number after one multiplies its runs.
FAST, FAST_LONGER = "baseline/fmrsv/q1/p3/T6", "baseline/fmrsv/q2/p2/T37/gaps"
FAST_FMSV, FAST_LONGEST = "baseline/fmsv/q2/p3/T6", "baseline/fmsv/q1/p3/T131/gaps"
PAPER, PAPER_LONGER = "paper/fmrsv/q1/p3/T6", "paper/fmrsv/q2/p2/T37/gaps"
LATENT_FMSV = "baseline/fmsv/q2/p3/T6/latent"

# Misprints are numbered as in docs/model.md.
BUGS = {
    "fast: misprint 2, Beta kernel of phi": Bug(
        "fast/volatility/dynamics.h", "{priors->phi.a + 0.5, priors->phi.b + 0.5}",
        "{priors->phi.a + priors->phi.b - 0.5, 1.5}", FAST),
    "fast: misprint 4, gamma ignores day 1": Bug(
        "fast/factors/factor_mean.c", "const autoregression sums = sum_autoregression(self, j);",
        "autoregression sums = sum_autoregression(self, j); sums.first_one = sums.first_z = 0;",
        FAST),
    "fast: misprint 5, a block ignores the day before": Bug(
        "fast/volatility/block.c", "if (has_leverage(self, k)) add_entries(",
        "if (false) add_entries(", FAST_LONGEST),
    "fast: misprint 7, no Jacobian for delta": Bug(
        "fast/delta.c", "priors->delta.shape * log_delta", "(priors->delta.shape - 1) * log_delta",
        FAST),
    "fast: scale move that keeps f, Jacobian off by one": Bug(
        "fast/factors/scale.c", "(double)self->p * log_c", "(double)(self->p - 1) * log_c",
        f"{FAST} 4"),
    "fast: scale move with f, Jacobian off by one": Bug(
        "fast/factors/scale.c", "(double)(self->p - 1) * log_c", "(double)self->p * log_c", FAST),
    "fast: transport move, no Jacobian": Bug(
        "fast/volatility/transport.c", "log_ratio += trial_log_volume - *log_volume;", "",
        FAST_LONGER),
    "fast: a second transport forgets the first one's Jacobian": Bug(
        "fast/volatility/transport.c", "*log_volume = trial_log_volume;", "", FAST_FMSV),
    "fast: the transport ignores the gaps": Bug(
        "fast/volatility/transport.c", "slope.days == self->real", "true", FAST_LONGER),
    "fast: mu does not follow gamma": Bug(
        "fast/factors/factor_mean.c", "*mu += follows * step;", "", FAST_FMSV),
    "fast: gamma's step ignores the slope in mu": Bug(
        "fast/factors/factor_mean.c", "slope + follows * (link.mu.linear",
        "slope + 0 * (link.mu.linear", FAST_FMSV),
    "fast: phi ignores the first day": Bug(
        "fast/volatility/dynamics.c", "- square((sums->first - mu) / theta.sigma)", "", FAST),
    "fast: sigma's draw lacks a day": Bug(
        "fast/volatility/dynamics.c", "priors->sigma_eta, sums->transitions + 1,",
        "priors->sigma_eta, sums->transitions,", FAST),
    "fast: a slope ignores the gaps": Bug(
        "fast/volatility/likelihood.c", "one->in_rcov == one->observed && !self->rcov.absent",
        "true", FAST_LONGER),
    "fast: the last days move under another series' likelihood": Bug(
        "fast/volatility/volatility.c",
        "begin_likelihood(self, asset); expand_likelihood(self, asset, rows);", "", FAST),
    "fast: shear move, no prior of alpha": Bug(
        "fast/factors/shear.c", "log_normal_prior(priors->alpha, *alpha_at(self, row, move.l))",
        "0", FAST_FMSV),
    "fast: the auxiliaries of f lack their noise": Bug(
        "fast/factors/collapse.c", "lanes_sqrt(strength) * onward_linear[i] +", "", FAST_FMSV),
    "fast: a matrix that lacks an asset keeps its degree of freedom": Bug(
        "fast/volatility/volatility.h", "change.plain -= 0.5 * terms->absent[i]",
        "change.plain -= 0.0 * terms->absent[i]", FAST_LONGER),
    "fast: an absent asset stays in M": Bug(
        "fast/wishart.c", "one->now.precision[i] * one->in_rcov[i]", "one->now.precision[i]",
        FAST_LONGER),
    "fast: the rotation turns B the wrong way": Bug(
        "fast/factors/rotation.c", "keeps_l * old + turn.back * row[l]",
        "keeps_l * old - turn.back * row[l]", LATENT_FMSV),
    "fast: the rotation ignores the factors' density": Bug(
        "fast/factors/rotation.c", "grid_dot(&self->grid, terms->down, days.precision) +", "0 +",
        f"{LATENT_FMSV} 4"),
    "fast: over-relaxed loadings keep all their noise": Bug(
        "fast/factors/loadings.c", "sqrt((1 - reflection) / (1 + reflection))", "1", LATENT_FMSV),
    "paper: a matrix that lacks an asset keeps its degree of freedom": Bug(
        "paper/state.h", "(double)self->realized[t] + 3", "(double)self->assets + 3 + 0 * t",
        PAPER_LONGER),
    "paper: misprint 2, Beta kernels": Bug(
        "paper/dynamics.c", "(prior.b - 1) * log1p(-x)", "(prior.b - 1) * log1p(x)", PAPER),
    "paper: misprint 4, gamma ignores day 1": Bug(
        "paper/dynamics.c", "observe(&sums, 1, f[0] - first.mean, first.precision);",
        "(void)first;", PAPER),
    "paper: misprint 5, a block ignores the day before": Bug(
        "paper/block.c", "if (first == 0 || self->rho == 0)", "if (true)", PAPER_LONGER),
    "paper: a missing return keeps its -h / 2": Bug(
        "paper/volatility.c", "day->residual = day->observed ? value : 0;",
        "day->residual = day->observed ? value : 0; day->observed = true;", PAPER_LONGER),
}


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return scratch_copy(tmp_path_factory.mktemp("planted") / "source")


@pytest.mark.parametrize("name", BUGS)
def test_geweke_catches(scratch, name):
    bug = BUGS[name]
    run = run_with(scratch, bug, "test_geweke", *bug.case.split())
    ran_away = re.search("simulated day|engine->sweep", run.stderr)  # too far to go on
    assert run.returncode != 0 and (geweke_objects(run) or ran_away)
