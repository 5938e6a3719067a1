#include "sampler/fast/scalar.h"

#include <gsl/gsl_randist.h>

#include "base/numeric/dense.h"

/* The second limit only ends the search when the density is not a number. */
enum { MOST_STEPS = 32, MOST_SHRINKS = 200 };

double fmrsv_slice(log_density *density, const void *context, double x, double width,
                   fmrsv_random *random) {
    const double level = density(x, context) + log(fmrsv_random_uniform(random));
    double left = x - width * fmrsv_random_uniform(random), right = left + width;
    const int steps_left = (int)(MOST_STEPS * fmrsv_random_uniform(random));
    for (int step = 0; step < steps_left && density(left, context) > level; step++)
        left -= width;
    for (int step = steps_left + 1; step < MOST_STEPS && density(right, context) > level; step++)
        right += width;
    for (int shrink = 0; shrink < MOST_SHRINKS; shrink++) {
        const double trial = left + (right - left) * fmrsv_random_uniform(random);
        if (density(trial, context) > level)
            return trial;
        *(trial < x ? &left : &right) = trial;
    }
    return x;
}

static const double REFLECTION = 0.85, SLICE_SHARE = 0.15, FAR_OUT = 4;

/* The log density at x, and the normal that matches it there, in steps from x. */
typedef struct {
    double value;
    normal_form form;
} parabola;

static parabola fit_parabola(log_density *density, const void *context, double x, double width) {
    const double step = width / 8, value = density(x, context);
    const double left = density(x - step, context), right = density(x + step, context);
    const double precision = fmax((2 * value - left - right) / square(step), 1 / square(8 * width));
    return (parabola){value, {precision, (right - left) / (2 * step)}};
}

static double log_reflection(normal_form form, double jump) {
    const double error = jump - (1 + REFLECTION) * form.linear / form.precision;
    return 0.5 * (log(form.precision) - form.precision * square(error) / (1 - square(REFLECTION)));
}

double fmrsv_reflect(log_density *density, const void *context, double x, double width,
                     bool learning, fmrsv_random *random) {
    if (fmrsv_random_uniform(random) < SLICE_SHARE)
        return fmrsv_slice(density, context, x, width, random);
    const parabola here = fit_parabola(density, context, x, width);
    if (learning && square(here.form.linear) > square(FAR_OUT) * here.form.precision)
        return fmrsv_slice(density, context, x, width, random);
    const double jump = overrelax(here.form, 0, REFLECTION, random);
    if (!(fabs(jump) < MOST_STEPS * width))
        return x;
    const parabola there = fit_parabola(density, context, x + jump, width);
    const double log_ratio = there.value - here.value + log_reflection(there.form, -jump) -
                             log_reflection(here.form, jump);
    return accepts(log_ratio, random) ? x + jump : x;
}

/* A normal stands in for the prior in the proposal, and Metropolis's rule corrects for it. */
double fmrsv_move_coefficient(normal_form data, fmrsv_beta_prior prior, double x, double reflection,
                              fmrsv_random *random) {
    const double a = prior.a, b = prior.b;
    const fmrsv_normal_prior stand_in = {(a - b) / (a + b),
                                         8 * a * b / (square(a + b) * (a + b + 1))};
    const fmrsv_beta_prior own = {a - 1, b - 1}; /* of x itself */
    normal_form form = prior_form(stand_in);
    form.precision += data.precision;
    form.linear += data.linear;
    const double trial = overrelax(form, x, reflection, random);
    const double log_ratio = log_beta_prior(own, trial) - log_normal_prior(stand_in, trial) -
                             log_beta_prior(own, x) + log_normal_prior(stand_in, x);
    return accepts(log_ratio, random) ? trial : x;
}

double fmrsv_draw_spread(fmrsv_variance_prior prior, double count, double squares,
                         fmrsv_random *random) {
    const gsl_rng rng = fmrsv_random_gsl(random);
    return sqrt((prior.d + squares) / (2 * gsl_ran_gamma(&rng, (prior.n + count) / 2, 1)));
}

void fmrsv_draw_normals(size_t n, double *precision, double *linear, double spread,
                        fmrsv_random *random) {
    const bool definite = fmrsv_cholesky(n, precision);
    fmrsv_solve_lower(n, precision, linear);
    for (size_t i = 0; i < n; i++)
        linear[i] += definite ? spread * fmrsv_random_normal(random) : NAN;
    fmrsv_solve_upper(n, precision, linear);
}
