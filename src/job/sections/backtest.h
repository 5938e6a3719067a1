/* The [backtest] section. */
#pragma once

#include <stdint.h>

#include "job/key.h"

#define FMRSV_ALL_FORECASTS SIZE_MAX

enum { FMRSV_MAX_HORIZON = 252 };

typedef enum {
    FMRSV_NO_REBALANCING,
    FMRSV_EVERY_FEW_DAYS,
    FMRSV_WEEKLY,
    FMRSV_MONTHLY,
    FMRSV_QUARTERLY
} fmrsv_rhythm;

typedef struct {
    fmrsv_rhythm rhythm;
    size_t days; /* in a period; for those of the calendar, its usual trading days */
} fmrsv_rebalancing;

/* The plan settles a window or a number of forecasts that is 0, which is `auto`. */
typedef struct {
    size_t window;      /* days in each window, or the fewest if they expand */
    size_t forecasts;   /* the last so many days or periods are forecast, or FMRSV_ALL_FORECASTS */
    size_t every;       /* a forecast every so many days */
    size_t horizon;     /* days that a forecast covers */
    size_t min_history; /* returns in the window that an asset needs; 0 for the usual */
    fmrsv_rebalancing rebalancing;
    bool expanding; /* every window starts on the first day of the data */
} fmrsv_backtest_settings;

extern const fmrsv_section fmrsv_backtest_section;

/* Sets what follows from other keys: the horizon, and a rebalancing if turnover is `capped`. */
fmrsv_status fmrsv_backtest_settle(fmrsv_backtest_settings *self, bool capped, fmrsv_error *error);
