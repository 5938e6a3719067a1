#include "forecast/forecasters/dynamic/blend.h"

#include <math.h>

#include <cblas.h>

#include "stats/quadratic.h"

/* After the exponential averages comes the mean, and for correlations then 0. */
enum { AVERAGES = 4, MEAN = AVERAGES, ZERO, START = FMRSV_DYNAMIC_START };
static const double decays[AVERAGES] = {0.3, 0.75, 0.93, 0.985};

typedef struct {
    fmrsv_sample *sample;
    size_t count, horizon, rows;
    fmrsv_daily parts;  /* of the series in hand */
    fmrsv_daily errors; /* of those parts as forecasts */
    fmrsv_daily leaks;  /* the share of each part that is the outcome itself, through the mean */
    double products[FMRSV_MAX_PARTS * FMRSV_MAX_PARTS]; /* lower triangle */
} blend;

/* A window too short for the horizon is fitted to a shorter one. */
static blend blend_new(fmrsv_sample *sample, size_t count) {
    const size_t horizon = fmrsv_min_size(sample->horizon, (sample->days - START) / 3);
    blend self = {sample, count, horizon, .rows = sample->days - START - horizon + 1};
    self.parts = fmrsv_daily_new(&sample->space, count);
    self.errors = fmrsv_daily_new(&sample->space, count);
    self.leaks = fmrsv_daily_new(&sample->space, count);
    for (size_t a = 0; a <= MEAN; a++) {
        double leak = (double)horizon / (double)(sample->days - horizon);
        for (size_t t = 0; t < sample->days && leak > 1e-20; t++) {
            fmrsv_daily_row(self.leaks, a)[t] = leak;
            leak *= a < AVERAGES ? decays[a] : 1;
        }
    }
    return self;
}

/* The mean over the fitted horizon from each day on. The result may be the values themselves. */
static const double *ahead(const blend *self, const double *values, double *means) {
    if (self->horizon == 1)
        return values;
    double sum = 0;
    for (size_t t = START; t + 1 < START + self->horizon; t++)
        sum += values[t];
    for (size_t t = START; t < START + self->rows; t++) {
        sum += values[t + self->horizon - 1];
        means[t] = sum / (double)self->horizon;
        sum -= values[t];
    }
    return means;
}

/* Every average starts from the window's mean. */
static void take_parts(const blend *self, const double *values, fmrsv_daily parts) {
    const double mean = fmrsv_daily_mean(&self->sample->space, values);
    double averages[AVERAGES] = {mean, mean, mean, mean};
    for (size_t t = 0; t <= self->sample->days; t++) {
        for (size_t a = 0; a < AVERAGES; a++) {
            parts.values[a * parts.length + t] = averages[a];
            averages[a] = decays[a] * averages[a] + (1 - decays[a]) * values[t];
        }
        parts.values[MEAN * parts.length + t] = mean;
    }
}

/* The outcome is taken out of the mean again, or a short window would trust the mean too much. */
static void add_errors(blend *self, const double *outcomes, const double *scales) {
    const double mean = *fmrsv_daily_row(self->parts, MEAN);
    for (size_t a = 0; a < self->count; a++) {
        const double *part = fmrsv_daily_row(self->parts, a);
        const double *leak = fmrsv_daily_row(self->leaks, a);
        double *errors = fmrsv_daily_row(self->errors, a);
        for (size_t t = START; t < START + self->rows; t++)
            errors[t] = scales[t] * (part[t] - outcomes[t] - leak[t] * (outcomes[t] - mean));
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)self->count, (int)self->rows, 1,
                self->errors.values + START, (int)self->errors.length, 1, self->products,
                FMRSV_MAX_PARTS);
}

static fmrsv_status solve(const blend *self, double *weights, fmrsv_error *error) {
    fmrsv_quadratic problem = fmrsv_quadratic_new(self->count, self->sample->pool);
    FMRSV_TRY(fmrsv_pool_check(self->sample->pool, error));
    double trace = 0;
    for (size_t a = 0; a < self->count; a++)
        trace += self->products[a * FMRSV_MAX_PARTS + a];
    if (!fmrsv_quadratic_on_simplex(&problem, self->count, self->products, FMRSV_MAX_PARTS,
                                    1e-9 * trace + 1e-18))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "the blend of its averages broke down");
    for (size_t a = 0; a < self->count; a++)
        weights[a] = problem.x[a];
    return FMRSV_OK;
}

/* Each day's own loadings are noisy where the market is calm beside the residual, so a day counts
 * by the ratio of their volatilities. */
typedef struct {
    fmrsv_daily trust, trusted_loadings;
    fmrsv_daily scales;      /* the same ratio, as it was expected */
    fmrsv_daily trust_parts; /* of one asset */
} daily_loadings;

static daily_loadings measure_loadings(fmrsv_sample *sample, const fmrsv_realized *realized) {
    fmrsv_daily_space *space = &sample->space;
    daily_loadings self = {.trust = fmrsv_daily_new(space, sample->assets)};
    self.trusted_loadings = fmrsv_daily_new(space, sample->assets);
    self.trust_parts = fmrsv_daily_new(space, MEAN + 1);
    const fmrsv_daily residuals = fmrsv_daily_new(space, sample->assets);
    const double *m = realized->market.values;
    for (size_t i = 0; i < sample->assets; i++) {
        const double *c = fmrsv_daily_row(realized->covariances, i);
        for (size_t t = 0; t < sample->days; t++)
            fmrsv_daily_row(residuals, i)[t] =
                fmrsv_daily_row(realized->variances, i)[t] - c[t] * c[t] / m[t];
    }
    fmrsv_daily_keep_off_zero(space,
                              fmrsv_daily_at_least(space, residuals, realized->variances, 1e-7));
    self.scales = fmrsv_daily_decayed(space, residuals, 0.9, 1);
    const double *expected = fmrsv_daily_decayed(space, realized->market, 0.8, 1).values;
    for (size_t i = 0; i < sample->assets; i++) {
        double *trust = fmrsv_daily_row(self.trust, i), *scales = fmrsv_daily_row(self.scales, i);
        for (size_t t = 0; t < sample->days; t++) {
            trust[t] = sqrt(m[t] / fmrsv_daily_row(residuals, i)[t]);
            fmrsv_daily_row(self.trusted_loadings, i)[t] =
                trust[t] * fmrsv_daily_row(realized->covariances, i)[t] / m[t];
            scales[t] = fmrsv_daily_row(sample->weights, i)[t] * sqrt(expected[t] / scales[t]);
        }
    }
    return self;
}

static void take_loading_parts(const blend *self, const daily_loadings *loadings, size_t asset) {
    take_parts(self, fmrsv_daily_row(loadings->trusted_loadings, asset), self->parts);
    take_parts(self, fmrsv_daily_row(loadings->trust, asset), loadings->trust_parts);
    fmrsv_daily_divide(&self->sample->space, self->parts, loadings->trust_parts);
}

fmrsv_status fmrsv_blend_loadings(fmrsv_views *views, const fmrsv_realized *realized,
                                  fmrsv_error *error) {
    fmrsv_daily_space *space = &views->sample.space;
    const size_t used = space->used;
    blend self = blend_new(&views->sample, MEAN + 1);
    const daily_loadings loadings = measure_loadings(&views->sample, realized);
    const double *market = ahead(&self, realized->market.values, fmrsv_daily_new(space, 1).values);
    double *outcomes = fmrsv_daily_new(space, 1).values, weights[FMRSV_MAX_PARTS];
    for (size_t i = 0; i < views->sample.assets; i++) {
        const double *covariances =
            ahead(&self, fmrsv_daily_row(realized->covariances, i), outcomes);
        for (size_t t = START; t < START + self.rows; t++)
            outcomes[t] = covariances[t] / market[t];
        take_loading_parts(&self, &loadings, i);
        add_errors(&self, outcomes, fmrsv_daily_row(loadings.scales, i));
    }
    FMRSV_TRY(solve(&self, weights, error));
    for (size_t i = 0; i < views->sample.assets; i++) {
        take_loading_parts(&self, &loadings, i);
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)self.count, (int)space->days + 1, 1,
                    self.parts.values, (int)self.parts.length, weights, 1, 0,
                    fmrsv_daily_row(views->loadings, i), 1);
    }
    fmrsv_views_normalise_loadings(views);
    space->used = used;
    return FMRSV_OK;
}

typedef struct {
    blend blend;
    const fmrsv_views *views;
    const fmrsv_realized *residuals;
    fmrsv_daily precisions, precisions_ahead; /* 1 / volatility, of a day and of a horizon */
    double *covariances, *correlations, *outcomes, *scales; /* of the pair in hand */
} pairs;

static const double *covariances_of(const pairs *self, size_t i, size_t j) {
    const double *entry = fmrsv_sample_entry(&self->views->sample, i, j);
    if (!self->residuals)
        return entry;
    const double *b_i = fmrsv_daily_row(self->views->loadings, i);
    const double *b_j = fmrsv_daily_row(self->views->loadings, j);
    const double *c_i = fmrsv_daily_row(self->residuals->covariances, i);
    const double *c_j = fmrsv_daily_row(self->residuals->covariances, j);
    const double *m = self->residuals->market.values;
    for (size_t t = 0; t < self->views->sample.days; t++)
        self->covariances[t] = entry[t] - b_i[t] * c_j[t] - b_j[t] * (c_i[t] - b_i[t] * m[t]);
    return self->covariances;
}

/* out = values x factors of i x factors of j, where NULL values are 1. */
static void scale_pair(size_t days, const double *values, fmrsv_daily factors, size_t i, size_t j,
                       double *out) {
    const double *first = fmrsv_daily_row(factors, i), *second = fmrsv_daily_row(factors, j);
    for (size_t t = 0; t < days; t++)
        out[t] = (values ? values[t] : 1) * first[t] * second[t];
}

static void add_pair(pairs *self, size_t i, size_t j, const fmrsv_mix *mix) {
    const fmrsv_sample *sample = &self->views->sample;
    const fmrsv_checkpoints checkpoints = self->views->checkpoints;
    const size_t p = sample->assets, days = sample->days;
    const double *covariances = covariances_of(self, i, j);
    scale_pair(days, covariances, self->precisions, i, j, self->correlations);
    scale_pair(days, ahead(&self->blend, covariances, self->outcomes), self->precisions_ahead, i, j,
               self->outcomes);
    scale_pair(days, NULL, sample->weights, i, j, self->scales);
    take_parts(&self->blend, self->correlations, self->blend.parts);
    add_errors(&self->blend, self->outcomes, self->scales);
    for (size_t k = 0; k <= checkpoints.count; k++)
        for (size_t a = 0; a < mix->count; a++)
            fmrsv_mix_part(mix, p, k, a)[fmrsv_packed_index(p, i, j)] =
                fmrsv_daily_row(self->blend.parts, a)[checkpoints.days[k]];
}

static void invert_volatilities(pairs *self, fmrsv_daily variances) {
    for (size_t i = 0; i < variances.width; i++) {
        const double *variance = fmrsv_daily_row(variances, i);
        const double *means = ahead(&self->blend, variance, self->outcomes);
        for (size_t t = 0; t < self->views->sample.days; t++)
            fmrsv_daily_row(self->precisions, i)[t] = 1 / sqrt(variance[t]);
        for (size_t t = START; t < START + self->blend.rows; t++)
            fmrsv_daily_row(self->precisions_ahead, i)[t] = 1 / sqrt(means[t]);
    }
}

fmrsv_status fmrsv_blend_correlations(fmrsv_views *views, const fmrsv_realized *residuals,
                                      fmrsv_daily variances, fmrsv_mix *mix, fmrsv_error *error) {
    fmrsv_daily_space *space = &views->sample.space;
    const size_t used = space->used, p = views->sample.assets;
    FMRSV_TRY(fmrsv_mix_init(mix, views, MEAN + 1, error));
    pairs self = {blend_new(&views->sample, ZERO + 1), views, .residuals = residuals};
    self.precisions = fmrsv_daily_new(space, p);
    self.precisions_ahead = fmrsv_daily_new(space, p);
    self.covariances = fmrsv_daily_new(space, 1).values;
    self.correlations = fmrsv_daily_new(space, 1).values;
    self.outcomes = fmrsv_daily_new(space, 1).values;
    self.scales = fmrsv_daily_new(space, 1).values;
    invert_volatilities(&self, variances);
    for (size_t j = 0; j < p; j++)
        for (size_t i = j + 1; i < p; i++)
            add_pair(&self, i, j, mix);
    space->used = used;
    return solve(&self.blend, mix->weights, error);
}
