/* The parameters of a model, as named parts of one vector that is the same for all three. */
#pragma once

#include <stddef.h>

#include "model/model.h"

/* A view that owns nothing. The p + q volatility series are the assets, then the factors. */
typedef struct {
    size_t assets, factors; /* p, q */
    double *values;         /* the whole vector: the parts below, in their order */
    double *mu;             /* [p + q] level of each log variance */
    double *phi;            /* [p + q] its persistence */
    double *sigma_eta;      /* [p + q] standard deviation of its shocks */
    double *loadings;       /* B: [p][q] */
    double *alpha;          /* A below its diagonal, row by row */
    double *gamma;          /* [q] mean of each factor */
    double *psi;            /* [q] its persistence */
    double *rho;            /* [q] leverage; 0 in a model without it */
    double *sigma_nu;       /* [q] standard deviation of each index's noise */
    double *delta;          /* [1] precision of the realized covariances; 0 in a model without */
} fmrsv_parameters;

typedef struct {
    char text[48];
} fmrsv_parameter_name;

size_t fmrsv_parameter_count(size_t assets, size_t factors);
fmrsv_parameters fmrsv_parameters_view(size_t assets, size_t factors, double *values);

/* Such as "beta[2,1]", counted from 1. */
fmrsv_parameter_name fmrsv_parameter_label(size_t assets, size_t factors, size_t index);

/* The asset or factor, numbered as the series are, that a parameter belongs to; p + q for none. */
size_t fmrsv_parameter_series(size_t assets, size_t factors, size_t index);

/* The last `latent` of the factors have no index, and so no row of A and no sigma_nu. */
bool fmrsv_model_has_parameter(const fmrsv_model *model, size_t assets, size_t factors,
                               size_t latent, size_t index);

/* The position in `alpha` of A's entry below the diagonal. */
static inline size_t fmrsv_alpha_index(size_t row, size_t column) {
    return row * (row - 1) / 2 + column;
}

/* Any entry of A. */
static inline double fmrsv_index_loading(const fmrsv_parameters *self, size_t row, size_t column) {
    return column < row ? self->alpha[fmrsv_alpha_index(row, column)] : (double)(column == row);
}
