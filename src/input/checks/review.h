/* The checks of a panel once it is aligned. Each adds warnings, and some refuse the data. */
#pragma once

#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "input/inputs.h"
#include "panel/panel.h"

typedef struct {
    fmrsv_panel *panel;
    const fmrsv_inputs *inputs;
    fmrsv_notes *warnings;
    double *returns; /* [assets][days]: a copy, in the order in which the checks read them */
    bool *marked;    /* [days], for the days that a message is about */
    double *scratch; /* [days], and no fewer than [assets][assets] */
    size_t repeats;  /* of the kind of warning at hand */
    fmrsv_pool pool;
} fmrsv_review;

/* One series of the panel. */
typedef struct {
    const char *name;
    const fmrsv_series *file;
    const double *values;
    size_t stride;
} fmrsv_strand;

/* The returns of asset k; after the assets come the factors. */
static inline fmrsv_strand fmrsv_review_returns(const fmrsv_review *self, size_t k) {
    const fmrsv_panel *panel = self->panel;
    const size_t p = panel->assets;
    return k < p ? (fmrsv_strand){panel->asset_names[k], &self->inputs->files[FMRSV_RETURNS],
                                  self->returns + k * panel->days, 1}
                 : (fmrsv_strand){panel->factor_names[k - p], &self->inputs->files[FMRSV_FACTORS],
                                  panel->indices + k - p, panel->factors};
}

static inline fmrsv_strand fmrsv_review_variances(const fmrsv_review *self, size_t i) {
    const fmrsv_panel *panel = self->panel;
    return (fmrsv_strand){panel->asset_names[i], &self->inputs->files[FMRSV_RCOV],
                          panel->rcov + fmrsv_packed_index(panel->assets, i, i),
                          fmrsv_packed_size(panel->assets)};
}

static inline double fmrsv_strand_at(const fmrsv_strand *strand, size_t day) {
    return strand->values[day * strand->stride];
}

static inline fmrsv_phrase fmrsv_review_marked(const fmrsv_review *self) {
    return fmrsv_phrase_days(self->panel->dates, self->marked, self->panel->days);
}

/* Where a warning of the kind at hand goes: nowhere once there have been enough. */
fmrsv_notes *fmrsv_review_warnings(fmrsv_review *self);

/* Ends a kind of warning, and says how many were held back. */
void fmrsv_review_next_kind(fmrsv_review *self);

fmrsv_status fmrsv_review_panel(fmrsv_panel *panel, const fmrsv_inputs *inputs, fmrsv_error *error);

/* The steps of that, in order. */
fmrsv_status fmrsv_review_gaps(fmrsv_review *self, fmrsv_error *error);
fmrsv_status fmrsv_review_matrices(fmrsv_review *self, fmrsv_error *error);
void fmrsv_review_values(fmrsv_review *self);
fmrsv_status fmrsv_review_agreement(fmrsv_review *self, fmrsv_error *error);
