/* The position of the lowest loss. */
#include "stats/compare.h"

#include <math.h>

size_t fmrsv_lowest(const double *values, size_t stride, size_t count) {
    return fmrsv_lowest_other(values, stride, count, count);
}

size_t fmrsv_lowest_other(const double *values, size_t stride, size_t count, size_t left_out) {
    size_t found = count;
    for (size_t i = 0; i < count; i++)
        if (i != left_out && !isnan(values[i * stride]) &&
            (found == count || values[i * stride] < values[found * stride]))
            found = i;
    return found;
}
