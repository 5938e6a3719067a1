/* The [data] section. */
#pragma once

#include "base/date.h"
#include "job/format.h"
#include "job/key.h"
#include "panel/bias/corrector.h"

typedef struct {
    bool given;
    fmrsv_date date;
} fmrsv_date_bound;

/* Which rows are days of the study: by default, those on which the market was open. */
typedef enum { FMRSV_CALENDAR_AUTO, FMRSV_CALENDAR_WEEKDAYS, FMRSV_CALENDAR_ALL } fmrsv_day_rule;

/* But for the paths, zero is a sound value for every field. */
typedef struct {
    const char *returns, *factors, *rcov; /* each a list of paths */
    const char *riskfree;                 /* the same, or a number */
    const char *dates;                    /* of the files that have none */
    const char *dates_dataset, *members_dataset;
    fmrsv_date_bound from, to;
    fmrsv_day_rule calendar;
    fmrsv_reading returns_reading, factors_reading, rcov_reading, riskfree_reading;
    fmrsv_format format;
    fmrsv_matrix_format rcov_format;
    const char *members;     /* the spans in which assets may be held, or NULL */
    double periods_per_year; /* 0 for what the dates show */
    double rcov_shrinkage;
    fmrsv_bias_correction bias_correction;
    const char *truth; /* the true values of simulated data, or NULL */
} fmrsv_data_settings;

extern const fmrsv_section fmrsv_data_section;

double fmrsv_data_periods_per_year(const fmrsv_data_settings *self, const fmrsv_panel *panel);

/* The length of the first path in a list. A comma ends one only after an extension, a star or a
 * slash, so that names may hold commas. */
size_t fmrsv_first_path_length(const char *list);
