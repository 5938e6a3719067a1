/* The CPU time of this thread, which other load on the machine disturbs less than the wall clock.
 */
#pragma once

#include <time.h>

static inline double cpu_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
}
