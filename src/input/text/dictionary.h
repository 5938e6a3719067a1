/* Distinct names, numbered in the order in which they came. Letter case does not count.
 *
 * A zeroed dictionary is empty and ready. Failure is sticky, as in a pool. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

#define FMRSV_NOWHERE SIZE_MAX

typedef struct {
    size_t count, capacity;
    size_t *slots; /* a hash table of each name's number plus 1 */
    fmrsv_buffer text, offsets;
} fmrsv_dictionary;

/* The number of the name, which is copied in if it is new. */
size_t fmrsv_dictionary_add(fmrsv_dictionary *self, const char *name);

/* The same, but quicker if the name is number `last` or the next, as in a sorted table. */
size_t fmrsv_dictionary_add_after(fmrsv_dictionary *self, const char *name, size_t last);

/* The number of the name, or FMRSV_NOWHERE. */
size_t fmrsv_dictionary_find(const fmrsv_dictionary *self, const char *name);

/* As it was first spelt. It lasts until the next addition. */
const char *fmrsv_dictionary_name(const fmrsv_dictionary *self, size_t number);

static inline fmrsv_status fmrsv_dictionary_check(const fmrsv_dictionary *self,
                                                  fmrsv_error *error) {
    return fmrsv_buffer_check(&self->text, error);
}

void fmrsv_dictionary_free(fmrsv_dictionary *self);
