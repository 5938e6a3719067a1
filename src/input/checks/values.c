/* Values that look like errors in the data. They are reported, and never changed. */
#include <math.h>
#include <string.h>

#include "input/checks/review.h"
#include "input/checks/robust.h"
#include "panel/zeros.h"

enum { NEIGHBOURS = 10, SHORTEST_RUN = 10, FEWEST_DAYS = 20 };

/* A return is suspect beyond both of these many standard deviations: the series', and that of the
 * days around it. The crises of 2008 and 2020 stay within them. */
static const double most_deviations = 20, most_local_deviations = 7;

/* The first does not apply to a move this large, in percent: a split of 3 for 2 gives 41. */
static const double least_split = 35;

/* The most by which a realized variance may differ from the median of the days around it. */
static const double most_variance_ratio = 300;

/* The most by which the sizes of series may differ, as ratios of standard deviations. */
static const double most_size_ratio = 30, most_realized_ratio = 5;

static size_t all_sizes(const fmrsv_review *self, const fmrsv_strand *series) {
    const size_t days = self->panel->days;
    return fmrsv_robust_sizes(series->values, days, series->stride, self->scratch, days);
}

static double deviation_of(const fmrsv_review *self, const fmrsv_strand *series) {
    const size_t count = all_sizes(self, series);
    return count < FEWEST_DAYS ? NAN : fmrsv_robust_deviation(self->scratch, count);
}

static double median_size(const fmrsv_strand *series, size_t first, size_t end) {
    double sizes[2 * NEIGHBOURS + 1];
    const size_t count = fmrsv_robust_sizes(series->values + first * series->stride, end - first,
                                            series->stride, sizes, FMRSV_COUNT(sizes));
    return fmrsv_robust_quantile(sizes, count, 0.5);
}

static double median_around(const fmrsv_strand *series, size_t t, size_t days) {
    return median_size(series, t > NEIGHBOURS ? t - NEIGHBOURS : 0,
                       fmrsv_min_size(t + NEIGHBOURS + 1, days));
}

static void find_wild_returns(fmrsv_review *self, const fmrsv_strand *series) {
    const size_t days = self->panel->days;
    const double deviation = deviation_of(self, series), normal_median = 0.6745;
    double worst = 0;
    for (size_t t = 0; t < days; t++) {
        const double value = fmrsv_strand_at(series, t), size = fabs(value);
        self->marked[t] =
            (size > most_deviations * deviation || (size > least_split && deviation > 0)) &&
            size > most_local_deviations * median_around(series, t, days) / normal_median;
        worst = self->marked[t] && size > fabs(worst) ? value : worst;
    }
    if (worst != 0)
        fmrsv_notes_add(fmrsv_review_warnings(self),
                        "%s: %s has an outlier on %s: a return of %.4g%%, or %.3g standard "
                        "deviations. If it is an error, such as a split or a code for a missing "
                        "value, correct it or write NA",
                        series->file->path, series->name, fmrsv_review_marked(self).text, worst,
                        fabs(worst) / deviation);
}

static void find_wild_variances(fmrsv_review *self, const fmrsv_strand *series) {
    const size_t days = self->panel->days;
    const double usual = fmrsv_robust_quantile(self->scratch, all_sizes(self, series), 0.5);
    double worst = 1;
    for (size_t t = 0; t < days; t++) {
        const double value = fmrsv_strand_at(series, t);
        const bool unusual = fabs(log(value / usual)) > log(most_variance_ratio) / 2;
        const double ratio = unusual ? value / median_around(series, t, days) : 1;
        self->marked[t] = fabs(log(ratio)) > log(most_variance_ratio);
        worst = self->marked[t] && fabs(log(ratio)) > fabs(log(worst)) ? ratio : worst;
    }
    if (worst != 1)
        fmrsv_notes_add(fmrsv_review_warnings(self),
                        "%s: the realized variance of %s is an outlier on %s: %.3g times that of "
                        "the days around. If it is an error, correct it or write NA",
                        series->file->path, series->name, fmrsv_review_marked(self).text, worst);
}

/* A series that was joined from files in different units changes its size for good. */
static void find_change_of_size(fmrsv_review *self, const fmrsv_strand *series, double most_ratio) {
    const size_t block = 2 * NEIGHBOURS + 1, days = self->panel->days;
    for (size_t t = 2 * block; t < days + block; t += block) {
        const size_t end = fmrsv_min_size(t + block, days), start = t - 2 * block;
        const double ratio =
            median_size(series, end - block, end) / median_size(series, start, start + block);
        if (fabs(log(ratio)) > log(most_ratio)) {
            fmrsv_notes_add(fmrsv_review_warnings(self),
                            "%s: the values of %s grow %.3g-fold between %s and %s: do the units "
                            "change there?",
                            series->file->path, series->name, ratio,
                            fmrsv_date_iso(self->panel->dates[start]).text,
                            fmrsv_date_iso(self->panel->dates[end - 1]).text);
            return;
        }
    }
}

static void find_return_jumps(fmrsv_review *self, const fmrsv_strand *series) {
    find_change_of_size(self, series, most_size_ratio);
}

static void find_variance_jumps(fmrsv_review *self, const fmrsv_strand *series) {
    find_change_of_size(self, series, most_size_ratio * most_size_ratio);
}

static void find_runs(fmrsv_review *self, const fmrsv_strand *series, const char *advice) {
    const size_t days = self->panel->days;
    size_t count = 0;
    double value = 0;
    for (size_t first = 0, end = 1; first < days; first = end++) {
        while (end < days && fmrsv_strand_at(series, end) == fmrsv_strand_at(series, first))
            end++;
        const bool stuck = end - first >= SHORTEST_RUN;
        memset(self->marked + first, stuck, end - first);
        value = stuck && !count ? fmrsv_strand_at(series, first) : value;
        count += stuck ? end - first : 0;
    }
    if (count)
        fmrsv_notes_add(fmrsv_review_warnings(self), "%s: %s is constant at %g on %s: %s",
                        series->file->path, series->name, value, fmrsv_review_marked(self).text,
                        count == days ? "the model needs series that vary, so leave it out"
                                      : advice);
}

static void find_return_runs(fmrsv_review *self, const fmrsv_strand *series) {
    find_runs(self, series,
              "if it did not trade, write NA; forecasts skip an asset's long runs of zeros, but "
              "scores do not");
}

static void find_variance_runs(fmrsv_review *self, const fmrsv_strand *series) {
    find_runs(self, series,
              "if it did not trade, write NA, or the model takes its volatility to vanish");
}

static void find_zeros(fmrsv_review *self, const fmrsv_strand *series) {
    const fmrsv_column_view returns = {series->values, self->panel->days, series->stride};
    const double share = fmrsv_share_of_zeros(returns);
    const double halted = (double)fmrsv_clear_halts(returns, NULL) / (double)returns.days;
    if (fmrsv_is_sticky(returns) && share < 1 && share > 2 * halted)
        fmrsv_notes_add(
            fmrsv_review_warnings(self),
            "%s: %.0f%% of the returns of %s are exactly 0, as when prices are stale or "
            "coarsely rounded; its correlations will be too low, and its value at risk rough",
            series->file->path, 100 * share, series->name);
}

/* Each series is held against the first factor, or without one against the median asset. */
static double typical_deviation(fmrsv_review *self) {
    const size_t p = self->panel->assets;
    if (self->panel->factors) {
        const fmrsv_strand market = fmrsv_review_returns(self, p);
        return deviation_of(self, &market);
    }
    double deviations[FMRSV_MAX_ASSETS];
    size_t count = 0;
    for (size_t i = 0; i < p; i++) {
        const fmrsv_strand series = fmrsv_review_returns(self, i);
        deviations[count] = deviation_of(self, &series);
        count += isnan(deviations[count]) ? 0 : 1;
    }
    return fmrsv_robust_quantile(deviations, count, 0.5);
}

static void compare_sizes(fmrsv_review *self, const fmrsv_strand *series, double typical) {
    const double ratio = deviation_of(self, series) / typical;
    const bool indexed = self->panel->factors > 0;
    if (fabs(log(ratio)) > log(most_size_ratio))
        fmrsv_notes_add(fmrsv_review_warnings(self),
                        "%s: the returns of %s are %.3g times as large as the %s: are all in the "
                        "same units? Check data.returns_units%s",
                        series->file->path, series->name, ratio,
                        indexed ? "first factor's" : "median asset's",
                        indexed ? " and data.factors_units" : "");
}

static void compare_variances(fmrsv_review *self, size_t i) {
    const fmrsv_strand returns = fmrsv_review_returns(self, i);
    const fmrsv_strand variances = fmrsv_review_variances(self, i);
    const double deviation = deviation_of(self, &returns);
    const double ratio = fmrsv_robust_quantile(self->scratch, all_sizes(self, &variances), 0.5) /
                         deviation / deviation;
    if (fabs(log(ratio)) > 2 * log(most_realized_ratio))
        fmrsv_notes_add(fmrsv_review_warnings(self),
                        "%s: from %s to %s the realized variance of %s is about %.3g times the "
                        "variance of its returns: it should be daily, and in the units of "
                        "data.rcov_units",
                        variances.file->path, fmrsv_date_iso(self->panel->dates[0]).text,
                        fmrsv_date_iso(self->panel->dates[self->panel->days - 1]).text,
                        variances.name, ratio);
}

typedef void strand_check(fmrsv_review *self, const fmrsv_strand *series);

void fmrsv_review_values(fmrsv_review *self) {
    static strand_check *const checks[][2] = {{find_wild_returns, find_wild_variances},
                                              {find_return_jumps, find_variance_jumps},
                                              {find_return_runs, find_variance_runs}};
    const size_t p = self->panel->assets, count = p + self->panel->factors;
    const size_t realized = self->panel->rcov ? p : 0;
    for (size_t c = 0; c < FMRSV_COUNT(checks); c++) {
        for (size_t k = 0; k < count + realized; k++) {
            const fmrsv_strand series =
                k < count ? fmrsv_review_returns(self, k) : fmrsv_review_variances(self, k - count);
            checks[c][k >= count](self, &series);
        }
        fmrsv_review_next_kind(self);
    }
    for (size_t k = 0; k < count; k++) {
        const fmrsv_strand series = fmrsv_review_returns(self, k);
        find_zeros(self, &series);
    }
    fmrsv_review_next_kind(self);
    const double typical = typical_deviation(self);
    for (size_t k = 0; k < count; k++) {
        const fmrsv_strand series = fmrsv_review_returns(self, k);
        compare_sizes(self, &series, typical);
    }
    fmrsv_review_next_kind(self);
    for (size_t i = 0; i < realized; i++)
        compare_variances(self, i);
    fmrsv_review_next_kind(self);
}
