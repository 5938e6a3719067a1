#include "base/files/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

fmrsv_status fmrsv_file_read(const char *path, fmrsv_buffer *contents, fmrsv_error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "cannot open %s: %s", path, strerror(errno));
    char chunk[1 << 14];
    for (size_t size = sizeof chunk; size == sizeof chunk && !contents->failed;) {
        size = fread(chunk, 1, sizeof chunk, file);
        fmrsv_buffer_append(contents, chunk, size);
    }
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "cannot read %s: %s", path, strerror(cause));
    return fmrsv_buffer_check(contents, error);
}

int fmrsv_write_at(int file, const void *bytes, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t written =
            pwrite(file, (const char *)bytes + done, size - done, (off_t)(offset + done));
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int fmrsv_read_at(int file, void *bytes, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t taken =
            pread(file, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (taken > 0)
            done += (size_t)taken;
        else if (taken == 0 || errno != EINTR)
            return taken == 0 ? EIO : errno;
    }
    return 0;
}

int fmrsv_close_durably(int file, int cause) {
    if (!cause && fsync(file) != 0)
        cause = errno;
    return close(file) != 0 && !cause ? errno : cause;
}

int fmrsv_sync(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    return file < 0 ? errno : fmrsv_close_durably(file, 0);
}

bool fmrsv_means_gone(int cause) {
    return cause == ENOENT || cause == ESTALE;
}

/* A process id alone is not unique among the hosts that share a folder. */
fmrsv_temporary fmrsv_temporary_for(const char *path) {
    uint64_t tag = 0;
    if (getrandom(&tag, sizeof tag, 0) < 0)
        tag = (uint64_t)getpid();
    fmrsv_temporary temporary;
    snprintf(temporary.path, sizeof temporary.path, "%s.%016" PRIx64 ".tmp", path, tag);
    return temporary;
}

fmrsv_status fmrsv_temporary_finish(const fmrsv_temporary *self, const char *path, int cause,
                                    fmrsv_error *error) {
    if (!cause && rename(self->path, path) != 0)
        cause = errno;
    if (cause) {
        unlink(self->path);
        return fmrsv_fail(error, FMRSV_ERR_IO, "cannot write %s: %s", path, strerror(cause));
    }
    /* The name is to outlast a crash before anything that it replaces is removed. Some file systems
     * cannot sync a folder, and have no need to. */
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    fmrsv_sync(dirname(copy));
    return FMRSV_OK;
}

fmrsv_status fmrsv_file_write(const char *path, const void *bytes, size_t size,
                              fmrsv_error *error) {
    const fmrsv_temporary temporary = fmrsv_temporary_for(path);
    const int file = open(temporary.path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    const int cause =
        file < 0 ? errno : fmrsv_close_durably(file, fmrsv_write_at(file, bytes, size, 0));
    return fmrsv_temporary_finish(&temporary, path, cause, error);
}

fmrsv_status fmrsv_folder_create(const char *path, fmrsv_error *error) {
    const size_t length = strlen(path);
    if (length == 0 || length >= PATH_MAX)
        return fmrsv_fail(error, FMRSV_ERR_IO, "the folder's name is empty or too long");
    char prefix[PATH_MAX];
    for (size_t end = 1; end <= length; end++) {
        if (end < length && path[end] != '/')
            continue;
        memcpy(prefix, path, end);
        prefix[end] = '\0';
        struct stat found;
        const int cause = mkdir(prefix, 0777) == 0 ? 0 : errno;
        if (cause && (stat(prefix, &found) != 0 || !S_ISDIR(found.st_mode)))
            return fmrsv_fail(error, FMRSV_ERR_IO, "cannot create the folder %s: %s", prefix,
                              strerror(cause == EEXIST ? ENOTDIR : cause));
    }
    return FMRSV_OK;
}
