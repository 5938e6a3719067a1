/* The fast sampler as an engine: the way in and out of its lanes. */
#include <stdlib.h>

#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"

static fmrsv_status create(void **state, const fmrsv_engine_setup *setup, fmrsv_error *error) {
    sampler *self = *state = malloc(sizeof *self);
    if (!self)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    FMRSV_TRY(sampler_allocate(self, setup, error));
    read_window(self);
    return FMRSV_OK;
}

static void destroy(void *state) {
    sampler *self = state;
    if (self)
        fmrsv_pool_free(&self->pool);
    free(self);
}

static void start(void *state) {
    choose_start(state);
    CHECK_AFTER(state, STEP_START, WHOLE);
}

static bool sweep(void *state, bool learning) {
    return run_sweep(state, learning);
}

static void adapt(void *state) {
    adapt_proposals(state);
}

static const fmrsv_parameters *parameters(const void *state) {
    return &((const sampler *)state)->parameters;
}

static void get_paths(const void *state, size_t first, size_t days, double *log_variances,
                      double *factors) {
    const sampler *self = state;
    for (size_t day = first; day < first + days; day++) {
        const size_t cell = grid_cell(&self->grid, day);
        for (ptrdiff_t k = 0; k < self->p + self->q; k++)
            *log_variances++ = cell_value(self->series[k].now.h, cell);
        for (ptrdiff_t j = 0; j < self->q; j++)
            *factors++ = cell_value(self->factors[j].values, cell);
    }
}

static void scores(void *state, double *values) {
    measure_scores(state, values);
}

static void archive(void *state, fmrsv_archive *bytes) {
    sampler_archive(state, bytes);
    if (fmrsv_archive_is_loading(bytes) && !bytes->failed)
        CHECK_AFTER(state, STEP_LOAD, WHOLE);
}

static void scatter(const sampler *self, const double *column, ptrdiff_t stride, lanes *days) {
    for (size_t day = 0; day < self->grid.days; day++, column += stride)
        cells(days)[grid_cell(&self->grid, day)] = *column;
    refresh_ghosts(&self->grid, days);
}

static void reset(void *state, const double *values, const double *log_variances,
                  const double *factors) {
    sampler *self = state;
    self->in_stock = false;
    read_window(self);
    memmove(self->parameters.values, values,
            fmrsv_parameter_count((size_t)self->p, (size_t)self->q) * sizeof *values);
    for (ptrdiff_t k = 0; k < self->p + self->q; k++) {
        const path now = self->series[k].now;
        scatter(self, log_variances + k, self->p + self->q, now.h);
        complete_path(&self->grid, now);
    }
    for (ptrdiff_t j = 0; j < self->q; j++)
        scatter(self, factors + j, self->q, self->factors[j].values);
    CHECK_AFTER(self, STEP_RESET, WHOLE);
}

static void acceptance(const void *state, double *rates) {
    const sampler *self = state;
    const size_t count = (size_t)(self->p + self->q);
    for (size_t day = 0; day < self->grid.days; day++)
        for (size_t k = 0; k < count; k++) {
            const size_t cell = grid_cell(&self->grid, day);
            double accepted = 0;
            for (size_t above = cell % LANES; above <= cell; above += LANES)
                accepted += cell_value(self->series[k].accepted, above);
            rates[day * count + k] = accepted / self->series[k].passes;
        }
}

const fmrsv_engine FMRSV_KERNEL(fmrsv_fast_engine) = {create,  destroy,    start,     sweep,
                                                      adapt,   parameters, get_paths, scores,
                                                      archive, reset,      acceptance};
