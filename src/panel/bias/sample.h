/* The sample covariance of a window's daily returns, at which the bias correction aims. */
#pragma once

#include "panel/panel.h"
#include "panel/window.h"

typedef struct {
    const fmrsv_panel *panel;
    size_t first, days; /* the window */
    size_t complete;    /* how many of its days are */
    double *covariance; /* packed */
    double *mean, *deviation, *factor;
} fmrsv_bias_sample;

/* How many assets have both a return and a realized variance on a day. */
size_t fmrsv_bias_assets_seen(const fmrsv_panel *panel, size_t day);

static inline bool fmrsv_bias_day_is_complete(const fmrsv_panel *panel, size_t day) {
    return fmrsv_bias_assets_seen(panel, day) == panel->assets;
}

/* Whether that is some but not all on any day. */
bool fmrsv_bias_has_partial_days(const fmrsv_panel *panel, fmrsv_span window);

/* The caller checks `pool`. */
fmrsv_bias_sample fmrsv_bias_sample_new(const fmrsv_panel *panel, fmrsv_pool *pool);

/* Uses the complete days. Where their covariance is singular, the error gives cause and remedy. */
fmrsv_status fmrsv_bias_sample_measure(fmrsv_bias_sample *self, size_t first, size_t days,
                                       fmrsv_error *error);
