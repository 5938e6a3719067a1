/* The library's data: a panel from arrays or from files. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/handles.h"
#include "base/numeric/dense.h"
#include "input/auxiliary/holdings.h"
#include "panel/matrices.h"
#include "panel/trading_days.h"

static fmrsv_status copy_dates(fmrsv_panel *panel, const char *const *dates, fmrsv_error *error) {
    for (size_t t = 0; t < panel->days; t++) {
        if (!dates[t] || !fmrsv_date_parse_iso(dates[t], &panel->dates[t]))
            return fmrsv_fail(error, FMRSV_ERR_DATA, "dates[%zu] is not a date as YYYY-MM-DD", t);
        if (t > 0 && panel->dates[t] <= panel->dates[t - 1])
            return fmrsv_fail(error, FMRSV_ERR_DATA, "dates[%zu] is %s, which is not after %s", t,
                              dates[t], dates[t - 1]);
    }
    return FMRSV_OK;
}

static fmrsv_status copy_names(const char *const *names, size_t count, char initial,
                               const char **copies, fmrsv_pool *pool, fmrsv_error *error) {
    for (size_t i = 0; i < count; i++) {
        if (names && (!names[i] || !*names[i]))
            return fmrsv_fail(error, FMRSV_ERR_DATA, "name %zu of %zu is empty", i + 1, count);
        copies[i] = names ? fmrsv_pool_printf(pool, "%s", names[i])
                          : fmrsv_pool_printf(pool, "%c%zu", initial, i + 1);
        FMRSV_TRY(fmrsv_pool_check(pool, error));
        for (size_t j = 0; j < i; j++)
            if (strcmp(copies[i], copies[j]) == 0)
                return fmrsv_fail(error, FMRSV_ERR_DATA, "the name %s is used twice", copies[i]);
    }
    return FMRSV_OK;
}

static fmrsv_status copy_series(const double *values, size_t days, size_t columns,
                                const char *const *names, double *copies, fmrsv_error *error) {
    for (size_t j = 0; j < columns; j++) {
        bool observed = false;
        for (size_t t = 0; t < days; t++) {
            const double value = values[t * columns + j];
            if (isinf(value))
                return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is infinite in row %zu", names[j], t);
            observed |= !isnan(value);
            copies[t * columns + j] = isnan(value) ? NAN : value;
        }
        if (!observed)
            return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is NaN on every day", names[j]);
    }
    return FMRSV_OK;
}

/* But for rounding. */
static bool is_symmetric(size_t p, const double *matrix) {
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < i; j++) {
            const double below = matrix[i * p + j], above = matrix[j * p + i];
            const double scale = sqrt(matrix[i * p + i] * matrix[j * p + j]);
            if (isnan(below) != isnan(above) || fabs(below - above) > 1e-6 * scale)
                return false;
        }
    return true;
}

static bool is_missing(size_t p, const double *matrix) {
    for (size_t k = 0; k < p * p; k++)
        if (!isnan(matrix[k]))
            return false;
    return true;
}

static fmrsv_status copy_matrices(fmrsv_panel *panel, const double *rcov, fmrsv_error *error) {
    const size_t p = panel->assets;
    double *scratch = FMRSV_NEW(&panel->pool, double, (p * p));
    fmrsv_matrix_kind *kinds = FMRSV_NEW(&panel->pool, fmrsv_matrix_kind, panel->days);
    FMRSV_TRY(fmrsv_pool_check(&panel->pool, error));
    for (size_t t = 0; t < panel->days; t++) {
        const double *matrix = rcov + t * p * p;
        fmrsv_pack(p, matrix, panel->rcov + t * fmrsv_packed_size(p));
        kinds[t] = fmrsv_matrix_kind_of(panel, t, scratch);
        if (!is_symmetric(p, matrix) || kinds[t] == FMRSV_MATRIX_BROKEN ||
            (kinds[t] == FMRSV_MATRIX_MISSING && !is_missing(p, matrix)))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "the matrix of %s is not symmetric and positive definite or "
                              "semidefinite; to leave it out, make all of it NaN, or for one asset "
                              "its row and column",
                              fmrsv_date_iso(panel->dates[t]).text);
    }
    return fmrsv_panel_sort_matrices(panel, kinds, error);
}

static fmrsv_status copy_rates(fmrsv_panel *panel, const double *riskfree, fmrsv_error *error) {
    const double days = fmrsv_days_of_interest(fmrsv_periods_per_year(panel->dates, panel->days));
    for (size_t t = 0; t < panel->days; t++) {
        if (!isfinite(riskfree[t]))
            return fmrsv_fail(error, FMRSV_ERR_DATA, "riskfree[%zu] is not a finite number", t);
        panel->riskfree[t] = riskfree[t] / FMRSV_DAYS_IN_YEAR * days;
    }
    return FMRSV_OK;
}

static void record_input(fmrsv_provenance *provenance, const char *role, const double *values,
                         size_t count) {
    if (!values || !count)
        return;
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, values, count * sizeof *values);
    provenance->inputs[provenance->input_count++] =
        (fmrsv_input_digest){role, fmrsv_hash_digest(&hash)};
}

static fmrsv_status copy_arrays(fmrsv_data *self, const fmrsv_arrays *arrays, fmrsv_error *error) {
    const size_t days = arrays->days, p = arrays->assets, q = arrays->factors;
    if (days == 0 || p == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "days and assets must be at least 1");
    fmrsv_panel *panel = &self->panel;
    FMRSV_TRY(fmrsv_panel_init(panel, days, p, q, arrays->rcov != NULL, error));
    FMRSV_TRY(copy_dates(panel, arrays->dates, error));
    FMRSV_TRY(copy_names(arrays->asset_names, p, 'A', panel->asset_names, &panel->pool, error));
    FMRSV_TRY(copy_names(arrays->factor_names, q, 'F', panel->factor_names, &panel->pool, error));
    FMRSV_TRY(copy_series(arrays->returns, days, p, panel->asset_names, panel->returns, error));
    FMRSV_TRY(
        copy_series(arrays->factor_returns, days, q, panel->factor_names, panel->indices, error));
    if (arrays->rcov)
        FMRSV_TRY(copy_matrices(panel, arrays->rcov, error));
    if (arrays->riskfree)
        FMRSV_TRY(copy_rates(panel, arrays->riskfree, error));

    record_input(&self->provenance, "returns", arrays->returns, days * p);
    record_input(&self->provenance, "factors", arrays->factor_returns, days * q);
    record_input(&self->provenance, "rcov", arrays->rcov, days * p * p);
    record_input(&self->provenance, "riskfree", arrays->riskfree, days);
    fmrsv_notes_add(&self->provenance.understood, "The data were passed as arrays.");
    return fmrsv_buffer_check(&self->provenance.understood.text, error);
}

static fmrsv_status hand_over(fmrsv_data *self, fmrsv_status status, fmrsv_data **data) {
    if (status == FMRSV_OK)
        *data = self;
    else
        fmrsv_data_free(self);
    return status;
}

fmrsv_status fmrsv_data_from_arrays(fmrsv_data **data, const fmrsv_arrays *arrays,
                                    fmrsv_error *error) {
    FMRSV_REQUIRE(data);
    *data = NULL;
    FMRSV_REQUIRE(arrays);
    FMRSV_REQUIRE(arrays->dates);
    FMRSV_REQUIRE(arrays->returns);
    if (arrays->factors)
        FMRSV_REQUIRE(arrays->factor_returns);
    fmrsv_data *self = calloc(1, sizeof *self);
    FMRSV_TRY(fmrsv_allocated(self, error));
    return hand_over(self, copy_arrays(self, arrays, error), data);
}

fmrsv_status fmrsv_data_from_files(fmrsv_data **data, const fmrsv_settings *settings,
                                   fmrsv_error *error) {
    FMRSV_REQUIRE(data);
    *data = NULL;
    FMRSV_REQUIRE(settings);
    fmrsv_data *self = calloc(1, sizeof *self);
    FMRSV_TRY(fmrsv_allocated(self, error));
    const fmrsv_status status = fmrsv_panel_load(&self->panel, &settings->job.data,
                                                 &self->provenance, FMRSV_ERROR_OR_SCRATCH(error));
    return hand_over(self, status, data);
}

fmrsv_status fmrsv_data_read_holdings(const fmrsv_data *data, const fmrsv_settings *settings,
                                      const char *path, size_t assets, double *holdings,
                                      fmrsv_error *error) {
    FMRSV_REQUIRE(data);
    FMRSV_REQUIRE(settings);
    FMRSV_REQUIRE(path);
    FMRSV_REQUIRE(holdings);
    if (assets != data->panel.assets)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "the data has %zu assets, not %zu",
                          data->panel.assets, assets);
    const fmrsv_format own = {.encoding = settings->job.data.format.encoding};
    return fmrsv_holdings_read(path, &own, &data->panel, holdings, FMRSV_ERROR_OR_SCRATCH(error));
}

void fmrsv_data_free(fmrsv_data *data) {
    if (!data)
        return;
    fmrsv_panel_free(&data->panel);
    fmrsv_provenance_free(&data->provenance);
    free(data);
}
