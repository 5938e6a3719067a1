/* Draws from the model, given its parameters: latent paths, and data. */
#pragma once

#include "base/numeric/random.h"
#include "model/parameters.h"
#include "panel/panel.h"

/* Fills h, [days][p + q], and f, [days][q]. */
void fmrsv_simulate_paths(const fmrsv_parameters *parameters, size_t days, fmrsv_random *random,
                          double *log_variances, double *factors);

/* Fills the panel's returns and indices, and its matrices if it has room for them. */
fmrsv_status fmrsv_simulate_data(const fmrsv_parameters *parameters, const double *log_variances,
                                 const double *factors, fmrsv_random *random, fmrsv_panel *panel,
                                 fmrsv_error *error);
