#include "hdf/assemble.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

#include "base/files/file.h"
#include "base/numeric/dense.h"
#include "hdf/slice.h"

enum { CHUNK = 1 << 20 };

typedef struct {
    int skeleton, file;
    fmrsv_buffer slices, chunk;
    int cause; /* the errno of the first failure */
} assembly;

/* NULL after any failure. */
static char *make_room(assembly *self, fmrsv_buffer *buffer, size_t size) {
    fmrsv_buffer_truncate(buffer, 0);
    if (!self->cause && !fmrsv_buffer_extend(buffer, size))
        self->cause = ENOMEM;
    return self->cause ? NULL : buffer->bytes;
}

static void put(assembly *self, const void *bytes, size_t size, size_t offset) {
    if (!self->cause)
        self->cause = fmrsv_write_at(self->file, bytes, size, offset);
}

static void copy_skeleton(assembly *self, size_t from, size_t to) {
    for (size_t at = from; at < to && !self->cause; at += CHUNK) {
        const size_t size = fmrsv_min_size(to - at, CHUNK);
        char *bytes = make_room(self, &self->chunk, size);
        if (bytes)
            self->cause = fmrsv_read_at(self->skeleton, bytes, size, at);
        put(self, bytes, size, at);
    }
}

/* So many neighbouring slices are read, and each run of theirs is written as one. */
static void copy_slices(assembly *self, const fmrsv_hdf_gap *gap, fmrsv_slice_shape shape,
                        size_t first, size_t count) {
    const fmrsv_spooled_slices *spooled = &gap->array->spooled;
    const size_t run = shape.run * sizeof(double), slice = shape.runs * run;
    char *slices = make_room(self, &self->slices, count * slice);
    char *chunk = make_room(self, &self->chunk, count * run);
    if (!slices || !chunk)
        return;
    for (size_t i = 0; i < count; i++)
        fmrsv_spool_read(spooled->spool, spooled->offsets[first + i], slices + i * slice, slice);
    self->cause = spooled->spool->cause;
    for (size_t r = 0; r < shape.runs && !self->cause; r++) {
        for (size_t i = 0; i < count; i++)
            memcpy(chunk + i * run, slices + i * slice + r * run, run);
        put(self, chunk, count * run, gap->offset + (r * shape.positions + first) * run);
    }
}

static void copy_spooled(assembly *self, const fmrsv_hdf_gap *gap) {
    const fmrsv_slice_shape shape = fmrsv_slice_shape_of(gap->array, gap->array->spooled.dimension);
    const size_t step = fmrsv_max_size(CHUNK / (shape.runs * shape.run * sizeof(double)), 1);
    for (size_t first = 0; first < shape.positions; first += step)
        copy_slices(self, gap, shape, first, fmrsv_min_size(step, shape.positions - first));
}

/* Returns where it ends. */
static size_t fill_gap(assembly *self, const fmrsv_hdf_gap *gap) {
    const size_t size = gap->array->size * sizeof(double);
    if (gap->array->spooled.spool)
        copy_spooled(self, gap);
    else
        put(self, gap->array->values, size, gap->offset);
    if (size >= CHUNK) /* the disk can begin */
        sync_file_range(self->file, (off_t)gap->offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
    return gap->offset + size;
}

static int by_offset(const void *a, const void *b) {
    const fmrsv_hdf_gap *left = a, *right = b;
    return (left->offset > right->offset) - (left->offset < right->offset);
}

int fmrsv_hdf_assemble(int skeleton, fmrsv_hdf_layout *layout, const char *path) {
    assembly self = {skeleton, .file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)};
    if (self.file < 0)
        return errno;
    fmrsv_hdf_gap *gaps = (fmrsv_hdf_gap *)layout->gaps.bytes;
    const size_t count = layout->gaps.size / sizeof *gaps;
    qsort(gaps, count, sizeof *gaps, by_offset);
    size_t done = 0;
    for (const fmrsv_hdf_gap *gap = gaps; gap < gaps + count; gap++) {
        copy_skeleton(&self, done, gap->offset);
        done = fill_gap(&self, gap);
    }
    copy_skeleton(&self, done, layout->size);
    fmrsv_buffer_free(&self.slices);
    fmrsv_buffer_free(&self.chunk);
    return fmrsv_close_durably(self.file, self.cause);
}
