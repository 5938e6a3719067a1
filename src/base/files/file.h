/* Whole files. Each appears complete or not at all, through rename alone, as NFS and Lustre allow.
 */
#pragma once

#include <limits.h>

#include "base/buffer.h"

/* Appends the file to `contents`. A file that cannot be read is FMRSV_ERR_DATA. */
fmrsv_status fmrsv_file_read(const char *path, fmrsv_buffer *contents, fmrsv_error *error);

/* Writes a temporary file beside `path`, syncs it and renames it. */
fmrsv_status fmrsv_file_write(const char *path, const void *bytes, size_t size, fmrsv_error *error);

/* Like mkdir -p. */
fmrsv_status fmrsv_folder_create(const char *path, fmrsv_error *error);

/* The parts of fmrsv_file_write. A `cause` is 0 or the errno of an earlier step, and so is an int.
 */
typedef struct {
    char path[PATH_MAX + 32];
} fmrsv_temporary;

fmrsv_temporary fmrsv_temporary_for(const char *path);
int fmrsv_write_at(int file, const void *bytes, size_t size, size_t offset);
int fmrsv_read_at(int file, void *bytes, size_t size, size_t offset); /* EIO past the end */
int fmrsv_close_durably(int file, int cause);

/* Gives the file its name, or removes it if there is a cause. */
fmrsv_status fmrsv_temporary_finish(const fmrsv_temporary *self, const char *path, int cause,
                                    fmrsv_error *error);

/* Of a file or a folder. Returns 0 or an errno. */
int fmrsv_sync(const char *path);

/* NFS calls a file stale when another host has removed it. */
bool fmrsv_means_gone(int cause);
