#include "input/checks/review.h"

enum { MOST_OF_A_KIND = 10 };

fmrsv_notes *fmrsv_review_warnings(fmrsv_review *self) {
    return self->repeats++ < MOST_OF_A_KIND ? self->warnings : NULL;
}

void fmrsv_review_next_kind(fmrsv_review *self) {
    if (self->repeats > MOST_OF_A_KIND)
        fmrsv_notes_add(self->warnings, "and %zu more like the last",
                        self->repeats - MOST_OF_A_KIND);
    self->repeats = 0;
}

static fmrsv_status review(fmrsv_review *self, fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    self->returns = FMRSV_NEW(&self->pool, double, (panel->assets * panel->days));
    self->marked = FMRSV_NEW(&self->pool, bool, panel->days);
    self->scratch = FMRSV_NEW(&self->pool, double, panel->days + panel->assets * panel->assets);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t t = 0; t < panel->days; t++)
        for (size_t i = 0; i < panel->assets; i++)
            self->returns[i * panel->days + t] = panel->returns[t * panel->assets + i];
    FMRSV_TRY(fmrsv_review_gaps(self, error));
    if (panel->rcov)
        FMRSV_TRY(fmrsv_review_matrices(self, error));
    fmrsv_review_values(self);
    return fmrsv_review_agreement(self, error);
}

fmrsv_status fmrsv_review_panel(fmrsv_panel *panel, const fmrsv_inputs *inputs,
                                fmrsv_error *error) {
    fmrsv_review work = {
        .panel = panel, .inputs = inputs, .warnings = &inputs->provenance->warnings};
    const fmrsv_status status = review(&work, error);
    fmrsv_pool_free(&work.pool);
    return status;
}
