/* Growing bytes or text. A zeroed buffer is empty and ready; failure is sticky, as in a pool. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "base/error.h"

typedef struct {
    char *bytes; /* NULL until something is added, then always followed by a NUL */
    size_t size, capacity;
    bool failed;
} fmrsv_buffer;

/* Makes room for `extra` more bytes. */
bool fmrsv_buffer_reserve(fmrsv_buffer *self, size_t extra);

/* Adds `size` uninitialised bytes and returns them, or NULL on failure. Inline, as the readers call
 * it for every row. */
static inline void *fmrsv_buffer_extend(fmrsv_buffer *self, size_t size) {
    if ((self->failed || size >= self->capacity - self->size) &&
        !fmrsv_buffer_reserve(self, size)) {
        self->failed = true;
        return NULL;
    }
    char *added = self->bytes + self->size;
    self->size += size;
    added[size] = '\0';
    return added;
}

static inline void fmrsv_buffer_append(fmrsv_buffer *self, const void *bytes, size_t size) {
    void *end = fmrsv_buffer_extend(self, size);
    if (end && size)
        memcpy(end, bytes, size);
}

void fmrsv_buffer_printf(fmrsv_buffer *self, const char *format, ...) FMRSV_PRINTF(2, 3);
void fmrsv_buffer_vprintf(fmrsv_buffer *self, const char *format, va_list arguments)
    FMRSV_PRINTF(2, 0);

/* Keeps the first `size` bytes, and the memory. */
static inline void fmrsv_buffer_truncate(fmrsv_buffer *self, size_t size) {
    if (size < self->size) {
        self->size = size;
        self->bytes[size] = '\0';
    }
}

/* Removes the first `size` bytes, which it must have. */
static inline void fmrsv_buffer_drop_front(fmrsv_buffer *self, size_t size) {
    if (size) {
        memmove(self->bytes, self->bytes + size, self->size - size);
        fmrsv_buffer_truncate(self, self->size - size);
    }
}

/* Moves its last `size` bytes, which it must have, out of it. */
static inline void fmrsv_buffer_take_last(fmrsv_buffer *self, void *bytes, size_t size) {
    memcpy(bytes, self->bytes + self->size - size, size);
    fmrsv_buffer_truncate(self, self->size - size);
}

void fmrsv_buffer_free(fmrsv_buffer *self);

static inline const char *fmrsv_buffer_text(const fmrsv_buffer *self) {
    return self->bytes ? self->bytes : "";
}

static inline fmrsv_status fmrsv_buffer_check(const fmrsv_buffer *self, fmrsv_error *error) {
    return self->failed ? fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory") : FMRSV_OK;
}
