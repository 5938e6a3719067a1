#include "base/files/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/numeric/dense.h"

enum { MOST_HELD_BYTES = 1 << 18 };

/* It loses its name at once, so it goes with the process, however that ends. */
static void create_file(fmrsv_spool *self) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/spool", self->folder);
    const fmrsv_temporary temporary = fmrsv_temporary_for(path);
    self->file = open(temporary.path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    self->has_file = self->file >= 0;
    self->cause = self->has_file ? 0 : errno;
    unlink(temporary.path);
}

static void write_at_end(fmrsv_spool *self, const void *bytes, size_t size) {
    if (!self->cause && !self->has_file)
        create_file(self);
    if (!self->cause)
        self->cause = fmrsv_write_at(self->file, bytes, size, self->written);
    self->written += size;
}

void fmrsv_spool_append(fmrsv_spool *self, const void *bytes, size_t size) {
    if (self->folder && self->rest.size + size > MOST_HELD_BYTES) {
        write_at_end(self, self->rest.bytes, self->rest.size);
        fmrsv_buffer_truncate(&self->rest, 0);
    }
    if (self->folder && size > MOST_HELD_BYTES)
        write_at_end(self, bytes, size);
    else
        fmrsv_buffer_append(&self->rest, bytes, size);
    if (!self->cause && self->rest.failed)
        self->cause = ENOMEM;
}

void fmrsv_spool_read(fmrsv_spool *self, size_t offset, void *bytes, size_t size) {
    if (!self->cause && (offset > fmrsv_spool_size(self) || size > fmrsv_spool_size(self) - offset))
        self->cause = EIO;
    const size_t in_file =
        offset < self->written ? fmrsv_min_size(size, self->written - offset) : 0;
    if (!self->cause && in_file)
        self->cause = fmrsv_read_at(self->file, bytes, in_file, offset);
    if (!self->cause && in_file < size)
        memcpy((char *)bytes + in_file, self->rest.bytes + (offset + in_file - self->written),
               size - in_file);
}

fmrsv_status fmrsv_spool_check(const fmrsv_spool *self, fmrsv_error *error) {
    if (self->cause && self->folder)
        return fmrsv_fail(error, FMRSV_ERR_IO, "cannot write the results so far in %s: %s",
                          self->folder, strerror(self->cause));
    return self->cause ? fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory") : FMRSV_OK;
}

void fmrsv_spool_free(fmrsv_spool *self) {
    if (self->has_file)
        close(self->file);
    fmrsv_buffer_free(&self->rest);
    *self = (fmrsv_spool){0};
}
