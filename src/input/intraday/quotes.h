/* An intraday file as a stream of prices. */
#pragma once

#include "input/intraday/clock.h"
#include "input/intraday/columns.h"

typedef struct {
    const char *series; /* it lasts until the next quote */
    double time;        /* of its stamp, as fmrsv_clock_read gives it */
    double price;       /* a bar's close; NaN if it is missing */
    double open;        /* NaN if there is none */
} fmrsv_quote;

typedef struct {
    fmrsv_records records;
    fmrsv_intraday_columns columns;
    fmrsv_clock *clock;
    const fmrsv_interrupt *interrupt;
    size_t rows; /* read so far */
    fmrsv_date_order order;
    const fmrsv_record *row;
    size_t next_price; /* in the row */
    fmrsv_quote quote;
    bool zoned;          /* some stamp had a UTC offset */
    bool in_utc;         /* the header says so, and --stamp-zone does not say otherwise */
    char symbol[128];    /* of the quote, where it has a suffix */
    size_t cancelled;    /* trades left out */
    size_t not_positive; /* prices left out */
} fmrsv_quotes;

/* Whether the heading of the stamps has one of the words, as "Gmt time" has "gmt". */
bool fmrsv_quotes_heading_has(const fmrsv_quotes *self, const char *words);

/* Reads as many dates as it takes to tell their order, which stays unknown if they need none. */
fmrsv_status fmrsv_quotes_date_order(const char *path, const fmrsv_realize_settings *settings,
                                     fmrsv_date_order *order, fmrsv_error *error);

/* Borrows its arguments. Close the quotes whether or not this succeeds. */
fmrsv_status fmrsv_quotes_open(fmrsv_quotes *self, const char *path,
                               const fmrsv_realize_settings *settings, fmrsv_date_order order,
                               fmrsv_clock *clock, fmrsv_error *error);

/* Each price in the file's order, and then NULL. */
fmrsv_status fmrsv_quotes_next(fmrsv_quotes *self, const fmrsv_quote **quote, fmrsv_error *error);

/* Puts the file and line of the last quote before a failure's message, and returns `status`. */
fmrsv_status fmrsv_quotes_locate(const fmrsv_quotes *self, fmrsv_status status, fmrsv_error *error);

void fmrsv_quotes_close(fmrsv_quotes *self);
