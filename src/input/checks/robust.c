#include "input/checks/robust.h"

#include <math.h>

#include <gsl/gsl_statistics_double.h>

double fmrsv_robust_quantile(double *values, size_t count, double probability) {
    if (!count)
        return NAN;
    return gsl_stats_select(values, 1, count, (size_t)lround(probability * (double)(count - 1)));
}

size_t fmrsv_robust_sizes(const double *column, size_t rows, size_t stride, double *sizes,
                          size_t most) {
    size_t count = 0;
    for (size_t row = 0; row < rows && count < most; row++)
        if (fabs(column[row * stride]) > 0)
            sizes[count++] = fabs(column[row * stride]);
    return count;
}

double fmrsv_robust_deviation(double *sizes, size_t count) {
    return fmrsv_robust_quantile(sizes, count, 0.9) / 1.645;
}
