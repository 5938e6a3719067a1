/* The bias correction of realized volatilities and correlations (the paper's section 2.3). */
#pragma once

#include "base/interrupt.h"
#include "base/numeric/isa.h"
#include "panel/panel.h"
#include "panel/window.h"

/* The keys of saved chains record these numbers. */
typedef enum { FMRSV_BIAS_OFF = 0, FMRSV_BIAS_ON = 1, FMRSV_BIAS_SHRUNK = 2 } fmrsv_bias_correction;

typedef struct {
    const double *scale; /* c: [assets] */
    const double *shift; /* C: packed */
} fmrsv_bias;

/* Refuses a window whose returns could not correct it with FMRSV_BIAS_ON. It touches no matrix, and
 * so costs little. */
fmrsv_status fmrsv_bias_check(const fmrsv_panel *panel, fmrsv_span window, fmrsv_error *error);

/* It caches work between windows, but no result depends on which windows came before. */
typedef struct fmrsv_corrector fmrsv_corrector;

/* Borrows `panel` and `interrupt` (which may be NULL). When it is off, c = 1 and C = 0. C is also 0
 * for singular matrices, and where it is shrunk and the window has too few days for it. */
fmrsv_status fmrsv_corrector_create(fmrsv_corrector **self, const fmrsv_panel *panel,
                                    fmrsv_bias_correction kind, fmrsv_isa isa,
                                    const fmrsv_interrupt *interrupt, fmrsv_error *error);

/* The constants of panel days [first, first + days). They last until another window is chosen. */
fmrsv_status fmrsv_corrector_choose(fmrsv_corrector *self, size_t first, size_t days,
                                    fmrsv_bias *bias, fmrsv_error *error);

/* Corrects any panel days with the chosen window's constants, into [count][packed]. */
fmrsv_status fmrsv_corrector_apply(fmrsv_corrector *self, size_t first, size_t count, double *rcov,
                                   fmrsv_error *error);

/* Chooses a window and gives its view, which lasts until another is chosen. Without `with_rcov` it
 * costs nothing, and the panel need have no matrices. */
fmrsv_status fmrsv_corrector_window(fmrsv_corrector *self, size_t first, size_t days,
                                    bool with_rcov, fmrsv_window *window, fmrsv_error *error);

void fmrsv_corrector_free(fmrsv_corrector *self);
