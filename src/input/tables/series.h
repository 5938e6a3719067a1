/* An input as named series by day, whatever its layout and however many its files. */
#pragma once

#include "base/pool.h"
#include "input/provenance.h"
#include "input/tables/source.h"

/* A zeroed one is empty. The values are as the files have them. */
typedef struct {
    const char *role, *path, *selection_key; /* the source's */
    size_t days, count;
    fmrsv_date *dates; /* ascending; NULL if the files have none */
    double *values;    /* [days][count]; NaN is missing */
    const char **names;
    const char **origins; /* the names before renaming */
    size_t *positions;    /* among the files' series */
    size_t offered;       /* how many of those there are */
    bool named;           /* by the files or the job, and not by position */
    bool by_month;        /* the dates name months */
    bool reordered;       /* the rows were not in the order of their dates */
    fmrsv_units units;    /* as far as the job and the names show them */
    fmrsv_digest digest;
    fmrsv_pool pool;
} fmrsv_series;

/* Adds notes to the provenance, but no digest. Free the series whether or not this succeeds. */
fmrsv_status fmrsv_series_read(fmrsv_series *self, const fmrsv_source *source,
                               fmrsv_provenance *provenance, fmrsv_error *error);

/* The first row dated on or after a date, or `days`. */
size_t fmrsv_series_seek(const fmrsv_series *self, fmrsv_date date);

/* The values of a date, or NULL. */
const double *fmrsv_series_on(const fmrsv_series *self, fmrsv_date date);

void fmrsv_series_free(fmrsv_series *self);
