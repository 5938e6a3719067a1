#include "forecast/predictive.h"

#include <math.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

#include "base/numeric/dense.h"

static double log_normal(size_t observed, double log_det, double squares) {
    return observed ? -((double)observed * log(2 * M_PI) + log_det + squares) / 2 : NAN;
}

/* Of the returns that were observed. The rest is NaN unless their covariance is positive definite.
 */
typedef struct {
    size_t observed;
    double log_det, squares;
} distance;

static distance distance_of(size_t assets, const double *mean, const double *cov,
                            const double *returns, double *scratch) {
    double *residuals = scratch, *matrix = scratch + assets;
    size_t n = 0, entries = 0;
    for (size_t i = 0; i < assets; i++) {
        if (isnan(returns[i]))
            continue;
        residuals[n++] = returns[i] - mean[i];
        for (size_t j = 0; j < assets; j++)
            if (!isnan(returns[j]))
                matrix[entries++] = cov[fmrsv_packed_index(assets, i, j)];
    }
    if (!fmrsv_cholesky(n, matrix))
        return (distance){n, NAN, NAN};
    fmrsv_solve_lower(n, matrix, residuals);
    return (distance){n, fmrsv_cholesky_log_det(n, matrix), fmrsv_dot(n, residuals, residuals)};
}

double fmrsv_normal_log_density(size_t assets, const double *mean, const double *cov,
                                const double *returns, double *scratch) {
    const distance found = distance_of(assets, mean, cov, returns, scratch);
    return log_normal(found.observed, found.log_det, found.squares);
}

double fmrsv_student_log_density(size_t assets, const double *mean, const double *cov,
                                 double degrees, const double *returns, double *scratch) {
    const distance found = distance_of(assets, mean, cov, returns, scratch);
    const double n = (double)found.observed;
    if (found.observed == 0)
        return NAN;
    return gsl_sf_lngamma((degrees + n) / 2) - gsl_sf_lngamma(degrees / 2) -
           (n * log((degrees - 2) * M_PI) + found.log_det +
            (degrees + n) * log1p(found.squares / (degrees - 2))) /
               2;
}

fmrsv_risk fmrsv_student_risk(double mean, double sd, double degrees, double level) {
    const double scale = sd * sqrt((degrees - 2) / degrees), t = gsl_cdf_tdist_Pinv(level, degrees);
    const double beyond = gsl_ran_tdist_pdf(t, degrees) / level * (degrees + t * t) / (degrees - 1);
    return (fmrsv_risk){-mean - scale * t, scale * beyond - mean};
}

void fmrsv_mixture_of_draws(fmrsv_mixture *self, const fmrsv_posterior *posterior,
                            const double *weights, double constant) {
    const size_t p = posterior->assets, q = posterior->factors;
    self->count = posterior->predictive_draws;
    for (size_t d = 0; d < self->count; d++) {
        const float *variances = posterior->predictive_variances + d * (p + q);
        double mean = constant, variance = 0;
        for (size_t i = 0; i < p; i++) {
            mean += weights[i] * posterior->predictive_means[d * p + i];
            variance += weights[i] * weights[i] * variances[i];
        }
        for (size_t j = 0; j < q; j++) {
            double exposure = 0;
            for (size_t i = 0; i < p; i++)
                exposure += weights[i] * posterior->predictive_loadings[(d * p + i) * q + j];
            variance += exposure * exposure * variances[p + j];
        }
        self->means[d] = mean;
        self->sds[d] = sqrt(variance);
    }
}

typedef struct {
    double chance, density;
    double shortfall; /* E max(x - return, 0) */
} lower_tail;

static lower_tail tail_at(const fmrsv_mixture *self, double x) {
    lower_tail sum = {0};
    for (size_t d = 0; d < self->count; d++) {
        const double z = (x - self->means[d]) / self->sds[d];
        const double chance = erfc(-z * M_SQRT1_2) / 2, density = exp(-z * z / 2) / sqrt(2 * M_PI);
        sum.chance += chance;
        sum.density += density / self->sds[d];
        sum.shortfall += self->sds[d] * (z * chance + density);
    }
    const double n = (double)self->count;
    return (lower_tail){sum.chance / n, sum.density / n, sum.shortfall / n};
}

/* Newton's method, kept between the components' own quantiles by bisection. */
fmrsv_risk fmrsv_mixture_risk(const fmrsv_mixture *self, double level) {
    enum { MAX_STEPS = 200 };
    const double z = gsl_cdf_ugaussian_Pinv(level);
    double low = HUGE_VAL, high = -HUGE_VAL, x = 0;
    for (size_t d = 0; d < self->count; d++) {
        const double quantile = self->means[d] + z * self->sds[d];
        low = fmin(low, quantile);
        high = fmax(high, quantile);
        x += quantile / (double)self->count;
    }
    if (self->count == 0)
        return (fmrsv_risk){NAN, NAN};
    if (self->sds[0] == 0) /* all wealth is in cash */
        return (fmrsv_risk){-low, -low};

    lower_tail tail = tail_at(self, x);
    for (int step = 0; step < MAX_STEPS && fabs(tail.chance / level - 1) > 1e-9; step++) {
        *(tail.chance < level ? &low : &high) = x;
        x -= log(tail.chance / level) * tail.chance / tail.density;
        if (!(x > low && x < high))
            x = (low + high) / 2;
        tail = tail_at(self, x);
    }
    return (fmrsv_risk){-x, tail.shortfall / level - x};
}
