#include "sampler/fast/factors/loadings.h"

#include "base/numeric/dense.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/wishart.h"

/* Beyond a Newton step, the proposal is over-relaxed. */
static const double LONGEST_STEP = 1.5;

void regress_asset(sampler *self, ptrdiff_t asset, double spread) {
    const ptrdiff_t q = self->q;
    const regression_sums *sums = &self->series[asset].regression;
    const normal_form prior = prior_form(self->setup.priors.beta);
    double precision[MAX_Q * MAX_Q], *row = self->parameters.loadings + asset * q;
    for (ptrdiff_t j = 0; j < q; j++) {
        row[j] = prior.linear + sums->y_f[j];
        for (ptrdiff_t l = 0; l <= j; l++)
            precision[j * q + l] = sums->f_f[entry(j, l)] + (j == l ? prior.precision : 0);
    }
    fmrsv_draw_normals((size_t)q, precision, row, spread, &self->random);
}

/* The density's terms in log|M|. It fills M^-1, and adds their slopes to the gradient. */
static m_log_dets log_det_terms(const sampler *self, const double *loadings, double *gradient,
                                lanes *m_inverse) {
    const ptrdiff_t q = self->q;
    m_log_dets log_dets = {0};
    FOR_EACH_TILE (tile, &self->grid) {
        add_log_dets(&log_dets, invert_m_on(self, loadings, m_inverse, tile));
        for (ptrdiff_t k = 0; k < self->p; k++) {
            double weighted[MAX_TRIANGLE];
            sum_weighted_m_inverse(self, k, m_inverse, tile, weighted);
            for (ptrdiff_t j = 0; j < q; j++)
                gradient[k * q + j] +=
                    2 * half_s0(self) * triangle_times(q, weighted, loadings + k * q, j);
        }
    }
    return log_dets;
}

double loadings_density(const sampler *self, const double *loadings, double *gradient,
                        lanes *m_inverse, double *m_log_det) {
    const ptrdiff_t q = self->q;
    const fmrsv_normal_prior prior = self->setup.priors.beta;
    double density = -half_k0(self) * factor_trace(self, loadings, gradient);
    for (ptrdiff_t k = 0; k < self->p; k++) {
        const regression_sums *sums = &self->series[k].regression;
        const double *row = loadings + k * q;
        density -= 0.5 * residual_squares(self, k, row);
        for (ptrdiff_t j = 0; j < q; j++) {
            const double from_trace = -2 * half_k0(self) * gradient[k * q + j];
            const double from_returns = sums->y_f[j] - triangle_times(q, sums->f_f, row, j);
            gradient[k * q + j] =
                from_trace + from_returns - (row[j] - prior.mean) / prior.variance;
            density += log_normal_prior(prior, row[j]);
        }
    }
    const m_log_dets log_dets = log_det_terms(self, loadings, gradient, m_inverse);
    *m_log_det = log_dets.plain;
    return density + log_dets.density;
}

/* With the frozen curvature H = C C', proposes B + s H^-1 gradient + sqrt(s (2 - s)) C'^-1 z, which
 * for any step s would be exact if the density were Gaussian. Returns the log proposal ratio's
 * forward part, and leaves C'(trial - B) in `jump`. */
static double propose(sampler *self, double step, double *gradient, double *jump, double *trial) {
    const size_t n = (size_t)(self->p * self->q);
    double squares = 0;
    follow_levels(self, gradient);
    fmrsv_solve_lower(n, self->tuning.loadings_root, gradient);
    for (size_t i = 0; i < n; i++) {
        const double z = fmrsv_random_normal(&self->random);
        trial[i] = jump[i] = step * gradient[i] + sqrt(step * (2 - step)) * z;
        squares += z * z;
    }
    fmrsv_solve_upper(n, self->tuning.loadings_root, trial);
    follow_levels(self, trial);
    for (size_t i = 0; i < n; i++)
        trial[i] += self->parameters.loadings[i];
    return -0.5 * squares;
}

static double log_return_proposal(const sampler *self, double step, double *gradient,
                                  const double *jump) {
    const size_t n = (size_t)(self->p * self->q);
    double squares = 0;
    follow_levels(self, gradient);
    fmrsv_solve_lower(n, self->tuning.loadings_root, gradient);
    for (size_t i = 0; i < n; i++)
        squares += square(jump[i] + step * gradient[i]);
    return -0.5 * squares / (step * (2 - step));
}

static void newton_move(sampler *self) {
    realized *rcov = &self->rcov;
    double *gradient = self->work.loadings[0], *jump = self->work.loadings[1];
    double *trial = self->work.loadings[2], trial_log_det = 0;
    const double count = (double)(self->p * self->q);
    /* An occasional short step frees a chain where the frozen curvature is far too small. */
    const bool shortened = fmrsv_random_uniform(&self->random) < 0.1;
    const double step =
        shortened ? exp(-6 * fmrsv_random_uniform(&self->random)) : self->tuning.loadings_step;
    const double before = loadings_density(self, self->parameters.loadings, gradient,
                                           self->rcov.m_inverse, &rcov->m_log_det);
    const double forward = propose(self, step, gradient, jump, trial);
    const double gain =
        loadings_density(self, trial, gradient, self->work.trial_m_inverse, &trial_log_det) -
        before;
    const double backward = log_return_proposal(self, step, gradient, jump);

    /* Far from the posterior the way back is too unlikely, so the burn-in takes any clear climb. */
    const bool climbs = self->learning && gain > 10 + count && isfinite(gain);
    const bool accepted = accepts(gain + backward - forward, &self->random) || climbs;
    if (accepted) {
        memcpy(self->parameters.loadings, trial, (size_t)count * sizeof *trial);
        rcov->m_log_det = trial_log_det;
        adopt_trial_m_inverse(self);
    }
    if (self->learning && !shortened)
        self->tuning.loadings_step = fmin(tuned_step(step, accepted, 0.6), LONGEST_STEP);
}

/* The factors and the variances follow the loadings, which over-relaxation undoes. */
static void draw_row(sampler *self, ptrdiff_t asset) {
    const double reflection = 0.85;
    double *row = self->parameters.loadings + asset * self->q, old[MAX_Q];
    memcpy(old, row, (size_t)self->q * sizeof *row);
    regress_asset(self, asset, sqrt((1 - reflection) / (1 + reflection)));
    for (ptrdiff_t j = 0; j < self->q; j++)
        row[j] += reflection * (row[j] - old[j]);
}

void move_loadings(sampler *self) {
    if (!has_rcov(self)) {
        for (ptrdiff_t k = 0; k < self->p; k++)
            draw_row(self, k);
        return;
    }
    weigh_inverse_rcov(self);
    newton_move(self);
}
