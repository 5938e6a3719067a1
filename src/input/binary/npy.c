#include "input/binary/npy.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "input/binary/formats.h"
#include "input/text/date_numbers.h"
#include "input/text/words.h"

/* A type like '<f8', '|S5' or '<M8[ns]'. */
typedef struct {
    char kind; /* 0 for one that is not read */
    bool big_endian;
    size_t width;
    double unit; /* of a time, in seconds */
} dtype;

/* Values of one type, `stride` bytes apart. */
typedef struct {
    dtype type;
    const char *first;
    size_t stride;
} field;

static const char unknown[] =
    "holds Python objects, or values of an unusual type: save numbers with astype(float), names "
    "with astype(str) and dates with astype('datetime64[D]')";

static dtype parse_type(const char *text) {
    if (text[0] != '\'' || !text[1] || !text[2])
        return (dtype){0};
    char *end = NULL;
    const size_t size = strtoul(text + 3, &end, 10);
    const char kind = text[2];
    const bool wide = size == 4 || size == 8, whole = wide || size == 1 || size == 2;
    const bool known = (kind == 'f' && wide) || (strchr("iub", kind) && whole) ||
                       (kind == 'M' && size == 8 && fmrsv_time_unit(end) > 0) ||
                       (strchr("US", kind) && size > 0 && size < 1 << 16);
    return known
               ? (dtype){kind, text[1] == '>', kind == 'U' ? 4 * size : size, fmrsv_time_unit(end)}
               : (dtype){0};
}

static double number_at(const char *at, dtype type) {
    const uint64_t bits = fmrsv_bits_at(at, type.width, type.big_endian);
    const uint64_t sign = UINT64_C(1) << (8 * type.width - 1);
    const union {
        uint64_t bits;
        double value;
    } whole = {bits};
    const union {
        uint32_t bits;
        float value;
    } half = {(uint32_t)bits};
    if (type.kind == 'f')
        return type.width == sizeof(double) ? whole.value : half.value;
    if (type.kind == 'M' && bits == sign)
        return NAN;
    return type.kind == 'u' ? (double)bits : (double)(int64_t)((bits ^ sign) - sign);
}

static const char *text_at(fmrsv_objects *objects, const char *at, dtype type) {
    if (type.kind == 'S')
        return fmrsv_objects_text(objects, at, type.width);
    const size_t count = type.width / sizeof(uint32_t);
    uint32_t *characters = FMRSV_TAKE(objects, uint32_t, count);
    for (size_t i = 0; characters && i < count; i++)
        characters[i] = (uint32_t)fmrsv_bits_at(at + 4 * i, 4, type.big_endian);
    return characters ? fmrsv_objects_wide_text(objects, characters, count, 4, 1) : "";
}

static fmrsv_object *read_field(fmrsv_objects *objects, field values, size_t rank,
                                const size_t *shape) {
    const bool text = values.type.kind == 'U' || values.type.kind == 'S';
    fmrsv_object *object =
        fmrsv_object_new(objects, text ? FMRSV_OBJECT_TEXTS : FMRSV_OBJECT_NUMBERS, rank, shape);
    if (!fmrsv_object_make_room(objects, object))
        return object;
    object->time.unit = values.type.kind == 'M' ? values.type.unit : 0;
    for (size_t i = 0; i < fmrsv_object_size(object); i++)
        if (text)
            object->texts[i] = text_at(objects, values.first + i * values.stride, values.type);
        else
            object->numbers[i] = number_at(values.first + i * values.stride, values.type);
    return object;
}

/* One of [('date', '<M8[D]'), ('A', '<f8')]. Returns where it ends, or NULL if there is none. */
static const char *parse_column(fmrsv_objects *objects, const char *at, const char **name,
                                dtype *type) {
    at += strspn(at, "[, ");
    const char *end = strncmp(at, "('", 2) == 0 ? strstr(at, "', ") : NULL;
    const char *close = end ? strchr(end, ')') : NULL;
    if (!close || end < at + 2)
        return NULL;
    *name = fmrsv_objects_text(objects, at + 2, (size_t)(end - at - 2));
    *type = close[-1] == '\'' ? parse_type(end + 3) : (dtype){0};
    return close + 1;
}

/* A structured array, as pandas' to_records gives. */
static fmrsv_object *read_records(fmrsv_objects *objects, const char *types, size_t rows,
                                  const char *data, size_t size) {
    field column = {.first = data};
    size_t count = 0;
    const char *name = NULL, *rest = types;
    for (const char *at = types; (at = parse_column(objects, at, &name, &column.type)); count++) {
        if (!column.type.kind)
            return fmrsv_object_unreadable(objects, unknown);
        column.stride += column.type.width;
        rest = at;
    }
    if (*rest != ']')
        return fmrsv_object_unreadable(objects, unknown);
    if (!count || size != rows * column.stride || !rows)
        return NULL;
    fmrsv_object *frame = fmrsv_object_new(objects, FMRSV_OBJECT_FRAME, 2, (size_t[]){rows, count});
    fmrsv_object *names = fmrsv_object_new(objects, FMRSV_OBJECT_TEXTS, 1, &count);
    if (!fmrsv_object_make_room(objects, frame) || !fmrsv_object_make_room(objects, names))
        return frame;
    frame->labels[1] = names;
    for (size_t j = 0; j < count && types; j++, column.first += column.type.width) {
        types = parse_column(objects, types, &names->texts[j], &column.type);
        frame->columns[j] = read_field(objects, column, 1, &rows);
    }
    return frame;
}

/* What follows a key of the header's dictionary, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), ": ") : "";
}

static fmrsv_object *read_array(fmrsv_objects *objects, const char *header, const char *data,
                                size_t size) {
    const char *types = value_of(header, "'descr'"), *at = value_of(header, "'shape'");
    size_t rank = 0, shape[FMRSV_MAX_RANK + 1] = {0};
    double count = 1;
    if (*at != '(')
        return NULL;
    for (char *end = NULL; fmrsv_is_digit(*(at += strspn(at, "(, L"))) && rank <= FMRSV_MAX_RANK;
         at = end) {
        shape[rank] = strtoul(at, &end, 10);
        count *= (double)shape[rank++];
    }
    if (*types == '[' && rank == 1)
        return shape[0] <= size ? read_records(objects, types, shape[0], data, size) : NULL;
    const dtype type = parse_type(types);
    if (!type.kind)
        return fmrsv_object_unreadable(objects, unknown);
    if (rank <= FMRSV_MAX_RANK && count * (double)type.width != (double)size)
        return NULL;
    fmrsv_object *array = read_field(objects, (field){type, data, type.width}, rank, shape);
    if (array)
        array->column_major = *value_of(header, "'fortran_order'") == 'T';
    return array;
}

fmrsv_object *fmrsv_npy_parse(fmrsv_objects *objects, const fmrsv_buffer *bytes) {
    enum { VERSION = 6, LENGTH = 8 };
    if (bytes->size < LENGTH + 4 || memcmp(bytes->bytes, "\x93NUMPY", VERSION) != 0)
        return NULL;
    const size_t width = bytes->bytes[VERSION] == 1 ? 2 : 4, start = LENGTH + width;
    const size_t length = (size_t)fmrsv_bits_at(bytes->bytes + LENGTH, width, false);
    if (length > bytes->size - start)
        return NULL;
    return read_array(objects, fmrsv_objects_text(objects, bytes->bytes + start, length),
                      bytes->bytes + start + length, bytes->size - start - length);
}

fmrsv_status fmrsv_read_npy(fmrsv_objects *objects, const fmrsv_buffer *bytes, fmrsv_error *error) {
    fmrsv_objects_add(objects, fmrsv_npy_parse(objects, bytes), "", "");
    return objects->first ? FMRSV_OK : fmrsv_refuse_damaged(objects, error);
}
