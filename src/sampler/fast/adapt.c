/* What the burn-in learns. All of it is frozen afterwards, which keeps the chain exact. */
#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/rank_one.h"

static const double TARGET_INEFFICIENCY = 4.5, MOST_VISITS = 8, COLLAPSING_PART = 0.1;

/* Over half of the target: the longer chains that result cost less than the visits saved. */
static const double FOR_HALF_EFFORT = 3.5;

void learn_from_sweep(sampler *self) {
    for (ptrdiff_t j = self->indexed; j < self->q; j++)
        follow_loadings(self, j);
    for (const series *one = self->series; one < self->factors + self->q; one++) {
        const path now = one->now;
        const path_moments epoch = one->epoch;
        for (ptrdiff_t i = 0; i < self->grid.size; i++) {
            epoch.h[i] += now.h[i];
            epoch.variance[i] += 1 / now.precision[i];
            epoch.precision[i] += now.precision[i];
        }
    }
    self->tuning.epoch_sweeps++;
}

static void take_mean(const sampler *self, lanes *mean, lanes *sum) {
    for (ptrdiff_t i = 0; i < self->grid.size && self->tuning.epoch_sweeps > 0; i++)
        mean[i] = sum[i] / self->tuning.epoch_sweeps;
    fill_lanes(sum, self->grid.size, 0);
}

/* The part of f's precision that an asset gives on the days of vector i, when its e^-h is this. */
static lanes part_of_precision(const sampler *self, ptrdiff_t k, ptrdiff_t i, lanes precision) {
    const series *asset = &self->series[k];
    const lanes share =
        asset->observed[i] * share_of(self->q, self->f_given.covariance + i * triangle(self->q),
                                      self->parameters.loadings + k * self->q);
    const lanes rest = lanes_max(1 - share * asset->now.precision[i], lanes_of(1e-15));
    return share * precision / (rest + share * precision);
}

/* An asset that gives much of f's precision and f hold each other in place, so it moves with f
 * integrated out. Its likelihood then follows e^h where its part is large and e^-h where it is
 * small, so its expansion takes a blend of the two means. */
static void choose_form(sampler *self, ptrdiff_t k) {
    series *asset = &self->series[k];
    const path_moments reference = asset->reference;
    lanes *parts = self->work.spare;
    for (ptrdiff_t i = 0; i < self->grid.size; i++)
        parts[i] = part_of_precision(self, k, i,
                                     lanes_sqrt(reference.precision[i] / reference.variance[i]));
    const double part = grid_dot(&self->grid, parts, self->real) / (double)self->grid.days;
    asset->collapsed = part > COLLAPSING_PART;
    for (ptrdiff_t i = 0; i < self->grid.size && asset->collapsed; i++)
        reference.precision[i] += parts[i] * (1 / reference.variance[i] - reference.precision[i]);
}

/* Without realized covariances, half of them are refused, and the dynamics are what a chain waits
 * for. With latent factors it waits for those instead. */
int transports_a_visit(const sampler *self, ptrdiff_t k) {
    if (has_rcov(self) || self->setup.latent)
        return 1;
    return has_leverage(self, k) ? 3 : 2;
}

/* Enough visits in a sweep to bring the series' inefficiency factor near the target. */
static double effort_for(const sampler *self, const series *one) {
    const double measured =
        fmrsv_proposal_inefficiency(&one->transport) / transports_a_visit(self, one - self->series);
    if (isnan(measured))
        return 1;
    if (has_rcov(self) && measured <= FOR_HALF_EFFORT)
        return 0.5;
    /* Short blocks betray a poor Gaussian, whose long memory a short epoch often misses. */
    const double inefficiency = has_rcov(self) ? measured : fmax(measured, 64 / one->block_rows);
    return fmin(fmax(round(inefficiency / TARGET_INEFFICIENCY), 1), MOST_VISITS);
}

void adapt_proposals(sampler *self) {
    for (series *one = self->series; one < self->factors + self->q; one++) {
        take_mean(self, one->reference.h, one->epoch.h);
        take_mean(self, one->reference.variance, one->epoch.variance);
        take_mean(self, one->reference.precision, one->epoch.precision);
        if (one->accepted)
            fill_lanes(one->accepted, self->grid.size, 0);
        one->passes = 0;
        one->effort = effort_for(self, one);
        fmrsv_proposal_adapt(&one->transport);
    }
    CHECK_AFTER(self, STEP_END_EPOCH, WHOLE);

    if (has_rcov(self)) {
        fit_loadings_curvature(self);
        CHECK_AFTER(self, STEP_CURVATURE, WHOLE);
    }
    take_stock(self);
    integrate_factors_out(self);
    CHECK_AFTER(self, STEP_COLLAPSE, WHOLE);
    for (ptrdiff_t k = 0; k < self->p; k++)
        choose_form(self, k);
    fit_responses(self);
    self->sweeps = 0;
    self->tuning.epoch_sweeps = 0;
}
