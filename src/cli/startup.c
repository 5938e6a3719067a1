/* As it is loaded, OpenBLAS starts a thread with a large buffer for each processor that the process
 * may use. That is before main, and too early for setenv. So the process keeps to one processor
 * until the libraries have been loaded. */
#include "cli/startup.h"

#include <sched.h>
#include <stdbool.h>

#include <cblas.h>
#include <gsl/gsl_errno.h>

enum { SETS = 8 }; /* of 1,024 processors each */

static cpu_set_t allowed[SETS];
static bool confined;

static void confine(void) {
    cpu_set_t one[SETS] = {0};
    const int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, allowed) != 0)
        return;
    CPU_SET_S((size_t)here, sizeof one, one);
    confined = sched_setaffinity(0, sizeof one, one) == 0;
}

/* The loader runs these before any library's constructor. */
__attribute__((used,
               section(".preinit_array"))) static void (*const before_libraries)(void) = confine;

void fmrsv_start_libraries(void) {
    if (confined)
        sched_setaffinity(0, sizeof allowed, allowed);
    openblas_set_num_threads(1); /* the cores belong to the workers */
    gsl_set_error_handler_off(); /* it would abort */
}
