/* fmrsv check */
#include <math.h>

#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "cli/commands/cost.h"
#include "cli/job_source.h"
#include "cli/output.h"
#include "input/load.h"
#include "panel/zeros.h"
#include "report/table/table.h"
#include "run/host/launch.h"
#include "run/preflight.h"
#include "run/study.h"

enum { MOST_SHIFTS_SHOWN = 12 };

typedef struct {
    fmrsv_invocation *invocation;
    const fmrsv_job *job;
    fmrsv_panel panel;
    fmrsv_provenance provenance;
    fmrsv_run run;
    fmrsv_study study;
    fmrsv_window_survey survey;
    fmrsv_universes universes; /* with the window that is looked at closely */
    fmrsv_notes of_machine;    /* warnings */
    fmrsv_buffer text;         /* of the section in hand */
} checkup;

static void print_section(checkup *self, const char *title) {
    if (self->text.size)
        printf("%s%s%s\n%s\n", fmrsv_style_code(stdout, FMRSV_BOLD), title,
               fmrsv_style_code(stdout, FMRSV_PLAIN), self->text.bytes);
    fflush(stdout);
    fmrsv_buffer_truncate(&self->text, 0);
}

/* Of the observed values; NaN without any. */
static double mean_of(const double *values, size_t days, size_t stride, double centre, int power,
                      size_t *count) {
    double sum = 0;
    *count = 0;
    for (size_t t = 0; t < days; t++)
        if (!isnan(values[t * stride])) {
            sum += pow(values[t * stride] - centre, power);
            ++*count;
        }
    return *count ? sum / (double)*count : NAN;
}

/* The factors follow the assets. */
static void add_series(const fmrsv_panel *panel, size_t k, fmrsv_table *table) {
    const size_t p = panel->assets, days = panel->days, stride = k < p ? p : panel->factors;
    const double *returns = k < p ? panel->returns + k : panel->indices + k - p;
    size_t count = 0;
    const double mean = mean_of(returns, days, stride, 0, 1, &count);
    fmrsv_table_text(table, k < p ? panel->asset_names[k] : panel->factor_names[k - p]);
    fmrsv_table_number(table, (double)(days - count));
    fmrsv_table_number(table, mean);
    fmrsv_table_number(table, sqrt(mean_of(returns, days, stride, mean, 2, &count)));
    const double realized = k < p && panel->rcov
                                ? mean_of(panel->rcov + fmrsv_packed_index(p, k, k), days,
                                          fmrsv_packed_size(p), 0, 1, &count)
                                : NAN;
    fmrsv_table_number(table, sqrt(realized));
    fmrsv_table_printf(
        table, "%.1f%%",
        100 * fmax(fmrsv_share_of_zeros((fmrsv_column_view){returns, days, stride}), 0));
}

static void describe_panel(checkup *self) {
    static const fmrsv_column columns[] = {
        {NULL, "percent a day", FMRSV_SHOW_TEXT},      {NULL, "missing", FMRSV_SHOW_COUNT},
        {NULL, "mean", FMRSV_SHOW_THOUSANDTHS},        {NULL, "sd", FMRSV_SHOW_THOUSANDTHS},
        {NULL, "realized sd", FMRSV_SHOW_THOUSANDTHS}, {NULL, "zeros", FMRSV_SHOW_FORMATTED},
    };
    const fmrsv_panel *panel = &self->panel;
    fmrsv_buffer_printf(&self->text, "%zu day%s, %s to %s; %zu asset%s and %zu factor%s\n",
                        panel->days, fmrsv_plural(panel->days),
                        fmrsv_date_iso(panel->dates[0]).text,
                        fmrsv_date_iso(panel->dates[panel->days - 1]).text, panel->assets,
                        fmrsv_plural(panel->assets), panel->factors, fmrsv_plural(panel->factors));
    fmrsv_table table = {.plain_decimals = true};
    fmrsv_table_columns(&table, columns, FMRSV_COUNT(columns));
    for (size_t k = 0; k < panel->assets + panel->factors; k++)
        add_series(panel, k, &table);
    fmrsv_table_terminal(&table, fmrsv_terminal_width(stdout), false, &self->text);
    fmrsv_table_free(&table);
}

static void describe_plan(checkup *self) {
    const fmrsv_date *dates = self->panel.dates;
    const size_t count = self->study.plan.window_count;
    const fmrsv_span first = self->study.plan.windows[0],
                     last = self->study.plan.windows[count - 1];
    fmrsv_buffer_printf(&self->text,
                        "%zu forecast%s, %s to %s; the last window has %zu days, %s to %s\n", count,
                        fmrsv_plural(count), fmrsv_date_iso(dates[first.first + first.days]).text,
                        fmrsv_date_iso(dates[last.first + last.days]).text, last.days,
                        fmrsv_date_iso(dates[last.first]).text,
                        fmrsv_date_iso(dates[last.first + last.days - 1]).text);
    for (size_t m = 0; m < fmrsv_models_count(&self->job->model); m++)
        fmrsv_buffer_printf(&self->text, "%s%s", m ? ", " : "forecasters: ",
                            fmrsv_models_at(&self->job->model, m)->name);
    fmrsv_buffer_printf(&self->text, "\n");
    if (self->survey.fewest_assets < self->panel.assets)
        fmrsv_buffer_printf(&self->text, "the universe has %zu to %zu of the %zu assets\n",
                            self->survey.fewest_assets, self->survey.most_assets,
                            self->panel.assets);
}

static void tabulate_bias(checkup *self, const fmrsv_bias *bias) {
    const fmrsv_panel *panel = self->universes.panel;
    const size_t p = panel->assets, shown = p <= MOST_SHIFTS_SHOWN ? p : 0;
    fmrsv_buffer_printf(&self->text, "c scales each realized variance; C shifts the matrix "
                                     "logarithm of the correlations\n");
    fmrsv_table table = {.plain_decimals = true};
    fmrsv_table_heading(&table, FMRSV_SHOW_TEXT, "asset");
    fmrsv_table_heading(&table, FMRSV_SHOW_THOUSANDTHS, "c");
    for (size_t j = 0; j < shown; j++)
        fmrsv_table_heading(&table, FMRSV_SHOW_THOUSANDTHS, "C:%s", panel->asset_names[j]);
    if (!shown)
        fmrsv_table_heading(&table, FMRSV_SHOW_THOUSANDTHS, "mean C");
    for (size_t i = 0; i < p; i++) {
        double sum = 0;
        fmrsv_table_text(&table, panel->asset_names[i]);
        fmrsv_table_number(&table, bias->scale[i]);
        for (size_t j = 0; j < p; j++) {
            const double shift = bias->shift[fmrsv_packed_index(p, i, j)];
            sum += i == j ? 0 : shift;
            if (shown)
                fmrsv_table_number(&table, shift);
        }
        if (!shown)
            fmrsv_table_number(&table, sum / (double)(p - 1));
    }
    fmrsv_table_terminal(&table, fmrsv_terminal_width(stdout), false, &self->text);
    fmrsv_table_free(&table);
}

static fmrsv_status describe_bias(checkup *self, fmrsv_error *error) {
    if (!self->panel.rcov || !self->job->data.bias_correction) {
        fmrsv_buffer_printf(&self->text, "none: %s\n",
                            self->panel.rcov ? "data.bias_correction is off"
                                             : "there are no realized covariances");
        return FMRSV_OK;
    }
    const fmrsv_span last = self->universes.window;
    fmrsv_bias bias;
    FMRSV_TRY(
        fmrsv_corrector_choose(self->universes.corrector, last.first, last.days, &bias, error));
    tabulate_bias(self, &bias);
    return FMRSV_OK;
}

/* What was understood before a failure is printed too, since it often explains it. */
static fmrsv_status check_data(checkup *self, fmrsv_error *error) {
    const fmrsv_status status =
        fmrsv_panel_load(&self->panel, &self->job->data, &self->provenance, error);
    for (const char *note = NULL; (note = fmrsv_notes_next(&self->provenance.understood, note));)
        fmrsv_buffer_printf(&self->text, "%s\n", note);
    print_section(self, "Files");
    if (status == FMRSV_OK)
        describe_panel(self);
    print_section(self, "Panel");
    fmrsv_warn_all(&self->provenance.warnings);
    return status;
}

static fmrsv_status survey(checkup *self, fmrsv_error *error) {
    fmrsv_study *study = &self->study;
    FMRSV_TRY(fmrsv_preflight_windows(&study->setup, &study->plan, true, &self->survey, error));
    if (self->survey.gaps)
        fmrsv_notes_add(
            &study->warnings, "%zu of %zu windows cannot be estimated, and will be gaps; first, %s",
            self->survey.gaps, study->plan.window_count, self->survey.first_gap.message);
    fmrsv_preflight_settings(self->job, &self->panel, &study->plan, &study->warnings);
    return FMRSV_OK;
}

static fmrsv_status try_widest_window(checkup *self, fmrsv_error *error) {
    const fmrsv_plan *plan = &self->study.plan;
    const size_t widest = self->survey.widest;
    fmrsv_memory_needs memory = fmrsv_memory_begin();
    self->universes = fmrsv_setup_universes(&self->study.setup, NULL);
    FMRSV_TRY(
        fmrsv_universes_open(&self->universes, plan->windows[widest], plan->dates[widest], error));
    const bool last = widest + 1 == plan->window_count;
    FMRSV_TRY(describe_bias(self, error));
    print_section(self, last ? "Bias correction of the last window"
                             : "Bias correction of the last window with the most assets");
    FMRSV_TRY(
        fmrsv_cost_describe(&self->study, widest, &self->universes, &memory, &self->text, error));
    const size_t threads = fmrsv_threads_to_use(self->invocation->threads, &self->of_machine);
    const size_t tasks = fmrsv_max_size(fmrsv_plan_estimates(plan), plan->window_count);
    fmrsv_memory_describe(&memory, fmrsv_min_size(threads, tasks), &self->text, &self->of_machine);
    print_section(self, last ? "Time and memory, from a trial of the last window on this machine"
                             : "Time and memory, from a trial of that window on this machine");
    fmrsv_warn_all(&self->of_machine);
    return FMRSV_OK;
}

static fmrsv_status check(checkup *self, fmrsv_error *error) {
    const fmrsv_job *job = self->job;
    FMRSV_TRY(check_data(self, error));
    FMRSV_TRY(fmrsv_invocation_complete_job(self->invocation, &self->panel, error));
    self->run = (fmrsv_run){.job = job, .panel = &self->panel};
    FMRSV_TRY(fmrsv_study_open(&self->study, &self->run,
                               &(fmrsv_study_request){.kind = FMRSV_SURVEY}, error));
    FMRSV_TRY(fmrsv_preflight_machine(job, &self->panel, &self->study.plan, error));
    FMRSV_TRY(survey(self, error));
    fmrsv_warn_all(&self->study.warnings);
    describe_plan(self);
    print_section(self, "Backtest");
    FMRSV_TRY(try_widest_window(self, error));
    const size_t warnings =
        self->provenance.warnings.count + self->study.warnings.count + self->of_machine.count;
    printf("The job can run, with %zu warning%s.\n", warnings, fmrsv_plural(warnings));
    return fmrsv_buffer_check(&self->text, error);
}

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_invocation_load_job(invocation, error));
    checkup self = {invocation, .job = &invocation->job};
    const fmrsv_status status = check(&self, error);
    fmrsv_buffer_free(&self.text);
    fmrsv_notes_free(&self.of_machine);
    fmrsv_universes_free(&self.universes);
    fmrsv_study_free(&self.study);
    fmrsv_provenance_free(&self.provenance);
    fmrsv_panel_free(&self.panel);
    return status;
}

const fmrsv_command fmrsv_check_command = {
    .name = "check",
    .summary = "Say how the data was understood, what is suspect, and what the job will cost",
    .description = "It samples the last window for a few seconds, and writes nothing.",
    .example = "fmrsv check study/job.ini",
    .takes = FMRSV_TAKES_JOB,
    .aim = FMRSV_TO_BACKTEST,
    .run = run,
};
