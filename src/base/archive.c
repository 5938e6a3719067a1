#include "base/archive.h"

#include <string.h>

const void *fmrsv_archive_take(fmrsv_archive *self, size_t size) {
    self->failed |= size > self->left;
    if (self->failed || size == 0)
        return NULL;
    self->input += size;
    self->left -= size;
    return self->input - size;
}

void fmrsv_archive_bytes(fmrsv_archive *self, void *bytes, size_t size) {
    if (self->output) {
        fmrsv_buffer_append(self->output, bytes, size);
        return;
    }
    const char *stored = fmrsv_archive_take(self, size);
    if (stored)
        memcpy(bytes, stored, size);
    else if (size)
        memset(bytes, 0, size);
}

void fmrsv_archive_buffer(fmrsv_archive *self, fmrsv_buffer *buffer) {
    size_t size = buffer->size;
    FMRSV_ARCHIVE(self, size);
    if (self->output) {
        fmrsv_buffer_append(self->output, buffer->bytes, size);
        return;
    }
    const char *stored = fmrsv_archive_take(self, size);
    fmrsv_buffer_truncate(buffer, 0);
    if (stored)
        fmrsv_buffer_append(buffer, stored, size);
    self->failed |= buffer->failed;
}

void fmrsv_archive_texts(fmrsv_archive *self, const char **texts, size_t count, fmrsv_pool *pool) {
    for (size_t i = 0; i < count; i++) {
        size_t size = texts[i] ? strlen(texts[i]) + 1 : 0;
        FMRSV_ARCHIVE(self, size);
        if (self->output) {
            fmrsv_buffer_append(self->output, texts[i], size);
            continue;
        }
        const char *stored = fmrsv_archive_take(self, size);
        texts[i] = stored ? fmrsv_pool_printf(pool, "%.*s", (int)size - 1, stored) : NULL;
    }
}

fmrsv_status fmrsv_archive_check(const fmrsv_archive *self, fmrsv_error *error) {
    if (self->output)
        return fmrsv_buffer_check(self->output, error);
    return self->failed ? fmrsv_fail(error, FMRSV_ERR_DATA, "the saved data is damaged") : FMRSV_OK;
}
