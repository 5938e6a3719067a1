/* One model's forecast, out of a result. */
#include <string.h>

#include "api/handles.h"
#include "base/text/phrase.h"
#include "results/handle.h"

/* The forecasts in a result, by model. */
typedef struct {
    const char *kind;
    size_t count;
    const char *const *models;
    const fmrsv_array *means, *covs;
    const fmrsv_array *failed; /* NULL for a fit */
} forecasts;

/* A result that was read or listed may hold anything. */
static bool is_whole(const forecasts *self) {
    if (!self->count || !self->means || !self->covs ||
        (self->failed && self->failed->size != self->count))
        return false;
    const size_t assets = self->means->size / self->count;
    return self->models && self->covs->size == self->count * assets * assets;
}

/* `name` may be NULL if there is only one. */
static fmrsv_status find_model(const forecasts *self, const char *name, size_t *model,
                               fmrsv_error *error) {
    *model = 0;
    while (name && *model < self->count && strcmp(self->models[*model], name) != 0)
        ++*model;
    const fmrsv_phrase names = fmrsv_phrase_names(self->models, self->count);
    if (!name && self->count > 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "this has the forecasts of %s; choose with fmrsv_result_forecast_of",
                          names.text);
    if (*model == self->count)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "no model '%s': the %s has %s", name, self->kind,
                          names.text);
    if (self->failed && self->failed->values[*model] == 1)
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                          "%s has no forecast; fmrsv_result_warning says why",
                          self->models[*model]);
    return FMRSV_OK;
}

static fmrsv_status copy_moments(const fmrsv_dataset *data, const char *name, size_t assets,
                                 double *mean, double *cov, fmrsv_error *error) {
    const char *kind = fmrsv_get_text(data, FMRSV_TEXT(kind));
    if (strcmp(kind, "backtest") == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "this is a backtest; its forecasts are the variables forecast_mean and "
                          "forecast_cov");
    const char *fitted = fmrsv_get_text(data, FMRSV_TEXT(model));
    const fmrsv_axis *models = fmrsv_get_axis(data, FMRSV_AXIS(model));
    const forecasts self =
        models ? (forecasts){kind,
                             models->length,
                             models->labels,
                             fmrsv_get_array(data, FMRSV_ARRAY(forecast_mean)),
                             fmrsv_get_array(data, FMRSV_ARRAY(forecast_cov)),
                             fmrsv_get_array(data, FMRSV_ARRAY(failed))}
               : (forecasts){kind,
                             1,
                             &fitted,
                             fmrsv_get_array(data, FMRSV_ARRAY(forecast_forecast_mean)),
                             fmrsv_get_array(data, FMRSV_ARRAY(forecast_forecast_cov)),
                             NULL};
    if (!is_whole(&self))
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "this result holds no forecast");
    size_t model = 0;
    FMRSV_TRY(find_model(&self, name, &model, error));
    if (self.means->size / self.count != assets)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "the %s has %zu assets, not %zu", kind,
                          self.means->size / self.count, assets);
    memcpy(mean, self.means->values + model * assets, assets * sizeof *mean);
    memcpy(cov, self.covs->values + model * assets * assets, assets * assets * sizeof *cov);
    return FMRSV_OK;
}

fmrsv_status fmrsv_result_forecast(const fmrsv_result *result, size_t assets, double *mean,
                                   double *cov, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    FMRSV_REQUIRE(mean);
    FMRSV_REQUIRE(cov);
    return copy_moments(&result->dataset, NULL, assets, mean, cov, error);
}

fmrsv_status fmrsv_result_forecast_of(const fmrsv_result *result, const char *model, size_t assets,
                                      double *mean, double *cov, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    FMRSV_REQUIRE(model);
    FMRSV_REQUIRE(mean);
    FMRSV_REQUIRE(cov);
    return copy_moments(&result->dataset, model, assets, mean, cov, error);
}
