#include "base/buffer.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

bool fmrsv_buffer_reserve(fmrsv_buffer *self, size_t extra) {
    self->failed |= extra > PTRDIFF_MAX / 4 - self->size;
    const size_t needed = self->size + extra + 1;
    if (self->failed || needed <= self->capacity)
        return !self->failed;
    const size_t capacity = needed + self->capacity / 2 + 64;
    char *bytes = realloc(self->bytes, capacity);
    self->failed = !bytes;
    if (bytes) {
        self->bytes = bytes;
        self->capacity = capacity;
    }
    return !self->failed;
}

void fmrsv_buffer_vprintf(fmrsv_buffer *self, const char *format, va_list arguments) {
    va_list copy;
    va_copy(copy, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    char *end = fmrsv_buffer_extend(self, size);
    if (end)
        vsnprintf(end, size + 1, format, arguments);
}

void fmrsv_buffer_printf(fmrsv_buffer *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fmrsv_buffer_vprintf(self, format, arguments);
    va_end(arguments);
}

void fmrsv_buffer_free(fmrsv_buffer *self) {
    free(self->bytes);
    *self = (fmrsv_buffer){0};
}
