/* fmrsv forecast */
#include "base/text/phrase.h"
#include "cli/commands/forecast_folder.h"
#include "cli/output.h"
#include "cli/publish.h"
#include "cli/study.h"
#include "input/auxiliary/holdings.h"
#include "report/view.h"

static fmrsv_status publish(fmrsv_invocation *invocation, const fmrsv_dataset *results,
                            fmrsv_error *error) {
    FMRSV_TRY(fmrsv_forecast_folder_clear(invocation->output, results, error));
    FMRSV_TRY(fmrsv_publish_forecast(invocation, results, error));
    invocation->incomplete = fmrsv_values_count(FMRSV_SLICE(results, failed, FMRSV_ALL, 0), 1) > 0;
    return fmrsv_forecast_folder_write(invocation->output, results, error);
}

static fmrsv_status run_study(fmrsv_session *session, fmrsv_study *study, fmrsv_error *error) {
    fmrsv_invocation *invocation = session->invocation;
    const fmrsv_panel *panel = &session->panel;
    const fmrsv_span window = study->plan.windows[0];
    FMRSV_TRY(fmrsv_session_prepare(session, error));
    fmrsv_remark(invocation, "Forecast of %zu asset%s for %s, from %zu days, %s to %s.",
                 panel->assets, fmrsv_plural(panel->assets),
                 fmrsv_date_iso(study->plan.dates[0]).text, window.days,
                 fmrsv_date_iso(panel->dates[window.first]).text,
                 fmrsv_date_iso(panel->dates[panel->days - 1]).text);
    FMRSV_TRY(fmrsv_session_compute(session, study, error));
    FMRSV_TRY(fmrsv_session_reduce(session, study, publish, error));
    fmrsv_remark(invocation, "Wrote forecast.h5 and the folder forecast in %s", invocation->output);
    return fmrsv_publish_report(invocation, error);
}

static fmrsv_status read_holdings(fmrsv_session *session, fmrsv_study_request *request,
                                  fmrsv_error *error) {
    fmrsv_invocation *invocation = session->invocation;
    request->holdings_name = fmrsv_flag_value(invocation, "--holdings");
    if (!request->holdings_name)
        return FMRSV_OK;
    double *weights = FMRSV_NEW(&invocation->pool, double, session->panel.assets);
    FMRSV_TRY(fmrsv_pool_check(&invocation->pool, error));
    request->holdings = weights;
    const fmrsv_format own = {.encoding = invocation->job.data.format.encoding};
    return fmrsv_holdings_read(request->holdings_name, &own, &session->panel, weights, error);
}

static fmrsv_status run_session(fmrsv_session *session, fmrsv_error *error) {
    fmrsv_invocation *invocation = session->invocation;
    fmrsv_study_request request = {.kind = FMRSV_FORECAST,
                                   .date.given = fmrsv_flag_value(invocation, "--date") != NULL};
    FMRSV_TRY(fmrsv_flag_parse(invocation, "--date", fmrsv_parse_date, &request.date.date, error));
    FMRSV_TRY(read_holdings(session, &request, error));
    return fmrsv_session_study(session, &request, run_study, error);
}

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    return fmrsv_session_run(invocation, FMRSV_ALL_RANKS, run_session, error);
}

static const fmrsv_flag flags[] = {
    {"--date", "D", "The day that is forecast (default: the next that trades)"},
    {"--holdings", "FILE", "The portfolio held now, as asset,weight: for its risk, and turnover"},
};

const fmrsv_command fmrsv_forecast_command = {
    .name = "forecast",
    .summary = "Forecast the covariance of the day after the data, with weights and risk",
    .description =
        "Every forecaster of the job forecasts from the last window, exactly as it would\n"
        "in a backtest. The matrices and tables are in forecast/<model>/, as CSV.",
    .example = "fmrsv forecast --returns prices.csv",
    .takes = FMRSV_TAKES_JOB,
    .prints_results = true,
    .aim = FMRSV_TO_FORECAST,
    .flags = flags,
    .flag_count = FMRSV_COUNT(flags),
    .run = run,
};
