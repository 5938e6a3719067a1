#include "forecast/forecaster.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "forecast/history.h"
#include "forecast/plausible.h"
#include "stats/jackknife.h"

const fmrsv_forecaster *const fmrsv_forecasters[] = {
#define FORECASTER(name, file) &fmrsv_forecaster_##name,
#include "forecast/table.def"
#undef FORECASTER
};

const size_t fmrsv_forecaster_count = FMRSV_COUNT(fmrsv_forecasters);

const fmrsv_forecaster *fmrsv_forecaster_find(const char *name) {
    for (size_t i = 0; i < fmrsv_forecaster_count; i++)
        if (strcmp(fmrsv_forecasters[i]->name, name) == 0)
            return fmrsv_forecasters[i];
    return NULL;
}

typedef struct fmrsv_made_forecast {
    const fmrsv_forecaster *forecaster;
    fmrsv_forecast forecast;
    fmrsv_error failure;
    struct fmrsv_made_forecast *next;
} made_forecast;

static fmrsv_status take_moments(fmrsv_forecast *self, const fmrsv_posterior *posterior,
                                 fmrsv_error *error) {
    if (!posterior->mean)
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "its chain failed");
    const size_t p = self->assets, packed = fmrsv_packed_size(p);
    self->posterior = posterior;
    memcpy(self->means, posterior->mean, p * sizeof(double));
    memcpy(self->covs, posterior->cov, packed * sizeof(double));
    fmrsv_leave_batches_out(FMRSV_BATCHES, p, posterior->mean, posterior->batch_means,
                            self->means + p);
    fmrsv_leave_batches_out(FMRSV_BATCHES, packed, posterior->cov, posterior->batch_covs,
                            self->covs + packed);
    return FMRSV_OK;
}

static fmrsv_status start_forecast(fmrsv_forecast *self, const fmrsv_forecaster *forecaster,
                                   fmrsv_information *known, fmrsv_error *error) {
    const size_t p = known->window.assets, versions = forecaster->model ? FMRSV_VERSIONS : 1;
    *self =
        (fmrsv_forecast){.name = forecaster->name,
                         .assets = p,
                         .versions = versions,
                         .means = FMRSV_NEW(&known->pool, double, (versions * p)),
                         .covs = FMRSV_NEW(&known->pool, double, (versions * fmrsv_packed_size(p))),
                         .distribution = &fmrsv_normal_distribution,
                         .degrees_of_freedom = NAN};
    FMRSV_TRY(fmrsv_pool_check(&known->pool, error));
    if (forecaster->model)
        return take_moments(self, &known->posteriors[forecaster->model->id], error);
    fmrsv_window_mean(&known->window, self->means);
    return FMRSV_OK;
}

static void sum_days(const fmrsv_forecast *self, size_t horizon) {
    for (size_t k = 0; k < self->versions * self->assets; k++)
        self->means[k] *= (double)horizon;
    for (size_t k = 0; k < self->versions * fmrsv_packed_size(self->assets); k++)
        self->covs[k] *= (double)horizon;
}

static void make(made_forecast *self, fmrsv_information *known) {
    fmrsv_pool scratch = {0};
    fmrsv_status status = start_forecast(&self->forecast, self->forecaster, known, &self->failure);
    if (status == FMRSV_OK)
        status = self->forecaster->forecast(known, &self->forecast, &scratch, &self->failure);
    if (status == FMRSV_OK && !self->forecaster->sums_horizon && !self->forecaster->model)
        sum_days(&self->forecast, known->horizon);
    if (status == FMRSV_OK)
        status = fmrsv_check_plausible(&known->window, self->forecast.covs, known->horizon,
                                       &self->failure);
    self->failure.status = status;
    fmrsv_pool_free(&scratch);
}

fmrsv_status fmrsv_forecast_by(const fmrsv_forecaster *forecaster, fmrsv_information *known,
                               const fmrsv_forecast **forecast, fmrsv_error *error) {
    made_forecast *made = known->made;
    while (made && made->forecaster != forecaster)
        made = made->next;
    if (!made) {
        made = FMRSV_NEW(&known->pool, made_forecast, 1);
        FMRSV_TRY(fmrsv_pool_check(&known->pool, error));
        *made = (made_forecast){.forecaster = forecaster, .next = known->made};
        known->made = made;
        make(made, known);
    }
    *forecast = &made->forecast;
    if (made->failure.status != FMRSV_OK)
        return fmrsv_fail(error, made->failure.status, "%s", made->failure.message);
    return FMRSV_OK;
}

void fmrsv_information_free(fmrsv_information *self) {
    for (size_t id = 0; id < FMRSV_MODEL_COUNT; id++)
        fmrsv_posterior_free(&self->posteriors[id]);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_information){0};
}
