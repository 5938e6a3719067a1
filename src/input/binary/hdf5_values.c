/* The numbers and strings of a dataset, in the ways that programs store them. */
#include <stdint.h>
#include <string.h>

#include "input/binary/hdf5.h"

typedef fmrsv_hdf5_reader reader;

static size_t count_points(reader *self, hid_t space) {
    const hssize_t count = H5Sget_simple_extent_npoints(fmrsv_hdf_keep(&self->session, space));
    return count > 0 && count <= FMRSV_MAX_CELLS ? (size_t)count : 0;
}

/* All of a dataset or an attribute; NULL on failure. */
static void *read_all(reader *self, hid_t source, hid_t type, size_t count) {
    void *cells = fmrsv_objects_alloc(self->objects, count, H5Tget_size(type));
    if (!cells || self->session.failed)
        return NULL;
    const herr_t result = H5Iget_type(source) == H5I_ATTR
                              ? H5Aread(source, type, cells)
                              : H5Dread(source, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells);
    return fmrsv_hdf_check(&self->session, result) ? cells : NULL;
}

/* Of fixed or variable length. A block of characters has `points / count` for each string. */
static void read_strings(reader *self, hid_t source, hid_t type, size_t points, size_t count,
                         const char **texts) {
    char *cells = read_all(self, source, type, points);
    const bool variable = H5Tis_variable_str(type) > 0;
    for (size_t i = 0; cells && i < count && count <= points; i++) {
        const size_t size = H5Tget_size(type) * (points / count);
        char *text = variable ? ((char **)cells)[i] : cells + i * size;
        texts[i] = text ? fmrsv_objects_text(self->objects, text, variable ? SIZE_MAX : size) : "";
        if (variable)
            H5free_memory(text);
    }
}

const char *fmrsv_hdf5_text_attribute(reader *self, hid_t dataset, const char *name) {
    const char *text = "";
    if (H5Aexists(dataset, name) <= 0)
        return text;
    const size_t mark = self->session.count;
    const hid_t attribute = fmrsv_hdf_keep(&self->session, H5Aopen(dataset, name, H5P_DEFAULT));
    const hid_t type = fmrsv_hdf_keep(&self->session, H5Aget_type(attribute));
    if (H5Tget_class(type) == H5T_STRING && count_points(self, H5Aget_space(attribute)) == 1)
        read_strings(self, attribute, type, 1, 1, &text);
    fmrsv_hdf_release(&self->session, mark);
    return text;
}

/* MATLAB's characters are UTF-16, column by column. */
static void read_characters(reader *self, hid_t dataset, size_t rows, const char **texts) {
    const size_t points = count_points(self, H5Dget_space(dataset));
    const uint16_t *characters = read_all(self, dataset, H5T_NATIVE_UINT16, points);
    for (size_t i = 0; characters && i < rows && rows <= points; i++)
        texts[i] = fmrsv_objects_wide_text(self->objects, characters + i, points / rows, 2, rows);
}

/* Each of MATLAB's cells refers to a dataset of its own. */
static void read_cells(reader *self, hid_t dataset, fmrsv_object *object) {
    const size_t count = fmrsv_object_size(object), mark = self->session.count;
    const hobj_ref_t *cells = read_all(self, dataset, H5T_STD_REF_OBJ, count);
    for (size_t i = 0; cells && i < count && object->kind; i++) {
        const hid_t cell = fmrsv_hdf_keep(
            &self->session, H5Rdereference2(self->file, H5P_DEFAULT, H5R_OBJECT, &cells[i]));
        if (strcmp(fmrsv_hdf5_text_attribute(self, cell, "MATLAB_class"), "char") != 0) {
            object->kind = FMRSV_OBJECT_UNREADABLE;
            object->trouble = "has cells that are not names: join matrices with cat(3, C{:})";
        } else if (H5Aexists(cell, "MATLAB_empty") <= 0) {
            read_characters(self, cell, 1, &object->texts[i]);
        }
        fmrsv_hdf_release(&self->session, mark);
    }
}

void fmrsv_hdf5_read_values(reader *self, hid_t dataset, fmrsv_object *object) {
    const hid_t type = fmrsv_hdf_keep(&self->session, H5Dget_type(dataset));
    const size_t count = fmrsv_object_size(object);
    const size_t points = count_points(self, H5Dget_space(dataset));
    const bool block = object->kind == FMRSV_OBJECT_TEXTS && H5Tget_class(type) != H5T_REFERENCE;
    self->session.failed |= !block && points != count; /* the file changed since it was listed */
    if (self->session.failed)
        return;
    if (object->kind == FMRSV_OBJECT_NUMBERS)
        object->numbers = read_all(self, dataset, H5T_NATIVE_DOUBLE, count);
    else if (!fmrsv_object_make_room(self->objects, object))
        return;
    else if (H5Tget_class(type) == H5T_STRING)
        read_strings(self, dataset, type, points, count, object->texts);
    else if (block)
        read_characters(self, dataset, count, object->texts);
    else
        read_cells(self, dataset, object);
}
