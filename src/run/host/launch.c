#include "run/host/launch.h"

#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/numeric/dense.h"
#include "run/host/machine.h"
#include "run/transport/blas.h"
#include "run/transport/transport.h"

/* A thread takes 200 MB of addresses that it hardly uses: OpenBLAS's buffer, malloc's arena and a
 * stack. As much again is left for the work. */
enum { THREAD_ADDRESSES = 400 << 20 };

static bool read_number(const char *name, size_t *value) {
    const char *text = getenv(name);
    if (text)
        *value = strtoul(text, NULL, 10);
    return text != NULL;
}

/* The shell of `srun --pty` is the first task of a step whose other tasks have ended, so what is
 * typed there runs alone. Such a shell starts each command in a process group of its own. */
static bool was_typed_in_a_step(void) {
    size_t shell = 0;
    if (!getenv("SLURM_PTY_PORT") || !read_number("SLURM_TASK_PID", &shell) ||
        getpgid((pid_t)shell) == getpgrp())
        return false;
    const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
    return terminal >= 0 && close(terminal) == 0;
}

/* One launcher may run inside another, so the innermost comes first. A batch script has
 * SLURM_PROCID too, but only a step of srun has SLURM_STEP_NUM_TASKS. */
fmrsv_launch fmrsv_launch_detect(void) {
    fmrsv_launch launch = {.connected = true};
    if (read_number("OMPI_COMM_WORLD_RANK", &launch.rank)) {
        read_number("OMPI_COMM_WORLD_SIZE", &launch.size);
        return launch;
    }
    size_t socket = 0;
    if (getenv("MPI_LOCALNRANKS") && read_number("PMI_FD", &socket))
        launch.hydra = (int)socket;
    else if (was_typed_in_a_step())
        return (fmrsv_launch){.size = 1};
    const bool in_step = read_number("SLURM_STEP_NUM_TASKS", &launch.size);
    if (read_number("PMI_RANK", &launch.rank) || read_number("PMIX_RANK", &launch.rank)) {
        read_number("PMI_SIZE", &launch.size);
        return launch;
    }
    launch.connected = false;
    return in_step && read_number("SLURM_PROCID", &launch.rank) ? launch
                                                                : (fmrsv_launch){.size = 1};
}

/* A container may be allowed less time than its processors have. The file holds the time and the
 * period in which it may be used, or "max". */
static size_t processors_of_quota(void) {
    fmrsv_buffer text = {0};
    size_t processors = SIZE_MAX;
    if (fmrsv_file_read("/sys/fs/cgroup/cpu.max", &text, NULL) == FMRSV_OK) {
        char *rest = NULL;
        const size_t time = strtoul(fmrsv_buffer_text(&text), &rest, 10),
                     period = strtoul(rest, NULL, 10);
        if (time && period)
            processors = (time + period - 1) / period;
    }
    fmrsv_buffer_free(&text);
    return processors;
}

static size_t default_threads(void) {
    size_t threads = 1;
    if (fmrsv_launch_detect().connected || read_number("SLURM_CPUS_PER_TASK", &threads) ||
        getenv("SLURM_JOB_ID"))
        return threads;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        threads = (size_t)CPU_COUNT(&allowed);
    return fmrsv_min_size(threads, processors_of_quota());
}

size_t fmrsv_threads_to_use(size_t wanted, fmrsv_notes *warnings) {
    const size_t threads = fmrsv_min_size(wanted ? wanted : default_threads(), FMRSV_MAX_THREADS);
    if (threads > 1 && !fmrsv_blas_is_thread_safe()) {
        fmrsv_notes_add(warnings, "one thread is used, since this OpenBLAS is sequential and may "
                                  "have no locks; use a threaded build of it, or MPI ranks");
        return 1;
    }
    const size_t fitting = fmrsv_max_size(fmrsv_address_limit() / THREAD_ADDRESSES, 1);
    if (wanted || threads <= fitting)
        return fmrsv_max_size(threads, 1);
    fmrsv_notes_add(warnings,
                    "%zu of %zu threads are used, since ulimit -v leaves no room for more; "
                    "raise it, or set --threads",
                    fitting, threads);
    return fitting;
}
