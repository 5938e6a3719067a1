/* What each forecaster of a section is. */
#include "report/sections/sections.h"

#include "forecast/forecaster.h"

static const char paper[] =
    "fmrsv is built on Yuta Yamauchi and Yasuhiro Omori, “Dynamic factor, leverage and realized "
    "covariances in multivariate stochastic volatility”. Please cite that paper if you use its "
    "models.";

void fmrsv_report_key(fmrsv_page *page, const char *const *names, size_t count) {
    fmrsv_buffer_printf(&page->body, "<dl class=\"key\">\n");
    for (size_t i = 0; names && i < count; i++) {
        const fmrsv_forecaster *found = fmrsv_forecaster_find(names[i]);
        const char *text = found ? found->description : "Forecasts that were read from a file.";
        fmrsv_page_element(page, "dt", NULL, names[i]);
        fmrsv_page_element(page, "dd", NULL, text ? text : "");
    }
    fmrsv_buffer_printf(&page->body, "</dl>\n");
    fmrsv_page_element(page, "p", "note", paper);
}

void fmrsv_report_forecasters(fmrsv_page *page, const fmrsv_dataset *data) {
    const fmrsv_axis *models = fmrsv_get_axis(data, FMRSV_AXIS(model));
    if (models)
        fmrsv_report_key(page, models->labels, models->length);
}
