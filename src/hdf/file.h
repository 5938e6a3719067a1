/* Datasets in HDF5 files that are also valid netCDF-4. Safe from several threads. */
#pragma once

#include "hdf/dataset.h"

/* Equal datasets give equal bytes. The file appears whole or not at all. */
fmrsv_status fmrsv_dataset_write(const fmrsv_dataset *self, const char *path, fmrsv_error *error);

/* Into a zeroed dataset, to be freed whether or not this succeeds. `skipped` names arrays to leave
 * out, and ends with NULL; it may be NULL itself. */
fmrsv_status fmrsv_dataset_read(fmrsv_dataset *self, const char *path, const char *const *skipped,
                                fmrsv_error *error);
