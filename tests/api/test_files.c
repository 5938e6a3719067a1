/* The part of the public interface that reads and writes files, lists results and gives advice. */
#include "api_tests.h"

#include <stdlib.h>
#include <unistd.h>

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_gamma.h>

#include "base/files/file.h"
#include "base/pool.h"

typedef struct {
    const char *folder;
    const char *files[2]; /* as assignments */
    fmrsv_settings *settings;
    fmrsv_data *data;
    fmrsv_pool pool;
} study;

static const char *path_of(study *s, const char *name) {
    return fmrsv_pool_printf(&s->pool, "%s/%s", s->folder, name);
}

static int set_up(void **state) {
    study *s = *state = test_calloc(1, sizeof(study));
    s->folder = mkdtemp(fmrsv_pool_printf(&s->pool, P_tmpdir "/fmrsv-files-XXXXXX"));
    assert_ok(fmrsv_write_simulated(s->folder, (const char *[]){"assets=3", "days=70"}, 2, &error));
    s->files[0] = fmrsv_pool_printf(&s->pool, "data.returns=%s", path_of(s, "returns.csv"));
    s->files[1] = fmrsv_pool_printf(&s->pool, "data.rcov=%s", path_of(s, "rcov.csv"));
    assert_ok(fmrsv_settings_create_with(&s->settings, NULL, s->files, 2, &error));
    assert_ok(fmrsv_data_from_files(&s->data, s->settings, &error));
    return 0;
}

static int tear_down(void **state) {
    study *s = *state;
    const int failed = nftw(s->folder, remove_entry, 4, FTW_DEPTH);
    fmrsv_data_free(s->data);
    fmrsv_settings_free(s->settings);
    fmrsv_pool_free(&s->pool);
    test_free(s);
    return failed;
}

static const char *text_of(const fmrsv_result *result, const char *name) {
    const fmrsv_listing *listing = fmrsv_result_listing(result);
    for (size_t i = 0; i < listing->attribute_count; i++)
        if (strcmp(listing->attributes[i].name, name) == 0)
            return listing->attributes[i].text;
    return "";
}

static void assert_same_files(const char *first, const char *second) {
    fmrsv_buffer a = {0}, b = {0};
    assert_ok(fmrsv_file_read(first, &a, &error));
    assert_ok(fmrsv_file_read(second, &b, &error));
    assert_int_equal(a.size, b.size);
    assert_memory_equal(a.bytes, b.bytes, a.size);
    fmrsv_buffer_free(&a);
    fmrsv_buffer_free(&b);
}

static void advice_suits_the_data_and_yields_to_assignments(void **state) {
    const study *s = *state;
    const char *own[] = {s->files[0], "backtest.window=20", "data.bias_correction=off"};
    fmrsv_settings *advised = NULL;
    assert_ok(fmrsv_settings_from_advice(&advised, s->data, "forecast", NULL, 0, &error));
    assert_non_null(strstr(fmrsv_settings_text(advised), "models = dynamic\n"));
    assert_non_null(strstr(fmrsv_settings_text(advised), "bias_correction = shrunk\n"));
    fmrsv_settings_free(advised);
    assert_ok(fmrsv_settings_from_advice(&advised, s->data, "forecast", own, 3, &error));
    assert_non_null(strstr(fmrsv_settings_text(advised), "models = ewma-rcov\n"));
    assert_non_null(strstr(fmrsv_settings_text(advised), "bias_correction = off\n"));
    fmrsv_settings_free(advised);

    assert_fails(fmrsv_settings_from_advice(&advised, s->data, "fit", NULL, 0, &error),
                 FMRSV_ERR_USAGE, "market index");
    assert_null(advised);
    assert_fails(fmrsv_settings_from_advice(&advised, s->data, "check", NULL, 0, &error),
                 FMRSV_ERR_USAGE, "not 'check'");
    assert_fails(fmrsv_settings_create_with(&advised, NULL, NULL, 1, &error), FMRSV_ERR_USAGE,
                 "assignments[0] is NULL");
    assert_int_equal(fmrsv_settings_create_with(&advised, NULL, (const char *[]){"seed"}, 1, NULL),
                     FMRSV_ERR_USAGE);
}

static void data_say_how_they_were_understood(void **state) {
    study *s = *state;
    fmrsv_result *understood = NULL;
    fmrsv_variable returns;
    assert_ok(fmrsv_result_from_data(&understood, s->data, &error));
    assert_ok(fmrsv_result_variable(understood, "returns", &returns, &error));
    assert_true(returns.lengths[0] == 70 && returns.lengths[1] == 3);
    assert_string_equal(text_of(understood, "returns_units"), "log percent");
    assert_non_null(strstr(text_of(understood, "assumptions"), "log returns were assumed"));
    double held[3], cov[9];
    assert_fails(fmrsv_result_forecast(understood, 3, held, cov, &error), FMRSV_ERR_USAGE,
                 "no forecast");
    fmrsv_result_free(understood);

    const char *path = path_of(s, "held.csv"), *text = "asset,weight\nA3,25%\nA1,75%\n";
    assert_ok(fmrsv_file_write(path, text, strlen(text), &error));
    assert_fails(fmrsv_data_read_holdings(s->data, s->settings, path, 2, held, &error),
                 FMRSV_ERR_USAGE, "3 assets");
    assert_ok(fmrsv_data_read_holdings(s->data, s->settings, path, 3, held, &error));
    assert_true(held[0] == 0.75 && held[1] == 0 && held[2] == 0.25);
}

static void a_result_survives_a_file_and_a_listing(void **state) {
    study *s = *state;
    const char *keys[] = {"model.latent_factors=1", "mcmc.burnin=10", "mcmc.draws=20"};
    const char *first = path_of(s, "first.h5"), *second = path_of(s, "second.h5");
    fmrsv_settings *advised = NULL;
    fmrsv_result *fit = NULL, *read = NULL, *listed = NULL;
    assert_ok(fmrsv_settings_from_advice(&advised, s->data, "fit", keys, 3, &error));
    assert_ok(fmrsv_result_from_fit(&fit, s->data, advised, "fmrsv", NULL, &error));
    assert_ok(fmrsv_result_write(fit, first, &error));
    assert_ok(fmrsv_result_from_listing(&listed, fmrsv_result_listing(fit), &error));
    assert_ok(fmrsv_result_from_file(&read, first, &error));
    assert_string_equal(fmrsv_result_warning(read, 0), fmrsv_result_warning(fit, 0));
    double mean[2][3], cov[2][9];
    assert_ok(fmrsv_result_forecast(fit, 3, mean[0], cov[0], &error));
    assert_ok(fmrsv_result_forecast(read, 3, mean[1], cov[1], &error));
    assert_memory_equal(cov[0], cov[1], sizeof cov[0]);
    fmrsv_result_free(fit);
    fmrsv_result_free(read);
    fmrsv_settings_free(advised);

    assert_ok(fmrsv_result_write(listed, second, &error));
    assert_same_files(first, second);
    fmrsv_result_free(listed);
    assert_ok(fmrsv_write_report(path_of(s, "report"), &second, 1, &error));
    assert_int_equal(access(path_of(s, "report/report.html"), R_OK), 0);
    assert_fails(fmrsv_write_report(s->folder, NULL, 0, &error), FMRSV_ERR_USAGE, "at least one");
    assert_fails(fmrsv_result_from_file(&read, path_of(s, "job.ini"), &error), FMRSV_ERR_DATA,
                 "job.ini");
    assert_null(read);
}

static void a_listing_that_disagrees_with_itself_is_refused(void **state) {
    (void)state;
    fmrsv_listed_axis axis = {"draw", 3, .numbers = (const int32_t[]){0, 8, 17}};
    fmrsv_listed_variable variable = {"x", "draw", .values = (const double[]){1, 2}, .size = 2};
    fmrsv_listing listing = {1, 1, 0, &axis, &variable, NULL};
    fmrsv_result *result = NULL;
    assert_fails(fmrsv_result_from_listing(&result, &listing, &error), FMRSV_ERR_USAGE, "evenly");
    axis.dated = 1;
    assert_fails(fmrsv_result_from_listing(&result, &listing, &error), FMRSV_ERR_USAGE, "make 3");
    variable.axes = "chain";
    assert_fails(fmrsv_result_from_listing(&result, &listing, &error), FMRSV_ERR_DATA,
                 "axes chain");
    axis.labels = (const char *[]){"a", NULL, "c"};
    assert_fails(fmrsv_result_from_listing(&result, &listing, &error), FMRSV_ERR_USAGE, "draw[1]");
    listing.attribute_count = 1;
    assert_fails(fmrsv_result_from_listing(&result, &listing, &error), FMRSV_ERR_USAGE,
                 "attributes is NULL");
    assert_null(fmrsv_result_listing(result));
}

static int stop_at_once(void *context, size_t done, size_t total) {
    (void)context, (void)done, (void)total;
    return 1;
}

/* Two assets, every half hour of three days. */
static void write_ticks(const char *path) {
    fmrsv_buffer text = {0};
    fmrsv_buffer_printf(&text, "time,A,B\n");
    for (int k = 0; k < 3 * 14; k++)
        fmrsv_buffer_printf(&text, "2024-03-%02d %02d:%02d,%d,%d\n", 4 + k / 14,
                            9 + (k % 14 + 1) / 2, (k + 1) % 2 * 30, 100 + k % 5, 200 + k % 3);
    assert_ok(fmrsv_file_write(path, text.bytes, text.size, &error));
    fmrsv_buffer_free(&text);
}

static void folders_are_written_unless_refused_or_stopped(void **state) {
    study *s = *state;
    const char *options[] = {"interval=30min", "stamps=tick", "intervall=5min"};
    const char *out = path_of(s, "out"), *ticks = path_of(s, "tick*.csv");
    write_ticks(path_of(s, "ticks.csv"));
    fmrsv_result *notes = NULL;
    assert_fails(fmrsv_write_realized(&notes, out, ticks, options, 3, NULL, &error),
                 FMRSV_ERR_USAGE, "did you mean 'interval'");
    assert_fails(fmrsv_write_realized(&notes, out, ticks, options, 2,
                                      &(fmrsv_monitor){stop_at_once, NULL}, &error),
                 FMRSV_STOPPED, "stopped");
    assert_fails(fmrsv_write_realized(&notes, s->folder, ticks, options, 2, NULL, &error),
                 FMRSV_ERR_USAGE, "not made by realize");
    assert_int_not_equal(access(out, F_OK), 0);
    assert_ok(fmrsv_write_realized(&notes, out, ticks, options, 2, NULL, &error));
    assert_non_null(strstr(text_of(notes, "data_notes"), "ticks.csv"));
    assert_non_null(strstr(fmrsv_result_warning(notes, 0), "the assets' mean return"));
    assert_int_equal(access(path_of(s, "out/rcov.csv"), R_OK), 0);
    fmrsv_result_free(notes);

    assert_fails(fmrsv_write_simulated(out, NULL, 0, &error), FMRSV_ERR_USAGE, "was not simulated");
    assert_fails(fmrsv_write_simulated("", NULL, 0, &error), FMRSV_ERR_USAGE, "no name");
    assert_fails(fmrsv_write_simulated(s->folder, (const char *[]){"days"}, 1, &error),
                 FMRSV_ERR_USAGE, "name=value");
    assert_int_equal(fmrsv_write_simulated(s->folder, (const char *[]){"days=x"}, 1, NULL),
                     FMRSV_ERR_USAGE);
}

static void own_handler(const char *reason, const char *file, int line, int cause) {
    (void)reason, (void)file, (void)line, (void)cause;
}

static void gsl_no_longer_aborts_and_keeps_a_handler_that_it_had(void **state) {
    (void)state;
    gsl_set_error_handler(own_handler);
    fmrsv_prevent_aborts();
    assert_true(gsl_set_error_handler(NULL) == own_handler);
    fmrsv_prevent_aborts();
    assert_true(isnan(gsl_sf_lngamma(0)));
}

#define with_folder(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int run_file_tests(void) {
    const struct CMUnitTest tests[] = {
        with_folder(advice_suits_the_data_and_yields_to_assignments),
        with_folder(data_say_how_they_were_understood),
        with_folder(a_result_survives_a_file_and_a_listing),
        cmocka_unit_test(a_listing_that_disagrees_with_itself_is_refused),
        with_folder(folders_are_written_unless_refused_or_stopped),
        cmocka_unit_test(gsl_no_longer_aborts_and_keeps_a_handler_that_it_had),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
