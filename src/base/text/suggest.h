/* What a mistyped name was meant to be. */
#pragma once

#include <stddef.h>

/* Zero all but `typed`, offer each valid name, then read `nearest`. */
typedef struct {
    const char *typed;
    const char *nearest; /* NULL while no name is close enough to suggest */
    size_t distance;
} fmrsv_suggestion;

/* Borrows `name`. Of names that are equally near, the first is kept. */
void fmrsv_suggestion_offer(fmrsv_suggestion *self, const char *name);
