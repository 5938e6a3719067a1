/* R's vectors, arrays, data frames, time series and lists as objects. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "input/binary/formats.h"
#include "input/binary/r_tree.h"
#include "input/text/timestamp.h"
#include "input/text/words.h"

typedef fmrsv_r_node node;

static const char unknown[] = "is of a kind that is not read: save it as a matrix or a data frame, "
                              "with as.Date for its dates";

static const char *text_at(const node *item, size_t i) {
    return item && item->type == FMRSV_R_TEXTS && i < item->length ? item->texts[i] : NULL;
}

static bool lists(const node *names, const char *name) {
    for (size_t i = 0; names && i < names->length; i++)
        if (text_at(names, i) && strcmp(text_at(names, i), name) == 0)
            return true;
    return false;
}

static bool inherits(const node *item, const char *class) {
    return lists(fmrsv_r_attribute(item, "class"), class);
}

static fmrsv_object *shaped_like(fmrsv_objects *self, const node *item, fmrsv_object_kind kind) {
    const node *dim = fmrsv_r_attribute(item, "dim");
    const size_t rank = dim && dim->type == FMRSV_R_NUMBERS ? dim->length : 0;
    size_t shape[FMRSV_MAX_RANK] = {item->length};
    for (size_t axis = 0; axis < rank && axis < FMRSV_MAX_RANK; axis++)
        shape[axis] =
            dim->numbers[axis] >= 0 && dim->numbers[axis] < 4e9 ? (size_t)dim->numbers[axis] : 0;
    fmrsv_object *object = fmrsv_object_new(self, kind, rank ? rank : 1, shape);
    if (object && object->kind && fmrsv_object_size(object) != item->length)
        return fmrsv_object_unreadable(self, "does not fit its dimensions: save it again");
    if (object)
        object->column_major = true;
    return object;
}

/* A factor's numbers stand for its levels, and zoo's yearmon counts years. */
static fmrsv_object *spell_out(fmrsv_objects *self, const node *item) {
    const node *levels = fmrsv_r_attribute(item, "levels");
    fmrsv_object *object = shaped_like(self, item, FMRSV_OBJECT_TEXTS);
    const size_t count = fmrsv_object_make_room(self, object) ? item->length : 0;
    for (size_t i = 0; i < count; i++) {
        if (!(item->numbers[i] >= 1 && item->numbers[i] < 1e8))
            continue;
        const size_t months = (size_t)round(12 * item->numbers[i]);
        char month[32];
        snprintf(month, sizeof month, "%zu-%02zu", months / 12, months % 12 + 1);
        object->texts[i] = levels ? text_at(levels, (size_t)item->numbers[i] - 1)
                                  : fmrsv_objects_text(self, month, sizeof month);
    }
    return object;
}

/* The package bit64 keeps integers in the bits of doubles. */
static void widen_integers(double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        int64_t integer = 0;
        memcpy(&integer, &numbers[i], sizeof integer);
        numbers[i] = integer == INT64_MIN ? NAN : (double)integer;
    }
}

static fmrsv_time_scale instants_in(const node *zone) {
    const char *name = text_at(zone, 0);
    return (fmrsv_time_scale){.unit = 1, .zone = name && *name ? name : "UTC"};
}

/* Without its labels. */
static fmrsv_object *from_vector(fmrsv_objects *self, const node *item) {
    if (!item)
        return NULL;
    if (item->type != FMRSV_R_NUMBERS && item->type != FMRSV_R_TEXTS)
        return fmrsv_object_unreadable(self, unknown);
    if (item->numbers && (inherits(item, "factor") || inherits(item, "yearmon")))
        return spell_out(self, item);
    fmrsv_object *object =
        shaped_like(self, item, item->numbers ? FMRSV_OBJECT_NUMBERS : FMRSV_OBJECT_TEXTS);
    if (!object || !object->kind)
        return object;
    object->numbers = item->numbers;
    object->texts = item->texts;
    if (item->numbers && inherits(item, "integer64"))
        widen_integers(item->numbers, item->length);
    else if (inherits(item, "Date"))
        object->time.unit = FMRSV_DAY;
    else if (inherits(item, "POSIXct"))
        object->time = instants_in(fmrsv_r_attribute(item, "tzone"));
    return object;
}

/* The index of xts and the positions of timeSeries are seconds; zoo's index has its own class. */
static fmrsv_object *times_of(fmrsv_objects *self, const node *item) {
    const node *index = fmrsv_r_attribute(item, "index"), *zone = fmrsv_r_attribute(index, "tzone");
    const node *positions = fmrsv_r_attribute(item, "positions");
    fmrsv_object *times = from_vector(self, index ? index : positions);
    if (times && (!index || inherits(item, "xts")))
        times->time = instants_in(zone ? zone : fmrsv_r_attribute(item, ".indexTZ"));
    return times;
}

static fmrsv_object *from_array(fmrsv_objects *self, const node *item) {
    fmrsv_object *object = from_vector(self, item);
    const node *names = fmrsv_r_attribute(item, "dimnames");
    if (!object)
        return NULL;
    object->labels[0] = from_vector(self, fmrsv_r_attribute(item, "names"));
    for (size_t axis = 0; names && names->items && axis < names->length && axis < object->rank;
         axis++)
        object->labels[axis] = from_vector(self, names->items[axis]);
    fmrsv_object *times = times_of(self, item);
    object->labels[0] = times ? times : object->labels[0];
    return object;
}

static fmrsv_object *from_frame(fmrsv_objects *self, const node *item) {
    const node *rows = fmrsv_r_attribute(item, "row.names");
    const size_t shape[] = {item->length && item->items[0] ? item->items[0]->length : 0,
                            item->length};
    fmrsv_object *frame = fmrsv_object_new(self, FMRSV_OBJECT_FRAME, 2, shape);
    if (!fmrsv_object_make_room(self, frame))
        return frame;
    frame->labels[0] = rows && rows->texts ? from_vector(self, rows) : NULL;
    frame->labels[1] = from_vector(self, fmrsv_r_attribute(item, "names"));
    for (size_t j = 0; j < item->length; j++) {
        const fmrsv_object *column = frame->columns[j] = from_vector(self, item->items[j]);
        if (!column || !column->kind || fmrsv_object_size(column) != shape[0])
            return fmrsv_object_unreadable(
                self, "has a column that is a list or a matrix: make each a plain vector, with "
                      "as.Date for dates");
    }
    return frame;
}

/* A list of a few matrices with words for names holds different things, not days. */
static fmrsv_object *from_matrices(fmrsv_objects *self, const node *list) {
    const node *axes = fmrsv_r_attribute(list, "dimnames"); /* as asplit and tapply leave */
    const node *names =
        axes && axes->items && axes->length ? axes->items[0] : fmrsv_r_attribute(list, "names");
    const char *first = text_at(names, 0);
    if (first && fmrsv_is_letter(*first) && list->length < 10)
        return NULL;
    fmrsv_object **days = FMRSV_TAKE(self, fmrsv_object *, list->length);
    for (size_t t = 0; days && t < list->length; t++)
        days[t] = from_array(self, list->items[t]);
    fmrsv_object *stack = days ? fmrsv_object_stack(self, days, list->length) : NULL;
    if (stack)
        stack->labels[0] = from_vector(self, names);
    return stack;
}

static fmrsv_object *from_list(fmrsv_objects *self, const node *list) {
    if (inherits(list, "POSIXlt"))
        return fmrsv_object_unreadable(self, unknown);
    return inherits(list, "data.frame") ? from_frame(self, list) : from_matrices(self, list);
}

static void add(fmrsv_objects *self, const node *item, const char *scope, const char *leaf) {
    if (!item || item->type < FMRSV_R_NUMBERS)
        return;
    const char *name = fmrsv_objects_join(self, scope, "$", leaf);
    fmrsv_object *object = item->items ? from_list(self, item) : from_array(self, item);
    fmrsv_objects_add(self, object, name, leaf);
    for (size_t k = 0; !object && item->items && k < item->length && !self->over_budget; k++) {
        const char *tag = text_at(fmrsv_r_attribute(item, "names"), k);
        char number[32];
        snprintf(number, sizeof number, "%zu", k + 1);
        add(self, item->items[k], name,
            tag && *tag ? tag : fmrsv_objects_text(self, number, sizeof number));
    }
}

fmrsv_status fmrsv_read_r(fmrsv_objects *objects, const fmrsv_buffer *bytes, fmrsv_error *error) {
    const bool workspace = bytes->bytes[0] == 'R';
    const size_t start = strlen(workspace ? "RDX3\nX\n" : "X\n");
    node *top = NULL;
    if (!fmrsv_r_parse(objects, bytes->bytes + start, bytes->size - start, &top))
        return fmrsv_refuse_damaged(objects, error);
    if (!workspace)
        add(objects, top, "", "");
    for (const node *pair = top; workspace && pair; pair = pair->rest)
        if (pair->name && *pair->name != '.') /* such as .Random.seed */
            add(objects, pair->value, "", pair->name);
    return FMRSV_OK;
}
