#include "report/sources.h"

#include <unistd.h>

#include "report/view.h"
#include "results/file.h"

bool fmrsv_source_is(const fmrsv_source *self, const char *kind) {
    const char *own = fmrsv_get_text(&self->data, FMRSV_TEXT(kind));
    const bool of_days = strcmp(own, "backtest") == 0 || strcmp(own, "forecast") == 0;
    return strcmp(of_days ? own : "fit", kind) == 0;
}

static bool is_whole(const fmrsv_source *file) {
    const fmrsv_dataset *data = &file->data;
    if (fmrsv_source_is(file, "fit"))
        return fmrsv_axis_calendar(data, FMRSV_AXIS(paths_date)).count &&
               fmrsv_get_array(data, FMRSV_ARRAY(summary_mean));
    return fmrsv_axis_calendar(data, FMRSV_AXIS(date)).count &&
           fmrsv_get_array(data, fmrsv_source_is(file, "backtest")
                                     ? FMRSV_ARRAY(mean_loss)
                                     : FMRSV_ARRAY(forecast_correlation));
}

static fmrsv_status read_source(fmrsv_source *file, const char *path, fmrsv_error *error) {
    /* They can take gigabytes, and nothing here shows them. */
    const char *const skipped[] = {FMRSV_ARRAY(forecast_cov).name,
                                   FMRSV_ARRAY(forecast_cov_mcse).name,
                                   FMRSV_ARRAY(realized_cov).name,
                                   FMRSV_ARRAY(bias_shift).name,
                                   FMRSV_ARRAY(posterior_sd).name,
                                   FMRSV_ARRAY(posterior_mcse).name,
                                   FMRSV_ARRAY(posterior_ess).name,
                                   FMRSV_ARRAY(posterior_rhat).name,
                                   NULL};
    FMRSV_TRY(fmrsv_result_file_read(&file->data, path, skipped, error));
    if (!is_whole(file))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s lacks variables that a report needs; give the file as fmrsv wrote it",
                          path);
    return FMRSV_OK;
}

/* A file that is already in the report is passed over. */
static fmrsv_status add_source(fmrsv_sources *self, const char *path, fmrsv_error *error) {
    fmrsv_source file = {.path = path};
    const bool exists = stat(path, &file.identity) == 0;
    if (exists && S_ISDIR(file.identity.st_mode))
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s is a folder; name the .h5 files in it", path);
    for (size_t i = 0; exists && i < self->count; i++)
        if (self->items[i].identity.st_dev == file.identity.st_dev &&
            self->items[i].identity.st_ino == file.identity.st_ino)
            return FMRSV_OK;
    const fmrsv_status status = read_source(&file, path, error);
    if (status == FMRSV_OK)
        self->items[self->count++] = file;
    else
        fmrsv_dataset_free(&file.data);
    return status;
}

/* `path` is NULL if the pool failed. */
static void add_if_present(fmrsv_sources *self, const char *path, fmrsv_notes *warnings) {
    fmrsv_error error = {0};
    if (path && access(path, F_OK) == 0 && add_source(self, path, &error) != FMRSV_OK)
        fmrsv_notes_add(warnings, "left out of the report: %s", error.message);
}

fmrsv_status fmrsv_sources_read(fmrsv_sources *self, fmrsv_names files, const char *folder,
                                fmrsv_notes *warnings, fmrsv_error *error) {
    fmrsv_pool *pool = &self->pool;
    self->items = FMRSV_NEW(pool, fmrsv_source, files.count + 2 + FMRSV_MODEL_COUNT);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t i = 0; i < files.count; i++)
        FMRSV_TRY(add_source(self, files.items[i], error));
    if (!folder)
        return FMRSV_OK;
    add_if_present(self, fmrsv_pool_printf(pool, "%s/" FMRSV_FORECAST_FILE, folder), warnings);
    add_if_present(self, fmrsv_pool_printf(pool, "%s/" FMRSV_BACKTEST_FILE, folder), warnings);
    for (size_t m = 0; m < FMRSV_MODEL_COUNT; m++)
        add_if_present(self,
                       fmrsv_pool_printf(pool, "%s/" FMRSV_FIT_FILE, folder, fmrsv_models[m].name),
                       warnings);
    return fmrsv_pool_check(pool, error);
}

/* An input that only one of them had is no difference. NULL if there is none. */
static const char *differing_input(const fmrsv_source *a, const fmrsv_source *b) {
    for (const char *const *role = fmrsv_input_roles; *role; role++) {
        const char *first = fmrsv_result_file_hash(&a->data, *role);
        const char *second = fmrsv_result_file_hash(&b->data, *role);
        if (*first && *second && strcmp(first, second) != 0)
            return *role;
    }
    return NULL;
}

/* The file's name, with its folder only if the other is in another. */
static const char *name_beside(const fmrsv_source *self, const fmrsv_source *other) {
    const char *slash = strrchr(self->path, '/');
    const size_t folder = slash ? (size_t)(slash + 1 - self->path) : 0;
    const bool beside =
        strncmp(self->path, other->path, folder) == 0 && !strchr(other->path + folder, '/');
    return self->path + (beside ? folder : 0);
}

void fmrsv_sources_compare(const fmrsv_sources *self, fmrsv_buffer *text) {
    for (const fmrsv_source *b = self->items; b < self->items + self->count; b++)
        for (const fmrsv_source *a = self->items; a < b; a++) {
            const char *role = differing_input(a, b);
            if (!role)
                continue;
            fmrsv_buffer_printf(text,
                                "%s and %s were made from different data (the hashes of data.%s "
                                "differ), so the report's sections may not be comparable; run the "
                                "older again, or give each its own folder",
                                name_beside(a, b), name_beside(b, a), role);
            return;
        }
}

void fmrsv_sources_free(fmrsv_sources *self) {
    for (size_t i = 0; i < self->count; i++)
        fmrsv_dataset_free(&self->items[i].data);
    fmrsv_pool_free(&self->pool);
}
