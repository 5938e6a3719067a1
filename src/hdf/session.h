/* Sole use of the HDF5 library for a while, with its messages silenced and its handles tracked.
 *
 * Failure is sticky. HDF5 refuses an invalid handle, so calls after a failure do no harm. */
#pragma once

#include <stdbool.h>

#include <hdf5.h>

typedef struct {
    hid_t handles[32];
    size_t count;
    hid_t text; /* the type of variable-length UTF-8 */
    bool failed;
    H5E_auto2_t printer; /* the caller's, put back at the end */
    void *printer_data;
} fmrsv_hdf_session;

void fmrsv_hdf_begin(fmrsv_hdf_session *self);

/* Returns the handle, which is closed on release. */
hid_t fmrsv_hdf_keep(fmrsv_hdf_session *self, hid_t handle);

/* Takes what an HDF5 call returned. False if that or anything before it failed. */
bool fmrsv_hdf_check(fmrsv_hdf_session *self, long long result);

/* Opens a file for reading, and keeps it. It takes no lock: some shared file systems have none. */
hid_t fmrsv_hdf_open(fmrsv_hdf_session *self, const char *path);

/* Closes the handles kept since `count` was `mark`. */
void fmrsv_hdf_release(fmrsv_hdf_session *self, size_t mark);

void fmrsv_hdf_end(fmrsv_hdf_session *self);
