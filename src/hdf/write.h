/* A dataset as the contents of an HDF5 file. image.c takes those to the disk. */
#pragma once

#include "hdf/dataset.h"
#include "hdf/session.h"

/* The place in the file that is left for the values of an array. */
typedef struct {
    size_t offset;
    const fmrsv_array *array;
} fmrsv_hdf_gap;

typedef struct {
    bool has_gaps; /* which the caller chooses: no array's values are then written */
    size_t size;
    fmrsv_buffer gaps;
} fmrsv_hdf_layout;

/* Creates a file through the driver of `access`, fills it, and releases all the session's handles.
 */
void fmrsv_hdf_write(fmrsv_hdf_session *session, const fmrsv_dataset *dataset, const char *name,
                     hid_t access, fmrsv_hdf_layout *layout);
