#include "store/writer.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/random.h>

/* So many are synced sooner than a worker would miss its next task. */
enum { FEW_FILES = 2 };

fmrsv_path_text fmrsv_bundle_path(const fmrsv_bundle_writer *self, uint64_t name) {
    fmrsv_path_text path;
    snprintf(path.text, sizeof path.text, "%s/%016" PRIx64 "%s", self->folder, name, self->suffix);
    return path;
}

fmrsv_status fmrsv_bundle_draw_name(uint64_t *name, fmrsv_error *error) {
    if (getrandom(name, sizeof *name, 0) < 0)
        return fmrsv_fail(error, FMRSV_ERR_IO, "cannot draw a file name: %s", strerror(errno));
    return FMRSV_OK;
}

fmrsv_status fmrsv_writer_add(fmrsv_bundle_writer *self, fmrsv_seal seal,
                              const fmrsv_buffer *record, fmrsv_error *error) {
    if (self->open.table.count == FMRSV_BUNDLE_CAPACITY)
        FMRSV_TRY(fmrsv_writer_close(self, error));
    fmrsv_bundle_add(&self->open, seal, record);
    return fmrsv_buffer_check(&self->open.unsaved, error);
}

fmrsv_status fmrsv_writer_flush(fmrsv_bundle_writer *self, fmrsv_error *error) {
    if (self->open.saved == self->open.table.count)
        return FMRSV_OK;
    uint64_t name = 0;
    FMRSV_TRY(fmrsv_bundle_draw_name(&name, error));
    const fmrsv_path_text old = fmrsv_bundle_path(self, self->name),
                          path = fmrsv_bundle_path(self, name);
    FMRSV_TRY(fmrsv_bundle_save(&self->open, old.text, path.text, error));
    self->name = name;
    self->changed = true;
    return FMRSV_OK;
}

static void note_unsynced(fmrsv_bundle_writer *self) {
    if (self->changed) {
        const fmrsv_path_text path = fmrsv_bundle_path(self, self->name);
        fmrsv_buffer_append(&self->unsynced, path.text, strlen(path.text) + 1);
        self->unsynced_files++;
    }
    self->changed = false;
}

static fmrsv_status start_sync(fmrsv_bundle_writer *self, bool may_go_aside, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_syncer_finish(&self->syncer, error));
    note_unsynced(self);
    FMRSV_TRY(fmrsv_buffer_check(&self->unsynced, error));
    fmrsv_syncer_start(&self->syncer, self->folder, &self->unsynced,
                       may_go_aside && self->unsynced_files > FEW_FILES);
    self->unsynced_files = 0;
    return fmrsv_syncer_is_busy(&self->syncer) ? FMRSV_OK
                                               : fmrsv_syncer_finish(&self->syncer, error);
}

fmrsv_status fmrsv_writer_keep_up(fmrsv_bundle_writer *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_writer_flush(self, error));
    return fmrsv_syncer_is_busy(&self->syncer) ? FMRSV_OK : start_sync(self, true, error);
}

fmrsv_status fmrsv_writer_sync(fmrsv_bundle_writer *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_writer_flush(self, error));
    return start_sync(self, false, error);
}

fmrsv_status fmrsv_writer_close(fmrsv_bundle_writer *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_writer_flush(self, error));
    note_unsynced(self);
    self->open = (fmrsv_bundle){.unsaved = self->open.unsaved};
    return FMRSV_OK;
}

void fmrsv_writer_free(fmrsv_bundle_writer *self) {
    (void)fmrsv_syncer_finish(&self->syncer, NULL);
    fmrsv_bundle_free(&self->open);
    fmrsv_buffer_free(&self->unsynced);
}
