#include "results/file.h"

#include <stdio.h>
#include <string.h>

#include "hdf/file.h"

enum { HASH_NAME_SIZE = 64 };

const char *const fmrsv_input_roles[] = {"returns", "factors", "rcov", "riskfree",
                                         "dates",   "members", NULL};

/* The handle borrows `name`. */
static fmrsv_text_handle hash_attribute(const char *role, char name[HASH_NAME_SIZE]) {
    snprintf(name, HASH_NAME_SIZE, "%s_hash", role);
    return (fmrsv_text_handle){name};
}

void fmrsv_set_notes(fmrsv_dataset *self, fmrsv_text_handle attribute, const fmrsv_notes *notes) {
    fmrsv_buffer lines = {0};
    for (const char *note = NULL; (note = fmrsv_notes_next(notes, note));)
        fmrsv_buffer_printf(&lines, "%s%s", lines.size ? "\n" : "", note);
    fmrsv_set_text(self, attribute, fmrsv_buffer_text(&lines));
    self->pool.failed |= lines.failed;
    fmrsv_buffer_free(&lines);
}

void fmrsv_result_file_stamp(fmrsv_dataset *self, const char *kind, const fmrsv_job *job,
                             const fmrsv_provenance *provenance, const fmrsv_notes *warnings) {
    fmrsv_set_number(self, FMRSV_NUMBER(format_version), FMRSV_RESULT_FILE_VERSION);
    fmrsv_set_text(self, FMRSV_TEXT(program), "fmrsv");
    fmrsv_set_text(self, FMRSV_TEXT(program_version), FMRSV_VERSION);
    fmrsv_set_text(self, FMRSV_TEXT(kind), kind);
    fmrsv_set_text(self, FMRSV_TEXT(job_name), job->name);
    fmrsv_set_text(self, FMRSV_TEXT(job), job->resolved);
    fmrsv_set_number(self, FMRSV_NUMBER(simulated), job->data.truth != NULL);
    for (size_t i = 0; i < provenance->input_count; i++) {
        char name[HASH_NAME_SIZE];
        fmrsv_set_text(self, hash_attribute(provenance->inputs[i].role, name),
                       fmrsv_digest_hex(provenance->inputs[i].digest).text);
    }
    fmrsv_set_notes(self, FMRSV_TEXT(data_notes), &provenance->understood);
    fmrsv_set_notes(self, FMRSV_TEXT(data_warnings), &provenance->warnings);
    fmrsv_set_notes(self, FMRSV_TEXT(warnings), warnings);
}

const char *fmrsv_result_file_hash(const fmrsv_dataset *self, const char *role) {
    char name[HASH_NAME_SIZE];
    return fmrsv_get_text(self, hash_attribute(role, name));
}

fmrsv_status fmrsv_result_file_read(fmrsv_dataset *self, const char *path,
                                    const char *const *skipped, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_dataset_read(self, path, skipped, error));
    const double version = fmrsv_get_number(self, FMRSV_NUMBER(format_version));
    if (strcmp(fmrsv_get_text(self, FMRSV_TEXT(program)), "fmrsv") != 0 || !(version >= 1))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s is not a result file of fmrsv; give a backtest.h5, a "
                          "forecast.h5 or a fit-<model>.h5",
                          path);
    if (version > FMRSV_RESULT_FILE_VERSION)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has format version %g, and this program reads up to %d; use fmrsv "
                          "%s or later",
                          path, version, FMRSV_RESULT_FILE_VERSION,
                          fmrsv_get_text(self, FMRSV_TEXT(program_version)));
    return FMRSV_OK;
}
