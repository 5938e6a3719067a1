#include "cli/job_source.h"

#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/hash.h"
#include "cli/output.h"

static const char *const data_keys[FMRSV_DATA_FLAGS] = {"returns", "rcov", "factors", "riskfree"};

static bool has_job_file(const fmrsv_invocation *self) {
    return self->operands.count > 0;
}

/* The files, and then --set, which has the last word. */
static fmrsv_status assemble_job(fmrsv_invocation *self, fmrsv_error *error) {
    fmrsv_names given = {
        .items = FMRSV_NEW(&self->pool, const char *, FMRSV_DATA_FLAGS + self->overrides.count)};
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < FMRSV_DATA_FLAGS; i++)
        if (self->data_files[i])
            given.items[given.count++] =
                fmrsv_pool_printf(&self->pool, "data.%s=%s", data_keys[i], self->data_files[i]);
    for (size_t i = 0; i < self->overrides.count; i++)
        given.items[given.count++] = self->overrides.items[i];
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    return fmrsv_advice_make_job(&self->advice, self->data_files[0], given, &self->job, error);
}

fmrsv_status fmrsv_invocation_load_job(fmrsv_invocation *self, fmrsv_error *error) {
    FMRSV_TRY(has_job_file(self)
                  ? fmrsv_job_read(&self->job, self->operands.items[0], self->overrides, error)
                  : assemble_job(self, error));
    if (!self->output)
        self->output = fmrsv_pool_printf(&self->pool, "results/%s", self->job.name);
    return fmrsv_pool_check(&self->pool, error);
}

fmrsv_status fmrsv_invocation_complete_job(fmrsv_invocation *self, const fmrsv_panel *panel,
                                           fmrsv_error *error) {
    if (has_job_file(self))
        return FMRSV_OK;
    FMRSV_TRY(fmrsv_advise(&self->advice, self->command->aim, &self->job, panel, error));
    return assemble_job(self, error);
}

/* The first line of a job that we wrote. It holds a digest of the rest, so an edit shows. */
static const char *seal_of(const char *rest, fmrsv_pool *pool) {
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, rest, strlen(rest));
    const char *seal = fmrsv_pool_printf(
        pool, "; Written by fmrsv, which replaces it only while it is unedited (%.12s).\n",
        fmrsv_digest_hex(fmrsv_hash_digest(&hash)).text);
    return seal ? seal : "";
}

static bool may_replace(const char *path, fmrsv_pool *pool) {
    if (access(path, F_OK) != 0)
        return true;
    fmrsv_buffer old = {0};
    bool sealed = false;
    if (fmrsv_file_read(path, &old, &(fmrsv_error){0}) == FMRSV_OK) {
        const char *text = fmrsv_buffer_text(&old), *end = strchr(text, '\n');
        sealed = end && strncmp(text, seal_of(end + 1, pool), (size_t)(end + 1 - text)) == 0;
    }
    fmrsv_buffer_free(&old);
    return sealed;
}

static fmrsv_status write_job(fmrsv_invocation *self, const char *path, fmrsv_buffer *body,
                              fmrsv_error *error) {
    fmrsv_buffer_printf(body,
                        "; The settings of a run without a job file. To run it again from this "
                        "folder:\n;\n;   fmrsv %s job.ini -o .\n",
                        self->command->name);
    FMRSV_TRY(fmrsv_advice_write_job(&self->advice, &self->job, body, error));
    const char *text =
        fmrsv_pool_printf(&self->pool, "%s%s", seal_of(body->bytes, &self->pool), body->bytes);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    FMRSV_TRY(fmrsv_file_write(path, text, strlen(text), error));
    fmrsv_remark(self, "The settings are in %s.", path);
    return FMRSV_OK;
}

fmrsv_status fmrsv_invocation_leave_job(fmrsv_invocation *self, fmrsv_error *error) {
    if (has_job_file(self))
        return FMRSV_OK;
    const char *path = fmrsv_pool_printf(&self->pool, "%s/job.ini", self->output);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    if (!may_replace(path, &self->pool)) {
        fmrsv_warn("%s is your own, so it is kept, but this run does not use it; to use it, give "
                   "it in place of --returns",
                   path);
        return FMRSV_OK;
    }
    fmrsv_buffer body = {0};
    const fmrsv_status status = write_job(self, path, &body, error);
    fmrsv_buffer_free(&body);
    return status;
}
