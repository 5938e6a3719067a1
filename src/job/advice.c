#include "job/advice.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "forecast/history.h"
#include "job/syntax.h"
#include "panel/matrix.h"
#include "panel/trading_days.h"
#include "sampler/estimate.h"

enum { LONGEST_WINDOW = 1008, SHORTEST_WINDOW = 2 };

/* With fewer, the correlations that dcc reverts to are so noisy that a shrunk sample does better.
 */
enum { DAYS_AN_ASSET_FOR_DCC = 10 };

/* A backtest holds its forecasts in memory. */
static const double most_result_bytes = 1e9;

static void advise(fmrsv_advice *self, const char *key, const char *value, const char *reason) {
    self->assignments[self->count] = fmrsv_pool_printf(&self->pool, "%s=%s", key, value);
    self->reasons[self->count++] = reason;
}

static void advise_days(fmrsv_advice *self, const char *key, size_t days, const char *reason) {
    const char *value = fmrsv_pool_printf(&self->pool, "%zu", days);
    if (value)
        advise(self, key, value, reason);
}

static bool has_returns(const fmrsv_panel *panel, size_t day) {
    const double *returns = panel->returns + day * panel->assets;
    size_t i = 0;
    while (i < panel->assets && isnan(returns[i]))
        i++;
    return i < panel->assets;
}

static bool has_matrix(const fmrsv_panel *panel, size_t day) {
    return panel->rcov &&
           fmrsv_matrix_count(panel->assets, panel->rcov + day * fmrsv_packed_size(panel->assets)) >
               0;
}

/* The windows of `days` days that start on day `first` or later. */
typedef struct {
    const fmrsv_panel *panel;
    size_t first, days;
} windows;

static size_t fewest_days(windows all, bool (*counts)(const fmrsv_panel *, size_t)) {
    size_t fewest = all.days, inside = 0;
    for (size_t day = all.first; day < all.panel->days; day++) {
        inside += counts(all.panel, day);
        if (day >= all.first + all.days)
            inside -= counts(all.panel, day - all.days);
        if (day + 1 >= all.first + all.days)
            fewest = fmrsv_min_size(fewest, inside);
    }
    return fewest;
}

enum { MOST_FORECASTERS = 4 };

/* The forecasters that every window can support, the best first. Returns how many. */
static size_t rank_forecasters(windows all, size_t horizon, const char **names) {
    const size_t matrices = fewest_days(all, has_matrix), complete = fewest_days(all, has_returns);
    size_t count = 0;
    if (all.days >= fmrsv_forecaster_dynamic.min_days)
        names[count++] = "dynamic";
    if (matrices + 1 >= FMRSV_REGRESSION_MIN_DAYS + horizon)
        names[count++] = "har";
    if (matrices > 0 && !all.panel->singular)
        names[count++] = "ewma-rcov";
    if (matrices == 0 && all.days >= fmrsv_forecaster_dynamic.min_days)
        names[count++] = "cm-iewma";
    if (matrices == 0 && complete >= fmrsv_max_size(FMRSV_REGRESSION_MIN_DAYS,
                                                    DAYS_AN_ASSET_FOR_DCC * all.panel->assets))
        names[count++] = "dcc";
    names[count++] = "sample";
    return count;
}

static void advise_forecast(fmrsv_advice *self, const fmrsv_job *given, const fmrsv_panel *panel) {
    const size_t asked = given->backtest.window ? given->backtest.window : LONGEST_WINDOW;
    const size_t days = fmrsv_min_size(asked, panel->days);
    const char *names[MOST_FORECASTERS];
    rank_forecasters((windows){panel, panel->days - days, days}, given->backtest.horizon, names);
    advise(self, "model.models", names[0], "The best forecaster that this data can support.");
    advise_days(self, "backtest.window", fmrsv_max_size(days, SHORTEST_WINDOW),
                "The days to estimate from: all that there were, up to four years.");
}

static size_t choose_window(const fmrsv_backtest_settings *given, size_t days) {
    if (given->window)
        return given->window;
    const size_t periods = given->forecasts < days ? given->forecasts : 0;
    const size_t forecast =
        given->rebalancing.days > 1 ? (periods + 1) * given->rebalancing.days * 11 / 10 : periods;
    const size_t spare = periods && forecast < days ? days - forecast : days / 2;
    return fmrsv_max_size(fmrsv_min_size(spare, LONGEST_WINDOW), SHORTEST_WINDOW);
}

static void advise_backtest(fmrsv_advice *self, const fmrsv_job *given, const fmrsv_panel *panel) {
    const size_t window = choose_window(&given->backtest, panel->days), p = panel->assets;
    const char *names[MOST_FORECASTERS];
    const size_t count = rank_forecasters((windows){panel, 0, fmrsv_min_size(window, panel->days)},
                                          given->backtest.horizon, names);
    const char *list = names[0];
    for (size_t m = 1; list && m < count; m++)
        list = fmrsv_pool_printf(&self->pool, "%s, %s", list, names[m]);
    advise(self, "model.models", list ? list : "",
           "The best forecaster that this data can support, and then benchmarks.");
    advise_days(self, "backtest.window", window,
                "The days to estimate from: half of them, up to four years.");
    const double day_bytes = (double)(2 * (count + 1) * p * p * sizeof(double));
    const size_t most = (size_t)(most_result_bytes / day_bytes) * given->backtest.every;
    const fmrsv_rebalancing rebalancing = given->backtest.rebalancing;
    const double year = fmrsv_data_periods_per_year(&given->data, panel);
    const double scale =
        rebalancing.rhythm > FMRSV_EVERY_FEW_DAYS ? year / FMRSV_TRADING_DAYS_IN_YEAR * 1.1 : 1;
    if ((double)window + (double)(most + 1) * fmax((double)rebalancing.days * scale, 1) >
        (double)panel->days)
        advise(self, "backtest.forecasts", "all", "Every day after the first window.");
    else
        advise_days(self, "backtest.forecasts", most,
                    "The last days, as many as a gigabyte of results can hold; or all.");
}

static fmrsv_status advise_fit(fmrsv_advice *self, const fmrsv_job *given, const fmrsv_panel *panel,
                               fmrsv_error *error) {
    if (fmrsv_job_factors(given, panel) == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "the models that fit estimates need a market index: give it with "
                          "--factors, or add --set model.latent_factors=1, or use fmrsv forecast, "
                          "which needs neither");
    advise(self, "model.models", panel->rcov ? "fmrsv" : "fmsv",
           "The fullest sampled model that this data can support.");
    return FMRSV_OK;
}

fmrsv_status fmrsv_advise(fmrsv_advice *self, fmrsv_aim aim, const fmrsv_job *given,
                          const fmrsv_panel *panel, fmrsv_error *error) {
    if (aim == FMRSV_TO_FIT)
        FMRSV_TRY(advise_fit(self, given, panel, error));
    else
        (aim == FMRSV_TO_FORECAST ? advise_forecast : advise_backtest)(self, given, panel);
    if (panel->rcov)
        advise(self, "data.bias_correction", "shrunk",
               "Scales the realized covariances to the daily returns, which include the night.");
    const size_t factors = fmrsv_job_factors(given, panel);
    if (panel->rcov && factors && fmrsv_flat_delta_is_improper(panel->assets, factors))
        advise(self, "prior.delta", "2, 0.1", "A flat prior is improper with so few assets.");
    advise(
        self, "portfolio.targets", "",
        "Target returns, in percent a day. They rest on forecast means, which are mostly noise.");
    return fmrsv_pool_check(&self->pool, error);
}

/* After the first file of the returns, or their folder: "prices" for data/prices.csv.gz. */
static const char *job_path(const char *returns, fmrsv_pool *pool) {
    size_t end = fmrsv_first_path_length(returns);
    while (end > 0 && returns[end - 1] == '/')
        end--;
    size_t start = end;
    while (start > 0 && returns[start - 1] != '/')
        start--;
    const size_t length = strcspn(returns + start, "./*?[");
    return length ? fmrsv_pool_printf(pool, "%.*s.ini", (int)length, returns + start)
                  : "returns.ini";
}

fmrsv_status fmrsv_advice_make_job(fmrsv_advice *self, const char *returns, fmrsv_names given,
                                   fmrsv_job *job, fmrsv_error *error) {
    const char *path = job_path(returns, &self->pool);
    const fmrsv_names all = {self->count + given.count,
                             FMRSV_NEW(&self->pool, const char *, self->count + given.count)};
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < all.count; i++)
        all.items[i] = i < self->count ? self->assignments[i] : given.items[i - self->count];
    fmrsv_job_free(job);
    return fmrsv_job_parse(job, "", path, all, error);
}

typedef struct {
    const fmrsv_advice *advice;
    const char *defaults; /* the resolved job that has only defaults */
    fmrsv_buffer *text;
    fmrsv_buffer section, line; /* the last section written, and the entry in hand */
} job_writer;

/* NULL unless the entry has the advised value, or if `any_value` any value of an advised key. */
static const char *reason_for(const fmrsv_advice *advice, const fmrsv_ini_entry *entry,
                              bool any_value) {
    const size_t section = strlen(entry->section), key = strlen(entry->key);
    for (size_t i = 0; i < advice->count; i++) {
        const char *text = advice->assignments[i];
        if (strcspn(text, ".") == section && strcspn(text, "=") == section + 1 + key &&
            strncmp(text, entry->section, section) == 0 &&
            strncmp(text + section + 1, entry->key, key) == 0 &&
            (any_value || strcmp(text + section + key + 2, entry->value) == 0))
            return advice->reasons[i];
    }
    return NULL;
}

/* Two resolved jobs have the same keys on the same lines. */
static bool is_default(job_writer *self, const fmrsv_ini_entry *entry) {
    const char *line = self->defaults;
    for (size_t number = 1; number < entry->line; number++)
        line += strcspn(line, "\n") + 1;
    return strncmp(line, fmrsv_buffer_text(&self->line), self->line.size) == 0;
}

static fmrsv_status write_entry(void *context, const fmrsv_ini_entry *entry, fmrsv_error *error) {
    job_writer *self = context;
    if (!entry->key)
        return FMRSV_OK;
    fmrsv_buffer_truncate(&self->line, 0);
    fmrsv_ini_write(&self->line, entry->key, entry->value);
    FMRSV_TRY(fmrsv_buffer_check(&self->line, error));
    if (is_default(self, entry) && !reason_for(self->advice, entry, true))
        return FMRSV_OK;
    if (strcmp(fmrsv_buffer_text(&self->section), entry->section) != 0) {
        fmrsv_buffer_truncate(&self->section, 0);
        fmrsv_buffer_printf(&self->section, "%s", entry->section);
        fmrsv_buffer_printf(self->text, "\n[%s]\n", entry->section);
    }
    const char *reason = reason_for(self->advice, entry, false);
    if (reason)
        fmrsv_buffer_printf(self->text, "; %s\n", reason);
    fmrsv_buffer_printf(self->text, "%s", fmrsv_buffer_text(&self->line));
    return fmrsv_buffer_check(self->text, error);
}

fmrsv_status fmrsv_advice_write_job(const fmrsv_advice *self, const fmrsv_job *job,
                                    fmrsv_buffer *text, fmrsv_error *error) {
    fmrsv_job plain;
    fmrsv_status status = fmrsv_job_parse(&plain, "", "job.ini", (fmrsv_names){0}, error);
    job_writer writer = {self, plain.resolved, .text = text};
    if (status == FMRSV_OK)
        status = fmrsv_ini_read(job->resolved, "job.ini", write_entry, &writer, error);
    fmrsv_buffer_free(&writer.section);
    fmrsv_buffer_free(&writer.line);
    fmrsv_job_free(&plain);
    return status;
}

void fmrsv_advice_free(fmrsv_advice *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_advice){0};
}
