#include "base/numeric/dense.h"

#include <math.h>

void fmrsv_unpack(size_t n, const double *packed, double *square) {
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            square[i * n + j] = square[j * n + i] = *packed++;
}

void fmrsv_pack(size_t n, const double *square, double *packed) {
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            *packed++ = square[i * n + j];
}

double fmrsv_dot(size_t n, const double *x, const double *y) {
    /* Four sums, because one would wait for each addition in turn. */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= n; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += x[i + k] * y[i + k];
    for (; i < n; i++)
        sums[0] += x[i] * y[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double fmrsv_quadratic_form(size_t n, const double *x, const double *packed) {
    double sum = 0;
    for (size_t j = 0; j < n; j++) {
        const double *column = packed + fmrsv_packed_index(n, j, j);
        const double below = fmrsv_dot(n - j - 1, column + 1, x + j + 1);
        sum += x[j] * (column[0] * x[j] + 2 * below);
    }
    return sum;
}

bool fmrsv_cholesky(size_t n, double *matrix) {
    for (size_t i = 0; i < n; i++) {
        double *row = matrix + i * n;
        for (size_t j = 0; j < i; j++)
            row[j] = (row[j] - fmrsv_dot(j, row, matrix + j * n)) / matrix[j * n + j];
        const double pivot = row[i] - fmrsv_dot(i, row, row);
        if (!(pivot > 0 && isfinite(pivot)))
            return false;
        row[i] = sqrt(pivot);
    }
    return true;
}

void fmrsv_solve_lower(size_t n, const double *cholesky, double *x) {
    for (size_t i = 0; i < n; i++)
        x[i] = (x[i] - fmrsv_dot(i, cholesky + i * n, x)) / cholesky[i * n + i];
}

void fmrsv_solve_upper(size_t n, const double *cholesky, double *x) {
    for (size_t i = n; i-- > 0;) {
        const double solved = x[i] /= cholesky[i * n + i];
        for (size_t j = 0; j < i; j++)
            x[j] -= cholesky[i * n + j] * solved;
    }
}

void fmrsv_cholesky_solve(size_t n, const double *cholesky, double *x) {
    fmrsv_solve_lower(n, cholesky, x);
    fmrsv_solve_upper(n, cholesky, x);
}

double fmrsv_cholesky_log_det(size_t n, const double *cholesky) {
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += log(cholesky[i * n + i]);
    return 2 * sum;
}
