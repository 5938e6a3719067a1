/* Reads what write.c writes, and passes over whatever else a user has added to the file. */
#include "hdf/file.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "hdf/session.h"

enum { MAX_AXES = 64 };

typedef struct {
    fmrsv_hdf_session hdf;
    fmrsv_dataset *dataset;
    const char *const *skipped;
    fmrsv_pool scratch;
} reader;

typedef struct {
    reader *reader;
    const char *prefix; /* "" or like "posterior/" */
    size_t axis_count;
    struct {
        hobj_ref_t reference;
        const char *name;
    } axes[MAX_AXES];
} group_reader;

static hid_t keep(reader *self, hid_t handle) {
    return fmrsv_hdf_keep(&self->hdf, handle);
}

static bool check(reader *self, long long result) {
    return fmrsv_hdf_check(&self->hdf, result);
}

static const char *joined(reader *self, const char *first, const char *second) {
    const char *text = fmrsv_pool_printf(&self->scratch, "%s%s", first, second);
    return text ? text : "";
}

static hssize_t attribute_size(reader *self, hid_t attribute) {
    return H5Sget_simple_extent_npoints(keep(self, H5Aget_space(attribute)));
}

/* NULL unless the attribute is one string of variable length. */
static const char *text_of(reader *self, hid_t attribute) {
    char *text = NULL;
    const hid_t type = keep(self, H5Aget_type(attribute));
    if (H5Tis_variable_str(type) <= 0 || attribute_size(self, attribute) != 1 ||
        !check(self, H5Aread(attribute, type, &text)))
        return NULL;
    const char *copy = joined(self, text ? text : "", "");
    H5free_memory(text);
    return copy;
}

static const char *text_named(reader *self, hid_t object, const char *name) {
    const char *text = NULL;
    if (H5Aexists(object, name) > 0)
        text = text_of(self, keep(self, H5Aopen(object, name, H5P_DEFAULT)));
    return text ? text : "";
}

static herr_t read_attribute(hid_t group, const char *name, const H5A_info_t *info, void *context) {
    (void)info;
    const group_reader *place = context;
    reader *self = place->reader;
    const size_t mark = self->hdf.count;
    const hid_t attribute = keep(self, H5Aopen(group, name, H5P_DEFAULT));
    const char *text = text_of(self, attribute);
    double number = NAN;
    if (text)
        fmrsv_dataset_set_text(self->dataset, joined(self, place->prefix, name), text);
    else if (attribute_size(self, attribute) == 1 &&
             H5Aread(attribute, H5T_NATIVE_DOUBLE, &number) >= 0)
        fmrsv_dataset_set_number(self->dataset, joined(self, place->prefix, name), number);
    fmrsv_hdf_release(&self->hdf, mark);
    return self->hdf.failed ? -1 : 0;
}

static void read_labels(reader *self, hid_t scale, hid_t type, const char *name, size_t length) {
    char **labels = FMRSV_NEW(&self->scratch, char *, length);
    if (!labels || !check(self, H5Dread(scale, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, labels)))
        return;
    fmrsv_dataset_add_labels(self->dataset, name, length, (const char *const *)labels);
    for (size_t i = 0; i < length; i++)
        H5free_memory(labels[i]);
}

static void read_numbers(reader *self, hid_t scale, const char *name, size_t length) {
    int32_t *numbers = FMRSV_NEW(&self->scratch, int32_t, length + 1);
    if (!numbers ||
        !check(self, H5Dread(scale, H5T_NATIVE_INT32, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers)))
        return;
    if (strcmp(text_named(self, scale, "units"), FMRSV_DATE_UNITS) == 0)
        fmrsv_dataset_add_dates(self->dataset, name, length, numbers);
    else
        fmrsv_dataset_add_index(self->dataset, name, length, numbers[0],
                                length > 1 ? (uint32_t)numbers[1] - (uint32_t)numbers[0] : 1);
}

static void read_axis(group_reader *place, hid_t scale, const char *name) {
    reader *self = place->reader;
    const hid_t type = keep(self, H5Dget_type(scale));
    const hssize_t length = H5Sget_simple_extent_npoints(keep(self, H5Dget_space(scale)));
    if (!check(self, length) || place->axis_count == MAX_AXES)
        return;
    if (H5Tis_variable_str(type) > 0)
        read_labels(self, scale, type, joined(self, place->prefix, name), (size_t)length);
    else if (H5Tget_class(type) == H5T_INTEGER)
        read_numbers(self, scale, joined(self, place->prefix, name), (size_t)length);
    else
        return;
    place->axes[place->axis_count].name = joined(self, name, "");
    check(self, H5Rcreate(&place->axes[place->axis_count++].reference, scale, ".", H5R_OBJECT,
                          H5I_INVALID_HID));
}

static const char *axis_name(const group_reader *place, hvl_t scales) {
    for (size_t i = 0; scales.len > 0 && i < place->axis_count; i++)
        if (place->axes[i].reference == *(const hobj_ref_t *)scales.p)
            return place->axes[i].name;
    return NULL;
}

/* Like "model,date". NULL unless each dimension has a scale in this group. */
static const char *axes_of(const group_reader *place, hid_t variable, int rank) {
    reader *self = place->reader;
    if (rank == 0)
        return "";
    if (rank > FMRSV_MAX_RANK || H5Aexists(variable, "DIMENSION_LIST") <= 0)
        return NULL;
    hvl_t lists[FMRSV_MAX_RANK] = {0};
    const hid_t attribute = keep(self, H5Aopen(variable, "DIMENSION_LIST", H5P_DEFAULT));
    const hid_t type = keep(self, H5Tvlen_create(H5T_STD_REF_OBJ));
    if (attribute_size(self, attribute) != rank || !check(self, H5Aread(attribute, type, lists)))
        return NULL;
    const char *axes = "";
    for (int i = 0; i < rank; i++) {
        const char *name = axis_name(place, lists[i]);
        axes = axes && name ? joined(self, axes, joined(self, i ? "," : "", name)) : NULL;
        H5free_memory(lists[i].p);
    }
    return axes;
}

static void read_array(const group_reader *place, hid_t variable, const char *name) {
    reader *self = place->reader;
    for (const char *const *skipped = self->skipped; skipped && *skipped; skipped++)
        if (strcmp(*skipped, name) == 0)
            return;
    const hid_t space = keep(self, H5Dget_space(variable));
    const char *axes = axes_of(place, variable, H5Sget_simple_extent_ndims(space));
    if (!axes || H5Tget_class(keep(self, H5Dget_type(variable))) != H5T_FLOAT)
        return;
    double *values =
        fmrsv_dataset_add_array(self->dataset, name, axes, text_named(self, variable, "units"),
                                text_named(self, variable, "long_name"));
    if (!values)
        return;
    const size_t size = fmrsv_dataset_array(self->dataset, name)->size;
    if (check(self, (hssize_t)size == H5Sget_simple_extent_npoints(space) ? 0 : -1))
        check(self, H5Dread(variable, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
}

static void read_group(reader *self, hid_t group, const char *prefix);

/* Members come in the order of their creation, so a scale comes before the arrays that use it. */
static herr_t read_member(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    group_reader *place = context;
    reader *self = place->reader;
    if (link->type != H5L_TYPE_HARD)
        return 0;
    const size_t mark = self->hdf.count;
    const hid_t member = keep(self, H5Oopen(group, name, H5P_DEFAULT));
    const H5I_type_t kind = H5Iget_type(member);
    if (kind == H5I_GROUP && !*place->prefix)
        read_group(self, member, joined(self, name, "/"));
    else if (kind == H5I_DATASET && H5Aexists(member, "CLASS") > 0)
        read_axis(place, member, name);
    else if (kind == H5I_DATASET)
        read_array(place, member, joined(self, place->prefix, name));
    fmrsv_hdf_release(&self->hdf, mark);
    return self->hdf.failed ? -1 : 0;
}

static void read_group(reader *self, hid_t group, const char *prefix) {
    group_reader place = {.reader = self, .prefix = prefix};
    unsigned links = 0, attributes = 0;
    const hid_t plan = keep(self, H5Gget_create_plist(group));
    check(self, H5Pget_link_creation_order(plan, &links));
    check(self, H5Pget_attr_creation_order(plan, &attributes));
    check(self, H5Aiterate2(group, attributes ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC,
                            NULL, read_attribute, &place));
    check(self, H5Literate(group, links ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC, NULL,
                           read_member, &place));
}

static void read_file(reader *self, const char *path) {
    const hid_t file = fmrsv_hdf_open(&self->hdf, path);
    read_group(self, keep(self, H5Gopen2(file, "/", H5P_DEFAULT)), "");
}

fmrsv_status fmrsv_dataset_read(fmrsv_dataset *self, const char *path, const char *const *skipped,
                                fmrsv_error *error) {
    if (access(path, R_OK) != 0)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "cannot open %s: %s", path, strerror(errno));
    reader work = {.dataset = self, .skipped = skipped};
    fmrsv_hdf_begin(&work.hdf);
    read_file(&work, path);
    fmrsv_hdf_end(&work.hdf);
    const fmrsv_status status = fmrsv_pool_check(&work.scratch, error);
    fmrsv_pool_free(&work.scratch);
    FMRSV_TRY(status);
    if (work.hdf.failed || self->failure.status != FMRSV_OK)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is not an HDF5 file, or is damaged", path);
    return fmrsv_dataset_check(self, error);
}
