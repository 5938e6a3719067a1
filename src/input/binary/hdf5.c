/* Lists the datasets. Only those that are wanted are read. */
#include "input/binary/hdf5.h"

#include <stdint.h>
#include <string.h>

#include "input/binary/formats.h"
#include "input/text/words.h"

typedef fmrsv_hdf5_reader reader;

static fmrsv_object *describe(reader *self, hid_t dataset) {
    fmrsv_hdf_session *session = &self->session;
    const hid_t type = fmrsv_hdf_keep(session, H5Dget_type(dataset));
    const hid_t space = fmrsv_hdf_keep(session, H5Dget_space(dataset));
    const H5T_class_t class = H5Tget_class(type);
    const char *matlab = fmrsv_hdf5_text_attribute(self, dataset, "MATLAB_class");
    hsize_t lengths[H5S_MAX_RANK] = {0};
    const int axes = H5Sget_simple_extent_dims(space, lengths, NULL);
    if (axes < 0 || (class != H5T_FLOAT && class != H5T_INTEGER && class != H5T_STRING &&
                     !(class == H5T_REFERENCE && *matlab)))
        return fmrsv_object_unreadable(self->objects,
                                       "is not plain numbers or strings: save it as those");
    if (H5Aexists(dataset, "MATLAB_object_decode") > 0)
        return fmrsv_object_unreadable(self->objects,
                                       "is an object that only MATLAB can read: "
                                       "save it with table2array, cellstr or datenum");
    size_t rank = (size_t)axes, shape[H5S_MAX_RANK] = {0};
    for (size_t axis = 0; axis < rank; axis++)
        shape[axis] = (size_t)lengths[*matlab ? rank - 1 - axis : axis];
    /* netCDF and MATLAB keep names as a block of characters, a row for each. */
    const bool block = rank == 2 && (strcmp(matlab, "char") == 0 ||
                                     (class == H5T_STRING && H5Tget_size(type) == 1));
    const bool text = block || class == H5T_STRING || class == H5T_REFERENCE;
    fmrsv_object *object = fmrsv_object_new(
        self->objects, text ? FMRSV_OBJECT_TEXTS : FMRSV_OBJECT_NUMBERS, block ? 1 : rank, shape);
    if (object)
        object->column_major = *matlab;
    return object;
}

/* netCDF leaves the dataset of an axis without labels unwritten. */
static bool is_empty_axis(reader *self, hid_t dataset) {
    return fmrsv_starts_with(fmrsv_hdf5_text_attribute(self, dataset, "NAME"),
                             "This is a netCDF dimension but not");
}

static herr_t list_dataset(hid_t file, const char *path, const H5L_info_t *link, void *context) {
    reader *self = context;
    const hid_t dataset = link->type == H5L_TYPE_HARD && *path != '#' /* MATLAB's own */
                              ? H5Dopen2(file, path, H5P_DEFAULT)
                              : H5I_INVALID_HID;
    if (dataset < 0)
        return 0;
    const size_t mark = self->session.count;
    const char *name = fmrsv_objects_text(self->objects, path, strlen(path));
    const char *leaf = strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
    fmrsv_hdf_keep(&self->session, dataset);
    if (strcmp(leaf, "block0_values") == 0)
        fmrsv_objects_add(self->objects,
                          fmrsv_object_unreadable(self->objects,
                                                  "is part of a store of pandas: convert it with "
                                                  "pandas.read_hdf(FILE).to_csv('table.csv')"),
                          name, leaf);
    else if (!is_empty_axis(self, dataset))
        fmrsv_objects_add(self->objects, describe(self, dataset), name, leaf);
    fmrsv_hdf_release(&self->session, mark);
    return 0;
}

static fmrsv_object *referred_to(reader *self, const void *reference) {
    char path[1024] = "";
    H5Rget_name(self->file, H5R_OBJECT, reference, path, sizeof path);
    fmrsv_object *object = *path ? self->objects->first : NULL;
    while (object && strcmp(object->name, path + 1) != 0)
        object = object->next;
    return object;
}

/* The labels of an axis are its dimension scale, which netCDF calls its coordinate variable. */
static void link_scales(reader *self, fmrsv_object *object) {
    fmrsv_hdf_session *session = &self->session;
    const hid_t dataset = fmrsv_hdf_keep(session, H5Dopen2(self->file, object->name, H5P_DEFAULT));
    if (H5Aexists(dataset, "DIMENSION_LIST") <= 0)
        return;
    const hid_t list = fmrsv_hdf_keep(session, H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT));
    const hid_t type = fmrsv_hdf_keep(session, H5Tvlen_create(H5T_STD_REF_OBJ));
    const hid_t space = fmrsv_hdf_keep(session, H5Aget_space(list));
    hvl_t scales[FMRSV_MAX_RANK] = {0};
    if (H5Sget_simple_extent_npoints(space) != (hssize_t)object->rank ||
        H5Aread(list, type, scales) < 0)
        return;
    for (size_t axis = 0; axis < object->rank; axis++) {
        object->labels[axis] = scales[axis].len ? referred_to(self, scales[axis].p) : NULL;
        if (object->labels[axis])
            object->labels[axis]->is_label = true;
        H5free_memory(scales[axis].p);
    }
}

static void begin(reader *self, fmrsv_objects *objects) {
    self->objects = objects;
    fmrsv_hdf_begin(&self->session);
    self->file = fmrsv_hdf_open(&self->session, objects->path);
}

static fmrsv_status fetch(fmrsv_objects *objects, fmrsv_object *object, fmrsv_error *error) {
    reader self;
    begin(&self, objects);
    const hid_t dataset =
        fmrsv_hdf_keep(&self.session, H5Dopen2(self.file, object->name, H5P_DEFAULT));
    fmrsv_hdf5_read_values(&self, dataset, object);
    if (object->numbers && !self.session.failed)
        fmrsv_hdf5_apply_conventions(&self, dataset, object);
    fmrsv_hdf_end(&self.session);
    if (self.session.failed) {
        object->numbers = NULL;
        object->texts = NULL;
    }
    FMRSV_TRY(fmrsv_objects_check(objects, error));
    if (self.session.failed)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "cannot read %s: write plain numbers and strings, with no filter but "
                          "gzip",
                          object->name);
    return FMRSV_OK;
}

fmrsv_status fmrsv_read_hdf5(fmrsv_objects *objects, const fmrsv_buffer *bytes,
                             fmrsv_error *error) {
    (void)bytes;
    objects->budget = PTRDIFF_MAX; /* a sound file may be nearly all unwritten, or constant */
    objects->fetch = fetch;
    reader self;
    begin(&self, objects);
    if (!self.session.failed)
        H5Lvisit(self.file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &self);
    for (fmrsv_object *object = objects->first; object; object = object->next) {
        const size_t mark = self.session.count;
        if (object->kind == FMRSV_OBJECT_NUMBERS)
            link_scales(&self, object);
        fmrsv_hdf_release(&self.session, mark);
    }
    fmrsv_hdf_end(&self.session);
    return self.session.failed ? fmrsv_refuse_damaged(objects, error) : FMRSV_OK;
}
