/* c, from the days on which each asset has a return and a realized variance. */
#include <math.h>

#include "base/numeric/dense.h"
#include "panel/bias/estimates.h"

enum { BLOCKS = FMRSV_BIAS_BLOCKS, VERSIONS = FMRSV_BIAS_VERSIONS };

/* The days that an asset's scale needs. */
enum { FEWEST_DAYS = 10 };

static double variance_on(const fmrsv_panel *panel, size_t day, size_t asset) {
    const size_t at =
        day * fmrsv_packed_size(panel->assets) + fmrsv_packed_index(panel->assets, asset, asset);
    return panel->singular_rcov && isnan(panel->rcov[at]) ? panel->singular_rcov[at]
                                                          : panel->rcov[at];
}

static bool is_seen(const fmrsv_panel *panel, size_t day, size_t asset) {
    return !isnan(panel->returns[day * panel->assets + asset] + variance_on(panel, day, asset));
}

/* Fills in the versions of an asset's log c. Returns its days, or 0 if they cannot tell it. */
static double measure_scale(const fmrsv_panel *panel, fmrsv_span window, size_t asset,
                            const fmrsv_bias_estimates *logs) {
    enum { DAYS, RETURNS, SQUARES, VARIANCES, SUMS };
    double sums[VERSIONS][SUMS] = {{0}};
    size_t count = 0, seen = 0;
    for (size_t day = window.first; day < window.first + window.days; day++)
        count += is_seen(panel, day, asset);
    if (count < FEWEST_DAYS)
        return 0;
    for (size_t day = window.first; day < window.first + window.days; day++) {
        if (!is_seen(panel, day, asset))
            continue;
        double *block = sums[1 + seen++ * BLOCKS / count];
        const double y = panel->returns[day * panel->assets + asset];
        block[DAYS]++;
        block[RETURNS] += y;
        block[SQUARES] += y * y;
        block[VARIANCES] += variance_on(panel, day, asset);
    }
    fmrsv_bias_leave_blocks_out(SUMS, &sums[0][0]);
    for (size_t v = 0; v < VERSIONS; v++) {
        const double days = sums[v][DAYS];
        const double squares = sums[v][SQUARES] - sums[v][RETURNS] * sums[v][RETURNS] / days;
        if (!(squares > 1e-10 * sums[0][SQUARES]))
            return 0;
        logs->values[v * logs->size + asset] =
            log(squares / (days - 1) / (sums[v][VARIANCES] / days));
    }
    return (double)count;
}

/* The assets with a long history tell the factor. One with fewer days has that much more noise. */
static void find_scales(const fmrsv_panel *panel, fmrsv_span window, bool shrink,
                        const fmrsv_bias_estimates *logs, double *scale) {
    double *days = scale, most = 1;
    for (size_t i = 0; i < panel->assets; i++) {
        days[i] = measure_scale(panel, window, i, logs);
        most = fmax(most, days[i]);
    }
    for (size_t i = 0; i < panel->assets; i++)
        logs->counted[i] = 2 * days[i] >= most;
    const fmrsv_shrinkage all = fmrsv_james_stein(logs);
    for (size_t i = 0; i < panel->assets; i++) {
        const double signal = all.factor * days[i] / most;
        const double factor = shrink ? signal / (signal + 1 - all.factor) : 1;
        scale[i] = exp(all.mean + (days[i] > 0 ? factor * (logs->values[i] - all.mean) : 0));
    }
}

fmrsv_status fmrsv_bias_scales(const fmrsv_panel *panel, fmrsv_span window, bool shrink,
                               double *scale, fmrsv_error *error) {
    fmrsv_pool pool = {0};
    const fmrsv_bias_estimates logs = fmrsv_bias_estimates_new(panel->assets, &pool);
    const fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK)
        find_scales(panel, window, shrink, &logs, scale);
    fmrsv_pool_free(&pool);
    return status;
}
