/* The last step of a study: the scores of all its days, in order, to totals and tests. */
#pragma once

#include "base/notes.h"
#include "evaluate/scores.h"

/* Fills the rest of the results, and warns of gaps and of chains that have not converged. */
fmrsv_status fmrsv_reduce(fmrsv_scores *scores, fmrsv_notes *warnings, fmrsv_error *error);

/* unscored.c: the same for the one day of a forecast. It measures and limits turnover from the
 * holdings, if they are not NULL. */
fmrsv_status fmrsv_reduce_unscored(fmrsv_scores *scores, const double *holdings,
                                   fmrsv_notes *warnings, fmrsv_error *error);

/* The parts of fmrsv_reduce, which need `compared`. holding.c: wealth and performance where there
 * is a rebalancing. compare.c: the mean losses, their errors and the tests of difference. total.c:
 * each portfolio's total, the tests of its value at risk, and its performance otherwise. */
fmrsv_status fmrsv_reduce_holding(fmrsv_scores *scores, fmrsv_error *error);
fmrsv_status fmrsv_reduce_losses(fmrsv_scores *self, fmrsv_error *error);
fmrsv_status fmrsv_reduce_portfolios(fmrsv_scores *self, fmrsv_error *error);
