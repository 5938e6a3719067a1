/* Which columns of an intraday file hold its stamps, its prices and the names of its series. */
#pragma once

#include "input/intraday/settings.h"
#include "input/tables/header.h"
#include "input/text/timestamp.h"

/* One series' prices in a row. A column that the file lacks is FMRSV_NOWHERE. */
typedef struct {
    const char *name; /* unless the row names its series */
    size_t price;
    size_t open;
    size_t unadjusted; /* the close that goes with `open`, where `price` is adjusted */
} fmrsv_price_columns;

typedef struct {
    fmrsv_header header;
    size_t stamp, time, symbol; /* `time` is that of the day, where `stamp` is only a date */
    size_t suffix, correction;  /* TAQ's class of share, and its mark of a cancelled trade */
    const char *stamp_name;
    bool time_has_seconds; /* if it is all digits: HHMMSS, and not HHMM */
    bool bars;             /* the columns are those of bars, and not of ticks */
    size_t count;
    fmrsv_price_columns *prices;
} fmrsv_intraday_columns;

/* Decided from the records' sample. The columns last until the records are closed. */
fmrsv_status fmrsv_intraday_columns_find(fmrsv_intraday_columns *self, fmrsv_records *records,
                                         const fmrsv_realize_settings *settings,
                                         fmrsv_error *error);
