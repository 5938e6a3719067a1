/* The forecast that follows from a fit. */
#include "report/sections/sections.h"

/* The covariance's array, with correlations in it. Its values are NULL if there is none. */
static fmrsv_array correlations_of(fmrsv_page *page, const fmrsv_dataset *fit) {
    const fmrsv_array *covariance = fmrsv_get_array(fit, FMRSV_ARRAY(forecast_forecast_cov));
    if (!covariance || covariance->rank != 2)
        return (fmrsv_array){0};
    const size_t p = covariance->axes[1]->length;
    fmrsv_array found = *covariance;
    found.values = FMRSV_NEW(&page->pool, double, found.size);
    for (size_t at = 0; found.values && at < found.size; at++)
        found.values[at] =
            covariance->values[at] / sqrt(FMRSV_VALUE(fit, forecast_forecast_cov, at / p, at / p) *
                                          FMRSV_VALUE(fit, forecast_forecast_cov, at % p, at % p));
    return found;
}

static void write_correlations(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_array arrays[FMRSV_MODEL_COUNT];
    fmrsv_heatmap maps[FMRSV_MODEL_COUNT];
    size_t count = 0;
    for (size_t m = 0; m < study->count; m++) {
        arrays[m] = correlations_of(page, study->fits[m]);
        if (arrays[m].values)
            maps[count++] = (fmrsv_heatmap){fmrsv_fit_model(study->fits[m]), .array = &arrays[m]};
    }
    fmrsv_report_clustered(page, "next-correlations", maps, count);
}

void fmrsv_report_forecast(fmrsv_page *page, const fmrsv_fit_set *study) {
    const fmrsv_calendar days = fmrsv_axis_calendar(study->fits[0], FMRSV_AXIS(paths_date));
    const fmrsv_caption weights = {
        "forecast",
        fmrsv_page_format(page, "forecast and weights for the day after %s",
                          fmrsv_date_iso(days.items[days.count - 1]).text),
        "The mean and the volatility are in percent a day. The other columns are each portfolio's "
        "shares of wealth."};
    const fmrsv_caption risk = {"risk", "each portfolio's risk on that day",
                                "In percent. fmrsv forecast also gives the value at risk, and the "
                                "change from your holdings."};
    fmrsv_page_heading(page, "Next day");
    fmrsv_fit_tables(page, study, weights, fmrsv_fit_forecast_table);
    fmrsv_fit_tables(page, study, risk, fmrsv_fit_risk_table);
    write_correlations(page, study);
}
