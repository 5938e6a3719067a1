/* Published parameter values, and whole panels simulated from them. */
#pragma once

#include "model/simulate.h"

typedef struct {
    const char *name, *source;
    size_t assets, factors, days;               /* as published */
    void (*fill)(fmrsv_parameters *parameters); /* of any size, by repeating the values */
    bool bias_correction;
    const char *priors; /* lines of a [prior] section, without delta */
} fmrsv_preset;

enum { FMRSV_PRESET_TABLE_2, FMRSV_PRESET_TWO_FACTOR, FMRSV_PRESET_COUNT };

extern const fmrsv_preset fmrsv_presets[FMRSV_PRESET_COUNT];

/* Turns the last factors of a filled preset into latent ones, labelled as a fit labels them. Each
 * but a first factor is the sector of some assets, and calmer than the one before. */
void fmrsv_preset_make_latent(const fmrsv_parameters *parameters, size_t latent);

/* Makes a panel of weekdays with matrices, assets A1, A2, ... and factors F1, F2, ... Free it
 * whether or not this succeeds. */
fmrsv_status fmrsv_simulate_panel(const fmrsv_parameters *parameters, size_t days, uint64_t seed,
                                  fmrsv_panel *panel, fmrsv_error *error);
