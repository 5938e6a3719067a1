#include "run/host/machine.h"

#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/numeric/dense.h"

size_t fmrsv_address_limit(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 ? limit.rlim_cur : SIZE_MAX;
}

/* The number that follows `label` in a file, or 0. */
static size_t number_in(const char *path, const char *label) {
    fmrsv_buffer text = {0};
    const char *at = fmrsv_file_read(path, &text, NULL) == FMRSV_OK
                         ? strstr(fmrsv_buffer_text(&text), label)
                         : NULL;
    const size_t number = at ? strtoul(at + strlen(label), NULL, 10) : 0;
    fmrsv_buffer_free(&text);
    return number;
}

/* SLURM limits a job through a group above that of its tasks, so all the way up counts. */
static size_t limit_of_group(const char *groups, const char *label, const char *root,
                             const char *file) {
    const char *line = strstr(groups, label), *group = line ? line + strlen(label) : "";
    size_t least = SIZE_MAX;
    for (size_t end = 0; end <= strcspn(group, "\n"); end++) {
        if (!strchr("/\n", group[end]))
            continue;
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s%.*s/%s", root, (int)end, group, file);
        const size_t limit = number_in(path, "");
        least = limit ? fmrsv_min_size(least, limit) : least;
    }
    return least;
}

size_t fmrsv_memory_limit(void) {
    fmrsv_buffer text = {0};
    (void)fmrsv_file_read("/proc/self/cgroup", &text, NULL);
    const char *groups = fmrsv_buffer_text(&text);
    const size_t by_group = fmrsv_min_size(
        limit_of_group(groups, "0::", "/sys/fs/cgroup", "memory.max"),
        limit_of_group(groups, ":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    fmrsv_buffer_free(&text);
    const size_t installed = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    return fmrsv_min_size(fmrsv_min_size(installed, by_group), fmrsv_address_limit());
}

size_t fmrsv_memory_in_use(void) {
    return 1024 * number_in("/proc/self/status", "VmRSS:");
}

/* getrusage would also count the parent's memory from before the exec. */
size_t fmrsv_peak_memory(void) {
    return 1024 * number_in("/proc/self/status", "VmHWM:");
}

void fmrsv_forget_peak_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    const int file = open("/proc/self/clear_refs", O_WRONLY | O_CLOEXEC);
    if (file >= 0) {
        (void)!write(file, "5", 1);
        close(file);
    }
}
