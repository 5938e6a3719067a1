#include "unit.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "hdf/file.h"
#include "hdf/slice.h"

typedef struct {
    char text[64];
} temporary_path;

static temporary_path temporary(void) {
    temporary_path path = {"/tmp/fmrsv-hdf-XXXXXX"};
    close(mkstemp(path.text));
    return path;
}

static fmrsv_dataset example(void) {
    fmrsv_dataset set = {0};
    fmrsv_dataset_add_labels(&set, "asset", 3, (const char *[]){"A", "Nestl\xc3\xa9", ""});
    fmrsv_dataset_add_dates(&set, "date", 2, (fmrsv_date[]){-3, 19000});
    fmrsv_dataset_add_copy(&set, "returns", "date,asset", "percent", "the returns",
                           (double[]){1, NAN, -0.0, 1e-310, INFINITY, 0.1});
    fmrsv_dataset_add_copy(&set, "days", "", "", "", (double[]){2});
    fmrsv_dataset_add_index(&set, "posterior/draw", 2, 5, 1);
    fmrsv_dataset_add_labels(&set, "posterior/asset", 1, (const char *[]){"Z"});
    fmrsv_dataset_add_copy(&set, "posterior/mu", "draw,asset", "", "level", (double[]){3, 4});
    fmrsv_dataset_set_number(&set, "format_version", 1);
    fmrsv_dataset_set_number(&set, "confidence", 0.9);
    fmrsv_dataset_set_text(&set, "empty", "");
    fmrsv_dataset_set_text(&set, "posterior/job", "[data]\nreturns = r.csv\n");
    return set;
}

static bool same_bytes(const char *path, const char *other) {
    fmrsv_buffer a = {0}, b = {0};
    const bool same = fmrsv_file_read(path, &a, NULL) == FMRSV_OK &&
                      fmrsv_file_read(other, &b, NULL) == FMRSV_OK && a.size == b.size &&
                      memcmp(a.bytes, b.bytes, a.size) == 0;
    fmrsv_buffer_free(&a);
    fmrsv_buffer_free(&b);
    return same;
}

static void reads_back_what_it_wrote(void **state) {
    (void)state;
    const temporary_path path = temporary();
    fmrsv_dataset set = example(), read = {0};
    assert_ok(fmrsv_dataset_write(&set, path.text, &error));
    assert_ok(fmrsv_dataset_read(&read, path.text, (const char *[]){"days", NULL}, &error));
    const fmrsv_array *returns = fmrsv_dataset_array(&read, "returns");
    assert_memory_equal(returns->values, set.arrays->values, 6 * sizeof(double));
    assert_string_equal(returns->units, "percent");
    assert_string_equal(returns->description, "the returns");
    assert_int_equal(returns->axes[0]->kind, FMRSV_AXIS_DATES);
    assert_int_equal(returns->axes[0]->numbers[1], 19000);
    assert_string_equal(returns->axes[1]->labels[1], "Nestl\xc3\xa9");
    const fmrsv_array *mu = fmrsv_dataset_array(&read, "posterior/mu");
    assert_int_equal(mu->axes[0]->numbers[1], 6);
    assert_string_equal(mu->axes[1]->labels[0], "Z");
    assert_close(fmrsv_dataset_number(&read, "confidence"), 0.9, 0);
    assert_string_equal(fmrsv_dataset_text(&read, "posterior/job"), "[data]\nreturns = r.csv\n");
    assert_null(fmrsv_dataset_array(&read, "days"));
    fmrsv_dataset_free(&set);
    fmrsv_dataset_free(&read);
    unlink(path.text);
}

static void *write_and_read(void *path) {
    fmrsv_dataset set = example(), read = {0};
    const bool done = fmrsv_dataset_write(&set, path, NULL) == FMRSV_OK &&
                      fmrsv_dataset_read(&read, path, NULL, NULL) == FMRSV_OK;
    fmrsv_dataset_free(&set);
    fmrsv_dataset_free(&read);
    return done ? path : NULL;
}

static void threads_write_equal_bytes(void **state) {
    (void)state;
    temporary_path paths[4];
    pthread_t threads[4];
    for (size_t i = 0; i < 4; i++) {
        paths[i] = temporary();
        assert_int_equal(pthread_create(&threads[i], NULL, write_and_read, paths[i].text), 0);
    }
    for (size_t i = 0; i < 4; i++) {
        void *result = NULL;
        pthread_join(threads[i], &result);
        assert_non_null(result);
        assert_true(same_bytes(paths[0].text, paths[i].text));
    }
    for (size_t i = 0; i < 4; i++)
        unlink(paths[i].text);
}

static void refuses_a_file_that_is_cut_short(void **state) {
    (void)state;
    temporary_path path = temporary();
    assert_non_null(write_and_read(path.text));
    for (off_t size = 4096; size > 0; size /= 8) {
        fmrsv_dataset read = {0};
        fmrsv_error error = {0};
        assert_int_equal(truncate(path.text, size), 0);
        assert_int_equal(fmrsv_dataset_read(&read, path.text, NULL, &error), FMRSV_ERR_DATA);
        assert_non_null(strstr(error.message, path.text));
        fmrsv_dataset_free(&read);
    }
    unlink(path.text);
}

static void a_faulty_dataset_is_not_written(void **state) {
    (void)state;
    const char *const faults[][2] = {
        {"x", "date,model"}, {"returns", "date"}, {"posterior/x", "date"}};
    for (size_t i = 0; i < FMRSV_COUNT(faults); i++) {
        fmrsv_dataset set = example();
        fmrsv_error error = {0};
        assert_null(fmrsv_dataset_add_array(&set, faults[i][0], faults[i][1], "", ""));
        assert_int_equal(fmrsv_dataset_write(&set, "/dev/null/never", &error), FMRSV_ERR_DATA);
        assert_non_null(strstr(error.message, faults[i][0]));
        fmrsv_dataset_free(&set);
    }
}

typedef struct {
    size_t models, days, width;
} sizes;

static fmrsv_dataset spooled_example(sizes of, fmrsv_spool *spool) {
    fmrsv_dataset set = {0};
    fmrsv_dataset_add_index(&set, "model", of.models, 0, 1);
    fmrsv_dataset_add_index(&set, "day", of.days, 0, 1);
    fmrsv_dataset_add_index(&set, "cell", of.width, 0, 1);
    const fmrsv_axis *day = fmrsv_dataset_axis(&set, "day");
    fmrsv_dataset_add_spooled(&set, "spooled", "model,day,cell", "", "", day, spool);
    fmrsv_dataset_add_array(&set, "held", "model,day,cell", "", "");
    fmrsv_dataset_add_spooled(&set, "also", "model,day,cell", "", "", day, spool);
    return set;
}

/* Each value is its place among all three arrays. */
static void load_day(fmrsv_dataset *set, sizes of, size_t day) {
    fmrsv_buffer bytes = {0};
    for (size_t run = 0; run < 3 * of.models; run++)
        for (size_t i = 0; i < of.width; i++)
            fmrsv_buffer_append(&bytes, &(double){(double)((run * of.days + day) * of.width + i)},
                                sizeof(double));
    fmrsv_archive archive = fmrsv_archive_loading(bytes.bytes, bytes.size);
    fmrsv_dataset_archive_slice(set, fmrsv_dataset_axis(set, "day"), day, &archive);
    assert_true(!archive.failed && archive.left == 0);
    fmrsv_buffer_free(&bytes);
}

static void assert_values_are_their_places(const char *path, size_t size) {
    const char *const names[] = {"spooled", "held", "also"};
    fmrsv_dataset read = {0};
    assert_ok(fmrsv_dataset_read(&read, path, NULL, &error));
    for (size_t k = 0; k < FMRSV_COUNT(names); k++) {
        const fmrsv_array *array = fmrsv_dataset_array(&read, names[k]);
        assert_int_equal(array->size, size);
        for (size_t i = 0; i < size; i++)
            assert_close(array->values[i], (double)(k * size + i), 0);
    }
    fmrsv_dataset_free(&read);
}

/* Slices that all stay in memory; many to a chunk, the last chunk in part; and each over a chunk.
 */
static void spooled_slices_may_come_in_any_order(void **state) {
    (void)state;
    const sizes cases[] = {{2, 5, 3}, {3, 1001, 100}, {2, 3, 70001}};
    for (const sizes *of = cases; of < cases + FMRSV_COUNT(cases); of++) {
        const temporary_path path = temporary();
        fmrsv_spool spool = {.folder = "/tmp"};
        fmrsv_dataset set = spooled_example(*of, &spool);
        for (size_t turn = 0; turn < of->days; turn++)
            load_day(&set, *of, (17 * turn + 1) % of->days);
        assert_ok(fmrsv_dataset_write(&set, path.text, &error));
        assert_values_are_their_places(path.text, of->models * of->days * of->width);
        fmrsv_dataset_free(&set);
        fmrsv_spool_free(&spool);
        unlink(path.text);
    }
}

static void a_slice_that_never_came_is_an_error(void **state) {
    (void)state;
    const sizes of = {2, 3, 4};
    const temporary_path path = temporary();
    unlink(path.text);
    fmrsv_spool spool = {.folder = "/tmp"};
    fmrsv_dataset set = spooled_example(of, &spool);
    load_day(&set, of, 0);
    load_day(&set, of, 2);
    assert_int_equal(fmrsv_dataset_write(&set, path.text, NULL), FMRSV_ERR_IO);
    assert_int_equal(access(path.text, F_OK), -1);
    fmrsv_dataset_free(&set);
    fmrsv_spool_free(&spool);
}

static void text_becomes_valid_utf8(void **state) {
    (void)state;
    fmrsv_dataset set = {0};
    fmrsv_dataset_set_text(&set, "name",
                           "caf\xe9 \xe2\x82\xac \xed\xa0\x80 \xf0\x9f\x98\x80\xe2\x82");
    assert_string_equal(fmrsv_dataset_text(&set, "name"),
                        "caf? \xe2\x82\xac ??? \xf0\x9f\x98\x80??");
    fmrsv_dataset_free(&set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_back_what_it_wrote),
        cmocka_unit_test(threads_write_equal_bytes),
        cmocka_unit_test(refuses_a_file_that_is_cut_short),
        cmocka_unit_test(a_faulty_dataset_is_not_written),
        cmocka_unit_test(spooled_slices_may_come_in_any_order),
        cmocka_unit_test(a_slice_that_never_came_is_an_error),
        cmocka_unit_test(text_becomes_valid_utf8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
