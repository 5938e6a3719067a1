/* A small symmetric or lower triangular matrix for each day, stored row by row. */
#pragma once

#include "base/numeric/lanes.h"
#include "panel/panel.h"

enum { MAX_Q = FMRSV_MAX_FACTORS, MAX_TRIANGLE = MAX_Q * (MAX_Q + 1) / 2 };

/* Calls `function(q, ...)` with a constant q where that is usual, so that its loops unroll. */
#define WITH_CONSTANT_Q(function, q, ...)                                                          \
    ((q) == 1   ? function(1, __VA_ARGS__)                                                         \
     : (q) == 2 ? function(2, __VA_ARGS__)                                                         \
     : (q) == 3 ? function(3, __VA_ARGS__)                                                         \
                : function(q, __VA_ARGS__))

/* The same from 1 to 6, for a function that is short and that each asset needs. */
#define WITH_CONSTANT_COUNT(function, n, ...)                                                      \
    ((n) == 4   ? function(4, __VA_ARGS__)                                                         \
     : (n) == 5 ? function(5, __VA_ARGS__)                                                         \
     : (n) == 6 ? function(6, __VA_ARGS__)                                                         \
                : WITH_CONSTANT_Q(function, n, __VA_ARGS__))

LANES_INLINE ptrdiff_t triangle(ptrdiff_t n) {
    return n * (n + 1) / 2;
}

/* Takes the row and the column in either order. */
LANES_INLINE ptrdiff_t entry(ptrdiff_t i, ptrdiff_t j) {
    return i > j ? triangle(i) + j : triangle(j) + i;
}

/* So many series are added to the days' matrices at once, which spares most passes over those. */
enum { GROUP = 5 };

LANES_INLINE lanes add_weighted(lanes sum, ptrdiff_t count, const double *by, const lanes *terms) {
    for (ptrdiff_t n = 0; n < count; n++)
        sum += by[n] * terms[n];
    return sum;
}

/* Overwrites A = C C' with R = C^-1, so that A^-1 = R'R. */
LANES_INLINE void invert_root(ptrdiff_t n, lanes *matrix) {
    for (ptrdiff_t i = 0; i < n; i++) {
        lanes *row = matrix + triangle(i), pivot = row[i];
        for (ptrdiff_t j = i - 1; j >= 0; j--) { /* row i of C is R times row i of A */
            lanes sum = row[j] * matrix[triangle(j) + j];
            for (ptrdiff_t k = 0; k < j; k++)
                sum += row[k] * matrix[triangle(j) + k];
            row[j] = sum;
            pivot -= sum * sum;
        }
        row[i] = 1 / lanes_sqrt(pivot);
        for (ptrdiff_t j = 0; j < i; j++) {
            lanes sum = row[j] * matrix[triangle(j) + j];
            for (ptrdiff_t k = j + 1; k < i; k++)
                sum += row[k] * matrix[triangle(k) + j];
            row[j] = -sum * row[i];
        }
    }
}

/* An entry of R'R, with i >= j. */
LANES_INLINE lanes root_product(ptrdiff_t n, const lanes *root, ptrdiff_t i, ptrdiff_t j) {
    lanes sum = root[triangle(i) + i] * root[triangle(i) + j];
    for (ptrdiff_t k = i + 1; k < n; k++)
        sum += root[triangle(k) + i] * root[triangle(k) + j];
    return sum;
}

/* Overwrites R with R'R. */
LANES_INLINE void multiply_roots(ptrdiff_t n, lanes *root) {
    for (ptrdiff_t i = 0; i < n; i++)
        for (ptrdiff_t j = 0; j <= i; j++)
            root[triangle(i) + j] = root_product(n, root, i, j);
}

/* x becomes R x, and R'x. */
LANES_INLINE void times_root(ptrdiff_t q, const lanes *root, lanes *x) {
    for (ptrdiff_t j = q - 1; j >= 0; j--) {
        x[j] *= root[entry(j, j)];
        for (ptrdiff_t l = 0; l < j; l++)
            x[j] += root[entry(j, l)] * x[l];
    }
}

LANES_INLINE void times_root_transposed(ptrdiff_t q, const lanes *root, lanes *x) {
    for (ptrdiff_t j = 0; j < q; j++) {
        x[j] *= root[entry(j, j)];
        for (ptrdiff_t l = j + 1; l < q; l++)
            x[j] += root[entry(l, j)] * x[l];
    }
}

/* Entry j of the symmetric matrix times a vector. */
LANES_INLINE lanes symmetric_times(ptrdiff_t n, const lanes *matrix, const double *x, ptrdiff_t j) {
    lanes sum = matrix[entry(j, 0)] * x[0];
    for (ptrdiff_t k = 1; k < n; k++)
        sum += matrix[entry(j, k)] * x[k];
    return sum;
}

/* The same for one matrix of numbers. */
static inline double triangle_times(ptrdiff_t n, const double *matrix, const double *x,
                                    ptrdiff_t j) {
    double sum = 0;
    for (ptrdiff_t k = 0; k < n; k++)
        sum += matrix[entry(j, k)] * x[k];
    return sum;
}
