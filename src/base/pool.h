/* Allocations that are freed together. A zeroed pool is empty and ready.
 *
 * Failure is sticky: make all the allocations, then call fmrsv_pool_check once before using any. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

typedef struct {
    struct fmrsv_pool_block *blocks;
    bool failed;
} fmrsv_pool;

/* Zeroed, and aligned for any vector. NULL only on failure, even when `count` is 0. */
void *fmrsv_pool_alloc(fmrsv_pool *self, size_t count, size_t size);
#define FMRSV_NEW(pool, type, count) ((type *)fmrsv_pool_alloc(pool, count, sizeof(type)))

char *fmrsv_pool_printf(fmrsv_pool *self, const char *format, ...) FMRSV_PRINTF(2, 3);

static inline fmrsv_status fmrsv_pool_check(const fmrsv_pool *self, fmrsv_error *error) {
    return self->failed ? fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory") : FMRSV_OK;
}

/* Leaves the pool empty and ready. */
void fmrsv_pool_free(fmrsv_pool *self);

#define FMRSV_COUNT(array) (sizeof(array) / sizeof *(array))
