/* The forecast is a weighted average of the window's mean correlation matrix and of the trailing
 * averages. All pairs share the weights, which are fitted by least squares. They are kept from
 * being negative, so that the forecast is a correlation matrix. */
#include <math.h>

#include "base/numeric/dense.h"
#include "forecast/forecasters/har/har.h"
#include "stats/quadratic.h"

enum { MAX_PARTS = 1 + FMRSV_HAR_MAX_SPANS };

/* A pair's days lie far apart in memory, so the series of so many pairs are copied out together. */
enum { PAIRS_AT_ONCE = 16 };

/* Part 0 is the window's mean, and part 1 + h the trailing average of span h. */
typedef struct {
    const fmrsv_realized_days *history;
    const fmrsv_har_design *design;
    double *precisions;  /* [assets][days]: 1 / volatility */
    bool *weighted;      /* [assets]: some of its days count for less */
    double *covariances; /* [PAIRS_AT_ONCE][days] */
    double *sums;        /* [days + 1]: running sums of one pair's correlation */
    double *outcomes;    /* [days]: what was to be forecast of that pair */
    double *errors; /* [parts][days]: of its parts as forecasts; 0 on days that are not fitted */
    double *parts;  /* [packed][MAX_PARTS]: as they stand after the last day */
    double products[MAX_PARTS * MAX_PARTS]; /* lower triangle: sums of the errors' products */
} pairs;

/* The correlation of the sum of the matrices over the horizon from each day on. */
static void find_outcomes(const pairs *self, size_t i, size_t j) {
    const size_t p = self->history->assets, ahead = self->design->ahead;
    const size_t entries[] = {fmrsv_packed_index(p, i, j), fmrsv_packed_index(p, i, i),
                              fmrsv_packed_index(p, j, j)};
    double sums[FMRSV_COUNT(entries)] = {0};
    for (size_t t = FMRSV_HAR_START; t < self->history->days && ahead == 1; t++)
        self->outcomes[t] = self->sums[t + 1] - self->sums[t];
    for (size_t t = FMRSV_HAR_START; t < self->history->days && ahead > 1; t++) {
        const bool full = t + 1 >= FMRSV_HAR_START + ahead;
        for (size_t k = 0; k < FMRSV_COUNT(entries); k++)
            sums[k] += self->history->matrices[t][entries[k]];
        if (full)
            self->outcomes[t + 1 - ahead] = sums[0] / sqrt(sums[1] * sums[2]);
        for (size_t k = 0; full && k < FMRSV_COUNT(entries); k++)
            sums[k] -= self->history->matrices[t + 1 - ahead][entries[k]];
    }
}

static void add_pair(pairs *self, size_t i, size_t j, const double *covariances) {
    const size_t days = self->history->days, spans = self->design->count;
    const size_t entry = fmrsv_packed_index(self->history->assets, i, j);
    const size_t end = days + 1 - self->design->ahead;
    double *sums = self->sums, *parts = self->parts + entry * MAX_PARTS;
    for (size_t t = 0; t < days; t++)
        sums[t + 1] = sums[t] + covariances[t] * self->precisions[i * days + t] *
                                    self->precisions[j * days + t];
    find_outcomes(self, i, j);
    parts[0] = sums[days] / (double)days;
    for (size_t t = FMRSV_HAR_START; t < end; t++)
        self->errors[t] = parts[0] - self->outcomes[t];
    for (size_t h = 0; h < spans; h++) {
        const size_t span = self->design->days[h];
        double *errors = self->errors + (1 + h) * days;
        size_t t = FMRSV_HAR_START;
        for (; t < end && t < span; t++)
            errors[t] = fmrsv_trailing_average(sums, t, span) - self->outcomes[t];
        for (const double share = 1 / (double)span; t < end; t++) /* without a division */
            errors[t] = share * (sums[t] - sums[t - span]) - self->outcomes[t];
        parts[1 + h] = fmrsv_trailing_average(sums, days, span);
    }
    const double *weights = self->history->weights;
    for (size_t a = 0; a <= spans && (self->weighted[i] || self->weighted[j]); a++)
        for (size_t t = FMRSV_HAR_START; t < end; t++)
            self->errors[a * days + t] *= weights[i * days + t] * weights[j * days + t];
    for (size_t a = 0; a <= spans; a++)
        for (size_t b = 0; b <= a; b++)
            self->products[a * MAX_PARTS + b] +=
                fmrsv_dot(days, self->errors + a * days, self->errors + b * days);
}

/* Of asset j with those from `first` on. */
static void add_pairs(pairs *self, size_t first, size_t j) {
    const size_t p = self->history->assets, days = self->history->days;
    const size_t count = fmrsv_min_size(p - first, PAIRS_AT_ONCE),
                 entry = fmrsv_packed_index(p, first, j);
    for (size_t t = 0; t < days; t++)
        for (size_t k = 0; k < count; k++)
            self->covariances[k * days + t] = self->history->matrices[t][entry + k];
    for (size_t k = 0; k < count; k++)
        add_pair(self, first + k, j, self->covariances + k * days);
}

fmrsv_status fmrsv_har_correlations(const fmrsv_realized_days *history,
                                    const fmrsv_har_design *design, double *correlations,
                                    fmrsv_pool *pool, fmrsv_error *error) {
    const size_t p = history->assets, days = history->days, packed = fmrsv_packed_size(p);
    pairs self = {.history = history,
                  .design = design,
                  .precisions = FMRSV_NEW(pool, double, (days * p)),
                  .weighted = FMRSV_NEW(pool, bool, p),
                  .covariances = FMRSV_NEW(pool, double, (PAIRS_AT_ONCE * days)),
                  .sums = FMRSV_NEW(pool, double, days + 1),
                  .outcomes = FMRSV_NEW(pool, double, days),
                  .errors = FMRSV_NEW(pool, double, (MAX_PARTS * days)),
                  .parts = FMRSV_NEW(pool, double, packed *MAX_PARTS)};
    fmrsv_quadratic weights = fmrsv_quadratic_new(MAX_PARTS, pool);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t t = 0; t < days; t++)
        for (size_t i = 0; i < p; i++) {
            self.precisions[i * days + t] =
                1 / sqrt(history->matrices[t][fmrsv_packed_index(p, i, i)]);
            self.weighted[i] |= history->weights[i * days + t] != 1;
        }
    for (size_t j = 0; j < p; j++)
        for (size_t i = j + 1; i < p; i += PAIRS_AT_ONCE)
            add_pairs(&self, i, j);
    const double ridge = 1e-9; /* gives even weights where the correlations never move */
    if (!fmrsv_quadratic_on_simplex(&weights, 1 + design->count, self.products, MAX_PARTS, ridge))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                          "the regression of the correlations broke down");
    for (size_t k = 0; k < packed; k++)
        correlations[k] = fmrsv_dot(weights.size, weights.x, self.parts + k * MAX_PARTS);
    for (size_t i = 0; i < p; i++)
        correlations[fmrsv_packed_index(p, i, i)] = 1;
    return FMRSV_OK;
}
