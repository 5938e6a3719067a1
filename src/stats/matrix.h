/* Dense algebra of any size, through LAPACK. Its last bits differ between processors, so nothing
 * that decides a chain may use it. Square matrices are row-major, and given by their lower
 * triangle.
 */
#pragma once

#include "base/pool.h"

/* As fmrsv_cholesky, but faster for large matrices. */
bool fmrsv_factorise(size_t n, double *matrix);

/* Overwrites the lower triangle with its inverse. The diagonal must have no zero. */
void fmrsv_invert_triangle(size_t n, double *triangle);

/* Overwrites both triangles with the inverse. False unless the matrix is positive definite. */
bool fmrsv_invert(size_t n, double *matrix);

/* Some eigenvalues of a matrix, ascending, each with a row of length 1 and of either sign. */
typedef struct {
    size_t order, count;
    double *values, *vectors; /* [count], and [count][order] */
    double *work;
    void *indices;
} fmrsv_eigen;

/* Check the pool afterwards. */
fmrsv_eigen fmrsv_eigen_new(size_t order, fmrsv_pool *pool);

/* The largest, or all above a bound. Both destroy the matrix, and are false unless it is finite. */
bool fmrsv_eigen_find_first(fmrsv_eigen *self, double *matrix);
bool fmrsv_eigen_find_above(fmrsv_eigen *self, double *matrix, double bound);

/* y = A x, for a packed A. */
void fmrsv_packed_product(size_t n, const double *packed, const double *x, double *y);
