"""The invariants have teeth: a dropped update of a cache aborts, with the move and the quantity."""

import re
import signal

import pytest

from planting import Bug, run_with, scratch_copy

pytestmark = pytest.mark.long(seconds=3)

# Each has the move that is to be blamed, and the quantity.
BUGS = {
    "a reset keeps the old window": Bug(
        "fast/engine.c", "read_window(self); memmove(", "memmove(", ("reset", "].values")),
    "a reset keeps the old matrices": Bug(
        "fast/observations.c", "if (has_rcov(self))", "if (has_rcov(self) && !self->sweeps)",
        ("reset", "rcov.inverse")),
    "a reset leaves the ghosts": Bug(
        "fast/engine.c", "complete_path(&self->grid, now);",
        "complete_rows(now, all_rows(&self->grid));", ("reset", "now.precision")),
    "the start leaves the ghosts": Bug(
        "fast/start.c", "complete_path(&self->grid, one->now);", "complete_rows(one->now, rows);",
        ("start", "now.h")),
    "the archive lacks e^-h": Bug(
        "fast/state.c", "archive_days(self, one->now.precision, archive);", "",
        ("loading an archive", "now.precision")),
    "a block keeps the old e^-h": Bug(
        "fast/volatility/block.c", "trial.precision[at], now.precision[i]",
        "now.precision[i], now.precision[i]", ("move_blocks", "now.precision")),
    "the last days' move does not publish": Bug(
        "fast/volatility/volatility.c", "publish_series(self, asset, rows);", "",
        ("move_last_days", "rcov.m_inverse")),
    "a sweep keeps the old stock": Bug(
        "fast/factors/collapse.c", "self->in_stock = false;", "",
        ("invert_m and project_inverse_rcov", "inverse_rcov")),
    "a block leaves the ghosts": Bug(
        "fast/volatility/block.c", "refresh_ghosts(&self->grid, one->now.h);", "",
        ("move_blocks", "now.h")),
    "the transport leaves the ghosts": Bug(
        "fast/volatility/transport.c", "refresh_ghosts(&self->grid, one->now.precision);", "",
        ("move_by_transport", "now.precision")),
    "the transport keeps the old sums": Bug(
        "fast/volatility/transport.c", "*sums = trial_sums;", "",
        ("move_by_transport", "path_sums")),
    "the tails' move does not publish": Bug(
        "fast/volatility/volatility.c",
        "move_short_blocks(self, k); publish_series(self, k, all_rows(&self->grid));",
        "move_short_blocks(self, k);", ("free_from_tails", "rcov.m_inverse")),
    "a collapsed asset leaves the mean of f": Bug(
        "fast/volatility/likelihood.c", "self->f_given.mean);", "NULL);",
        ("move_last_days", "f_given.mean")),
    "sigma_nu leaves the posterior of f": Bug(
        "fast/factors/factors.c", "q, row, gain,", "q, row, 0 * gain,",
        ("move_index_noise", "f_given.covariance")),
    "a new f has the old ghosts": Bug(
        "fast/factors/factors.c", "refresh_ghosts(&self->grid, f);", "",
        ("draw_factors", "].values")),
    "rcov_h is summed only once": Bug(
        "fast/sums.c", "one->rcov_h =", "if (!one->rcov_h) one->rcov_h =",
        ("sum_series", "rcov_h")),
    "rcov_trace is summed only once": Bug(
        "fast/sums.c", "one->rcov_trace =", "if (!one->rcov_trace) one->rcov_trace =",
        ("sum_series", "rcov_trace")),
    "new loadings keep the old M^-1": Bug(
        "fast/factors/loadings.c", "adopt_trial_m_inverse(self);", "",
        ("move_loadings", "rcov.m_inverse")),
    "new loadings keep the old log|M|": Bug(
        "fast/factors/loadings.c", "rcov->m_log_det = trial_log_det;", "",
        ("move_loadings", "rcov.m_log_det")),
    "new loadings keep the old projections": Bug(
        "fast/sweep.c", "self->rcov.projected = false;", "",
        ("move_loadings_and_scales", "inverse_rcov")),
    "a shift leaves e^-h": Bug(
        "fast/shift.c", "now.precision[i] *= real[i] * (down - 1) + 1;", "",
        ("move_delta", "now.precision")),
    "a shift leaves the regression": Bug(
        "fast/shift.c", "scale_doubles(one->regression.y_f, self->q, down);", "",
        ("move_delta", "regression.y_f")),
    "a shift leaves eps eta": Bug(
        "fast/shift.c", "one->shocks.eps_eta *= sqrt(down);", "", ("move_delta", "shocks.eps_eta")),
    "a shift leaves the weighted inverse": Bug(
        "fast/shift.c", "self->p * self->p, up);", "self->p * self->p, 1);",
        ("move_delta", "rcov.weighted_inverse")),
    "the scale of f changes the shocks": Bug(
        "fast/factors/scale.c", "self->factors[j].shocks = unchanged;", "(void)unchanged;",
        ("scale_with_f", "shocks")),
    "a shear keeps the old shocks": Bug(
        "fast/factors/shear.c", "factor->shocks = shocks;", "", ("try_shear", "shocks")),
}


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return scratch_copy(tmp_path_factory.mktemp("stale") / "source", "-Dinvariants=true",
                        "-Doptimization=0", "-Dmpi=disabled")


@pytest.mark.parametrize("name", BUGS)
def test_the_invariants_catch(scratch, name):
    move, quantity = BUGS[name].case
    run = run_with(scratch, BUGS[name], "test_invariants_baseline")
    print(run.stderr)
    assert run.returncode == -signal.SIGABRT
    assert re.search(rf"after {move}(\(\d+\))?: .*{re.escape(quantity)}", run.stderr)
