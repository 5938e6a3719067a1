#include "forecast/plausible.h"

#include <math.h>

#include "base/numeric/dense.h"

/* Fewer returns say too little. It is also the span of the recent mean square. */
enum { FEWEST_RETURNS = 20 };

/* Times the largest square, and times the lesser of the whole and the recent mean square. */
static const double most_ratio = 100, least_ratio = 1e-4;

typedef struct {
    double count, largest, mean, recent_mean;
} squares;

static squares squares_of(const fmrsv_window *window, size_t asset) {
    squares found = {0};
    for (size_t day = window->days; day-- > 0;) {
        const double y = window->returns[day * window->assets + asset];
        if (isnan(y))
            continue;
        found.largest = fmax(found.largest, y * y);
        found.mean += (y * y - found.mean) / ++found.count;
        if (found.count <= FEWEST_RETURNS)
            found.recent_mean = found.mean;
    }
    return found;
}

fmrsv_status fmrsv_check_plausible(const fmrsv_window *window, const double *cov, size_t horizon,
                                   fmrsv_error *error) {
    for (size_t i = 0; i < window->assets; i++) {
        const squares seen = squares_of(window, i);
        const double variance = cov[fmrsv_packed_index(window->assets, i, i)] / (double)horizon;
        if (seen.count >= FEWEST_RETURNS &&
            !(variance <= most_ratio * seen.largest &&
              variance >= least_ratio * fmin(seen.mean, seen.recent_mean)))
            return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                              "it gave %s a daily variance of %.3g, where its returns have a mean "
                              "square of %.3g; look at that asset with `fmrsv check`",
                              window->asset_names[i], variance, seen.mean);
    }
    return FMRSV_OK;
}
