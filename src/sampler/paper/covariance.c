#include "sampler/paper/covariance.h"

#include <string.h>

#include <lapacke.h>

static bool invert_packed(size_t n, double *matrix, double *log_det) {
    if (LAPACKE_dpptrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)n, matrix) != 0)
        return false;
    for (size_t i = 0; i < n; i++)
        *log_det += 2 * log(matrix[fmrsv_packed_index(n, i, i)]);
    return LAPACKE_dpptri_work(LAPACK_COL_MAJOR, 'L', (lapack_int)n, matrix) == 0;
}

/* Spreads a packed block in place over the entries that `like` has, and zeroes the rest. */
static void spread_block(size_t assets, size_t count, const double *like, double *matrix) {
    for (size_t k = fmrsv_packed_size(assets), from = fmrsv_packed_size(count); k-- > 0;)
        matrix[k] = isnan(like[k]) ? 0 : matrix[--from];
}

size_t fmrsv_paper_invert_rcov(fmrsv_paper *self) {
    const size_t p = self->assets, packed = fmrsv_packed_size(p);
    const double *rcov = self->setup.model->realized ? self->setup.window.rcov : NULL;
    self->log_det_rcov = 0;
    memset(self->realized_days, 0, (p + 1) * sizeof *self->realized_days);
    for (size_t t = 0; rcov && t < self->days; t++) {
        const double *matrix = rcov + t * packed;
        double *inverse = self->inverse_rcov + t * packed;
        const size_t count = self->realized[t] = fmrsv_matrix_block(p, matrix, matrix, inverse);
        if (count > 0 && !invert_packed(count, inverse, &self->log_det_rcov))
            return t;
        spread_block(p, count, matrix, inverse);
        self->realized_days[count]++;
    }
    return self->days;
}

/* Into `vector`: an asset's row of B, or a factor's unit vector. */
static double *direction(fmrsv_paper *self, size_t k) {
    for (size_t j = 0; j < self->factors; j++)
        self->vector[j] = k < self->assets ? self->parameters.loadings[k * self->factors + j]
                                           : (double)(k == self->assets + j);
    return self->vector;
}

void fmrsv_paper_add_information(fmrsv_paper *self, size_t k, double sign) {
    const size_t q = self->factors;
    const double *along = direction(self, k);
    for (size_t t = 0; t < self->days; t++)
        if (fmrsv_paper_is_realized(self, t, k))
            fmrsv_paper_add_outer(q, sign * exp(-fmrsv_paper_h(self, t, k)), along,
                                  self->information + t * q * q);
}

void fmrsv_paper_build_information(fmrsv_paper *self) {
    memset(self->information, 0, self->days * self->factors * self->factors * sizeof(double));
    for (size_t k = 0; k < self->series; k++)
        fmrsv_paper_add_information(self, k, 1);
}

const double *fmrsv_paper_factorise_information(fmrsv_paper *self, size_t t) {
    const size_t size = self->factors * self->factors;
    memcpy(self->square, self->information + t * size, size * sizeof(double));
    return fmrsv_cholesky(self->factors, self->square) ? self->square : NULL;
}

double fmrsv_paper_rest(fmrsv_paper *self, size_t t, size_t k) {
    const double *cholesky = fmrsv_paper_factorise_information(self, t);
    if (!cholesky)
        return 1e100; /* no asset loads on this factor, so Sigma is free of it */
    double *solved = direction(self, k);
    fmrsv_solve_lower(self->factors, cholesky, solved);
    return fmrsv_dot(self->factors, solved, solved);
}

double fmrsv_paper_trace_coefficient(fmrsv_paper *self, size_t t, size_t k) {
    const size_t p = self->assets;
    const double *inverse = self->inverse_rcov + t * fmrsv_packed_size(p);
    if (k < p)
        return inverse[fmrsv_packed_index(p, k, k)];
    double *column = self->column, sum = 0;
    for (size_t i = 0; i < p; i++)
        column[i] = self->parameters.loadings[i * self->factors + k - p];
    for (size_t i = 0; i < p; inverse += p - i, i++)
        sum += column[i] * (2 * fmrsv_dot(p - i, inverse, column + i) - inverse[0] * column[i]);
    return sum;
}
