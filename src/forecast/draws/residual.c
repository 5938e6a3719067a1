#include "forecast/draws/residual.h"

#include <math.h>

/* Of u = sqrt(1 + z^2): its mean and variance, and three times its covariance with z^2. */
static const double u_mean = 1.3545, u_variance = 0.1652, u_skewing = 1.694;

fmrsv_variance_law fmrsv_variance_law_of(fmrsv_log_variance_sums sums) {
    const double mean = sums.powers[0] / sums.count;
    const double variance = fmax(sums.powers[1] / sums.count - mean * mean, 1e-8);
    const double third = sums.powers[2] / sums.count - mean * (3 * variance + mean * mean);
    const double skewness = third / pow(variance, 1.5), noise = 12 / sums.count;
    const double shrunk = pow(skewness, 3) / (skewness * skewness + noise);
    const double ratio = fmax(-0.6, fmin(shrunk / u_skewing, 0.6));
    const double spread = sqrt(variance / (1 + u_variance * ratio * ratio));
    return (fmrsv_variance_law){mean - u_mean * ratio * spread, spread, ratio * spread};
}

static double log_variance_at(fmrsv_variance_law law, double z) {
    return law.level + law.spread * z + law.bend * sqrt(1 + z * z);
}

/* The integrand's mode in z, and its width there, by Newton's method with bounded steps. */
static double find_mode(fmrsv_variance_law law, double square, double *width) {
    enum { MOST_STEPS = 200 };
    double z = 0, step = 1;
    for (int steps = 0; steps < MOST_STEPS && fabs(step) > 0.01; steps++) {
        const double slope = law.spread + law.bend * z / sqrt(1 + z * z);
        const double pull = square * exp(-log_variance_at(law, z)) / 2;
        const double curvature = 1 + pull * slope * slope;
        z += step = (slope * (pull - 0.5) - z) / curvature;
        *width = 1 / sqrt(curvature);
    }
    return z;
}

/* The trapezoidal rule, which is all but exact for so smooth an integrand. */
fmrsv_residual_value fmrsv_residual_at(fmrsv_variance_law law, double square) {
    const double negligible = -18;
    double width = 1, peak = 0, sum = 0, precisions = 0;
    const double mode = find_mode(law, square, &width), step = fmin(0.6 * width, 0.8 / law.spread);
    for (int side = 1; side >= -1; side -= 2) {
        double relative = 0;
        for (int node = side > 0 ? 0 : -1; relative > negligible; node += side) {
            const double z = mode + node * step, h = log_variance_at(law, z), precision = exp(-h);
            const double value = -(z * z + h + square * precision) / 2;
            peak = node == 0 ? value : peak;
            relative = value - peak;
            sum += exp(relative);
            precisions += exp(relative) * precision;
        }
    }
    return (fmrsv_residual_value){peak + log(sum * step / (2 * M_PI)), precisions / sum};
}

void fmrsv_residual_table_init(fmrsv_residual_table *self, fmrsv_variance_law law) {
    const double largest = 1000 * exp(log_variance_at(law, 1));
    self->law = law;
    self->unit = exp(log_variance_at(law, -3 - law.spread));
    self->step = log1p(largest / self->unit) / (FMRSV_RESIDUAL_KNOTS - 1);
    for (int knot = 0; knot < FMRSV_RESIDUAL_KNOTS; knot++) {
        const double square = self->unit * expm1(knot * self->step);
        const fmrsv_residual_value value = fmrsv_residual_at(law, square);
        self->values[knot] = value.log_density;
        self->slopes[knot] = -value.precision / 2 * (self->unit + square) * self->step;
    }
}

/* Cubic Hermite interpolation. */
fmrsv_residual_value fmrsv_residual_table_at(const fmrsv_residual_table *self, double square) {
    const double position = log(1 + square / self->unit) / self->step;
    if (!(position < FMRSV_RESIDUAL_KNOTS - 1))
        return fmrsv_residual_at(self->law, square);
    const int knot = (int)position;
    const double t = position - knot, rise = self->values[knot + 1] - self->values[knot];
    const double left = self->slopes[knot], right = self->slopes[knot + 1];
    const double second = 3 * rise - 2 * left - right, third = left + right - 2 * rise;
    return (fmrsv_residual_value){self->values[knot] + t * (left + t * (second + t * third)),
                                  -2 * (left + t * (right - left)) /
                                      ((self->unit + square) * self->step)};
}
