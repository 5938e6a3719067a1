/* The bundles that one process fills, one after another.
 *
 * A flush makes records outlast the process, and a sync makes them outlast the machine. Waiting for
 * the disk at every flush would leave a thousand ranks idle. A crash between the two can only
 * damage the new records, which their checksums then show. */
#pragma once

#include <limits.h>

#include "store/bundle.h"
#include "store/syncer.h"

/* Make one as {folder, suffix}, which it borrows. */
typedef struct {
    const char *folder, *suffix;
    fmrsv_bundle open;
    uint64_t name;         /* of its file, if it has one yet */
    bool changed;          /* since the last sync */
    fmrsv_buffer unsynced; /* the paths of the bundles that have been closed since then */
    size_t unsynced_files;
    fmrsv_syncer syncer;
} fmrsv_bundle_writer;

typedef struct {
    char text[PATH_MAX + NAME_MAX];
} fmrsv_path_text;

fmrsv_path_text fmrsv_bundle_path(const fmrsv_bundle_writer *self, uint64_t name);
fmrsv_status fmrsv_bundle_draw_name(uint64_t *name, fmrsv_error *error);

fmrsv_status fmrsv_writer_add(fmrsv_bundle_writer *self, fmrsv_seal seal,
                              const fmrsv_buffer *record, fmrsv_error *error);
fmrsv_status fmrsv_writer_flush(fmrsv_bundle_writer *self, fmrsv_error *error);

/* Flushes, and syncs unless it is still doing so. It does not wait for many files, so a later call
 * tells of their failure. */
fmrsv_status fmrsv_writer_keep_up(fmrsv_bundle_writer *self, fmrsv_error *error);

/* Both flush first. After a close, the next record begins a new bundle. */
fmrsv_status fmrsv_writer_sync(fmrsv_bundle_writer *self, fmrsv_error *error);
fmrsv_status fmrsv_writer_close(fmrsv_bundle_writer *self, fmrsv_error *error);

void fmrsv_writer_free(fmrsv_bundle_writer *self);
