/* Whether fitted models have converged, and their parameters. */
#include "report/sections/sections.h"

#include "report/answer/answer.h"

static const char *scope(fmrsv_page *page, const fmrsv_dataset *fit) {
    return fmrsv_page_format(
        page, "%s%s; %s; %s.",
        fmrsv_get_number(fit, FMRSV_NUMBER(simulated)) == 1 ? "Simulated data. " : "",
        fmrsv_page_count(page, fmrsv_axis_length(fit, FMRSV_AXIS(paths_asset)), "asset"),
        fmrsv_page_count(page, fmrsv_axis_length(fit, FMRSV_AXIS(paths_factor)), "factor"),
        fmrsv_span_text(page, fmrsv_axis_calendar(fit, FMRSV_AXIS(paths_date)), "day"));
}

void fmrsv_report_fit_answer(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_buffer verdict = {0};
    fmrsv_fit_verdict(study, &verdict);
    fmrsv_page_lead(page, "answer", fmrsv_page_keep(page, &verdict));
    fmrsv_page_element(page, "p", "scope", scope(page, study->fits[0]));
    fmrsv_report_warnings(page, study->fits, study->count);
}

static void write_chains(fmrsv_page *page, const fmrsv_fit_set *study) {
    const char *names[FMRSV_MODEL_COUNT];
    for (size_t m = 0; m < study->count; m++)
        names[m] = fmrsv_fit_model(study->fits[m]);
    fmrsv_report_key(page, names, study->count);
    fmrsv_table table = {0};
    fmrsv_fit_chain_table(study, &table);
    fmrsv_page_table(page, (fmrsv_caption){"chains", "The chains of each model", NULL}, &table);
}

static void write_comparison(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_table table = {0};
    fmrsv_fit_comparison_table(study, &table);
    const fmrsv_caption caption = {"comparison", "The models side by side",
                                   "Posterior means and standard deviations."};
    fmrsv_page_table(page, caption, &table);
}

void fmrsv_report_posterior(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_page_heading(page, "Posterior");
    write_chains(page, study);
    const fmrsv_caption caption = {
        "posterior", "the posterior of the parameters",
        "The 2.5% and 97.5% quantiles bound the 95% interval. MCSE is the Monte Carlo standard "
        "error of the mean, ESS and tail the effective sample sizes of the bulk and the tails, and "
        "IF the inefficiency factor: the "
        "draws for each effective one."};
    fmrsv_fit_tables(page, study, caption, fmrsv_fit_parameter_table);
    if (study->count > 1)
        write_comparison(page, study);
}
