/* CM-IEWMA: Johansson, Ogut, Pelger, Schmelzer and Boyd (2023), "A simple method for predicting
 * covariance matrices of financial returns".
 *
 * Each of five experts is an iterated EWMA: of squares for the volatilities, then of the returns
 * over those for the correlations. The Cholesky factors of their precisions are mixed with the
 * weights under which the last days were likeliest. The assets are taken in reverse, so that such
 * a factor is the transposed inverse of the covariance's. */
#include <math.h>
#include <string.h>

#include <cblas.h>

#include "base/numeric/dense.h"
#include "forecast/forecaster.h"
#include "forecast/history.h"
#include "stats/matrix.h"
#include "stats/quadratic.h"

typedef struct {
    double volatility_half_life, correlation_half_life;
    double added; /* to the diagonal, as a share of it */
} expert;

static const expert experts[] = {
    {10, 21, 0.05}, {21, 63, 0}, {63, 125, 0}, {125, 250, 0}, {250, 500, 0}};
enum { EXPERTS = FMRSV_COUNT(experts), JUDGED_DAYS = 10, SHORTEST_WINDOW = 3 * JUDGED_DAYS };

static const double largest_shock = 4.2;

typedef struct {
    const fmrsv_window *window;
    size_t count;      /* of the experts so far that have a forecast */
    double *variances; /* [JUDGED_DAYS + 1][assets], before each of the last days and after them */
    double *shocks;    /* [days][assets] */
    double *sums;      /* [assets][assets]: of the shocks' products */
    double *factors;   /* [EXPERTS][assets][assets]: inverse Cholesky factors of their forecasts */
    double *whitened;  /* [EXPERTS][JUDGED_DAYS][assets]: the returns, by each day's factor */
    double *diagonals; /* likewise, of that factor */
} combination;

static double return_of(const fmrsv_window *window, size_t day, size_t asset) {
    return window->returns[(day + 1) * window->assets - 1 - asset];
}

/* A missing return leaves its asset's variance as it was, and is a shock of 0. */
static void standardise(const combination *self, double decay) {
    const size_t p = self->window->assets, days = self->window->days, first = days - JUDGED_DAYS;
    for (size_t i = 0; i < p; i++) {
        double squares = 0, weight = 0;
        for (size_t t = 0; t <= days; t++) {
            if (t >= first)
                self->variances[(t - first) * p + i] = squares / weight;
            if (t == days)
                break;
            const double y = return_of(self->window, t, i);
            const double shock = squares > 0 && !isnan(y) ? y * sqrt(weight / squares) : 0;
            self->shocks[t * p + i] = fmax(-largest_shock, fmin(shock, largest_shock));
            if (!isnan(y)) {
                squares = decay * squares + y * y;
                weight = decay * weight + 1;
            }
        }
    }
}

/* Adds days [first, end) to the sums, and spoils their shocks. */
static void add_days(const combination *self, double decay, size_t first, size_t end) {
    const size_t p = self->window->assets;
    double weight = 1;
    for (size_t t = end; t-- > first; weight *= sqrt(decay))
        cblas_dscal((int)p, weight, self->shocks + t * p, 1);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)p, (int)(end - first), 1,
                self->shocks + first * p, (int)p, first ? decay : 0, self->sums, (int)p);
}

static bool factorise_forecast(const combination *self, const expert *one, const double *variances,
                               double *factor) {
    const size_t p = self->window->assets;
    for (size_t i = 0; i < p; i++) /* its last row serves as scratch until its turn comes */
        factor[(p - 1) * p + i] = sqrt(variances[i] / self->sums[i * p + i]);
    const double *scales = factor + (p - 1) * p;
    for (size_t i = 0; i < p; i++) {
        for (size_t j = 0; j < i; j++)
            factor[i * p + j] = self->sums[i * p + j] * scales[i] * scales[j];
        factor[i * p + i] = (1 + one->added) * variances[i];
    }
    return fmrsv_factorise(p, factor);
}

/* A missing return is taken at its expected value, and has no part in the likelihood. */
static void whiten(const combination *self, const double *factor, size_t judged) {
    const size_t p = self->window->assets, at = (self->count * JUDGED_DAYS + judged) * p;
    double *whitened = self->whitened + at;
    for (size_t i = 0; i < p; i++) {
        const double y = return_of(self->window, self->window->days - JUDGED_DAYS + judged, i);
        const double pivot = factor[i * p + i];
        whitened[i] = isnan(y) ? 0 : (y - fmrsv_dot(i, factor + i * p, whitened)) / pivot;
        self->diagonals[at + i] = isnan(y) ? 1 : 1 / pivot;
    }
}

/* An expert whose matrix is singular, as with more assets than days, is left out. */
static void consult(combination *self, const expert *one) {
    const size_t p = self->window->assets, first = self->window->days - JUDGED_DAYS;
    const double decay = pow(0.5, 1 / one->correlation_half_life);
    double *factor = self->factors + self->count * p * p;
    if (one->added == 0 && first <= p + 1)
        return;
    standardise(self, pow(0.5, 1 / one->volatility_half_life));
    for (size_t d = 0; d <= JUDGED_DAYS; d++) {
        add_days(self, decay, d ? first + d - 1 : 0, first + d);
        if (!factorise_forecast(self, one, self->variances + d * p, factor))
            return;
        if (d < JUDGED_DAYS)
            whiten(self, factor, d);
    }
    fmrsv_invert_triangle(p, factor);
    self->count++;
}

/* Minus twice the log likelihood is x'Q x, to second order around `weights` and where x sums to 1.
 */
static void expand_likelihood(const combination *self, const double *weights, double *q) {
    const size_t rows = JUDGED_DAYS * self->window->assets;
    memset(q, 0, sizeof(double[EXPERTS][EXPERTS]));
    for (size_t r = 0; r < rows; r++) {
        double mixed = 0, terms[EXPERTS];
        for (size_t a = 0; a < self->count; a++)
            mixed += weights[a] * self->diagonals[a * rows + r];
        for (size_t a = 0; a < self->count; a++) {
            terms[a] = self->diagonals[a * rows + r] / mixed - 2;
            for (size_t b = 0; b <= a; b++)
                q[a * EXPERTS + b] += terms[a] * terms[b] +
                                      self->whitened[a * rows + r] * self->whitened[b * rows + r];
        }
    }
}

/* Newton's method. */
static bool fit_weights(const combination *self, fmrsv_quadratic *problem, double *weights) {
    enum { MAX_STEPS = 30 };
    double q[EXPERTS * EXPERTS], change = 1;
    for (size_t a = 0; a < self->count; a++)
        weights[a] = 1 / (double)self->count;
    for (size_t step = 0; step < MAX_STEPS && change > 1e-10; step++) {
        expand_likelihood(self, weights, q);
        if (!fmrsv_quadratic_on_simplex(problem, self->count, q, EXPERTS, 1e-9))
            return false;
        change = 0;
        for (size_t a = 0; a < self->count; a++) {
            change += fabs(problem->x[a] - weights[a]);
            weights[a] = problem->x[a];
        }
    }
    return true;
}

static void mix_factors(const combination *self, const double *weights, double *cov) {
    const size_t p = self->window->assets;
    double *mixed = self->sums, *square = self->factors;
    memset(mixed, 0, p * p * sizeof *mixed);
    for (size_t a = 0; a < self->count; a++)
        for (size_t i = 0; i < p; i++)
            cblas_daxpy((int)i + 1, weights[a], self->factors + (a * p + i) * p, 1, mixed + i * p,
                        1);
    fmrsv_invert_triangle(p, mixed);
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, (int)p, (int)p, 1, mixed, (int)p, 0,
                square, (int)p);
    for (size_t j = 0; j < p; j++)
        for (size_t i = j; i < p; i++)
            *cov++ = square[(p - 1 - i) * p + p - 1 - j];
}

static fmrsv_status forecast_cm_iewma(fmrsv_information *known, fmrsv_forecast *forecast,
                                      fmrsv_pool *scratch, fmrsv_error *error) {
    const size_t p = forecast->assets, judged = JUDGED_DAYS * p;
    combination self = {.window = &known->window,
                        .variances = FMRSV_NEW(scratch, double, judged + p),
                        .shocks = FMRSV_NEW(scratch, double, (known->window.days * p)),
                        .sums = FMRSV_NEW(scratch, double, (p * p)),
                        .factors = FMRSV_NEW(scratch, double, (EXPERTS * p * p)),
                        .whitened = FMRSV_NEW(scratch, double, (EXPERTS * judged)),
                        .diagonals = FMRSV_NEW(scratch, double, (EXPERTS * judged))};
    fmrsv_quadratic problem = fmrsv_quadratic_new(EXPERTS, scratch);
    FMRSV_TRY(fmrsv_pool_check(scratch, error));
    for (size_t a = 0; a < EXPERTS; a++)
        consult(&self, &experts[a]);
    double weights[EXPERTS];
    if (self.count == 0)
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                          "an asset has not moved twice before the window's last %d days",
                          JUDGED_DAYS);
    if (!fit_weights(&self, &problem, weights))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "the mix of its experts broke down");
    mix_factors(&self, weights, forecast->covs);
    return FMRSV_OK;
}

const fmrsv_forecaster fmrsv_forecaster_cm_iewma = {
    .name = "cm-iewma",
    .description = "A mix of five iterated exponential averages, by Johansson, Ogut, Pelger, "
                   "Schmelzer and Boyd (2023).",
    .forecast = forecast_cm_iewma,
    .min_days = SHORTEST_WINDOW};
