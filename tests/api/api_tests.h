/* What the tests of the public interface share. */
#pragma once

#include "unit.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>

#include <fmrsv/fmrsv.h>

static inline void check_failure(fmrsv_status status, fmrsv_status expected,
                                 const fmrsv_error *error, const char *text) {
    assert_int_equal(status, expected);
    assert_int_equal(error->status, expected);
    if (!strstr(error->message, text))
        fail_msg("\"%s\" lacks \"%s\"", error->message, text);
}

#define assert_fails(call, status, text)                                                           \
    do {                                                                                           \
        fmrsv_error error = {0};                                                                   \
        check_failure(call, status, &error, text);                                                 \
    } while (0)

static inline int remove_entry(const char *path, const struct stat *facts, int kind,
                               struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

/* Those of test_files.c. Returns how many failed. */
int run_file_tests(void);
