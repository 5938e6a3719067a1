#include "cli/publish.h"

#include <unistd.h>

#include "base/files/file.h"
#include "cli/output.h"
#include "hdf/file.h"
#include "report/summary_csv.h"
#include "report/terminal/text.h"
#include "results/file.h"

/* Appends text that is made from results. */
typedef void text_maker(const fmrsv_dataset *results, fmrsv_buffer *text);

static fmrsv_status write_text(const char *path, text_maker *make, const fmrsv_dataset *results,
                               fmrsv_error *error) {
    fmrsv_buffer text = {0};
    make(results, &text);
    fmrsv_status status = fmrsv_buffer_check(&text, error);
    if (status == FMRSV_OK)
        status = fmrsv_file_write(path, text.bytes, text.size, error);
    fmrsv_buffer_free(&text);
    return status;
}

/* One screen has the same lines on any wider terminal. */
static fmrsv_screen new_screen(const fmrsv_invocation *invocation) {
    const size_t width = fmrsv_terminal_width(stdout);
    return (fmrsv_screen){
        .width = invocation->full || width < FMRSV_SCREEN_WIDTH ? width : FMRSV_SCREEN_WIDTH,
        .full = invocation->full};
}

/* Also frees it. */
static fmrsv_status print_screen(const fmrsv_invocation *invocation, fmrsv_screen *screen,
                                 fmrsv_error *error) {
    if (screen->text.size)
        fmrsv_remark(invocation, "%s", "");
    const fmrsv_status status = fmrsv_print_results(&screen->text, error);
    fmrsv_buffer_free(&screen->text);
    return status;
}

fmrsv_status fmrsv_publish_backtest(fmrsv_invocation *invocation, const fmrsv_dataset *results,
                                    fmrsv_error *error) {
    fmrsv_pool *pool = &invocation->pool;
    const char *file = fmrsv_pool_printf(pool, "%s/" FMRSV_BACKTEST_FILE, invocation->output);
    const char *summary = fmrsv_pool_printf(pool, "%s/summary.csv", invocation->output);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    FMRSV_TRY(fmrsv_dataset_write(results, file, error));
    FMRSV_TRY(write_text(summary, fmrsv_summary_csv, results, error));
    fmrsv_screen screen = new_screen(invocation);
    fmrsv_backtest_text(results, &screen);
    return print_screen(invocation, &screen, error);
}

fmrsv_status fmrsv_publish_forecast(fmrsv_invocation *invocation, const fmrsv_dataset *results,
                                    fmrsv_error *error) {
    const char *file =
        fmrsv_pool_printf(&invocation->pool, "%s/" FMRSV_FORECAST_FILE, invocation->output);
    FMRSV_TRY(fmrsv_pool_check(&invocation->pool, error));
    FMRSV_TRY(fmrsv_dataset_write(results, file, error));
    fmrsv_screen screen = new_screen(invocation);
    fmrsv_forecast_text(results, &screen);
    return print_screen(invocation, &screen, error);
}

static void fit_csv(const fmrsv_dataset *results, fmrsv_buffer *text) {
    fmrsv_table table = {0};
    fmrsv_fit_quantity_table(results, &table);
    fmrsv_table_csv(&table, text);
    fmrsv_table_free(&table);
}

static const char *fit_path(fmrsv_invocation *invocation, const fmrsv_model *model) {
    return fmrsv_pool_printf(&invocation->pool, "%s/" FMRSV_FIT_FILE, invocation->output,
                             model->name);
}

fmrsv_status fmrsv_publish_fit(fmrsv_invocation *invocation, const fmrsv_model *model,
                               const fmrsv_dataset *results, fmrsv_error *error) {
    const char *file = fit_path(invocation, model);
    const char *summary =
        fmrsv_pool_printf(&invocation->pool, "%s/fit-%s.csv", invocation->output, model->name);
    FMRSV_TRY(fmrsv_pool_check(&invocation->pool, error));
    FMRSV_TRY(fmrsv_dataset_write(results, file, error));
    return write_text(summary, fit_csv, results, error);
}

fmrsv_status fmrsv_print_fits(const fmrsv_invocation *invocation, const fmrsv_fit_set *study,
                              fmrsv_error *error) {
    fmrsv_screen screen = new_screen(invocation);
    fmrsv_fit_text(study, &screen);
    return print_screen(invocation, &screen, error);
}

void fmrsv_publish_failure(fmrsv_invocation *invocation, const fmrsv_model *model,
                           const fmrsv_error *failure) {
    const char *path = fit_path(invocation, model);
    fmrsv_print_error(failure);
    if (path && access(path, F_OK) == 0)
        fmrsv_warn("%s is from an earlier run, and stays in the report until you remove it", path);
}
