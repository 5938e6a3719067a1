#include "input/text/dictionary.h"

#include <stdlib.h>
#include <string.h>

#include "input/text/words.h"

const char *fmrsv_dictionary_name(const fmrsv_dictionary *self, size_t number) {
    return number < self->count ? self->text.bytes + ((const size_t *)self->offsets.bytes)[number]
                                : "";
}

/* The slot that holds the name, or the empty one where it belongs: FNV-1a and linear probing. */
static size_t *slot_of(const fmrsv_dictionary *self, const char *name) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (const char *c = name; *c; c++)
        hash = (hash ^ (uint64_t)fmrsv_fold_case(*c)) * 0x100000001b3U;
    for (hash ^= hash >> 32;; hash++) {
        size_t *slot = &self->slots[hash & (self->capacity - 1)];
        if (!*slot || fmrsv_same_name(fmrsv_dictionary_name(self, *slot - 1), name))
            return slot;
    }
}

static bool grow(fmrsv_dictionary *self) {
    const size_t capacity = self->capacity ? 2 * self->capacity : 64;
    size_t *slots = calloc(capacity, sizeof *slots);
    if (!slots)
        return false;
    free(self->slots);
    self->slots = slots;
    self->capacity = capacity;
    for (size_t number = 0; number < self->count; number++)
        *slot_of(self, fmrsv_dictionary_name(self, number)) = number + 1;
    return true;
}

size_t fmrsv_dictionary_add(fmrsv_dictionary *self, const char *name) {
    self->text.failed |= 2 * self->count >= self->capacity && !grow(self);
    if (self->text.failed)
        return 0;
    size_t *slot = slot_of(self, name);
    if (!*slot) {
        fmrsv_buffer_append(&self->offsets, &self->text.size, sizeof(size_t));
        fmrsv_buffer_append(&self->text, name, strlen(name) + 1);
        self->text.failed |= self->offsets.failed;
        if (self->text.failed)
            return 0;
        *slot = ++self->count;
    }
    return *slot - 1;
}

size_t fmrsv_dictionary_add_after(fmrsv_dictionary *self, const char *name, size_t last) {
    for (size_t number = last; number <= last + 1 && number < self->count; number++)
        if (strcmp(fmrsv_dictionary_name(self, number), name) == 0)
            return number;
    return fmrsv_dictionary_add(self, name);
}

size_t fmrsv_dictionary_find(const fmrsv_dictionary *self, const char *name) {
    const size_t entry = self->count ? *slot_of(self, name) : 0;
    return entry ? entry - 1 : FMRSV_NOWHERE;
}

void fmrsv_dictionary_free(fmrsv_dictionary *self) {
    free(self->slots);
    fmrsv_buffer_free(&self->text);
    fmrsv_buffer_free(&self->offsets);
    *self = (fmrsv_dictionary){0};
}
