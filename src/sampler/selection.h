/* The pairs of assets and the sub-periods for which a fit keeps correlations. */
#pragma once

#include "base/error.h"
#include "base/text/names.h"
#include "panel/window.h"

enum { FMRSV_MAX_FEATURED_PAIRS = 24, FMRSV_MAX_PERIODS = 12 };

typedef struct {
    const char *name;    /* "" if it has none */
    fmrsv_date from, to; /* both inclusive */
} fmrsv_period;

typedef struct {
    size_t count;
    fmrsv_period *items;
} fmrsv_periods;

/* What the user asked for. */
typedef struct {
    fmrsv_names pairs;     /* each like "AAPL:MSFT"; none is the default choice */
    fmrsv_periods periods; /* likewise */
} fmrsv_path_settings;

/* Every pair of 15 assets. */
enum { FMRSV_DAILY_PAIRS = 105 };

typedef struct {
    size_t first, second; /* first < second */
} fmrsv_pair;

typedef struct {
    size_t first, days;
} fmrsv_day_range;

/* Plain values: it can be copied. */
typedef struct {
    /* The pairs whose mean correlation is kept for each day: all of them, or with more than 15
     * assets the featured ones and an even spread of the others. */
    size_t pair_count;
    fmrsv_pair pairs[FMRSV_DAILY_PAIRS];

    /* Those that also get credible bands, as positions in `pairs`. */
    size_t featured_count;
    size_t featured[FMRSV_MAX_FEATURED_PAIRS];

    size_t period_count;
    fmrsv_day_range periods[FMRSV_MAX_PERIODS];
} fmrsv_selection;

/* Refuses an unknown asset, and a period without days. Needs only sizes, dates and names. */
fmrsv_status fmrsv_selection_init(fmrsv_selection *self, const fmrsv_path_settings *settings,
                                  const fmrsv_window *window, fmrsv_error *error);
