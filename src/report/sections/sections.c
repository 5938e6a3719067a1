#include "report/sections/sections.h"

#include <string.h>

const char *fmrsv_criterion_title(fmrsv_page *page, const char *label) {
    static const char *const titles[][2] = {
        {"gmv", "Global minimum variance"}, {"long-only", "Long-only minimum variance"},
        {"equal", "Equal weights"},         {"qlike", "QLIKE loss"},
        {"frobenius", "Frobenius loss"},    {"log-score", "Negative log score"},
        {"risk-parity", "Risk parity"},
    };
    for (size_t i = 0; i < FMRSV_COUNT(titles); i++)
        if (strcmp(label, titles[i][0]) == 0)
            return titles[i][1];
    if (fmrsv_target_of(label))
        return fmrsv_page_format(page, "Target return %s%% a day", fmrsv_target_of(label));
    return label;
}

const char *fmrsv_span_text(fmrsv_page *page, fmrsv_calendar days, const char *noun) {
    const char *count = fmrsv_page_count(page, days.count, noun);
    if (days.count == 1)
        return fmrsv_page_format(page, "%s, %s", count, fmrsv_date_iso(days.items[0]).text);
    return fmrsv_page_format(page, "%s, %s to %s", count, fmrsv_date_iso(days.items[0]).text,
                             fmrsv_date_iso(days.items[days.count - 1]).text);
}

const char *fmrsv_shown_assets_note(fmrsv_page *page, size_t assets) {
    if (assets <= FMRSV_SHOWN_ASSETS)
        return "";
    return fmrsv_page_format(page,
                             " The first %d of %zu assets are shown; the result file has all.",
                             FMRSV_SHOWN_ASSETS, assets);
}

const char *fmrsv_backtest_model(const fmrsv_dataset *data, size_t model) {
    return fmrsv_axis_label(data, FMRSV_AXIS(model), model);
}

fmrsv_ink fmrsv_backtest_ink(const fmrsv_dataset *data, size_t model, bool dashed) {
    const fmrsv_ink ink = fmrsv_model_ink(fmrsv_backtest_model(data, model), model);
    return (fmrsv_ink){ink.colour, dashed ? ink.dashes : NULL};
}

fmrsv_ink fmrsv_fit_ink(const fmrsv_dataset *fit) {
    return (fmrsv_ink){fmrsv_model_ink(fmrsv_fit_model(fit), 0).colour, NULL};
}

void fmrsv_fit_keys(fmrsv_figure *figure, const fmrsv_fit_set *study, fmrsv_key_shape shape) {
    for (size_t m = 0; m < study->count; m++)
        fmrsv_figure_key(figure, shape, fmrsv_fit_ink(study->fits[m]),
                         fmrsv_fit_model(study->fits[m]));
}

fmrsv_line fmrsv_fit_band(const fmrsv_dataset *fit, fmrsv_band_handle arrays, size_t column) {
    const fmrsv_position at = FMRSV_AT(FMRSV_ALL, column);
    return (fmrsv_line){fmrsv_get_slice(fit, arrays.mean, at),
                        fmrsv_get_slice(fit, arrays.lower, at),
                        fmrsv_get_slice(fit, arrays.upper, at), .ink = fmrsv_fit_ink(fit)};
}

fmrsv_range fmrsv_band_range(const fmrsv_fit_set *study, fmrsv_band_handle arrays,
                             fmrsv_axis_handle axis, const char *label) {
    fmrsv_range range = FMRSV_NO_RANGE;
    for (size_t m = 0; m < study->count; m++) {
        const fmrsv_dataset *fit = study->fits[m];
        const fmrsv_line band = fmrsv_fit_band(fit, arrays, fmrsv_axis_find(fit, axis, label));
        fmrsv_range_cover(&range, band.lower);
        fmrsv_range_cover(&range, band.upper);
    }
    return range;
}

void fmrsv_fit_tables(fmrsv_page *page, const fmrsv_fit_set *study, fmrsv_caption caption,
                      void (*fill)(const fmrsv_dataset *, fmrsv_table *)) {
    for (size_t m = 0; m < study->count; m++) {
        const char *model = fmrsv_fit_model(study->fits[m]);
        fmrsv_table table = {0};
        fill(study->fits[m], &table);
        const fmrsv_caption own = {fmrsv_page_format(page, "%s-%s", caption.name, model),
                                   fmrsv_page_format(page, "%s: %s", model, caption.title),
                                   caption.note};
        page->folded = m > 0;
        fmrsv_page_table(page, own, &table);
    }
}
