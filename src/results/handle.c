#include "results/handle.h"

#include <stdio.h>
#include <string.h>

void fmrsv_add_labels(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length,
                      const char *const *labels) {
    fmrsv_dataset_add_labels(data, axis.name, length, labels);
}

void fmrsv_add_dates(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length,
                     const fmrsv_date *dates) {
    fmrsv_dataset_add_dates(data, axis.name, length, dates);
}

void fmrsv_add_index(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length, int32_t first) {
    fmrsv_dataset_add_index(data, axis.name, length, first, 1);
}

void fmrsv_add_steps(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length, uint32_t step) {
    fmrsv_dataset_add_index(data, axis.name, length, 0, step);
}

/* As a dataset takes them: "date,asset", without their group. */
static const char *axes_of(const fmrsv_array_handle *array, fmrsv_pool *pool) {
    const char *list = "";
    for (size_t i = 0; list && i < FMRSV_MAX_RANK && array->axes[i]; i++)
        list = fmrsv_pool_printf(pool, "%s%s%s", list, i ? "," : "",
                                 array->axes[i] + fmrsv_group_length(array->axes[i]));
    return list ? list : "";
}

double *fmrsv_add_array(fmrsv_dataset *data, fmrsv_array_handle array) {
    return fmrsv_dataset_add_array(data, array.name, axes_of(&array, &data->pool), array.units,
                                   array.description);
}

void fmrsv_add_spooled(fmrsv_dataset *data, fmrsv_array_handle array, fmrsv_axis_handle along,
                       fmrsv_spool *spool) {
    fmrsv_dataset_add_spooled(data, array.name, axes_of(&array, &data->pool), array.units,
                              array.description, fmrsv_get_axis(data, along), spool);
}

void fmrsv_add_copy(fmrsv_dataset *data, fmrsv_array_handle array, const double *values) {
    fmrsv_dataset_add_copy(data, array.name, axes_of(&array, &data->pool), array.units,
                           array.description, values);
}

void fmrsv_set_text(fmrsv_dataset *data, fmrsv_text_handle attribute, const char *text) {
    fmrsv_dataset_set_text(data, attribute.name, text);
}

void fmrsv_set_number(fmrsv_dataset *data, fmrsv_number_handle attribute, double number) {
    fmrsv_dataset_set_number(data, attribute.name, number);
}

const fmrsv_axis *fmrsv_get_axis(const fmrsv_dataset *data, fmrsv_axis_handle axis) {
    return fmrsv_dataset_axis(data, axis.name);
}

const fmrsv_array *fmrsv_get_array(const fmrsv_dataset *data, fmrsv_array_handle array) {
    return fmrsv_dataset_array(data, array.name);
}

const char *fmrsv_get_text(const fmrsv_dataset *data, fmrsv_text_handle attribute) {
    return fmrsv_dataset_text(data, attribute.name);
}

double fmrsv_get_number(const fmrsv_dataset *data, fmrsv_number_handle attribute) {
    return fmrsv_dataset_number(data, attribute.name);
}

const fmrsv_array *fmrsv_get_draws(const fmrsv_dataset *fit, const char *label) {
    char name[64];
    snprintf(name, sizeof name, "posterior/%.*s", (int)strcspn(label, "["), label);
    return fmrsv_dataset_array(fit, name);
}
