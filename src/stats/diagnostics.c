#include "stats/diagnostics.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

#include "base/numeric/dense.h"
#include "base/pool.h"

enum {
    LEAST_DRAWS = 8,
    BUCKETS_PER_DRAW = 3,
    CROWDED_BUCKET = 48, /* too many for an insertion sort */
    DIRECT_LAGS = 256,   /* beyond this, an FFT of all lags costs less than one sum for each */
};

typedef struct {
    double value;
    size_t position;
} entry;

struct fmrsv_diagnoser {
    size_t chains, draws, total;
    size_t half; /* draws in half a chain; the middle one of an odd number is left out */
    size_t fft_length;
    double *scores; /* [total] the normal score of each rank */
    entry *sorted, *folded;
    uint32_t *bucket_of, *bucket_ends;
    double *transformed; /* [total] normal scores or indicators, in the draws' order */
    double *centred;     /* [2 chains][half] each half chain less its mean */
    double *means;       /* [2 chains] */
    double *spectrum, *power;
    fmrsv_pool pool;
};

/* Blom's, for a rank counted from 0. */
static double normal_score(double rank, size_t total) {
    return gsl_cdf_ugaussian_Pinv((rank + 0.625) / ((double)total + 0.25));
}

static fmrsv_status allocate(fmrsv_diagnoser *self, fmrsv_error *error) {
    fmrsv_pool *pool = &self->pool;
    self->scores = FMRSV_NEW(pool, double, self->total);
    self->sorted = FMRSV_NEW(pool, entry, self->total);
    self->folded = FMRSV_NEW(pool, entry, self->total);
    self->bucket_of = FMRSV_NEW(pool, uint32_t, self->total);
    self->bucket_ends = FMRSV_NEW(pool, uint32_t, BUCKETS_PER_DRAW * self->total + 1);
    self->transformed = FMRSV_NEW(pool, double, self->total);
    self->centred = FMRSV_NEW(pool, double, self->total);
    self->means = FMRSV_NEW(pool, double, 2 * self->chains);
    self->spectrum = FMRSV_NEW(pool, double, self->fft_length);
    self->power = FMRSV_NEW(pool, double, self->fft_length);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t low = 0; 2 * low < self->total; low++) {
        self->scores[low] = normal_score((double)low, self->total);
        self->scores[self->total - 1 - low] = -self->scores[low];
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_diagnoser_create(fmrsv_diagnoser **self, size_t chains, size_t draws,
                                    fmrsv_error *error) {
    *self = NULL;
    if (chains > 0 && draws > UINT32_MAX / BUCKETS_PER_DRAW / chains)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "%zu chains of %zu draws are too many to rank",
                          chains, draws);
    fmrsv_diagnoser *made = malloc(sizeof *made);
    if (!made)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    *made = (fmrsv_diagnoser){
        .chains = chains, .draws = draws, .total = chains * draws, .half = draws / 2};
    for (made->fft_length = 2; made->fft_length < 2 * made->half;)
        made->fft_length *= 2;
    const fmrsv_status status = allocate(made, error);
    if (status == FMRSV_OK)
        *self = made;
    else
        fmrsv_diagnoser_free(made);
    return status;
}

void fmrsv_diagnoser_free(fmrsv_diagnoser *self) {
    if (self)
        fmrsv_pool_free(&self->pool);
    free(self);
}

/* Ranks */

static int compare_entries(const void *left, const void *right) {
    const double a = ((const entry *)left)->value, b = ((const entry *)right)->value;
    return (a > b) - (a < b);
}

static void insertion_sort(size_t count, entry *entries) {
    for (size_t i = 1; i < count; i++) {
        const entry moving = entries[i];
        size_t at = i;
        for (; at > 0 && entries[at - 1].value > moving.value; at--)
            entries[at] = entries[at - 1];
        entries[at] = moving;
    }
}

/* Deals the values into `sorted` by buckets of equal width, and sorts the crowded buckets. */
static void deal_into_buckets(fmrsv_diagnoser *self, const double *values, double least,
                              double range) {
    const size_t total = self->total, last = BUCKETS_PER_DRAW * total;
    const double scale = (double)last / range;
    uint32_t *bucket_of = self->bucket_of, *ends = self->bucket_ends;
    memset(ends, 0, (last + 1) * sizeof *ends);
    for (size_t i = 0; i < total; i++) {
        bucket_of[i] = isnormal(scale) ? (uint32_t)((values[i] - least) * scale) : 0;
        ends[bucket_of[i]]++;
    }
    uint32_t start = 0, largest = 0;
    for (size_t bucket = 0; bucket <= last; bucket++) {
        const uint32_t count = ends[bucket];
        largest = count > largest ? count : largest;
        ends[bucket] = start;
        start += count;
    }
    for (size_t i = 0; i < total; i++)
        self->sorted[ends[bucket_of[i]]++] = (entry){values[i], i};
    start = 0;
    for (size_t bucket = 0; largest > CROWDED_BUCKET && bucket <= last; start = ends[bucket++])
        if (ends[bucket] - start > CROWDED_BUCKET)
            qsort(self->sorted + start, ends[bucket] - start, sizeof(entry), compare_entries);
}

/* False if there are no values, or one is not finite. */
static bool sort_values(fmrsv_diagnoser *self, const double *values) {
    double least = INFINITY, most = -INFINITY;
    bool finite = self->total > 0;
    for (size_t i = 0; i < self->total; i++) {
        least = values[i] < least ? values[i] : least;
        most = values[i] > most ? values[i] : most;
        finite &= isfinite(values[i]) != 0;
    }
    if (finite) {
        deal_into_buckets(self, values, least, most - least);
        insertion_sort(self->total, self->sorted);
    }
    return finite;
}

/* Linear between order statistics: the default of R and NumPy. */
static double quantile(const fmrsv_diagnoser *self, double probability) {
    const double position = probability * (double)(self->total - 1);
    const size_t below = (size_t)position, above = fmrsv_min_size(below + 1, self->total - 1);
    const double low = self->sorted[below].value, high = self->sorted[above].value;
    return low + (position - (double)below) * (high - low);
}

/* Orders the distances from the median by merging the two sides of it, farthest first. */
static const entry *fold(fmrsv_diagnoser *self) {
    const double median = quantile(self, 0.5);
    const entry *low = self->sorted, *high = low + self->total - 1;
    for (size_t rank = self->total - 1; rank > 0; rank--) {
        const bool left = median - low->value > high->value - median;
        const entry *farther = left ? low : high;
        self->folded[rank] = (entry){fabs(farther->value - median), farther->position};
        low += left;
        high -= !left;
    }
    self->folded[0] = (entry){fabs(low->value - median), low->position};
    return self->folded;
}

/* Ties share their average rank. */
static const double *rank_normalise(fmrsv_diagnoser *self, const entry *order) {
    for (size_t first = 0; first < self->total;) {
        size_t last = first;
        while (last + 1 < self->total && order[last + 1].value == order[first].value)
            last++;
        const size_t twice = first + last;
        const double score =
            twice % 2 ? normal_score((double)twice / 2, self->total) : self->scores[twice / 2];
        for (; first <= last; first++)
            self->transformed[order[first].position] = score;
    }
    return self->transformed;
}

/* Split chains */

typedef struct {
    double within; /* W: the mean of the half chains' variances */
    double pooled; /* var+: the estimate of the posterior's variance */
} variances;

/* Writes the deviations from the mean, and returns the mean. It is exact for constant values. */
static double centre(size_t count, const double *values, double *deviations) {
    const double origin = values[0];
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += values[i + k] - origin;
    for (; i < count; i++)
        sums[0] += values[i] - origin;
    const double mean = origin + ((sums[0] + sums[1]) + (sums[2] + sums[3])) / (double)count;
    for (i = 0; i < count; i++)
        deviations[i] = values[i] - mean;
    return mean;
}

/* The products of the centred draws that lie `lag` apart, summed over all half chains. */
static double lagged_sum(const fmrsv_diagnoser *self, size_t lag) {
    double sum = 0;
    for (size_t part = 0; part < 2 * self->chains; part++) {
        const double *series = self->centred + part * self->half;
        sum += fmrsv_dot(self->half - lag, series, series + lag);
    }
    return sum;
}

/* Leaves every lagged sum in `power`, by the Wiener-Khinchin theorem. */
static void all_lagged_sums(fmrsv_diagnoser *self) {
    const size_t length = self->fft_length;
    memset(self->power, 0, length * sizeof(double));
    for (size_t part = 0; part < 2 * self->chains; part++) {
        memset(self->spectrum, 0, length * sizeof(double));
        memcpy(self->spectrum, self->centred + part * self->half, self->half * sizeof(double));
        gsl_fft_real_radix2_transform(self->spectrum, 1, length);
        for (size_t k = 0; k < length; k++) /* the imaginary parts are stored backwards */
            self->power[fmrsv_min_size(k, length - k)] += self->spectrum[k] * self->spectrum[k];
    }
    gsl_fft_halfcomplex_radix2_inverse(self->power, 1, length);
}

/* Fills `centred`. */
static variances split(fmrsv_diagnoser *self, const double *values) {
    const size_t parts = 2 * self->chains, half = self->half;
    for (size_t part = 0; part < parts; part++) {
        const double *start = values + part / 2 * self->draws + part % 2 * (self->draws - half);
        self->means[part] = centre(half, start, self->centred + part * half);
    }
    centre(parts, self->means, self->means);
    const double between = fmrsv_dot(parts, self->means, self->means) / (double)(parts - 1);
    const double squares = lagged_sum(self, 0) / (double)parts;
    return (variances){squares / (double)(half - 1), squares / (double)half + between};
}

static double scale_reduction(variances spread) {
    return sqrt(spread.pooled / spread.within);
}

/* To be called with rising lags. */
static double autocorrelation(fmrsv_diagnoser *self, variances spread, size_t lag) {
    if (lag == DIRECT_LAGS)
        all_lagged_sums(self);
    const double sum = lag < DIRECT_LAGS ? lagged_sum(self, lag) : self->power[lag];
    return 1 - (spread.within - sum / (double)(2 * self->chains * self->half)) / spread.pooled;
}

/* Of the draws last split, by Geyer's (1992) initial monotone sequence. */
static double effective_size(fmrsv_diagnoser *self, variances spread) {
    if (!(spread.pooled > 0))
        return NAN;
    double even = 1, pair = even + autocorrelation(self, spread, 1), bound = INFINITY, time = -1;
    for (size_t lag = 2; lag + 2 < self->half && pair > 0; lag += 2) {
        bound = fmin(bound, pair);
        time += 2 * bound;
        even = autocorrelation(self, spread, lag);
        pair = even + autocorrelation(self, spread, lag + 1);
    }
    const double count = (double)(2 * self->chains * self->half);
    return count / fmax(time + fmax(even, 0), 1 / log10(count));
}

static double quantile_ess(fmrsv_diagnoser *self, const double *values, double probability) {
    const double limit = quantile(self, probability);
    for (size_t i = 0; i < self->total; i++)
        self->transformed[i] = values[i] <= limit ? 1 : 0;
    return effective_size(self, split(self, self->transformed));
}

static double rhat_given(fmrsv_diagnoser *self, variances bulk) {
    const variances folded = split(self, rank_normalise(self, fold(self)));
    return fmax(scale_reduction(bulk), scale_reduction(folded));
}

double fmrsv_ess_bulk(fmrsv_diagnoser *self, const double *values) {
    if (self->draws < LEAST_DRAWS || !sort_values(self, values))
        return NAN;
    return effective_size(self, split(self, rank_normalise(self, self->sorted)));
}

double fmrsv_rhat(fmrsv_diagnoser *self, const double *values) {
    if (self->draws < LEAST_DRAWS || !sort_values(self, values))
        return NAN;
    return rhat_given(self, split(self, rank_normalise(self, self->sorted)));
}

fmrsv_summary fmrsv_diagnose(fmrsv_diagnoser *self, const double *values) {
    fmrsv_summary summary = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    if (!sort_values(self, values))
        return summary;
    const double total = (double)self->total;
    summary.mean = centre(self->total, values, self->centred);
    summary.sd = sqrt(fmrsv_dot(self->total, self->centred, self->centred) / (total - 1));
    summary.lower = quantile(self, 0.025);
    summary.upper = quantile(self, 0.975);
    if (self->draws < LEAST_DRAWS)
        return summary;

    const double ess_mean = effective_size(self, split(self, values));
    summary.mcse = summary.sd / sqrt(ess_mean);
    summary.inefficiency = total / ess_mean;
    const variances bulk = split(self, rank_normalise(self, self->sorted));
    summary.ess_bulk = effective_size(self, bulk);
    summary.rhat = rhat_given(self, bulk);
    const double low_tail = quantile_ess(self, values, 0.05);
    summary.ess_tail = fmin(low_tail, quantile_ess(self, values, 0.95));
    return summary;
}

typedef struct {
    double count, mean, squares, lowest, highest;
} spread;

static spread spread_from(size_t first, size_t chains, size_t draws, const double *values) {
    spread found = {.lowest = HUGE_VAL, .highest = -HUGE_VAL};
    for (size_t c = 0; c < chains; c++)
        for (const double *x = values + c * draws + first; x < values + (c + 1) * draws; x++) {
            const double step = *x - found.mean;
            found.mean += step / ++found.count;
            found.squares += step * (*x - found.mean);
            found.lowest = *x < found.lowest ? *x : found.lowest;
            found.highest = *x > found.highest ? *x : found.highest;
        }
    return found;
}

double fmrsv_burnin_inflation(size_t chains, size_t draws, const double *values) {
    const spread rest = spread_from(draws / 10, chains, draws, values);
    const double margin = (rest.highest - rest.lowest) / 4;
    for (const double *first = values; draws >= 100 && first < values + chains * draws;
         first += draws)
        if (*first < rest.lowest - margin || *first > rest.highest + margin) {
            const spread all = spread_from(0, chains, draws, values);
            return sqrt(all.squares / all.count / (rest.squares / rest.count));
        }
    return 0;
}
