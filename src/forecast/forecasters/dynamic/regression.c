#include "forecast/forecasters/dynamic/regression.h"

#include <math.h>
#include <string.h>

#include <cblas.h>

enum { START = FMRSV_DYNAMIC_START, STRIDE = FMRSV_MAX_TERMS + 1 };

/* No day counts as more than so many times its forecast, lest one bad value raise all the rest. */
static const double largest_ratio = 100;

/* How alike the assets' errors are on one day. It makes their days worth less to a shared term. */
static const double error_correlation = 0.2;

typedef struct {
    fmrsv_sample *sample;
    const fmrsv_terms *terms;
    size_t width, rows;               /* the days from START that are fitted */
    double products[STRIDE * STRIDE]; /* after the terms comes the outcome */
    double penalties[FMRSV_MAX_TERMS], slopes[FMRSV_MAX_TERMS];
    double factor[FMRSV_MAX_TERMS * FMRSV_MAX_TERMS];
} regression;

/* A shared series is never filled in. */
static double weight_of(const regression *self, size_t asset, size_t day) {
    const fmrsv_daily weights = self->sample->weights;
    return self->width == weights.width ? fmrsv_daily_row(weights, asset)[day] : 1;
}

/* The columns of the design. Those that the assets share are multiplied together only once. */
typedef struct {
    size_t own_count, shared_count;
    size_t own[STRIDE], shared[STRIDE]; /* their places among the terms and the outcome */
    fmrsv_daily series[STRIDE];
    bool centred;            /* each asset's means are taken off, which gives it an intercept */
    fmrsv_daily own_columns; /* of one asset, times the roots of its weights */
    fmrsv_daily own_sums;    /* over the assets, times their weights */
    fmrsv_daily shared_columns;
    double *weights, *roots, *total_weights;
    double own_products[STRIDE * STRIDE], shared_products[STRIDE * STRIDE];
} design;

static void sort_columns(const regression *self, const fmrsv_daily *outcome, design *x) {
    fmrsv_daily_space *space = &self->sample->space;
    const size_t n = self->terms->count;
    x->centred = outcome != NULL;
    for (size_t k = 0; k < n + x->centred; k++) {
        x->series[k] = k < n ? self->terms->items[k].values : *outcome;
        if (x->series[k].width == self->width)
            x->own[x->own_count++] = k;
        else
            x->shared[x->shared_count++] = k;
    }
    x->own_columns = fmrsv_daily_new(space, x->own_count);
    x->own_sums = fmrsv_daily_new(space, x->own_count);
    x->shared_columns = fmrsv_daily_new(space, x->shared_count);
    x->weights = fmrsv_daily_new(space, 1).values;
    x->roots = fmrsv_daily_new(space, 1).values;
    x->total_weights = fmrsv_daily_new(space, 1).values;
}

static double weighted_mean(const regression *self, const design *x, const double *values,
                            double total) {
    return x->centred ? cblas_ddot((int)self->rows, x->weights, 1, values, 1) / total : 0;
}

static void add_asset(const regression *self, design *x, size_t asset) {
    double total = 0, means[STRIDE];
    for (size_t r = 0; r < self->rows; r++) {
        total += x->weights[r] = weight_of(self, asset, START + r);
        x->roots[r] = x->weights[r] == 1 ? 1 : sqrt(x->weights[r]);
        x->total_weights[r] += x->weights[r];
    }
    for (size_t a = 0; a < x->own_count; a++) {
        const double *values = fmrsv_daily_row(x->series[x->own[a]], asset) + START;
        const double mean = weighted_mean(self, x, values, total);
        double *column = fmrsv_daily_row(x->own_columns, a),
               *sums = fmrsv_daily_row(x->own_sums, a);
        for (size_t r = 0; r < self->rows; r++) {
            column[r] = x->roots[r] * (values[r] - mean);
            sums[r] += x->roots[r] * column[r];
        }
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)x->own_count, (int)self->rows, 1,
                x->own_columns.values, (int)x->own_columns.length, 1, x->own_products, STRIDE);
    for (size_t a = 0; a < x->shared_count; a++) {
        means[a] = weighted_mean(self, x, x->series[x->shared[a]].values + START, total);
        for (size_t b = 0; b <= a; b++)
            x->shared_products[a * STRIDE + b] -= total * means[a] * means[b];
    }
}

static void set_product(regression *self, size_t k, size_t l, double product) {
    self->products[k * STRIDE + l] = self->products[l * STRIDE + k] = product;
}

static void sum_products(regression *self, const fmrsv_daily *outcome) {
    const size_t used = self->sample->space.used;
    const int rows = (int)self->rows;
    design x = {0};
    sort_columns(self, outcome, &x);
    for (size_t i = 0; i < self->width; i++)
        add_asset(self, &x, i);
    for (size_t a = 0; a < x.own_count; a++)
        for (size_t b = 0; b <= a; b++)
            set_product(self, x.own[a], x.own[b], x.own_products[a * STRIDE + b]);
    for (size_t a = 0; a < x.shared_count; a++) {
        const double *values = x.series[x.shared[a]].values + START;
        double *weighted = fmrsv_daily_row(x.shared_columns, a);
        for (size_t r = 0; r < self->rows; r++)
            weighted[r] = x.total_weights[r] * values[r];
        for (size_t b = 0; b <= a; b++)
            set_product(self, x.shared[a], x.shared[b],
                        x.shared_products[a * STRIDE + b] +
                            cblas_ddot(rows, values, 1, fmrsv_daily_row(x.shared_columns, b), 1));
        for (size_t b = 0; b < x.own_count; b++)
            set_product(self, x.shared[a], x.own[b],
                        cblas_ddot(rows, values, 1, fmrsv_daily_row(x.own_sums, b), 1));
    }
    self->sample->space.used = used;
}

/* `noise` is the variance of one day's error. */
static fmrsv_status factorise(regression *self, double noise, double ridge, fmrsv_error *error) {
    const size_t n = self->terms->count;
    for (size_t k = 0; k < n; k++) {
        const fmrsv_term *term = &self->terms->items[k];
        const double alike = term->values.width == 1 ? (double)(self->width - 1) : 0;
        self->penalties[k] =
            noise * (1 + error_correlation * alike) / (term->prior_sd * term->prior_sd);
        memcpy(self->factor + k * n, self->products + k * STRIDE, (k + 1) * sizeof(double));
        self->factor[k * n + k] += ridge * self->products[k * STRIDE + k] + self->penalties[k];
    }
    if (!fmrsv_cholesky(n, self->factor))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "the regression of the variances broke down");
    return FMRSV_OK;
}

/* Adds to `sums` the terms that are of the calendar, or the others, times their slopes. */
static void add_terms(const regression *self, size_t asset, bool calendar, double *sums) {
    const size_t days = self->sample->days + (calendar ? self->sample->horizon : 1);
    for (size_t k = 0; k < self->terms->count; k++)
        if (self->terms->items[k].calendar == calendar)
            cblas_daxpy((int)days, self->slopes[k],
                        fmrsv_daily_row(self->terms->items[k].values, asset), 1, sums, 1);
}

static void predict(const regression *self, size_t asset, const fmrsv_variances *fitted) {
    double *calendar = fmrsv_daily_row(fitted->calendar, asset);
    double *daily = fmrsv_daily_row(fitted->daily, asset);
    memset(calendar, 0, fitted->calendar.length * sizeof *calendar);
    add_terms(self, asset, true, calendar);
    memcpy(daily, calendar, fitted->daily.length * sizeof *daily);
    add_terms(self, asset, false, daily);
    self->sample->space.math->exp(self->sample->days + 1, daily);
}

/* Sums for Duan's (1983) smearing: the factor that makes outcomes equal forecasts on average. */
typedef struct {
    double ratios, weights;
} smearing;

static void smear(const regression *self, size_t asset, const double *outcomes,
                  const double *forecasts, double largest, smearing *sums) {
    for (size_t t = START; t < START + self->rows; t++) {
        const double weight = weight_of(self, asset, t), ratio = outcomes[t] / forecasts[t];
        sums->ratios += weight * (ratio < largest ? ratio : largest);
        sums->weights += weight;
    }
}

/* The forecasts have no intercept yet, so the first pass finds the scale that the second needs. */
static void rescale(const regression *self, size_t asset, const double *outcomes,
                    double *forecasts) {
    smearing rough = {0}, sums = {0};
    smear(self, asset, outcomes, forecasts, HUGE_VAL, &rough);
    smear(self, asset, outcomes, forecasts, largest_ratio * rough.ratios / rough.weights, &sums);
    cblas_dscal((int)self->sample->days + 1, sums.ratios / sums.weights, forecasts, 1);
}

static fmrsv_status fit_logs(regression *self, fmrsv_daily variances, double noise, double ridge,
                             const fmrsv_variances *fitted, fmrsv_error *error) {
    fmrsv_daily_space *space = &self->sample->space;
    const size_t used = space->used, n = self->terms->count;
    const fmrsv_daily logs = fmrsv_daily_log(
        space, fmrsv_daily_add(space, fmrsv_daily_new(space, self->width), variances, 1), 0);
    sum_products(self, &logs);
    space->used = used;
    FMRSV_TRY(factorise(self, noise, ridge, error));
    for (size_t k = 0; k < n; k++)
        self->slopes[k] =
            self->products[n * STRIDE + k] + self->penalties[k] * self->terms->items[k].prior;
    fmrsv_cholesky_solve(n, self->factor, self->slopes);
    for (size_t i = 0; i < self->width; i++) {
        predict(self, i, fitted);
        rescale(self, i, fmrsv_daily_row(variances, i), fmrsv_daily_row(fitted->daily, i));
    }
    return FMRSV_OK;
}

/* The variance of a log realized variance around its forecast. */
static const double log_noise = 0.25;

fmrsv_status fmrsv_regress_logs(fmrsv_sample *sample, const fmrsv_terms *terms,
                                fmrsv_daily variances, double ridge, fmrsv_variances *fitted,
                                fmrsv_error *error) {
    regression self = {sample, terms, variances.width, .rows = sample->days - START};
    return fit_logs(&self, variances, log_noise, ridge, fitted, error);
}

fmrsv_status fmrsv_regress_ahead(fmrsv_sample *sample, const fmrsv_terms *terms,
                                 fmrsv_daily variances, double *forecasts, fmrsv_error *error) {
    const size_t width = variances.width;
    regression self = {sample, terms, width, .rows = sample->days - START - sample->horizon + 1};
    fmrsv_variances fitted = {.daily = fmrsv_daily_new(&sample->space, width)};
    fitted.calendar = fmrsv_daily_new(&sample->space, width);
    FMRSV_TRY(fit_logs(&self, variances, log_noise * (double)sample->horizon, 0, &fitted, error));
    for (size_t i = 0; i < width; i++)
        forecasts[i] = fmrsv_daily_row(fitted.daily, i)[sample->days];
    return FMRSV_OK;
}

/* One step of Fisher's scoring, in units in which a day's information is 1. */
static void score_squares(regression *self, fmrsv_daily ratios, const fmrsv_variances *fitted) {
    const double nu = 12;
    const size_t n = self->terms->count;
    double step[FMRSV_MAX_TERMS];
    for (size_t k = 0; k < n; k++)
        step[k] = self->penalties[k] * (self->terms->items[k].prior - self->slopes[k]);
    for (size_t i = 0; i < self->width; i++) {
        predict(self, i, fitted);
        const double *ratio = fmrsv_daily_row(ratios, i);
        double *scores = fmrsv_daily_row(fitted->daily, i);
        for (size_t t = START; t < self->sample->days; t++)
            scores[t] = weight_of(self, i, t) * (nu + 3) / nu *
                        ((nu + 1) * ratio[t] / ((nu - 2) * scores[t] + ratio[t]) - 1);
        for (size_t k = 0; k < n; k++)
            step[k] += cblas_ddot((int)self->rows, scores + START, 1,
                                  fmrsv_daily_row(self->terms->items[k].values, i) + START, 1);
    }
    fmrsv_cholesky_solve(n, self->factor, step);
    for (size_t k = 0; k < n; k++)
        self->slopes[k] += step[k];
}

/* The assets share one smearing factor. A share of each forecast goes back to the slow level,
 * because Student's t discounts jumps, and a calm spell does not make them rarer. */
static void finish_squares(const regression *self, fmrsv_daily ratios, fmrsv_daily level,
                           const fmrsv_variances *fitted) {
    const double to_level = self->width == self->sample->assets ? 0.15 : 0;
    smearing sums = {0};
    for (size_t i = 0; i < self->width; i++) {
        predict(self, i, fitted);
        smear(self, i, fmrsv_daily_row(ratios, i), fmrsv_daily_row(fitted->daily, i), largest_ratio,
              &sums);
    }
    const double scale = (1 - to_level) * sums.ratios / sums.weights;
    for (size_t i = 0; i < self->width; i++) {
        double *daily = fmrsv_daily_row(fitted->daily, i);
        for (size_t t = 0; t <= self->sample->days; t++)
            daily[t] = fmrsv_daily_row(level, i)[t] * (to_level + scale * daily[t]);
    }
}

fmrsv_status fmrsv_regress_squares(fmrsv_sample *sample, const fmrsv_terms *terms,
                                   fmrsv_daily squares, fmrsv_daily level, fmrsv_variances *fitted,
                                   fmrsv_error *error) {
    enum { STEPS = 3 };
    const double noise = 2; /* of a squared normal */
    fmrsv_daily_space *space = &sample->space;
    const size_t used = space->used;
    const fmrsv_daily ones = fmrsv_daily_new(space, 1);
    for (size_t t = 0; t <= sample->days; t++)
        ones.values[t] = 1;
    fmrsv_terms all = *terms;
    fmrsv_terms_add(&all, ones, 0, 0.3);
    const fmrsv_daily ratios =
        fmrsv_daily_divide(space, fmrsv_daily_product(space, squares, ones), level);
    regression self = {sample, &all, squares.width, .rows = sample->days - START};
    sum_products(&self, NULL);
    FMRSV_TRY(factorise(&self, noise, 0, error));
    for (size_t k = 0; k < all.count; k++)
        self.slopes[k] = all.items[k].prior;
    for (size_t step = 0; step < STEPS; step++)
        score_squares(&self, ratios, fitted);
    finish_squares(&self, ratios, level, fitted);
    space->used = used;
    return FMRSV_OK;
}

fmrsv_variances fmrsv_variances_new(fmrsv_sample *sample, size_t width) {
    fmrsv_variances self = {.ahead = FMRSV_NEW(sample->pool, double, width)};
    self.daily = fmrsv_daily_new(&sample->space, width);
    self.calendar = fmrsv_daily_new(&sample->space, width);
    return self;
}
