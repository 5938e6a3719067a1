/* Products in single precision, which save a quarter. They serve only on the way to a solution
 * that is then checked in double precision. */
#pragma once

#include "panel/bias/matrix.h"

/* A cell, and two that are next to each other in a row. */
typedef float rough_cell __attribute__((vector_size(4 * FMRSV_WIDTH), may_alias));
typedef float rough_lanes __attribute__((vector_size(8 * FMRSV_WIDTH)));

typedef union {
    rough_lanes both;
    rough_cell cells[2];
} rough_pair;

/* Of each row. */
static inline size_t rough_pairs(size_t order) {
    return (order + 1) / 2;
}

/* The padding of `out` stays 0. */
static inline void round_matrix(matrix self, rough_pair *out) {
    for (size_t i = 0; i < self.order; i++) {
        rough_cell *cells = (rough_cell *)(out + i * rough_pairs(self.order));
        for (size_t j = 0; j < self.order; j++)
            cells[j] = __builtin_convertvector(row(self, i)[j], rough_cell);
    }
}

LANES_INLINE lanes sum_of_pair(rough_lanes both) {
    const rough_pair pair = {both};
    return __builtin_convertvector(pair.cells[0] + pair.cells[1], lanes);
}

LANES_INLINE void multiply_rough_tile(const rough_pair *a, const rough_pair *b, bool add,
                                      matrix out, size_t top, size_t left) {
    const size_t pairs = rough_pairs(out.order);
    rough_lanes sums[TILE][TILE] = {{{0}}};
    for (size_t k = 0; k < pairs; k++)
        for (size_t i = 0; i < TILE; i++)
            for (size_t j = 0; j < TILE; j++)
                sums[i][j] += a[(top + i) * pairs + k].both * b[(left + j) * pairs + k].both;
    lanes cells[TILE][TILE];
    for (size_t i = 0; i < TILE; i++)
        for (size_t j = 0; j < TILE; j++)
            cells[i][j] =
                sum_of_pair(sums[i][j]) + (add ? row(out, top + i)[left + j] : lanes_of(0));
    store_tile(cells, out, top, left);
}

/* As `multiply`, or with `add` as `multiply_add`. `room` has the bytes of stride + 1 rows. */
__attribute__((noinline)) static void multiply_roughly(rough_pair *room, matrix a, matrix b,
                                                       bool add, matrix out) {
    rough_pair *second = b.cells == a.cells ? room : room + out.stride * rough_pairs(out.order);
    round_matrix(a, room);
    if (second != room)
        round_matrix(b, second);
    for (size_t top = 0; top < out.order; top += TILE)
        for (size_t left = 0; left <= top; left += TILE)
            multiply_rough_tile(room, second, add, out, top, left);
}
