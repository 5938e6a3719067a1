/* Both views from daily returns alone. A variance is its slow level times a regression's factor. */
#include <math.h>

#include <cblas.h>

#include "forecast/forecasters/dynamic/likelihood.h"

/* How many days of the window's mean the slow and the fast averages start from. */
static const double slow_start = 10, fast_start = 3;

static const double slope_sd = 0.3;

/* About how many days of a long window the loadings are an average of. */
static const double loading_days = 200;

typedef struct {
    fmrsv_views *views;
    fmrsv_sample *sample;
    fmrsv_daily_space *space;
    fmrsv_daily market;       /* its returns */
    fmrsv_terms market_terms; /* what the assets' regressions take from it */
} fitting;

static fmrsv_status find_market(const fitting *self, fmrsv_error *error) {
    const size_t p = self->sample->assets;
    const fmrsv_daily y = self->sample->returns;
    double *correlations = FMRSV_NEW(self->sample->pool, double, (p * p));
    double *volatilities = FMRSV_NEW(self->sample->pool, double, p);
    double *cov = self->views->sample_cov =
        FMRSV_NEW(self->sample->pool, double, fmrsv_packed_size(p));
    FMRSV_TRY(fmrsv_pool_check(self->sample->pool, error));
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)p, (int)self->sample->days,
                1 / (double)self->sample->days, y.values, (int)y.length, 0, correlations, (int)p);
    for (size_t i = 0; i < p; i++) {
        const double unseen =
            fmrsv_daily_mean(self->space, fmrsv_daily_row(self->sample->unseen, i));
        volatilities[i] = sqrt(correlations[i * p + i] += unseen);
        for (size_t j = 0; j <= i; j++) {
            cov[fmrsv_packed_index(p, i, j)] = correlations[i * p + j];
            correlations[i * p + j] /= volatilities[i] * volatilities[j];
        }
    }
    return fmrsv_views_find_market(self->views, correlations, volatilities, error);
}

/* The logarithm of a fast average over the slow level, which a run of zeros cannot take far. */
static fmrsv_daily log_ratio(const fitting *self, fmrsv_daily squares, double decay,
                             fmrsv_daily level) {
    const fmrsv_daily fast = fmrsv_daily_decayed(self->space, squares, decay, fast_start);
    return fmrsv_daily_log(self->space, fmrsv_daily_divide(self->space, fast, level), 0.01);
}

/* What a square is judged against. */
static fmrsv_daily typical_square(const fitting *self, fmrsv_daily squares, double decay,
                                  fmrsv_daily level) {
    return fmrsv_daily_at_least(
        self->space, fmrsv_daily_decayed(self->space, squares, decay, slow_start), level, 0.05);
}

static fmrsv_status forecast_market(fitting *self, fmrsv_error *error) {
    fmrsv_daily_space *space = self->space;
    fmrsv_variances *fitted = &self->views->market;
    const fmrsv_daily squares = fmrsv_daily_product(space, self->market, self->market);
    const fmrsv_daily level = fmrsv_daily_decayed(space, squares, 0.995, slow_start);
    const fmrsv_daily shocks = fmrsv_views_market_shocks(
        self->views, self->market, typical_square(self, squares, 0.94, level));
    fmrsv_terms terms = {0};
    fmrsv_terms_add(&terms, log_ratio(self, squares, 0.7, level), 0.15, slope_sd);
    fmrsv_terms_add(&terms, log_ratio(self, squares, 0.94, level), 0.55, slope_sd);
    fmrsv_terms_add(&terms, fmrsv_daily_decayed(space, shocks, 0.7, fast_start), -0.3, slope_sd);
    fmrsv_terms_add(&terms, fmrsv_daily_decayed(space, shocks, 0.95, fast_start), -0.5, slope_sd);
    FMRSV_TRY(fmrsv_regress_squares(self->sample, &terms, squares, level, fitted, error));

    const fmrsv_daily ratio = fmrsv_daily_add(space, fmrsv_daily_new(space, 1), fitted->daily, 1);
    fmrsv_daily_log(space, fmrsv_daily_divide(space, ratio, level), 0);
    fmrsv_terms_add(&self->market_terms, ratio, 0, slope_sd);
    fmrsv_terms_add(&self->market_terms, fmrsv_daily_decayed(space, shocks, 0.8, fast_start), 0,
                    slope_sd);
    fmrsv_terms_add_weekdays(&self->market_terms, self->sample);
    return fmrsv_extend_to_horizon(self->sample, squares, fitted, error);
}

/* The logarithm of a square beyond three times the typical one, on a day when the other assets'
 * were not large too. */
static fmrsv_daily find_spikes(const fitting *self, fmrsv_daily squares, fmrsv_daily typical) {
    const size_t p = squares.width;
    const fmrsv_daily spikes =
        fmrsv_daily_add(self->space, fmrsv_daily_new(self->space, p), squares, 1);
    const double *mean =
        fmrsv_daily_across(self->space, fmrsv_daily_divide(self->space, spikes, typical), NULL)
            .values;
    const double others = fmax((double)p - 1, 1);
    for (size_t i = 0; i < p; i++) {
        double *spike = fmrsv_daily_row(spikes, i);
        for (size_t t = 0; t < self->sample->days; t++) {
            const double of_others = ((double)p * mean[t] - spike[t]) / others;
            const double usual = 3 * (of_others > 1 ? of_others : 1);
            spike[t] = spike[t] > usual ? log(spike[t] / usual) : 0;
        }
    }
    return spikes;
}

/* A jump says less about tomorrow than its square would, so the fast averages take it capped. */
static fmrsv_daily cap_squares(const fitting *self, fmrsv_daily squares, fmrsv_daily typical) {
    const fmrsv_daily capped = fmrsv_daily_new(self->space, squares.width);
    for (size_t k = 0; k < capped.width * capped.length; k++)
        capped.values[k] =
            squares.values[k] < 6 * typical.values[k] ? squares.values[k] : 6 * typical.values[k];
    return capped;
}

static fmrsv_status forecast_variances(const fitting *self, fmrsv_daily squares,
                                       fmrsv_variances *fitted, fmrsv_error *error) {
    static const struct {
        double decay, own_slope, common_slope;
    } averages[] = {{0.7, 0.1, 0.1}, {0.94, 0.1, 0.1}, {0.985, 0.3, 0}};
    const size_t used = self->space->used;
    const fmrsv_daily level = fmrsv_daily_decayed(self->space, squares, 0.996, slow_start);
    const fmrsv_daily typical = typical_square(self, squares, 0.97, level);
    const fmrsv_daily capped = cap_squares(self, squares, typical);
    fmrsv_terms terms = self->market_terms;
    for (size_t k = 0; k < FMRSV_COUNT(averages); k++) {
        const fmrsv_daily own = log_ratio(self, capped, averages[k].decay, level);
        fmrsv_terms_add(&terms, own, averages[k].own_slope, slope_sd);
        fmrsv_terms_add(&terms, fmrsv_daily_across(self->space, own, NULL),
                        averages[k].common_slope, slope_sd);
    }
    fmrsv_terms_add_earnings(&terms, self->sample, find_spikes(self, squares, typical));
    FMRSV_TRY(fmrsv_regress_squares(self->sample, &terms, squares, level, fitted, error));
    self->space->used = used;
    return fmrsv_extend_to_horizon(self->sample, squares, fitted, error);
}

/* The regression of each asset on the market, with days that count by `trust`. */
static fmrsv_daily recent_loadings(const fitting *self, fmrsv_daily trust, double decay) {
    fmrsv_daily_space *space = self->space;
    const fmrsv_daily loadings = fmrsv_daily_new(space, self->sample->assets);
    const size_t used = space->used;
    const fmrsv_daily trusted = fmrsv_daily_product(space, trust, self->market);
    const fmrsv_daily products = fmrsv_daily_product(space, self->sample->returns, trusted);
    const fmrsv_daily squares = fmrsv_daily_product(space, trusted, self->market);
    fmrsv_daily_add(space, loadings, fmrsv_daily_decayed(space, products, decay, slow_start), 1);
    fmrsv_daily_divide(space, loadings, fmrsv_daily_decayed(space, squares, decay, slow_start));
    space->used = used;
    return loadings;
}

/* Never less than a speck of the total, even for an asset that is the market. */
static fmrsv_daily square_residuals(const fitting *self, fmrsv_daily residuals) {
    return fmrsv_daily_at_least(self->space, fmrsv_sample_squares(self->sample, residuals),
                                self->views->plain.variances.daily, 1e-8);
}

/* Pulls each asset's loading over its volatility towards the mean of them all, the more so the
 * noisier it is beside their spread. Otherwise `gmv` would hedge the errors in the loadings. */
static void shrink_loadings(const fitting *self, fmrsv_daily residual_squares) {
    fmrsv_daily_space *space = self->space;
    const fmrsv_daily b = self->views->loadings, y = self->sample->returns;
    const double p = (double)b.width,
                 days = 1 / (1 / loading_days + 1 / (double)self->sample->days);
    const fmrsv_daily totals =
        fmrsv_daily_decayed(space, fmrsv_sample_squares(self->sample, y), 0.996, slow_start);
    const fmrsv_daily residuals = fmrsv_daily_decayed(space, residual_squares, 0.996, slow_start);
    const fmrsv_daily market = fmrsv_daily_decayed(
        space, fmrsv_daily_product(space, self->market, self->market), 0.996, slow_start);
    for (size_t k = 0; k < b.width * b.length; k++)
        totals.values[k] = sqrt(totals.values[k]);
    fmrsv_daily_divide(space, b, totals);
    const double *means = fmrsv_daily_across(space, b, NULL).values;
    const double *squares =
        fmrsv_daily_across(space, fmrsv_daily_product(space, b, b), NULL).values;
    for (size_t i = 0; i < b.width; i++) {
        const double *volatility = fmrsv_daily_row(totals, i);
        double *loading = fmrsv_daily_row(b, i);
        for (size_t t = 0; t <= self->sample->days; t++) {
            const double noise = fmrsv_daily_row(residuals, i)[t] /
                                 (volatility[t] * volatility[t] * market.values[t] * days);
            const double spread = squares[t] - means[t] * means[t];
            const double share = fmax(p - 3, 0) / p * noise / (noise + spread);
            loading[t] = volatility[t] * (loading[t] + share * (means[t] - loading[t]));
        }
    }
}

/* A first regression gives residuals. In the second, a day counts less if they were large. */
static void forecast_loadings(const fitting *self) {
    static const double decays[] = {0.9, 0.975, 0.996}, shares[] = {0.1, 0.45, 0.45};
    fmrsv_daily_space *space = self->space;
    const size_t used = space->used;
    const double *m = self->views->market.daily.values;
    const fmrsv_daily precision = fmrsv_daily_new(space, 1);
    for (size_t t = 0; t < self->sample->days; t++)
        precision.values[t] = 1 / m[t];
    const fmrsv_daily squares = square_residuals(
        self, fmrsv_daily_residuals(space, self->sample->returns,
                                    recent_loadings(self, precision, 0.99), self->market));
    const fmrsv_daily trust = fmrsv_daily_decayed(space, squares, 0.96, slow_start);
    for (size_t i = 0; i < trust.width; i++) {
        double *row = fmrsv_daily_row(trust, i);
        for (size_t t = 0; t < self->sample->days; t++)
            row[t] = sqrt(row[t] / m[t]) / (row[t] + fmrsv_daily_row(squares, i)[t] / 8);
    }
    for (size_t k = 0; k < FMRSV_COUNT(decays); k++)
        fmrsv_daily_add(space, self->views->loadings, recent_loadings(self, trust, decays[k]),
                        shares[k]);
    shrink_loadings(self, squares);
    fmrsv_views_normalise_loadings(self->views);
    space->used = used;
}

fmrsv_status fmrsv_views_from_returns(fmrsv_views *views, fmrsv_error *error) {
    fitting self = {views, &views->sample, .space = &views->sample.space};
    const fmrsv_daily y = self.sample->returns;
    FMRSV_TRY(find_market(&self, error));
    self.market = fmrsv_daily_across(self.space, y, views->weights);
    FMRSV_TRY(forecast_market(&self, error));
    if (self.sample->assets == 1) {
        views->plain.variances = views->market;
        return FMRSV_OK;
    }
    FMRSV_TRY(forecast_variances(&self, fmrsv_sample_squares(self.sample, y),
                                 &views->plain.variances, error));
    forecast_loadings(&self);
    const fmrsv_daily residuals =
        fmrsv_daily_residuals(self.space, y, views->loadings, self.market);
    FMRSV_TRY(forecast_variances(&self, square_residuals(&self, residuals),
                                 &views->residual.variances, error));
    FMRSV_TRY(fmrsv_mix_residual_correlations(views, residuals, error));
    return fmrsv_mix_plain_correlations(views, error);
}
