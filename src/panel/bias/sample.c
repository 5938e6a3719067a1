#include "panel/bias/sample.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/numeric/outer.h"
#include "panel/matrix.h"

#define OR_NO_CORRECTION "or set data.bias_correction = shrunk or off"

/* An asset is redundant when those before it leave less than this share of its variance. Copies
 * that differ only by the rounding of a text file fall below it; twin index funds leave 1e-4. */
static const double least_own_variance = 1e-10;

static const double *returns_of(const fmrsv_panel *panel, size_t day) {
    return panel->returns + day * panel->assets;
}

size_t fmrsv_bias_assets_seen(const fmrsv_panel *panel, size_t day) {
    const double *matrix = panel->rcov + day * fmrsv_packed_size(panel->assets);
    size_t count = 0;
    for (size_t i = 0; i < panel->assets; i++)
        count += !isnan(returns_of(panel, day)[i]) && fmrsv_matrix_has(panel->assets, matrix, i);
    return count;
}

bool fmrsv_bias_has_partial_days(const fmrsv_panel *panel, fmrsv_span window) {
    for (size_t day = window.first; day < window.first + window.days; day++)
        if (fmrsv_bias_assets_seen(panel, day) % panel->assets != 0)
            return true;
    return false;
}

fmrsv_bias_sample fmrsv_bias_sample_new(const fmrsv_panel *panel, fmrsv_pool *pool) {
    const size_t p = panel->assets;
    return (fmrsv_bias_sample){.panel = panel,
                               .covariance = FMRSV_NEW(pool, double, fmrsv_packed_size(p)),
                               .mean = FMRSV_NEW(pool, double, p),
                               .deviation = FMRSV_NEW(pool, double, p),
                               .factor = FMRSV_NEW(pool, double, p *p)};
}

static void measure_mean(fmrsv_bias_sample *self) {
    const size_t p = self->panel->assets;
    self->complete = 0;
    memset(self->mean, 0, p * sizeof *self->mean);
    for (size_t day = self->first; day < self->first + self->days; day++) {
        if (!fmrsv_bias_day_is_complete(self->panel, day))
            continue;
        self->complete++;
        for (size_t i = 0; i < p; i++)
            self->mean[i] += returns_of(self->panel, day)[i];
    }
    for (size_t i = 0; i < p && self->complete > 0; i++)
        self->mean[i] /= (double)self->complete;
}

static void measure_covariance(fmrsv_bias_sample *self) {
    const size_t p = self->panel->assets, packed = fmrsv_packed_size(p);
    memset(self->covariance, 0, packed * sizeof *self->covariance);
    for (size_t day = self->first; day < self->first + self->days; day++) {
        if (!fmrsv_bias_day_is_complete(self->panel, day))
            continue;
        for (size_t i = 0; i < p; i++)
            self->deviation[i] = returns_of(self->panel, day)[i] - self->mean[i];
        fmrsv_add_outer_product(p, self->deviation, self->covariance);
    }
    for (size_t entry = 0; entry < packed; entry++)
        self->covariance[entry] /= (double)(self->complete - 1);
}

static fmrsv_status explain_too_few_days(const fmrsv_bias_sample *self, fmrsv_error *error) {
    const size_t p = self->panel->assets;
    if (self->days <= p)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%zu days are too few for %zu assets, which need at least %zu; use more "
                          "days or fewer assets, " OR_NO_CORRECTION,
                          self->days, p, p + 1);
    return fmrsv_fail(
        error, FMRSV_ERR_DATA,
        "only %zu of the %zu days have returns and a realized covariance, and at least "
        "%zu must; use other days or fewer assets, " OR_NO_CORRECTION,
        self->complete, self->days, p + 1);
}

static double variance(const fmrsv_bias_sample *self, size_t asset) {
    return self->covariance[fmrsv_packed_index(self->panel->assets, asset, asset)];
}

static fmrsv_status check_variances(const fmrsv_bias_sample *self, fmrsv_error *error) {
    /* Summing equal returns leaves rounding errors, and so a variance that is not quite zero. */
    const double rounding = 1e-20;
    for (size_t i = 0; i < self->panel->assets; i++) {
        if (!isfinite(variance(self, i)))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "the returns of %s are too large to be returns",
                              self->panel->asset_names[i]);
        if (!(variance(self, i) > rounding * self->mean[i] * self->mean[i]))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "the return of %s is %g on every complete day; leave that asset out, "
                              "or use days on which it traded",
                              self->panel->asset_names[i], self->mean[i]);
    }
    return FMRSV_OK;
}

/* Row `asset` of the factor holds its coordinates on the assets before it. Back substitution turns
 * them into regression coefficients, of which the largest names the culprit. */
static fmrsv_status explain_redundancy(const fmrsv_bias_sample *self, size_t asset,
                                       fmrsv_error *error) {
    const size_t p = self->panel->assets;
    double *coefficients = self->factor + asset * p, largest = 0;
    size_t partner = 0, partners = 0;
    for (size_t i = asset; i-- > 0;) {
        coefficients[i] /= self->factor[i * p + i];
        for (size_t j = 0; j < i; j++)
            coefficients[j] -= self->factor[i * p + j] * coefficients[i];
        const double weight =
            fabs(coefficients[i]) * sqrt(variance(self, i) / variance(self, asset));
        partners += weight > 1e-3;
        if (weight > largest) {
            largest = weight;
            partner = i;
        }
    }
    return fmrsv_fail(
        error, FMRSV_ERR_DATA,
        "the returns of %s %s %s, so the sample correlation matrix is singular; leave "
        "one of the two out",
        self->panel->asset_names[asset],
        partners > 1 ? "are a combination of other assets', chiefly those of"
                     : "move exactly with those of",
        self->panel->asset_names[partner]);
}

static fmrsv_status check_rank(const fmrsv_bias_sample *self, fmrsv_error *error) {
    const size_t p = self->panel->assets;
    fmrsv_unpack(p, self->covariance, self->factor);
    /* If this stops at a row, the loop stops there or sooner. */
    (void)fmrsv_cholesky(p, self->factor);
    for (size_t i = 0; i < p; i++) {
        const double *row = self->factor + i * p;
        if (!(variance(self, i) - fmrsv_dot(i, row, row) > least_own_variance * variance(self, i)))
            return explain_redundancy(self, i, error);
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_bias_sample_measure(fmrsv_bias_sample *self, size_t first, size_t days,
                                       fmrsv_error *error) {
    self->first = first;
    self->days = days;
    measure_mean(self);
    if (self->complete <= self->panel->assets)
        return explain_too_few_days(self, error);
    measure_covariance(self);
    FMRSV_TRY(check_variances(self, error));
    return check_rank(self, error);
}
