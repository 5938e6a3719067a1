#include "cli/commands/memory.h"

#include <math.h>

#include "base/clock.h"
#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "run/host/machine.h"
#include "sampler/review/stopping.h"

/* Measured: what writing the results and the report adds to any run, and what MPI adds to a rank.
 */
enum { WRITING_BYTES = 8 << 20, MPI_BYTES = 10 << 20 };

/* The peak is then forgotten, so that the reader's does not hide the worker's. */
fmrsv_memory_needs fmrsv_memory_begin(void) {
    const size_t reading = fmrsv_peak_memory();
    fmrsv_forget_peak_memory();
    return (fmrsv_memory_needs){reading, .data = fmrsv_memory_in_use()};
}

typedef struct {
    fmrsv_worker worker;
    fmrsv_reply reply;
    fmrsv_buffer records;
} rehearsal;

static void keep_reply(void *context, fmrsv_reply *reply) {
    rehearsal *self = context;
    fmrsv_buffer_free(&self->reply.message);
    self->reply = *reply;
}

static fmrsv_status perform(rehearsal *self, const fmrsv_task *task, fmrsv_error *error) {
    const fmrsv_buffer nothing = {0};
    fmrsv_worker_do(&self->worker, task,
                    task->kind == FMRSV_SCORE_TASK ? &self->records : &nothing);
    if (self->reply.kind == FMRSV_REPLY_ERROR)
        return fmrsv_fail(error, self->reply.error.status, "%s", self->reply.error.message);
    fmrsv_archive_buffer(&(fmrsv_archive){.output = &self->records}, &self->reply.message);
    return fmrsv_buffer_check(&self->records, error);
}

static fmrsv_status perform_window(rehearsal *self, const fmrsv_plan *plan, size_t window,
                                   double *scoring_seconds, fmrsv_error *error) {
    fmrsv_task task = {
        .kind = FMRSV_ESTIMATE_TASK, .span = plan->windows[window], .date = plan->dates[window]};
    for (size_t m = 0; m < plan->model_count; m++) {
        task.model = plan->models[m]->id;
        FMRSV_TRY(perform(self, &task, error));
    }
    task.kind = FMRSV_SCORE_TASK;
    *scoring_seconds = -fmrsv_seconds();
    FMRSV_TRY(perform(self, &task, error));
    *scoring_seconds += fmrsv_seconds();
    return FMRSV_OK;
}

static fmrsv_job with_short_chains(const fmrsv_job *job) {
    fmrsv_job brief = *job;
    brief.mcmc.common.burnin = brief.mcmc.fmsv_burnin = 2;
    brief.mcmc.common.draws = brief.mcmc.fmsv_draws = FMRSV_BATCHES;
    brief.mcmc.common.chains = 1;
    return brief;
}

/* Draws go as the inverse square of the forecast excess return. So the longest of n windows needs
 * n^2 times as many as some number, and about one window in a hundred reaches the limit. */
static size_t most_of_windows(const fmrsv_recipe *recipe, size_t usual, size_t windows) {
    if (recipe->mcmc.draws != FMRSV_AUTO)
        return recipe->mcmc.draws;
    const double share = fmin(pow((double)windows / 100, 2), 1);
    return fmrsv_max_size(usual, (size_t)(share * (double)fmrsv_most_draws(recipe)));
}

/* A checkpoint is a copy of a chain, and another on its way to the disk. */
static void add_draws(fmrsv_memory_needs *self, const fmrsv_study *study, fmrsv_window window,
                      const fmrsv_chain_trial *trials) {
    const fmrsv_job *job = study->run->job;
    double likely = 0, most = 0;
    for (size_t m = 0; m < study->plan.model_count; m++) {
        const fmrsv_recipe recipe =
            fmrsv_job_recipe(job, study->plan.models[m], FMRSV_FOR_BACKTEST);
        const size_t windows[] = {study->plan.window_count, SIZE_MAX};
        double *peaks[] = {&likely, &most};
        for (size_t k = 0; k < FMRSV_COUNT(windows); k++) {
            const size_t draws = most_of_windows(&recipe, trials[m].draws, windows[k]);
            const bool saved = trials[m].seconds * (double)draws >
                               job->mcmc.checkpoint_seconds * (double)trials[m].draws;
            *peaks[k] =
                fmax(*peaks[k], fmrsv_recipe_bytes(&recipe, &window, draws) * (saved ? 3 : 1));
        }
    }
    self->worker += (size_t)likely;
    self->longest = (size_t)(most - likely);
}

static fmrsv_status measure_results(fmrsv_memory_needs *self, const fmrsv_study *study,
                                    fmrsv_error *error) {
    fmrsv_portfolios portfolios;
    fmrsv_scores scores = {0};
    fmrsv_status status = fmrsv_setup_portfolios(&study->setup, NULL, &portfolios, error);
    if (status == FMRSV_OK)
        status = fmrsv_scores_init(&scores, study->run->job, study->run->panel, &portfolios,
                                   study->plan.window_count, study->plan.dates, ".", error);
    self->results = fmrsv_scores_bytes(&scores);
    fmrsv_scores_free(&scores);
    fmrsv_portfolios_free(&portfolios);
    return status;
}

fmrsv_status fmrsv_memory_rehearse(fmrsv_memory_needs *self, const fmrsv_study *study,
                                   size_t window, fmrsv_universes *universes,
                                   const fmrsv_chain_trial *trials, fmrsv_error *error) {
    const fmrsv_job job = with_short_chains(study->run->job);
    fmrsv_setup setup = study->setup;
    setup.job = &job;
    rehearsal play = {
        .worker = {&setup, {.reply = keep_reply, .context = &play}, .universes = *universes}};
    const fmrsv_window sizes = {.days = universes->window.days,
                                .assets = universes->panel->assets,
                                .factors = universes->panel->factors};
    *universes = (fmrsv_universes){0};
    fmrsv_forget_peak_memory();
    const fmrsv_status status =
        perform_window(&play, &study->plan, window, &self->scoring_seconds, error);
    self->worker = fmrsv_max_size(fmrsv_peak_memory(), self->data) - self->data;
    self->worker += self->worker / 6; /* for the holes that many windows leave in the heap */
    fmrsv_worker_free(&play.worker);
    fmrsv_buffer_free(&play.reply.message);
    fmrsv_buffer_free(&play.records);
    FMRSV_TRY(status);
    add_draws(self, study, sizes, trials);
    return measure_results(self, study, error);
}

static size_t process_bytes(const fmrsv_memory_needs *self, size_t threads) {
    const size_t working = self->results + threads * self->worker;
    const size_t writing = 2 * self->results + WRITING_BYTES;
    return fmrsv_max_size(self->reading, self->data + fmrsv_max_size(working, writing));
}

static double megabytes(size_t bytes) {
    return ceil((double)bytes / (1 << 20));
}

void fmrsv_memory_describe(const fmrsv_memory_needs *self, size_t threads, fmrsv_buffer *text,
                           fmrsv_notes *warnings) {
    const size_t needed = process_bytes(self, threads), limit = fmrsv_memory_limit();
    fmrsv_buffer_printf(
        text,
        "memory: about %.0f MB for a backtest on %zu thread%s; a further thread takes "
        "%.0f MB, and a further MPI rank %.0f MB\n",
        megabytes(needed), threads, fmrsv_plural(threads), megabytes(self->worker),
        megabytes(self->data + self->worker + MPI_BYTES));
    if (10 * self->longest > self->worker)
        fmrsv_buffer_printf(text,
                            "to be safe, ask for %.0f MB: each takes %.0f MB more if a chain runs "
                            "to the most draws\n",
                            megabytes(needed + threads * self->longest), megabytes(self->longest));
    if (needed > limit)
        fmrsv_notes_add(warnings,
                        "the backtest needs about %.0f MB, and this process may have %.0f MB; use "
                        "%sfewer assets or a shorter window, or run it where there is more",
                        megabytes(needed), megabytes(limit),
                        threads > 1 ? "fewer --threads, " : "");
}
