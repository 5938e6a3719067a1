/* The Climate and Forecast conventions, which netCDF and xarray follow: sections 2.5.1 (missing
 * data), 4.4 (time) and 8.1 (packing). */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/binary/hdf5.h"
#include "input/text/date_numbers.h"
#include "input/text/words.h"

enum { MOST_VALUES = 8 };

typedef struct {
    size_t count;
    double values[MOST_VALUES];
} numbers;

static numbers attribute_of(fmrsv_hdf5_reader *self, hid_t dataset, const char *name) {
    numbers found = {0};
    if (H5Aexists(dataset, name) <= 0)
        return found;
    fmrsv_hdf_session *session = &self->session;
    const size_t mark = session->count;
    const hid_t attribute = fmrsv_hdf_keep(session, H5Aopen(dataset, name, H5P_DEFAULT));
    const hssize_t count =
        H5Sget_simple_extent_npoints(fmrsv_hdf_keep(session, H5Aget_space(attribute)));
    session->failed |= count < 0 || count > MOST_VALUES;
    if (!session->failed &&
        fmrsv_hdf_check(session, H5Aread(attribute, H5T_NATIVE_DOUBLE, found.values)))
        found.count = (size_t)count;
    fmrsv_hdf_release(session, mark);
    return found;
}

static double number_of(fmrsv_hdf5_reader *self, hid_t dataset, const char *name, double absent) {
    const numbers found = attribute_of(self, dataset, name);
    return found.count ? found.values[0] : absent;
}

/* What netCDF leaves in a cell that was never written. */
static double default_fill(hid_t type) {
    if (H5Tget_class(type) == H5T_FLOAT)
        return 0x1.Ep122;
    const double half = ldexp(1, 8 * (int)H5Tget_size(type) - 1);
    if (H5Tget_size(type) == 1)
        return NAN;
    return H5Tget_sign(type) == H5T_SGN_NONE ? 2 * half - 1 : 1 - half;
}

/* The limits and the codes are of the values as they are stored, before they are unpacked. */
static void unpack(fmrsv_hdf5_reader *self, hid_t dataset, fmrsv_object *object) {
    const hid_t type = fmrsv_hdf_keep(&self->session, H5Dget_type(dataset));
    const bool single = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float);
    const numbers codes = attribute_of(self, dataset, "missing_value");
    const numbers range = attribute_of(self, dataset, "valid_range");
    const double fill = number_of(self, dataset, "_FillValue", default_fill(type));
    const double low = number_of(self, dataset, "valid_min", range.count ? range.values[0] : NAN);
    const double high = number_of(self, dataset, "valid_max", range.count ? range.values[1] : NAN);
    const double scale = number_of(self, dataset, "scale_factor", 1);
    const double offset = number_of(self, dataset, "add_offset", 0);
    const bool is_unsigned =
        fmrsv_same_name(fmrsv_hdf5_text_attribute(self, dataset, "_Unsigned"), "true");
    const double wrap = is_unsigned ? ldexp(1, 8 * (int)H5Tget_size(type)) : 0;
    for (size_t i = 0; i < fmrsv_object_size(object); i++) {
        const double stored = object->numbers[i], value = stored < 0 ? stored + wrap : stored;
        bool missing = stored == fill || value < low || value > high;
        for (size_t k = 0; k < codes.count; k++)
            missing |= stored == (single ? (float)codes.values[k] : codes.values[k]);
        object->numbers[i] = missing ? NAN : value * scale + offset;
    }
}

/* Before 1583 only the proleptic calendar is ours. */
static bool parse_origin(const char *text, const char *calendar, double *origin) {
    char *end = NULL;
    fmrsv_civil civil = {.year = (int)strtol(text, &end, 10)};
    civil.month = *end == '-' ? (int)strtol(end + 1, &end, 10) : 0;
    civil.day = *end == '-' ? (int)strtol(end + 1, &end, 10) : 0;
    fmrsv_timestamp stamp = {0};
    const bool ours =
        fmrsv_word_rank(calendar, "prolepticgregorian") ||
        (civil.year > 1582 && (!*calendar || fmrsv_word_rank(calendar, "standard gregorian")));
    if (!ours || !fmrsv_date_from_civil(civil, &stamp.date) ||
        (*end && !fmrsv_time_parse(end + 1, &stamp)))
        return false;
    *origin = (double)stamp.date * FMRSV_DAY + stamp.seconds;
    return true;
}

void fmrsv_hdf5_apply_conventions(fmrsv_hdf5_reader *self, hid_t dataset, fmrsv_object *object) {
    static const char since[] = " since ";
    const char *units = fmrsv_hdf5_text_attribute(self, dataset, "units");
    const char *origin = strstr(units, since);
    unpack(self, dataset, object);
    if (!origin)
        return;
    object->time.unit = fmrsv_time_unit(units);
    if (object->time.unit == 0 ||
        !parse_origin(origin + strlen(since), fmrsv_hdf5_text_attribute(self, dataset, "calendar"),
                      &object->time.origin)) {
        object->kind = FMRSV_OBJECT_UNREADABLE;
        object->trouble = "counts time in other units or on another calendar: write units = \"days "
                          "since 1970-01-01\", on the standard calendar";
    }
}
