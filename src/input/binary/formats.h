/* The formats that are not text: how each is known, and its reader or the way to convert it. */
#pragma once

#include "base/files/text.h"
#include "input/binary/objects.h"

/* Lists the objects of a text that has just been opened; or leaves `format` NULL if it is text. */
fmrsv_status fmrsv_formats_read(fmrsv_objects *objects, fmrsv_text *file, fmrsv_error *error);

/* A reader gets the file's bytes, decompressed, or else opens the objects' path itself. */
typedef fmrsv_status fmrsv_object_reader(fmrsv_objects *objects, const fmrsv_buffer *bytes,
                                         fmrsv_error *error);

fmrsv_object_reader fmrsv_read_hdf5, fmrsv_read_matlab, fmrsv_read_npy, fmrsv_read_r,
    fmrsv_read_zip;

static inline fmrsv_status fmrsv_refuse_damaged(const fmrsv_objects *objects, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_objects_check(objects, error));
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "the file is damaged, cut short or still being written: copy or save it "
                      "again");
}

/* An unsigned integer of `width` bytes, 8 at most. */
static inline uint64_t fmrsv_bits_at(const char *at, size_t width, bool big_endian) {
    uint64_t bits = 0;
    for (size_t i = 0; i < width; i++)
        bits = bits << 8 | (unsigned char)at[big_endian ? i : width - 1 - i];
    return bits;
}
