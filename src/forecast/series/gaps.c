/* Fills in what an asset lacks from the assets that were seen on the same day.
 *
 * A missing asset is taken to be a multiple of their average, plus a residual of its own whose
 * variance rises and falls with theirs. So each day's matrix stays positive semidefinite, and an
 * asset that lists late gets a past. All is in units of each asset's own volatility. */
#include <math.h>

#include "forecast/series/sample.h"

/* The days' worth of evidence that the typical asset lends to each. */
static const double borrowed_days = 10;

/* An asset with fewer days also borrows its volatility. */
static const double days_for_own_level = 20;

typedef struct {
    fmrsv_sample *sample;
    double *levels;       /* [assets]: the variance of each, on a day when `common` is 1 */
    double *counts;       /* [assets]: the days that each was seen */
    fmrsv_daily common;   /* the recent mean of variances over their levels */
    fmrsv_daily present;  /* how many assets were seen */
    fmrsv_daily own;      /* each asset's variance or squared return; NaN where it is missing */
    fmrsv_daily with_all; /* its covariance with the sum of the standardised assets seen */
    fmrsv_daily of_all;   /* the variance of that sum */
    double *slopes;       /* [assets]: on the average of the others, standardised */
    fmrsv_daily residual; /* the variance that this leaves, in the asset's units */
} filling;

static bool has_gaps(const fmrsv_sample *sample, fmrsv_daily series) {
    for (size_t i = 0; i < sample->assets; i++)
        if (isnan(fmrsv_daily_mean(&sample->space, fmrsv_daily_row(series, i))))
            return true;
    return false;
}

static void update_levels(const filling *self) {
    for (size_t i = 0; i < self->sample->assets; i++) {
        const double *own = fmrsv_daily_row(self->own, i);
        double sum = 0, common = 0;
        for (size_t t = 0; t < self->sample->days; t++)
            if (!isnan(own[t])) {
                sum += own[t];
                common += self->common.values[t];
            }
        self->levels[i] = sum / common;
    }
}

/* Smoothed, because a few squared returns say little; and never quite 0. */
static void update_common(const filling *self) {
    const double decay = self->sample->matrices.values ? 0.5 : 0.8;
    double common = 1;
    for (size_t t = 0; t < self->sample->days; t++) {
        double sum = 0;
        for (size_t i = 0; i < self->sample->assets; i++) {
            const double own = fmrsv_daily_row(self->own, i)[t];
            sum += isnan(own) ? 0 : own / self->levels[i];
        }
        if (self->present.values[t] > 0)
            common = decay * common + (1 - decay) * (sum / self->present.values[t] + 1e-3);
        self->common.values[t] = common;
    }
    const double mean = fmrsv_daily_mean(&self->sample->space, self->common.values);
    for (size_t t = 0; t < self->sample->days; t++)
        self->common.values[t] /= mean;
}

static void borrow_levels(const filling *self) {
    double typical = 0, days = 0;
    for (size_t i = 0; i < self->sample->assets; i++) {
        typical += self->counts[i] * log(self->levels[i]);
        days += self->counts[i];
    }
    for (size_t i = 0; i < self->sample->assets; i++) {
        const double lacking = fmax(days_for_own_level - self->counts[i], 0);
        const double share = lacking / (days_for_own_level + 4 * self->counts[i]);
        self->levels[i] += share * (exp(typical / days) - self->levels[i]);
    }
}

/* Fits variance = level x common by turns. */
static fmrsv_status begin(filling *self, fmrsv_sample *sample, fmrsv_daily own,
                          fmrsv_error *error) {
    enum { TURNS = 8 };
    const size_t p = sample->assets;
    *self = (filling){.sample = sample,
                      .levels = FMRSV_NEW(sample->pool, double, p),
                      .counts = FMRSV_NEW(sample->pool, double, p),
                      .slopes = FMRSV_NEW(sample->pool, double, p),
                      .own = own,
                      .common = fmrsv_daily_new(&sample->space, 1),
                      .present = fmrsv_daily_new(&sample->space, 1),
                      .of_all = fmrsv_daily_new(&sample->space, 1),
                      .with_all = fmrsv_daily_new(&sample->space, p),
                      .residual = fmrsv_daily_new(&sample->space, p)};
    FMRSV_TRY(fmrsv_pool_check(sample->pool, error));
    for (size_t t = 0; t < sample->days; t++) {
        self->common.values[t] = 1;
        for (size_t i = 0; i < p; i++) {
            self->present.values[t] += !isnan(fmrsv_daily_row(own, i)[t]);
            self->counts[i] += !isnan(fmrsv_daily_row(own, i)[t]);
        }
    }
    update_levels(self);
    for (size_t turn = 0; turn < TURNS; turn++) {
        update_common(self);
        update_levels(self);
    }
    borrow_levels(self);
    return FMRSV_OK;
}

/* The second moments of an asset and of the others' average, over the common level. */
typedef struct {
    double days, own, cross, others;
} moments;

static moments moments_on(const filling *self, size_t asset, size_t day) {
    const double own = fmrsv_daily_row(self->own, asset)[day] / self->levels[asset];
    const double others = self->present.values[day] - 1, common = self->common.values[day];
    if (isnan(own) || others < 1)
        return (moments){0};
    const double with_all = fmrsv_daily_row(self->with_all, asset)[day] / sqrt(self->levels[asset]);
    return (moments){1, own / common, (with_all - own) / others / common,
                     (self->of_all.values[day] - 2 * with_all + own) / (others * others) / common};
}

static moments add_moments(moments sum, moments added, double weight) {
    return (moments){sum.days + weight * added.days, sum.own + weight * added.own,
                     sum.cross + weight * added.cross, sum.others + weight * added.others};
}

static moments moments_of(const filling *self, size_t asset) {
    moments sum = {0};
    for (size_t t = 0; t < self->sample->days; t++)
        sum = add_moments(sum, moments_on(self, asset, t), 1);
    return sum;
}

static double left_by(moments sum, double slope) {
    return fmax(sum.own - 2 * slope * sum.cross + slope * slope * sum.others, 1e-6 * sum.days);
}

/* The residual variance follows the asset's last days, and in a long gap returns to its mean. */
static void follow_residual(const filling *self, size_t asset, double mean) {
    double sum = 0, days = 0;
    for (size_t t = 0; t < self->sample->days; t++) {
        const moments day = moments_on(self, asset, t);
        sum = 0.95 * sum + left_by(day, self->slopes[asset]);
        days = 0.95 * days + day.days;
        fmrsv_daily_row(self->residual, asset)[t] =
            self->levels[asset] * self->common.values[t] * (sum + 3 * mean) / (days + 3);
    }
}

static void regress_on_others(const filling *self) {
    moments typical = {1, 1, 0, 1};
    for (size_t i = 0; i < self->sample->assets; i++)
        typical = add_moments(typical, moments_of(self, i), 1);
    for (size_t i = 0; i < self->sample->assets; i++) {
        const moments sum = add_moments(moments_of(self, i), typical, borrowed_days / typical.days);
        self->slopes[i] = sum.cross / sum.others;
        follow_residual(self, i, left_by(sum, self->slopes[i]) / sum.days);
    }
}

/* What turns the sum of the standardised assets seen into a missing one. */
static double multiple(const filling *self, size_t asset, size_t day) {
    return sqrt(self->levels[asset]) * self->slopes[asset] / fmax(self->present.values[day], 1);
}

static fmrsv_status fill_returns(fmrsv_sample *sample, fmrsv_error *error) {
    filling self;
    const fmrsv_daily y = sample->returns, sum = fmrsv_daily_new(&sample->space, 1);
    FMRSV_TRY(begin(&self, sample, fmrsv_daily_product(&sample->space, y, y), error));
    for (size_t i = 0; i < sample->assets; i++)
        for (size_t t = 0; t < sample->days; t++)
            if (!isnan(fmrsv_daily_row(y, i)[t]))
                sum.values[t] += fmrsv_daily_row(y, i)[t] / sqrt(self.levels[i]);
    self.with_all = fmrsv_daily_product(&sample->space, y, sum);
    self.of_all = fmrsv_daily_product(&sample->space, sum, sum);
    regress_on_others(&self);
    for (size_t i = 0; i < sample->assets; i++)
        for (size_t t = 0; t < sample->days; t++)
            if (isnan(fmrsv_daily_row(y, i)[t])) {
                fmrsv_daily_row(y, i)[t] = multiple(&self, i, t) * sum.values[t];
                fmrsv_daily_row(sample->unseen, i)[t] = fmrsv_daily_row(self.residual, i)[t];
            }
    return FMRSV_OK;
}

fmrsv_status fmrsv_fill_returns(fmrsv_sample *self, fmrsv_error *error) {
    const size_t used = self->space.used;
    const fmrsv_status status =
        has_gaps(self, self->returns) ? fill_returns(self, error) : FMRSV_OK;
    self->space.used = used;
    return status;
}

static void sum_matrices(const filling *self) {
    const fmrsv_sample *sample = self->sample;
    for (size_t i = 0; i < sample->assets; i++) {
        double *with_all = fmrsv_daily_row(self->with_all, i);
        for (size_t j = 0; j < sample->assets; j++) {
            const double *entry = fmrsv_sample_entry(sample, i, j);
            const double scale = 1 / sqrt(self->levels[j]);
            for (size_t t = 0; t < sample->days; t++)
                with_all[t] += isnan(entry[t]) ? 0 : scale * entry[t];
        }
        for (size_t t = 0; t < sample->days; t++)
            self->of_all.values[t] += with_all[t] / sqrt(self->levels[i]);
    }
}

static void fill_asset(const filling *self, size_t i, size_t t) {
    const double multiple_of_sum = multiple(self, i, t);
    for (size_t j = 0; j < self->sample->assets; j++) {
        const bool seen = !isnan(fmrsv_daily_row(self->own, j)[t]);
        fmrsv_sample_entry(self->sample, i, j)[t] =
            multiple_of_sum * (seen ? fmrsv_daily_row(self->with_all, j)[t]
                                    : multiple(self, j, t) * self->of_all.values[t]);
    }
    fmrsv_sample_entry(self->sample, i, i)[t] += fmrsv_daily_row(self->residual, i)[t];
}

/* A day with no matrix at all gets the last week's, moved towards the square of its returns. */
static void fill_day(const filling *self, size_t t, fmrsv_daily scaled_returns) {
    const double news = 0.1;
    const size_t before = self->present.values[t - 1] > 0 ? fmrsv_min_size(t, 5) : 1;
    for (size_t j = 0; j < self->sample->assets; j++)
        for (size_t i = j; i < self->sample->assets; i++) {
            double *entry = fmrsv_sample_entry(self->sample, i, j);
            entry[t] = news * fmrsv_daily_row(scaled_returns, i)[t] *
                       fmrsv_daily_row(scaled_returns, j)[t];
            for (size_t k = 1; k <= before; k++)
                entry[t] += (1 - news) * entry[t - k] / (double)before;
        }
}

/* The returns at the level of the realized variances, which may have missed the night. */
static fmrsv_daily scale_returns(const filling *self) {
    fmrsv_sample *sample = self->sample;
    const fmrsv_daily ratios = fmrsv_sample_squares(sample, sample->returns);
    for (size_t i = 0; i < sample->assets; i++) {
        double *row = fmrsv_daily_row(ratios, i);
        const double ratio = fmrsv_daily_mean(&sample->space, row) / self->levels[i];
        for (size_t t = 0; t < sample->days; t++)
            row[t] = ratio;
    }
    return fmrsv_daily_standardised(&sample->space, sample->returns, ratios);
}

static fmrsv_status fill_matrices(fmrsv_sample *sample, fmrsv_daily variances, fmrsv_error *error) {
    filling self;
    FMRSV_TRY(begin(&self, sample, variances, error));
    sum_matrices(&self);
    regress_on_others(&self);
    const fmrsv_daily scaled_returns = scale_returns(&self);
    for (size_t t = 0; t < sample->days; t++) {
        if (self.present.values[t] == 0)
            fill_day(&self, t, scaled_returns);
        for (size_t i = 0; self.present.values[t] > 0 && i < sample->assets; i++)
            if (isnan(fmrsv_daily_row(variances, i)[t]))
                fill_asset(&self, i, t);
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_fill_matrices(fmrsv_sample *self, fmrsv_error *error) {
    const size_t used = self->space.used;
    const fmrsv_daily variances = fmrsv_sample_variances(self);
    const fmrsv_status status =
        has_gaps(self, variances) ? fill_matrices(self, variances, error) : FMRSV_OK;
    self->space.used = used;
    return status;
}
