#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

/* Heads each allocation, and takes one unit of alignment. */
struct fmrsv_pool_block {
    struct fmrsv_pool_block *next;
};

void *fmrsv_pool_alloc(fmrsv_pool *self, size_t count, size_t size) {
    void *memory = NULL;
    if ((size && count > PTRDIFF_MAX / 2 / size) ||
        posix_memalign(&memory, ALIGNMENT, ALIGNMENT + count * size) != 0) {
        self->failed = true;
        return NULL;
    }
    struct fmrsv_pool_block *block = memory;
    block->next = self->blocks;
    self->blocks = block;
    return memset((char *)memory + ALIGNMENT, 0, count * size);
}

char *fmrsv_pool_printf(fmrsv_pool *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = fmrsv_pool_alloc(self, size, 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

void fmrsv_pool_free(fmrsv_pool *self) {
    for (struct fmrsv_pool_block *block = self->blocks, *next = NULL; block; block = next) {
        next = block->next;
        free(block);
    }
    *self = (fmrsv_pool){0};
}
