#include "forecast/series/daily.h"

#include <assert.h>
#include <math.h>
#include <string.h>

static size_t length_of(const fmrsv_daily_space *space) {
    return space->days + space->horizon;
}

fmrsv_daily_space fmrsv_daily_space_new(size_t rows, size_t days, size_t horizon,
                                        fmrsv_pool *pool) {
    fmrsv_daily_space self = {days, horizon, .rows = rows};
    self.values = FMRSV_NEW(pool, double, self.rows *length_of(&self));
    const fmrsv_isa isa = fmrsv_isa_best();
    self.math = FMRSV_PICK_KERNEL(fmrsv_elementwise, isa);
    return self;
}

fmrsv_daily fmrsv_daily_new(fmrsv_daily_space *space, size_t width) {
    const size_t length = length_of(space);
    double *values = space->values + space->used * length;
    space->used += width;
    assert(space->used <= space->rows);
    return (fmrsv_daily){width, length, memset(values, 0, width * length * sizeof *values)};
}

double fmrsv_daily_mean(const fmrsv_daily_space *space, const double *row) {
    /* Four sums, because one would wait for each addition in turn. */
    double sums[4] = {0};
    size_t t = 0;
    for (; t + 4 <= space->days; t += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += row[t + k];
    for (; t < space->days; t++)
        sums[0] += row[t];
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) / (double)space->days;
}

fmrsv_daily fmrsv_daily_lagged(fmrsv_daily_space *space, fmrsv_daily series) {
    const fmrsv_daily lagged = fmrsv_daily_new(space, series.width);
    for (size_t i = 0; i < series.width; i++)
        memcpy(fmrsv_daily_row(lagged, i) + 1, fmrsv_daily_row(series, i),
               (series.length - 1) * sizeof(double));
    return lagged;
}

fmrsv_daily fmrsv_daily_trailing(fmrsv_daily_space *space, fmrsv_daily series, size_t days) {
    const fmrsv_daily means = fmrsv_daily_new(space, series.width);
    for (size_t i = 0; i < series.width; i++) {
        const double *values = fmrsv_daily_row(series, i);
        double *mean = fmrsv_daily_row(means, i), sum = 0;
        mean[0] = values[0];
        for (size_t t = 1; t < series.length; t++) {
            sum += values[t - 1] - (t > days ? values[t - 1 - days] : 0);
            mean[t] = sum / (double)(t > days ? days : t);
        }
    }
    return means;
}

fmrsv_daily fmrsv_daily_ahead(fmrsv_daily_space *space, fmrsv_daily series) {
    const fmrsv_daily means = fmrsv_daily_trailing(space, series, space->horizon);
    for (size_t i = 0; i < series.width; i++) {
        const double *values = fmrsv_daily_row(series, i) + space->days;
        double *mean = fmrsv_daily_row(means, i);
        memmove(mean, mean + space->horizon, space->days * sizeof *mean);
        mean[space->days] = 0;
        for (size_t k = 0; k < space->horizon; k++)
            mean[space->days] += values[k] / (double)space->horizon;
    }
    return means;
}

fmrsv_daily fmrsv_daily_decayed(fmrsv_daily_space *space, fmrsv_daily series, double decay,
                                double prior_days) {
    const fmrsv_daily means = fmrsv_daily_new(space, series.width);
    const double prior_weight = fmin(prior_days, 1 / (1 - decay));
    for (size_t i = 0; i < series.width; i++) {
        const double *values = fmrsv_daily_row(series, i);
        double *mean = fmrsv_daily_row(means, i);
        double weight = prior_weight, sum = weight * fmrsv_daily_mean(space, values);
        for (size_t t = 0; t <= space->days; t++) {
            mean[t] = sum / weight;
            sum = decay * sum + values[t];
            weight = decay * weight + 1;
        }
    }
    return means;
}

fmrsv_daily fmrsv_daily_across(fmrsv_daily_space *space, fmrsv_daily series,
                               const double *weights) {
    const fmrsv_daily sums = fmrsv_daily_new(space, 1);
    for (size_t i = 0; i < series.width; i++)
        fmrsv_daily_add(space, sums, (fmrsv_daily){1, series.length, fmrsv_daily_row(series, i)},
                        weights ? weights[i] : 1 / (double)series.width);
    return sums;
}

fmrsv_daily fmrsv_daily_product(fmrsv_daily_space *space, fmrsv_daily first, fmrsv_daily second) {
    const fmrsv_daily products = fmrsv_daily_new(space, first.width);
    for (size_t i = 0; i < first.width; i++) {
        const double *a = fmrsv_daily_row(first, i), *b = fmrsv_daily_row(second, i);
        double *product = fmrsv_daily_row(products, i);
        for (size_t t = 0; t <= space->days; t++)
            product[t] = a[t] * b[t];
    }
    return products;
}

fmrsv_daily fmrsv_daily_standardised(fmrsv_daily_space *space, fmrsv_daily returns,
                                     fmrsv_daily variances) {
    const fmrsv_daily shocks = fmrsv_daily_new(space, returns.width);
    for (size_t i = 0; i < returns.width; i++) {
        const double *y = fmrsv_daily_row(returns, i), *variance = fmrsv_daily_row(variances, i);
        double *shock = fmrsv_daily_row(shocks, i);
        for (size_t t = 0; t < space->days; t++)
            shock[t] = y[t] / sqrt(variance[t]);
    }
    return shocks;
}

fmrsv_daily fmrsv_daily_residuals(fmrsv_daily_space *space, fmrsv_daily returns,
                                  fmrsv_daily loadings, fmrsv_daily factor) {
    const fmrsv_daily residuals = fmrsv_daily_new(space, returns.width);
    for (size_t i = 0; i < returns.width; i++) {
        const double *y = fmrsv_daily_row(returns, i), *b = fmrsv_daily_row(loadings, i);
        double *residual = fmrsv_daily_row(residuals, i);
        for (size_t t = 0; t < space->days; t++)
            residual[t] = y[t] - b[t] * factor.values[t];
    }
    return residuals;
}

fmrsv_daily fmrsv_daily_divide(const fmrsv_daily_space *space, fmrsv_daily series, fmrsv_daily by) {
    for (size_t i = 0; i < series.width; i++) {
        double *values = fmrsv_daily_row(series, i);
        const double *divisors = fmrsv_daily_row(by, i);
        for (size_t t = 0; t <= space->days; t++)
            values[t] /= divisors[t];
    }
    return series;
}

fmrsv_daily fmrsv_daily_log(const fmrsv_daily_space *space, fmrsv_daily series, double added) {
    for (size_t i = 0; i < series.width; i++)
        space->math->log(space->days + 1, fmrsv_daily_row(series, i), added);
    return series;
}

fmrsv_daily fmrsv_daily_at_least(const fmrsv_daily_space *space, fmrsv_daily series,
                                 fmrsv_daily other, double share) {
    for (size_t i = 0; i < series.width; i++) {
        double *values = fmrsv_daily_row(series, i);
        const double *others = fmrsv_daily_row(other, i);
        for (size_t t = 0; t <= space->days; t++)
            values[t] = values[t] > share * others[t] ? values[t] : share * others[t];
    }
    return series;
}

fmrsv_daily fmrsv_daily_add(const fmrsv_daily_space *space, fmrsv_daily series, fmrsv_daily other,
                            double share) {
    for (size_t i = 0; i < series.width; i++) {
        double *values = fmrsv_daily_row(series, i);
        const double *others = fmrsv_daily_row(other, i);
        for (size_t t = 0; t <= space->days; t++)
            values[t] += share * others[t];
    }
    return series;
}

void fmrsv_daily_keep_off_zero(fmrsv_daily_space *space, fmrsv_daily variances) {
    const size_t used = space->used;
    fmrsv_daily_at_least(space, variances, fmrsv_daily_decayed(space, variances, 0.97, HUGE_VAL),
                         0.01);
    space->used = used;
}
