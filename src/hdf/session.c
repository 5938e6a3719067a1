#include "hdf/session.h"

#include <pthread.h>

#include "base/pool.h"

/* HDF5 has global state, and most clusters build it without its own lock. */
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

void fmrsv_hdf_begin(fmrsv_hdf_session *self) {
    *self = (fmrsv_hdf_session){0};
    pthread_mutex_lock(&library_lock);
    H5Eget_auto2(H5E_DEFAULT, &self->printer, &self->printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    self->text = fmrsv_hdf_keep(self, H5Tcopy(H5T_C_S1));
    fmrsv_hdf_check(self, H5Tset_size(self->text, H5T_VARIABLE));
    fmrsv_hdf_check(self, H5Tset_cset(self->text, H5T_CSET_UTF8));
}

hid_t fmrsv_hdf_keep(fmrsv_hdf_session *self, hid_t handle) {
    if (handle >= 0 && self->count < FMRSV_COUNT(self->handles))
        return self->handles[self->count++] = handle;
    if (handle >= 0)
        H5Idec_ref(handle);
    self->failed = true;
    return H5I_INVALID_HID;
}

bool fmrsv_hdf_check(fmrsv_hdf_session *self, long long result) {
    self->failed |= result < 0;
    return !self->failed;
}

hid_t fmrsv_hdf_open(fmrsv_hdf_session *self, const char *path) {
    const hid_t access = fmrsv_hdf_keep(self, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    fmrsv_hdf_check(self, H5Pset_file_locking(access, false, true));
#endif
    return fmrsv_hdf_keep(self, H5Fopen(path, H5F_ACC_RDONLY, access));
}

void fmrsv_hdf_release(fmrsv_hdf_session *self, size_t mark) {
    while (self->count > mark)
        fmrsv_hdf_check(self, H5Idec_ref(self->handles[--self->count]));
}

void fmrsv_hdf_end(fmrsv_hdf_session *self) {
    fmrsv_hdf_release(self, 0);
    H5Eclear2(H5E_DEFAULT);
    H5Eset_auto2(H5E_DEFAULT, self->printer, self->printer_data);
    pthread_mutex_unlock(&library_lock);
}
