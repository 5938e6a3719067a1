/* C is the logarithm of a target, less the mean logarithm of the realized correlations. Without
 * gaps the target is the returns' correlation matrix. With them it is the mean realized correlation
 * plus, for each pair, how far its returns' was above that on the days that it has. */
#include <math.h>
#include <string.h>

#include "panel/bias/estimates.h"
#include "panel/matrix.h"

enum { VERSIONS = FMRSV_BIAS_VERSIONS, FEWEST_DAYS = 10 };

/* A missing asset is a multiple of the sum of the others, standardised, plus noise of its own. The
 * multiple gives it their mean correlation. */
void fmrsv_bias_complete(size_t assets, const double *matrix, double *completed, double *scratch) {
    const size_t p = assets;
    double *with_sum = scratch, of_sum = 0;
    for (size_t i = 0; i < p; i++) {
        with_sum[i] = 0;
        for (size_t j = 0; j < p && fmrsv_matrix_has(p, matrix, i); j++)
            if (fmrsv_matrix_has(p, matrix, j))
                with_sum[i] +=
                    matrix[fmrsv_packed_index(p, i, j)] / sqrt(matrix[fmrsv_packed_index(p, j, j)]);
        if (fmrsv_matrix_has(p, matrix, i))
            of_sum += with_sum[i] / sqrt(matrix[fmrsv_packed_index(p, i, i)]);
    }
    const double seen = (double)fmrsv_matrix_count(p, matrix);
    const double multiple = of_sum > seen && seen > 1 ? (of_sum - seen) / (seen - 1) / of_sum : 0;
    for (size_t j = 0, k = 0; j < p; j++)
        for (size_t i = j; i < p; i++, k++) {
            const bool neither = !fmrsv_matrix_has(p, matrix, i) && !fmrsv_matrix_has(p, matrix, j);
            const double filled =
                multiple * (neither ? multiple * of_sum : with_sum[i] + with_sum[j]);
            completed[k] = isnan(matrix[k]) ? (i == j ? 1 : filled) : matrix[k];
        }
}

/* Sums for one pair. All but the last two are over the days on which both were seen. */
enum { DAYS, X, Y, XX, YY, XY, OWN_REALIZED, REALIZED, LOGARITHM, SUMS };

typedef struct {
    const fmrsv_bias_days *days;
    size_t assets, packed;
    double totals[VERSIONS];    /* the days of each version */
    double *sums;               /* [VERSIONS][packed][SUMS] */
    double *targets;            /* [VERSIONS][packed] */
    double *completed, *square; /* [packed] and [assets][assets] */
    double *returns, *precisions;
    fmrsv_bias_estimates shifts;
} pairs;

static const double *sums_of(const pairs *self, size_t version, size_t entry) {
    return self->sums + (version * self->packed + entry) * SUMS;
}

static void add_day(const pairs *self, size_t t, double *sums) {
    const size_t p = self->assets, day = self->days->window.first + t;
    const double *matrix = self->days->panel->rcov + day * self->packed;
    fmrsv_bias_complete(p, matrix, self->completed, self->returns);
    for (size_t i = 0; i < p; i++) {
        self->returns[i] =
            fmrsv_matrix_has(p, matrix, i) ? self->days->panel->returns[day * p + i] : NAN;
        self->precisions[i] = 1 / sqrt(self->completed[fmrsv_packed_index(p, i, i)]);
    }
    for (size_t j = 0, k = 0; j < p; j++)
        for (size_t i = j; i < p; i++, k++, sums += SUMS) {
            const double x = self->returns[i], y = self->returns[j];
            const double realized = self->completed[k] * self->precisions[i] * self->precisions[j];
            const double terms[] = {1, x, y, x * x, y * y, x * y, realized};
            for (size_t a = 0; a < FMRSV_COUNT(terms) && !isnan(x * y); a++)
                sums[a] += terms[a];
            sums[REALIZED] += realized;
            sums[LOGARITHM] += self->days->logarithms[t][k];
        }
}

static void sum_versions(pairs *self) {
    for (size_t t = 0, seen = 0; t < self->days->window.days; t++) {
        if (!self->days->logarithms[t])
            continue;
        const size_t version = 1 + seen++ * FMRSV_BIAS_BLOCKS / self->days->count;
        self->totals[version]++;
        add_day(self, t, self->sums + version * self->packed * SUMS);
    }
    fmrsv_bias_leave_blocks_out(1, self->totals);
    fmrsv_bias_leave_blocks_out(self->packed * SUMS, self->sums);
}

/* The correlation of the returns, less the realized one. NaN if the pair's days cannot tell it. */
static double excess_of(const double *sums) {
    const double n = sums[DAYS];
    const double spread = (sums[XX] - sums[X] * sums[X] / n) * (sums[YY] - sums[Y] * sums[Y] / n);
    if (n < FEWEST_DAYS || !(spread > 1e-20 * sums[XX] * sums[YY]))
        return NAN;
    return (sums[XY] - sums[X] * sums[Y] / n) / sqrt(spread) - sums[OWN_REALIZED] / n;
}

/* A pair with fewer days leans that much more on the mean excess. `trust` is 1, but less where the
 * pairs' excesses cannot all be true at once. */
static void aim(const pairs *self, size_t version, double trust) {
    const size_t p = self->assets;
    double *target = self->targets + version * self->packed, mean = 0, weight = 1e-9, most = 1;
    for (size_t j = 0, k = 0; j < p; j++)
        for (size_t i = j; i < p; i++, k++) {
            const double *sums = sums_of(self, version, k);
            target[k] = i == j ? NAN : excess_of(sums);
            if (isnan(target[k]))
                continue;
            mean += sums[DAYS] * target[k];
            weight += sums[DAYS];
            most = fmax(most, sums[DAYS]);
        }
    mean /= weight;
    for (size_t k = 0; k < self->packed; k++) {
        const double *sums = sums_of(self, version, k);
        const double own = isnan(target[k]) ? 0 : sums[DAYS] / most * (target[k] - mean);
        target[k] = sums[REALIZED] / self->totals[version] + trust * (mean + own);
    }
    for (size_t i = 0; i < p; i++)
        target[fmrsv_packed_index(p, i, i)] = 1;
}

static bool has_gaps(const pairs *self) {
    for (size_t k = 0; k < self->packed; k++)
        if (sums_of(self, 0, k)[DAYS] < self->totals[0])
            return true;
    return false;
}

/* Whether no portfolio has under a tenth of the variance that the realized correlations give it. */
static bool is_sound(const pairs *self, size_t version) {
    for (size_t k = 0; k < self->packed; k++)
        self->completed[k] = self->targets[version * self->packed + k] -
                             0.1 * sums_of(self, version, k)[REALIZED] / self->totals[version];
    fmrsv_unpack(self->assets, self->completed, self->square);
    return fmrsv_cholesky(self->assets, self->square);
}

static void choose_targets(const pairs *self, size_t versions) {
    enum { MOST_TRIES = 20 };
    const bool gaps = has_gaps(self);
    bool sound = false;
    for (size_t try = 0; !sound && try < MOST_TRIES; try++) {
        sound = true;
        for (size_t v = 0; v < versions && sound; v++) {
            aim(self, v, pow(0.7, (double)try));
            sound = !gaps || is_sound(self, v);
        }
    }
}

static fmrsv_status measure_shifts(const pairs *self, size_t versions,
                                   const fmrsv_bias_kernel *kernel,
                                   const fmrsv_bias_workspace *work, fmrsv_error *error) {
    for (size_t v = 0; v < versions;) {
        fmrsv_bias_batch batch = {0};
        for (; v < versions && batch.count < kernel->width; v++, batch.count++) {
            batch.rcov[batch.count] = self->targets + v * self->packed;
            batch.log_correlation[batch.count] = self->shifts.values + v * self->packed;
        }
        const fmrsv_status status = kernel->take_logarithm(work, &batch);
        if (status != FMRSV_OK)
            return fmrsv_fail(error, status, "stopped");
    }
    for (size_t v = 0; v < versions; v++)
        for (size_t k = 0; k < self->packed; k++)
            self->shifts.values[v * self->packed + k] -=
                sums_of(self, v, k)[LOGARITHM] / self->totals[v];
    return FMRSV_OK;
}

/* The diagonal decides nothing, since the corrected correlations are given a diagonal of ones. */
static void shrink_shift(const pairs *self, double *shift) {
    const fmrsv_bias_estimates *shifts = &self->shifts;
    for (size_t j = 0; j < self->assets; j++)
        for (size_t i = j + 1; i < self->assets; i++)
            shifts->counted[fmrsv_packed_index(self->assets, i, j)] = true;
    const fmrsv_shrinkage all = fmrsv_james_stein(shifts);
    for (size_t k = 0; k < shifts->size; k++)
        shift[k] = shifts->counted[k] ? all.mean + all.factor * (shifts->values[k] - all.mean) : 0;
}

fmrsv_status fmrsv_bias_shift(const fmrsv_bias_days *days, bool shrink,
                              const fmrsv_bias_kernel *kernel, const fmrsv_bias_workspace *work,
                              double *shift, fmrsv_error *error) {
    const size_t p = days->panel->assets, packed = fmrsv_packed_size(p);
    fmrsv_pool pool = {0};
    pairs self = {days,
                  p,
                  packed,
                  .sums = FMRSV_NEW(&pool, double, (VERSIONS * packed * SUMS)),
                  .targets = FMRSV_NEW(&pool, double, (VERSIONS * packed)),
                  .completed = FMRSV_NEW(&pool, double, packed),
                  .square = FMRSV_NEW(&pool, double, (p * p)),
                  .returns = FMRSV_NEW(&pool, double, p),
                  .precisions = FMRSV_NEW(&pool, double, p),
                  .shifts = fmrsv_bias_estimates_new(packed, &pool)};
    fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK) {
        sum_versions(&self);
        choose_targets(&self, shrink ? VERSIONS : 1);
        status = measure_shifts(&self, shrink ? VERSIONS : 1, kernel, work, error);
    }
    if (status == FMRSV_OK && shrink)
        shrink_shift(&self, shift);
    else if (status == FMRSV_OK)
        memcpy(shift, self.shifts.values, packed * sizeof *shift);
    fmrsv_pool_free(&pool);
    return status;
}
