#include "hdf/slice.h"

fmrsv_slice_shape fmrsv_slice_shape_of(const fmrsv_array *array, size_t dimension) {
    fmrsv_slice_shape shape = {1, 1, array->axes[dimension]->length};
    for (size_t k = 0; k < dimension; k++)
        shape.runs *= array->axes[k]->length;
    for (size_t k = dimension + 1; k < array->rank; k++)
        shape.run *= array->axes[k]->length;
    return shape;
}

static void spool_slice(const fmrsv_spooled_slices *slices, size_t position, size_t bytes,
                        fmrsv_archive *archive) {
    const void *values = fmrsv_archive_take(archive, bytes);
    if (!values)
        return;
    slices->offsets[position] = fmrsv_spool_size(slices->spool);
    fmrsv_spool_append(slices->spool, values, bytes);
}

static void archive_array(const fmrsv_array *array, size_t dimension, size_t position,
                          fmrsv_archive *archive) {
    const fmrsv_slice_shape shape = fmrsv_slice_shape_of(array, dimension);
    if (array->spooled.spool) {
        spool_slice(&array->spooled, position, shape.runs * shape.run * sizeof(double), archive);
        return;
    }
    for (size_t r = 0; r < shape.runs; r++)
        FMRSV_ARCHIVE_ARRAY(archive, array->values + (r * shape.positions + position) * shape.run,
                            shape.run);
}

void fmrsv_dataset_archive_slice(fmrsv_dataset *self, const fmrsv_axis *axis, size_t position,
                                 fmrsv_archive *archive) {
    for (const fmrsv_array *array = self->arrays; array; array = array->next)
        for (size_t k = 0; k < array->rank; k++)
            if (array->axes[k] == axis)
                archive_array(array, k, position, archive);
}
