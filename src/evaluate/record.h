/* What the results say of one portfolio on one day, given its weights. */
#pragma once

#include "evaluate/portfolio/performance.h"
#include "evaluate/scores.h"
#include "panel/universe.h"

/* The arrays have only the assets of the universe. */
typedef struct {
    size_t day, model, portfolio;
    const fmrsv_universe *universe; /* NULL for all the assets of the scores */
    const fmrsv_forecast *forecast;
    const double *weights;
    const double *returns; /* that the positions earned; NULL if they are still to come */
} fmrsv_position_record;

/* The weights, each asset's share of the risk, the forecast variance and risk, and the return.
 * `scratch` is [assets]. */
void fmrsv_record_portfolio(const fmrsv_scores *scores, const fmrsv_position_record *record,
                            double *scratch);

/* Of a row, which is one model's one portfolio, over all the days. */
void fmrsv_record_performance(const fmrsv_scores *scores, size_t row, const fmrsv_track *track,
                              double periods_per_year);

/* The same for returns beside the variances that were forecast of them, both [count]. */
fmrsv_status fmrsv_record_calibration(const fmrsv_scores *scores, size_t row, size_t count,
                                      const double *returns, const double *variances,
                                      double periods_per_year, fmrsv_error *error);
