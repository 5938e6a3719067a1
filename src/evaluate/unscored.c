/* In place of the totals and tests, for a day that is still to come. */
#include <math.h>

#include "base/text/phrase.h"
#include "evaluate/limit.h"
#include "evaluate/reduce.h"

/* The last portfolio is the holdings. It is given those outside the universe too. */
static fmrsv_status trade_from_holdings(fmrsv_scores *scores, size_t model, const double *holdings,
                                        fmrsv_error *error) {
    const fmrsv_results *r = &scores->results;
    for (size_t i = 0; i < r->assets; i++)
        r->weights[((model + 1) * r->portfolios - 1) * r->assets + i] = holdings[i];
    if (scores->job->portfolio.max_turnover == 0)
        return FMRSV_OK;
    fmrsv_limiter limiter;
    const fmrsv_status status = fmrsv_limiter_init(&limiter, scores, model, 0, error);
    for (size_t k = 0; status == FMRSV_OK && k + 1 < r->portfolios; k++)
        fmrsv_limiter_apply(&limiter, k, holdings);
    fmrsv_limiter_free(&limiter);
    return status;
}

static void warn_of_outsiders(fmrsv_scores *scores, const double *holdings, fmrsv_notes *warnings) {
    const fmrsv_results *r = &scores->results;
    const char **names = FMRSV_NEW(&scores->pool, const char *, r->assets);
    size_t count = 0;
    double held = 0;
    for (size_t i = 0; names && i < r->assets; i++)
        if (r->in_universe[i] == 0) {
            names[count++] = scores->panel->asset_names[i];
            held += holdings ? fabs(holdings[i]) : 0;
        }
    if (count > 0)
        fmrsv_notes_add(warnings,
                        "outside the universe, with no forecast and no weight: %s; an asset needs "
                        "backtest.min_history returns, one of them in the last five days%s",
                        fmrsv_phrase_names(names, count).text,
                        scores->panel->member_count ? ", and to be in data.members" : "");
    if (held > 0)
        fmrsv_notes_add(warnings,
                        "the holdings have %g of wealth outside the universe: it must be sold, and "
                        "their risk leaves it out",
                        held);
}

static void measure_turnover(const fmrsv_results *r, const double *holdings) {
    for (size_t at = 0; at < r->models * r->portfolios; at++) {
        r->turnover[at] = 0;
        for (size_t i = 0; i < r->assets; i++)
            r->turnover[at] += fabs(r->weights[at * r->assets + i] - holdings[i]);
    }
}

/* No table of a forecast has a place for this, and the weights alone would mislead. */
static void warn_of_missed_targets(const fmrsv_scores *scores, size_t model, const char *name,
                                   fmrsv_notes *warnings) {
    const fmrsv_results *r = &scores->results;
    const fmrsv_axis *portfolios = fmrsv_get_axis(&scores->dataset, FMRSV_AXIS(portfolio));
    for (size_t k = 0; k < r->portfolios; k++)
        if (r->target_missed[model * r->portfolios + k] == 1)
            fmrsv_notes_add(warnings,
                            "%s: no allowed weights reach %s, so it has those that come nearest",
                            name, portfolios->labels[k]);
}

fmrsv_status fmrsv_reduce_unscored(fmrsv_scores *scores, const double *holdings,
                                   fmrsv_notes *warnings, fmrsv_error *error) {
    const fmrsv_results *r = &scores->results;
    warn_of_outsiders(scores, holdings, warnings);
    if (!holdings && scores->job->portfolio.max_turnover > 0)
        fmrsv_notes_add(warnings, "portfolio.max_turnover limits nothing without --holdings");
    for (size_t m = 0; holdings && m < r->models; m++)
        if (r->failed[m] == 0)
            FMRSV_TRY(trade_from_holdings(scores, m, holdings, error));
    if (holdings)
        measure_turnover(r, holdings);
    for (size_t m = 0; m < r->models; m++) {
        const char *name = fmrsv_models_at(&scores->job->model, m)->name;
        if (r->failed[m] == 1)
            fmrsv_notes_add(warnings, "%s has no forecast for %s: %s", name,
                            fmrsv_date_iso(scores->dates[0]).text, scores->remarks[m]);
        else if (r->converged[m] == 0)
            fmrsv_notes_add(warnings,
                            "%s: its chain has not converged (R-hat over 1.05 or ESS under 100); "
                            "%s; raise mcmc.draws",
                            name, scores->remarks[m]);
        else if (fmrsv_scores_unsettled(scores, m, 0))
            fmrsv_notes_add(warnings, "%s: %s", name, scores->remarks[m]);
        warn_of_missed_targets(scores, m, name, warnings);
    }
    return fmrsv_pool_check(&scores->pool, error);
}
