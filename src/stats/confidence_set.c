/* The model confidence set of Hansen, Lunde and Nason (2011), by a bootstrap of blocks. */
#include <math.h>

#include <gsl/gsl_randist.h>

#include "base/numeric/dense.h"
#include "base/pool.h"
#include "stats/compare.h"

typedef struct {
    size_t days, models, resamples;
    double overlap;
    double *means;      /* [models] */
    double *sums;       /* [2 days + 1][models]: running sums of the centred losses, twice round */
    double *deviations; /* [resamples][models]: each resample's mean loss less the sample's */
    double *precisions; /* [models][models]: 1 / the standard error of a difference, or 0 */
    size_t *members;    /* of the set, as it shrinks */
} bootstrap;

/* Longer than is best for estimating a variance, since a test suffers more from bias than noise.
 * It spans the root of the number of periods that do not overlap. */
static double mean_block(const bootstrap *self) {
    return sqrt((double)self->days * self->overlap);
}

static void accumulate(bootstrap *self, const fmrsv_losses *losses) {
    const size_t n = self->days, models = self->models;
    for (size_t m = 0; m < models; m++) {
        for (size_t t = 0; t < n; t++)
            self->means[m] += losses->values[t * models + m] / (double)n;
        for (size_t t = 0; t < 2 * n; t++)
            self->sums[(t + 1) * models + m] =
                self->sums[t * models + m] + losses->values[t % n * models + m] - self->means[m];
    }
}

/* Politis and Romano's (1994) stationary bootstrap: blocks of geometric length, from a series that
 * wraps round. */
static void resample(const bootstrap *self, fmrsv_random *random, double *deviations) {
    const size_t n = self->days, models = self->models;
    const double log_continue = log1p(-1 / mean_block(self));
    for (size_t left = n; left > 0;) {
        const size_t start = fmrsv_random_bits(random) % n;
        const size_t length =
            fmrsv_min_size(left, 1 + (size_t)(log(fmrsv_random_uniform(random)) / log_continue));
        const double *before = self->sums + start * models, *after = before + length * models;
        for (size_t m = 0; m < models; m++)
            deviations[m] += (after[m] - before[m]) / (double)n;
        left -= length;
    }
}

static void estimate_precisions(bootstrap *self) {
    const size_t models = self->models;
    for (size_t a = 0; a < models; a++)
        for (size_t b = 0; b < models; b++) {
            double squares = 0;
            for (size_t r = 0; r < self->resamples; r++)
                squares +=
                    pow(self->deviations[r * models + a] - self->deviations[r * models + b], 2);
            /* A difference that never varies is certain, unless it is zero. */
            const double constant = self->means[a] == self->means[b] ? 0 : HUGE_VAL;
            self->precisions[a * models + b] =
                squares > 0 ? sqrt((double)self->resamples / squares) : constant;
        }
}

/* The standard errors are themselves estimates: a little too small, and about as noisy as a
 * chi-squared with a degree of freedom for each block. Widening the resamples as Student's t widens
 * the normal allows for that; without it a set from few days drops good models twice as often as it
 * should. Studentising each resample would too, but then one outlier blinds every comparison. */
static void widen(const bootstrap *self, fmrsv_random *random) {
    const double days = (double)self->days, blocks = days / mean_block(self);
    const double kept = 1 - (2 * mean_block(self) - 1) / days; /* by taking off the mean */
    const gsl_rng generator = fmrsv_random_gsl(random);
    for (size_t r = 0; r < self->resamples; r++) {
        const double scale = sqrt(blocks / (kept * gsl_ran_chisq(&generator, blocks)));
        for (size_t m = 0; m < self->models; m++)
            self->deviations[r * self->models + m] *= scale;
    }
}

/* The largest standardised difference among the first `count` members, and who is behind in it. */
static double range(const bootstrap *self, size_t count, const double *losses, size_t *worst) {
    double largest = 0;
    *worst = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++) {
            const size_t a = self->members[i], b = self->members[j];
            const double t = (losses[a] - losses[b]) * self->precisions[a * self->models + b];
            if (t > largest) {
                largest = t;
                *worst = i;
            }
        }
    return largest;
}

static void eliminate(bootstrap *self, double *pvalues) {
    double pvalue = 0;
    for (size_t m = 0; m < self->models; m++)
        self->members[m] = m;
    for (size_t count = self->models; count > 0; count--) {
        size_t worst = 0, unused = 0, as_large = 0;
        const double observed = range(self, count, self->means, &worst);
        for (size_t r = 0; r < self->resamples; r++)
            as_large +=
                range(self, count, self->deviations + r * self->models, &unused) >= observed;
        pvalue = fmax(pvalue, (double)as_large / (double)self->resamples);
        pvalues[self->members[worst]] = pvalue;
        self->members[worst] = self->members[count - 1];
    }
}

fmrsv_status fmrsv_confidence_set(const fmrsv_losses *losses, size_t resamples,
                                  fmrsv_random *random, double *pvalues, fmrsv_error *error) {
    const size_t models = losses->models;
    for (size_t m = 0; m < models; m++)
        pvalues[m] = NAN;
    if (losses->days < fmrsv_min_test_days(losses->overlap))
        return FMRSV_OK;

    fmrsv_pool pool = {0};
    bootstrap self = {
        .days = losses->days,
        .models = models,
        .resamples = resamples,
        .overlap = fmax(losses->overlap, 1),
        .means = FMRSV_NEW(&pool, double, models),
        .sums = FMRSV_NEW(&pool, double, (2 * losses->days + 1) * models),
        .deviations = FMRSV_NEW(&pool, double, (resamples * models)),
        .precisions = FMRSV_NEW(&pool, double, (models * models)),
        .members = FMRSV_NEW(&pool, size_t, models),
    };
    const fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK) {
        accumulate(&self, losses);
        for (size_t r = 0; r < resamples; r++)
            resample(&self, random, self.deviations + r * models);
        estimate_precisions(&self);
        widen(&self, random);
        eliminate(&self, pvalues);
    }
    fmrsv_pool_free(&pool);
    return status;
}
