#include "unit.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "panel/bias/corrector.h"

enum { MOST = 40, SQUARE = MOST * MOST };

static void draw_returns(fmrsv_random *random, size_t p, double correlation, double *returns) {
    const double common = fmrsv_random_normal(random);
    for (size_t i = 0; i < p; i++)
        returns[i] = (double)(1 + i % 3) * (sqrt(correlation) * common +
                                            sqrt(1 - correlation) * fmrsv_random_normal(random));
}

/* Days differ widely in correlation, so that neighbouring lanes need different numbers of steps. */
static fmrsv_panel simulate(size_t days, size_t p, size_t intervals, double most_correlation) {
    fmrsv_panel panel = {0};
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, days, p, intervals);
    assert_ok(fmrsv_panel_init(&panel, days, p, 1, true, &error));
    for (size_t i = 0; i < p; i++)
        panel.asset_names[i] = fmrsv_pool_printf(&panel.pool, "%c", 'A' + (int)i);
    for (size_t t = 0; t < days; t++) {
        double x[MOST];
        const double correlation = 1 - pow(1 - most_correlation, fmrsv_random_uniform(&random));
        panel.dates[t] = (fmrsv_date)t;
        draw_returns(&random, p, 0.5, panel.returns + t * p);
        for (size_t k = 0; k < intervals; k++) {
            double *entry = panel.rcov + t * fmrsv_packed_size(p);
            draw_returns(&random, p, correlation, x);
            for (size_t j = 0; j < p; j++)
                for (size_t i = j; i < p; i++)
                    *entry++ += x[i] * x[j] / (double)intervals;
        }
    }
    return panel;
}

static double *matrix_of(const fmrsv_panel *panel, size_t day) {
    return panel->rcov + day * fmrsv_packed_size(panel->assets);
}

static void drop_matrix(const fmrsv_panel *panel, size_t day) {
    for (size_t entry = 0; entry < fmrsv_packed_size(panel->assets); entry++)
        matrix_of(panel, day)[entry] = NAN;
}

static fmrsv_corrector *corrector_for(const fmrsv_panel *panel, fmrsv_isa isa) {
    fmrsv_corrector *corrector = NULL;
    assert_ok(fmrsv_corrector_create(&corrector, panel, FMRSV_BIAS_ON, isa, NULL, &error));
    return corrector;
}

static const double *corrected_window(fmrsv_corrector *corrector, size_t first, size_t days) {
    fmrsv_window window = {0};
    assert_ok(fmrsv_corrector_window(corrector, first, days, true, &window, &error));
    return window.rcov;
}

/* The paper's steps as it prints them, on LAPACK's spectral decomposition. */

static void apply_function(size_t p, double (*function)(double), const double *in, double *out) {
    double vectors[SQUARE], values[MOST];
    memcpy(vectors, in, p * p * sizeof *in);
    assert_int_equal(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', (int)p, vectors, (int)p, values), 0);
    memset(out, 0, p * p * sizeof *out);
    for (size_t k = 0; k < p; k++)
        cblas_dger(CblasRowMajor, (int)p, (int)p, function(values[k]), vectors + k * p, 1,
                   vectors + k * p, 1, out, (int)p);
}

static void log_correlation(size_t p, const double *packed, double *out) {
    double square[SQUARE], correlation[SQUARE];
    fmrsv_unpack(p, packed, square);
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++)
            correlation[i * p + j] =
                square[i * p + j] / sqrt(square[i * p + i] * square[j * p + j]);
    apply_function(p, log, correlation, out);
}

static void plain_constants(const fmrsv_panel *panel, double *scale, double *shift) {
    const size_t p = panel->assets;
    const double days = (double)panel->days;
    double mean[MOST] = {0}, variance[MOST] = {0}, covariance[SQUARE] = {0}, logarithm[SQUARE];
    for (size_t t = 0; t < panel->days; t++)
        for (size_t i = 0; i < p; i++) {
            mean[i] += panel->returns[t * p + i] / days;
            variance[i] += matrix_of(panel, t)[fmrsv_packed_index(p, i, i)] / days;
        }
    for (size_t t = 0; t < panel->days; t++)
        for (size_t i = 0; i < p; i++)
            for (size_t j = 0; j <= i; j++)
                covariance[fmrsv_packed_index(p, i, j)] += (panel->returns[t * p + i] - mean[i]) *
                                                           (panel->returns[t * p + j] - mean[j]) /
                                                           (days - 1);
    for (size_t i = 0; i < p; i++)
        scale[i] = covariance[fmrsv_packed_index(p, i, i)] / variance[i];
    log_correlation(p, covariance, shift);
    for (size_t t = 0; t < panel->days; t++) {
        log_correlation(p, matrix_of(panel, t), logarithm);
        for (size_t at = 0; at < p * p; at++)
            shift[at] -= logarithm[at] / days;
    }
}

static void plain_correlation(size_t p, const double *rcov, const double *shift, double *out) {
    double logarithm[SQUARE], largest = 1;
    log_correlation(p, rcov, logarithm);
    for (size_t at = 0; at < p * p; at++)
        logarithm[at] += shift[at];
    while (largest > 1e-12) {
        apply_function(p, exp, logarithm, out);
        largest = 0;
        for (size_t at = 0; at < p * p; at += p + 1) {
            logarithm[at] -= log(out[at]);
            largest = fmax(largest, fabs(log(out[at])));
        }
    }
}

static void check_against_the_paper(fmrsv_panel panel, double tolerance) {
    const size_t p = panel.assets, packed = fmrsv_packed_size(p);
    double scale[MOST], shift[SQUARE], correlation[SQUARE] = {0}, sd[MOST];
    plain_constants(&panel, scale, shift);
    for (fmrsv_isa isa = FMRSV_ISA_BASELINE; isa < FMRSV_ISA_COUNT; isa++) {
        if (!fmrsv_isa_available(isa))
            continue;
        fmrsv_corrector *corrector = corrector_for(&panel, isa);
        const double *corrected = corrected_window(corrector, 0, panel.days);
        for (size_t t = 0; t < panel.days; t += 3) {
            plain_correlation(p, matrix_of(&panel, t), shift, correlation);
            for (size_t i = 0; i < p; i++) {
                sd[i] = sqrt(scale[i] * matrix_of(&panel, t)[fmrsv_packed_index(p, i, i)]);
                for (size_t j = 0; j <= i; j++)
                    assert_close(corrected[t * packed + fmrsv_packed_index(p, i, j)] / sd[i] /
                                     sd[j],
                                 correlation[i * p + j], tolerance);
            }
        }
        fmrsv_corrector_free(corrector);
    }
    fmrsv_panel_free(&panel);
}

static void agrees_with_the_papers_steps_at_any_size(void **state) {
    (void)state;
    const size_t sizes[] = {1, 2, 3, 4, 5, 10, 23};
    for (size_t k = 0; k < FMRSV_COUNT(sizes); k++)
        check_against_the_paper(simulate(41, sizes[k], 78, 0.9), 1e-10);
    check_against_the_paper(simulate(61, 40, 60, 0.9), 1e-9);
    check_against_the_paper(simulate(121, 35, 200, 0.9), 1e-9);
}

/* Condition numbers reach 1e10, so the rounding of the input alone moves a logarithm by 1e-6. */
static void agrees_on_nearly_singular_matrices(void **state) {
    (void)state;
    check_against_the_paper(simulate(41, 8, 8, 0.9), 1e-8);
    check_against_the_paper(simulate(41, 6, 30, 1 - 1e-9), 1e-6);
    check_against_the_paper(simulate(41, 33, 33, 0.9), 1e-8);
}

static void check_days_are_independent(const fmrsv_panel *panel, fmrsv_isa isa) {
    enum { FIRST = 300, DAYS = 45 };
    const size_t packed = fmrsv_packed_size(panel->assets), bytes = packed * sizeof(double);
    fmrsv_panel alone = *panel;
    alone.days = DAYS;
    alone.returns += FIRST * panel->assets;
    alone.rcov += FIRST * packed;
    fmrsv_corrector *fresh = corrector_for(&alone, isa), *used = corrector_for(panel, isa);
    const double *expected = corrected_window(fresh, 0, DAYS);

    /* Other windows, of other lengths, some of which take the same slots of the cache. */
    const size_t before[][2] = {{FIRST - 1, DAYS}, {1, DAYS}, {610, 40}, {250, 400}, {FIRST, 44}};
    for (size_t k = 0; k < FMRSV_COUNT(before); k++) {
        corrected_window(used, before[k][0], before[k][1]);
        assert_memory_equal(corrected_window(used, FIRST, DAYS), expected, DAYS * bytes);
    }
    double rcov[9 * SQUARE];
    for (size_t count = 1; count <= 9; count++)
        for (size_t t = 0; t + count <= DAYS; t++) {
            assert_ok(fmrsv_corrector_apply(used, FIRST + t, count, rcov, &error));
            assert_memory_equal(rcov, expected + t * packed, count * bytes);
        }
    fmrsv_corrector_free(fresh);
    fmrsv_corrector_free(used);
}

static void a_day_depends_only_on_itself_and_its_window(void **state) {
    (void)state;
    fmrsv_panel panels[] = {simulate(700, 5, 7, 0.9999), simulate(700, 33, 60, 0.99)};
    for (fmrsv_panel *panel = panels; panel < panels + FMRSV_COUNT(panels); panel++) {
        drop_matrix(panel, 310);
        for (fmrsv_isa isa = FMRSV_ISA_BASELINE; isa < FMRSV_ISA_COUNT; isa++)
            if (fmrsv_isa_available(isa))
                check_days_are_independent(panel, isa);
        fmrsv_panel_free(panel);
    }
}

static void constants_come_from_complete_days(void **state) {
    (void)state;
    enum { P = 3, PACKED = 6, DAYS = 40, GAPS = 12 };
    fmrsv_panel panel = simulate(DAYS, P, 78, 0.9);
    panel.returns[0] = panel.returns[1] = panel.returns[2] = panel.indices[GAPS] = NAN;
    for (size_t t = 1; t < GAPS; t++)
        drop_matrix(&panel, t);
    fmrsv_corrector *gapped = corrector_for(&panel, FMRSV_ISA_AUTO);
    fmrsv_corrector *complete = corrector_for(&panel, FMRSV_ISA_AUTO);
    const double *corrected = corrected_window(gapped, 0, DAYS);
    double expected[DAYS * PACKED];
    fmrsv_window window = {0};
    assert_ok(fmrsv_corrector_window(complete, GAPS, DAYS - GAPS, false, &window, &error));
    assert_null(window.rcov);
    assert_ok(fmrsv_corrector_apply(complete, 0, DAYS, expected, &error));
    assert_memory_equal(corrected, expected, sizeof expected);
    for (size_t at = 0; at < FMRSV_COUNT(expected); at++)
        assert_int_equal(!isnan(corrected[at]), at < PACKED || at / PACKED >= GAPS);
    fmrsv_corrector_free(gapped);
    fmrsv_corrector_free(complete);
    fmrsv_panel_free(&panel);
}

static void switched_off_it_changes_nothing(void **state) {
    (void)state;
    fmrsv_panel panel = simulate(10, 2, 78, 0.9);
    fmrsv_corrector *corrector = NULL;
    fmrsv_bias bias = {0};
    double rcov[3];
    assert_ok(
        fmrsv_corrector_create(&corrector, &panel, FMRSV_BIAS_OFF, FMRSV_ISA_AUTO, NULL, &error));
    assert_ok(fmrsv_corrector_choose(corrector, 3, 2, &bias, &error));
    assert_memory_equal(bias.scale, ((double[]){1, 1}), 2 * sizeof(double));
    assert_memory_equal(bias.shift, ((double[]){0, 0, 0}), sizeof rcov);
    assert_ok(fmrsv_corrector_apply(corrector, 9, 1, rcov, &error));
    assert_memory_equal(rcov, matrix_of(&panel, 9), sizeof rcov);
    assert_memory_equal(corrected_window(corrector, 3, 2), matrix_of(&panel, 3), 2 * sizeof rcov);
    assert_int_equal(fmrsv_corrector_choose(corrector, 3, 8, &bias, NULL), FMRSV_ERR_USAGE);
    fmrsv_corrector_free(corrector);
    fmrsv_panel_free(&panel);
}

static void assert_refused(const fmrsv_panel *panel, size_t days, const char *message) {
    fmrsv_corrector *corrector = corrector_for(panel, FMRSV_ISA_AUTO);
    fmrsv_error error = {0};
    fmrsv_bias bias = {0};
    assert_int_equal(fmrsv_corrector_choose(corrector, 0, days, &bias, &error), FMRSV_ERR_DATA);
    if (!strstr(error.message, message))
        fail_msg("'%s' lacks '%s'", error.message, message);
    fmrsv_corrector_free(corrector);
}

static void errors_name_the_assets_and_dates(void **state) {
    (void)state;
    enum { P = 4, DAYS = 30 };
    fmrsv_panel panel = simulate(DAYS, P, 78, 0.9);
    double (*returns)[P] = (double (*)[P])panel.returns;
    assert_refused(&panel, P, "of 1970-01-01 to 1970-01-04: 4 days are too few for 4 assets");
    matrix_of(&panel, 6)[1] = 100;
    assert_refused(&panel, DAYS, "covariance of 1970-01-07 is too nearly singular");
    for (size_t t = 0; t < DAYS; t++)
        returns[t][3] = returns[t][0] - 4 * returns[t][2];
    assert_refused(&panel, DAYS, "D are a combination of other assets', chiefly those of C");
    for (size_t t = 0; t < DAYS; t++)
        returns[t][2] = (float)returns[t][1];
    assert_refused(&panel, DAYS, "the returns of C move exactly with those of B");
    for (size_t t = 0; t < DAYS; t++)
        returns[t][1] = 0.1;
    assert_refused(&panel, DAYS, "the return of B is 0.1 on every complete day");
    for (size_t t = P; t < DAYS; t++)
        drop_matrix(&panel, t);
    assert_refused(&panel, DAYS, "only 4 of the 30 days have returns and a realized covariance");
    fmrsv_panel_free(&panel);
}

static bool stop_at_zero(void *context) {
    int *polls_left = context;
    return (*polls_left)-- == 0;
}

static void an_interrupted_window_can_be_asked_for_again(void **state) {
    (void)state;
    enum { DAYS = 13, PACKED = 6 };
    fmrsv_panel panel = simulate(DAYS + 1, 3, 78, 0.9);
    fmrsv_corrector *steady = corrector_for(&panel, FMRSV_ISA_AUTO), *corrector = NULL;
    const double *expected = corrected_window(steady, 0, DAYS);
    int polls_left = 0, polls = 0;
    const fmrsv_interrupt interrupt = {stop_at_zero, &polls_left};
    for (fmrsv_status status = FMRSV_STOPPED; status == FMRSV_STOPPED; polls++) {
        fmrsv_window window = {0};
        assert_ok(fmrsv_corrector_create(&corrector, &panel, FMRSV_BIAS_ON, FMRSV_ISA_AUTO,
                                         &interrupt, &error));
        polls_left = polls;
        status = fmrsv_corrector_window(corrector, 0, DAYS, true, &window, NULL);
        assert_int_equal(status, polls_left < 0 ? FMRSV_STOPPED : FMRSV_OK);
        polls_left = -1;
        assert_memory_equal(corrected_window(corrector, 0, DAYS), expected,
                            sizeof(double[DAYS][PACKED]));
        fmrsv_corrector_free(corrector);
    }
    assert_true(polls > 10);
    fmrsv_corrector_free(steady);
    fmrsv_panel_free(&panel);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_papers_steps_at_any_size),
        cmocka_unit_test(agrees_on_nearly_singular_matrices),
        cmocka_unit_test(a_day_depends_only_on_itself_and_its_window),
        cmocka_unit_test(constants_come_from_complete_days),
        cmocka_unit_test(switched_off_it_changes_nothing),
        cmocka_unit_test(errors_name_the_assets_and_dates),
        cmocka_unit_test(an_interrupted_window_can_be_asked_for_again),
    };
    openblas_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
