/* The [model] section. */
#pragma once

#include "forecast/forecaster.h"
#include "job/key.h"

typedef struct {
    size_t count;
    const fmrsv_forecaster **items;
} fmrsv_forecaster_list;

/* Forecasts of other programs, each named after its file. */
typedef struct {
    fmrsv_names paths;
    fmrsv_forecaster *forecasters; /* [paths.count] */
} fmrsv_external_files;

typedef struct {
    fmrsv_forecaster_list built_in;
    fmrsv_external_files external;
    fmrsv_names external_means; /* the files of the first so many of them */
    size_t latent_factors;
    double ewma_decay;
} fmrsv_model_settings;

extern const fmrsv_section fmrsv_model_section;

/* The job's forecasters are those that are built in, then the external ones. */
size_t fmrsv_models_count(const fmrsv_model_settings *self);
const fmrsv_forecaster *fmrsv_models_at(const fmrsv_model_settings *self, size_t index);

/* Whether any of them needs the posterior of this model. */
bool fmrsv_models_sample(const fmrsv_model_settings *self, const fmrsv_model *model);
