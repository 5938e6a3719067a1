/* What a job can say about files that do not settle it themselves. Zero means not said. */
#pragma once

#include "job/key.h"

typedef enum { FMRSV_MARK_UNKNOWN, FMRSV_MARK_POINT, FMRSV_MARK_COMMA } fmrsv_decimal_mark;

typedef enum {
    FMRSV_ORDER_UNKNOWN,
    FMRSV_ORDER_DMY,
    FMRSV_ORDER_MDY,
    FMRSV_ORDER_YMD,
    FMRSV_ORDER_COUNT
} fmrsv_date_order;

/* How a number stands for a date. */
typedef enum {
    FMRSV_COUNTED_UNKNOWN,
    FMRSV_COUNTED_SPREADSHEET,
    FMRSV_COUNTED_SPREADSHEET_1904,
    FMRSV_COUNTED_MATLAB,
    FMRSV_COUNTED_R,
    FMRSV_COUNTED_STATA,
    FMRSV_COUNTED_UNIX,
    FMRSV_COUNTED_MONTHS,
    FMRSV_COUNTED_NONE
} fmrsv_date_count;

/* Which of a file's objects, sheets or tables is read. */
typedef struct {
    const char *name; /* or NULL */
    const char *key;  /* that gives it, for messages; NULL if there is none */
    enum { FMRSV_WANTS_TABLE, FMRSV_WANTS_MATRICES, FMRSV_WANTS_DATES } wants;
    bool has_dates, has_names; /* the job gives them, so the file need not */
} fmrsv_pick;

typedef struct {
    const char *encoding; /* iconv's name for the code page of text that is not Unicode */
    fmrsv_decimal_mark decimal_mark;
    fmrsv_date_order date_order;
    fmrsv_date_count date_numbers;
    const char *zone;            /* in which instants are dated */
    fmrsv_numbers missing_codes; /* its items are NULL unless the job says */
    fmrsv_pick pick;             /* set for each input in turn */
} fmrsv_format;

typedef enum {
    FMRSV_KIND_UNKNOWN,
    FMRSV_KIND_LOG,
    FMRSV_KIND_SIMPLE,
    FMRSV_KIND_PRICES,
    FMRSV_KIND_ANNUAL,
    FMRSV_KIND_DAILY
} fmrsv_kind;

typedef enum { FMRSV_SCALE_UNKNOWN, FMRSV_SCALE_PERCENT, FMRSV_SCALE_DECIMAL } fmrsv_scale;

typedef struct {
    fmrsv_kind kind;
    fmrsv_scale scale;
} fmrsv_units;

/* How to read one of the inputs. */
typedef struct {
    fmrsv_names selection; /* of series: see input/tables/choice.h */
    const char *value;     /* the column that holds the values, where each series has several */
    const char *id;        /* the column that names the series in a long table */
    const char *dataset;   /* in a file that has several */
    fmrsv_units units;
} fmrsv_reading;

/* The part of a matrix that unnamed columns hold, column by column. */
typedef enum {
    FMRSV_PART_UNKNOWN,
    FMRSV_PART_LOWER,
    FMRSV_PART_UPPER,
    FMRSV_PART_FULL,
    FMRSV_PART_COUNT
} fmrsv_matrix_part;

typedef struct {
    fmrsv_names assets; /* of unnamed matrices, in their order */
    fmrsv_matrix_part part;
} fmrsv_matrix_format;
