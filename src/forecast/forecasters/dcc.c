/* DCC-GARCH: Engle (2002), "Dynamic conditional correlation".
 *
 * Both stages target their long-run level and maximise a Gaussian quasi-likelihood. That of the
 * correlations is the composite likelihood of neighbouring pairs (Pakel, Shephard, Sheppard and
 * Engle, 2021), whose cost grows only linearly with the assets. */
#include <math.h>

#include <gsl/gsl_multimin.h>

#include "base/numeric/dense.h"
#include "forecast/forecaster.h"
#include "forecast/history.h"

/* Next = (1 - news - memory) x level + news x today's square + memory x today's value. */
typedef struct {
    double news, memory;
} dynamics;

typedef struct {
    fmrsv_residuals residuals;
    double *level; /* packed covariance of the residuals */
    size_t asset;  /* whose variance is being fitted */
} sample;

/* A sum of logarithms, taken of a product now and then: they would be most of the work. */
typedef struct {
    double sum, product;
} log_sum;

static inline void add_log(log_sum *self, double value) {
    self->product *= value;
    if (self->product < 1e-100 || self->product > 1e100)
        *self = (log_sum){self->sum + log(self->product), 1};
}

static inline double advance(dynamics d, double level, double square, double value) {
    return (1 - d.news - d.memory) * level + d.news * square + d.memory * value;
}

/* From the logits of the persistence and of the news' share in it. */
static dynamics dynamics_at(const gsl_vector *point) {
    const double persistence = 0.9999 / (1 + exp(-gsl_vector_get(point, 0)));
    const double news = persistence / (1 + exp(-gsl_vector_get(point, 1)));
    return (dynamics){news, persistence - news};
}

static double level_of(const sample *self, size_t i, size_t j) {
    return self->level[fmrsv_packed_index(self->residuals.assets, i, j)];
}

/* GSL takes a value that is not finite for an error. */
static double deviance(log_sum logs, double squares) {
    const double value = logs.sum + log(logs.product) + squares;
    return isfinite(value) ? value : GSL_DBL_MAX;
}

static double garch_deviance(const gsl_vector *point, void *context) {
    const sample *self = context;
    const dynamics d = dynamics_at(point);
    const double level = level_of(self, self->asset, self->asset);
    log_sum logs = {0, 1};
    double variance = level, squares = 0;
    for (size_t t = 0; t < self->residuals.days; t++) {
        const size_t at = t * self->residuals.assets + self->asset;
        const double e = self->residuals.values[at], unseen = self->residuals.unseen[at];
        if (unseen == 0) {
            add_log(&logs, variance);
            squares += e * e / variance;
        }
        variance = advance(d, level, e * e + unseen, variance);
    }
    return deviance(logs, squares);
}

static double pairs_deviance(const gsl_vector *point, void *context) {
    const sample *self = context;
    const size_t p = self->residuals.assets;
    const dynamics d = dynamics_at(point);
    log_sum logs = {0, 1};
    double squares = 0;
    for (size_t i = 0; i + 1 < p; i++) {
        const double level[] = {level_of(self, i, i), level_of(self, i + 1, i + 1),
                                level_of(self, i, i + 1)};
        double first = level[0], second = level[1], cross = level[2];
        for (size_t t = 0; t < self->residuals.days; t++) {
            const double x = self->residuals.values[t * p + i];
            const double y = self->residuals.values[t * p + i + 1];
            const double rho = cross / sqrt(first * second), determinant = 1 - rho * rho;
            const double *unseen = self->residuals.unseen + t * p + i;
            if (unseen[0] + unseen[1] == 0) {
                add_log(&logs, determinant);
                squares += (x * x - 2 * rho * x * y + y * y) / determinant;
            }
            first = advance(d, level[0], x * x + unseen[0], first);
            second = advance(d, level[1], y * y + unseen[1], second);
            cross = advance(d, level[2], x * y, cross);
        }
    }
    return deviance(logs, squares);
}

/* Always from the same start, so that a window's fit owes nothing to another's. */
static fmrsv_status fit(double (*objective)(const gsl_vector *, void *), sample *data,
                        dynamics *fitted, fmrsv_error *error) {
    enum { MAX_STEPS = 200 };
    double start[] = {3, -3}, steps[] = {1, 1};
    gsl_vector_view start_view = gsl_vector_view_array(start, 2);
    gsl_vector_view steps_view = gsl_vector_view_array(steps, 2);
    gsl_multimin_function function = {objective, 2, data};
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, 2);
    if (!simplex)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    int status =
        gsl_multimin_fminimizer_set(simplex, &function, &start_view.vector, &steps_view.vector);
    for (int step = 0; status == GSL_SUCCESS && step < MAX_STEPS && simplex->size > 2e-3; step++)
        status = gsl_multimin_fminimizer_iterate(simplex);
    *fitted = dynamics_at(simplex->x);
    gsl_multimin_fminimizer_free(simplex);
    return status == GSL_SUCCESS ? FMRSV_OK
                                 : fmrsv_fail(error, FMRSV_ERR_NUMERIC, "its fit broke down");
}

/* Divides the asset's residuals by their volatilities, and returns the next day's variance. */
static double standardise(sample *self, dynamics d) {
    const double level = level_of(self, self->asset, self->asset);
    double variance = level;
    for (size_t t = 0; t < self->residuals.days; t++) {
        double *e = &self->residuals.values[t * self->residuals.assets + self->asset];
        double *unseen = &self->residuals.unseen[t * self->residuals.assets + self->asset];
        const double square = *e * *e + *unseen;
        *unseen /= variance;
        *e /= sqrt(variance);
        variance = advance(d, level, square, variance);
    }
    return variance;
}

/* Engle's Q for the next day, which is not yet a correlation matrix. */
static void filter_correlations(const sample *self, dynamics d, double *q) {
    const size_t packed = fmrsv_packed_size(self->residuals.assets);
    for (size_t k = 0; k < packed; k++)
        q[k] = self->level[k];
    for (size_t t = 0; t < self->residuals.days; t++) {
        fmrsv_residuals_blend(&self->residuals, t, d.memory, d.news, q);
        for (size_t k = 0; k < packed; k++)
            q[k] += (1 - d.news - d.memory) * self->level[k];
    }
}

/* A value that is expected to return to its level. */
typedef struct {
    double value, level, persistence;
} reverting;

/* The mean of D R D over the horizon. Q is taken to revert as a variance does (Engle and Sheppard,
 * 2001). Spoils the variances and `q`. */
static void iterate(const sample *self, size_t horizon, reverting *variances, dynamics d, double *q,
                    double *scales, double *cov) {
    const size_t p = self->residuals.assets;
    for (size_t day = 0; day < horizon; day++) {
        for (size_t i = 0; i < p; i++) {
            reverting *each = &variances[i];
            scales[i] = sqrt(each->value) / sqrt(q[fmrsv_packed_index(p, i, i)]);
            each->value = each->level + each->persistence * (each->value - each->level);
        }
        for (size_t j = 0, k = 0; j < p; j++)
            for (size_t i = j; i < p; i++, k++) {
                cov[k] += q[k] * (scales[i] * scales[j]) / (double)horizon;
                q[k] = advance(d, self->level[k], q[k], q[k]);
            }
    }
}

static fmrsv_status forecast_dcc(fmrsv_information *known, fmrsv_forecast *forecast,
                                 fmrsv_pool *scratch, fmrsv_error *error) {
    const size_t p = known->window.assets;
    sample data = {.level = FMRSV_NEW(scratch, double, fmrsv_packed_size(p))};
    double *scales = FMRSV_NEW(scratch, double, p);
    double *q = FMRSV_NEW(scratch, double, fmrsv_packed_size(p));
    reverting *variances = FMRSV_NEW(scratch, reverting, p);
    FMRSV_TRY(fmrsv_pool_check(scratch, error));
    FMRSV_TRY(fmrsv_residuals_init(&data.residuals, &known->window,
                                   fmrsv_max_size(FMRSV_REGRESSION_MIN_DAYS, p + 1), scratch,
                                   error));
    dynamics fitted = {0};
    fmrsv_residuals_cov(&data.residuals, data.level);
    for (data.asset = 0; data.asset < p; data.asset++) {
        FMRSV_TRY(fit(garch_deviance, &data, &fitted, error));
        variances[data.asset] =
            (reverting){standardise(&data, fitted), level_of(&data, data.asset, data.asset),
                        fitted.news + fitted.memory};
    }
    fmrsv_residuals_cov(&data.residuals, data.level);
    FMRSV_TRY(fit(pairs_deviance, &data, &fitted, error));
    filter_correlations(&data, fitted, q);
    iterate(&data, known->horizon, variances, fitted, q, scales, forecast->covs);
    return FMRSV_OK;
}

const fmrsv_forecaster fmrsv_forecaster_dcc = {
    .name = "dcc",
    .description = "GARCH variances with dynamic conditional correlations, after Engle (2002).",
    .forecast = forecast_dcc,
    .min_days = FMRSV_REGRESSION_MIN_DAYS};
