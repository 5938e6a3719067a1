/* The paper's three models. */
#pragma once

#include <stdbool.h>

/* Saved chains and random streams record these numbers. */
typedef enum {
    FMRSV_MODEL_FMRSV = 0,
    FMRSV_MODEL_FMRSV_NL = 1,
    FMRSV_MODEL_FMSV = 2,
    FMRSV_MODEL_COUNT
} fmrsv_model_id;

typedef struct {
    fmrsv_model_id id;
    const char *name;
    bool realized; /* it observes the realized covariances */
    bool leverage; /* rho is free */
} fmrsv_model;

extern const fmrsv_model fmrsv_models[FMRSV_MODEL_COUNT];

/* NULL for any other name. */
const fmrsv_model *fmrsv_model_find(const char *name);
