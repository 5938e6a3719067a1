#include "model/from_priors.h"

#include <math.h>

#include <gsl/gsl_randist.h>

static void draw_normals(fmrsv_normal_prior prior, size_t count, fmrsv_random *random,
                         double *values) {
    for (size_t i = 0; i < count; i++)
        values[i] = prior.mean + sqrt(prior.variance) * fmrsv_random_normal(random);
}

static void draw_correlations(fmrsv_beta_prior prior, size_t count, const gsl_rng *generator,
                              double *values) {
    for (size_t i = 0; i < count; i++)
        values[i] = 2 * gsl_ran_beta(generator, prior.a, prior.b) - 1;
}

static void draw_deviations(fmrsv_variance_prior prior, size_t count, const gsl_rng *generator,
                            double *values) {
    for (size_t i = 0; i < count; i++)
        values[i] = sqrt(prior.d / gsl_ran_chisq(generator, prior.n));
}

void draw_from_priors(const fmrsv_model *model, const fmrsv_priors *priors, fmrsv_random *random,
                      fmrsv_parameters *parameters) {
    const size_t p = parameters->assets, q = parameters->factors;
    const gsl_rng generator = fmrsv_random_gsl(random);
    for (size_t i = 0; i < fmrsv_parameter_count(p, q); i++)
        parameters->values[i] = 0;
    draw_normals(priors->mu, p + q, random, parameters->mu);
    draw_correlations(priors->phi, p + q, &generator, parameters->phi);
    draw_deviations(priors->sigma_eta, p + q, &generator, parameters->sigma_eta);
    draw_normals(priors->beta, p * q, random, parameters->loadings);
    draw_normals(priors->alpha, q * (q - 1) / 2, random, parameters->alpha);
    draw_normals(priors->gamma, q, random, parameters->gamma);
    draw_correlations(priors->psi, q, &generator, parameters->psi);
    draw_deviations(priors->sigma_nu, q, &generator, parameters->sigma_nu);
    if (model->leverage)
        draw_correlations(priors->rho, q, &generator, parameters->rho);
    if (model->realized)
        *parameters->delta = gsl_ran_gamma(&generator, priors->delta.shape, 1 / priors->delta.rate);
}
