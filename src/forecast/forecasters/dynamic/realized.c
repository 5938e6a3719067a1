/* Both views from realized covariances. No matrix is inverted, so singular ones will do. */
#include <math.h>
#include <string.h>

#include <gsl/gsl_statistics_double.h>

#include "forecast/forecasters/dynamic/blend.h"

/* The days that are averaged, and the slopes on their logarithms that a short window leans on. */
static const size_t spans[] = {1, 5, 22, 66};
static const double usual_slopes[] = {0.35, 0.3, 0.2, 0.05};
enum { SPANS = FMRSV_COUNT(spans), SHORT_SPANS = 3 };

static const double average_sd = 0.15, shock_sd = 0.1;
static const double asset_ridge = 0.002, market_ridge = 0.006;

typedef struct {
    fmrsv_views *views;
    fmrsv_sample *sample;
    fmrsv_daily_space *space;
    fmrsv_realized days;
    fmrsv_daily market_returns;
    fmrsv_terms market_terms;   /* the market's own averages come first */
    fmrsv_terms total_terms;    /* the averages of the assets' variances */
    fmrsv_terms residual_terms; /* the same of their residuals */
} fitting;

/* A few values are sorted by exchanges that do not branch, which is several times faster. */
static double median_of(size_t count, const double *values, size_t stride, double *scratch) {
    enum { FEW = 24 };
    for (size_t k = 0; k < count; k++) {
        double value = values[k * stride];
        for (size_t before = 0; count <= FEW && before < k; before++) {
            const double other = scratch[before];
            scratch[before] = other < value ? other : value;
            value = other > value ? other : value;
        }
        scratch[k] = value;
    }
    return count <= FEW ? (scratch[(count - 1) / 2] + scratch[count / 2]) / 2
                        : gsl_stats_median(scratch, 1, count);
}

static fmrsv_status find_market(const fitting *self, fmrsv_error *error) {
    const size_t p = self->sample->assets, days = self->sample->days, used = self->space->used;
    double *correlations = FMRSV_NEW(self->sample->pool, double, (p * p));
    double *volatilities = FMRSV_NEW(self->sample->pool, double, p);
    FMRSV_TRY(fmrsv_pool_check(self->sample->pool, error));
    const fmrsv_daily precisions = fmrsv_daily_new(self->space, p);
    double *scratch = fmrsv_daily_new(self->space, 1).values;
    for (size_t i = 0; i < p; i++) {
        const double *variances = fmrsv_daily_row(self->days.variances, i);
        double *precision = fmrsv_daily_row(precisions, i);
        volatilities[i] = sqrt(median_of(days, variances, 1, scratch));
        for (size_t t = 0; t < days; t++)
            precision[t] = 1 / sqrt(variances[t]);
        for (size_t j = 0; j <= i; j++) {
            for (size_t t = 0; t < days; t++)
                scratch[t] = fmrsv_sample_entry(self->sample, i, j)[t] * precision[t];
            correlations[i * p + j] =
                i == j ? 1
                       : fmrsv_dot(days, scratch, fmrsv_daily_row(precisions, j)) / (double)days;
        }
    }
    self->space->used = used;
    return fmrsv_views_find_market(self->views, correlations, volatilities, error);
}

static void split_matrices(fitting *self) {
    const size_t p = self->sample->assets;
    const double *w = self->views->weights;
    self->days.covariances = fmrsv_daily_new(self->space, p);
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++) {
            const double *entry = i == j ? fmrsv_daily_row(self->days.variances, i)
                                         : fmrsv_sample_entry(self->sample, i, j);
            double *covariances = fmrsv_daily_row(self->days.covariances, i);
            for (size_t t = 0; t < self->sample->days; t++)
                covariances[t] += w[j] * entry[t];
        }
    self->days.market = fmrsv_daily_across(self->space, self->days.covariances, w);
    fmrsv_daily_keep_off_zero(self->space, self->days.market);
    self->market_returns = fmrsv_daily_across(self->space, self->sample->returns, w);
}

static void add_averages(const fitting *self, fmrsv_daily variances, fmrsv_terms *terms) {
    for (size_t k = 0; k < SPANS; k++) {
        const fmrsv_daily mean = fmrsv_daily_trailing(self->space, variances, spans[k]);
        fmrsv_terms_add(terms, fmrsv_daily_log(self->space, mean, 0), usual_slopes[k], average_sd);
    }
}

/* Leverage, and the square of the return, which has seen the night. */
static void add_last_shock(const fitting *self, fmrsv_daily shocks, fmrsv_terms *terms) {
    const fmrsv_daily last = fmrsv_daily_lagged(self->space, shocks);
    const fmrsv_daily square = fmrsv_daily_product(self->space, last, last);
    fmrsv_terms_add(terms, last, 0, shock_sd);
    fmrsv_terms_add(terms, fmrsv_daily_log(self->space, square, 1), 0, shock_sd);
}

static void list_market_terms(fitting *self) {
    const fmrsv_daily shocks =
        fmrsv_views_market_shocks(self->views, self->market_returns, self->days.market);
    add_averages(self, self->days.market, &self->market_terms);
    add_last_shock(self, shocks, &self->market_terms);
    fmrsv_terms_add(&self->market_terms, fmrsv_daily_trailing(self->space, shocks, 5), 0,
                    2 * shock_sd);
    fmrsv_terms_add_season(&self->market_terms, self->sample);
    fmrsv_terms_add_weekdays(&self->market_terms, self->sample);
}

/* Another series' terms, whose slopes are expected to be 0 here. */
static void borrow_terms(const fmrsv_terms *from, size_t count, fmrsv_terms *terms) {
    for (size_t k = 0; k < count; k++) {
        terms->items[terms->count] = from->items[k];
        terms->items[terms->count++].prior = 0;
    }
}

static void add_common_terms(const fitting *self, const fmrsv_terms *from, size_t count,
                             fmrsv_terms *terms) {
    for (size_t k = 0; k < count; k++)
        fmrsv_terms_add(terms, fmrsv_daily_across(self->space, from->items[k].values, NULL), 0,
                        average_sd);
}

/* How far each log variance is above its recent mean, beyond what the median asset's is. */
static fmrsv_daily find_spikes(const fitting *self, fmrsv_daily logs, double *scratch) {
    const fmrsv_daily spikes = fmrsv_daily_decayed(self->space, logs, 0.85, 1);
    for (size_t t = 0; t < self->sample->days; t++) {
        double *spike = spikes.values + t;
        for (size_t i = 0; i < spikes.width; i++)
            spike[i * spikes.length] = fmrsv_daily_row(logs, i)[t] - spike[i * spikes.length];
        const double median = median_of(spikes.width, spike, spikes.length, scratch);
        for (size_t i = 0; i < spikes.width; i++)
            spike[i * spikes.length] =
                spike[i * spikes.length] > median ? spike[i * spikes.length] - median : 0;
    }
    return spikes;
}

/* `terms` begin with the averages of these variances. */
static fmrsv_status forecast_variances(const fitting *self, fmrsv_daily variances,
                                       fmrsv_daily returns, fmrsv_terms terms,
                                       fmrsv_variances *fitted, fmrsv_error *error) {
    const size_t used = self->space->used;
    const fmrsv_daily logs = fmrsv_daily_new(self->space, variances.width);
    for (size_t i = 0; i < logs.width; i++) /* the first average is of one day */
        memcpy(fmrsv_daily_row(logs, i), fmrsv_daily_row(terms.items[0].values, i) + 1,
               self->sample->days * sizeof(double));
    add_common_terms(self, &terms, SPANS, &terms);
    fmrsv_terms_add(&terms, fmrsv_daily_decayed(self->space, logs, 0.8, 1), 0, average_sd);
    fmrsv_terms_add(&terms, fmrsv_daily_decayed(self->space, logs, 0.97, 1), 0, average_sd);
    add_last_shock(self, fmrsv_daily_standardised(self->space, returns, variances), &terms);
    fmrsv_terms_add_earnings(&terms, self->sample, find_spikes(self, logs, fitted->ahead));
    borrow_terms(&self->market_terms, self->market_terms.count, &terms);
    FMRSV_TRY(fmrsv_regress_logs(self->sample, &terms, variances, asset_ridge, fitted, error));
    self->space->used = used;
    return fmrsv_extend_to_horizon(self->sample, variances, fitted, error);
}

/* The diagonal of M W M', with the loadings that were forecast for the day. */
static fmrsv_daily residual_variances(const fitting *self) {
    const fmrsv_daily residuals = fmrsv_daily_new(self->space, self->sample->assets);
    for (size_t i = 0; i < residuals.width; i++) {
        const double *b = fmrsv_daily_row(self->views->loadings, i);
        const double *c = fmrsv_daily_row(self->days.covariances, i);
        for (size_t t = 0; t < self->sample->days; t++)
            fmrsv_daily_row(residuals, i)[t] =
                fmrsv_daily_row(self->days.variances, i)[t] -
                b[t] * (2 * c[t] - b[t] * self->days.market.values[t]);
    }
    fmrsv_daily_at_least(self->space, residuals, self->days.variances, 1e-7);
    fmrsv_daily_keep_off_zero(self->space, residuals);
    return residuals;
}

static fmrsv_status fit_factor_view(fitting *self, fmrsv_error *error) {
    fmrsv_views *views = self->views;
    FMRSV_TRY(fmrsv_blend_loadings(views, &self->days, error));
    const fmrsv_daily residuals = residual_variances(self);
    FMRSV_TRY(fmrsv_blend_correlations(views, &self->days, residuals, &views->residual.correlations,
                                       error));
    add_averages(self, residuals, &self->residual_terms);
    borrow_terms(&self->total_terms, SHORT_SPANS, &self->residual_terms);
    const fmrsv_daily returns = fmrsv_daily_residuals(self->space, self->sample->returns,
                                                      views->loadings, self->market_returns);
    FMRSV_TRY(forecast_variances(self, residuals, returns, self->residual_terms,
                                 &views->residual.variances, error));

    add_common_terms(self, &self->residual_terms, SHORT_SPANS, &self->market_terms);
    FMRSV_TRY(fmrsv_regress_logs(self->sample, &self->market_terms, self->days.market, market_ridge,
                                 &views->market, error));
    return fmrsv_extend_to_horizon(self->sample, self->days.market, &views->market, error);
}

fmrsv_status fmrsv_views_from_realized(fmrsv_views *views, fmrsv_error *error) {
    fitting self = {views, &views->sample, .space = &views->sample.space};
    self.days.variances = fmrsv_sample_variances(self.sample);
    fmrsv_daily_keep_off_zero(self.space, self.days.variances);
    FMRSV_TRY(find_market(&self, error));
    split_matrices(&self);
    list_market_terms(&self);
    add_averages(&self, self.days.variances, &self.total_terms);
    FMRSV_TRY(forecast_variances(&self, self.days.variances, self.sample->returns, self.total_terms,
                                 &views->plain.variances, error));
    if (self.sample->assets == 1)
        return FMRSV_OK;
    FMRSV_TRY(fmrsv_blend_correlations(views, NULL, self.days.variances, &views->plain.correlations,
                                       error));
    return fit_factor_view(&self, error);
}
