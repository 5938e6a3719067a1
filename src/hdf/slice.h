/* One position on an axis, across all the arrays of a dataset that have that axis. */
#pragma once

#include "base/archive.h"
#include "hdf/dataset.h"

/* An array seen as [runs][positions][run], where the middle axis is the one that is sliced. */
typedef struct {
    size_t runs, run, positions;
} fmrsv_slice_shape;

fmrsv_slice_shape fmrsv_slice_shape_of(const fmrsv_array *array, size_t dimension);

/* Loads into a dataset with the same arrays, whose `axis` may have another length. Arrays in a
 * spool can only be loaded. */
void fmrsv_dataset_archive_slice(fmrsv_dataset *self, const fmrsv_axis *axis, size_t position,
                                 fmrsv_archive *archive);
