#include "evaluate/reduce.h"

/* A model with no forecast at all is left out, or it would leave the others no day. */
static void mark_compared(const fmrsv_scores *scores) {
    const fmrsv_results *r = &scores->results;
    bool any = false;
    for (size_t m = 0; m < r->models; m++)
        any = any || fmrsv_scores_have_model(scores, m);
    for (size_t t = 0; t < r->days; t++)
        r->compared[t] = any;
    for (size_t m = 0; m < r->models; m++) {
        const bool takes_part = fmrsv_scores_have_model(scores, m);
        for (size_t t = 0; takes_part && t < r->days; t++)
            if (r->failed[m * r->days + t] == 1)
                r->compared[t] = 0;
    }
}

typedef struct {
    size_t count, first;
} marked_days;

static marked_days find_days(const fmrsv_results *r, const double *marks, size_t model,
                             double mark) {
    marked_days found = {0};
    for (size_t t = 0; t < r->days; t++)
        if (marks[model * r->days + t] == mark && found.count++ == 0)
            found.first = t;
    return found;
}

static marked_days find_unsettled_days(const fmrsv_scores *scores, size_t model) {
    marked_days found = {0};
    for (size_t t = 0; t < scores->results.days; t++)
        if (fmrsv_scores_unsettled(scores, model, t) && found.count++ == 0)
            found.first = t;
    return found;
}

static void warn(const fmrsv_scores *scores, size_t model, fmrsv_notes *warnings) {
    const fmrsv_results *r = &scores->results;
    const char *name = fmrsv_models_at(&scores->job->model, model)->name;
    const marked_days failed = find_days(r, r->failed, model, 1);
    const marked_days unconverged = find_days(r, r->converged, model, 0);
    const marked_days unsettled = find_unsettled_days(scores, model);
    if (failed.count)
        fmrsv_notes_add(warnings, "%s has no forecast on %zu of %zu days, first on %s: %s", name,
                        failed.count, r->days, fmrsv_date_iso(scores->dates[failed.first]).text,
                        scores->remarks[failed.first * r->models + model]);
    if (unconverged.count)
        fmrsv_notes_add(warnings,
                        "%s: the chains of %zu of %zu days have not converged (R-hat over 1.05 or "
                        "ESS under 100); %s; see `converged` in the results, and raise mcmc.draws",
                        name, unconverged.count, r->days,
                        scores->remarks[unconverged.first * r->models + model]);
    if (unsettled.count)
        fmrsv_notes_add(warnings,
                        "%s: on %zu of %zu days `max_variance_error` in the results is over %g; %s",
                        name, unsettled.count, r->days, FMRSV_LARGEST_VARIANCE_ERROR,
                        scores->remarks[unsettled.first * r->models + model]);
}

fmrsv_status fmrsv_reduce(fmrsv_scores *scores, fmrsv_notes *warnings, fmrsv_error *error) {
    mark_compared(scores);
    for (size_t model = 0; model < scores->results.models; model++)
        warn(scores, model, warnings);
    if (scores->job->backtest.rebalancing.rhythm)
        FMRSV_TRY(fmrsv_reduce_holding(scores, error));
    FMRSV_TRY(fmrsv_reduce_losses(scores, error));
    return fmrsv_reduce_portfolios(scores, error);
}
