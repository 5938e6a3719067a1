#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/files/file.h"
#include "base/numeric/random.h"
#include "base/pool.h"
#include "fuzz_load.h"
#include "input/text/number.h"
#include "input/text/timestamp.h"
#include "panel/panel.h"
#include "unit.h"

static void numbers_round_as_strtod_does(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (int i = 0; i < 50000; i++) {
        const double x = fmrsv_random_normal(&random) * exp(20 * fmrsv_random_normal(&random));
        char text[64];
        snprintf(text, sizeof text, i % 2 ? "%.*g" : "%.*E", 1 + i % 23, x);
        const double expected = strtod(text, NULL);
        fmrsv_decimal_mark mark = i % 3 ? FMRSV_MARK_POINT : FMRSV_MARK_COMMA;
        if (mark == FMRSV_MARK_COMMA && strchr(text, '.'))
            *strchr(text, '.') = ',';
        double value = 0;
        assert_true(fmrsv_number_parse(text, &mark, &value));
        assert_close(value, expected, 0);
    }
}

static void numbers_in_other_dress(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double value; /* NaN: refused while the mark is unknown */
    } cases[] = {{"1,234.5", 1234.5}, {"1.234,5", 1234.5}, {"1'234.5", 1234.5}, {"1 234,5", 1234.5},
                 {"(1.5)", -1.5},     {"-$1.5", -1.5},     {"1,5 %", 1.5},      {"1.5D+02", 150},
                 {".5", 0.5},         {"0,125", 0.125},    {"1.234", 1.234},    {"1,234", NAN},
                 {"1,23,4", NAN},     {"1 2", NAN},        {"1e", NAN},         {"0x10", NAN},
                 {"(-1)", NAN},       {"1e400", NAN},      {"-", NAN},          {"1-2", NAN}};
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++) {
        fmrsv_decimal_mark mark = FMRSV_MARK_UNKNOWN;
        double value = 0;
        const bool read = fmrsv_number_parse(cases[i].text, &mark, &value);
        if (read ? value != cases[i].value : !isnan(cases[i].value))
            fail_msg("%s was misread", cases[i].text);
    }
}

static void timestamps_in_many_forms(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double seconds;
        int offset;
    } cases[] = {{"2001-02-03T09:30:15.25+05:30", 34215.25, 19800},
                 {"3 Feb 2001 12:05 AM", 300, 0},
                 {"Sat Feb  3 16:00:00 EST 2001", 57600, 0},
                 {"03FEB2001:16:00:00", 57600, 0},
                 {"20010203T0930-0400", 34200, -14400},
                 {"20010203093000", 34200, 0},
                 {"February 3rd, 2001", 0, 0},
                 {"3. Februar 2001", 0, 0},
                 {"2001\u5E742\u67083\u65E5", 0, 0},
                 {"2.0010203e+07", 0, 0}};
    fmrsv_timestamp stamp;
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++) {
        if (!fmrsv_timestamp_parse(cases[i].text, FMRSV_ORDER_UNKNOWN, &stamp))
            fail_msg("%s was refused", cases[i].text);
        assert_string_equal(fmrsv_date_iso(stamp.date).text, "2001-02-03");
        assert_close(stamp.seconds, cases[i].seconds, 0);
        assert_int_equal(stamp.offset, cases[i].offset);
    }
    static const char *const others[] = {"2001-02-29", "2006-01",    "200102",
                                         "1234.5678",  "02/03/2001", "2001-02-03 25:00"};
    for (size_t i = 0; i < FMRSV_COUNT(others); i++)
        assert_false(fmrsv_timestamp_parse(others[i], FMRSV_ORDER_UNKNOWN, &stamp));
    assert_int_equal(fmrsv_timestamp_orders("13/02/2001"), 1 << FMRSV_ORDER_DMY);
}

static void a_panel_survives_its_archive(void **state) {
    (void)state;
    fmrsv_panel panel, copy = {0};
    assert_ok(fmrsv_panel_init(&panel, 2, 1, 1, true, &error));
    panel.asset_names[0] = "A";
    panel.factor_names[0] = "Index";
    panel.dates[1] = 7;
    panel.returns[1] = 1, panel.indices[1] = 2, panel.rcov[1] = 3, panel.riskfree[1] = 4;
    fmrsv_buffer bytes = {0};
    fmrsv_archive archive = fmrsv_archive_saving(&bytes);
    assert_ok(fmrsv_panel_archive(&panel, &archive, &error));
    archive = fmrsv_archive_loading(bytes.bytes, bytes.size);
    assert_ok(fmrsv_panel_archive(&copy, &archive, &error));
    assert_string_equal(copy.factor_names[0], "Index");
    assert_true(copy.dates[1] == 7 && copy.returns[1] == 1 && copy.indices[1] == 2 &&
                copy.rcov[1] == 3 && copy.riskfree[1] == 4);
    fmrsv_panel_free(&copy);
    archive = fmrsv_archive_loading(bytes.bytes, bytes.size - 1);
    assert_int_equal(fmrsv_panel_archive(&copy, &archive, NULL), FMRSV_ERR_DATA);
    fmrsv_panel_free(&copy);
    fmrsv_panel_free(&panel);
    fmrsv_buffer_free(&bytes);
}

/* The fuzz target holds the assertions. */
static void damaged_files_give_a_sound_panel_or_a_message(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(2, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    glob_t seeds;
    assert_int_equal(glob("tests/input/fuzz_seeds/*", 0, NULL, &seeds), 0);
    for (size_t round = 0; round < 100 * seeds.gl_pathc; round++) {
        fmrsv_buffer input = {0};
        assert_ok(fmrsv_file_read(seeds.gl_pathv[round % seeds.gl_pathc], &input, &error));
        for (size_t change = 0; change < round / seeds.gl_pathc % 5; change++) {
            const char byte = input.bytes[fmrsv_random_bits(&random) % input.size];
            input.bytes[fmrsv_random_bits(&random) % input.size] = byte;
        }
        LLVMFuzzerTestOneInput((const uint8_t *)input.bytes, input.size);
        fmrsv_buffer_free(&input);
    }
    globfree(&seeds);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_round_as_strtod_does),
        cmocka_unit_test(numbers_in_other_dress),
        cmocka_unit_test(timestamps_in_many_forms),
        cmocka_unit_test(a_panel_survives_its_archive),
        cmocka_unit_test(damaged_files_give_a_sound_panel_or_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
