/* The public interface, through the shared library. The core only simulates its data. */
#include "api_tests.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/numeric/dense.h"
#include "model/preset.h"

enum { DAYS = 80, P = 3, THREADS = 4 };

typedef struct {
    fmrsv_date_text date_texts[DAYS];
    const char *dates[DAYS];
    double returns[DAYS][P], index[DAYS], rcov[DAYS][P * P], rates[DAYS];
    fmrsv_arrays arrays;
    fmrsv_settings *settings;
    fmrsv_data *data;
} study;

static void simulate(study *s) {
    double values[32];
    fmrsv_parameters truth = fmrsv_parameters_view(P, 1, values);
    fmrsv_presets[FMRSV_PRESET_TABLE_2].fill(&truth);
    fmrsv_panel panel;
    assert_ok(fmrsv_simulate_panel(&truth, DAYS, 1, &panel, &error));
    memcpy(s->returns, panel.returns, sizeof s->returns);
    memcpy(s->index, panel.indices, sizeof s->index);
    for (size_t t = 0; t < DAYS; t++) {
        s->date_texts[t] = fmrsv_date_iso(panel.dates[t]);
        s->dates[t] = s->date_texts[t].text;
        s->rates[t] = 3.6;
        fmrsv_unpack(P, panel.rcov + t * fmrsv_packed_size(P), s->rcov[t]);
    }
    fmrsv_panel_free(&panel);
}

static int set_up(void **state) {
    study *s = *state = test_calloc(1, sizeof(study));
    simulate(s);
    s->returns[5][1] = NAN;
    for (size_t k = 0; k < FMRSV_COUNT(s->rcov[7]); k++)
        s->rcov[7][k] = NAN;
    s->arrays = (fmrsv_arrays){DAYS,          P,        1,          s->dates, NULL, NULL,
                               s->returns[0], s->index, s->rcov[0], s->rates};
    assert_ok(fmrsv_data_from_arrays(&s->data, &s->arrays, &error));
    assert_ok(fmrsv_settings_create(&s->settings, NULL, &error));
    assert_ok(fmrsv_settings_set(s->settings, "mcmc.burnin", "20", &error));
    assert_ok(fmrsv_settings_set(s->settings, "mcmc.draws", "40", &error));
    assert_ok(fmrsv_settings_set(s->settings, "backtest.forecasts", "2", &error));
    return 0;
}

static int tear_down(void **state) {
    study *s = *state;
    fmrsv_data_free(s->data);
    fmrsv_settings_free(s->settings);
    test_free(s);
    return 0;
}

static void a_fit_outlives_its_inputs(void **state) {
    study *s = *state;
    fmrsv_result *fit = NULL;
    assert_ok(fmrsv_result_from_fit(&fit, s->data, s->settings, "fmrsv", NULL, &error));
    tear_down(state);
    set_up(state);

    double mean[P], cov[P * P];
    assert_fails(fmrsv_result_forecast(fit, P + 1, mean, cov, &error), FMRSV_ERR_USAGE, "3 assets");
    assert_ok(fmrsv_result_forecast(fit, P, mean, cov, &error));
    assert_true(fabs(mean[0]) < 1 && cov[1] == cov[P] && fmrsv_cholesky(P, cov));

    fmrsv_variable draws;
    assert_ok(fmrsv_result_variable(fit, "posterior/beta", &draws, &error));
    assert_int_equal(draws.size, 4 * 40 * P);
    assert_string_equal(draws.axes[2], "asset");
    assert_string_equal(draws.labels[1][39], "39");
    assert_string_equal(draws.labels[2][2], "A3");
    assert_non_null(strstr(fmrsv_result_warning(fit, 0), "not converged"));
    assert_null(fmrsv_result_warning(fit, 9));
    fmrsv_result_free(fit);
}

static void a_backtest_has_labelled_variables(void **state) {
    const study *s = *state;
    fmrsv_result *result = NULL;
    assert_ok(fmrsv_result_from_backtest(&result, s->data, s->settings, NULL, &error));
    fmrsv_variable variable;
    assert_ok(fmrsv_result_variable(result, "returns", &variable, &error));
    assert_true(variable.rank == 2 && variable.lengths[0] == 2 && variable.lengths[1] == P);
    assert_string_equal(variable.labels[0][1], s->dates[DAYS - 1]);
    assert_memory_equal(variable.values, s->returns[DAYS - 2], 2 * sizeof s->returns[0]);
    assert_ok(fmrsv_result_variable(result, "riskfree", &variable, &error));
    assert_close(variable.values[0], 0.01, 1e-15);

    double room[P * P];
    assert_fails(fmrsv_result_variable(result, "wieghts", &variable, &error), FMRSV_ERR_USAGE,
                 "did you mean 'weights'?");
    assert_fails(fmrsv_result_forecast(result, P, room, room, &error), FMRSV_ERR_USAGE, "backtest");
    assert_fails(fmrsv_result_write(result, "/dev/null/a.h5", &error), FMRSV_ERR_IO, "a.h5");
    fmrsv_result_free(result);
}

static void a_forecast_is_the_backtests_last(void **state) {
    study *s = *state;
    fmrsv_data *cut = NULL;
    fmrsv_result *backtest = NULL, *forecast = NULL;
    assert_ok(fmrsv_settings_set(s->settings, "model.models", "har, combined", &error));
    assert_ok(fmrsv_settings_set(s->settings, "backtest.window", "70", &error));
    assert_ok(fmrsv_result_from_backtest(&backtest, s->data, s->settings, NULL, &error));
    s->arrays.days--;
    assert_ok(fmrsv_data_from_arrays(&cut, &s->arrays, &error));
    assert_ok(fmrsv_result_from_forecast(&forecast, cut, s->settings, NULL, NULL, 0, NULL, &error));

    double mean[P], cov[P * P];
    fmrsv_variable means, covs, day;
    assert_ok(fmrsv_result_variable(backtest, "forecast_mean", &means, &error));
    assert_ok(fmrsv_result_variable(backtest, "forecast_cov", &covs, &error));
    assert_ok(fmrsv_result_forecast_of(forecast, "combined", P, mean, cov, &error));
    assert_memory_equal(mean, means.values + means.size - FMRSV_COUNT(mean), sizeof mean);
    assert_memory_equal(cov, covs.values + covs.size - FMRSV_COUNT(cov), sizeof cov);
    assert_ok(fmrsv_result_variable(forecast, "riskfree", &day, &error));
    assert_string_equal(day.labels[0][0], s->dates[DAYS - 1]);
    assert_fails(fmrsv_result_forecast(forecast, P, mean, cov, &error), FMRSV_ERR_USAGE,
                 "forecasts of har, combined; choose");
    assert_fails(fmrsv_result_forecast_of(forecast, "dcc", P, mean, cov, &error), FMRSV_ERR_USAGE,
                 "no model 'dcc'");
    fmrsv_result_free(backtest);
    fmrsv_result_free(forecast);
    fmrsv_data_free(cut);
}

static void returns_alone_give_a_forecast_and_the_risk_of_holdings(void **state) {
    study *s = *state;
    fmrsv_data *data = NULL;
    fmrsv_result *result = NULL;
    const fmrsv_arrays arrays = {DAYS, P, .dates = s->dates, .returns = s->returns[0]};
    const double held[P] = {0, 1, 0};
    assert_ok(fmrsv_data_from_arrays(&data, &arrays, &error));
    assert_fails(
        fmrsv_result_from_forecast(&result, data, s->settings, NULL, NULL, 0, NULL, &error),
        FMRSV_ERR_USAGE, "needs a market index");
    assert_ok(fmrsv_settings_set(s->settings, "model.models", "dcc", &error));
    assert_ok(fmrsv_result_from_forecast(&result, data, s->settings, "2005-01-03", held, P, NULL,
                                         &error));
    double mean[P], cov[P * P];
    fmrsv_variable risk;
    assert_ok(fmrsv_result_forecast(result, P, mean, cov, &error));
    assert_ok(fmrsv_result_variable(result, "forecast_variance", &risk, &error));
    assert_string_equal(risk.labels[1][risk.size - 1], "holdings");
    assert_string_equal(risk.labels[2][0], "2005-01-03");
    assert_close(risk.values[risk.size - 1], cov[P + 1], 1e-12);
    assert_non_null(strstr(fmrsv_result_warning(result, 0), "out of date"));
    fmrsv_result_free(result);
    fmrsv_data_free(data);
}

static void a_forecast_that_cannot_be_made_gives_no_numbers(void **state) {
    const study *s = *state;
    fmrsv_result *result = NULL;
    const double held[P] = {0, NAN, 0};
    assert_fails(
        fmrsv_result_from_forecast(&result, s->data, s->settings, NULL, held, 2, NULL, &error),
        FMRSV_ERR_USAGE, "the holdings 2");
    assert_fails(
        fmrsv_result_from_forecast(&result, s->data, s->settings, NULL, held, P, NULL, &error),
        FMRSV_ERR_DATA, "weight of A2");
    assert_fails(
        fmrsv_result_from_forecast(&result, s->data, s->settings, "3/1/05", NULL, 0, NULL, &error),
        FMRSV_ERR_USAGE, "YYYY-MM-DD");
    assert_ok(fmrsv_settings_set(s->settings, "model.models", "sample", &error));
    assert_ok(fmrsv_settings_set(s->settings, "backtest.window", "2", &error));
    assert_ok(fmrsv_settings_set(s->settings, "data.bias_correction", "off", &error));
    assert_ok(
        fmrsv_result_from_forecast(&result, s->data, s->settings, NULL, NULL, 0, NULL, &error));
    double room[P * P];
    assert_fails(fmrsv_result_forecast(result, P, room, room, &error), FMRSV_ERR_NUMERIC,
                 "sample has no forecast");
    assert_non_null(strstr(fmrsv_result_warning(result, 0), "needs 3 days"));
    fmrsv_result_free(result);
}

typedef struct {
    bool impatient;
    size_t stop_at; /* once so much is done */
    size_t calls, done_at_first, done, total;
    bool stopped;
    pthread_t caller;
} watcher;

static int watch(void *context, size_t done, size_t total) {
    watcher *self = context;
    assert_true(pthread_equal(pthread_self(), self->caller));
    assert_true(!self->stopped && done >= self->done && done <= total);
    if (self->calls++ == 0)
        self->done_at_first = done;
    self->done = done;
    self->total = total;
    self->stopped = self->impatient && done >= self->stop_at;
    return self->stopped;
}

static fmrsv_status run(const study *s, bool fit, watcher *w, fmrsv_result **result) {
    const fmrsv_monitor *monitor = w ? &(fmrsv_monitor){watch, w} : NULL;
    return fit ? fmrsv_result_from_fit(result, s->data, s->settings, "fmrsv", monitor, NULL)
               : fmrsv_result_from_backtest(result, s->data, s->settings, monitor, NULL);
}

static void a_run_reports_progress_and_stops_when_told(void **state) {
    for (int fit = 0; fit < 2; fit++) {
        watcher whole = {.caller = pthread_self()};
        fmrsv_result *result = NULL;
        assert_int_equal(run(*state, fit, &whole, &result), FMRSV_OK);
        assert_int_equal(whole.total, fit ? 4 * 40 : 2 * 3);
        assert_int_equal(whole.done, whole.total);
        fmrsv_result_free(result);
        for (size_t done = 0; done <= whole.total; done += whole.total / 2) {
            watcher impatient = {true, done, .caller = pthread_self()};
            assert_int_equal(run(*state, fit, &impatient, &result), FMRSV_STOPPED);
            assert_true(impatient.stopped);
            assert_null(result);
        }
    }
}

static void assert_same_variable(const fmrsv_result *a, const fmrsv_result *b, const char *name) {
    fmrsv_variable first, second;
    assert_ok(fmrsv_result_variable(a, name, &first, &error));
    assert_ok(fmrsv_result_variable(b, name, &second, &error));
    assert_int_equal(first.size, second.size);
    assert_memory_equal(first.values, second.values, first.size * sizeof(double));
}

/* The first run has one thread and no folder. The second is stopped halfway, and the third goes on.
 */
static void a_stopped_run_resumes_from_its_folder_on_any_threads(void **state) {
    const study *s = *state;
    char folder[] = P_tmpdir "/fmrsv-api-XXXXXX";
    assert_non_null(mkdtemp(folder));
    assert_ok(fmrsv_settings_set(s->settings, "backtest.forecasts", "8", &error));
    for (int fit = 0; fit < 2; fit++) {
        fmrsv_result *whole = NULL, *resumed = NULL;
        watcher first = {.caller = pthread_self()}, third = first;
        assert_ok(fmrsv_settings_set_threads(s->settings, 1, &error));
        assert_ok(fmrsv_settings_set_folder(s->settings, NULL, &error));
        assert_int_equal(run(s, fit, &first, &whole), FMRSV_OK);

        watcher second = {true, first.total / 2, .caller = pthread_self()};
        assert_ok(fmrsv_settings_set_threads(s->settings, 3, &error));
        assert_ok(fmrsv_settings_set_folder(s->settings, folder, &error));
        assert_int_equal(run(s, fit, &second, &resumed), FMRSV_STOPPED);
        assert_int_equal(run(s, fit, &third, &resumed), FMRSV_OK);
        assert_true(third.done_at_first + (first.total - third.total) >= second.done);
        assert_same_variable(whole, resumed, fit ? "posterior/beta" : "weights");
        fmrsv_result_free(whole);
        fmrsv_result_free(resumed);
    }
    assert_int_equal(nftw(folder, remove_entry, 4, FTW_DEPTH), 0);
}

typedef struct {
    const study *study;
    fmrsv_buffer files; /* the bytes of a fit's file and a backtest's */
    bool failed;
} worker;

static void *work(void *context) {
    worker *self = context;
    char path[] = P_tmpdir "/fmrsv-api-XXXXXX";
    close(mkstemp(path));
    for (int fit = 0; fit < 2; fit++) {
        fmrsv_result *result = NULL;
        self->failed |= run(self->study, fit, NULL, &result) ||
                        fmrsv_result_write(result, path, NULL) ||
                        fmrsv_file_read(path, &self->files, NULL);
        fmrsv_result_free(result);
    }
    unlink(path);
    return NULL;
}

static void threads_get_the_bits_that_one_gets_alone(void **state) {
    const study *s = *state;
    assert_ok(fmrsv_settings_set(s->settings, "model.models", "combined, fmsv, dcc", &error));
    worker alone = {.study = s}, workers[THREADS];
    pthread_t threads[THREADS];
    work(&alone);
    assert_false(alone.failed);
    for (size_t i = 0; i < THREADS; i++) {
        workers[i] = (worker){.study = s};
        assert_int_equal(pthread_create(&threads[i], NULL, work, &workers[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < THREADS; i++) {
        assert_int_equal(workers[i].files.size, alone.files.size);
        assert_true(memcmp(workers[i].files.bytes, alone.files.bytes, alone.files.size) == 0);
        fmrsv_buffer_free(&workers[i].files);
    }
    fmrsv_buffer_free(&alone.files);
}

static void assert_bad_arrays(const fmrsv_arrays *arrays, fmrsv_status status, const char *text) {
    fmrsv_data *data = NULL;
    assert_fails(fmrsv_data_from_arrays(&data, arrays, &error), status, text);
    assert_int_equal(fmrsv_data_from_arrays(&data, arrays, NULL), status);
    assert_null(data);
}

/* Each fault is found before those that were planted earlier. */
static void bad_arrays_are_refused(void **state) {
    study *s = *state;
    s->rates[2] = NAN;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "riskfree[2]");
    s->rcov[2][1] += 0.01;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "2004-09-03 is not symmetric");
    s->rcov[1][1] = s->rcov[1][P] = 1000;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "2004-09-02 is not symmetric");
    s->rcov[0][P] = NAN;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "2004-09-01 is not symmetric");
    s->index[4] = INFINITY;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "F1 is infinite in row 4");
    static const char *const repeated_names[] = {"a", "b", "a"};
    s->arrays.asset_names = repeated_names;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "a is used twice");
    s->dates[9] = s->dates[8];
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "dates[9]");
    s->dates[3] = "9/6/2004";
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "dates[3]");
    s->arrays.days = SIZE_MAX;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_DATA, "too many");
    s->arrays.assets = 0;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_USAGE, "at least 1");
    s->arrays.returns = NULL;
    assert_bad_arrays(&s->arrays, FMRSV_ERR_USAGE, "arrays->returns is NULL");
}

static void misuse_is_an_error(void **state) {
    const study *s = *state;
    fmrsv_settings *settings = s->settings;
    fmrsv_data *data = s->data;
    fmrsv_result *result = NULL;
    assert_fails(fmrsv_settings_create(&settings, "no.ini", &error), FMRSV_ERR_DATA, "no.ini");
    assert_int_equal(fmrsv_data_from_files(&data, s->settings, NULL), FMRSV_ERR_USAGE);
    assert_true(!settings && !data);
    assert_fails(fmrsv_settings_set(s->settings, "mcmc.drwas", "1", &error), FMRSV_ERR_USAGE,
                 "did you mean 'draws'?");
    assert_int_equal(fmrsv_settings_set(s->settings, "mcmc.draws", "x", NULL), FMRSV_ERR_USAGE);
    assert_fails(fmrsv_result_from_fit(&result, s->data, s->settings, "har", NULL, &error),
                 FMRSV_ERR_USAGE, "not 'har'");
    assert_fails(fmrsv_result_from_backtest(&result, NULL, s->settings, NULL, &error),
                 FMRSV_ERR_USAGE, "data is NULL");
    assert_fails(fmrsv_settings_set_threads(s->settings, 5000, &error), FMRSV_ERR_USAGE, "1024");
    assert_ok(fmrsv_settings_set_folder(s->settings, "/dev/null/saved", &error));
    assert_fails(fmrsv_result_from_backtest(&result, s->data, s->settings, NULL, &error),
                 FMRSV_ERR_IO, "/dev/null");
    assert_ok(fmrsv_settings_set(s->settings, "backtest.window", "80", &error));
    assert_fails(fmrsv_result_from_backtest(&result, s->data, s->settings, NULL, &error),
                 FMRSV_ERR_DATA, "2 forecasts");
    fmrsv_result_free(result);
}

#define with_study(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        with_study(a_fit_outlives_its_inputs),
        with_study(a_backtest_has_labelled_variables),
        with_study(a_forecast_is_the_backtests_last),
        with_study(returns_alone_give_a_forecast_and_the_risk_of_holdings),
        with_study(a_forecast_that_cannot_be_made_gives_no_numbers),
        with_study(a_run_reports_progress_and_stops_when_told),
        with_study(a_stopped_run_resumes_from_its_folder_on_any_threads),
        with_study(threads_get_the_bits_that_one_gets_alone),
        with_study(bad_arrays_are_refused),
        with_study(misuse_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) + run_file_tests();
}
