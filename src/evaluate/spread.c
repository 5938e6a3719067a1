#include "evaluate/spread.h"

#include <string.h>

#include "evaluate/outcome.h"
#include "model/parameters.h"

/* Where each position on the axes of the part lies on those of the whole. */
typedef struct {
    const fmrsv_axis *asset, *asset2, *parameter;
    const size_t *assets, *parameters;
} places;

/* The parameters keep their order, so those of the universe are the whole's that remain. */
static void place_parameters(const fmrsv_scores *whole, size_t *parameters) {
    const fmrsv_results *r = &whole->results;
    for (size_t index = 0; index < r->parameters; index++) {
        const size_t series =
            fmrsv_parameter_series(r->assets, fmrsv_job_factors(whole->job, whole->panel), index);
        if (series >= r->assets || r->in_universe[series] == 1)
            *parameters++ = index;
    }
}

static size_t place_on(const places *self, const fmrsv_axis *axis, size_t position) {
    if (axis == self->asset || axis == self->asset2)
        return self->assets[position];
    return axis == self->parameter ? self->parameters[position] : position;
}

/* From this dimension on. Returns the next value of the part. */
static const double *spread_values(const places *self, const fmrsv_array *part,
                                   const fmrsv_array *whole, size_t dimension, size_t offset,
                                   const double *values) {
    if (dimension == part->rank || dimension == FMRSV_MAX_RANK) {
        whole->values[offset] = *values;
        return values + 1;
    }
    const fmrsv_axis *axis = part->axes[dimension];
    for (size_t position = 0; position < axis->length; position++)
        values = spread_values(
            self, part, whole, dimension + 1,
            offset * whole->axes[dimension]->length + place_on(self, axis, position), values);
    return values;
}

/* The returns of every asset are recorded, whether or not it could be held. */
static void record_data(const fmrsv_scores *self, const fmrsv_universe *universe) {
    const fmrsv_results *r = &self->results;
    for (size_t i = 0; i < r->assets; i++)
        r->in_universe[i] = 0;
    for (size_t i = 0; i < universe->count; i++)
        r->in_universe[universe->assets[i]] = 1;
    fmrsv_sum_returns(self->panel, fmrsv_scores_first_day(self, 0), self->job->backtest.horizon,
                      r->returns);
}

static void hold_nothing_outside(const fmrsv_results *r) {
    for (size_t row = 0; row < r->models * r->portfolios; row++)
        for (size_t i = 0; i < r->assets && r->failed[row / r->portfolios] == 0; i++)
            if (r->in_universe[i] == 0)
                r->weights[row * r->assets + i] = r->risk_contribution[row * r->assets + i] = 0;
}

fmrsv_status fmrsv_scores_spread(fmrsv_scores *whole, const fmrsv_scores *part,
                                 const fmrsv_universe *universe, fmrsv_error *error) {
    const fmrsv_results *r = &whole->results;
    size_t *parameters = FMRSV_NEW(&whole->pool, size_t, r->parameters);
    FMRSV_TRY(fmrsv_pool_check(&whole->pool, error));
    record_data(whole, universe);
    place_parameters(whole, parameters);
    const places where = {fmrsv_get_axis(&part->dataset, FMRSV_AXIS(asset)),
                          fmrsv_get_axis(&part->dataset, FMRSV_AXIS(asset2)),
                          fmrsv_get_axis(&part->dataset, FMRSV_AXIS(parameter)), universe->assets,
                          parameters};
    for (const fmrsv_array *from = part->dataset.arrays, *to = whole->dataset.arrays; from;
         from = from->next, to = to->next)
        spread_values(&where, from, to, 0, 0, from->values);
    hold_nothing_outside(r);
    memcpy(whole->losses, part->losses, r->models * r->losses * FMRSV_VERSIONS * sizeof(double));
    memcpy(whole->remarks, part->remarks, r->models * sizeof *whole->remarks);
    whole->kept = part->kept;
    return FMRSV_OK;
}

fmrsv_status fmrsv_scores_mark_gap(fmrsv_scores *self, const fmrsv_universe *universe,
                                   fmrsv_span window, const char *cause, fmrsv_error *error) {
    const fmrsv_results *r = &self->results;
    record_data(self, universe);
    *r->riskfree = self->panel->riskfree[window.first + window.days - 1];
    *r->window_days = (double)window.days;
    for (size_t m = 0; m < r->models; m++) {
        r->failed[m] = 1;
        self->remarks[m] = fmrsv_pool_printf(&self->pool, "%s", cause);
    }
    return fmrsv_pool_check(&self->pool, error);
}
