/* Series that are copies of each other, files that are a day apart, and columns out of order. */
#include <math.h>

#include "input/checks/review.h"
#include "input/checks/robust.h"

enum { FEWEST_DAYS = 10, FEWEST_FOR_TIMING = 40, NEIGHBOURS = 5 };

/* How many standard errors a rival alignment must be better by. */
static const double significance = 4;

/* A weaker fit to another day is no sign of a shift, however long the data. */
static const double least_correlation = 0.15;

static const double correlation_of_copies = 0.9995;

/* Each series in a row of its own, standardised, with 0 for a missing value. */
typedef struct {
    size_t days;
    double *returns;        /* [assets + factors][days], clipped so that no outlier decides */
    double *sizes;          /* [assets][days]: of the returns; only with matrices */
    double *variances;      /* [assets][days]: the logs of the realized ones */
    double *first, *second; /* [days], for sums over the assets */
    double *return_levels, *realized_levels; /* [assets]: typical log variances */
} scores;

/* Returns the mean that it took away. */
static double standardise(double *x, size_t days) {
    double sum = 0, count = 0;
    for (size_t t = 0; t < days; t++) {
        sum += isfinite(x[t]) ? x[t] : 0;
        count += isfinite(x[t]);
    }
    for (size_t t = 0; t < days; t++)
        x[t] = isfinite(x[t]) ? x[t] - sum / count : 0;
    const double norm = sqrt(fmrsv_dot(days, x, x));
    for (size_t t = 0; t < days && norm > 0; t++)
        x[t] /= norm;
    return sum / count;
}

static void score_returns(const fmrsv_review *self, scores *s, size_t k) {
    const fmrsv_strand series = fmrsv_review_returns(self, k);
    const size_t days = s->days;
    const bool has_variances = self->panel->rcov && k < self->panel->assets;
    const size_t count =
        fmrsv_robust_sizes(series.values, days, series.stride, self->scratch, days);
    const double deviation = fmrsv_robust_deviation(self->scratch, count);
    for (size_t t = 0; t < days; t++) {
        const double z = fmrsv_strand_at(&series, t) / deviation;
        s->returns[k * days + t] = fabs(z) > 3 ? copysign(3, z) : z;
        if (has_variances)
            s->sizes[k * days + t] = log(z * z + 0.25);
    }
    standardise(s->returns + k * days, days);
    if (has_variances) {
        standardise(s->sizes + k * days, days);
        s->return_levels[k] = 2 * log(deviation);
    }
}

static void score_variances(const fmrsv_review *self, scores *s, size_t i) {
    const fmrsv_strand series = fmrsv_review_variances(self, i);
    for (size_t t = 0; t < s->days; t++)
        s->variances[i * s->days + t] = log(fmrsv_strand_at(&series, t));
    s->realized_levels[i] = standardise(s->variances + i * s->days, s->days);
}

/* Standardised series have a correlation of 1 less half their squared distance, so most pairs are
 * told apart within a few days. */
static bool are_copies(const double *x, const double *y, size_t days) {
    double squares = 0, products = 0;
    for (size_t t = 0; t < days; t++) {
        squares += x[t] * x[t] + y[t] * y[t];
        products += x[t] * y[t];
        if (squares / 2 - fabs(products) > 1 - correlation_of_copies)
            return false;
    }
    return fabs(products) > correlation_of_copies;
}

static void find_copies(fmrsv_review *self, const scores *s) {
    const fmrsv_panel *panel = self->panel;
    for (size_t k = 1; k < panel->assets + panel->factors; k++)
        for (size_t other = 0; other < k; other++) {
            if (!are_copies(s->returns + k * s->days, s->returns + other * s->days, s->days))
                continue;
            const bool is_index = k >= panel->assets && other < panel->assets;
            fmrsv_notes_add(fmrsv_review_warnings(self),
                            "%s and %s%s are identical, or nearly so, from %s to %s: the model "
                            "needs each series to have risk of its own, so leave one out with "
                            "data.%s",
                            fmrsv_review_returns(self, other).name, is_index ? "the index " : "",
                            fmrsv_review_returns(self, k).name,
                            fmrsv_date_iso(panel->dates[0]).text,
                            fmrsv_date_iso(panel->dates[panel->days - 1]).text,
                            fmrsv_review_returns(self, other).file->selection_key);
            break;
        }
    fmrsv_review_next_kind(self);
}

/* 1 if y matches x far better a row later, -1 if a row earlier, and otherwise 0. */
static int find_shift(const double *x, const double *y, size_t days) {
    const double level = fabs(fmrsv_dot(days, x, y));
    const double later = fmrsv_dot(days - 1, x, y + 1), earlier = fmrsv_dot(days - 1, x + 1, y);
    const double best = fmax(later, earlier);
    if (best < 2 * level || best - level < significance / sqrt((double)days) ||
        best < least_correlation)
        return 0;
    return later > earlier ? 1 : -1;
}

static void warn_of_shift(fmrsv_review *self, const char *path, const char *name, int shift,
                          const char *reference) {
    if (shift)
        fmrsv_notes_add(fmrsv_review_warnings(self),
                        "%s: %s looks shifted by a day: each value fits the %s of the day %s its "
                        "date. Check the dates",
                        path, name, reference, shift > 0 ? "before" : "after");
}

static void sum_rows(const double *rows, size_t count, size_t days, double *sum) {
    for (size_t t = 0; t < days; t++) {
        sum[t] = 0;
        for (size_t i = 0; i < count; i++)
            sum[t] += rows[i * days + t];
    }
}

static void find_shifted_returns(fmrsv_review *self, const scores *s) {
    const size_t p = self->panel->assets, days = s->days;
    sum_rows(s->returns, p, days, s->first);
    standardise(s->first, days);
    for (size_t k = p; k < p + self->panel->factors; k++) {
        const fmrsv_strand factor = fmrsv_review_returns(self, k);
        warn_of_shift(self, factor.file->path, factor.name,
                      find_shift(s->first, s->returns + k * days, days), "assets' returns");
    }
    const bool factors_fit = !self->repeats;
    for (size_t i = 0; i < p && factors_fit; i++) {
        const fmrsv_strand asset = fmrsv_review_returns(self, i);
        warn_of_shift(self, asset.file->path, asset.name,
                      find_shift(s->returns + p * days, s->returns + i * days, days), "index");
    }
    fmrsv_review_next_kind(self);
}

/* Without an index, each asset is held against the sum of the others. */
static void find_shifted_assets(fmrsv_review *self, const scores *s) {
    const size_t p = self->panel->assets, days = s->days;
    sum_rows(s->returns, p, days, s->first);
    for (size_t i = 0; i < p && p > 1; i++) {
        const double *own = s->returns + i * days;
        for (size_t t = 0; t < days; t++)
            s->second[t] = s->first[t] - own[t];
        standardise(s->second, days);
        const fmrsv_strand asset = fmrsv_review_returns(self, i);
        warn_of_shift(self, asset.file->path, asset.name, find_shift(s->second, own, days),
                      "other assets' returns");
    }
    fmrsv_review_next_kind(self);
}

/* The day's surprise in the average of the rows. Volatility is so persistent that its level fits
 * the next day almost as well as its own. */
static void average_surprise(const fmrsv_review *self, const double *rows, double *surprise) {
    const size_t days = self->panel->days;
    double *sum = self->scratch;
    sum_rows(rows, self->panel->assets, days, sum);
    for (size_t t = 0; t < days; t++) {
        const size_t first = t > NEIGHBOURS ? t - NEIGHBOURS : 0;
        const size_t end = fmrsv_min_size(t + NEIGHBOURS + 1, days);
        surprise[t] = sum[t];
        for (size_t u = first; u < end; u++)
            surprise[t] -= sum[u] / (double)(end - first);
    }
    standardise(surprise, days);
}

/* Volatility stays high on the day after a large return, so matrices that are a day early fit their
 * own day well. But it cannot rise more before the return than after it. */
static bool anticipates(const double *sizes, const double *variances, size_t days) {
    const double before = fmrsv_dot(days - 1, sizes + 1, variances);
    const double after = fmrsv_dot(days - 1, sizes, variances + 1);
    return before > 0.75 * fmrsv_dot(days, sizes, variances) && before > least_correlation &&
           before - after > significance * sqrt(2 / (double)days);
}

static void find_shifted_matrices(fmrsv_review *self, const scores *s) {
    average_surprise(self, s->sizes, s->first);
    average_surprise(self, s->variances, s->second);
    const int shift =
        anticipates(s->first, s->second, s->days) ? -1 : find_shift(s->first, s->second, s->days);
    warn_of_shift(self, self->inputs->files[FMRSV_RCOV].path, "the file", shift, "returns");
    fmrsv_review_next_kind(self);
}

/* Leaves each asset's own part, without what the assets share. */
static void remove_average(double *rows, size_t p, size_t days, double *sum) {
    sum_rows(rows, p, days, sum);
    for (size_t i = 0; i < p; i++) {
        for (size_t t = 0; t < days; t++)
            rows[i * days + t] -= sum[t] / (double)p;
        standardise(rows + i * days, days);
    }
}

/* The evidence, in standard errors, for swapping two assets' realized variances: from which returns
 * they move with, or from their levels. */
static double evidence_for_swap(const scores *s, size_t p, size_t i, size_t j) {
    const size_t days = s->days;
    const double *a = s->sizes + i * days, *b = s->sizes + j * days;
    const double *u = s->variances + i * days, *v = s->variances + j * days;
    const double gain = fmrsv_dot(days, a, v) + fmrsv_dot(days, b, u) - fmrsv_dot(days, a, u) -
                        fmrsv_dot(days, b, v);
    const double by_moves = gain * sqrt((double)days) * (double)(p - 1) / (double)(2 * p);
    const double returns = s->return_levels[i] - s->return_levels[j],
                 realized = s->realized_levels[i] - s->realized_levels[j];
    const double noise = sqrt(0.05 + 15 / (double)days);
    return fmax(by_moves, (fabs(returns - realized) - fabs(returns + realized)) / noise);
}

static void find_disorder(fmrsv_review *self, const scores *s) {
    const fmrsv_panel *panel = self->panel;
    const size_t p = panel->assets;
    remove_average(s->sizes, p, s->days, s->first);
    remove_average(s->variances, p, s->days, s->first);
    double strongest = significance;
    size_t first = 0, second = 0;
    for (size_t j = 1; j < p; j++)
        for (size_t i = 0; i < j; i++) {
            const double evidence = evidence_for_swap(s, p, i, j);
            if (evidence > strongest) {
                strongest = evidence;
                first = i;
                second = j;
            }
        }
    if (second)
        fmrsv_notes_add(self->warnings,
                        "%s: the unnamed columns look out of order: the variances given to %s and "
                        "%s fit the returns better when swapped. List the matrices' assets in "
                        "data.rcov_assets",
                        self->inputs->files[FMRSV_RCOV].path, panel->asset_names[first],
                        panel->asset_names[second]);
}

fmrsv_status fmrsv_review_agreement(fmrsv_review *self, fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    const size_t p = panel->assets, days = panel->days, realized = panel->rcov ? p : 0;
    if (days < FEWEST_DAYS)
        return FMRSV_OK;
    fmrsv_pool *pool = &self->pool;
    scores s = {.days = days,
                .returns = FMRSV_NEW(pool, double, ((p + panel->factors) * days)),
                .sizes = FMRSV_NEW(pool, double, (realized * days)),
                .variances = FMRSV_NEW(pool, double, (realized * days)),
                .first = FMRSV_NEW(pool, double, days),
                .second = FMRSV_NEW(pool, double, days),
                .return_levels = FMRSV_NEW(pool, double, p),
                .realized_levels = FMRSV_NEW(pool, double, p)};
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t k = 0; k < p + panel->factors; k++)
        score_returns(self, &s, k);
    find_copies(self, &s);
    if (days < FEWEST_FOR_TIMING)
        return FMRSV_OK;
    (panel->factors ? find_shifted_returns : find_shifted_assets)(self, &s);
    if (!panel->rcov)
        return FMRSV_OK;
    for (size_t i = 0; i < p; i++)
        score_variances(self, &s, i);
    find_shifted_matrices(self, &s);
    if (!self->inputs->files[FMRSV_RCOV].named)
        find_disorder(self, &s);
    return FMRSV_OK;
}
