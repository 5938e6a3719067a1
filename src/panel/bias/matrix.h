/* Square matrices with a day in each lane, for the bias correction's kernel. */
#pragma once

#include "base/numeric/lanes.h"

/* Products go by tiles, whose nine sums and their operands fit in sixteen registers. */
enum { TILE = 3 };

/* Row-major, and padded to whole tiles. The padding never reaches the other cells. */
typedef struct {
    size_t order, stride;
    lanes *cells;
} matrix;

static inline size_t matrix_stride(size_t order) {
    return (order + TILE - 1) / TILE * TILE;
}

LANES_INLINE lanes *row(matrix self, size_t i) {
    return self.cells + i * self.stride;
}

LANES_INLINE lane_mask all_lanes(void) {
    return lanes_of(0) == 0;
}

LANES_INLINE lanes dot(size_t n, const lanes *x, const lanes *y) {
    lanes sums[4] = {{0}};
    size_t i = 0;
    for (; i + 4 <= n; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += x[i + k] * y[i + k];
    for (; i < n; i++)
        sums[0] += x[i] * y[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* And its mirror image. */
LANES_INLINE void store_tile(lanes cells[TILE][TILE], matrix out, size_t top, size_t left) {
    for (size_t i = 0; i < TILE; i++)
        for (size_t j = 0; j < TILE; j++)
            row(out, top + i)[left + j] = row(out, left + j)[top + i] = cells[i][j];
}

LANES_INLINE void multiply_tile(matrix a, matrix b, bool add, matrix out, size_t top, size_t left) {
    lanes sums[TILE][TILE];
    for (size_t i = 0; i < TILE; i++)
        for (size_t j = 0; j < TILE; j++)
            sums[i][j] = add ? row(out, top + i)[left + j] : lanes_of(0);
    for (size_t k = 0; k < out.order; k++)
        for (size_t i = 0; i < TILE; i++)
            for (size_t j = 0; j < TILE; j++)
                sums[i][j] += row(a, top + i)[k] * row(b, left + j)[k];
    store_tile(sums, out, top, left);
}

/* out = a b', which must be symmetric: only its lower triangle is computed. */
__attribute__((noinline)) static void multiply(matrix a, matrix b, matrix out) {
    for (size_t top = 0; top < out.order; top += TILE)
        for (size_t left = 0; left <= top; left += TILE)
            multiply_tile(a, b, false, out, top, left);
}

/* out += a b', likewise. It reads only the lower triangle of `out`. */
__attribute__((noinline)) static void multiply_add(matrix a, matrix b, matrix out) {
    for (size_t top = 0; top < out.order; top += TILE)
        for (size_t left = 0; left <= top; left += TILE)
            multiply_tile(a, b, true, out, top, left);
}

/* Overwrites the lower triangle of A with C, where A = C C', and gives 1 / diag C. Returns the
 * lanes in which A is positive definite. */
static inline lane_mask cholesky(matrix self, lanes *inverse_diagonal) {
    lane_mask definite = all_lanes();
    for (size_t j = 0; j < self.order; j++) {
        lanes *pivot_row = row(self, j);
        const lanes pivot = pivot_row[j] - dot(j, pivot_row, pivot_row);
        definite &= pivot > 0;
        pivot_row[j] = lanes_sqrt(pivot);
        inverse_diagonal[j] = 1 / pivot_row[j];
        for (size_t i = j + 1; i < self.order; i++) {
            lanes *below = row(self, i);
            below[j] = (below[j] - dot(j, below, pivot_row)) * inverse_diagonal[j];
        }
    }
    return definite;
}

/* x becomes (C C')^-1 x. */
static inline void cholesky_solve(matrix factor, const lanes *inverse_diagonal, lanes *x) {
    for (size_t i = 0; i < factor.order; i++)
        x[i] = (x[i] - dot(i, row(factor, i), x)) * inverse_diagonal[i];
    for (size_t i = factor.order; i-- > 0;) {
        const lanes solved = x[i] *= inverse_diagonal[i];
        for (size_t j = 0; j < i; j++)
            x[j] -= row(factor, i)[j] * solved;
    }
}
