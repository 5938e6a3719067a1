/* Whatever turns a window into a forecast, and the table of those that are built in. */
#pragma once

#include "forecast/forecast.h"
#include "panel/universe.h"

/* All that is known on the day before the one that is forecast: nothing dated after the window. */
typedef struct {
    fmrsv_window window;
    fmrsv_date date; /* the first day that is forecast */
    size_t horizon;  /* how many are */
    double ewma_decay;
    fmrsv_posterior
        posteriors[FMRSV_MODEL_COUNT]; /* zeroed where a chain failed or is not needed */
    const struct fmrsv_externals *externals;
    const fmrsv_universe *universe; /* where the window's assets are among those of the externals */
    struct fmrsv_made_forecast *made; /* the forecasts so far, to be used again */
    fmrsv_pool pool;
} fmrsv_information;

/* Fills in a forecast of the horizon's mean day, which is then multiplied by the horizon. It starts
 * as a normal with the moments of the forecaster's posterior, or without one with the window's mean
 * and a covariance of zeros. `scratch` is freed afterwards.
 * FMRSV_ERR_NUMERIC means that there is no forecast for this day, and says why. */
typedef fmrsv_status fmrsv_forecast_method(fmrsv_information *known, fmrsv_forecast *forecast,
                                           fmrsv_pool *scratch, fmrsv_error *error);

/* Whether a forecaster reads the window's realized covariances itself. */
typedef enum { FMRSV_RCOV_UNUSED, FMRSV_RCOV_IF_ANY, FMRSV_RCOV_NEEDED } fmrsv_rcov_use;

typedef struct {
    const char *name;
    const char *description; /* a sentence for the report's key, or NULL */
    fmrsv_forecast_method *forecast;
    const fmrsv_model *model; /* whose posterior it needs, or NULL */
    fmrsv_rcov_use rcov;
    size_t min_days;   /* a job with shorter windows is refused */
    bool fits_horizon; /* each further day of the horizon needs one more in the window */
    bool sums_horizon; /* its moments are those of the sum already, as a posterior's are */
} fmrsv_forecaster;

#define FORECASTER(name, file) extern const fmrsv_forecaster fmrsv_forecaster_##name;
#include "forecast/table.def"
#undef FORECASTER

extern const fmrsv_forecaster *const fmrsv_forecasters[];
extern const size_t fmrsv_forecaster_count;

/* NULL unless the name is in the table. */
const fmrsv_forecaster *fmrsv_forecaster_find(const char *name);

/* Each forecast is made once, so one forecaster can build on another's at no cost. It lasts as long
 * as the information. */
fmrsv_status fmrsv_forecast_by(const fmrsv_forecaster *forecaster, fmrsv_information *known,
                               const fmrsv_forecast **forecast, fmrsv_error *error);

/* Leaves it zeroed. */
void fmrsv_information_free(fmrsv_information *self);
