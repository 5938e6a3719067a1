/* Least squares of each log variance on the logs of its trailing averages.
 *
 * The panel form shares its slopes among the assets and adds what moves them together (Bollerslev,
 * Hood, Huss and Pedersen, 2018), leverage (Corsi and Reno, 2012), and the day's squared returns,
 * which have seen the night that a realized variance misses. */
#include <math.h>
#include <string.h>

#include <cblas.h>

#include "base/numeric/dense.h"
#include "forecast/forecasters/har/har.h"

enum { WEEK = 5, MARKET_TERMS = 5, RETURN_TERMS = 2 };
enum { MAX_TERMS = 2 * FMRSV_HAR_MAX_SPANS + MARKET_TERMS + RETURN_TERMS };

/* Row r is day FMRSV_HAR_START + r. The first `rows` are fitted, and row `last` is the next day's.
 */
typedef struct {
    size_t assets, rows, last, terms;
    double *regressors; /* [assets][last + 1][terms] */
    double *outcomes;   /* [assets][rows] */
    const fmrsv_realized_days *history;
} regression;

static const double *weights_of(const regression *self, size_t asset) {
    return self->history->weights + asset * self->history->days + FMRSV_HAR_START;
}

static double *row_of(const regression *self, size_t asset, size_t row) {
    return self->regressors + (asset * (self->last + 1) + row) * self->terms;
}

static double variance_of(const fmrsv_realized_days *history, size_t day, size_t asset) {
    return history->matrices[day][fmrsv_packed_index(history->assets, asset, asset)];
}

static void add_own_terms(regression *self, const fmrsv_realized_days *history,
                          const fmrsv_har_design *design, double *sums) {
    for (size_t i = 0; i < self->assets; i++) {
        for (size_t t = 0; t < history->days; t++)
            sums[t + 1] = sums[t] + variance_of(history, t, i);
        for (size_t r = 0; r <= self->last; r++)
            for (size_t h = 0; h < design->count; h++)
                row_of(self, i, r)[h] =
                    log(fmrsv_trailing_average(sums, FMRSV_HAR_START + r, design->days[h]));
        for (size_t r = 0, day = FMRSV_HAR_START + design->ahead; r < self->rows; r++, day++)
            self->outcomes[i * self->rows + r] =
                design->ahead == design->days[0]
                    ? row_of(self, i, r + design->ahead)[0]
                    : log(fmrsv_trailing_average(sums, day, design->ahead));
    }
}

/* A return over its realized volatility, or 0 if it is missing. */
static double shock_of(double value, double variance) {
    return isnan(value) ? 0 : value / sqrt(variance);
}

/* Running sums for the equally weighted portfolio, [days + 1]. Its scale does not matter. */
typedef struct {
    double *variances, *shocks;
} market;

static void follow_market(const market *self, const fmrsv_realized_days *history) {
    for (size_t t = 0; t < history->days; t++) {
        double value = 0, variance = 0;
        for (size_t k = 0; k < fmrsv_packed_size(history->assets); k++)
            variance += 2 * history->matrices[t][k];
        for (size_t i = 0; i < history->assets; i++) {
            value += isnan(history->returns[t][i]) ? 0 : history->returns[t][i];
            variance -= variance_of(history, t, i);
        }
        self->variances[t + 1] = self->variances[t] + variance;
        self->shocks[t + 1] = self->shocks[t] + shock_of(value, variance);
    }
}

static void add_panel_terms(regression *self, const fmrsv_realized_days *history, size_t spans,
                            const market *sums) {
    for (size_t r = 0, day = FMRSV_HAR_START; r <= self->last; r++, day++) {
        const double shock = fmrsv_trailing_average(sums->shocks, day, 1);
        double shared[MARKET_TERMS + FMRSV_HAR_MAX_SPANS] = {
            log(fmrsv_trailing_average(sums->variances, day, 1)),
            log(fmrsv_trailing_average(sums->variances, day, WEEK)),
            shock,
            fmrsv_trailing_average(sums->shocks, day, WEEK),
            log(1 + shock * shock),
        };
        for (size_t i = 0; i < self->assets; i++)
            for (size_t h = 0; h < spans; h++)
                shared[MARKET_TERMS + h] += row_of(self, i, r)[h] / (double)self->assets;
        for (size_t i = 0; i < self->assets; i++) {
            double *added = row_of(self, i, r) + spans;
            added[0] = shock_of(history->returns[day - 1][i], variance_of(history, day - 1, i));
            added[1] = log(1 + added[0] * added[0]);
            memcpy(added + RETURN_TERMS, shared, (MARKET_TERMS + spans) * sizeof(double));
        }
    }
}

/* Taking off the asset's means gives it an intercept of its own. */
static void centre(const regression *self, size_t asset) {
    const double *weights = weights_of(self, asset);
    double sums[MAX_TERMS] = {0}, total = 0;
    for (size_t r = 0; r < self->rows; r++) {
        total += weights[r];
        for (size_t k = 0; k < self->terms; k++)
            sums[k] += weights[r] * row_of(self, asset, r)[k];
    }
    for (size_t k = 0; k < self->terms; k++)
        sums[k] /= total;
    for (size_t r = 0; r <= self->last; r++)
        for (size_t k = 0; k < self->terms; k++)
            row_of(self, asset, r)[k] -= sums[k];
}

/* Multiplies the rows that were filled in, and their outcomes, by this power of their weights. */
static void weigh(const regression *self, size_t asset, double power) {
    const double *weights = weights_of(self, asset);
    for (size_t r = 0; r < self->rows; r++)
        if (weights[r] != 1) {
            cblas_dscal((int)self->terms, pow(weights[r], power), row_of(self, asset, r), 1);
            self->outcomes[asset * self->rows + r] *= pow(weights[r], power);
        }
}

/* The slopes of assets [first, end). A slight ridge copes with terms that repeat each other, as the
 * shared ones do with one asset. */
static bool fit_slopes(const regression *self, size_t first, size_t end, double *slopes) {
    const size_t n = self->terms;
    double normal[MAX_TERMS * MAX_TERMS] = {0};
    memset(slopes, 0, n * sizeof(double));
    for (size_t i = first; i < end; i++) {
        centre(self, i);
        weigh(self, i, 0.5);
        const double *x = row_of(self, i, 0);
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)n, (int)self->rows, 1, x, (int)n, 1,
                    normal, (int)n);
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)self->rows, (int)n, 1, x, (int)n,
                    self->outcomes + i * self->rows, 1, 1, slopes, 1);
        weigh(self, i, -0.5);
    }
    for (size_t a = 0; a < n; a++)
        normal[a * n + a] += 1e-9 * (double)(self->rows * (end - first));
    if (!fmrsv_cholesky(n, normal))
        return false;
    fmrsv_cholesky_solve(n, normal, slopes);
    return true;
}

/* Back from logs by Duan's (1983) smearing, which assumes no distribution for the errors. It also
 * supplies the intercept, at the value that minimises qlike. */
static double predict(const regression *self, size_t asset, const double *slopes) {
    const double *weights = weights_of(self, asset);
    double sum = 0, total = 0;
    for (size_t r = 0; r < self->rows; r++) {
        sum += weights[r] * exp(self->outcomes[asset * self->rows + r] -
                                fmrsv_dot(self->terms, slopes, row_of(self, asset, r)));
        total += weights[r];
    }
    return sum / total * exp(fmrsv_dot(self->terms, slopes, row_of(self, asset, self->last)));
}

fmrsv_status fmrsv_har_volatilities(const fmrsv_realized_days *history,
                                    const fmrsv_har_design *design, double *volatilities,
                                    fmrsv_pool *pool, fmrsv_error *error) {
    const size_t p = history->assets, last = history->days - FMRSV_HAR_START;
    const size_t rows = last + 1 - design->ahead;
    const size_t terms =
        design->panel ? 2 * design->count + MARKET_TERMS + RETURN_TERMS : design->count;
    regression self = {p,
                       rows,
                       last,
                       terms,
                       FMRSV_NEW(pool, double, (last + 1) * p * terms),
                       FMRSV_NEW(pool, double, (rows * p)),
                       history};
    double *sums = FMRSV_NEW(pool, double, history->days + 1), slopes[MAX_TERMS];
    const market market_sums = {sums, FMRSV_NEW(pool, double, history->days + 1)};
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    add_own_terms(&self, history, design, sums);
    if (design->panel) {
        follow_market(&market_sums, history);
        add_panel_terms(&self, history, design->count, &market_sums);
    }

    const size_t group = design->panel ? p : 1;
    for (size_t i = 0; i < p; i++) {
        if (i % group == 0 && !fit_slopes(&self, i, i + group, slopes))
            return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                              "the regression of the variances broke down");
        volatilities[i] = sqrt(predict(&self, i, slopes));
    }
    return FMRSV_OK;
}
