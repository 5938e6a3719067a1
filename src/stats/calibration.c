/* To first order, the error of the log ratio is half the mean difference between the squares and
 * the forecast variances, each over its own mean. That is a difference of two losses. */
#include "stats/calibration.h"

#include <math.h>

#include "base/pool.h"
#include "stats/compare.h"

fmrsv_status fmrsv_calibrate(size_t count, const double *returns, const double *variances,
                             fmrsv_calibration *found, fmrsv_error *error) {
    const double n = (double)count;
    double mean = 0, squares = 0, forecast = 0, margin = NAN;
    for (size_t t = 0; t < count; t++) {
        mean += returns[t] / n;
        forecast += variances[t] / n;
    }
    for (size_t t = 0; t < count; t++)
        squares += (returns[t] - mean) * (returns[t] - mean);
    fmrsv_pool pool = {0};
    double *shares = FMRSV_NEW(&pool, double, 2 * count);
    fmrsv_status status = fmrsv_pool_check(&pool, error);
    for (size_t t = 0; status == FMRSV_OK && t < count; t++) {
        shares[2 * t] = (returns[t] - mean) * (returns[t] - mean) / squares * n;
        shares[2 * t + 1] = variances[t] / forecast;
    }
    if (status == FMRSV_OK)
        status =
            fmrsv_difference_margin(&(fmrsv_losses){count, 2, .values = shares}, &margin, error);
    fmrsv_pool_free(&pool);
    const double real = count > 1 ? sqrt(squares / (n - 1)) : NAN;
    const double ratio = forecast > 0 ? real / sqrt(forecast) : NAN;
    *found = (fmrsv_calibration){count ? sqrt(forecast) : NAN, real, ratio,
                                 ratio * exp(-margin / 2), ratio * exp(margin / 2)};
    return status;
}
