/* The commands that write a folder: simulate, realize and report. */
#include <stdlib.h>

#include "api/folders/realize_options.h"
#include "api/folders/realized.h"
#include "api/folders/simulated.h"
#include "api/handles.h"
#include "input/text/files.h"
#include "report/report.h"
#include "results/file.h"

static fmrsv_status check_folder(const char *folder, fmrsv_error *error) {
    return folder && *folder ? FMRSV_OK
                             : fmrsv_fail(error, FMRSV_ERR_USAGE, "the folder has no name");
}

fmrsv_status fmrsv_write_simulated(const char *folder, const char *const *options, size_t count,
                                   fmrsv_error *error) {
    FMRSV_TRY(check_folder(folder, error));
    fmrsv_pool pool = {0};
    fmrsv_options parsed = {.pool = &pool};
    FMRSV_TRY(fmrsv_names_borrow(&parsed.given, options, count, "options", error));
    const fmrsv_status status =
        fmrsv_simulated_folder_write(folder, &parsed, NULL, FMRSV_ERROR_OR_SCRATCH(error));
    fmrsv_pool_free(&pool);
    return status;
}

typedef struct {
    const char *folder, *list;
    fmrsv_options options;
    const fmrsv_monitor *monitor;
    fmrsv_notes files;
    fmrsv_provenance notes;
} realize_call;

static bool stop_requested(void *context) {
    const fmrsv_monitor *monitor = ((const realize_call *)context)->monitor;
    return monitor && monitor->progress(monitor->context, 0, 0) != 0;
}

static fmrsv_status find_files(realize_call *self, fmrsv_names *files, fmrsv_error *error) {
    fmrsv_pool *pool = self->options.pool;
    FMRSV_TRY(fmrsv_files_list(self->list, &self->files, pool, error));
    *files = (fmrsv_names){.items = FMRSV_NEW(pool, const char *, self->files.count)};
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (const char *path = NULL; (path = fmrsv_notes_next(&self->files, path));)
        files->items[files->count++] = path;
    return FMRSV_OK;
}

static fmrsv_status realize(realize_call *self, fmrsv_result *result, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_allocated(result, error));
    fmrsv_names files;
    FMRSV_TRY(find_files(self, &files, error));
    fmrsv_realize_settings settings;
    FMRSV_TRY(fmrsv_realize_options_read(&settings, files, &self->options, error));
    settings.interrupt = (fmrsv_interrupt){stop_requested, self};
    FMRSV_TRY(fmrsv_realized_folder_write(self->folder, &settings, &self->notes, NULL, error));
    fmrsv_set_notes(&result->dataset, FMRSV_TEXT(data_notes), &self->notes.understood);
    fmrsv_notes_add_all(&result->warnings, &self->notes.warnings);
    return FMRSV_OK;
}

fmrsv_status fmrsv_write_realized(fmrsv_result **notes, const char *folder, const char *files,
                                  const char *const *options, size_t count,
                                  const fmrsv_monitor *monitor, fmrsv_error *error) {
    FMRSV_REQUIRE(notes);
    *notes = NULL;
    FMRSV_REQUIRE(files);
    if (monitor)
        FMRSV_REQUIRE(monitor->progress);
    FMRSV_TRY(check_folder(folder, error));
    fmrsv_pool pool = {0};
    realize_call call = {folder, files, {.pool = &pool}, .monitor = monitor};
    FMRSV_TRY(fmrsv_names_borrow(&call.options.given, options, count, "options", error));
    fmrsv_result *made = calloc(1, sizeof *made);
    fmrsv_error cause = {0};
    const fmrsv_status status = realize(&call, made, &cause);
    fmrsv_provenance_free(&call.notes);
    fmrsv_notes_free(&call.files);
    fmrsv_pool_free(&pool);
    return fmrsv_result_hand_over(made, status, &cause, notes, error);
}

fmrsv_status fmrsv_write_report(const char *folder, const char *const *paths, size_t count,
                                fmrsv_error *error) {
    FMRSV_TRY(check_folder(folder, error));
    fmrsv_names files;
    FMRSV_TRY(fmrsv_names_borrow(&files, paths, count, "paths", error));
    if (count == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "a report needs at least one result file");
    fmrsv_notes left_out = {0}; /* only files that were not named can be */
    const fmrsv_status status =
        fmrsv_report_write(files, folder, false, &left_out, FMRSV_ERROR_OR_SCRATCH(error));
    fmrsv_notes_free(&left_out);
    return status;
}
