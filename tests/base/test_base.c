#include "unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/archive.h"
#include "base/date.h"
#include "base/hash.h"
#include "base/notes.h"
#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "base/pool.h"
#include "base/text/decimal.h"

static void dates_agree_with_the_c_library(void **state) {
    (void)state;
    for (fmrsv_date date = -80000; date < 80000; date++) {
        const time_t seconds = (time_t)date * 86400;
        struct tm expected;
        gmtime_r(&seconds, &expected);
        char text[16];
        strftime(text, sizeof text, "%Y-%m-%d", &expected);
        fmrsv_date parsed = 0;
        assert_true(fmrsv_date_parse_iso(text, &parsed));
        assert_int_equal(parsed, date);
        assert_string_equal(fmrsv_date_iso(date).text, text);
        assert_int_equal(fmrsv_date_weekday(date), (expected.tm_wday + 6) % 7);
    }
    const char *const bad[] = {"2001-02-29", "2001-13-01", "2001-1-01", "2001-01-011", ""};
    for (size_t i = 0; i < FMRSV_COUNT(bad); i++)
        assert_false(fmrsv_date_parse_iso(bad[i], &(fmrsv_date){0}));
}

static fmrsv_digest digest_of(const char *bytes, size_t split, size_t size) {
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, bytes, split);
    fmrsv_hash_add(&hash, bytes + split, size - split);
    return fmrsv_hash_digest(&hash);
}

static void digest_sees_every_byte_but_not_the_splits(void **state) {
    (void)state;
    char bytes[100] = {0};
    const fmrsv_digest whole = digest_of(bytes, 0, sizeof bytes);
    for (size_t i = 0; i < sizeof bytes; i++) {
        assert_memory_equal(digest_of(bytes, i, sizeof bytes).words, whole.words, sizeof whole);
        assert_memory_not_equal(digest_of(bytes, 0, i).words, whole.words, sizeof whole);
        bytes[i] = 1;
        assert_memory_not_equal(digest_of(bytes, 0, sizeof bytes).words, whole.words, sizeof whole);
        bytes[i] = 0;
    }
}

static void cholesky_solves_and_refuses(void **state) {
    (void)state;
    double matrix[9], x[] = {8, 15, 14}; /* the matrix times (1, 2, 3) */
    fmrsv_unpack(3, (const double[]){4, 2, 0, 5, 1, 4}, matrix);
    assert_true(fmrsv_cholesky(3, matrix));
    fmrsv_cholesky_solve(3, matrix, x);
    for (int i = 0; i < 3; i++)
        assert_close(x[i], i + 1, 1e-14);
    assert_close(fmrsv_cholesky_log_det(3, matrix), log(60), 1e-14);
    assert_false(fmrsv_cholesky(2, (double[]){1, 2, 2, 1}));
    assert_int_equal(fmrsv_packed_index(3, 1, 2), 4);
}

static void a_short_archive_fails(void **state) {
    (void)state;
    fmrsv_buffer bytes = {0}, text = {0};
    fmrsv_buffer_printf(&text, "%d days", 30);
    fmrsv_archive archive = fmrsv_archive_saving(&bytes);
    fmrsv_archive_buffer(&archive, &text);
    for (size_t size = 0; size <= bytes.size; size++) {
        archive = fmrsv_archive_loading(bytes.bytes, size);
        fmrsv_archive_buffer(&archive, &text);
        assert_int_equal(fmrsv_archive_check(&archive, NULL),
                         size < bytes.size ? FMRSV_ERR_DATA : FMRSV_OK);
    }
    assert_string_equal(fmrsv_buffer_text(&text), "30 days");
    fmrsv_buffer_free(&bytes);
    fmrsv_buffer_free(&text);
}

static void an_overflowing_allocation_fails(void **state) {
    (void)state;
    fmrsv_pool pool = {0};
    assert_null(FMRSV_NEW(&pool, double, SIZE_MAX / 4));
    assert_int_equal(fmrsv_pool_check(&pool, NULL), FMRSV_ERR_MEMORY);
    fmrsv_pool_free(&pool);
}

static void notes_come_back_in_order(void **state) {
    (void)state;
    fmrsv_notes notes = {0};
    assert_null(fmrsv_notes_next(&notes, NULL));
    fmrsv_notes_add(&notes, "one");
    fmrsv_notes_add(&notes, "%s", "two");
    const char *second = fmrsv_notes_next(&notes, fmrsv_notes_next(&notes, NULL));
    assert_string_equal(second, "two");
    assert_null(fmrsv_notes_next(&notes, second));
    fmrsv_notes_free(&notes);
}

static void check_decimal(double value) {
    char expected[32] = "";
    for (int digits = 15; digits == 15 || strtod(expected, NULL) != value; digits++)
        snprintf(expected, sizeof expected, "%.*g", digits, value);
    assert_string_equal(fmrsv_decimal(value).text, expected);
}

static void decimals_are_the_shortest_of_printf_that_read_back(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (int i = 0; i < 20000; i++) {
        const double x = fmrsv_random_normal(&random) * pow(10, i % 24 - 7);
        const double values[] = {x, round(x), round(x * 1000) / 1000, (float)x};
        for (size_t k = 0; k < FMRSV_COUNT(values); k++)
            check_decimal(values[k]);
    }
    for (int power = -20; power < 60; power++)
        for (int side = -1; side <= 1; side++) {
            check_decimal(ldexp(1, power) * (1 + side * 0x1p-52));
            check_decimal(pow(10, power) * (1 + side * 0x1p-52));
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dates_agree_with_the_c_library),
        cmocka_unit_test(digest_sees_every_byte_but_not_the_splits),
        cmocka_unit_test(cholesky_solves_and_refuses),
        cmocka_unit_test(a_short_archive_fails),
        cmocka_unit_test(an_overflowing_allocation_fails),
        cmocka_unit_test(decimals_are_the_shortest_of_printf_that_read_back),
        cmocka_unit_test(notes_come_back_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
