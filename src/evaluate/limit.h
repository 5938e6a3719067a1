/* Applies portfolio.max_turnover. It makes each day's weights depend on those before, so it is part
 * of the last step: it replaces the weights that were scored, and scores them again. */
#pragma once

#include "evaluate/record.h"

typedef struct {
    fmrsv_scores *scores;
    size_t day, model;
    fmrsv_kept_day kept;
    fmrsv_universe universe;
    fmrsv_portfolios portfolios;
    fmrsv_forecast forecast;
    double *held, *wanted, *weights, *scratch; /* [universe] */
    fmrsv_pool pool;
} fmrsv_limiter;

/* Takes up a model's forecast of one day again. Free the limiter whether or not this succeeds. */
fmrsv_status fmrsv_limiter_init(fmrsv_limiter *self, fmrsv_scores *scores, size_t model, size_t day,
                                fmrsv_error *error);

/* `held` is [assets]: the shares of wealth before the trade. */
void fmrsv_limiter_apply(fmrsv_limiter *self, size_t portfolio, const double *held);

void fmrsv_limiter_free(fmrsv_limiter *self);
