#include "evaluate/portfolio/performance.h"

#include <math.h>

/* Welford's update. */
static void add_to_moments(double value, double count, double *mean, double *squares) {
    const double step = value - *mean;
    *mean += step / count;
    *squares += step * (value - *mean);
}

void fmrsv_track_add(fmrsv_track *self, double net_return, double riskfree) {
    self->periods++;
    add_to_moments(net_return, self->periods, &self->mean, &self->squares);
    add_to_moments(net_return - riskfree, self->periods, &self->excess_mean, &self->excess_squares);
    self->below_peak = fmax(self->below_peak - net_return, 0);
    self->deepest = fmax(self->deepest, self->below_peak);
}

static double as_fall(double below_peak) {
    return -100 * expm1(-below_peak / 100);
}

double fmrsv_track_drawdown(const fmrsv_track *self) {
    return as_fall(self->below_peak);
}

fmrsv_performance fmrsv_track_performance(const fmrsv_track *self, double periods_per_year,
                                          double cost) {
    const double year = periods_per_year, gaps = self->periods > 1 ? self->periods - 1 : NAN;
    return (fmrsv_performance){
        .annual_return = isfinite(self->mean) ? year * self->mean : NAN,
        .annual_volatility = sqrt(year * self->squares / gaps),
        .annual_cost = year * self->turnover / self->periods * cost / 100,
        .sharpe_ratio = self->excess_squares > 0
                            ? self->excess_mean * sqrt(year * gaps / self->excess_squares)
                            : NAN,
        .max_drawdown = as_fall(self->deepest),
        .mean_turnover = self->trades > 0 ? self->turnover / self->trades : NAN,
    };
}
