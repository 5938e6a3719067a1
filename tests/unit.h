/* What every cmocka program includes. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

/* Runs a call that ends in `&error`, and fails with its message. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        fmrsv_error error = {0};                                                                   \
        if ((call) != FMRSV_OK)                                                                    \
            fail_msg("%s: %s", #call, error.message);                                              \
    } while (0)

#define assert_close(actual, expected, tolerance)                                                  \
    do {                                                                                           \
        const double actual_ = (actual), expected_ = (expected), tolerance_ = (tolerance);         \
        if (!(fabs(actual_ - expected_) <= tolerance_))                                            \
            fail_msg("%s is %.17g, not %.17g within %g", #actual, actual_, expected_, tolerance_); \
    } while (0)

/* The entry of a test that is compiled like a kernel: see kernel_main.c. */
int run_kernel_tests(void);
