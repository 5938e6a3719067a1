/* How long the tails are: from the window's returns, summed over the horizon, under the forecasts
 * made before them.
 *
 * One Student's t cannot suit both all the assets at once, which the log score asks about, and one
 * at a time, whose tails are longer and more like those of a portfolio. It lies midway. */
#include <math.h>

#include <cblas.h>
#include <gsl/gsl_sf_gamma.h>

#include "forecast/forecasters/dynamic/views.h"
#include "stats/matrix.h"

/* The fit is of 1 / degrees of freedom, which has these bounds and this normal prior. */
static const double thinnest = 1 / 50., thickest = 1 / 3., usual = 1 / 7., prior_sd = 0.06;

/* Single returns are taken from only so many days that there are about this many. */
enum { SINGLE_RETURNS = 4000 };

/* Squared Mahalanobis distances, each over the number of its returns. */
typedef struct {
    size_t count;
    double *values;
    double returns; /* in all */
    double overlap; /* how many of them share a day */
} distances;

typedef struct {
    fmrsv_views *views;
    fmrsv_daily means; /* of the returns over the horizon from each day on */
    fmrsv_daily whitened;
    double *cov, *factor; /* [packed], and [assets + 2][assets] */
    distances joint, single;
} tails;

static void add_joint(tails *self, size_t day) {
    const fmrsv_sample *sample = &self->views->sample;
    double squares = 0, seen = 0;
    for (size_t i = 0; i < sample->assets; i++) {
        squares +=
            fmrsv_daily_row(self->whitened, i)[day] * fmrsv_daily_row(self->whitened, i)[day];
        seen += fmrsv_sample_has_return(sample, i, day);
    }
    if (seen > 0)
        self->joint.values[self->joint.count++] = squares / seen;
    self->joint.returns += seen;
}

/* Until the next checkpoint, only the variances move. */
static void measure_jointly(tails *self, size_t checkpoint) {
    const fmrsv_sample *sample = &self->views->sample;
    const size_t p = sample->assets, first = self->views->checkpoints.days[checkpoint];
    const size_t next = self->views->checkpoints.days[checkpoint + 1];
    if (first + sample->horizon > sample->days)
        return;
    const size_t end = fmrsv_min_size(next, sample->days - sample->horizon + 1);
    fmrsv_views_average(self->views, checkpoint, self->cov, self->factor);
    fmrsv_unpack(p, self->cov, self->factor);
    if (!fmrsv_factorise(p, self->factor))
        return;
    for (size_t i = 0; i < p; i++) {
        const double *variances = fmrsv_daily_row(self->views->plain.variances.daily, i);
        for (size_t t = first; t < end; t++)
            fmrsv_daily_row(self->whitened, i)[t] =
                fmrsv_daily_row(self->means, i)[t] * sqrt(variances[first] / variances[t]);
    }
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)p,
                (int)(end - first), sqrt((double)sample->horizon), self->factor, (int)p,
                self->whitened.values + first, (int)self->whitened.length);
    for (size_t t = first; t < end; t++)
        add_joint(self, t);
}

static void measure_singly(tails *self, size_t step) {
    const fmrsv_sample *sample = &self->views->sample;
    for (size_t i = 0; i < sample->assets; i++) {
        const double *means = fmrsv_daily_row(self->means, i);
        const double *variances = fmrsv_daily_row(self->views->plain.variances.daily, i);
        for (size_t t = FMRSV_DYNAMIC_START; t + sample->horizon <= sample->days; t += step)
            if (fmrsv_sample_has_return(sample, i, t))
                self->single.values[self->single.count++] =
                    (double)sample->horizon * means[t] * means[t] / variances[t];
    }
    self->single.returns = (double)self->single.count;
}

/* A step of Kent, Tyler and Vardi's (1994) iteration. The scale is fitted too, so that an error in
 * the level of the forecasts is not taken for tails. */
static double better_scale(const distances *self, double nu, double scale) {
    const double p = self->returns / (double)self->count;
    double weights = 0, weighted = 1e-12;
    for (size_t t = 0; t < self->count; t++) {
        const double weight = 1 / (nu * scale + p * self->values[t]);
        weights += weight;
        weighted += weight * self->values[t];
    }
    return weighted / weights;
}

static double log_likelihood(const distances *self, double nu, double scale) {
    const double count = (double)self->count, p = self->returns / count, slope = p / (nu * scale);
    double sum = 0, product = 1; /* a logarithm of each factor would be most of the work */
    for (size_t t = 0; t < self->count; t++) {
        product *= 1 + slope * self->values[t];
        if (product > 1e100 || t + 1 == self->count) {
            sum += log(product);
            product = 1;
        }
    }
    const double constant =
        gsl_sf_lngamma((nu + p) / 2) - gsl_sf_lngamma(nu / 2) - p / 2 * log(nu * scale);
    return (count * constant - (nu + p) / 2 * sum) / self->overlap;
}

/* The posterior mean over a grid. Unlike a search, it changes smoothly with the data. */
static double fit_thickness(const distances *self) {
    enum { POINTS = 20, FIRST_STEPS = 3 };
    const double step = (thickest - thinnest) / (POINTS - 1);
    double logs[POINTS], highest = -HUGE_VAL, total = 0, mean = 0, scale = 1;
    if (self->count == 0)
        return usual;
    for (size_t k = 0; k < FIRST_STEPS; k++)
        scale = better_scale(self, 1 / thinnest, scale);
    for (size_t k = 0; k < POINTS; k++) {
        const double thickness = thinnest + (double)k * step;
        scale = better_scale(self, 1 / thickness, scale);
        logs[k] =
            log_likelihood(self, 1 / thickness, scale) - pow((thickness - usual) / prior_sd, 2) / 2;
        highest = fmax(highest, logs[k]);
    }
    for (size_t k = 0; k < POINTS; k++) {
        total += exp(logs[k] - highest);
        mean += exp(logs[k] - highest) * (thinnest + (double)k * step);
    }
    return mean / total;
}

fmrsv_status fmrsv_views_fit_tails(fmrsv_views *views, double *degrees, fmrsv_error *error) {
    const double fewest_degrees = 4; /* with fewer, the far tails take variance from the rest */
    fmrsv_sample *sample = &views->sample;
    const size_t p = sample->assets, step = 1 + p * sample->days / SINGLE_RETURNS;
    const double horizon = (double)sample->horizon;
    tails self = {.views = views,
                  .means = fmrsv_daily_ahead(&sample->space, sample->returns),
                  .cov = FMRSV_NEW(sample->pool, double, fmrsv_packed_size(p)),
                  .factor = FMRSV_NEW(sample->pool, double, (p + 2) * p)};
    FMRSV_TRY(fmrsv_pool_check(sample->pool, error));
    self.whitened = fmrsv_daily_new(&sample->space, p);
    self.joint =
        (distances){.values = fmrsv_daily_new(&sample->space, 1).values, .overlap = horizon};
    self.single = (distances){.values = fmrsv_daily_new(&sample->space, p).values,
                              .overlap = fmax(horizon / (double)step, 1)};
    for (size_t k = 0; k < views->checkpoints.count; k++)
        measure_jointly(&self, k);
    measure_singly(&self, step);
    *degrees = fmax(2 / (fit_thickness(&self.joint) + fit_thickness(&self.single)), fewest_degrees);
    return FMRSV_OK;
}
