/* How intraday prices are read and sampled. Times are in seconds. */
#pragma once

#include "base/interrupt.h"
#include "input/text/timestamp.h"
#include "job/format.h"
#include "job/key.h"

typedef enum {
    FMRSV_STAMPS_AUTO,
    FMRSV_STAMPS_START, /* of each bar */
    FMRSV_STAMPS_END,
    FMRSV_STAMPS_TICK, /* the instant of each price */
} fmrsv_stamps;

/* A session that runs past midnight has the date on which it closes. */
typedef struct {
    int open; /* after midnight */
    int length;
} fmrsv_hours;

typedef struct {
    fmrsv_date date;
    int close; /* after midnight */
} fmrsv_half_day;

typedef struct {
    size_t count;
    fmrsv_half_day *items;
} fmrsv_half_days;

typedef struct {
    fmrsv_names files;
    fmrsv_names assets;  /* none for every series that is not a factor */
    fmrsv_names factors; /* none for the assets' mean return */
    fmrsv_hours hours;
    fmrsv_half_days half_days;
    int interval;           /* of the returns */
    int step;               /* between the starts of the subsampled grids; it divides `interval` */
    int slack;              /* how far from the open and close a series may start and end a day */
    const char *zone;       /* of the exchange, or NULL if it is not known */
    const char *stamp_zone; /* of stamps without an offset, or NULL for the exchange's */
    fmrsv_stamps stamps;
    const char *price_column, *symbol_column; /* NULL to find them by their usual names */
    fmrsv_format format;
    fmrsv_interrupt interrupt; /* of the reading */
} fmrsv_realize_settings;

/* Five minutes, in New York's regular hours. */
fmrsv_realize_settings fmrsv_realize_defaults(void);

fmrsv_key_parser fmrsv_parse_duration;  /* int, from 30s, 5min or 1h */
fmrsv_key_parser fmrsv_parse_hours;     /* fmrsv_hours, from 09:30-16:00 */
fmrsv_key_parser fmrsv_parse_half_days; /* fmrsv_half_days, from 2025-07-03=13:00, ... */
fmrsv_key_parser fmrsv_parse_stamps;    /* fmrsv_stamps */

typedef struct {
    char text[16];
} fmrsv_time_text;

/* For use inside one expression. A time of day is like 09:30, and wraps at midnight. */
fmrsv_time_text fmrsv_time_of_day(double seconds);
fmrsv_time_text fmrsv_time_span(int seconds);

/* From 0 up to a day, also for negative times. */
double fmrsv_after_midnight(double seconds);

/* How long after the open a session reaches a time of day: more than 0, and at most a day. */
int fmrsv_since_open(int open, int time_of_day);
