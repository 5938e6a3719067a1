#include "input/binary/objects.h"

#include <stdint.h>
#include <string.h>

#include "base/numeric/dense.h"

enum { FREE_MIB = 64, GROWTH = 256, BLOCK = 1 << 16 };

void fmrsv_objects_init(fmrsv_objects *self, const char *path, size_t file_size) {
    *self = (fmrsv_objects){.path = path, .budget = ((size_t)FREE_MIB << 20) + GROWTH * file_size};
}

bool fmrsv_objects_charge(fmrsv_objects *self, size_t count, size_t size) {
    self->over_budget |= size && count > self->budget / size;
    self->budget = self->over_budget ? 0 : self->budget - count * size;
    return !self->over_budget;
}

void *fmrsv_objects_alloc(fmrsv_objects *self, size_t count, size_t size) {
    if (!fmrsv_objects_charge(self, count, size) || !fmrsv_objects_charge(self, 1, sizeof(double)))
        return NULL;
    const size_t bytes = (count * size / sizeof(double) + 1) * sizeof(double);
    if (bytes > BLOCK / 16)
        return fmrsv_pool_alloc(&self->pool, count, size);
    if (bytes > self->spare_size) {
        self->spare = FMRSV_NEW(&self->pool, char, BLOCK);
        self->spare_size = self->spare ? BLOCK : 0;
    }
    if (!self->spare)
        return NULL;
    self->spare += bytes;
    self->spare_size -= bytes;
    return self->spare - bytes;
}

static const char *without_padding(char *text) {
    for (size_t length = strlen(text); length && text[length - 1] == ' ';)
        text[--length] = '\0';
    return text;
}

const char *fmrsv_objects_text(fmrsv_objects *self, const char *bytes, size_t size) {
    size = size ? strnlen(bytes, size) : 0;
    char *text = size ? FMRSV_TAKE(self, char, size + 1) : NULL;
    return text ? without_padding(memcpy(text, bytes, size)) : "";
}

static uint32_t character_at(const char *at, size_t width) {
    uint16_t half = 0;
    uint32_t whole = (unsigned char)*at;
    if (width > 1)
        memcpy(width == sizeof half ? (void *)&half : (void *)&whole, at, width);
    return width == sizeof half ? half : whole;
}

/* RFC 3629, section 3. */
static char *put_utf8(char *at, uint32_t code) {
    static const unsigned leads[] = {0, 0xC0, 0xE0, 0xF0};
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
        code = 0xFFFD;
    const unsigned more = 0U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *at++ = (char)(leads[more] | code >> 6 * more);
    for (unsigned left = more; left-- > 0;)
        *at++ = (char)(0x80 | (code >> 6 * left & 0x3F));
    return at;
}

const char *fmrsv_objects_wide_text(fmrsv_objects *self, const void *characters, size_t count,
                                    size_t width, size_t stride) {
    char *text = fmrsv_objects_alloc(self, count + 1, 4), *end = text;
    for (size_t i = 0; text && i < count; i++)
        end = put_utf8(end, character_at((const char *)characters + i * stride * width, width));
    return text ? without_padding(text) : "";
}

fmrsv_object *fmrsv_object_unreadable(fmrsv_objects *self, const char *trouble) {
    fmrsv_object *object = FMRSV_TAKE(self, fmrsv_object, 1);
    if (object)
        *object = (fmrsv_object){.name = "", .leaf = "", .trouble = trouble, .shape = {1, 1, 1}};
    return object;
}

fmrsv_object *fmrsv_object_new(fmrsv_objects *self, fmrsv_object_kind kind, size_t rank,
                               const size_t *shape) {
    fmrsv_object *object = fmrsv_object_unreadable(
        self, rank > FMRSV_MAX_RANK ? "has more than three axes: save a slice of it"
                                    : "is over the limit of 500000000 values: cut it down");
    if (!object || rank > FMRSV_MAX_RANK)
        return object;
    double cells = 1;
    for (size_t axis = 0; axis < rank; axis++) {
        object->shape[axis] = shape[axis];
        cells *= (double)fmrsv_max_size(shape[axis], 1);
    }
    object->rank = rank;
    object->kind = cells > FMRSV_MAX_CELLS ? FMRSV_OBJECT_UNREADABLE : kind;
    return object;
}

bool fmrsv_object_make_room(fmrsv_objects *self, fmrsv_object *object) {
    if (!object || object->kind == FMRSV_OBJECT_UNREADABLE)
        return false;
    if (object->kind == FMRSV_OBJECT_NUMBERS)
        object->numbers = FMRSV_TAKE(self, double, fmrsv_object_size(object));
    else if (object->kind == FMRSV_OBJECT_FRAME)
        object->columns = FMRSV_TAKE(self, fmrsv_object *, object->shape[1]);
    else
        object->texts = FMRSV_TAKE(self, const char *, fmrsv_object_size(object));
    return object->numbers || object->columns || object->texts;
}

static bool are_same_names(const fmrsv_object *a, const fmrsv_object *b) {
    if (!a || !b || !a->texts || !b->texts || a->shape[0] != b->shape[0])
        return !a && !b;
    for (size_t i = 0; i < a->shape[0]; i++)
        if (!a->texts[i] || !b->texts[i] || strcmp(a->texts[i], b->texts[i]) != 0)
            return false;
    return true;
}

fmrsv_object *fmrsv_object_stack(fmrsv_objects *self, fmrsv_object *const *days, size_t count) {
    const size_t p = count && days[0] ? days[0]->shape[0] : 0;
    bool alike = true;
    for (size_t t = 0; t < count; t++) {
        const fmrsv_object *day = days[t];
        if (!day || !day->numbers || day->rank != 2 || day->shape[0] != day->shape[1])
            return NULL;
        alike &= day->shape[0] == p && are_same_names(day->labels[0], days[0]->labels[0]) &&
                 are_same_names(day->labels[1], days[0]->labels[1]);
    }
    if (!p)
        return NULL;
    if (!alike)
        return fmrsv_object_unreadable(self, "holds matrices that differ in their assets: give "
                                             "all the same rows and columns, with NA for a gap");
    fmrsv_object *stack = fmrsv_object_new(self, FMRSV_OBJECT_NUMBERS, 3, (size_t[]){count, p, p});
    if (!fmrsv_object_make_room(self, stack))
        return stack;
    for (size_t t = 0; t < count; t++)
        memcpy(stack->numbers + t * p * p, days[t]->numbers, p * p * sizeof(double));
    stack->labels[1] = days[0]->labels[days[0]->column_major];
    stack->labels[2] = days[0]->labels[!days[0]->column_major];
    return stack;
}

const char *fmrsv_objects_join(fmrsv_objects *self, const char *scope, const char *joint,
                               const char *leaf) {
    char *name = FMRSV_TAKE(self, char, strlen(scope) + strlen(joint) + strlen(leaf) + 1);
    if (name)
        stpcpy(stpcpy(stpcpy(name, scope), *scope ? joint : ""), leaf);
    return name ? name : leaf;
}

void fmrsv_objects_add(fmrsv_objects *self, fmrsv_object *object, const char *name,
                       const char *leaf) {
    if (!object)
        return;
    object->name = name;
    object->leaf = name + strlen(name) - fmrsv_min_size(strlen(leaf), strlen(name));
    *(self->last ? &self->last->next : &self->first) = object;
    self->last = object;
}

size_t fmrsv_object_stride(const fmrsv_object *self, size_t axis) {
    size_t stride = 1;
    for (size_t other = 0; other < FMRSV_MAX_RANK; other++)
        stride *= (self->column_major ? other < axis : other > axis) ? self->shape[other] : 1;
    return stride;
}

fmrsv_status fmrsv_objects_check(const fmrsv_objects *self, fmrsv_error *error) {
    if (self->over_budget)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "it would take more memory than the limit of %d MiB and %d times its "
                          "size: if it is not damaged, save it without compression, or as CSV",
                          FREE_MIB, GROWTH);
    return fmrsv_pool_check(&self->pool, error);
}

void fmrsv_objects_free(fmrsv_objects *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_objects){0};
}
