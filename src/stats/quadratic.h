/* Minimises x'Qx + 2 g'x over 0 <= x <= u, keeping Ax as it is at the start.
 *
 * The primal active-set method (Nocedal and Wright, "Numerical Optimization", algorithm 16.3). It
 * ends after finitely many steps, at a point that meets the KKT conditions to rounding. */
#pragma once

#include "base/pool.h"

enum { FMRSV_MAX_EQUALITIES = 2 };

typedef struct {
    /* The problem, which the caller fills. */
    size_t size, equalities;
    double *hessian; /* Q: [size][size], positive definite */
    double *rows;    /* A: [equalities][size] */
    double *linear;  /* g: [size] */
    double *uppers;  /* u: [size], which may be infinite */

    /* The start, then the solution. At the start `equalities` variables are free, with independent
     * columns of A, and the others are on a bound. */
    double *x;
    size_t *free;

    size_t free_count;
    double *cholesky; /* of Q's free part, row after row, so that a row can be added */
    double *gradient, *step, *solved_rows;
    double multipliers[FMRSV_MAX_EQUALITIES];
} fmrsv_quadratic;

/* Room for problems of up to `size` variables. Check the pool afterwards. */
fmrsv_quadratic fmrsv_quadratic_new(size_t size, fmrsv_pool *pool);

/* Begins a problem with g = 0, x = 0 and one bound for all. */
void fmrsv_quadratic_begin(fmrsv_quadratic *self, size_t size, size_t equalities, double upper);

/* False if Q is too near singular. */
bool fmrsv_quadratic_solve(fmrsv_quadratic *self);

/* Solves it for `size` weights that sum to 1. Q is the lower triangle in rows of `stride`, with the
 * ridge added to its diagonal. */
bool fmrsv_quadratic_on_simplex(fmrsv_quadratic *self, size_t size, const double *triangle,
                                size_t stride, double ridge);
