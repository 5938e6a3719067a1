#include "job/sections/prior.h"

#include <string.h>

/* Two numbers, of which the second is positive, and the first too unless it is a location. */
static fmrsv_status parse_pair(const fmrsv_key_value *value, const char *meaning, bool location,
                               double *first, double *second, fmrsv_error *error) {
    fmrsv_numbers numbers = {0};
    const fmrsv_status status = fmrsv_parse_numbers(value, &numbers, error);
    if (status == FMRSV_ERR_MEMORY)
        return status;
    if (numbers.count != 2 || numbers.items[1] <= 0 || (!location && numbers.items[0] <= 0))
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected %s, not '%s'", meaning, value->text);
    *first = numbers.items[0];
    *second = numbers.items[1];
    return FMRSV_OK;
}

static fmrsv_status parse_normal(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_normal_prior *prior = field;
    return parse_pair(value, "a mean and a positive variance, such as '0, 4'", true, &prior->mean,
                      &prior->variance, error);
}

static fmrsv_status parse_beta(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_beta_prior *prior = field;
    return parse_pair(value, "the two positive shapes of a Beta, such as '20, 1.5'", false,
                      &prior->a, &prior->b, error);
}

static fmrsv_status parse_variance(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_variance_prior *prior = field;
    return parse_pair(value, "the positive n and d of IG(n/2, d/2), such as '0.1, 0.1'", false,
                      &prior->n, &prior->d, error);
}

static fmrsv_status parse_gamma(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_gamma_prior *prior = field;
    *prior = (fmrsv_gamma_prior){.shape = 1, .rate = 0};
    if (strcmp(value->text, "flat") == 0)
        return FMRSV_OK;
    return parse_pair(value, "flat, or the positive shape and rate of a Gamma, such as '2, 0.1'",
                      false, &prior->shape, &prior->rate, error);
}

/* The defaults are those of the paper's section 4.1. */
static const fmrsv_key keys[] = {
    {"mu", "0, 4", parse_normal, offsetof(fmrsv_priors, mu)},
    {"beta", "0, 1", parse_normal, offsetof(fmrsv_priors, beta)},
    {"gamma", "0, 1", parse_normal, offsetof(fmrsv_priors, gamma)},
    {"alpha", "0, 1", parse_normal, offsetof(fmrsv_priors, alpha)},
    {"phi", "20, 1.5", parse_beta, offsetof(fmrsv_priors, phi)},
    {"psi", "1, 1", parse_beta, offsetof(fmrsv_priors, psi)},
    {"rho", "1, 1", parse_beta, offsetof(fmrsv_priors, rho)},
    {"sigma_eta", "0.1, 0.1", parse_variance, offsetof(fmrsv_priors, sigma_eta)},
    {"sigma_nu", "0.1, 0.1", parse_variance, offsetof(fmrsv_priors, sigma_nu)},
    {"delta", "flat", parse_gamma, offsetof(fmrsv_priors, delta)},
};

const fmrsv_section fmrsv_prior_section = {"prior", keys, FMRSV_COUNT(keys)};
