#include "forecast/forecasters/dynamic/likelihood.h"

#include <math.h>
#include <string.h>

#include <cblas.h>

#include "base/numeric/outer.h"
#include "forecast/history.h"
#include "stats/matrix.h"

enum { AVERAGES = 3, TARGET = AVERAGES, PARTS };
static const double decays[AVERAGES] = {0.95, 0.985, 0.997};

/* The weights that are expected, and how many returns that belief is worth. */
static const double usual_weights[PARTS] = {0.1, 0.2, 0.35, 0.35};
static const double prior_returns = 20;

/* A standardised return counts for no more than this. */
static const double largest_shock = 3.5;

/* The days after a checkpoint that judge it. With a longer horizon they are spread over it. */
enum { TRIAL_DAYS = 8 };

/* One checkpoint, in units of each asset's volatility. */
typedef struct {
    size_t days;
    double *shocks; /* [days][assets] */
    double *parts;  /* [PARTS][packed]: the covariance of the shocks under each */
} trial;

typedef struct {
    fmrsv_views *views;
    size_t assets, packed;
    fmrsv_view *view;
    bool of_residuals;
    fmrsv_daily shocks;
    fmrsv_eigen eigen;
    trial *trials;                         /* [checkpoints] */
    double *square, *packed_sum, *vectors; /* [assets][assets], [packed], [TRIAL_DAYS][assets] */
} mixing;

static void clip_shocks(const mixing *self) {
    const fmrsv_sample *sample = &self->views->sample;
    for (size_t i = 0; i < self->assets; i++) {
        double *shocks = fmrsv_daily_row(self->shocks, i);
        for (size_t t = 0; t < sample->days; t++) {
            if (fabs(shocks[t]) > largest_shock)
                shocks[t] = copysign(largest_shock, shocks[t]);
            if (self->of_residuals && !fmrsv_sample_has_return(sample, i, t))
                shocks[t] = 0;
        }
    }
}

/* Brings the sums of squares and products, in the lower triangle, from day `first` to `end`. In the
 * plain view a return that was filled in also has its own variance. */
static void advance_sums(const mixing *self, double decay, size_t first, size_t end,
                         fmrsv_daily weighted) {
    const size_t p = self->assets;
    const double root = sqrt(decay);
    for (size_t i = 0; i < p; i++) {
        double weight = 1;
        for (size_t t = end; t-- > first; weight *= root)
            fmrsv_daily_row(weighted, i)[t] = weight * fmrsv_daily_row(self->shocks, i)[t];
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)p, (int)(end - first), 1,
                weighted.values + first, (int)weighted.length, pow(decay, (double)(end - first)),
                self->square, (int)p);
    for (size_t i = 0; i < p && !self->of_residuals; i++) {
        const double *unseen = fmrsv_daily_row(self->views->sample.unseen, i);
        const double *variances = fmrsv_daily_row(self->view->variances.daily, i);
        double sum = 0;
        for (size_t t = first; t < end; t++)
            sum = decay * sum + unseen[t] / variances[t];
        self->square[i * p + i] += sum;
    }
}

static void take_correlations(const mixing *self, double *part) {
    const size_t p = self->assets;
    for (size_t i = 0; i < p; i++)
        self->vectors[i] = 1 / sqrt(self->square[i * p + i] + 1e-6);
    fmrsv_pack(p, self->square, part);
    fmrsv_scale_both_sides(p, self->vectors, part);
    for (size_t i = 0; i < p; i++)
        part[fmrsv_packed_index(p, i, i)] = 1;
}

/* The target of the plain view: one correlation between all the assets that move with the market,
 * which is the mean of those in `recent`, and the sectors in what that leaves. */
static void take_common_correlation(const mixing *self, const double *recent, const double *sectors,
                                    double *target) {
    const size_t p = self->assets;
    const double *signs = self->views->signs, squares = fmrsv_dot(p, signs, signs);
    double pairs = squares * squares + 1e-9;
    for (size_t i = 0; i < p; i++)
        pairs -= signs[i] * signs[i] * signs[i] * signs[i];
    const double mean = (fmrsv_quadratic_form(p, signs, recent) - squares) / pairs;
    const double common = fmax(0, fmin(mean, 0.999));
    for (size_t j = 0; j < p; j++)
        for (size_t i = j; i < p; i++, sectors++)
            *target++ = i == j ? 1 : common * signs[i] * signs[j] + (1 - common) * *sectors;
}

/* The variance beyond 1 that is to be expected along an eigenvector of a sample, with `ratio`
 * assets for each day: Donoho, Gavish and Johnstone (2018), "Optimal shrinkage of eigenvalues in
 * the spiked covariance model". It falls to 0 at the largest eigenvalue that noise would give. */
static double excess_of(double eigenvalue, double ratio) {
    const double half = (eigenvalue - 1 - ratio) / 2;
    const double spike = half + sqrt(fmax(half * half - ratio, 0));
    return fmax(spike * spike - ratio, 0) / (spike + ratio);
}

/* The target of the residuals: the identity, but for the few components of the slowest average that
 * stand out of its noise. Those are the sectors, whose risk the identity alone would shrink away.
 */
static void take_sectors(mixing *self, const double *slowest, size_t days, double *target) {
    const size_t p = self->assets;
    const double decay = decays[AVERAGES - 1], left = pow(decay, (double)days);
    const double ratio = (double)p * (1 - decay) / (1 + decay) * (1 + left) / (1 - left);
    fmrsv_unpack(p, slowest, self->square);
    const bool found = fmrsv_eigen_find_above(&self->eigen, self->square, pow(1 + sqrt(ratio), 2));
    for (size_t k = 0; found && k < self->eigen.count; k++) {
        double *vector = self->eigen.vectors + k * p;
        cblas_dscal((int)p, sqrt(excess_of(self->eigen.values[k], ratio)), vector, 1);
        fmrsv_add_outer_product(p, vector, target);
    }
    for (size_t i = 0; i < p; i++)
        target[fmrsv_packed_index(p, i, i)] = 1;
}

static void take_parts(mixing *self) {
    const fmrsv_checkpoints checkpoints = self->views->checkpoints;
    const fmrsv_mix *mix = &self->view->correlations;
    const size_t p = self->assets;
    const fmrsv_daily weighted = fmrsv_daily_new(&self->views->sample.space, p);
    for (size_t a = 0; a < AVERAGES; a++) {
        memset(self->square, 0, p * p * sizeof(double));
        for (size_t k = 0; k <= checkpoints.count; k++) {
            advance_sums(self, decays[a], k ? checkpoints.days[k - 1] : 0, checkpoints.days[k],
                         weighted);
            take_correlations(self, fmrsv_mix_part(mix, p, k, a));
        }
    }
    for (size_t k = 0; k <= checkpoints.count; k++) {
        double *target = fmrsv_mix_part(mix, p, k, TARGET);
        if (self->of_residuals)
            take_sectors(self, fmrsv_mix_part(mix, p, k, AVERAGES - 1), checkpoints.days[k],
                         target);
        else
            take_common_correlation(
                self, fmrsv_mix_part(mix, p, k, 1),
                fmrsv_mix_part(&self->views->residual.correlations, p, k, TARGET), target);
    }
}

/* Residuals have no part along the market, so each matrix gets the same variance there. */
static void take_out_market(const mixing *self, const trial *one, size_t day) {
    const size_t p = self->assets;
    double *weights = self->vectors, *loadings = weights + p, length = 0;
    for (size_t i = 0; i < p; i++) {
        const double volatility = sqrt(fmrsv_daily_row(self->view->variances.daily, i)[day]);
        weights[i] = self->views->weights[i] * volatility;
        loadings[i] = fmrsv_daily_row(self->views->loadings, i)[day] / volatility;
        length += loadings[i] * loadings[i];
    }
    const double variance = (double)p / length;
    for (size_t a = 0; a < PARTS; a++)
        fmrsv_swap_market(p, weights, loadings, variance, one->parts + a * self->packed,
                          loadings + p);
    for (double *shocks = one->shocks; shocks < one->shocks + one->days * p; shocks += p) {
        /* So that it has no say in the fit, the market moves by just what is expected. */
        const double market = fmrsv_dot(p, weights, shocks) + sqrt(variance);
        for (size_t i = 0; i < p; i++)
            shocks[i] -= market * loadings[i];
    }
}

/* It becomes independent of the rest, and as likely under one part as under another. */
static void leave_out(const mixing *self, const trial *one, size_t asset) {
    const size_t p = self->assets;
    for (size_t a = 0; a < PARTS; a++)
        for (size_t j = 0; j < p; j++)
            one->parts[a * self->packed + fmrsv_packed_index(p, asset, j)] = j == asset;
    for (size_t d = 0; d < one->days; d++)
        one->shocks[d * p + asset] = 1;
}

static void prepare_trial(const mixing *self, size_t checkpoint) {
    const fmrsv_sample *sample = &self->views->sample;
    const size_t p = self->assets, first = self->views->checkpoints.days[checkpoint];
    const size_t span =
        fmrsv_min_size(fmrsv_max_size(TRIAL_DAYS, sample->horizon), sample->days - first);
    trial *one = &self->trials[checkpoint];
    one->days = fmrsv_min_size(span, TRIAL_DAYS);
    memcpy(one->parts, fmrsv_mix_part(&self->view->correlations, p, checkpoint, 0),
           PARTS * self->packed * sizeof(double));
    for (size_t d = 0; d < one->days; d++)
        for (size_t i = 0; i < p; i++)
            one->shocks[d * p + i] = fmrsv_daily_row(self->shocks, i)[first + d * span / one->days];
    if (self->of_residuals)
        take_out_market(self, one, first);
    for (size_t i = 0; i < p; i++) {
        size_t missing = 0;
        for (size_t d = 0; d < one->days; d++)
            missing += !fmrsv_sample_has_return(sample, i, first + d * span / one->days);
        if (4 * missing > one->days)
            leave_out(self, one, i);
    }
}

/* For each part, its trace with the matrix in the lower triangle of `square`. */
static void add_traces(const mixing *self, const trial *one, const double *square, double scale,
                       double *traces) {
    const size_t p = self->assets;
    fmrsv_pack(p, square, self->packed_sum);
    for (size_t i = 0; i < p; i++)
        self->packed_sum[fmrsv_packed_index(p, i, i)] /= 2;
    for (size_t a = 0; a < PARTS; a++)
        traces[a] +=
            2 * scale * fmrsv_dot(self->packed, self->packed_sum, one->parts + a * self->packed);
}

/* The slope of the log likelihood in each weight is half of `seen` less `expected`. */
static bool judge(const mixing *self, const trial *one, double *seen, double *expected) {
    const int p = (int)self->assets, days = (int)one->days, packed = (int)self->packed;
    cblas_dgemv(CblasRowMajor, CblasTrans, PARTS, packed, 1, one->parts, packed,
                self->view->correlations.weights, 1, 0, self->packed_sum, 1);
    fmrsv_unpack(self->assets, self->packed_sum, self->square);
    if (!fmrsv_invert(self->assets, self->square))
        return false;
    add_traces(self, one, self->square, days, expected);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, days, p, p, 1, one->shocks, p,
                self->square, p, 0, self->vectors, p);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, p, p, days, 1, self->vectors, p,
                self->vectors, p, 0, self->square, p);
    add_traces(self, one, self->square, 1, seen);
    return true;
}

/* Each weight is multiplied by a power of seen over expected. The power is halved where a weight
 * overshoots, as the target's does when assets are nearly alike. */
static bool fit_weights(const mixing *self) {
    enum { FEWEST_STEPS = 3, MOST_STEPS = 10 };
    const double small_step = 0.25;
    double *weights = self->view->correlations.weights;
    double powers[PARTS] = {3, 3, 3, 3}, last_gains[PARTS] = {0};
    memcpy(weights, usual_weights, sizeof usual_weights);
    double largest = 0;
    for (size_t step = 0; step < FEWEST_STEPS || (step < MOST_STEPS && largest > small_step);
         step++) {
        largest = 0;
        double seen[PARTS], expected[PARTS], sum = 0;
        for (size_t a = 0; a < PARTS; a++) {
            seen[a] = prior_returns * usual_weights[a] / weights[a];
            expected[a] = prior_returns;
        }
        for (size_t k = 0; k < self->views->checkpoints.count; k++)
            if (!judge(self, &self->trials[k], seen, expected))
                return step > 0;
        const double overall =
            fmrsv_dot(PARTS, weights, seen) / fmrsv_dot(PARTS, weights, expected);
        for (size_t a = 0; a < PARTS; a++) {
            const double gain = log(seen[a] / expected[a] / overall);
            powers[a] /= gain * last_gains[a] < 0 ? 2 : 1;
            last_gains[a] = gain;
            largest = fmax(largest, fabs(powers[a] * gain));
            sum += weights[a] *= exp(fmax(-2, fmin(powers[a] * gain, 2)));
        }
        for (size_t a = 0; a < PARTS; a++)
            weights[a] /= sum;
    }
    return true;
}

static fmrsv_status fit(mixing *self, fmrsv_pool *pool, fmrsv_error *error) {
    const size_t p = self->assets, count = self->views->checkpoints.count;
    self->square = FMRSV_NEW(pool, double, (p * p));
    self->packed_sum = FMRSV_NEW(pool, double, self->packed);
    self->vectors = FMRSV_NEW(pool, double, (TRIAL_DAYS * p));
    self->eigen = fmrsv_eigen_new(p, pool);
    self->trials = FMRSV_NEW(pool, trial, count);
    double *shocks = FMRSV_NEW(pool, double, (count * TRIAL_DAYS * p));
    double *parts = FMRSV_NEW(pool, double, (count * PARTS * self->packed));
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    clip_shocks(self);
    take_parts(self);
    for (size_t k = 0; k < count; k++) {
        self->trials[k].shocks = shocks + k * TRIAL_DAYS * p;
        self->trials[k].parts = parts + k * PARTS * self->packed;
        prepare_trial(self, k);
    }
    if (!fit_weights(self))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "the mix of its correlations broke down");
    return FMRSV_OK;
}

static fmrsv_status mix_correlations(fmrsv_views *views, fmrsv_view *view, fmrsv_daily returns,
                                     fmrsv_error *error) {
    fmrsv_daily_space *space = &views->sample.space;
    const size_t used = space->used, p = views->sample.assets;
    FMRSV_TRY(fmrsv_mix_init(&view->correlations, views, PARTS, error));
    mixing self = {views,
                   p,
                   fmrsv_packed_size(p),
                   view,
                   view == &views->residual,
                   .shocks = fmrsv_daily_standardised(space, returns, view->variances.daily)};
    fmrsv_pool pool = {0};
    const fmrsv_status status = fit(&self, &pool, error);
    fmrsv_pool_free(&pool);
    space->used = used;
    return status;
}

fmrsv_status fmrsv_mix_plain_correlations(fmrsv_views *views, fmrsv_error *error) {
    return mix_correlations(views, &views->plain, views->sample.returns, error);
}

fmrsv_status fmrsv_mix_residual_correlations(fmrsv_views *views, fmrsv_daily residuals,
                                             fmrsv_error *error) {
    return mix_correlations(views, &views->residual, residuals, error);
}
