#include "input/auxiliary/external.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "input/arrays/matrices.h"
#include "input/text/words.h"
#include "panel/matrix.h"

/* Halfway, in logs, to the factor of 10,000 between decimal and percent units. */
static const double WRONG_UNITS = 100;

/* The files of one forecaster. */
typedef struct {
    const char *path;
    size_t assets;
    fmrsv_series covs, means; /* the means are empty if no file gives them */
    size_t *mean_columns;     /* [assets] */
} forecast_files;

static fmrsv_status require_dates(const fmrsv_series *series, fmrsv_error *error) {
    if (!series->dates)
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "%s has no dates: add a first column with the day that each row forecasts",
            series->path);
    return FMRSV_OK;
}

static fmrsv_status read_covs(forecast_files *self, const fmrsv_job *job, const fmrsv_panel *panel,
                              fmrsv_provenance *provenance, fmrsv_error *error) {
    const fmrsv_source source = {
        .role = "outside", .path = self->path, .format = &job->data.format};
    const fmrsv_matrix_request request = {.assets = panel->assets, .names = panel->asset_names};
    FMRSV_TRY(fmrsv_matrices_read(&self->covs, &source, &request, provenance, error));
    if (!self->covs.named)
        fmrsv_notes_add(&provenance->warnings,
                        "%s does not name its assets, so they are taken in the order of the job's; "
                        "name the columns A:A, B:A, ... to be sure",
                        source.path);
    return require_dates(&self->covs, error);
}

static fmrsv_status read_means(forecast_files *self, const fmrsv_job *job, const char *path,
                               const fmrsv_panel *panel, fmrsv_provenance *provenance,
                               fmrsv_error *error) {
    const fmrsv_source source = {
        .role = "outside_means", .path = path, .format = &job->data.format};
    fmrsv_series *means = &self->means;
    FMRSV_TRY(fmrsv_series_read(means, &source, provenance, error));
    self->mean_columns = FMRSV_NEW(&means->pool, size_t, panel->assets);
    FMRSV_TRY(fmrsv_pool_check(&means->pool, error));
    for (size_t i = 0; i < panel->assets; i++) {
        size_t *column = &self->mean_columns[i];
        while (*column < means->count &&
               !fmrsv_same_name(means->names[*column], panel->asset_names[i]))
            ++*column;
        if (*column == means->count)
            return fmrsv_fail(error, FMRSV_ERR_DATA, "%s has no column %s: add that asset's means",
                              path, panel->asset_names[i]);
    }
    return require_dates(means, error);
}

/* NULL unless the date has a whole matrix of some assets, and a row in the file of means if there
 * is one.
 */
static const double *cov_on(const forecast_files *self, fmrsv_date date) {
    const size_t p = self->assets;
    const double *cov = fmrsv_series_on(&self->covs, date);
    const double *means = self->mean_columns ? fmrsv_series_on(&self->means, date) : NULL;
    for (size_t i = 0; cov && i < p; i++)
        for (size_t j = 0; j <= i && fmrsv_matrix_has(p, cov, i); j++)
            if (isnan(cov[fmrsv_packed_index(p, i, j)]) == fmrsv_matrix_has(p, cov, j))
                return NULL;
    return cov && fmrsv_matrix_count(p, cov) > 0 && (means || !self->mean_columns) ? cov : NULL;
}

/* The log of a forecast's total variance over that of the window's returns. */
static double log_scale(const fmrsv_panel *panel, fmrsv_span span, const double *cov) {
    const size_t p = panel->assets;
    double forecast = 0, squares = 0, count = 0;
    for (size_t i = 0; i < p; i++)
        forecast += fmrsv_matrix_has(p, cov, i) ? cov[fmrsv_packed_index(p, i, i)] : 0;
    forecast /= (double)fmrsv_matrix_count(p, cov);
    for (size_t k = span.first * p; k < (span.first + span.days) * p; k++)
        if (!isnan(panel->returns[k])) {
            squares += panel->returns[k] * panel->returns[k];
            count++;
        }
    return log(forecast * count / squares);
}

/* Counts the days that have a forecast. */
static fmrsv_status check_days(forecast_files *self, const fmrsv_external_request *request,
                               size_t *found, fmrsv_error *error) {
    const size_t p = self->assets;
    double *square = FMRSV_NEW(&self->covs.pool, double, (p * p)), scale = 0;
    FMRSV_TRY(fmrsv_pool_check(&self->covs.pool, error));
    for (size_t t = 0; t < request->days; t++) {
        const double *cov = cov_on(self, request->dates[t]);
        if (!cov)
            continue;
        fmrsv_unpack(p, cov, square);
        for (size_t k = 0; k < p * p; k++)
            square[k] = isnan(square[k]) ? k % (p + 1) == 0 : square[k];
        if (!fmrsv_cholesky(p, square))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s: the forecast for %s is not positive definite: correct it, or "
                              "leave that day out",
                              self->path, fmrsv_date_iso(request->dates[t]).text);
        scale += log_scale(request->panel, request->windows[t], cov) -
                 log((double)request->job->backtest.horizon);
        ++*found;
    }
    if (*found == 0 && !request->may_lack_all)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has no complete forecast for any of the backtest's %zu days, which "
                          "end on %s: date each row by the day that it forecasts",
                          self->path, request->days,
                          fmrsv_date_iso(request->dates[request->days - 1]).text);
    if (*found > 0 && fabs(scale / (double)*found) > log(WRONG_UNITS))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: its variances are %.2g times those of the returns: give the "
                          "covariances of 100 x log returns, summed over backtest.horizon",
                          self->path, exp(scale / (double)*found));
    return FMRSV_OK;
}

static void copy_days(const forecast_files *self, const fmrsv_external_request *request,
                      fmrsv_external *external) {
    const size_t p = self->assets, packed = fmrsv_packed_size(p);
    external->cov_file = self->covs.digest;
    external->mean_file = self->means.digest;
    for (size_t t = 0, row = 0; t < request->days; t++) {
        const fmrsv_date date = request->dates[t];
        const double *cov = cov_on(self, date);
        if (!cov)
            continue;
        external->dates[row] = date;
        memcpy(external->covs + row * packed, cov, packed * sizeof *cov);
        for (size_t i = 0; self->mean_columns && i < p; i++)
            external->means[row * p + i] =
                fmrsv_series_on(&self->means, date)[self->mean_columns[i]];
        row++;
    }
}

static fmrsv_status read_one(fmrsv_externals *self, size_t index,
                             const fmrsv_external_request *request, forecast_files *files,
                             fmrsv_provenance *provenance, fmrsv_error *error) {
    const fmrsv_names mean_paths = request->job->model.external_means;
    const bool with_means = index < mean_paths.count;
    size_t found = 0;
    FMRSV_TRY(read_covs(files, request->job, request->panel, provenance, error));
    if (with_means)
        FMRSV_TRY(read_means(files, request->job, mean_paths.items[index], request->panel,
                             provenance, error));
    FMRSV_TRY(check_days(files, request, &found, error));
    FMRSV_TRY(fmrsv_externals_reserve(self, index, found, with_means, error));
    copy_days(files, request, &self->items[index]);
    return FMRSV_OK;
}

fmrsv_status fmrsv_externals_read(fmrsv_externals *self, const fmrsv_external_request *request,
                                  fmrsv_notes *warnings, fmrsv_error *error) {
    const fmrsv_model_settings *settings = &request->job->model;
    const fmrsv_names paths = settings->external.paths;
    FMRSV_TRY(fmrsv_externals_init(self, settings->external.forecasters, paths.count,
                                   request->panel->assets, error));
    if (settings->external_means.count > paths.count)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "model.outside_means has more files than model.outside: give one for "
                          "each, in the same order");
    fmrsv_provenance provenance = {0};
    fmrsv_status status = FMRSV_OK;
    for (size_t k = 0; k < paths.count && status == FMRSV_OK; k++) {
        forecast_files files = {.path = paths.items[k], .assets = self->assets};
        status = read_one(self, k, request, &files, &provenance, error);
        fmrsv_series_free(&files.covs);
        fmrsv_series_free(&files.means);
    }
    fmrsv_notes_add_all(warnings, &provenance.warnings);
    fmrsv_provenance_free(&provenance);
    return status;
}
