/* A function that can fail returns a status and takes `fmrsv_error *error` last. */
#pragma once

#include <fmrsv/status.h>

#define FMRSV_PRINTF(format_at, first) __attribute__((format(printf, format_at, first)))

/* `error` may be NULL. */
void fmrsv_error_set(fmrsv_error *error, fmrsv_status status, const char *format, ...)
    FMRSV_PRINTF(3, 4);

/* Puts context, such as "job.ini:12: ", before the message. Returns the error's status. */
fmrsv_status fmrsv_error_prefix(fmrsv_error *error, const char *format, ...) FMRSV_PRINTF(2, 3);

/* `return fmrsv_fail(error, FMRSV_ERR_DATA, "...")`. A macro, so that analysers see the status. */
#define fmrsv_fail(error, status, ...) (fmrsv_error_set(error, status, __VA_ARGS__), (status))

/* Returns on failure. For functions that own nothing; one that owns something acquires it, calls
 * such a function, and frees. */
#define FMRSV_TRY(call)                                                                            \
    do {                                                                                           \
        const fmrsv_status tried_ = (call);                                                        \
        if (tried_ != FMRSV_OK)                                                                    \
            return tried_;                                                                         \
    } while (0)
