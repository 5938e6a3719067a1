/* The second step of a study: one window's forecasts, and what then happened, to weights and
 * losses. It depends on nothing else, so it can run anywhere. */
#pragma once

#include "base/interrupt.h"
#include "evaluate/outcome.h"
#include "evaluate/portfolio/portfolio.h"
#include "evaluate/scores.h"
#include "forecast/forecaster.h"

/* Fills the scores of one day with every forecaster of their job. One that has no forecast leaves a
 * gap, which is no error. The portfolios serve as working memory. The scores may borrow from
 * what is known and from the outcome. */
fmrsv_status fmrsv_score_window(fmrsv_scores *scores, fmrsv_information *known,
                                const fmrsv_outcome *outcome, fmrsv_portfolios *portfolios,
                                const fmrsv_interrupt *interrupt, fmrsv_error *error);
