/* The scores of some days: one where a window is scored, and all of them where a study is reduced.
 */
#pragma once

#include "base/archive.h"
#include "evaluate/kept.h"
#include "evaluate/portfolio/portfolio.h"
#include "forecast/forecast.h"
#include "results/backtest.h"

typedef struct {
    size_t offset, size;
} fmrsv_spool_place;

/* A zeroed one is empty. It must not move. */
typedef struct {
    const fmrsv_job *job;
    const fmrsv_panel *panel;
    const fmrsv_date *dates; /* [days], borrowed */
    fmrsv_dataset dataset;
    fmrsv_results results; /* the arrays of that dataset */
    double *losses;        /* [days][models][losses][FMRSV_VERSIONS]; NaN where unknown */

    /* [days][models]: why there is no forecast, or which part has not converged or settled. */
    const char **remarks;
    fmrsv_kept_day kept;            /* of the one day that is being scored */
    fmrsv_spool_place *kept_places; /* [days]: of those that were loaded */
    fmrsv_spool spool;
    fmrsv_pool pool;
} fmrsv_scores;

/* With every number NaN. What is large goes to a spool in `folder`, which is borrowed, unless that
 * is NULL. Free the scores whether or not this succeeds. */
fmrsv_status fmrsv_scores_init(fmrsv_scores *self, const fmrsv_job *job, const fmrsv_panel *panel,
                               const fmrsv_portfolios *portfolios, size_t days,
                               const fmrsv_date *dates, const char *folder, fmrsv_error *error);

static inline double *fmrsv_scores_loss(const fmrsv_scores *self, size_t model, size_t loss,
                                        size_t day) {
    const fmrsv_results *results = &self->results;
    return self->losses +
           ((day * results->models + model) * results->losses + loss) * FMRSV_VERSIONS;
}

/* The day of the panel on which a forecast's horizon starts. */
static inline size_t fmrsv_scores_first_day(const fmrsv_scores *self, size_t day) {
    return fmrsv_dates_before(self->panel->dates, self->panel->days, self->dates[day]);
}

/* Whether a chain has converged, and yet a few draws decide one of its forecast variances. */
static inline bool fmrsv_scores_unsettled(const fmrsv_scores *self, size_t model, size_t day) {
    const size_t at = model * self->results.days + day;
    return self->results.converged[at] == 1 &&
           self->results.max_variance_error[at] > FMRSV_LARGEST_VARIANCE_ERROR;
}

/* Whether a model has a forecast on some day, and so takes part in the comparisons. */
bool fmrsv_scores_have_model(const fmrsv_scores *self, size_t model);

/* All that is known of one day. It loads into scores that differ only in their days. */
fmrsv_status fmrsv_scores_archive_day(fmrsv_scores *self, size_t day, fmrsv_archive *archive,
                                      fmrsv_error *error);

/* Of those that are in memory. */
size_t fmrsv_scores_bytes(const fmrsv_scores *self);

/* Fills a zeroed day from the pool. */
fmrsv_status fmrsv_scores_recall(fmrsv_scores *self, size_t day, fmrsv_kept_day *kept,
                                 fmrsv_pool *pool, fmrsv_error *error);

void fmrsv_scores_free(fmrsv_scores *self);
