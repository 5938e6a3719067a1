/* All the data of a study, aligned on one calendar, in the documented units. */
#pragma once

#include "base/archive.h"
#include "base/date.h"
#include "base/pool.h"

enum { FMRSV_MAX_DAYS = 100000, FMRSV_MAX_ASSETS = 1000, FMRSV_MAX_FACTORS = 32 };

/* Turns an annual rate into a daily one, by the money market's count. */
enum { FMRSV_DAYS_IN_YEAR = 360 };

/* A span of dates, both included, in which an asset may be held. */
typedef struct {
    size_t asset;
    fmrsv_date from, to;
} fmrsv_membership;

/* NaN is unobserved. A day's matrix is positive definite, unless `singular`, in the assets that it
 * has; see panel/matrix.h. */
typedef struct fmrsv_panel {
    size_t days, assets, factors; /* T, p, q */
    fmrsv_date *dates;            /* ascending */
    const char **asset_names, **factor_names;
    double *returns; /* y: [days][assets], 100 x log returns */
    double *indices; /* x: [days][factors], likewise */
    double *rcov;    /* W: [days][packed], not bias corrected; NULL if there are none */
    bool singular;   /* most of them are, and so all that are semidefinite were kept */

    /* Laid out alike, or NULL if there are none: the singular matrices that `rcov` leaves out. */
    double *singular_rcov;
    double *riskfree; /* [days]: the last rate dated on or before the day, in percent a day */
    size_t member_count;
    fmrsv_membership *members; /* [member_count]; with none, any asset may always be held */
    bool continues;            /* the returns were cut short, and their next date is known */
    fmrsv_date next_date;
    fmrsv_pool pool;
} fmrsv_panel;

/* Allocates everything, zeroed; the caller adds the names from `pool`. */
fmrsv_status fmrsv_panel_init(fmrsv_panel *self, size_t days, size_t assets, size_t factors,
                              bool with_rcov, fmrsv_error *error);

/* Makes room for singular matrices, all NaN, unless there is some. */
fmrsv_status fmrsv_panel_add_singular(fmrsv_panel *self, fmrsv_error *error);

/* The day after the last: as the returns have it, or else as their calendar suggests. */
fmrsv_date fmrsv_panel_next_date(const fmrsv_panel *self);

/* Loads into a zeroed panel. The next date is left out. */
fmrsv_status fmrsv_panel_archive(fmrsv_panel *self, fmrsv_archive *archive, fmrsv_error *error);

void fmrsv_panel_free(fmrsv_panel *self);
