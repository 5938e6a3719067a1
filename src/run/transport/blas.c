#include "run/transport/blas.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

#include <cblas.h>

#include "base/numeric/dense.h"
#include "base/thread.h"
#include "run/host/machine.h"

/* Its buffer on x86-64, with a margin. A build has room for 50 or more. */
enum { BUFFER_BYTES = 130 << 20, MOST_BUFFERS = 48 };

/* The number of threads belongs to the whole process, so these must too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static size_t holders;
static int threads_before;
static atomic_size_t reserved; /* buffers */

/* An OpenMP build keeps the number for each calling thread, so each must set it. */
void fmrsv_blas_hold(void) {
    pthread_mutex_lock(&lock);
    if (holders++ == 0)
        threads_before = openblas_get_num_threads();
    if (holders == 1 || openblas_get_parallel() == OPENBLAS_OPENMP)
        openblas_set_num_threads(1);
    pthread_mutex_unlock(&lock);
}

void fmrsv_blas_release(void) {
    pthread_mutex_lock(&lock);
    if (--holders == 0)
        openblas_set_num_threads(threads_before);
    pthread_mutex_unlock(&lock);
}

/* A sequential build has no locks unless it was made with USE_LOCKING. Its configuration is written
 * to one static buffer. */
bool fmrsv_blas_is_thread_safe(void) {
    pthread_mutex_lock(&lock);
    const bool safe = openblas_get_parallel() != OPENBLAS_SEQUENTIAL ||
                      strstr(openblas_get_config(), "USE_LOCKING") != NULL;
    pthread_mutex_unlock(&lock);
    return safe;
}

static bool has_room(size_t bytes) {
    void *room = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return room != MAP_FAILED && munmap(room, bytes) == 0;
}

/* Calls BLAS until every thread of the group has finished a call. */
static void *occupy_buffer(void *context) {
    constexpr int order = 128;
    static const double zeros[order * order] = {};
    double product[order * order];
    atomic_size_t *pending_count = context;
    fmrsv_blas_hold();
    for (size_t call = 0; call == 0 || *pending_count > 0; call++) {
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, order, order, 1, zeros, order, 0,
                    product, order);
        *pending_count -= call == 0;
    }
    fmrsv_blas_release();
    return nullptr;
}

/* OpenBLAS maps a buffer for each call that overlaps others, and retains it for later calls. */
static void allocate_buffers(size_t buffer_count) {
    constexpr size_t stack_bytes = 1 << 20;
    pthread_t threads[MOST_BUFFERS];
    atomic_size_t pending_count = buffer_count;
    size_t thread_count = 0;
    while (thread_count + 1 < buffer_count &&
           fmrsv_thread_start(&threads[thread_count], stack_bytes, occupy_buffer, &pending_count) ==
               0)
        thread_count++;
    pending_count -= buffer_count - 1 - thread_count; /* those that could not start */
    occupy_buffer(&pending_count);
    while (thread_count > 0)
        pthread_join(threads[--thread_count], nullptr);
}

fmrsv_status fmrsv_blas_reserve(size_t threads, fmrsv_error *error) {
    const size_t reserved_count = reserved;
    if (fmrsv_address_limit() == SIZE_MAX || threads <= reserved_count)
        return FMRSV_OK;
    if (has_room((threads - reserved_count) * BUFFER_BYTES)) {
        allocate_buffers(fmrsv_min_size(threads, MOST_BUFFERS));
        reserved = threads;
        return FMRSV_OK;
    }
    return fmrsv_fail(error, FMRSV_ERR_MEMORY,
                      "ulimit -v is %zu MB, which leaves no room for the %d MB of addresses that "
                      "OpenBLAS takes for each thread: raise it%s",
                      fmrsv_address_limit() >> 20, BUFFER_BYTES >> 20,
                      threads > 1 ? ", or ask for fewer threads" : "");
}
