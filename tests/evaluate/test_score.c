/* Scoring of made-up chains, whose failures and Monte Carlo errors are known. */
#include "unit.h"

#include "base/numeric/dense.h"
#include "evaluate/reduce.h"
#include "evaluate/score.h"
#include "model/preset.h"

enum { P = 2, PACKED = 3, WINDOW = 300, FORECASTS = 4, PORTFOLIOS = 4, LOSSES = 3 + PORTFOLIOS };

static const double LOADINGS[P] = {1, 0.5}, MEAN[P] = {0.04, 0.01};

typedef struct {
    fmrsv_job job;
    fmrsv_panel panel;
    fmrsv_corrector *corrector;
    fmrsv_portfolios portfolios;
    fmrsv_scores scores;
    fmrsv_notes warnings;
    fmrsv_random random;
    double noise;                         /* of each batch */
    unsigned failures[FMRSV_MODEL_COUNT]; /* a bit for each window */
} study;

/* Each of the series' variances on a day of the panel. */
static double variance_on(size_t day) {
    return 1 + (double)(day % 7) / 4;
}

static void model_cov(size_t day, double *cov) {
    for (size_t i = 0; i < P; i++)
        for (size_t j = 0; j <= i; j++)
            cov[fmrsv_packed_index(P, i, j)] =
                variance_on(day) * (LOADINGS[i] * LOADINGS[j] + (i == j));
}

static void draw_batches(study *self, size_t size, const double *truth, double *batches,
                         double *estimate) {
    for (size_t k = 0; k < FMRSV_BATCHES * size; k++) {
        batches[k] = truth[k % size] * (1 + self->noise * fmrsv_random_normal(&self->random));
        estimate[k % size] += batches[k] / FMRSV_BATCHES;
    }
}

static void make_up_posterior(study *self, size_t window, fmrsv_posterior *chain) {
    const size_t today = window + WINDOW;
    *chain = (fmrsv_posterior){
        .assets = P, .factors = 1, .recent_days = WINDOW - 10, .min_ess = 500, .max_rhat = 1};
    assert_ok(fmrsv_posterior_allocate(chain, &error));
    double cov[PACKED];
    model_cov(today, cov);
    draw_batches(self, P, MEAN, chain->batch_means, chain->mean);
    draw_batches(self, PACKED, cov, chain->batch_covs, chain->cov);
    for (size_t i = 0; i < P; i++)
        chain->parameters[(size_t)3 * (P + 1) + i].mean = LOADINGS[i];
    for (size_t k = 0; k < chain->recent_days * (P + 1); k++)
        chain->recent_variances[k] = (float)variance_on(today - chain->recent_days + k / (P + 1));
}

static void open_study(study *self, const char *models) {
    static const char text[] =
        "[data]\nreturns = y\nfactors = x\nbias_correction = off\n"
        "[backtest]\nwindow = 300\nforecasts = 4\n[portfolio]\ntargets = 0.02\n"
        "[prior]\ndelta = 2, 0.1\n";
    double values[32];
    fmrsv_parameters parameters = fmrsv_parameters_view(P, 1, values);
    fmrsv_presets[FMRSV_PRESET_TABLE_2].fill(&parameters);
    *self = (study){.random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0)};
    assert_ok(fmrsv_job_parse(&self->job, text, "job.ini", (fmrsv_names){1, &models}, &error));
    assert_ok(fmrsv_simulate_panel(&parameters, WINDOW + FORECASTS, 1, &self->panel, &error));
    assert_ok(fmrsv_corrector_create(&self->corrector, &self->panel, FMRSV_BIAS_OFF, FMRSV_ISA_AUTO,
                                     NULL, &error));
    assert_ok(fmrsv_portfolios_init(&self->portfolios, &self->job.portfolio, P, &error));
}

/* Appends the window's scores to `record`. */
static void score_window(study *self, size_t window, fmrsv_buffer *record) {
    const size_t today = window + WINDOW;
    fmrsv_information known = {.date = self->panel.dates[today], .horizon = 1, .ewma_decay = 0.94};
    fmrsv_outcome outcome = {.returns = self->panel.returns + today * P,
                             .realized = self->panel.rcov + today * PACKED,
                             .definite = true};
    outcome.earned = outcome.returns;
    outcome.earned_realized = outcome.realized;
    assert_ok(fmrsv_corrector_window(self->corrector, window, WINDOW, true, &known.window, &error));
    assert_ok(fmrsv_corrector_choose(self->corrector, window, WINDOW, &outcome.bias, &error));
    for (size_t id = 0; id < FMRSV_MODEL_COUNT; id++)
        if (fmrsv_models_sample(&self->job.model, &fmrsv_models[id]) &&
            !(self->failures[id] >> window & 1))
            make_up_posterior(self, window, &known.posteriors[id]);
    fmrsv_scores day;
    fmrsv_archive archive = fmrsv_archive_saving(record);
    assert_ok(fmrsv_scores_init(&day, &self->job, &self->panel, &self->portfolios, 1, &known.date,
                                NULL, &error));
    assert_ok(fmrsv_score_window(&day, &known, &outcome, &self->portfolios, NULL, &error));
    assert_ok(fmrsv_scores_archive_day(&day, 0, &archive, &error));
    fmrsv_scores_free(&day);
    fmrsv_information_free(&known);
}

static void score(study *self) {
    fmrsv_buffer records = {0};
    for (size_t window = 0; window < FORECASTS; window++)
        score_window(self, window, &records);
    fmrsv_scores_free(&self->scores);
    assert_ok(fmrsv_scores_init(&self->scores, &self->job, &self->panel, &self->portfolios,
                                FORECASTS, self->panel.dates + WINDOW, NULL, &error));
    fmrsv_archive archive = fmrsv_archive_loading(records.bytes, records.size);
    for (size_t window = 0; window < FORECASTS; window++)
        assert_ok(fmrsv_scores_archive_day(&self->scores, window, &archive, &error));
    assert_ok(fmrsv_reduce(&self->scores, &self->warnings, &error));
    fmrsv_buffer_free(&records);
}

static const double *result(const study *self, const char *name) {
    return fmrsv_dataset_array(&self->scores.dataset, name)->values;
}

static void close_study(study *self) {
    fmrsv_notes_free(&self->warnings);
    fmrsv_scores_free(&self->scores);
    fmrsv_portfolios_free(&self->portfolios);
    fmrsv_corrector_free(self->corrector);
    fmrsv_panel_free(&self->panel);
    fmrsv_job_free(&self->job);
}

static void failed_chains_are_gaps(void **state) {
    (void)state;
    study s;
    open_study(&s, "model.models=har, fmrsv-rc, fmsv");
    s.failures[FMRSV_MODEL_FMRSV] = 1U << 1;
    s.failures[FMRSV_MODEL_FMSV] = ~0U;
    score(&s);
    const double failed[] = {0, 0, 0, 0, 0, 1, 0, 0, 1, 1, 1, 1}, compared[] = {1, 0, 1, 1};
    assert_memory_equal(result(&s, "failed"), failed, sizeof failed);
    assert_memory_equal(result(&s, "compared"), compared, sizeof compared);
    const double *days = result(&s, "realized_variance");
    assert_close(result(&s, "total_realized_variance")[0], days[0] + days[2] + days[3], 0);
    assert_true(days[1] > 0 && isnan(days[PORTFOLIOS * FORECASTS + 1]));
    assert_true(isnan(result(&s, "total_realized_variance")[(size_t)2 * PORTFOLIOS]));
    assert_int_equal(s.warnings.count, 2);
    close_study(&s);
}

/* The model's variances move together, so W = variance x M gives the forecast variance x M. */
static void the_correction_recovers_what_the_factors_miss(void **state) {
    (void)state;
    const double missed[PACKED] = {3, -0.5, 0.75};
    study s;
    open_study(&s, "model.models=fmrsv-rc");
    for (size_t k = 0; k < s.panel.days * PACKED; k++)
        s.panel.rcov[k] = variance_on(k / PACKED) * missed[k % PACKED];
    score(&s);
    const double identity = (pow(1 - 1. / 22, 252) + pow(1 - 1. / 66, 252)) / 3;
    for (size_t t = 0; t < FORECASTS; t++) {
        double model[PACKED];
        model_cov(WINDOW + t, model);
        for (size_t k = 0; k < (size_t)P * P; k++) {
            const size_t at = fmrsv_packed_index(P, k / P, k % P);
            assert_close(result(&s, "forecast_cov")[t * P * P + k],
                         (1 - identity) * variance_on(WINDOW + t) * missed[at] +
                             identity * model[at],
                         1e-12);
        }
    }
    close_study(&s);
}

/* Of the target portfolio's mean loss: fmrsv's, then its difference from that of fmrsv-rc, which
 * shares its chains, and from that of fmsv, which does not. */
static void errors_match_the_spread_over_runs(void **state) {
    (void)state;
    enum { RUNS = 400, TARGET = 3 };
    double sums[3] = {0}, squares[3] = {0}, variances[3] = {0};
    study s;
    open_study(&s, "model.models=fmrsv, fmrsv-rc, fmsv");
    s.noise = 0.1;
    for (size_t day = 0; day < s.panel.days; day++) {
        model_cov(day, s.panel.rcov + day * PACKED);
        s.panel.rcov[day * PACKED] *= 1.1; /* so that there is a little to correct */
    }
    for (size_t run = 0; run < RUNS; run++) {
        score(&s);
        const double *means = result(&s, "mean_loss") + TARGET;
        for (size_t m = 0; m < 3; m++) {
            const double value = means[0] - (m ? means[m * LOSSES] : 0);
            const char *name = m ? "loss_difference_mcse" : "mean_loss_mcse";
            sums[m] += value / RUNS;
            squares[m] += value * value / RUNS;
            variances[m] += pow(result(&s, name)[m * LOSSES + TARGET], 2) / RUNS;
        }
    }
    for (size_t m = 0; m < 3; m++)
        assert_close(sqrt((squares[m] - sums[m] * sums[m]) / variances[m]), 1, 4 / sqrt(2 * RUNS));
    assert_true(variances[1] < variances[2] / 10);
    close_study(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failed_chains_are_gaps),
        cmocka_unit_test(the_correction_recovers_what_the_factors_miss),
        cmocka_unit_test(errors_match_the_spread_over_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
