/* LAPACK reads a row-major lower triangle as its own upper one. */
#include "stats/matrix.h"

#include <math.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>

#include "base/numeric/dense.h"

/* Up to this size, calling LAPACK takes longer than the work. */
enum { SMALL = 24 };

bool fmrsv_factorise(size_t n, double *matrix) {
    if (n <= SMALL)
        return fmrsv_cholesky(n, matrix);
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)n, matrix, (lapack_int)n) == 0 &&
           isfinite(matrix[n * n - 1]);
}

/* Two triangles on the diagonal, A and then C, have been inverted. The block B below A becomes
 * -C^-1 B A^-1. */
static void join_inverses(int stride, int order_of_a, int order_of_c, double *a) {
    double *b = a + (ptrdiff_t)order_of_a * stride;
    cblas_dtrmm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, order_of_c,
                order_of_a, 1, a, stride, b, stride);
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, order_of_c,
                order_of_a, -1, b + order_of_a, stride, b, stride);
}

/* OpenBLAS's dtrtri goes through large blocks a column at a time, so it gets only small ones. */
void fmrsv_invert_triangle(size_t n, double *triangle) {
    for (size_t first = 0; first < n; first += SMALL)
        LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N',
                            (lapack_int)fmrsv_min_size(SMALL, n - first),
                            triangle + first * (n + 1), (lapack_int)n);
    for (size_t width = SMALL; width < n; width *= 2)
        for (size_t first = 0; first + width < n; first += 2 * width)
            join_inverses((int)n, (int)width, (int)fmrsv_min_size(width, n - first - width),
                          triangle + first * (n + 1));
}

/* Gauss and Jordan's elimination, which needs no exchange of rows here. */
static bool invert_small(size_t n, double *matrix) {
    double pivot_row[SMALL];
    for (size_t k = 0; k < n; k++) {
        const double inverse = 1 / matrix[k * n + k];
        if (!(inverse > 0 && isfinite(inverse)))
            return false;
        matrix[k * n + k] = 1;
        for (size_t j = 0; j < n; j++)
            pivot_row[j] = matrix[k * n + j] * inverse;
        for (size_t i = 0; i < n; i++) {
            double *row = matrix + i * n;
            const double factor = row[k];
            row[k] = 0;
            for (size_t j = 0; j < n; j++)
                row[j] -= factor * pivot_row[j];
        }
        memcpy(matrix + k * n, pivot_row, n * sizeof *matrix);
    }
    return true;
}

static void mirror(size_t n, double *matrix) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            matrix[j * n + i] = matrix[i * n + j];
}

bool fmrsv_invert(size_t n, double *matrix) {
    if (n > SMALL) {
        if (!fmrsv_factorise(n, matrix))
            return false;
        fmrsv_invert_triangle(n, matrix);
        LAPACKE_dlauum_work(LAPACK_COL_MAJOR, 'U', (lapack_int)n, matrix, (lapack_int)n);
    }
    mirror(n, matrix);
    return n > SMALL || invert_small(n, matrix);
}

/* LAPACK's room, for each row of the matrix. */
enum { WORK_FOR_A_ROW = 40, INDICES_FOR_A_ROW = 6 };

fmrsv_eigen fmrsv_eigen_new(size_t order, fmrsv_pool *pool) {
    return (fmrsv_eigen){.order = order,
                         .values = FMRSV_NEW(pool, double, order),
                         .vectors = FMRSV_NEW(pool, double, (order * order)),
                         .work = FMRSV_NEW(pool, double, (WORK_FOR_A_ROW * order)),
                         .indices = FMRSV_NEW(pool, lapack_int, (INDICES_FOR_A_ROW * order))};
}

static bool find_eigen(fmrsv_eigen *self, double *matrix, char range, double bound) {
    const lapack_int n = (lapack_int)self->order;
    lapack_int *indices = self->indices, found = 0;
    double above_all = 1 + fabs(bound);
    for (size_t i = 0; i < self->order; i++)
        for (size_t j = 0; j <= i; j++)
            above_all += 2 * fabs(matrix[i * self->order + j]);
    const bool solved =
        isfinite(above_all) &&
        LAPACKE_dsyevx_work(LAPACK_COL_MAJOR, 'V', range, 'U', n, matrix, n, bound, above_all, n, n,
                            0, &found, self->values, self->vectors, n, self->work,
                            WORK_FOR_A_ROW * n, indices + n, indices) == 0;
    self->count = (size_t)found;
    return solved;
}

bool fmrsv_eigen_find_first(fmrsv_eigen *self, double *matrix) {
    return find_eigen(self, matrix, 'I', 0) && self->count == 1;
}

bool fmrsv_eigen_find_above(fmrsv_eigen *self, double *matrix, double bound) {
    return find_eigen(self, matrix, 'V', bound);
}

void fmrsv_packed_product(size_t n, const double *packed, const double *x, double *y) {
    memset(y, 0, n * sizeof *y);
    for (size_t j = 0; j < n; packed += n - j, j++) {
        y[j] += fmrsv_dot(n - j, packed, x + j);
        for (size_t i = j + 1; i < n; i++)
            y[i] += packed[i - j] * x[j];
    }
}
