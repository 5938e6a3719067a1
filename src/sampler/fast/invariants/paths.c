/* What goes with h and f: the exponentials, the ghost rows and the padding. */
#include "sampler/fast/invariants/checker.h"

static void check_ghost(const sampler *self, double ghost, const lanes *days, ptrdiff_t t,
                        const char *name, ptrdiff_t k) {
    const bool exists = t >= self->checker->first && t < self->checker->end;
    const fresh copied = exactly(exists ? on_day(self, days, t) : 0);
    if (k == WHOLE)
        EXPECT(self, ghost, copied, "the ghost of %s on day %td", name, t);
    else
        EXPECT(self, ghost, copied, "the ghost of series[%td].%s on day %td", k, name, t);
}

void check_ghosts(const sampler *self, const lanes *days, const char *name, ptrdiff_t k) {
    const ptrdiff_t rows = (ptrdiff_t)self->grid.rows;
    for (size_t lane = 0; lane < LANES; lane++) {
        const ptrdiff_t top = self->checker->first + (ptrdiff_t)lane * rows;
        check_ghost(self, cell_value(days - STEP, lane), days, top - 1, name, k);
        check_ghost(self, cell_value(days + self->grid.size, lane), days, top + rows, name, k);
    }
}

/* No move reads the ghosts of an asset's returns, so they are not kept. */
void check_path(const sampler *self, ptrdiff_t k) {
    const path now = self->series[k].now;
    for (ptrdiff_t t = self->checker->first; t < 0; t++) {
        EXPECT(self, h_on(self, t, k), exactly(0), "series[%td].now.h on day %td", k, t);
        if (k >= self->p)
            EXPECT(self, f_on(self, t, k - self->p), exactly(0), "series[%td].values on day %td", k,
                   t);
    }
    for (ptrdiff_t t = self->checker->first; t < self->checker->end; t++) {
        const double precision = 1 / variance_on(self, t, k);
        EXPECT(self, on_day(self, now.precision, t), about(precision, precision),
               "series[%td].now.precision on day %td", k, t);
    }
    check_ghosts(self, now.h, "now.h", k);
    check_ghosts(self, now.precision, "now.precision", k);
    if (k >= self->p)
        check_ghosts(self, self->series[k].values, "values", k);
}

void check_root(const sampler *self, ptrdiff_t k) {
    for (ptrdiff_t t = self->checker->first; t < self->checker->end; t++) {
        const double root = 1 / sqrt(variance_on(self, t, k));
        EXPECT(self, on_day(self, self->series[k].root, t), about(root, root),
               "series[%td].root on day %td", k, t);
    }
}
