/* The regressions that forecast variances. All the assets share their slopes. */
#pragma once

#include "forecast/series/sample.h"

/* The first day that is fitted. Those before it only start the averages. */
enum { FMRSV_DYNAMIC_START = 22 };

enum { FMRSV_MAX_TERMS = 48 };

/* Its slope has a normal prior, to which a short window leaves it. */
typedef struct {
    fmrsv_daily values;
    double prior, prior_sd;
    bool calendar; /* known for every day of the horizon */
} fmrsv_term;

typedef struct {
    size_t count;
    fmrsv_term items[FMRSV_MAX_TERMS];
} fmrsv_terms;

static inline void fmrsv_terms_add(fmrsv_terms *self, fmrsv_daily values, double prior,
                                   double prior_sd) {
    self->items[self->count++] = (fmrsv_term){values, prior, prior_sd, .calendar = false};
}

static inline void fmrsv_terms_join(fmrsv_terms *self, const fmrsv_terms *more) {
    for (size_t k = 0; k < more->count; k++)
        self->items[self->count++] = more->items[k];
}

/* The short sessions of US exchanges, and the quiet end of the year. */
void fmrsv_terms_add_season(fmrsv_terms *self, fmrsv_sample *sample);

/* A term for each weekday that trades. A weekend may differ much from the rest. */
void fmrsv_terms_add_weekdays(fmrsv_terms *self, fmrsv_sample *sample);

/* An asset's spikes on the same weekday some quarters before, which were likely its earnings. */
void fmrsv_terms_add_earnings(fmrsv_terms *self, fmrsv_sample *sample, fmrsv_daily spikes);

typedef struct {
    fmrsv_daily daily;    /* forecasts one day ahead */
    fmrsv_daily calendar; /* the part of their logarithms that the calendar gives */
    double *ahead;        /* [width]: the mean over the horizon after the window */
} fmrsv_variances;

/* Check the sample's pool afterwards. */
fmrsv_variances fmrsv_variances_new(fmrsv_sample *sample, size_t width);

/* Least squares on the logarithms of realized variances, with an intercept for each asset. The
 * ridge is a share of each term's own sum of squares. Fills `daily` and `calendar`. */
fmrsv_status fmrsv_regress_logs(fmrsv_sample *sample, const fmrsv_terms *terms,
                                fmrsv_daily variances, double ridge, fmrsv_variances *fitted,
                                fmrsv_error *error);

/* The same for squared returns over their slow level, which are too noisy for logarithms: a log
 * link, and the likelihood of Student's t. */
fmrsv_status fmrsv_regress_squares(fmrsv_sample *sample, const fmrsv_terms *terms,
                                   fmrsv_daily squares, fmrsv_daily level, fmrsv_variances *fitted,
                                   fmrsv_error *error);

/* The regression of fmrsv_regress_logs over a horizon, whose days overlap: only each asset's
 * forecast after the window. */
fmrsv_status fmrsv_regress_ahead(fmrsv_sample *sample, const fmrsv_terms *terms,
                                 fmrsv_daily variances, double *forecasts, fmrsv_error *error);

/* How much of today's departure from the mean is left, on average over a horizon. */
double fmrsv_share_kept(size_t horizon);

/* Fills `ahead` from the rest, and from the variances or squares that were forecast. */
fmrsv_status fmrsv_extend_to_horizon(fmrsv_sample *sample, fmrsv_daily variances,
                                     fmrsv_variances *fitted, fmrsv_error *error);
