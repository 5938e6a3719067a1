#include "input/units.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "input/checks/robust.h"

enum { SAMPLE = 60, FEWEST_FOR_SCALE = 5, FEWEST_FOR_PRICES = 10 };

/* Daily standard deviations. Stocks in a crisis reach the first in decimals; short bonds go down to
 * the second in percent. */
static const double most_decimal = 0.05, least_percent = 0.12;

typedef enum { LOOK_UNCLEAR, LOOK_RETURNS, LOOK_PRICES, LOOK_GROSS, LOOK_POSITIVE, LOOKS } look;

typedef struct {
    size_t votes[LOOKS];
    const char *example[LOOKS];
    size_t values;    /* in the sample */
    double deviation; /* the median over the series */
} survey;

/* Prices stay positive and move little from day to day. So do gross returns, but they stay nearer
 * to 1 than to the day before. */
static look look_of(const double *column, size_t rows, size_t stride) {
    double steps[SAMPLE], levels[SAMPLE], last = NAN, from_one = 0, from_last = 0;
    size_t count = 0, negatives = 0;
    for (size_t row = 0; row < rows && count + negatives < SAMPLE; row++) {
        const double value = column[row * stride];
        negatives += value < 0;
        if (!(value > 0) || value == last)
            continue;
        if (!isnan(last)) {
            from_one += fabs(value - 1);
            from_last += fabs(value - last);
            levels[count] = value;
            steps[count++] = fabs(log(value / last));
        }
        last = value;
    }
    if (!count || 10 * negatives > count)
        return negatives > 1 ? LOOK_RETURNS : LOOK_UNCLEAR;
    const bool smooth = fmrsv_robust_quantile(steps, count, 0.5) < 0.1;
    if (count < FEWEST_FOR_PRICES)
        return smooth && fmrsv_robust_quantile(levels, count, 0) > 10 ? LOOK_PRICES : LOOK_UNCLEAR;
    if (!smooth)
        return negatives || 2 * count < SAMPLE ? LOOK_UNCLEAR : LOOK_POSITIVE;
    return from_one < from_last ? LOOK_GROSS : LOOK_PRICES;
}

static fmrsv_status take_survey(const fmrsv_series *series, size_t first, size_t end, survey *found,
                                fmrsv_error *error) {
    fmrsv_buffer deviations = {0};
    *found = (survey){0};
    first = fmrsv_min_size(first, end > SAMPLE ? end - SAMPLE : 0);
    for (size_t j = 0; j < series->count; j++) {
        const double *column = series->values + first * series->count + j;
        const look seen = look_of(column, end - first, series->count);
        if (!found->votes[seen]++)
            found->example[seen] = series->names[j];
        double sizes[SAMPLE];
        const size_t count = fmrsv_robust_sizes(column, end - first, series->count, sizes, SAMPLE);
        const double deviation = fmrsv_robust_deviation(sizes, count);
        fmrsv_buffer_append(&deviations, &deviation, count ? sizeof deviation : 0);
        found->values += count;
    }
    found->deviation =
        fmrsv_robust_quantile((double *)deviations.bytes, deviations.size / sizeof(double), 0.5);
    const fmrsv_status status = fmrsv_buffer_check(&deviations, error);
    fmrsv_buffer_free(&deviations);
    return status;
}

static fmrsv_status settle_kind(fmrsv_series *series, const survey *found, fmrsv_notes *warnings,
                                fmrsv_error *error) {
    const char *prices = found->example[LOOK_PRICES], *gross = found->example[LOOK_GROSS];
    const char *other = found->example[found->votes[LOOK_RETURNS] ? LOOK_RETURNS : LOOK_POSITIVE];
    if (found->votes[LOOK_GROSS] > found->votes[LOOK_PRICES])
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: %s stays close to 1, like gross returns: subtract 1 and set "
                          "data.%s_units = simple decimal, or set it to prices",
                          series->path, gross, series->role);
    if (prices && other)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: %s looks like prices but %s does not: choose the columns with "
                          "data.%s, or set data.%s_units",
                          series->path, prices, other, series->selection_key, series->role);
    if (found->votes[LOOK_POSITIVE])
        fmrsv_notes_add(warnings,
                        "%s: %s is never negative at the start, but was read as returns; set "
                        "data.%s_units to say what it is",
                        series->path, found->example[LOOK_POSITIVE], series->role);
    series->units.kind = prices ? FMRSV_KIND_PRICES : FMRSV_KIND_LOG;
    return FMRSV_OK;
}

static fmrsv_status settle_scale(fmrsv_series *series, const survey *found, fmrsv_error *error) {
    const bool telling = found->values >= FEWEST_FOR_SCALE;
    if (telling && found->deviation >= most_decimal && found->deviation < least_percent)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: returns with a standard deviation of %.2g could be in percent or in "
                          "decimals: set data.%s_units to percent or decimal",
                          series->path, found->deviation, series->role);
    series->units.scale =
        telling && found->deviation < most_decimal ? FMRSV_SCALE_DECIMAL : FMRSV_SCALE_PERCENT;
    return FMRSV_OK;
}

static void describe(const fmrsv_series *series, fmrsv_units known, fmrsv_provenance *provenance) {
    const fmrsv_units units = series->units;
    const char *by_values = " (judged by their size)";
    if (units.kind == FMRSV_KIND_PRICES) {
        fmrsv_notes_add(&provenance->understood, "%s: prices%s, taken to 100 x log returns",
                        series->role, known.kind ? "" : by_values);
        return;
    }
    const bool decimal = units.scale == FMRSV_SCALE_DECIMAL;
    fmrsv_notes_add(&provenance->understood, "%s: %s returns%s in %s%s", series->role,
                    units.kind == FMRSV_KIND_LOG ? "log" : "simple", known.kind ? "" : " (assumed)",
                    decimal ? "decimals" : "percent", known.scale ? "" : by_values);
    if (decimal && !known.kind && !known.scale)
        fmrsv_notes_add(&provenance->warnings,
                        "%s: the values are small, so they were read as log returns in decimals; "
                        "set data.%s_units to log decimal, simple decimal or percent",
                        series->path, series->role);
    else if (!known.kind && !provenance->assumed_log_returns)
        fmrsv_notes_add(&provenance->assumed,
                        "log returns were assumed; if simple, set data.%s_units = simple",
                        series->role);
    provenance->assumed_log_returns |= !known.kind && (known.scale || !decimal);
}

fmrsv_status fmrsv_units_settle(fmrsv_series *series, size_t first, size_t end,
                                fmrsv_provenance *provenance, fmrsv_error *error) {
    const fmrsv_units known = series->units;
    survey found;
    FMRSV_TRY(take_survey(series, first, end, &found, error));
    if (!known.kind && !known.scale)
        FMRSV_TRY(settle_kind(series, &found, &provenance->warnings, error));
    else if (!known.kind)
        series->units.kind = FMRSV_KIND_LOG;
    const bool prices = series->units.kind == FMRSV_KIND_PRICES;
    if (!prices && !known.scale)
        FMRSV_TRY(settle_scale(series, &found, error));
    if (found.votes[prices ? LOOK_RETURNS : LOOK_PRICES])
        fmrsv_notes_add(&provenance->warnings,
                        "%s: %s looks like %s, but was not read so; check data.%s_units",
                        series->path, found.example[prices ? LOOK_RETURNS : LOOK_PRICES],
                        prices ? "returns" : "prices", series->role);
    describe(series, known, provenance);
    return FMRSV_OK;
}

double fmrsv_units_convert(fmrsv_units units, double value) {
    const bool decimal = units.scale == FMRSV_SCALE_DECIMAL;
    if (units.kind == FMRSV_KIND_LOG)
        return decimal ? 100 * value : value;
    const double simple = decimal ? value : value / 100;
    return simple > -1 ? 100 * log1p(simple) : NAN;
}

/* Medians over the assets of the realized variance, and of its ratio to that of the returns. */
static void compare_variances(const fmrsv_panel *panel, double *scratch, double *level,
                              double *ratio) {
    const size_t p = panel->assets, packed = fmrsv_packed_size(p);
    double *levels = scratch, *ratios = scratch + p, sizes[SAMPLE];
    size_t assets = 0;
    for (size_t i = 0; i < p; i++) {
        size_t count = fmrsv_robust_sizes(panel->returns + i, panel->days, p, sizes, SAMPLE);
        const double deviation = fmrsv_robust_deviation(sizes, count);
        count = fmrsv_robust_sizes(panel->rcov + fmrsv_packed_index(p, i, i), panel->days, packed,
                                   sizes, SAMPLE);
        levels[assets] = fmrsv_robust_quantile(sizes, count, 0.5);
        ratios[assets] = levels[assets] / deviation / deviation;
        assets += isnan(ratios[assets]) ? 0 : 1;
    }
    *level = fmrsv_robust_quantile(levels, assets, 0.5);
    *ratio = fmrsv_robust_quantile(ratios, assets, 0.5);
}

fmrsv_status fmrsv_units_scale_matrices(fmrsv_panel *panel, fmrsv_scale scale,
                                        fmrsv_provenance *provenance, fmrsv_error *error) {
    fmrsv_buffer scratch = {0};
    double level = NAN, ratio = NAN;
    if (fmrsv_buffer_extend(&scratch, 2 * panel->assets * sizeof(double)))
        compare_variances(panel, (double *)scratch.bytes, &level, &ratio);
    const fmrsv_status status = fmrsv_buffer_check(&scratch, error);
    fmrsv_buffer_free(&scratch);
    const bool decimal = scale ? scale == FMRSV_SCALE_DECIMAL : ratio < 2e-3 && level < 0.02;
    fmrsv_notes_add(&provenance->understood, "rcov: covariances of returns in %s%s",
                    decimal ? "decimals" : "percent", scale ? "" : " (judged by their size)");
    for (size_t i = 0; decimal && i < panel->days * fmrsv_packed_size(panel->assets); i++)
        panel->rcov[i] *= 1e4;
    return status;
}
