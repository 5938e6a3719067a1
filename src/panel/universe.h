/* The assets that a window forecasts, and that its portfolios may hold. */
#pragma once

#include "panel/bias/corrector.h"

typedef struct {
    size_t count;
    size_t *assets; /* their places in the panel, ascending; there is room for all */
} fmrsv_universe;

/* The returns that an asset needs in a window of so many days. A setting of 0 is the usual. */
size_t fmrsv_min_history(size_t setting, size_t days);

/* Those that have that many, one of them in the window's last five days, and that are members on
 * `date`, the first day forecast. Nothing else after the window counts. */
void fmrsv_universe_find(fmrsv_universe *self, const fmrsv_panel *panel, fmrsv_span window,
                         fmrsv_date date, size_t min_history);

/* The entries of those assets, from a row or a packed matrix of all `assets`. */
void fmrsv_universe_gather(const fmrsv_universe *self, const double *row, double *gathered);
void fmrsv_universe_gather_packed(const fmrsv_universe *self, size_t assets, const double *matrix,
                                  double *gathered);

typedef struct {
    const fmrsv_panel *panel;
    size_t min_history, horizon;
    fmrsv_bias_correction correction;
    fmrsv_isa isa;
    const fmrsv_interrupt *interrupt; /* or NULL */
} fmrsv_universe_rules;

/* Gives each window as if the panel had only the assets of its universe, so that the others can
 * change nothing for them. Zero all but the rules to begin. */
typedef struct {
    fmrsv_universe_rules rules;

    /* Of the window that was last opened. */
    fmrsv_universe universe;
    const fmrsv_panel *panel; /* the whole one, or a part with the days of the window and horizon */
    fmrsv_span window;        /* in that panel */
    fmrsv_corrector *corrector;

    /* A part serves again until the universe changes, or the windows pass its end. */
    fmrsv_corrector *whole_corrector, *part_corrector;
    fmrsv_panel part;
    fmrsv_universe part_universe;
    size_t part_first;
    fmrsv_pool pool;
} fmrsv_universes;

/* FMRSV_ERR_DATA if the universe is empty. */
fmrsv_status fmrsv_universes_open(fmrsv_universes *self, fmrsv_span window, fmrsv_date date,
                                  fmrsv_error *error);

void fmrsv_universes_free(fmrsv_universes *self);
