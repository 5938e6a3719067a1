/* What portfolio.max_turnover needs of a day to score other weights than those that were chosen. */
#pragma once

#include "base/archive.h"
#include "sampler/posterior.h"

typedef struct {
    double *cov;             /* [packed]; NULL where there is no forecast */
    fmrsv_posterior mixture; /* only its predictive draws, and none for other forecasts */
} fmrsv_kept_forecast;

/* The arrays have the assets of the day's universe. */
typedef struct {
    size_t assets, models;          /* 0 where nothing is kept */
    double *returns, *realized;     /* that positions earned; NULL if they are still to come */
    fmrsv_kept_forecast *forecasts; /* [models] */
} fmrsv_kept_day;

/* Loads into a zeroed day, with memory from the pool, which the caller checks. */
void fmrsv_kept_archive(fmrsv_kept_day *self, fmrsv_archive *archive, fmrsv_pool *pool);
