#include "report/comparison.h"

#include <string.h>

#include "report/view.h"
#include "stats/compare.h"

size_t fmrsv_best_model(const fmrsv_dataset *data, size_t loss) {
    const fmrsv_values means = FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss);
    return fmrsv_lowest(means.values, means.stride, means.count);
}

bool fmrsv_model_leads(const fmrsv_dataset *data, size_t model, size_t loss) {
    return !isnan(FMRSV_VALUE(data, ranking_resolved, loss)) &&
           FMRSV_VALUE(data, tied_with_best, model, loss) == 1;
}

bool fmrsv_all_level(const fmrsv_dataset *data, size_t loss) {
    const fmrsv_values means = FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss);
    const double lowest = fmrsv_values_at(means, fmrsv_best_model(data, loss));
    return isnan(FMRSV_VALUE(data, ranking_resolved, loss)) &&
           fmrsv_values_count(means, lowest) > 1;
}

bool fmrsv_loss_has_zero(const char *label) {
    return strcmp(label, "log-score") != 0;
}

size_t fmrsv_benchmark_of(const fmrsv_dataset *data) {
    const size_t har = fmrsv_axis_find(data, FMRSV_AXIS(model), "har");
    return har < fmrsv_axis_length(data, FMRSV_AXIS(model)) ? har : har - 1;
}

fmrsv_comparison fmrsv_comparison_of(const fmrsv_dataset *data, const char *label) {
    const size_t loss = fmrsv_axis_find(data, FMRSV_AXIS(loss), label);
    const fmrsv_values means = FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss);
    const size_t best = fmrsv_best_model(data, loss);
    const size_t next = fmrsv_lowest_other(means.values, means.stride, means.count, best);
    return fmrsv_comparison_against(data, label, next < means.count ? next : best);
}

fmrsv_comparison fmrsv_comparison_against(const fmrsv_dataset *data, const char *label,
                                          size_t next) {
    const size_t loss = fmrsv_axis_find(data, FMRSV_AXIS(loss), label);
    const fmrsv_values means = FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss);
    const size_t best = fmrsv_best_model(data, loss);
    const double days = FMRSV_VALUE(data, loss_days, loss);
    const double gap = fmrsv_values_at(means, next) - fmrsv_values_at(means, best);
    const double error = FMRSV_VALUE(data, loss_difference_mcse, best, next, loss);
    const double pvalue = FMRSV_VALUE(data, dm_pvalue, best, next, loss);
    return (fmrsv_comparison){
        .loss = loss,
        .best = best,
        .next = next,
        .decided = gap > 0,
        .gap = days * gap,
        .gap_error = days * error,
        .margin = fmrsv_loss_has_zero(label) ? gap / fmrsv_values_at(means, next) : NAN,
        .pvalue = pvalue,
        .beyond_monte_carlo =
            isnan(error) ? NAN : 1 - FMRSV_VALUE(data, tied_with_best, next, loss),
        .beyond_sampling = isnan(pvalue) ? NAN : (double)(pvalue < FMRSV_SIGNIFICANCE),
    };
}

const char *fmrsv_deciding_portfolio(const fmrsv_dataset *data) {
    static const char *const preferred[] = {"gmv", "long-only", "risk-parity"};
    for (size_t k = 0; k < FMRSV_COUNT(preferred); k++)
        if (fmrsv_axis_find(data, FMRSV_AXIS(portfolio), preferred[k]) <
            fmrsv_axis_length(data, FMRSV_AXIS(portfolio)))
            return preferred[k];
    return fmrsv_axis_label(data, FMRSV_AXIS(portfolio), 0);
}

size_t fmrsv_chief_portfolio(const fmrsv_dataset *data) {
    return fmrsv_axis_find(data, FMRSV_AXIS(portfolio), fmrsv_deciding_portfolio(data));
}

const char *fmrsv_deciding_words(const fmrsv_dataset *data) {
    const char *label = fmrsv_deciding_portfolio(data);
    return strcmp(label, "gmv") == 0 ? "minimum-variance" : label;
}

double fmrsv_scored_volatility(const fmrsv_dataset *data, size_t model) {
    const size_t loss = fmrsv_axis_find(data, FMRSV_AXIS(loss), fmrsv_deciding_portfolio(data));
    return fmrsv_annual_volatility(data, FMRSV_VALUE(data, mean_loss, model, loss));
}

const char *fmrsv_accuracy_loss(const fmrsv_dataset *data) {
    const size_t qlike = fmrsv_axis_find(data, FMRSV_AXIS(loss), "qlike");
    return fmrsv_values_known(FMRSV_SLICE(data, mean_loss, FMRSV_ALL, qlike)) ? "qlike"
                                                                              : "log-score";
}
