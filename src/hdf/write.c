#include "hdf/write.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    fmrsv_hdf_session *hdf;
    const fmrsv_dataset *dataset;
    hid_t file, group_plan, variable_plan, gap_plan;
    fmrsv_hdf_layout *layout;
} writer;

static hid_t keep(writer *self, hid_t handle) {
    return fmrsv_hdf_keep(self->hdf, handle);
}

static void check(writer *self, long long result) {
    fmrsv_hdf_check(self->hdf, result);
}

/* Times would make equal runs differ; netCDF lists things in the order of their creation. */
static hid_t creation_plan(writer *self, hid_t kind) {
    const unsigned order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    const hid_t plan = keep(self, H5Pcreate(kind));
    check(self, H5Pset_obj_track_times(plan, false));
    check(self, H5Pset_attr_creation_order(plan, order));
    if (kind != H5P_DATASET_CREATE)
        check(self, H5Pset_link_creation_order(plan, order));
    return plan;
}

/* The group that holds `name`, made if need be. */
static hid_t open_group(writer *self, const char *name) {
    char group[256];
    const int length = snprintf(group, sizeof group, "/%.*s", (int)fmrsv_group_length(name), name);
    if (length == 1 || H5Lexists(self->file, group, H5P_DEFAULT) > 0)
        return keep(self, H5Gopen2(self->file, group, H5P_DEFAULT));
    return keep(self, H5Gcreate2(self->file, group, H5P_DEFAULT, self->group_plan, H5P_DEFAULT));
}

/* A `count` of 0 is a scalar. */
static void put_attribute(writer *self, hid_t object, const char *name, hid_t type, hsize_t count,
                          const void *values) {
    const size_t mark = self->hdf->count;
    const hid_t space = keep(self, H5Screate_simple(count > 0, &count, NULL));
    const hid_t attribute =
        keep(self, H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    check(self, H5Awrite(attribute, type, values));
    fmrsv_hdf_release(self->hdf, mark);
}

static void put_text(writer *self, hid_t object, const char *name, const char *text) {
    put_attribute(self, object, name, self->hdf->text, 0, &text);
}

/* Dimension scales want strings of fixed length. */
static void put_fixed_text(writer *self, hid_t object, const char *name, const char *text) {
    const hid_t type = keep(self, H5Tcopy(H5T_C_S1));
    check(self, H5Tset_size(type, strlen(text) + 1));
    put_attribute(self, object, name, type, 0, text);
}

static void write_attribute(writer *self, const fmrsv_attribute *attribute) {
    const hid_t group = open_group(self, attribute->name);
    const char *name = attribute->name + fmrsv_group_length(attribute->name);
    const double number = attribute->number;
    if (attribute->text)
        put_text(self, group, name, attribute->text);
    else if (fabs(number) <= INT32_MAX && number == floor(number))
        put_attribute(self, group, name, H5T_NATIVE_INT32, 0, &(int32_t){(int32_t)number});
    else
        put_attribute(self, group, name, H5T_NATIVE_DOUBLE, 0, &number);
}

/* Without values, it only sets their place aside. */
static hid_t put_variable(writer *self, const char *name, hid_t type, size_t rank,
                          const hsize_t *shape, const void *values) {
    const hid_t group = open_group(self, name);
    const hid_t space = keep(self, H5Screate_simple((int)rank, shape, NULL));
    const hid_t variable =
        keep(self, H5Dcreate2(group, name + fmrsv_group_length(name), type, space, H5P_DEFAULT,
                              values ? self->variable_plan : self->gap_plan, H5P_DEFAULT));
    if (values)
        check(self, H5Dwrite(variable, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    return variable;
}

/* The attributes of the HDF5 Dimension Scale Specification are written here, each once.
 * H5DSattach_scale rewrites them for every attachment, with whatever is in their padding. */
static void write_axis(writer *self, const fmrsv_axis *axis) {
    const hsize_t length = axis->length;
    const hid_t scale =
        axis->kind == FMRSV_AXIS_LABELS
            ? put_variable(self, axis->name, self->hdf->text, 1, &length, axis->labels)
            : put_variable(self, axis->name, H5T_NATIVE_INT32, 1, &length, axis->numbers);
    put_fixed_text(self, scale, "CLASS", "DIMENSION_SCALE");
    put_fixed_text(self, scale, "NAME", axis->name + fmrsv_group_length(axis->name));
    if (axis->kind == FMRSV_AXIS_DATES) {
        put_text(self, scale, "units", FMRSV_DATE_UNITS);
        put_text(self, scale, "calendar", "proleptic_gregorian");
    }
}

static hobj_ref_t reference_to(writer *self, const char *name) {
    hobj_ref_t reference = 0;
    check(self, H5Rcreate(&reference, self->file, name, H5R_OBJECT, H5I_INVALID_HID));
    return reference;
}

static void write_array(writer *self, const fmrsv_array *array) {
    hsize_t shape[FMRSV_MAX_RANK] = {0};
    hobj_ref_t scales[FMRSV_MAX_RANK];
    hvl_t lists[FMRSV_MAX_RANK];
    for (size_t i = 0; i < array->rank; i++) {
        shape[i] = array->axes[i]->length;
        scales[i] = reference_to(self, array->axes[i]->name);
        lists[i] = (hvl_t){1, &scales[i]};
    }
    const bool is_gap = self->layout->has_gaps && array->size;
    const hid_t variable = put_variable(self, array->name, H5T_NATIVE_DOUBLE, array->rank, shape,
                                        is_gap ? NULL : array->values);
    if (is_gap) {
        const fmrsv_hdf_gap gap = {H5Dget_offset(variable), array};
        fmrsv_buffer_append(&self->layout->gaps, &gap, sizeof gap);
        self->hdf->failed |= gap.offset == HADDR_UNDEF || self->layout->gaps.failed;
    }
    if (array->rank) {
        const hid_t type = keep(self, H5Tvlen_create(H5T_STD_REF_OBJ));
        put_attribute(self, variable, "DIMENSION_LIST", type, array->rank, lists);
    }
    if (*array->description)
        put_text(self, variable, "long_name", array->description);
    if (*array->units)
        put_text(self, variable, "units", array->units);
}

/* Each scale lists the arrays that use it. */
static void write_back_references(writer *self, const fmrsv_axis *axis) {
    fmrsv_buffer users = {0};
    for (const fmrsv_array *array = self->dataset->arrays; array; array = array->next)
        for (int32_t i = 0; i < (int32_t)array->rank; i++)
            if (array->axes[i] == axis) {
                const hobj_ref_t user = reference_to(self, array->name);
                fmrsv_buffer_append(&users, &user, sizeof user);
                fmrsv_buffer_append(&users, &i, sizeof i);
            }
    const size_t entry_size = sizeof(hobj_ref_t) + sizeof(int32_t);
    const hid_t entry = keep(self, H5Tcreate(H5T_COMPOUND, entry_size));
    check(self, H5Tinsert(entry, "dataset", 0, H5T_STD_REF_OBJ));
    check(self, H5Tinsert(entry, "dimension", sizeof(hobj_ref_t), H5T_NATIVE_INT32));
    const hid_t scale = keep(self, H5Dopen2(self->file, axis->name, H5P_DEFAULT));
    if (users.size)
        put_attribute(self, scale, "REFERENCE_LIST", entry, users.size / entry_size, users.bytes);
    self->hdf->failed |= users.failed;
    fmrsv_buffer_free(&users);
}

static void write_contents(writer *self) {
    const size_t mark = self->hdf->count;
    for (const fmrsv_axis *axis = self->dataset->axes; axis; axis = axis->next) {
        write_axis(self, axis);
        fmrsv_hdf_release(self->hdf, mark);
    }
    for (const fmrsv_array *array = self->dataset->arrays; array; array = array->next) {
        write_array(self, array);
        fmrsv_hdf_release(self->hdf, mark);
    }
    for (const fmrsv_axis *axis = self->dataset->axes; axis; axis = axis->next) {
        write_back_references(self, axis);
        fmrsv_hdf_release(self->hdf, mark);
    }
    for (const fmrsv_attribute *each = self->dataset->attributes; each; each = each->next) {
        write_attribute(self, each);
        fmrsv_hdf_release(self->hdf, mark);
    }
}

void fmrsv_hdf_write(fmrsv_hdf_session *session, const fmrsv_dataset *dataset, const char *name,
                     hid_t access, fmrsv_hdf_layout *layout) {
    writer self = {session, dataset, .layout = layout};
    self.group_plan = creation_plan(&self, H5P_GROUP_CREATE);
    self.variable_plan = creation_plan(&self, H5P_DATASET_CREATE);
    self.gap_plan = creation_plan(&self, H5P_DATASET_CREATE);
    check(&self, H5Pset_alloc_time(self.gap_plan, H5D_ALLOC_TIME_EARLY));
    check(&self, H5Pset_fill_time(self.gap_plan, H5D_FILL_TIME_NEVER));
    const hid_t file_plan = creation_plan(&self, H5P_FILE_CREATE);
    self.file = keep(&self, H5Fcreate(name, H5F_ACC_TRUNC, file_plan, access));
    write_contents(&self);
    check(&self, H5Fflush(self.file, H5F_SCOPE_GLOBAL));
    const ssize_t size = H5Fget_file_image(self.file, NULL, 0);
    check(&self, size);
    layout->size = (size_t)size;
    fmrsv_hdf_release(session, 0);
}
