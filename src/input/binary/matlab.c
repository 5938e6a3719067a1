/* MATLAB's files of versions 5 to 7, through matio. Version 7.3 is HDF5. */
#include <matio.h>
#include <string.h>

#include "base/text/decimal.h"
#include "input/binary/formats.h"

enum { DEEPEST = 20 };

static const char unknown[] =
    "is a table, string, datetime or other object that only MATLAB can read: save it with "
    "table2array, cellstr or datenum";

/* matio reports damage only to a function that has no argument for its caller. */
static _Thread_local bool complained;

static void note_complaint(int level, char *message) {
    (void)message;
    complained |= level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL);
}

static size_t count_of(const matvar_t *variable) {
    double count = variable->dims ? 1 : 0;
    for (int axis = 0; variable->dims && axis < variable->rank; axis++)
        count *= (double)variable->dims[axis];
    return count < 1e15 ? (size_t)count : (size_t)1e15;
}

static double number_at(const matvar_t *variable, size_t i) {
    switch (variable->data_type) {
    case MAT_T_DOUBLE:
        return ((const double *)variable->data)[i];
    case MAT_T_SINGLE:
        return ((const float *)variable->data)[i];
    case MAT_T_INT8:
        return ((const int8_t *)variable->data)[i];
    case MAT_T_INT16:
        return ((const int16_t *)variable->data)[i];
    case MAT_T_INT32:
        return ((const int32_t *)variable->data)[i];
    case MAT_T_INT64:
        return (double)((const int64_t *)variable->data)[i];
    case MAT_T_UINT16:
        return ((const uint16_t *)variable->data)[i];
    case MAT_T_UINT32:
        return ((const uint32_t *)variable->data)[i];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)variable->data)[i];
    default:
        return ((const uint8_t *)variable->data)[i];
    }
}

static bool has_values(const matvar_t *variable) {
    const size_t count = count_of(variable), size = Mat_SizeOf(variable->data_type);
    return !count || (variable->data && size && variable->nbytes / size >= count);
}

static fmrsv_object *from_numbers(fmrsv_objects *objects, const matvar_t *variable) {
    fmrsv_object *object =
        fmrsv_object_new(objects, FMRSV_OBJECT_NUMBERS, (size_t)variable->rank, variable->dims);
    if (!fmrsv_object_make_room(objects, object))
        return object;
    object->column_major = true;
    for (size_t i = 0; i < fmrsv_object_size(object); i++)
        object->numbers[i] = number_at(variable, i);
    return object;
}

/* Each row is a name. In UTF-8, rows can be told apart only if every character is one byte. */
static fmrsv_object *from_characters(fmrsv_objects *objects, const matvar_t *variable) {
    const size_t rows = variable->dims[0], length = variable->dims[1];
    const bool utf8 = variable->data_type == MAT_T_UTF8 && variable->nbytes != rows * length;
    if (variable->rank != 2 || (utf8 && rows > 1))
        return fmrsv_object_unreadable(objects, "is a block of characters: save it with cellstr");
    fmrsv_object *object = fmrsv_object_new(objects, FMRSV_OBJECT_TEXTS, 1, &rows);
    const size_t width = Mat_SizeOf(variable->data_type);
    if (fmrsv_object_make_room(objects, object) && length && width <= 4)
        for (size_t i = 0; i < rows; i++)
            object->texts[i] =
                utf8 ? fmrsv_objects_text(objects, variable->data, variable->nbytes)
                     : fmrsv_objects_wide_text(objects, (const char *)variable->data + i * width,
                                               length, width, rows);
    return object;
}

static fmrsv_object *from_array(fmrsv_objects *objects, const matvar_t *variable) {
    if (!variable || !variable->dims || variable->rank < 2 || variable->isComplex ||
        variable->class_type < MAT_C_CHAR || variable->class_type > MAT_C_UINT64 ||
        variable->class_type == MAT_C_SPARSE || !has_values(variable))
        return fmrsv_object_unreadable(objects, unknown);
    return variable->class_type == MAT_C_CHAR ? from_characters(objects, variable)
                                              : from_numbers(objects, variable);
}

/* Cells of one name or number each: labels if they lie in a line, and otherwise a sheet. */
static fmrsv_object *from_single_values(fmrsv_objects *objects, const matvar_t *variable,
                                        fmrsv_object *const *cells) {
    const size_t count = count_of(variable);
    const bool line = variable->dims[0] == 1 || variable->dims[0] == count;
    fmrsv_object *object = fmrsv_object_new(objects, line ? FMRSV_OBJECT_TEXTS : FMRSV_OBJECT_SHEET,
                                            (size_t)variable->rank, variable->dims);
    if (!fmrsv_object_make_room(objects, object))
        return object;
    object->column_major = true;
    for (size_t i = 0; i < count; i++) {
        const fmrsv_object *one = cells[i];
        if (!one || !one->kind || fmrsv_object_size(one) > 1 || (!one->texts && !one->numbers))
            return fmrsv_object_unreadable(objects, "has cells that are not single names or "
                                                    "numbers, nor square matrices of one size");
        if (fmrsv_object_size(one) == 0)
            continue;
        const fmrsv_decimal_text number = fmrsv_decimal(one->numbers ? one->numbers[0] : 0);
        object->texts[i] = one->texts
                               ? one->texts[0]
                               : fmrsv_objects_text(objects, number.text, sizeof number.text);
    }
    return object;
}

static fmrsv_object *from_cells(fmrsv_objects *objects, matvar_t *variable) {
    const size_t count = count_of(variable);
    fmrsv_object **cells = FMRSV_TAKE(objects, fmrsv_object *, count);
    if (!cells || !count || !variable->data || variable->rank != 2)
        return fmrsv_object_unreadable(objects, unknown);
    for (size_t i = 0; i < count; i++)
        cells[i] = from_array(objects, Mat_VarGetCell(variable, (int)i));
    const bool matrices = cells[0] && fmrsv_object_size(cells[0]) > 1;
    fmrsv_object *stack = matrices ? fmrsv_object_stack(objects, cells, count) : NULL;
    return stack ? stack : from_single_values(objects, variable, cells);
}

static void add(fmrsv_objects *objects, matvar_t *variable, const char *scope, size_t depth) {
    if (!variable || !variable->name || !*variable->name || depth > DEEPEST)
        return;
    const char *leaf = fmrsv_objects_text(objects, variable->name, strlen(variable->name));
    const char *name = fmrsv_objects_join(objects, scope, ".", leaf);
    if (variable->class_type == MAT_C_STRUCT && count_of(variable) == 1 && variable->data)
        for (size_t k = 0; k < Mat_VarGetNumberOfFields(variable); k++)
            add(objects, Mat_VarGetStructFieldByIndex(variable, k, 0), name, depth + 1);
    else if (variable->class_type == MAT_C_CELL)
        fmrsv_objects_add(objects, from_cells(objects, variable), name, leaf);
    else
        fmrsv_objects_add(objects, from_array(objects, variable), name, leaf);
}

static void read_variables(fmrsv_objects *objects, mat_t *file) {
    for (matvar_t *variable = NULL; !complained && (variable = Mat_VarReadNextInfo(file));) {
        if (variable->class_type == MAT_C_OPAQUE) {
            objects->nameless = fmrsv_object_unreadable(objects, unknown);
        } else if (fmrsv_objects_charge(objects, count_of(variable), sizeof(double))) {
            if (count_of(variable) && variable->class_type != MAT_C_OBJECT)
                complained |= Mat_VarReadDataAll(file, variable) != 0;
            if (!complained)
                add(objects, variable, "", 0);
        }
        Mat_VarFree(variable);
    }
}

/* matio takes a file that is cut short for a whole one, so the lengths of its elements are added
 * up first. Each starts with its type and its length, after a header of 128 bytes. */
static bool is_whole(const char *path, bool swapped) {
    enum { HEADER = 128 };
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    long end = HEADER;
    for (uint32_t tag[2]; fseek(file, end, SEEK_SET) == 0 && fread(tag, sizeof tag, 1, file) == 1;)
        end += (long)sizeof tag + (swapped ? __builtin_bswap32(tag[1]) : tag[1]);
    const bool whole = fseek(file, 0, SEEK_END) == 0 && ftell(file) == end;
    fclose(file);
    return whole;
}

fmrsv_status fmrsv_read_matlab(fmrsv_objects *objects, const fmrsv_buffer *bytes,
                               fmrsv_error *error) {
    enum { BYTE_ORDER_MARK = 126 };
    const uint16_t native = 'M' << 8 | 'I';
    if (bytes->size < BYTE_ORDER_MARK + sizeof native ||
        !is_whole(objects->path, memcmp(bytes->bytes + BYTE_ORDER_MARK, &native, 2) != 0))
        return fmrsv_refuse_damaged(objects, error);
    complained = false;
    Mat_LogInitFunc("fmrsv", note_complaint);
    mat_t *file = Mat_Open(objects->path, MAT_ACC_RDONLY);
    if (file) {
        read_variables(objects, file);
        Mat_Close(file);
    }
    return file && !complained ? FMRSV_OK : fmrsv_refuse_damaged(objects, error);
}
