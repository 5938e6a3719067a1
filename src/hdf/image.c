/* HDF5 does not recover from a full disk. So it builds each file in memory, and we write that out.
 */
#include "hdf/file.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/files/file.h"
#include "hdf/assemble.h"

/* With these callbacks HDF5 builds the file in our buffer, which saves a copy of it. */
static void *resize_image(void *old, size_t size, H5FD_file_image_op_t operation, void *image) {
    (void)old, (void)operation;
    fmrsv_buffer *buffer = image;
    if (size > buffer->size)
        fmrsv_buffer_extend(buffer, size - buffer->size);
    return buffer->failed ? NULL : buffer->bytes;
}

static herr_t keep_image(void *bytes, H5FD_file_image_op_t operation, void *image) {
    (void)bytes, (void)operation, (void)image;
    return 0;
}

static void *share_buffer(void *image) {
    return image;
}

static herr_t keep_buffer(void *image) {
    (void)image;
    return 0;
}

static fmrsv_status refuse(const char *path, fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_IO, "cannot write %s: the HDF5 library failed", path);
}

static bool build_in_buffer(const fmrsv_dataset *dataset, fmrsv_buffer *image) {
    H5FD_file_image_callbacks_t callbacks = {.image_realloc = resize_image,
                                             .image_free = keep_image,
                                             .udata_copy = share_buffer,
                                             .udata_free = keep_buffer,
                                             .udata = image};
    fmrsv_hdf_session hdf;
    fmrsv_hdf_layout layout = {0};
    fmrsv_hdf_begin(&hdf);
    const hid_t access = fmrsv_hdf_keep(&hdf, H5Pcreate(H5P_FILE_ACCESS));
    fmrsv_hdf_check(&hdf, H5Pset_fapl_core(access, 1 << 16, false));
    fmrsv_hdf_check(&hdf, H5Pset_file_image_callbacks(access, &callbacks));
    /* HDF5 first tries to load a file of this name, so it is one that cannot exist. */
    fmrsv_hdf_write(&hdf, dataset, "/dev/null/image", access, &layout);
    fmrsv_hdf_end(&hdf);
    fmrsv_buffer_truncate(image, layout.size);
    return !hdf.failed;
}

static fmrsv_status write_whole(const fmrsv_dataset *dataset, const char *path,
                                fmrsv_error *error) {
    fmrsv_buffer image = {0};
    const bool built = build_in_buffer(dataset, &image);
    fmrsv_status status = fmrsv_buffer_check(&image, error);
    if (status == FMRSV_OK)
        status =
            built ? fmrsv_file_write(path, image.bytes, image.size, error) : refuse(path, error);
    fmrsv_buffer_free(&image);
    return status;
}

enum { MOST_METADATA = 4 << 20 };

/* The gaps take no room in a sparse file in memory. The default driver would refuse its name, which
 * is a link to no path. */
static bool build_with_gaps(const fmrsv_dataset *dataset, int sparse, fmrsv_hdf_layout *layout) {
    char name[32];
    snprintf(name, sizeof name, "/proc/self/fd/%d", sparse);
    fmrsv_hdf_session hdf;
    fmrsv_hdf_begin(&hdf);
    const hid_t access = fmrsv_hdf_keep(&hdf, H5Pcreate(H5P_FILE_ACCESS));
    fmrsv_hdf_check(&hdf, H5Pset_fapl_stdio(access));
    fmrsv_hdf_write(&hdf, dataset, name, access, layout);
    fmrsv_hdf_end(&hdf);
    layout->size = (size_t)lseek(sparse, 0, SEEK_END); /* closing trims it */
    return !hdf.failed;
}

/* `ulimit -f` holds for a file in memory too, and HDF5 must not be the one to find that out. */
static fmrsv_status write_in_parts(const fmrsv_dataset *dataset, size_t bytes, const char *path,
                                   fmrsv_error *error) {
    fmrsv_hdf_layout layout = {.has_gaps = true};
    const int sparse = memfd_create("fmrsv", MFD_CLOEXEC);
    int cause = sparse < 0 || ftruncate(sparse, (off_t)(bytes + MOST_METADATA)) != 0 ? errno : 0;
    const bool built = cause || build_with_gaps(dataset, sparse, &layout);
    const fmrsv_temporary temporary = fmrsv_temporary_for(path);
    if (built && !cause)
        cause = fmrsv_hdf_assemble(sparse, &layout, temporary.path);
    fmrsv_buffer_free(&layout.gaps);
    if (sparse >= 0)
        close(sparse);
    return built ? fmrsv_temporary_finish(&temporary, path, cause, error) : refuse(path, error);
}

fmrsv_status fmrsv_dataset_write(const fmrsv_dataset *self, const char *path, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_dataset_check(self, error));
    size_t bytes = 0;
    bool spooled = false;
    for (const fmrsv_array *array = self->arrays; array; array = array->next) {
        bytes += array->size * sizeof(double);
        spooled |= array->spooled.spool && array->size;
    }
    return spooled ? write_in_parts(self, bytes, path, error) : write_whole(self, path, error);
}
