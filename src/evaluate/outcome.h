/* What happened over the horizon after a window. */
#pragma once

#include "panel/bias/corrector.h"

/* Sums over the days. Every pointer is NULL if the horizon passes the end of the data. */
typedef struct {
    /* NaN for an asset that was missing on any day. The matrix is packed: the realized covariances,
     * corrected as the window's are, or in a job without any the squares of each day's returns. */
    const double *returns, *realized;

    /* The same for portfolios. In one that is held, a position without a return earns nothing. */
    const double *earned, *earned_realized;

    bool definite;   /* it is of realized covariances that are not singular, and so has a qlike */
    fmrsv_bias bias; /* the window's constants */
} fmrsv_outcome;

typedef struct {
    const fmrsv_panel *panel;
    fmrsv_corrector *corrector;
    fmrsv_span window;
    size_t horizon;
    bool held;
} fmrsv_outcome_request;

/* Chooses the window in the corrector. The sums are made in `pool`. */
fmrsv_status fmrsv_outcome_observe(fmrsv_outcome *self, const fmrsv_outcome_request *request,
                                   fmrsv_pool *pool, fmrsv_error *error);

/* Over the horizon from day `first` on. It leaves the sums alone if that passes the end. */
void fmrsv_sum_returns(const fmrsv_panel *panel, size_t first, size_t horizon, double *sums);
