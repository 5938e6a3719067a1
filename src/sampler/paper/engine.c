/* The paper's own algorithm as an engine: its state, and the order of its steps. */
#include <stdlib.h>
#include <string.h>

#include "sampler/paper/covariance.h"

static size_t parameter_count(const fmrsv_paper *self) {
    return fmrsv_parameter_count(self->assets, self->factors);
}

static fmrsv_status allocate(fmrsv_paper *self, fmrsv_error *error) {
    const size_t days = self->days, p = self->assets, q = self->factors;
    fmrsv_pool *pool = &self->pool;
    double *values = FMRSV_NEW(pool, double, parameter_count(self));
    self->log_variances = FMRSV_NEW(pool, double, (days * self->series));
    self->factor_paths = FMRSV_NEW(pool, double, (days * q));
    self->realized = FMRSV_NEW(pool, size_t, days);
    self->realized_days = FMRSV_NEW(pool, size_t, p + 1);
    self->inverse_rcov =
        FMRSV_NEW(pool, double, self->setup.model->realized ? days *fmrsv_packed_size(p) : 0);
    self->information = FMRSV_NEW(pool, double, (days * q * q));
    self->day_blocks = FMRSV_NEW(pool, double, (days * q * q));
    self->square = FMRSV_NEW(pool, double, (q * q));
    self->vector = FMRSV_NEW(pool, double, q);
    self->link = FMRSV_NEW(pool, double, q);
    self->column = FMRSV_NEW(pool, double, p);
    self->row.precision = FMRSV_NEW(pool, double, (q * q));
    self->row.curvature = FMRSV_NEW(pool, double, (q * q));
    self->row.linear = FMRSV_NEW(pool, double, q);
    self->row.mode = FMRSV_NEW(pool, double, q);
    self->row.step = FMRSV_NEW(pool, double, q);
    self->path.days = days;
    self->path.h = FMRSV_NEW(pool, double, days);
    self->path.day = FMRSV_NEW(pool, fmrsv_paper_day, days);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    self->parameters = fmrsv_parameters_view(p, q, values);
    return FMRSV_OK;
}

static fmrsv_status create(void **engine, const fmrsv_engine_setup *setup, fmrsv_error *error) {
    fmrsv_paper *self = *engine = malloc(sizeof *self);
    if (!self)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    const fmrsv_window *window = &setup->window;
    const double entries = (double)(window->days * fmrsv_packed_size(window->assets));
    const double step = setup->mcmc.delta_step;
    *self = (fmrsv_paper){.setup = *setup,
                          .days = window->days,
                          .assets = window->assets,
                          .factors = window->factors,
                          .series = window->assets + window->factors,
                          .delta_step = step > 0 ? step : fmin(1, 5 / sqrt(entries))};
    FMRSV_TRY(allocate(self, error));
    const size_t singular = fmrsv_paper_invert_rcov(self);
    if (singular < self->days)
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                          "the realized covariance of %s is not positive definite",
                          fmrsv_date_iso(window->dates[singular]).text);
    return FMRSV_OK;
}

static void destroy(void *engine) {
    fmrsv_paper *self = engine;
    if (self)
        fmrsv_pool_free(&self->pool);
    free(self);
}

static void start(void *engine) {
    fmrsv_paper_start(engine);
}

static bool sweep(void *engine, bool learning) {
    fmrsv_paper *self = engine;
    self->warming = learning && self->warm_sweeps > 0;
    self->warm_sweeps -= self->warming;
    fmrsv_paper_draw_volatilities(self);
    fmrsv_paper_draw_factors(self);
    fmrsv_paper_draw_alpha(self);
    fmrsv_paper_draw_loadings(self);
    fmrsv_paper_draw_dynamics(self);
    fmrsv_paper_draw_sigma_nu(self);
    if (self->setup.model->realized)
        fmrsv_paper_draw_delta(self, learning);
    for (size_t i = 0; i < parameter_count(self); i++)
        self->broken |= !isfinite(self->parameters.values[i]);
    return !self->broken;
}

static void adapt(void *engine) {
    ((fmrsv_paper *)engine)->tunings = 0;
}

static const fmrsv_parameters *parameters(const void *engine) {
    return &((const fmrsv_paper *)engine)->parameters;
}

static void get_paths(const void *engine, size_t first, size_t days, double *log_variances,
                      double *factors) {
    const fmrsv_paper *self = engine;
    memcpy(log_variances, self->log_variances + first * self->series,
           days * self->series * sizeof(double));
    memcpy(factors, self->factor_paths + first * self->factors,
           days * self->factors * sizeof(double));
}

static void archive_state(void *engine, fmrsv_archive *archive) {
    fmrsv_paper *self = engine;
    FMRSV_ARCHIVE(archive, self->setup.random);
    FMRSV_ARCHIVE_ARRAY(archive, self->parameters.values, parameter_count(self));
    FMRSV_ARCHIVE_ARRAY(archive, self->log_variances, self->days * self->series);
    FMRSV_ARCHIVE_ARRAY(archive, self->factor_paths, self->days * self->factors);
    FMRSV_ARCHIVE(archive, self->warm_sweeps);
    FMRSV_ARCHIVE(archive, self->delta_step);
    FMRSV_ARCHIVE(archive, self->tunings);
}

static void reset(void *engine, const double *values, const double *log_variances,
                  const double *factors) {
    fmrsv_paper *self = engine;
    memmove(self->parameters.values, values, parameter_count(self) * sizeof(double));
    memcpy(self->log_variances, log_variances, self->days * self->series * sizeof(double));
    memcpy(self->factor_paths, factors, self->days * self->factors * sizeof(double));
    self->broken = fmrsv_paper_invert_rcov(self) < self->days;
}

const fmrsv_engine fmrsv_paper_engine = {.create = create,
                                         .free = destroy,
                                         .start = start,
                                         .sweep = sweep,
                                         .adapt = adapt,
                                         .parameters = parameters,
                                         .get_paths = get_paths,
                                         .archive = archive_state,
                                         .reset = reset};
