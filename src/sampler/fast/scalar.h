/* Densities and moves for single numbers. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "base/numeric/random.h"
#include "model/priors.h"

static inline double square(double x) {
    return x * x;
}

/* These log densities leave out their constants. */
static inline double log_normal_prior(fmrsv_normal_prior prior, double x) {
    return -0.5 * square(x - prior.mean) / prior.variance;
}

/* The density of atanh x, at x. */
static inline double log_beta_prior(fmrsv_beta_prior prior, double x) {
    return prior.a * log(1 + x) + prior.b * log(1 - x);
}

/* The slope of that, in atanh x. */
static inline double beta_prior_slope(fmrsv_beta_prior prior, double x) {
    return prior.a * (1 - x) - prior.b * (1 + x);
}

/* The density of log sigma, at log sigma. */
static inline double log_variance_prior(fmrsv_variance_prior prior, double log_sigma) {
    return -prior.n * log_sigma - 0.5 * prior.d * exp(-2 * log_sigma);
}

/* The normal density exp(linear x - precision x^2 / 2). */
typedef struct {
    double precision, linear;
} normal_form;

static inline normal_form prior_form(fmrsv_normal_prior prior) {
    return (normal_form){1 / prior.variance, prior.mean / prior.variance};
}

static inline double draw_normal(normal_form form, fmrsv_random *random) {
    return form.linear / form.precision + fmrsv_random_normal(random) / sqrt(form.precision);
}

/* Adler's over-relaxation: it leaves the density invariant, but crosses to the far side of the mean
 * by the share `reflection`, below 1. That undoes the memory which other variables carry. */
static inline double overrelax(normal_form form, double x, double reflection,
                               fmrsv_random *random) {
    const double mean = form.linear / form.precision;
    return mean - reflection * (x - mean) +
           sqrt((1 - square(reflection)) / form.precision) * fmrsv_random_normal(random);
}

/* Metropolis's rule. It refuses a ratio that is not finite, which only overflow gives. */
static inline bool accepts(double log_ratio, fmrsv_random *random) {
    return log(fmrsv_random_uniform(random)) < log_ratio && isfinite(log_ratio);
}

/* Steers a step size towards a rate of acceptance, during the burn-in. */
static inline double tuned_step(double step, double accepted, double target) {
    return step * exp(0.15 * (accepted - target));
}

typedef double log_density(double x, const void *context);

/* One update of x by slice sampling with stepping out (Neal, 2003). `width` must not depend on x.
 */
double fmrsv_slice(log_density *density, const void *context, double x, double width,
                   fmrsv_random *random);

/* The same for a density that is nearly normal: mostly an over-relaxed Metropolis step under the
 * parabola through three points around x, and now and then a slice, which needs no such fit.
 * Far from the mode that step is always refused, so while `learning` it takes a slice there. */
double fmrsv_reflect(log_density *density, const void *context, double x, double width,
                     bool learning, fmrsv_random *random);

/* One update of a coefficient within 1 of 0, with a normal likelihood and a Beta prior. */
double fmrsv_move_coefficient(normal_form data, fmrsv_beta_prior prior, double x, double reflection,
                              fmrsv_random *random);

/* A draw of sigma, given the sum of the squares of so many normals with that spread. */
double fmrsv_draw_spread(fmrsv_variance_prior prior, double count, double squares,
                         fmrsv_random *random);

/* Turns the linear term of a normal density into a draw from it, with the noise times `spread`. It
 * overwrites the precision's lower triangle, and gives NaN unless that is positive definite. */
void fmrsv_draw_normals(size_t n, double *precision, double *linear, double spread,
                        fmrsv_random *random);
