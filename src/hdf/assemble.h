/* A large file, put together from what HDF5 wrote and the values for which it left gaps. */
#pragma once

#include "hdf/write.h"

/* Creates `path` and syncs it. `skeleton` is the open file with the gaps. Returns 0 or an errno. */
int fmrsv_hdf_assemble(int skeleton, fmrsv_hdf_layout *layout, const char *path);
