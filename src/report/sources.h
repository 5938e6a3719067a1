/* The result files that one report is made from. */
#pragma once

#include <sys/stat.h>

#include "base/notes.h"
#include "base/text/names.h"
#include "hdf/dataset.h"

typedef struct {
    fmrsv_dataset data;
    const char *path;
    struct stat identity;
} fmrsv_source;

/* A zeroed one is empty. */
typedef struct {
    size_t count;
    fmrsv_source *items;
    fmrsv_pool pool;
} fmrsv_sources;

/* Reads the files, and the result files in `folder` unless that is NULL. One of the latter that
 * cannot be read is left out with a warning. */
fmrsv_status fmrsv_sources_read(fmrsv_sources *self, fmrsv_names files, const char *folder,
                                fmrsv_notes *warnings, fmrsv_error *error);

/* `kind` is "backtest", "forecast" or "fit". */
bool fmrsv_source_is(const fmrsv_source *self, const char *kind);

/* Appends a sentence if two of the files were made from different data. */
void fmrsv_sources_compare(const fmrsv_sources *self, fmrsv_buffer *text);

void fmrsv_sources_free(fmrsv_sources *self);
