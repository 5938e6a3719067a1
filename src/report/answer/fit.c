/* Whether a fit can be relied on. */
#include "report/answer/answer.h"

/* A sentence on the models that have converged, or on those that have not. */
static void write_group(const fmrsv_fit_set *study, bool converged, fmrsv_buffer *text) {
    const char *names[FMRSV_MODEL_COUNT];
    size_t count = 0;
    for (size_t m = 0; m < study->count; m++)
        if ((fmrsv_get_number(study->fits[m], FMRSV_NUMBER(converged)) == 1) == converged)
            names[count++] = fmrsv_fit_model(study->fits[m]);
    if (count == 0)
        return;
    fmrsv_buffer_printf(text, "%sThe chains of", text->size ? " " : "");
    for (size_t i = 0; i < count; i++)
        fmrsv_buffer_printf(text, "%s%s", i == 0 ? " " : i + 1 < count ? ", " : " and ", names[i]);
    fmrsv_buffer_printf(text, converged ? " have converged."
                                        : " have not converged: do not rely on their estimates.");
}

void fmrsv_fit_verdict(const fmrsv_fit_set *study, fmrsv_buffer *text) {
    write_group(study, true, text);
    write_group(study, false, text);
    const fmrsv_truth_coverage coverage = fmrsv_fit_coverage(study->fits[0]);
    if (coverage.known)
        fmrsv_buffer_printf(text, " The 95%% intervals of %s hold %zu of the %zu true values.",
                            fmrsv_fit_model(study->fits[0]), coverage.covered, coverage.known);
}
