/* A list of texts, which owns nothing. */
#pragma once

#include <stddef.h>

typedef struct {
    size_t count;
    const char **items;
} fmrsv_names;
