#include "forecast/draws/density.h"

#include <math.h>
#include <string.h>

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "forecast/draws/residual.h"
#include "panel/panel.h"

/* The factors are sampled in antithetic pairs from a Student t around their mode. */
enum { PAIRS = 2, FREEDOM = 8, FIRST_SEARCHES = 10, MAX_Q = FMRSV_MAX_FACTORS };

/* One whose return was observed. */
typedef struct {
    size_t column;
    fmrsv_log_variance_sums sums[1 + FMRSV_BATCHES]; /* of all the draws, and of each batch */
    fmrsv_residual_table table;
    double surprise, exposures[MAX_Q]; /* under the draw in hand, to factors of variance 1 */
    double precision;                  /* given its residual at the factors' last mode */
    double most_precision;             /* that the proposal may give it */
    double mean_square;                /* of its residual, over all that were tried */
} asset;

typedef struct {
    const fmrsv_posterior *posterior;
    const double *returns;
    size_t count, q;
    asset *assets;
    double mode[MAX_Q], root[MAX_Q * MAX_Q]; /* of the factors, and of their precision there */
    fmrsv_random random;
} integrator;

static void add_sums(fmrsv_log_variance_sums *sums, fmrsv_log_variance_sums added, double sign) {
    sums->count += sign * added.count;
    for (size_t k = 0; k < FMRSV_COUNT(sums->powers); k++)
        sums->powers[k] += sign * added.powers[k];
}

static void fit_law(const fmrsv_posterior *posterior, asset *one) {
    const float *variances = posterior->predictive_variances + one->column;
    for (size_t d = 0; d < posterior->predictive_draws; d++) {
        const double h = log((double)variances[d * (posterior->assets + posterior->factors)]);
        const fmrsv_log_variance_sums added = {1, {h, h * h, h * h * h}};
        add_sums(&one->sums[0], added, 1);
        add_sums(&one->sums[1 + fmrsv_predictive_batch(posterior, d)], added, 1);
    }
    fmrsv_residual_table_init(&one->table, fmrsv_variance_law_of(one->sums[0]));
    one->precision = exp(-one->table.law.level);
    /* A variance that can be tiny gives the density a spike at 0. The search for the mode would end
     * on it, and a proposal that narrow would miss the rest. This is twice the median precision. */
    one->most_precision = 2 * exp(-one->table.law.level - one->table.law.bend);
}

static void take_draw(const integrator *self, size_t draw) {
    const fmrsv_posterior *posterior = self->posterior;
    const size_t p = posterior->assets, q = self->q;
    double sds[MAX_Q];
    for (size_t j = 0; j < q; j++)
        sds[j] = sqrt((double)posterior->predictive_variances[draw * (p + q) + p + j]);
    for (asset *one = self->assets; one < self->assets + self->count; one++) {
        const size_t at = draw * p + one->column;
        one->surprise = self->returns[one->column] - posterior->predictive_means[at];
        for (size_t j = 0; j < q; j++)
            one->exposures[j] = posterior->predictive_loadings[at * q + j] * sds[j];
    }
}

static double square_of_residual(const asset *one, size_t q, const double *factors) {
    const double residual = one->surprise - fmrsv_dot(q, one->exposures, factors);
    return residual * residual;
}

/* A step of reweighted least squares. One is enough once earlier draws have left their weights. */
static void seek_mode(integrator *self) {
    const size_t q = self->q;
    memset(self->mode, 0, q * sizeof *self->mode);
    for (size_t k = 0; k < q * q; k++)
        self->root[k] = k % (q + 1) == 0;
    for (const asset *one = self->assets; one < self->assets + self->count; one++)
        for (size_t j = 0; j < q; j++) {
            self->mode[j] += one->precision * one->exposures[j] * one->surprise;
            for (size_t l = 0; l <= j; l++)
                self->root[j * q + l] += one->precision * one->exposures[j] * one->exposures[l];
        }
    fmrsv_cholesky(q, self->root);
    fmrsv_cholesky_solve(q, self->root, self->mode);
    for (asset *one = self->assets; one < self->assets + self->count; one++)
        one->precision = fmin(
            one->most_precision,
            fmrsv_residual_table_at(&one->table, square_of_residual(one, q, self->mode)).precision);
}

/* Of the factors and the returns, without the factors' constant. */
static double log_joint(const integrator *self, const double *factors) {
    const double tries = 2.0 * PAIRS * (double)self->posterior->predictive_draws;
    double sum = -fmrsv_dot(self->q, factors, factors) / 2;
    for (asset *one = self->assets; one < self->assets + self->count; one++) {
        const double square = square_of_residual(one, self->q, factors);
        sum += fmrsv_residual_table_at(&one->table, square).log_density;
        one->mean_square += square / tries;
    }
    return sum;
}

static double log_add(double a, double b) {
    return a == -HUGE_VAL ? b : fmax(a, b) + log1p(exp(-fabs(a - b)));
}

/* The log of the sum of a pair's importance weights, without their constant. */
static double weigh_pair(integrator *self) {
    const size_t q = self->q;
    const gsl_rng rng = fmrsv_random_gsl(&self->random);
    const double scale = sqrt(FREEDOM / gsl_ran_chisq(&rng, FREEDOM));
    double offsets[MAX_Q], factors[MAX_Q], sum = -HUGE_VAL;
    for (size_t j = 0; j < q; j++)
        offsets[j] = scale * fmrsv_random_normal(&self->random);
    const double log_proposal =
        fmrsv_cholesky_log_det(q, self->root) / 2 -
        (FREEDOM + (double)q) / 2 * log1p(fmrsv_dot(q, offsets, offsets) / FREEDOM);
    fmrsv_solve_upper(q, self->root, offsets);
    for (int sign = 1; sign >= -1; sign -= 2) {
        for (size_t j = 0; j < q; j++)
            factors[j] = self->mode[j] + sign * offsets[j];
        sum = log_add(sum, log_joint(self, factors));
    }
    return sum - log_proposal;
}

/* What it does to the assets' densities to fit their laws without a batch, to first order. */
static double change_of_laws(const integrator *self, size_t batch) {
    double change = 0;
    for (const asset *one = self->assets; one < self->assets + self->count; one++) {
        fmrsv_log_variance_sums rest = one->sums[0];
        add_sums(&rest, one->sums[batch], -1);
        change += fmrsv_residual_at(fmrsv_variance_law_of(rest), one->mean_square).log_density -
                  fmrsv_residual_table_at(&one->table, one->mean_square).log_density;
    }
    return change;
}

static void sum_batches(integrator *self, double *log_sums) {
    for (size_t d = 0; d < self->posterior->predictive_draws; d++) {
        double *sum = &log_sums[1 + fmrsv_predictive_batch(self->posterior, d)];
        take_draw(self, d);
        for (int search = 0; search < (d ? 1 : FIRST_SEARCHES); search++)
            seek_mode(self);
        for (int pair = 0; pair < PAIRS; pair++)
            *sum = log_add(*sum, weigh_pair(self));
    }
}

static void integrate(integrator *self, double *densities) {
    const double half_q = (double)self->q / 2, half_freedom = FREEDOM / 2.0;
    const double constant = gsl_sf_lngamma(half_freedom) - gsl_sf_lngamma(half_freedom + half_q) +
                            half_q * log(half_freedom) - log(2 * PAIRS);
    const fmrsv_log_variance_sums *counts = self->assets->sums;
    double log_sums[1 + FMRSV_BATCHES];
    for (size_t batch = 0; batch <= FMRSV_BATCHES; batch++)
        log_sums[batch] = -HUGE_VAL;
    sum_batches(self, log_sums);
    for (size_t left_out = 0; left_out <= FMRSV_BATCHES; left_out++) {
        double sum = -HUGE_VAL;
        for (size_t batch = 1; batch <= FMRSV_BATCHES; batch++)
            sum = batch == left_out ? sum : log_add(sum, log_sums[batch]);
        const double draws = counts[0].count - (left_out ? counts[left_out].count : 0);
        densities[left_out] =
            constant + sum - log(draws) + (left_out ? change_of_laws(self, left_out) : 0);
    }
}

fmrsv_status fmrsv_draws_log_densities(const fmrsv_posterior *posterior, const double *returns,
                                       double *densities, fmrsv_error *error) {
    fmrsv_pool pool = {0};
    integrator self = {posterior, returns, .q = posterior->factors,
                       .assets = FMRSV_NEW(&pool, asset, posterior->assets),
                       .random = fmrsv_random_stream(0, FMRSV_STREAM_PREDICTION, 0, 0, 1)};
    FMRSV_TRY(fmrsv_pool_check(&pool, error));
    for (size_t i = 0; i < posterior->assets; i++)
        if (!isnan(returns[i])) {
            self.assets[self.count].column = i;
            fit_law(posterior, &self.assets[self.count++]);
        }
    for (size_t version = 0; version <= FMRSV_BATCHES; version++)
        densities[version] = NAN;
    if (self.count)
        integrate(&self, densities);
    fmrsv_pool_free(&pool);
    return FMRSV_OK;
}
