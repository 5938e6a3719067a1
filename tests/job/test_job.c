#include "unit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/numeric/random.h"
#include "base/text/suggest.h"
#include "job/job.h"

static const fmrsv_names no_overrides = {0};

static fmrsv_job parsed(const char *text, const char *override) {
    fmrsv_job job;
    const fmrsv_names overrides = {override ? 1 : 0, &override};
    assert_ok(fmrsv_job_parse(&job, text, "jobs/my.study.ini", overrides, &error));
    return job;
}

static void assert_refused(const char *text, const char *override, const char *message) {
    fmrsv_job job;
    fmrsv_error error = {0};
    const fmrsv_names overrides = {override ? 1 : 0, &override};
    assert_int_equal(fmrsv_job_parse(&job, text, "a.ini", overrides, &error), FMRSV_ERR_USAGE);
    if (!strstr(error.message, message))
        fail_msg("\"%s\" lacks \"%s\"", error.message, message);
    fmrsv_job_free(&job);
}

static void an_empty_job_has_the_papers_defaults(void **state) {
    (void)state;
    fmrsv_job job = parsed("", NULL);
    assert_string_equal(job.name, "my.study");
    const fmrsv_priors paper = {.mu = {0, 4},
                                .beta = {0, 1},
                                .gamma = {0, 1},
                                .alpha = {0, 1},
                                .phi = {20, 1.5},
                                .psi = {1, 1},
                                .rho = {1, 1},
                                .sigma_eta = {0.1, 0.1},
                                .sigma_nu = {0.1, 0.1},
                                .delta = {1, 0}};
    assert_memory_equal(&job.prior, &paper, sizeof paper);
    assert_true(job.mcmc.common.draws == FMRSV_AUTO && job.mcmc.common.burnin == FMRSV_AUTO);
    assert_true(job.mcmc.common.seed == 1 && job.mcmc.common.sampler == FMRSV_SAMPLER_FAST);
    fmrsv_job_free(&job);
}

static void editors_habits_are_read(void **state) {
    (void)state;
    fmrsv_job job = parsed("\xEF\xBB\xBF# mine\r\n  [mcmc]  ; runs\r\n\tburnin = 0\r\n"
                           "    draws: 7 # few\r\n\r\n[portfolio]\r\ntargets = 1, ; first\r\n"
                           "  ; none\r\n  2,\r\n3\r\n[mcmc]\r\nseed=18446744073709551615\r\n"
                           "[data]\nreturns = \"a ;\"\"b.csv\" ; quoted\ntruth = /c#d;e.csv",
                           NULL);
    assert_true(job.mcmc.common.burnin == 0 && job.mcmc.common.draws == 7 &&
                job.mcmc.common.seed == UINT64_MAX);
    assert_int_equal(job.portfolio.targets.count, 3);
    assert_close(job.portfolio.targets.items[2], 3, 0);
    assert_non_null(strstr(job.resolved, "returns = \"a ;\"\"b.csv\"\n"));
    assert_string_equal(job.data.truth, "/c#d;e.csv");
    fmrsv_job_free(&job);
}

static void a_line_may_be_of_any_length(void **state) {
    (void)state;
    fmrsv_buffer text = {0};
    fmrsv_buffer_printf(&text, ";%1000s\n[portfolio]\ntargets =%300s1", "x", "");
    for (int i = 2; i <= 2000; i++)
        fmrsv_buffer_printf(&text, ", %d", i);
    fmrsv_job job = parsed(text.bytes, NULL);
    assert_int_equal(job.portfolio.targets.count, 2000);
    assert_close(job.portfolio.targets.items[1999], 2000, 0);
    fmrsv_buffer_printf(&text, "\nnonsense\n");
    assert_refused(text.bytes, NULL, "a.ini:4: expected 'key = value'");
    fmrsv_job_free(&job);
    fmrsv_buffer_free(&text);
}

static void mistakes_name_the_line_and_the_remedy(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"\n[mcnc]\n", "a.ini:2: unknown section"},
        {"[priors]\nmu = 0, 1", "did you mean 'prior'?"},
        {"[mcmc]\ndarws = 1", "a.ini:2: unknown key 'darws' in [mcmc]; did you mean 'draws'?"},
        {"[mcmc]\nwindow = 1", "it belongs in [backtest]"},
        {"[mcmc]\nxyzzy = 1", "its keys are burnin, draws"},
        {"seed = 1", "a.ini:1: the key 'seed' is in no section; it belongs in [mcmc]"},
        {"[mcmc]\nseed = 1\n[mcmc]\nseed = 1", "a.ini:4: mcmc.seed is already set on line 2"},
        {"[mcmc\nseed = 1", "a.ini:1: expected 'key = value' or '[section]'"},
        {"[mcmc] seed = 1", "a.ini:1: expected 'key = value' or '[section]'"},
        {"[mcmc]\nseed\ndraws = 1", "a.ini:2: expected 'key = value'"},
        {"[mcmc]\nseed = 1\n\v@\n", "a.ini:3: expected 'key = value'"},
        {"[mcmc]\n\ndraws = 0", "a.ini:3: mcmc.draws: expected auto or a whole number from 1"},
        {"[mcmc]\ndraws = 1e3", "not '1e3'"},
        {"[mcmc]\nseed = -1", "expected a whole number"},
        {"[mcmc]\nseed = 18446744073709551616", "expected a whole number"},
        {"[mcmc]\nseed =", "there is no value"},
        {"[mcmc]\nsampler = slow", "expected fast or paper"},
        {"[mcmc]\ndelta_step = 0", "expected a positive number"},
        {"[prior]\nmu = 0", "a mean and a positive variance"},
        {"[prior]\nmu = 0, -4", "a mean and a positive variance"},
        {"[prior]\nmu = nan, 4", "a mean and a positive variance"},
        {"[prior]\nphi = 0, 1", "positive shapes"},
        {"[prior]\ndelta = 1, 0", "expected flat, or"},
        {"[portfolio]\ntargets = 1,\ncost = 1", "a.ini:2: portfolio.targets: item 2"},
        {"[data]\nfrom = 2001-02-30", "YYYY-MM-DD"},
    };
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++)
        assert_refused(cases[i][0], NULL, cases[i][1]);
    assert_refused("", "mcmc.seed", "--set mcmc.seed: expected section.key=value");
    assert_refused("", "mcmc.sed=1", "did you mean 'seed'?");
    assert_refused("", "mcmx.seed=1", "did you mean 'mcmc'?");
    assert_refused("", "seed=1", "it belongs in [mcmc]");
    assert_refused("", "mcmc.seed=x", "--set mcmc.seed: expected a whole number");
    assert_refused("", "data.truth=a\n[mcmc]", "on one line");
}

static void a_path_starts_where_it_was_written(void **state) {
    (void)state;
    const char *text = "[data]\ntruth = t.csv\n";
    fmrsv_job job = parsed(text, NULL), moved = parsed(text, "data.truth=u.csv"),
              cleared = parsed(text, "data.truth=");
    assert_string_equal(job.data.truth, "jobs/t.csv");
    char *folder = getcwd(NULL, 0);
    assert_string_equal(moved.data.truth, fmrsv_pool_printf(&moved.pool, "%s/u.csv", folder));
    assert_null(cleared.data.truth);
    free(folder);
    fmrsv_job_free(&job);
    fmrsv_job_free(&moved);
    fmrsv_job_free(&cleared);
}

static void append_pieces(fmrsv_buffer *text, const char *const *pieces, size_t count,
                          fmrsv_random *random) {
    for (uint64_t left = fmrsv_random_bits(random) % 12; left > 0; left--)
        fmrsv_buffer_printf(text, "%s", pieces[fmrsv_random_bits(random) % count]);
}

/* Whatever the text: either an error with its place, or a job whose resolved text reads back. */
static void the_resolved_job_reads_back(void **state) {
    (void)state;
    static const char *const pieces[] = {"a", "é", " ", "\t", ";", "#",  "\"", "\"\"", ",",
                                         "=", ":", "[", "]",  "/", "\r", "%s", "\n",   "\v"};
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    size_t accepted = 0;
    for (int trial = 0; trial < 4000; trial++) {
        const bool overriding = trial % 2;
        fmrsv_buffer text = {0};
        fmrsv_buffer_printf(&text, "%s", overriding ? "data.truth=" : "[data]\ntruth = ");
        append_pieces(&text, pieces, FMRSV_COUNT(pieces), &random);
        fmrsv_job job, again;
        fmrsv_error failure = {0};
        const fmrsv_names overrides = {overriding, (const char *[]){text.bytes}};
        if (!fmrsv_job_parse(&job, overriding ? "" : text.bytes, "d/a.ini", overrides, &failure)) {
            assert_ok(fmrsv_job_parse(&again, job.resolved, "d/a.ini", no_overrides, &error));
            assert_string_equal(again.resolved, job.resolved);
            assert_string_equal(again.data.truth ? again.data.truth : "",
                                job.data.truth ? job.data.truth : "");
            fmrsv_job_free(&again);
            accepted++;
        } else {
            assert_non_null(strstr(failure.message, overriding ? "--set " : "d/a.ini:"));
        }
        fmrsv_job_free(&job);
        fmrsv_buffer_free(&text);
    }
    assert_in_range(accepted, 2000, 3900);
}

static const char *suggested(const char *typed) {
    static const char *const names[] = {"backtest", "fit", "simulate", "sigma_eta", "sigma_nu"};
    fmrsv_suggestion suggestion = {.typed = typed};
    for (size_t i = 0; i < FMRSV_COUNT(names); i++)
        fmrsv_suggestion_offer(&suggestion, names[i]);
    return suggestion.nearest ? suggestion.nearest : "";
}

static void only_near_names_are_suggested(void **state) {
    (void)state;
    assert_string_equal(suggested("bakctest"), "backtest");
    assert_string_equal(suggested("FIT"), "fit");
    assert_string_equal(suggested("sim"), "simulate");
    assert_string_equal(suggested("sigma-nu"), "sigma_nu");
    assert_string_equal(suggested("plot"), "");
    assert_string_equal(suggested(""), "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_job_has_the_papers_defaults),
        cmocka_unit_test(editors_habits_are_read),
        cmocka_unit_test(a_line_may_be_of_any_length),
        cmocka_unit_test(mistakes_name_the_line_and_the_remedy),
        cmocka_unit_test(a_path_starts_where_it_was_written),
        cmocka_unit_test(the_resolved_job_reads_back),
        cmocka_unit_test(only_near_names_are_suggested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
