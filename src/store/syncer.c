#include "store/syncer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/thread.h"

enum { STACK_BYTES = 1 << 20, HEAD_BYTES = 4096 };

/* Whoever writes that fast would fill the memory with files that no one is about to read. Their
 * heads stay, for the next scan. */
static void evict(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return;
    posix_fadvise(file, HEAD_BYTES, 0, POSIX_FADV_DONTNEED);
    close(file);
}

/* A file that has gone has grown since, or was taken by another process. Either syncs it anew. */
static void sync_all(fmrsv_syncer *self, bool evicts) {
    for (size_t at = 0; at < self->paths.size && !self->failed;) {
        const char *path = self->paths.bytes + at;
        self->cause = fmrsv_sync(path);
        if (self->cause && !fmrsv_means_gone(self->cause))
            self->failed = path;
        if (evicts)
            evict(path);
        at += strlen(path) + 1;
    }
    if (self->paths.size)
        fmrsv_sync(self->folder);
}

static void *sync_aside(void *context) {
    fmrsv_syncer *self = context;
    sync_all(self, true);
    atomic_store(&self->done, true);
    return NULL;
}

void fmrsv_syncer_start(fmrsv_syncer *self, const char *folder, fmrsv_buffer *paths, bool aside) {
    *self = (fmrsv_syncer){folder, .paths = *paths};
    *paths = (fmrsv_buffer){0};
    self->has_thread =
        aside && fmrsv_thread_start(&self->thread, STACK_BYTES, sync_aside, self) == 0;
    if (!self->has_thread)
        sync_all(self, false);
}

bool fmrsv_syncer_is_busy(fmrsv_syncer *self) {
    return self->has_thread && !atomic_load(&self->done);
}

fmrsv_status fmrsv_syncer_finish(fmrsv_syncer *self, fmrsv_error *error) {
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    const fmrsv_status status = self->failed
                                    ? fmrsv_fail(error, FMRSV_ERR_IO, "cannot write %s: %s",
                                                 self->failed, strerror(self->cause))
                                    : FMRSV_OK;
    fmrsv_buffer_free(&self->paths);
    *self = (fmrsv_syncer){0};
    return status;
}
