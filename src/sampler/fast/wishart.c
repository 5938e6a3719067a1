#include "sampler/fast/wishart.h"

/* An asset's u on the days of the matrices that have it, if `relative` times each day's share of
 * s0. It may be in the spare array. */
static const lanes *precision_in_m(const sampler *self, ptrdiff_t asset, range rows,
                                   bool relative) {
    const series *one = &self->series[asset];
    if (!self->rcov.absent)
        return one->now.precision;
    for (ptrdiff_t i = rows.first; i < rows.end; i++)
        self->work.spare[i] = one->now.precision[i] * one->in_rcov[i] *
                              (relative ? half_s0_on(self, i) / half_s0(self) : lanes_of(1));
    return self->work.spare;
}

/* Adds so many assets from the first. Asset 0 starts M afresh, which spares a pass to clear it. */
LANES_INLINE void add_assets_to_m(ptrdiff_t q, ptrdiff_t count, const sampler *self,
                                  ptrdiff_t first, range rows, const double *loadings, lanes *m) {
    const lanes *precisions[GROUP];
    double squares[MAX_TRIANGLE][GROUP];
    for (ptrdiff_t n = 0; n < count; n++) {
        const double *row = loadings + (first + n) * q;
        precisions[n] = precision_in_m(self, first + n, rows, false);
        for (ptrdiff_t j = 0; j < q; j++)
            for (ptrdiff_t l = 0; l <= j; l++)
                squares[entry(j, l)][n] = row[j] * row[l];
    }
    for (ptrdiff_t i = rows.first; i < rows.end; i++, m += triangle(q)) {
        lanes u[GROUP];
        for (ptrdiff_t n = 0; n < count; n++)
            u[n] = precisions[n][i];
        for (ptrdiff_t e = 0; e < triangle(q); e++)
            m[e] = add_weighted(first == 0 ? lanes_of(0) : m[e], count, squares[e], u);
    }
}

/* Overwrites M with its inverse, whose determinant is the product of the `pivots`. */
LANES_INLINE void invert_day(ptrdiff_t q, lanes *m, lanes *pivots) {
    if (q == 1) {
        *pivots = *m = 1 / *m;
        return;
    }
    invert_root(q, m);
    for (ptrdiff_t j = 0; j < q; j++)
        pivots[j] = m[entry(j, j)] * m[entry(j, j)];
    multiply_roots(q, m);
}

LANES_INLINE m_log_dets invert_m_for(ptrdiff_t q, const sampler *self, const double *loadings,
                                     lanes *m_inverse, range rows) {
    lanes *m = m_inverse + rows.first * triangle(q);
    ptrdiff_t k = 0;
    for (; k + GROUP <= self->p && !self->rcov.absent; k += GROUP)
        add_assets_to_m(q, GROUP, self, k, rows, loadings, m);
    for (; k < self->p; k++)
        add_assets_to_m(q, 1, self, k, rows, loadings, m);
    log_sum inverses = log_sum_empty();
    lanes absent_logs = {0};
    for (ptrdiff_t i = rows.first; i < rows.end; i++, m += triangle(q)) {
        const lanes observed = self->rcov.observed[i];
        for (ptrdiff_t j = 0; j < q; j++)
            m[entry(j, j)] += self->factors[j].now.precision[i];
        lanes pivots[MAX_Q];
        invert_day(q, m, pivots);
        for (ptrdiff_t j = 0; j < q; j++)
            log_sum_add(&inverses, observed * pivots[j] + (1 - observed));
        for (ptrdiff_t j = 0; j < q && self->rcov.absent; j++)
            absent_logs += 0.5 * self->rcov.absent[i] * lanes_log(pivots[j]);
        for (ptrdiff_t e = 0; e < triangle(q); e++)
            m[e] *= observed;
    }
    const double sum = -log_sum_total(&inverses);
    return (m_log_dets){sum, half_s0(self) * sum + lanes_sum(absent_logs)};
}

m_log_dets invert_m_on(const sampler *self, const double *loadings, lanes *m_inverse, range rows) {
    return WITH_CONSTANT_Q(invert_m_for, self->q, self, loadings, m_inverse, rows);
}

m_log_dets invert_m(const sampler *self, const double *loadings, lanes *m_inverse) {
    m_log_dets sums = {0};
    FOR_EACH_TILE (tile, &self->grid)
        add_log_dets(&sums, invert_m_on(self, loadings, m_inverse, tile));
    return sums;
}

LANES_INLINE void sum_weighted_for(ptrdiff_t q, range rows, const lanes *u, const lanes *matrices,
                                   double *sums) {
    lanes totals[MAX_TRIANGLE];
    for (ptrdiff_t e = 0; e < triangle(q); e++)
        totals[e] = lanes_of(0);
    matrices += rows.first * triangle(q);
    for (ptrdiff_t i = rows.first; i < rows.end; i += 2, matrices += 2 * triangle(q))
        for (ptrdiff_t e = 0; e < triangle(q); e++)
            totals[e] += u[i] * matrices[e] + u[i + 1] * matrices[triangle(q) + e];
    for (ptrdiff_t e = 0; e < triangle(q); e++)
        sums[e] = lanes_sum(totals[e]);
}

void sum_weighted_m_inverse(const sampler *self, ptrdiff_t asset, const lanes *m_inverse,
                            range rows, double *sums) {
    WITH_CONSTANT_Q(sum_weighted_for, self->q, rows, precision_in_m(self, asset, rows, true),
                    m_inverse, sums);
}
