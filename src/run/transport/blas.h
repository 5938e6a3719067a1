/* OpenBLAS, shared among workers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

/* While anyone holds it, it computes on the caller's thread alone: the cores belong to the workers,
 * and its last bits would depend on its number of threads. The last release restores that number.
 */
void fmrsv_blas_hold(void);
void fmrsv_blas_release(void);

/* False for a build that gives wrong answers when two threads call it at once, or that may. */
bool fmrsv_blas_is_thread_safe(void);

/* It takes a large buffer for each thread that is inside it, and tries for ever if `ulimit -v`
 * leaves no room. So under such a limit this takes the buffers beforehand, or fails. */
fmrsv_status fmrsv_blas_reserve(size_t threads, fmrsv_error *error);
