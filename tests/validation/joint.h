/* One draw of parameters, paths and data from the joint distribution of a small model. */
#pragma once

#include "panel/panel.h"
#include "sampler/engine.h"

typedef struct {
    fmrsv_model_id model;
    size_t assets, factors, days;
    bool gaps;           /* a fifth of each kind of observation is missing, always the same ones */
    size_t latent;       /* of the factors; their indices are drawn, but not shown to the sampler */
    bool whole_matrices; /* with gaps, a matrix has all the assets or none */
} joint_shape;

typedef struct {
    joint_shape shape;
    const fmrsv_model *model;
    fmrsv_random random;
    fmrsv_parameters parameters;
    double *log_variances, *factors;
    fmrsv_panel panel;
    double *indices; /* the panel's, without those of the latent factors */
} joint;

/* Proper, lopsided, and with strong leverage, so that every term of the density matters. */
extern const fmrsv_priors joint_priors;

/* Makes the first draw. */
void joint_init(joint *self, joint_shape shape, uint64_t seed);

void joint_draw_state(joint *self);
void joint_draw_data(joint *self);

/* For an engine on the joint's own arrays. */
fmrsv_engine_setup joint_setup(const joint *self, uint64_t seed);

/* Sigma_t, [assets][assets]. */
void joint_covariance(const joint *self, size_t t, double *covariance);

/* Sigma and W, as square matrices of the assets that day t's W has. Returns how many those are. */
size_t joint_blocks(const joint *self, size_t t, double *sigma, double *rcov);

/* The terms of day t's inverse Wishart that depend on h or on B. */
double joint_log_wishart(const joint *self, size_t t);

/* The factor's innovation, in its standard deviations. */
double joint_innovation(const joint *self, size_t t, size_t j);

/* The noise behind h_t, the return and the index. Each is N(0, 1), or NaN if unobserved. */
double joint_shock(const joint *self, size_t t, size_t k);
double joint_return_noise(const joint *self, size_t t, size_t i);
double joint_index_noise(const joint *self, size_t t, size_t j);

void joint_free(joint *self);
