#include "cli/commands/forecast_folder.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "report/forecast_tables.h"
#include "report/view.h"
#include "results/file.h"

static const struct {
    const char *name;
    fmrsv_forecast_table *fill;
} files[] = {
    {"covariance.csv", fmrsv_forecast_covariance_table},
    {"correlation.csv", fmrsv_forecast_correlation_table},
    {"assets.csv", fmrsv_forecast_asset_table},
    {"weights.csv", fmrsv_forecast_weight_table},
    {"risk.csv", fmrsv_forecast_risk_table},
    {"contributions.csv", fmrsv_forecast_contribution_table},
};

typedef struct {
    const char *folder;
    const char *paths[FMRSV_COUNT(files)];
} model_paths;

static fmrsv_status name_files(model_paths *self, const char *output, const char *model,
                               fmrsv_pool *pool, fmrsv_error *error) {
    self->folder = fmrsv_pool_printf(pool, "%s/forecast/%s", output, model);
    for (size_t i = 0; self->folder && i < FMRSV_COUNT(files); i++)
        self->paths[i] = fmrsv_pool_printf(pool, "%s/%s", self->folder, files[i].name);
    return fmrsv_pool_check(pool, error);
}

static fmrsv_status clear_models(const char *output, const fmrsv_dataset *forecast,
                                 fmrsv_pool *pool, fmrsv_error *error) {
    for (size_t m = 0; m < fmrsv_axis_length(forecast, FMRSV_AXIS(model)); m++) {
        const char *model = fmrsv_axis_label(forecast, FMRSV_AXIS(model), m);
        if (strpbrk(model, "./")) /* no forecaster's name, and it could lead out of the folder */
            continue;
        model_paths named = {0};
        FMRSV_TRY(name_files(&named, output, model, pool, error));
        for (size_t i = 0; i < FMRSV_COUNT(files); i++)
            if (unlink(named.paths[i]) != 0 && errno != ENOENT && errno != ENOTDIR)
                return fmrsv_fail(error, FMRSV_ERR_IO, "cannot remove %s: %s", named.paths[i],
                                  strerror(errno));
        rmdir(named.folder); /* only if it is empty */
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_forecast_folder_clear(const char *output, const fmrsv_dataset *forecast,
                                         fmrsv_error *error) {
    fmrsv_pool pool = {0};
    fmrsv_dataset earlier = {0};
    const char *path = fmrsv_pool_printf(&pool, "%s/" FMRSV_FORECAST_FILE, output);
    fmrsv_status status = clear_models(output, forecast, &pool, error);
    if (status == FMRSV_OK && path && access(path, F_OK) == 0 &&
        fmrsv_result_file_read(&earlier, path, NULL, &(fmrsv_error){0}) == FMRSV_OK)
        status = clear_models(output, &earlier, &pool, error);
    fmrsv_dataset_free(&earlier);
    fmrsv_pool_free(&pool);
    return status;
}

static fmrsv_status write_table(const char *path, fmrsv_forecast_table *fill,
                                const fmrsv_dataset *forecast, size_t model, fmrsv_error *error) {
    fmrsv_table table = {0};
    fmrsv_buffer text = {0};
    fill(forecast, model, &table);
    fmrsv_table_csv(&table, &text);
    fmrsv_status status = fmrsv_buffer_check(&text, error);
    if (status == FMRSV_OK)
        status = fmrsv_file_write(path, text.bytes, text.size, error);
    fmrsv_buffer_free(&text);
    fmrsv_table_free(&table);
    return status;
}

static fmrsv_status write_model(const char *output, const fmrsv_dataset *forecast, size_t model,
                                fmrsv_pool *pool, fmrsv_error *error) {
    model_paths named = {0};
    FMRSV_TRY(name_files(&named, output, fmrsv_axis_label(forecast, FMRSV_AXIS(model), model), pool,
                         error));
    FMRSV_TRY(fmrsv_folder_create(named.folder, error));
    for (size_t i = 0; i < FMRSV_COUNT(files); i++)
        FMRSV_TRY(write_table(named.paths[i], files[i].fill, forecast, model, error));
    return FMRSV_OK;
}

fmrsv_status fmrsv_forecast_folder_write(const char *output, const fmrsv_dataset *forecast,
                                         fmrsv_error *error) {
    fmrsv_pool pool = {0};
    fmrsv_status status = FMRSV_OK;
    for (size_t m = 0; m < fmrsv_axis_length(forecast, FMRSV_AXIS(model)); m++)
        if (status == FMRSV_OK && fmrsv_has_forecast(forecast, m))
            status = write_model(output, forecast, m, &pool, error);
    fmrsv_pool_free(&pool);
    return status;
}
