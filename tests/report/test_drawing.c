#include "unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeric/random.h"
#include "report/draw/plot.h"
#include "report/escape.h"
#include "report/table/table.h"
#include "stats/compare.h"

static void assert_written(void (*write)(fmrsv_buffer *, const char *), const char *text,
                           const char *expected) {
    fmrsv_buffer output = {0};
    write(&output, text);
    assert_string_equal(fmrsv_buffer_text(&output), expected);
    fmrsv_buffer_free(&output);
}

static void text_stays_text(void **state) {
    (void)state;
    assert_written(fmrsv_xml_text, "<a b=\"c\">&'\x01", "&lt;a b=&quot;c&quot;&gt;&amp;&#39; ");
    assert_written(
        fmrsv_latex_text, "S&P_5%\\x{$}^^5c\n[1]",
        "S\\&P\\_5\\%\\textbackslash{}x\\{\\$\\}\\textasciicircum{}\\textasciicircum{}5c {[}1{]}");
    assert_written(fmrsv_csv_text, "beta[1,2]", "\"beta[1,2]\"");
    assert_written(fmrsv_csv_text, "say \"a\"", "\"say \"\"a\"\"\"");
    assert_written(fmrsv_csv_text, "\t=1+1", "\"' =1+1\"");
    assert_written(fmrsv_csv_text, "BRK-B", "BRK-B");
}

static void numbers_are_shown_as_asked(void **state) {
    (void)state;
    const struct {
        double number;
        fmrsv_show show;
        const char *text;
    } cases[] = {
        {-0.0004, FMRSV_SHOW_THOUSANDTHS, "0.000"},
        {1234.56, FMRSV_SHOW_FOUR_DIGITS, "1235"},
        {0.012345, FMRSV_SHOW_TWO_DIGITS, "0.012"},
        {1.5e-12, FMRSV_SHOW_FOUR_DIGITS, "1.50e-12"},
        {-1e300, FMRSV_SHOW_TENTHS, "-1.00e+300"},
        {0.2468, FMRSV_SHOW_SHARE, "24.7%"},
        {0.0009, FMRSV_SHOW_PVALUE, "<0.001"},
        {INFINITY, FMRSV_SHOW_FOUR_DIGITS, "inf"},
        {NAN, FMRSV_SHOW_FLAG, ""},
    };
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++)
        assert_string_equal(fmrsv_show_number(cases[i].number, cases[i].show).text, cases[i].text);
}

static double read_label(const char *label) {
    const size_t minus = strlen("−");
    return strncmp(label, "−", minus) == 0 ? -strtod(label + minus, NULL) : strtod(label, NULL);
}

static void any_range_has_ticks_that_say_where_they_are(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (int trial = 0; trial < 5000; trial++) {
        const double low = fmrsv_random_normal(&random) * exp(8 * fmrsv_random_normal(&random));
        const double width = trial % 9 ? fabs(low) * exp(5 * fmrsv_random_normal(&random)) : 0;
        const fmrsv_range range = fmrsv_range_padded((fmrsv_range){low, low + width});
        const fmrsv_ticks ticks = fmrsv_number_ticks(range, 0);
        const double slack = 1e-6 * (range.high - range.low);
        assert_in_range(ticks.count, 2, FMRSV_MAX_TICKS);
        for (size_t i = 0; i < ticks.count; i++) {
            assert_true(ticks.items[i].value >= range.low - slack &&
                        ticks.items[i].value <= range.high + slack);
            assert_close(read_label(ticks.items[i].label), ticks.items[i].value, slack);
        }
    }
}

static void any_span_of_days_has_ticks(void **state) {
    (void)state;
    for (fmrsv_date days = 0; days < 100000; days += 1 + days / 50)
        for (fmrsv_date first = -9000; first < 21000; first += 1237) {
            const fmrsv_ticks ticks = fmrsv_date_ticks(first, first + days);
            assert_in_range(ticks.count, days ? 2 : 1, 6);
            assert_true(ticks.items[0].value >= first &&
                        ticks.items[ticks.count - 1].value <= first + days);
        }
    assert_string_equal(fmrsv_date_ticks(14467, 14467).items[0].label, "11 Aug 2009");
    assert_string_equal(fmrsv_date_ticks(14467, 14609).items[0].label, "Sep 2009");
}

/* The lowest and highest points of the panel's line, in its own tenths of a unit. */
static fmrsv_range drawn_heights(const char *svg) {
    char *at = strstr(strstr(svg, "class=\"line\""), " d=\"") + 4;
    fmrsv_range heights = FMRSV_NO_RANGE;
    for (long y = 0; *at != '"';) {
        strtol(at + (*at == 'm'), &at, 10);
        y += strtol(at, &at, 10);
        fmrsv_range_include(&heights, (double)y);
    }
    return heights;
}

static void a_long_line_is_small_and_keeps_its_extremes(void **state) {
    (void)state;
    enum { POINTS = 50000 };
    static double values[POINTS];
    values[12345] = 1;
    values[12346] = -1;
    values[777] = NAN;
    fmrsv_figure lengthy = {0}, brief = {0};
    const fmrsv_plot plot = {.title = "", .thinning = 1};
    fmrsv_plot_draw(&lengthy, &plot, &(fmrsv_line){{values, 1, POINTS}, .ink = {"red", NULL}}, 1);
    fmrsv_plot_draw(&brief, &plot, &(fmrsv_line){FMRSV_LEVELS(1, -1), .ink = {"red", NULL}}, 1);
    assert_true(lengthy.svg.size < 8000);
    assert_close(drawn_heights(lengthy.svg.bytes).low, drawn_heights(brief.svg.bytes).low, 0);
    assert_close(drawn_heights(lengthy.svg.bytes).high, drawn_heights(brief.svg.bytes).high, 0);
    fmrsv_figure_free(&lengthy);
    fmrsv_figure_free(&brief);
}

static void assert_printed(fmrsv_table *table, const char *expected) {
    fmrsv_buffer output = {0};
    fmrsv_table_terminal(table, 100, false, &output);
    assert_false(output.failed);
    assert_string_equal(fmrsv_buffer_text(&output), expected);
    fmrsv_buffer_free(&output);
    fmrsv_table_free(table);
}

static void a_printed_table_lines_up(void **state) {
    (void)state;
    fmrsv_table table = {.plain_decimals = true};
    fmrsv_table_heading(&table, FMRSV_SHOW_GROUP, "name");
    fmrsv_table_heading(&table, FMRSV_SHOW_HUNDREDTHS, "x%d", 1);
    fmrsv_table_heading(&table, FMRSV_SHOW_FORMATTED, "time");
    fmrsv_table_heading(&table, FMRSV_SHOW_TEXT, "note");
    for (int row = 0; row < 2; row++) {
        fmrsv_table_text(&table, "a");
        fmrsv_table_number(&table, row ? NAN : -0.001);
        fmrsv_table_printf(&table, "%d ms", 9 + row);
        fmrsv_table_text(&table, "ok");
    }
    assert_printed(&table, "name     x1   time  note\n"
                           "a     -0.00   9 ms  ok\n"
                           "          -  10 ms  ok\n");
    assert_printed(&(fmrsv_table){0}, "");
}

static void a_wide_table_goes_on_below(void **state) {
    (void)state;
    fmrsv_table table = {0};
    fmrsv_table_heading(&table, FMRSV_SHOW_TEXT, "name");
    for (int column = 0; column < 3; column++)
        fmrsv_table_heading(&table, FMRSV_SHOW_COUNT, "%045d", column);
    char expected[200];
    snprintf(expected, sizeof expected, "name  %045d  %045d\n\nname  %045d\n", 0, 1, 2);
    assert_printed(&table, expected);
}

static void the_best_is_the_first_lowest_that_is_known(void **state) {
    (void)state;
    const double values[] = {NAN, 0, 2, 0, 1, 0, 1, 0};
    assert_int_equal(fmrsv_lowest(values, 2, 4), 2);
    assert_int_equal(fmrsv_lowest_other(values, 2, 4, 2), 3);
    assert_int_equal(fmrsv_lowest(values, 2, 1), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_stays_text),
        cmocka_unit_test(numbers_are_shown_as_asked),
        cmocka_unit_test(any_range_has_ticks_that_say_where_they_are),
        cmocka_unit_test(any_span_of_days_has_ticks),
        cmocka_unit_test(a_long_line_is_small_and_keeps_its_extremes),
        cmocka_unit_test(a_printed_table_lines_up),
        cmocka_unit_test(a_wide_table_goes_on_below),
        cmocka_unit_test(the_best_is_the_first_lowest_that_is_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
