#include "cli/commands/cost.h"

#include <math.h>
#include <time.h>

#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "report/table/table.h"
#include "sampler/review/stopping.h"

/* Processor seconds for each model. That is enough for a window of the paper's size to finish. */
static const double trial_seconds = 1.5;

/* One model on the last window. */
typedef struct {
    double deadline, first_poll, last_poll;
    double seconds, sweep_seconds;
    double sweeps; /* of all chains, at least, if it did not finish */
    double days;
    size_t burnin, draws; /* of the first chain so far, and that each is to reach */
    bool finished;
} trial;

typedef struct {
    double backtest_seconds, fit_seconds;
    fmrsv_chain_trial trials[FMRSV_MODEL_COUNT];
    bool open_ended; /* some model needs more draws than the trial saw */
} totals;

static double processor_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool is_overdue(void *context) {
    trial *self = context;
    self->last_poll = processor_seconds();
    if (self->first_poll == 0) {
        self->first_poll = self->last_poll;
        self->deadline = self->last_poll + trial_seconds;
    }
    return self->last_poll > self->deadline;
}

static bool is_automatic(const fmrsv_mcmc_settings *mcmc) {
    return mcmc->burnin == FMRSV_AUTO || mcmc->draws == FMRSV_AUTO;
}

static double least_sweeps(const trial *self, const fmrsv_recipe *recipe, size_t draws) {
    const size_t burnin = recipe->mcmc.burnin == FMRSV_AUTO ? self->burnin : recipe->mcmc.burnin;
    return (double)(fmrsv_recipe_chains(recipe) * (burnin + draws));
}

static fmrsv_status sample(trial *self, fmrsv_estimate *estimate, const fmrsv_window *window,
                           fmrsv_error *error) {
    FMRSV_TRY(fmrsv_estimate_run(estimate, window, &(fmrsv_interrupt){is_overdue, self}, error));
    fmrsv_posterior posterior = {0};
    const fmrsv_status status = fmrsv_estimate_summarise(estimate, &posterior, error);
    fmrsv_posterior_free(&posterior);
    return status;
}

static fmrsv_status time_estimate(trial *self, fmrsv_estimate *estimate, const fmrsv_window *window,
                                  fmrsv_error *error) {
    const fmrsv_recipe *recipe = &estimate->recipe;
    const double start = processor_seconds();
    const fmrsv_status status = sample(self, estimate, window, error);
    if (status != FMRSV_OK && status != FMRSV_STOPPED)
        return status;
    double done = 0;
    for (size_t c = 0; c < estimate->chain_count; c++)
        done += (double)(estimate->chains[c].burnin + estimate->chains[c].draws);
    self->burnin = estimate->chains[0].burnin;
    self->draws = estimate->wanted;
    self->days = (double)window->days;
    self->finished = status == FMRSV_OK;
    self->sweep_seconds = (self->last_poll - self->first_poll) / fmax(done, 1);
    self->sweeps = fmax(done, self->finished ? 0 : least_sweeps(self, recipe, estimate->wanted));
    self->seconds = processor_seconds() - start + (self->sweeps - done) * self->sweep_seconds;
    return FMRSV_OK;
}

static fmrsv_status run_trial(trial *self, const fmrsv_universes *open, const fmrsv_recipe *recipe,
                              fmrsv_error *error) {
    const fmrsv_span span = open->window;
    fmrsv_window window;
    fmrsv_estimate estimate;
    FMRSV_TRY(fmrsv_corrector_window(open->corrector, span.first, span.days,
                                     recipe->model->realized, &window, error));
    fmrsv_status status = fmrsv_estimate_init(&estimate, recipe, &window, error);
    if (status == FMRSV_OK)
        status = time_estimate(self, &estimate, &window, error);
    fmrsv_estimate_free(&estimate);
    return status;
}

static double days_in_all_windows(const fmrsv_plan *plan) {
    double days = 0;
    for (size_t w = 0; w < plan->window_count; w++)
        days += (double)plan->windows[w].days;
    return days;
}

static void add_model(totals *sum, const trial *tried, const fmrsv_recipe *fit,
                      const fmrsv_panel *panel, const fmrsv_plan *plan, fmrsv_table *table) {
    const fmrsv_estimate whole = {.recipe = *fit, .chain_count = fmrsv_recipe_chains(fit)};
    const double backtest = tried->seconds * days_in_all_windows(plan) / tried->days;
    const double fit_seconds = tried->sweep_seconds * (double)panel->days / tried->days *
                               least_sweeps(tried, fit, fmrsv_first_draws(&whole));
    const bool automatic = is_automatic(&fit->mcmc);
    sum->backtest_seconds += backtest;
    sum->fit_seconds += fit_seconds;
    sum->open_ended |= automatic && !tried->finished;
    fmrsv_table_printf(table, "%s", fit->model->name);
    fmrsv_table_printf(table, "%.3f ms", 1000 * tried->sweep_seconds);
    fmrsv_table_printf(table, "%.0f%s", tried->sweeps, automatic && !tried->finished ? "+" : "");
    fmrsv_table_printf(table, "%s", fmrsv_duration(tried->seconds).text);
    fmrsv_table_printf(table, "%s", fmrsv_duration(backtest).text);
    fmrsv_table_printf(table, "%s", fmrsv_duration(fit_seconds).text);
}

static fmrsv_status try_models(const fmrsv_job *job, const fmrsv_panel *panel,
                               const fmrsv_plan *plan, const fmrsv_universes *open, totals *sum,
                               fmrsv_table *table, fmrsv_error *error) {
    static const char *const headings[] = {"model",    "a sweep",  "sweeps",
                                           "a window", "backtest", "fit"};
    for (size_t k = 0; k < FMRSV_COUNT(headings) && plan->model_count; k++)
        fmrsv_table_column(table, NULL, headings[k], k ? FMRSV_SHOW_FORMATTED : FMRSV_SHOW_TEXT);
    for (size_t m = 0; m < plan->model_count; m++) {
        const fmrsv_recipe recipe = fmrsv_job_recipe(job, plan->models[m], FMRSV_FOR_BACKTEST);
        const fmrsv_recipe fit = fmrsv_job_recipe(job, plan->models[m], FMRSV_FOR_FIT);
        trial tried = {0};
        FMRSV_TRY(run_trial(&tried, open, &recipe, error));
        sum->trials[m] = (fmrsv_chain_trial){tried.draws, tried.seconds};
        add_model(sum, &tried, &fit, panel, plan, table);
    }
    return FMRSV_OK;
}

static void describe_time(const fmrsv_job *job, const fmrsv_plan *plan, const totals *sum,
                          fmrsv_buffer *text) {
    const size_t tasks = plan->model_count ? fmrsv_plan_estimates(plan) : plan->window_count;
    fmrsv_buffer_printf(text, "%sbacktest: %s %s on one core, in %zu task%s that the cores share\n",
                        plan->model_count ? "" : "no model needs sampling\n",
                        sum->open_ended ? "at least" : "about",
                        fmrsv_duration(sum->backtest_seconds).text, tasks, fmrsv_plural(tasks));
    if (plan->model_count)
        fmrsv_buffer_printf(text, "fit: %s %s on one core\n",
                            is_automatic(&job->mcmc.common) ? "at least" : "about",
                            fmrsv_duration(sum->fit_seconds).text);
}

fmrsv_status fmrsv_cost_describe(const fmrsv_study *study, size_t window, fmrsv_universes *open,
                                 fmrsv_memory_needs *memory, fmrsv_buffer *text,
                                 fmrsv_error *error) {
    const fmrsv_job *job = study->run->job;
    totals sum = {0};
    fmrsv_table table = {0};
    const fmrsv_status status =
        try_models(job, study->run->panel, &study->plan, open, &sum, &table, error);
    fmrsv_table_terminal(&table, fmrsv_terminal_width(stdout), false, text);
    fmrsv_table_free(&table);
    FMRSV_TRY(status);
    FMRSV_TRY(fmrsv_memory_rehearse(memory, study, window, open, sum.trials, error));
    sum.backtest_seconds += memory->scoring_seconds * (double)study->plan.window_count;
    describe_time(job, &study->plan, &sum, text);
    return FMRSV_OK;
}
