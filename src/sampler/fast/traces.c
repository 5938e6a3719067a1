/* The two passes over W^-1, which with many assets is most of a chain's memory and of its time. */
#include "sampler/fast/traces.h"

/* Memory delivers several rows of days at once faster than one. So many entries of them stay in the
 * nearest cache for all the factors. Neither number changes the order of any sum. */
enum { ROWS = 3, ENTRIES = 16, MOST_VECTORS = ROWS * STEP };

/* Entries [from, to) of the matrices of some rows, the first of which starts at vector `first`. */
typedef struct {
    ptrdiff_t first, from, to;
} patch;

LANES_INLINE patch patch_at(const sampler *self, ptrdiff_t first, ptrdiff_t from) {
    const ptrdiff_t entries = triangle(self->p);
    return (patch){first, from, from + ENTRIES < entries ? from + ENTRIES : entries};
}

/* Entry e of W^-1 on the days of vector `first + i`. */
LANES_INLINE lanes inverse_at(const sampler *self, patch part, ptrdiff_t e, ptrdiff_t i) {
    return self->rcov
        .inverse[(part.first + i / STEP * STEP) * triangle(self->p) + e * STEP + i % STEP];
}

LANES_INLINE void project_patch(ptrdiff_t vectors, const sampler *self, patch part, ptrdiff_t j) {
    const double *products = self->work.asset_products + j * triangle(self->p);
    lanes *projection = self->factors[j].inverse_rcov + part.first, sums[MOST_VECTORS];
    for (ptrdiff_t i = 0; i < vectors; i++)
        sums[i] = part.from ? projection[i] : lanes_of(0);
    for (ptrdiff_t e = part.from; e < part.to; e++) {
        UNROLLED
        for (ptrdiff_t i = 0; i < vectors; i++)
            sums[i] += products[e] * inverse_at(self, part, e, i);
    }
    copy_lanes(projection, sums, vectors);
}

LANES_INLINE void project_rows(ptrdiff_t rows, const sampler *self, ptrdiff_t first) {
    for (ptrdiff_t from = 0; from < triangle(self->p); from += ENTRIES)
        for (ptrdiff_t j = 0; j < self->q; j++)
            project_patch(rows * STEP, self, patch_at(self, first, from), j);
}

void project_inverse_rcov(sampler *self) {
    const ptrdiff_t p = self->p, q = self->q;
    const double *loadings = self->parameters.loadings;
    for (ptrdiff_t j = 0; j < q; j++)
        for (ptrdiff_t k = 0; k < p; k++)
            for (ptrdiff_t l = 0; l <= k; l++)
                self->work.asset_products[j * triangle(p) + entry(k, l)] =
                    (k == l ? 1 : 2) * loadings[k * q + j] * loadings[l * q + j];
    ptrdiff_t first = 0;
    for (; first + MOST_VECTORS <= self->grid.size; first += MOST_VECTORS)
        project_rows(ROWS, self, first);
    for (; first < self->grid.size; first += STEP)
        project_rows(1, self, first);
    self->rcov.projected = true;
}

LANES_INLINE void weigh_patch(ptrdiff_t vectors, const sampler *self, patch part,
                              const lanes *restrict variances, lanes *restrict sums) {
    for (ptrdiff_t e = part.from; e < part.to; e++) {
        lanes sum = sums[e];
        UNROLLED
        for (ptrdiff_t i = 0; i < vectors; i++)
            sum += variances[i] * inverse_at(self, part, e, i);
        sums[e] = sum;
    }
}

LANES_INLINE void weigh_rows(ptrdiff_t rows, const sampler *self, ptrdiff_t first) {
    lanes variances[MAX_Q][MOST_VECTORS];
    for (ptrdiff_t j = 0; j < self->q; j++)
        for (ptrdiff_t i = 0; i < rows * STEP; i++)
            variances[j][i] = 1 / self->factors[j].now.precision[first + i];
    for (ptrdiff_t from = 0; from < triangle(self->p); from += ENTRIES)
        for (ptrdiff_t j = 0; j < self->q; j++)
            weigh_patch(rows * STEP, self, patch_at(self, first, from), variances[j],
                        self->work.asset_triangles + j * triangle(self->p));
}

void weigh_inverse_rcov(sampler *self) {
    const ptrdiff_t p = self->p, q = self->q, entries = triangle(p);
    lanes *sums = self->work.asset_triangles;
    fill_lanes(sums, q * entries, 0);
    ptrdiff_t first = 0;
    for (; first + MOST_VECTORS <= self->grid.size; first += MOST_VECTORS)
        weigh_rows(ROWS, self, first);
    for (; first < self->grid.size; first += STEP)
        weigh_rows(1, self, first);
    for (ptrdiff_t j = 0; j < q; j++)
        for (ptrdiff_t k = 0; k < p; k++)
            for (ptrdiff_t l = 0; l <= k; l++) {
                double *weighted = self->rcov.weighted_inverse + j * p * p;
                weighted[k * p + l] = weighted[l * p + k] =
                    lanes_sum(sums[j * entries + entry(k, l)]);
            }
}

double factor_trace(const sampler *self, const double *loadings, double *products) {
    const ptrdiff_t p = self->p, q = self->q;
    double trace = 0;
    for (ptrdiff_t j = 0; j < q; j++)
        for (ptrdiff_t k = 0; k < p; k++) {
            const double *row = self->rcov.weighted_inverse + (j * p + k) * p;
            double product = 0;
            for (ptrdiff_t l = 0; l < p; l++)
                product += row[l] * loadings[l * q + j];
            trace += product * loadings[k * q + j];
            if (products)
                products[k * q + j] = product;
        }
    return trace;
}
