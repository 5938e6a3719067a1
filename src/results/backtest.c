#include "results/backtest.h"

#include <string.h>

#include "base/numeric/dense.h"
#include "base/text/decimal.h"
#include "model/parameters.h"

/* Which files have an array. */
typedef enum { ALWAYS, WITH_RCOV, WITH_CHAINS, WHEN_HELD } presence;

static bool is_present(presence when, const fmrsv_results_shape *shape) {
    switch (when) {
    case WITH_RCOV:
        return shape->panel->rcov != NULL;
    case WITH_CHAINS:
        return shape->sampled;
    case WHEN_HELD: /* it is added once all the days are in */
        return false;
    case ALWAYS:
        break;
    }
    return true;
}

static bool has_axis(const fmrsv_array_handle *array, fmrsv_axis_handle axis) {
    for (size_t k = 0; k < FMRSV_MAX_RANK && array->axes[k]; k++)
        if (strcmp(array->axes[k], axis.name) == 0)
            return true;
    return false;
}

/* A spool costs a second copy, so a small study does without. */
static bool is_large(const fmrsv_results *self) {
    enum { MOST_NUMBERS = 1 << 16 }; /* of one array */
    return self->days * self->models *
               fmrsv_max_size(self->assets * self->assets, self->parameters) >
           MOST_NUMBERS;
}

static void add_arrays(fmrsv_results *self, const fmrsv_results_shape *shape,
                       fmrsv_dataset *dataset) {
#define ROW(name, when, ...) {&self->name, &FMRSV_ARRAY(name), when},
    const struct {
        double **field;
        const fmrsv_array_handle *array;
        presence when;
    } rows[] = {FMRSV_BACKTEST_ARRAYS(ROW)};
#undef ROW
    for (size_t i = 0; i < FMRSV_COUNT(rows); i++) {
        const bool square = has_axis(rows[i].array, FMRSV_AXIS(asset2));
        if (!is_present(rows[i].when, shape) || (square && !shape->matrices))
            continue;
        if (shape->spool && is_large(self) &&
            (square || has_axis(rows[i].array, FMRSV_AXIS(parameter))))
            fmrsv_add_spooled(dataset, *rows[i].array, FMRSV_AXIS(date), shape->spool);
        else
            *rows[i].field = fmrsv_add_array(dataset, *rows[i].array);
    }
}

static fmrsv_status add_made_axes(const fmrsv_results *self, const fmrsv_results_shape *shape,
                                  fmrsv_dataset *dataset, fmrsv_pool *pool, fmrsv_error *error) {
    static const char *const named_losses[] = {"qlike", "frobenius", "log-score"};
    const fmrsv_job *job = shape->job;
    const fmrsv_panel *panel = shape->panel;
    const char **models = FMRSV_NEW(pool, const char *, self->models);
    const char **levels = FMRSV_NEW(pool, const char *, self->levels);
    const char **losses = FMRSV_NEW(pool, const char *, self->losses);
    const char **parameters = FMRSV_NEW(pool, const char *, self->parameters);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t m = 0; m < self->models; m++)
        models[m] = fmrsv_models_at(&job->model, m)->name;
    for (size_t l = 0; l < self->levels; l++)
        levels[l] =
            fmrsv_pool_printf(pool, "%s", fmrsv_decimal(job->evaluation.risk_levels.items[l]).text);
    for (size_t l = 0; l < self->losses; l++)
        losses[l] = l < FMRSV_LOSS_PORTFOLIOS ? named_losses[l]
                                              : shape->portfolios.items[l - FMRSV_LOSS_PORTFOLIOS];
    for (size_t i = 0; i < self->parameters; i++)
        parameters[i] = fmrsv_pool_printf(
            pool, "%s",
            fmrsv_parameter_label(panel->assets, fmrsv_job_factors(job, panel), i).text);
    FMRSV_TRY(fmrsv_pool_check(pool, error));

    fmrsv_add_labels(dataset, FMRSV_AXIS(model), self->models, models);
    fmrsv_add_labels(dataset, FMRSV_AXIS(model2), self->models, models);
    fmrsv_add_dates(dataset, FMRSV_AXIS(date), self->days, shape->dates);
    fmrsv_add_labels(dataset, FMRSV_AXIS(level), self->levels, levels);
    fmrsv_add_labels(dataset, FMRSV_AXIS(loss), self->losses, losses);
    if (self->parameters)
        fmrsv_add_labels(dataset, FMRSV_AXIS(parameter), self->parameters, parameters);
    return FMRSV_OK;
}

fmrsv_status fmrsv_results_init(fmrsv_results *self, const fmrsv_results_shape *shape,
                                fmrsv_dataset *dataset, fmrsv_error *error) {
    const fmrsv_job *job = shape->job;
    const fmrsv_panel *panel = shape->panel;
    *self = (fmrsv_results){
        .models = fmrsv_models_count(&job->model),
        .portfolios = shape->portfolios.count,
        .days = shape->days,
        .assets = panel->assets,
        .levels = job->evaluation.risk_levels.count,
        .losses = FMRSV_LOSS_PORTFOLIOS + shape->portfolios.count,
        .parameters = shape->sampled
                          ? fmrsv_parameter_count(panel->assets, fmrsv_job_factors(job, panel))
                          : 0,
    };
    fmrsv_pool pool = {0};
    const fmrsv_status status = add_made_axes(self, shape, dataset, &pool, error);
    fmrsv_pool_free(&pool);
    FMRSV_TRY(status);
    fmrsv_add_labels(dataset, FMRSV_AXIS(portfolio), self->portfolios, shape->portfolios.items);
    fmrsv_add_labels(dataset, FMRSV_AXIS(asset), panel->assets, panel->asset_names);
    if (shape->matrices)
        fmrsv_add_labels(dataset, FMRSV_AXIS(asset2), panel->assets, panel->asset_names);

    add_arrays(self, shape, dataset);

    fmrsv_set_text(dataset, FMRSV_TEXT(realized_proxy),
                   panel->rcov ? "realized covariances" : "squared returns");
    fmrsv_set_number(dataset, FMRSV_NUMBER(confidence), job->evaluation.confidence);
    fmrsv_set_number(dataset, FMRSV_NUMBER(horizon), (double)job->backtest.horizon);
    fmrsv_set_number(dataset, FMRSV_NUMBER(periods_per_year),
                     fmrsv_data_periods_per_year(&job->data, panel));
    fmrsv_set_number(dataset, FMRSV_NUMBER(every), (double)job->backtest.every);
    fmrsv_set_number(dataset, FMRSV_NUMBER(cost_basis_points), job->portfolio.cost);
    return fmrsv_dataset_check(dataset, error);
}
