#include "hdf/dataset.h"

#include <math.h>
#include <string.h>

/* Keeps the order of addition, which is the order in the file. */
#define APPEND(first, item)                                                                        \
    do {                                                                                           \
        __typeof__(item) *end = &(first);                                                          \
        while (*end)                                                                               \
            end = &(*end)->next;                                                                   \
        *end = (item);                                                                             \
    } while (0)

static bool failed(const fmrsv_dataset *self) {
    return self->failure.status != FMRSV_OK || self->pool.failed;
}

/* The bytes in the UTF-8 character that starts `text`, or 0 if it is malformed. */
static size_t character_size(const unsigned char *text) {
    if (text[0] < 0x80)
        return 1;
    if (text[0] < 0xc2 || text[0] > 0xf4)
        return 0;
    const size_t size = 2U + (text[0] >= 0xe0) + (text[0] >= 0xf0);
    uint32_t code = text[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool reserved = (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff;
    return code >= least[size] && code <= 0x10ffff && !reserved ? size : 0;
}

/* One stray byte, as in a Latin-1 file name, would keep readers from opening the whole file. */
static const char *copy_text(fmrsv_dataset *self, const char *text) {
    char *copy = fmrsv_pool_printf(&self->pool, "%s", text ? text : "");
    for (char *at = copy; at && *at;) {
        const size_t size = character_size((const unsigned char *)at);
        if (!size)
            *at = '?';
        at += size;
    }
    return copy;
}

static bool claim_name(fmrsv_dataset *self, const char *name) {
    if (!failed(self) && (fmrsv_dataset_axis(self, name) || fmrsv_dataset_array(self, name)))
        fmrsv_error_set(&self->failure, FMRSV_ERR_DATA, "the variable %s occurs twice", name);
    return !failed(self);
}

/* NULL on failure. */
static fmrsv_axis *add_axis(fmrsv_dataset *self, const char *name, fmrsv_axis_kind kind,
                            size_t length) {
    fmrsv_axis *axis = claim_name(self, name) ? FMRSV_NEW(&self->pool, fmrsv_axis, 1) : NULL;
    if (!axis)
        return NULL;
    *axis = (fmrsv_axis){.name = copy_text(self, name), .kind = kind, .length = length};
    if (kind == FMRSV_AXIS_LABELS)
        axis->labels = FMRSV_NEW(&self->pool, const char *, length);
    else
        axis->numbers = FMRSV_NEW(&self->pool, int32_t, length);
    if (failed(self))
        return NULL;
    APPEND(self->axes, axis);
    return axis;
}

void fmrsv_dataset_add_labels(fmrsv_dataset *self, const char *name, size_t length,
                              const char *const *labels) {
    fmrsv_axis *axis = add_axis(self, name, FMRSV_AXIS_LABELS, length);
    for (size_t i = 0; axis && i < length; i++)
        axis->labels[i] = copy_text(self, labels[i]);
}

void fmrsv_dataset_add_dates(fmrsv_dataset *self, const char *name, size_t length,
                             const fmrsv_date *dates) {
    fmrsv_axis *axis = add_axis(self, name, FMRSV_AXIS_DATES, length);
    for (size_t i = 0; axis && i < length; i++)
        axis->numbers[i] = dates[i];
}

void fmrsv_dataset_add_index(fmrsv_dataset *self, const char *name, size_t length, int32_t first,
                             uint32_t step) {
    fmrsv_axis *axis = add_axis(self, name, FMRSV_AXIS_INDEX, length);
    for (size_t i = 0; axis && i < length; i++)
        axis->numbers[i] = (int32_t)((uint32_t)first + i * step);
}

size_t fmrsv_group_length(const char *name) {
    const char *slash = strrchr(name, '/');
    return slash ? (size_t)(slash - name) + 1 : 0;
}

/* The axis in the group of `array` whose own name is the first `length` bytes of `name`. */
static const fmrsv_axis *find_sibling(const fmrsv_dataset *self, const char *array,
                                      const char *name, size_t length) {
    const size_t group = fmrsv_group_length(array);
    for (const fmrsv_axis *axis = self->axes; axis; axis = axis->next)
        if (strlen(axis->name) == group + length && strncmp(axis->name, array, group) == 0 &&
            strncmp(axis->name + group, name, length) == 0)
            return axis;
    return NULL;
}

static bool shape_array(const fmrsv_dataset *self, const char *name, const char *axes,
                        fmrsv_array *array) {
    array->size = 1;
    while (*axes) {
        const size_t length = strcspn(axes, ",");
        const fmrsv_axis *axis = find_sibling(self, name, axes, length);
        if (!axis || array->rank == FMRSV_MAX_RANK ||
            __builtin_mul_overflow(array->size, axis->length, &array->size))
            return false;
        array->axes[array->rank++] = axis;
        axes += length + (axes[length] == ',');
    }
    return true;
}

/* Without its values, and not yet in the list. NULL on failure. */
static fmrsv_array *new_array(fmrsv_dataset *self, const char *name, const char *axes,
                              const char *units, const char *description) {
    fmrsv_array *array = claim_name(self, name) ? FMRSV_NEW(&self->pool, fmrsv_array, 1) : NULL;
    if (!array)
        return NULL;
    if (!shape_array(self, name, axes, array)) {
        fmrsv_error_set(&self->failure, FMRSV_ERR_DATA, "the variable %s cannot have the axes %s",
                        name, axes);
        return NULL;
    }
    array->name = copy_text(self, name);
    array->units = copy_text(self, units);
    array->description = copy_text(self, description);
    return failed(self) ? NULL : array;
}

double *fmrsv_dataset_add_array(fmrsv_dataset *self, const char *name, const char *axes,
                                const char *units, const char *description) {
    fmrsv_array *array = new_array(self, name, axes, units, description);
    if (!array || !(array->values = FMRSV_NEW(&self->pool, double, array->size)))
        return NULL;
    for (size_t i = 0; i < array->size; i++)
        array->values[i] = NAN;
    APPEND(self->arrays, array);
    return array->values;
}

void fmrsv_dataset_add_spooled(fmrsv_dataset *self, const char *name, const char *axes,
                               const char *units, const char *description, const fmrsv_axis *along,
                               fmrsv_spool *spool) {
    fmrsv_array *array = new_array(self, name, axes, units, description);
    size_t *offsets = array ? FMRSV_NEW(&self->pool, size_t, along->length) : NULL;
    if (!offsets)
        return;
    for (size_t position = 0; position < along->length; position++)
        offsets[position] = SIZE_MAX;
    array->spooled = (fmrsv_spooled_slices){spool, .offsets = offsets};
    for (size_t k = 0; k < array->rank; k++)
        if (array->axes[k] == along)
            array->spooled.dimension = k;
    APPEND(self->arrays, array);
}

void fmrsv_dataset_add_copy(fmrsv_dataset *self, const char *name, const char *axes,
                            const char *units, const char *description, const double *values) {
    double *copy = fmrsv_dataset_add_array(self, name, axes, units, description);
    if (copy)
        memcpy(copy, values, fmrsv_dataset_array(self, name)->size * sizeof *copy);
}

static void set_attribute(fmrsv_dataset *self, const char *name, const char *text, double number) {
    fmrsv_attribute *attribute = (fmrsv_attribute *)fmrsv_dataset_attribute(self, name);
    if (!attribute) {
        attribute = FMRSV_NEW(&self->pool, fmrsv_attribute, 1);
        const char *copy = copy_text(self, name);
        if (!attribute || !copy)
            return;
        attribute->name = copy;
        APPEND(self->attributes, attribute);
    }
    attribute->text = text;
    attribute->number = number;
}

void fmrsv_dataset_set_text(fmrsv_dataset *self, const char *name, const char *text) {
    set_attribute(self, name, copy_text(self, text), NAN);
}

void fmrsv_dataset_set_number(fmrsv_dataset *self, const char *name, double number) {
    set_attribute(self, name, NULL, number);
}

fmrsv_status fmrsv_dataset_check(const fmrsv_dataset *self, fmrsv_error *error) {
    if (self->failure.status != FMRSV_OK)
        return fmrsv_fail(error, self->failure.status, "%s", self->failure.message);
    return fmrsv_pool_check(&self->pool, error);
}

const fmrsv_axis *fmrsv_dataset_axis(const fmrsv_dataset *self, const char *name) {
    return find_sibling(self, "", name, strlen(name));
}

const fmrsv_array *fmrsv_dataset_array(const fmrsv_dataset *self, const char *name) {
    const fmrsv_array *array = self->arrays;
    while (array && strcmp(array->name, name) != 0)
        array = array->next;
    return array;
}

const fmrsv_attribute *fmrsv_dataset_attribute(const fmrsv_dataset *self, const char *name) {
    const fmrsv_attribute *attribute = self->attributes;
    while (attribute && strcmp(attribute->name, name) != 0)
        attribute = attribute->next;
    return attribute;
}

const char *fmrsv_dataset_text(const fmrsv_dataset *self, const char *name) {
    const fmrsv_attribute *attribute = fmrsv_dataset_attribute(self, name);
    return attribute && attribute->text ? attribute->text : "";
}

double fmrsv_dataset_number(const fmrsv_dataset *self, const char *name) {
    const fmrsv_attribute *attribute = fmrsv_dataset_attribute(self, name);
    return attribute ? attribute->number : NAN;
}

void fmrsv_dataset_free(fmrsv_dataset *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_dataset){0};
}
