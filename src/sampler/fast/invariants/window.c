/* What the sampler keeps of the window. */
#include "base/numeric/dense.h"
#include "sampler/fast/invariants/checker.h"

static void invert_day(const sampler *self, ptrdiff_t t) {
    struct checker *check = self->checker;
    const ptrdiff_t p = self->p;
    const double *inverse = check->inverse;
    fmrsv_unpack((size_t)p, self->setup.window.rcov + t * triangle(p), check->matrix);
    for (ptrdiff_t e = 0; e < p * p; e++)
        if (isnan(check->matrix[e]))
            check->matrix[e] = e % (p + 1) == 0;
    const double log_det = invert_plainly(check, p);
    double condition = 0;
    for (ptrdiff_t k = 0; k < p; k++)
        condition += check->matrix[k * p + k] * inverse[k * p + k];
    const double error = inverse_error(condition);
    add_term(&check->w_log_det, 1, (fresh){log_det, (double)p * error});
    for (ptrdiff_t k = 0; k < p; k++)
        for (ptrdiff_t l = 0; l <= k; l++)
            check->w_inverse[t * triangle(p) + entry(k, l)] =
                (fresh){is_in_matrix_on(self, t, k) * inverse[k * p + l],
                        error * sqrt(inverse[k * p + k]) * sqrt(inverse[l * p + l])};
}

/* Once for each reading of the window, since it costs p^3 a day. The gaps never change. */
void invert_window(const sampler *self) {
    self->checker->w_log_det = exactly(0);
    for (ptrdiff_t t = 0; t < self->checker->end; t++)
        if (has_matrix_on(self, t))
            invert_day(self, t);
}

static void check_masks(const sampler *self) {
    const struct checker *check = self->checker;
    for (ptrdiff_t t = check->first; t < check->end; t++) {
        EXPECT(self, on_day(self, self->real, t), exactly(t >= 0), "real on day %td", t);
        EXPECT(self, on_day(self, self->linked, t), exactly(t > 0), "linked on day %td", t);
    }
    check_ghosts(self, self->linked, "linked", WHOLE);
    for (ptrdiff_t k = self->p; k < self->p + self->q; k++)
        EXPECT(self, self->series[k].observations, exactly((double)check->end),
               "series[%td].observations", k);
}

typedef double datum_on(const sampler *self, ptrdiff_t t, ptrdiff_t k);

static void check_column(const sampler *self, const char *name, ptrdiff_t k, market_index kept,
                         datum_on *datum) {
    double count = 0;
    for (ptrdiff_t t = self->checker->first; t < self->checker->end; t++) {
        const double value = datum(self, t, k);
        const bool seen = !isnan(value);
        EXPECT(self, on_day(self, kept.values, t), exactly(seen ? value : 0),
               "%s[%td].values on day %td", name, k, t);
        EXPECT(self, on_day(self, kept.observed, t), exactly(seen), "%s[%td].observed on day %td",
               name, k, t);
        count += seen;
    }
    EXPECT(self, kept.observations, exactly(count), "%s[%td].observations", name, k);
}

static void check_matrix(const sampler *self, ptrdiff_t t) {
    const size_t cell = cell_of(self, t);
    const lanes *row = self->rcov.inverse + (ptrdiff_t)(cell / LANES) * triangle(self->p) * STEP;
    for (ptrdiff_t k = 0; k < self->p; k++) {
        for (ptrdiff_t l = 0; l <= k; l++)
            EXPECT(self, cell_value(row + entry(k, l) * STEP, cell % LANES),
                   w_inverse_on(self, t, k, l), "rcov.inverse[%td,%td] on day %td", k, l, t);
        EXPECT(self, cell_value(self->series[k].inverse_rcov, cell), w_inverse_on(self, t, k, k),
               "series[%td].inverse_rcov on day %td", k, t);
    }
}

static void check_matrix_masks(const sampler *self, ptrdiff_t t) {
    const double absent =
        has_matrix_on(self, t) * ((double)self->p - (double)assets_in_matrix_on(self, t));
    EXPECT(self, on_day(self, self->rcov.observed, t), exactly(has_matrix_on(self, t)),
           "rcov.observed on day %td", t);
    EXPECT(self, self->rcov.absent ? on_day(self, self->rcov.absent, t) : 0, exactly(absent),
           "rcov.absent on day %td", t);
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        EXPECT(self, on_day(self, self->series[k].in_rcov, t), exactly(is_in_matrix_on(self, t, k)),
               "series[%td].in_rcov on day %td", k, t);
}

static void check_matrices(const sampler *self) {
    double assets = 0;
    for (ptrdiff_t t = self->checker->first; t < self->checker->end; t++) {
        check_matrix_masks(self, t);
        check_matrix(self, t);
        assets += (double)assets_in_matrix_on(self, t);
    }
    double counted = 0;
    for (ptrdiff_t n = 1; n <= self->p; n++)
        counted += (double)n * self->rcov.counts[n];
    EXPECT(self, counted, exactly(assets), "rcov.counts");
    EXPECT(self, self->rcov.log_det, self->checker->w_log_det, "rcov.log_det");
}

void check_window(const sampler *self) {
    check_masks(self);
    for (ptrdiff_t k = 0; k < self->p; k++) {
        const series *asset = &self->series[k];
        check_column(
            self, "series", k,
            (market_index){asset->values, asset->observed, .observations = asset->observations},
            return_on);
    }
    for (ptrdiff_t j = 0; j < self->indexed; j++)
        check_column(self, "indices", j, self->indices[j], index_on);
    if (has_rcov(self))
        check_matrices(self);
}
