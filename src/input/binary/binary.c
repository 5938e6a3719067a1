#include "input/binary/binary.h"

#include <string.h>

#include "base/text/phrase.h"
#include "input/binary/formats.h"
#include "input/text/words.h"

typedef bool object_test(const fmrsv_object *object);

static bool is_matrices(const fmrsv_object *object) {
    return fmrsv_is_stack(object) && fmrsv_object_size(object) > 0;
}

static bool is_table(const fmrsv_object *object) {
    if (object->kind == FMRSV_OBJECT_SHEET || object->kind == FMRSV_OBJECT_FRAME)
        return true;
    const bool values =
        object->kind == FMRSV_OBJECT_NUMBERS ||
        (object->kind == FMRSV_OBJECT_TEXTS && object->shape[0] > 1 && object->shape[1] > 1);
    return values && object->rank < 3 && fmrsv_object_size(object) > 1 && !fmrsv_is_label(object);
}

static bool is_unreadable(const fmrsv_object *object) {
    return object->kind == FMRSV_OBJECT_UNREADABLE && !fmrsv_is_label(object);
}

static bool is_line(const fmrsv_object *object) {
    return object->rank < 3 && fmrsv_object_size(object) > 1 &&
           (object->shape[0] == 1 || object->shape[1] == 1);
}

static bool is_anything(const fmrsv_object *object) {
    return object != NULL;
}

static size_t count_passing(const fmrsv_objects *objects, object_test *test, fmrsv_object **last) {
    size_t count = 0;
    for (fmrsv_object *object = objects->first; object; object = object->next)
        if (test(object)) {
            *last = object;
            count++;
        }
    return count;
}

/* The first kind of object that suits the input and that the file has. */
static object_test *best_kind(const fmrsv_objects *objects, const fmrsv_pick *pick) {
    static object_test *const kinds[][3] = {
        [FMRSV_WANTS_TABLE] = {is_table, is_unreadable, is_unreadable},
        [FMRSV_WANTS_MATRICES] = {is_matrices, is_table, is_unreadable},
        [FMRSV_WANTS_DATES] = {fmrsv_is_dates, is_table, is_line}};
    fmrsv_object *found = NULL;
    for (size_t k = 0; k < FMRSV_COUNT(kinds[0]); k++)
        if (count_passing(objects, kinds[pick->wants][k], &found))
            return kinds[pick->wants][k];
    return NULL;
}

static fmrsv_phrase list_passing(const fmrsv_objects *objects, object_test *test) {
    enum { MOST = 200 };
    const char *names[MOST];
    size_t count = 0;
    for (const fmrsv_object *object = objects->first; object && count < MOST; object = object->next)
        if (test(object))
            names[count++] = *object->name ? object->name : "one without a name";
    return count ? fmrsv_phrase_names(names, count) : (fmrsv_phrase){"nothing"};
}

static fmrsv_status refuse_contents(const fmrsv_objects *objects, const fmrsv_pick *pick,
                                    fmrsv_error *error) {
    if (objects->nameless)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "a variable %s", objects->nameless->trouble);
    return fmrsv_fail(error, FMRSV_ERR_DATA, "no array is %s; the file holds %s",
                      pick->wants == FMRSV_WANTS_MATRICES
                          ? "days x assets x assets, or a table with a row for each day"
                          : "a table with a row for each day, and only data.rcov takes matrices",
                      list_passing(objects, is_anything).text);
}

static fmrsv_object *named(const fmrsv_objects *objects, const char *name) {
    fmrsv_object *alike = NULL;
    for (fmrsv_object *object = objects->first; object; object = object->next) {
        if (strcmp(object->name, name) == 0)
            return object;
        alike = fmrsv_same_name(object->name, name + (*name == '/')) ? object : alike;
    }
    return alike;
}

static fmrsv_status choose(fmrsv_binary *self, const fmrsv_pick *pick, fmrsv_error *error) {
    const fmrsv_objects *objects = &self->objects;
    object_test *kind = best_kind(objects, pick);
    fmrsv_object *found = pick->name ? named(objects, pick->name) : NULL;
    if (!kind && !found)
        return refuse_contents(objects, pick, error);
    if (!pick->name && count_passing(objects, kind, &found) > 1)
        found = NULL;
    if (found && found->kind && found->rank == 3 &&
        !(pick->wants == FMRSV_WANTS_MATRICES && is_matrices(found)))
        found = NULL;
    if (!found)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s%s%s one of %s",
                          pick->key ? "set " : "save a file with only", pick->key ? pick->key : "",
                          pick->key ? " to" : "",
                          list_passing(objects, kind ? kind : is_anything).text);
    self->chosen = found;
    return fmrsv_binary_fetch(self, found, error);
}

fmrsv_status fmrsv_binary_fetch(fmrsv_binary *self, fmrsv_object *object, fmrsv_error *error) {
    fmrsv_objects *objects = &self->objects;
    if (objects->fetch && object->kind && !object->numbers && !object->texts)
        FMRSV_TRY(objects->fetch(objects, object, error));
    if (object->kind == FMRSV_OBJECT_UNREADABLE)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s %s",
                          *object->name ? object->name : "what it holds", object->trouble);
    return FMRSV_OK;
}

static void describe(fmrsv_binary *self) {
    const fmrsv_object *chosen = self->chosen;
    fmrsv_pool *pool = &self->objects.pool;
    const char *format = self->objects.format, *blank = *chosen->name ? " " : "";
    if (chosen->rank == 3)
        self->description =
            fmrsv_pool_printf(pool, "%s, the array%s%s of %zu matrices, %s names, %s dates", format,
                              blank, chosen->name, chosen->shape[self->day_axis],
                              self->names[0] ? "with" : "no", self->dates ? "with" : "no");
    else
        self->description = fmrsv_pool_printf(
            pool, "%s, the %s%s%s", format, chosen->kind == FMRSV_OBJECT_SHEET ? "sheet" : "table",
            blank, chosen->name);
}

fmrsv_status fmrsv_binary_read(fmrsv_binary *self, fmrsv_text *file, const fmrsv_format *format,
                               fmrsv_error *error) {
    *self = (fmrsv_binary){0};
    FMRSV_TRY(fmrsv_formats_read(&self->objects, file, error));
    if (!self->objects.format)
        return FMRSV_OK;
    if (choose(self, &format->pick, error) || fmrsv_binary_label(self, format, error))
        return fmrsv_error_prefix(error, "%s: ", file->path);
    describe(self);
    return fmrsv_objects_check(&self->objects, error);
}

void fmrsv_binary_free(fmrsv_binary *self) {
    fmrsv_objects_free(&self->objects);
    fmrsv_notes_free(&self->warnings);
    *self = (fmrsv_binary){0};
}
