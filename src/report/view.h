/* Looks into a dataset that came from a file, and so may lack anything or have any shape.
 *
 * What is not there reads as NaN, "" or a length of 0, and is drawn as a gap. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "results/handle.h"

typedef struct {
    const double *values;
    size_t stride, count;
} fmrsv_values;

/* An index for each axis of an array. One may be FMRSV_ALL, and spare ones are ignored. */
typedef struct {
    size_t indices[FMRSV_MAX_RANK];
} fmrsv_position;

#define FMRSV_ALL SIZE_MAX
#define FMRSV_AT(...) ((fmrsv_position){{__VA_ARGS__}})

/* FMRSV_SLICE(data, weights, model, portfolio, FMRSV_ALL, asset) runs along the dates. Neither
 * macro compiles with the wrong number of indices. */
#define FMRSV_SLICE(data, name, ...)                                                               \
    (FMRSV_CHECK_INDICES(name, FMRSV_ARGUMENT_COUNT(__VA_ARGS__)),                                 \
     fmrsv_get_slice(data, FMRSV_ARRAY(name), FMRSV_AT(__VA_ARGS__)))
#define FMRSV_VALUE(data, name, ...) fmrsv_values_at(FMRSV_SLICE(data, name, __VA_ARGS__), 0)

#define FMRSV_CHECK_INDICES(name, count)                                                           \
    (void)sizeof(struct {                                                                          \
        _Static_assert(FMRSV_INDICES(name) == (count), "wrong number of indices for " #name);      \
        char unused;                                                                               \
    })

/* The same for an array that is chosen at run time. */
fmrsv_values fmrsv_get_slice(const fmrsv_dataset *data, fmrsv_array_handle array,
                             fmrsv_position at);
double fmrsv_get_value(const fmrsv_dataset *data, fmrsv_array_handle array, fmrsv_position at);

/* `array` may be NULL. */
fmrsv_values fmrsv_array_slice(const fmrsv_array *array, fmrsv_position at);

static inline double fmrsv_values_at(fmrsv_values self, size_t i) {
    return i < self.count ? self.values[i * self.stride] : NAN;
}

double fmrsv_values_sum(fmrsv_values self);

/* How many are equal to `value`. */
size_t fmrsv_values_count(fmrsv_values self, double value);

/* Whether any value is finite. */
bool fmrsv_values_known(fmrsv_values self);

/* The finite values in ascending order, side by side in memory from the pool. */
fmrsv_values fmrsv_values_sorted(fmrsv_values self, fmrsv_pool *pool);

/* Of a sorted series, by linear interpolation. NaN if it is empty. */
double fmrsv_values_quantile(fmrsv_values sorted, double probability);

typedef enum { FMRSV_LOWEST_FIRST, FMRSV_LARGEST_SIZE_FIRST } fmrsv_order;

typedef struct {
    size_t *positions;
    size_t count, known; /* those that are not finite come after the `known` */
} fmrsv_ranking;

/* Equal values keep their order. Empty if the pool fails. */
fmrsv_ranking fmrsv_values_ranked(fmrsv_values self, fmrsv_order order, fmrsv_pool *pool);

/* a - b, in memory from the pool. */
fmrsv_values fmrsv_values_difference(fmrsv_values a, fmrsv_values b, fmrsv_pool *pool);

size_t fmrsv_axis_length(const fmrsv_dataset *data, fmrsv_axis_handle axis);
const char *fmrsv_axis_label(const fmrsv_dataset *data, fmrsv_axis_handle axis, size_t position);

/* The axis' length if it has no such label. */
size_t fmrsv_axis_find(const fmrsv_dataset *data, fmrsv_axis_handle axis, const char *label);

typedef struct {
    const fmrsv_date *items;
    size_t count;
} fmrsv_calendar;

/* Empty unless the axis holds ascending dates of the years 1 to 9999. */
fmrsv_calendar fmrsv_axis_calendar(const fmrsv_dataset *data, fmrsv_axis_handle axis);

/* The days that a forecast covers. Files that do not say are of one day. */
double fmrsv_horizon_of(const fmrsv_dataset *data);

/* From the variance over a forecast's horizon to the volatility of a year. */
double fmrsv_annual_volatility(const fmrsv_dataset *data, double variance);

/* The chance at this position of the axis `level`. */
double fmrsv_risk_level(const fmrsv_dataset *data, size_t position);
