/* Small dense algebra in plain C.
 *
 * OpenBLAS picks its kernels by CPU, so its last bits differ between nodes. Whatever decides a
 * chain uses these routines instead. Square matrices are row-major. A packed symmetric matrix is
 * its lower triangle, column by column. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

static inline size_t fmrsv_packed_size(size_t n) {
    return n * (n + 1) / 2;
}

/* Takes the row and the column in either order. */
static inline size_t fmrsv_packed_index(size_t n, size_t i, size_t j) {
    const size_t row = i > j ? i : j, column = i > j ? j : i;
    return column * (2 * n - column - 1) / 2 + row;
}

void fmrsv_unpack(size_t n, const double *packed, double *square);
void fmrsv_pack(size_t n, const double *square, double *packed);

double fmrsv_dot(size_t n, const double *x, const double *y);

/* x'Ax */
double fmrsv_quadratic_form(size_t n, const double *x, const double *packed);

/* Overwrites the lower triangle of A with C, where A = C C'. False unless A is positive definite.
 */
bool fmrsv_cholesky(size_t n, double *matrix);

/* In place: x becomes C^-1 x, C'^-1 x and (C C')^-1 x. */
void fmrsv_solve_lower(size_t n, const double *cholesky, double *x);
void fmrsv_solve_upper(size_t n, const double *cholesky, double *x);
void fmrsv_cholesky_solve(size_t n, const double *cholesky, double *x);

/* log|C C'| */
double fmrsv_cholesky_log_det(size_t n, const double *cholesky);

static inline size_t fmrsv_min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t fmrsv_max_size(size_t a, size_t b) {
    return a > b ? a : b;
}
