/* A dataset as a listing, and back. */
#include <stdlib.h>
#include <string.h>

#include "api/handles.h"

static void list_axes(fmrsv_listing *self, fmrsv_dataset *dataset) {
    for (const fmrsv_axis *axis = dataset->axes; axis; axis = axis->next)
        self->axis_count++;
    fmrsv_listed_axis *next = FMRSV_NEW(&dataset->pool, fmrsv_listed_axis, self->axis_count);
    self->axes = next;
    for (const fmrsv_axis *axis = dataset->axes; next && axis; axis = axis->next)
        *next++ = (fmrsv_listed_axis){axis->name, axis->length, axis->labels, axis->numbers,
                                      axis->kind == FMRSV_AXIS_DATES};
}

static const char *join_axes(const fmrsv_array *array, fmrsv_pool *pool) {
    const char *list = "";
    for (size_t k = 0; list && k < array->rank; k++) {
        const char *name = array->axes[k]->name;
        list =
            fmrsv_pool_printf(pool, "%s%s%s", list, k ? "," : "", name + fmrsv_group_length(name));
    }
    return list;
}

static void list_variables(fmrsv_listing *self, fmrsv_dataset *dataset) {
    for (const fmrsv_array *array = dataset->arrays; array; array = array->next)
        self->variable_count++;
    fmrsv_listed_variable *next =
        FMRSV_NEW(&dataset->pool, fmrsv_listed_variable, self->variable_count);
    self->variables = next;
    for (const fmrsv_array *array = dataset->arrays; next && array; array = array->next)
        *next++ = (fmrsv_listed_variable){array->name,   join_axes(array, &dataset->pool),
                                          array->units,  array->description,
                                          array->values, array->size};
}

static void list_attributes(fmrsv_listing *self, fmrsv_dataset *dataset) {
    for (const fmrsv_attribute *each = dataset->attributes; each; each = each->next)
        self->attribute_count++;
    fmrsv_listed_attribute *next =
        FMRSV_NEW(&dataset->pool, fmrsv_listed_attribute, self->attribute_count);
    self->attributes = next;
    for (const fmrsv_attribute *each = dataset->attributes; next && each; each = each->next)
        *next++ = (fmrsv_listed_attribute){each->name, each->text, each->number};
}

fmrsv_status fmrsv_listing_fill(fmrsv_listing *self, fmrsv_dataset *dataset, fmrsv_error *error) {
    list_axes(self, dataset);
    list_variables(self, dataset);
    list_attributes(self, dataset);
    return fmrsv_pool_check(&dataset->pool, error);
}

const fmrsv_listing *fmrsv_result_listing(const fmrsv_result *result) {
    return result ? &result->listing : NULL;
}

static fmrsv_status add_index(fmrsv_dataset *dataset, const fmrsv_listed_axis *axis,
                              fmrsv_error *error) {
    const int32_t *numbers = axis->numbers;
    const uint32_t step = axis->length > 1 ? (uint32_t)numbers[1] - (uint32_t)numbers[0] : 1;
    for (size_t i = 1; i < axis->length; i++)
        if ((uint32_t)numbers[i] - (uint32_t)numbers[i - 1] != step)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "the numbers of the axis %s are not evenly spaced", axis->name);
    fmrsv_dataset_add_index(dataset, axis->name, axis->length, axis->length ? numbers[0] : 0, step);
    return FMRSV_OK;
}

static fmrsv_status add_axis(fmrsv_dataset *dataset, const fmrsv_listed_axis *axis,
                             fmrsv_error *error) {
    FMRSV_REQUIRE(axis->name);
    if (axis->labels) {
        FMRSV_TRY(
            fmrsv_names_borrow(&(fmrsv_names){0}, axis->labels, axis->length, axis->name, error));
        fmrsv_dataset_add_labels(dataset, axis->name, axis->length, axis->labels);
        return FMRSV_OK;
    }
    FMRSV_REQUIRE(axis->numbers);
    if (!axis->dated)
        return add_index(dataset, axis, error);
    fmrsv_dataset_add_dates(dataset, axis->name, axis->length, axis->numbers);
    return FMRSV_OK;
}

static fmrsv_status add_variable(fmrsv_dataset *dataset, const fmrsv_listed_variable *variable,
                                 fmrsv_error *error) {
    FMRSV_REQUIRE(variable->name);
    FMRSV_REQUIRE(variable->axes);
    FMRSV_REQUIRE(variable->values);
    double *values = fmrsv_dataset_add_array(dataset, variable->name, variable->axes,
                                             variable->units, variable->description);
    FMRSV_TRY(fmrsv_dataset_check(dataset, error));
    const fmrsv_array *added = dataset->arrays;
    while (added->next)
        added = added->next;
    if (variable->size != added->size)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s has %zu values, but its axes make %zu",
                          variable->name, variable->size, added->size);
    memcpy(values, variable->values, added->size * sizeof *values);
    return FMRSV_OK;
}

static fmrsv_status add_attribute(fmrsv_dataset *dataset, const fmrsv_listed_attribute *attribute,
                                  fmrsv_error *error) {
    FMRSV_REQUIRE(attribute->name);
    if (attribute->text)
        fmrsv_dataset_set_text(dataset, attribute->name, attribute->text);
    else
        fmrsv_dataset_set_number(dataset, attribute->name, attribute->number);
    return FMRSV_OK;
}

static fmrsv_status add_all(fmrsv_result *self, const fmrsv_listing *listing, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_allocated(self, error));
    for (size_t i = 0; i < listing->axis_count; i++)
        FMRSV_TRY(add_axis(&self->dataset, &listing->axes[i], error));
    for (size_t i = 0; i < listing->variable_count; i++)
        FMRSV_TRY(add_variable(&self->dataset, &listing->variables[i], error));
    for (size_t i = 0; i < listing->attribute_count; i++)
        FMRSV_TRY(add_attribute(&self->dataset, &listing->attributes[i], error));
    return FMRSV_OK;
}

fmrsv_status fmrsv_result_from_listing(fmrsv_result **result, const fmrsv_listing *listing,
                                       fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    *result = NULL;
    FMRSV_REQUIRE(listing);
    if (listing->axis_count)
        FMRSV_REQUIRE(listing->axes);
    if (listing->variable_count)
        FMRSV_REQUIRE(listing->variables);
    if (listing->attribute_count)
        FMRSV_REQUIRE(listing->attributes);
    fmrsv_result *self = calloc(1, sizeof *self);
    fmrsv_error cause = {0};
    return fmrsv_result_hand_over(self, add_all(self, listing, &cause), &cause, result, error);
}
