/* How a series of days lies in memory, so that recursions in time run on whole vectors.
 *
 * Time is cut into LANES segments of equal length, padded at the front. A segment is a lane, and a
 * row holds one day of each. So in an array of vectors, i - STEP is the day before i and i + STEP
 * the day after. A ghost row at each end repeats the edges of the neighbouring lanes. Any range of
 * rows without both the first and the last is LANES conditionally independent blocks of days. */
#pragma once

#include <string.h>

#include "base/numeric/lanes.h"

enum { LANES = 16, STEP = LANES / WIDTH };

/* A short series fills fewer lanes, since the transport move holds a day of each lane still. */
enum { FEWEST_ROWS = 8 };

/* A long window is worked on a tile at a time, whose arrays all stay in a core's own cache. */
enum { TILE_ROWS = 160 };

/* Gives a function of the fast sampler its own symbol in each instruction set's build. */
#define QUOTE_(text) #text
#define QUOTE(text) QUOTE_(text)
#define PER_ISA(name) __asm__("fmrsv_" #name "_" QUOTE(FMRSV_ISA))

typedef struct {
    size_t days, rows;
    ptrdiff_t size; /* vectors, without the ghosts */
} grid;

/* Vectors [first, end): whole rows. */
typedef struct {
    ptrdiff_t first, end;
} range;

static inline grid grid_of(size_t days) {
    const size_t rows =
        days > (size_t)LANES * FEWEST_ROWS ? (days + LANES - 1) / LANES : FEWEST_ROWS;
    return (grid){days, rows, (ptrdiff_t)rows * STEP};
}

/* Where a day is in a series that is read as doubles. */
static inline size_t grid_cell(const grid *self, size_t day) {
    const size_t padded = day + self->rows * LANES - self->days;
    return padded % self->rows * LANES + padded / self->rows;
}

static inline range all_rows(const grid *self) {
    return (range){0, self->size};
}

/* The tile that starts at this vector. The last is short, and the one after it empty. */
static inline range tile_from(const grid *self, ptrdiff_t first) {
    const ptrdiff_t end = first + (ptrdiff_t)TILE_ROWS * STEP;
    return (range){first, end < self->size ? end : self->size};
}

#define FOR_EACH_TILE(tile, layout)                                                                \
    for (range tile = tile_from(layout, 0); (tile).first < (tile).end;                             \
         (tile) = tile_from(layout, (tile).end))

/* Those of the rows in which every day has a day before it and one after. It may end before it
 * begins. */
static inline range inner_rows(const grid *self, range rows) {
    const ptrdiff_t padding = (ptrdiff_t)(self->rows * LANES - self->days);
    const ptrdiff_t first = (padding + 1) * STEP, end = self->size - STEP;
    return (range){rows.first > first ? rows.first : first, rows.end < end ? rows.end : end};
}

static inline double *cells(lanes *series) {
    return (double *)series;
}

static inline double cell_value(const lanes *series, size_t cell) {
    return ((const double *)series)[cell];
}

static inline void copy_lanes(lanes *to, const lanes *from, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i++)
        to[i] = from[i];
}

LANES_INLINE void copy_row(lanes *to, const lanes *from) {
    UNROLLED
    for (ptrdiff_t v = 0; v < STEP; v++)
        to[v] = from[v];
}

/* A row is two lines of the cache. They go to the second level, to leave the first alone. */
LANES_INLINE void prefetch_row(const lanes *row) {
    __builtin_prefetch(row, 0, 2);
    __builtin_prefetch(row + STEP / 2, 0, 2);
}

static inline void fill_lanes(lanes *series, ptrdiff_t count, double value) {
    for (ptrdiff_t i = 0; i < count; i++)
        series[i] = lanes_of(value);
}

/* The ghosts before the first lane and after the last stay zero. */
static inline void refresh_ghosts(const grid *self, lanes *series) {
    const size_t bytes = (LANES - 1) * sizeof(double);
    memcpy(cells(series - STEP) + 1, series + self->size - STEP, bytes);
    memcpy(series + self->size, cells(series) + 1, bytes);
}

static inline double grid_dot(const grid *self, const lanes *x, const lanes *y) {
    lanes even = {0}, odd = {0};
    for (ptrdiff_t i = 0; i < self->size; i += 2) {
        even += x[i] * y[i];
        odd += x[i + 1] * y[i + 1];
    }
    return lanes_sum(even + odd);
}

/* A sum of many logs, taken as the log of a product whose exponent is counted apart. */
typedef struct {
    lanes product;
    lane_bits exponent;
} log_sum;

LANES_INLINE log_sum log_sum_empty(void) {
    return (log_sum){.product = lanes_of(1)};
}

/* Of a positive value, which may itself be the product of several. */
LANES_INLINE void log_sum_add(log_sum *self, lanes value) {
    const uint64_t one = 0x3ff0000000000000U, fraction = 0x000fffffffffffffU;
    const lane_bits bits = (lane_bits)(self->product * value);
    self->exponent += (bits >> 52) - (one >> 52);
    self->product = (lanes)((bits & fraction) | one);
}

LANES_INLINE double log_sum_total(const log_sum *self) {
    int64_t exponent = 0;
    for (int e = 0; e < WIDTH; e++)
        exponent += (int64_t)self->exponent[e];
    return (double)exponent * M_LN2 + lanes_sum(lanes_log(self->product));
}
