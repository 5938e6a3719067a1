#include "forecast/draws/mixture.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "panel/panel.h"
#include "stats/jackknife.h"

enum { MAX_Q = FMRSV_MAX_FACTORS };

/* With fewer effective draws, a mixture is too low and understates its own error. */
static const double fewest_effective_draws = 100;

static const double errors_allowed = 2;

/* Of the observed returns under one draw. The inverse and the determinant of their covariance come
 * from the factors' q x q precision, by Woodbury's identity. */
static double log_density_of_draw(const fmrsv_posterior *posterior, size_t draw,
                                  const double *returns) {
    const size_t p = posterior->assets, q = posterior->factors;
    const float *variances = posterior->predictive_variances + draw * (p + q);
    double precision[MAX_Q * MAX_Q], pull[MAX_Q] = {0}, sum = 0;
    for (size_t j = 0; j < q; j++) {
        sum += log((double)variances[p + j]);
        for (size_t l = 0; l <= j; l++)
            precision[j * q + l] = l == j ? 1.0 / variances[p + j] : 0;
    }
    for (size_t i = 0; i < p; i++) {
        if (isnan(returns[i]))
            continue;
        const float *loadings = posterior->predictive_loadings + (draw * p + i) * q;
        const double surprise = returns[i] - posterior->predictive_means[draw * p + i];
        sum += log(2 * M_PI * variances[i]) + surprise * surprise / variances[i];
        for (size_t j = 0; j < q; j++) {
            const double weighted = (double)loadings[j] / variances[i];
            pull[j] += weighted * surprise;
            for (size_t l = 0; l <= j; l++)
                precision[j * q + l] += weighted * loadings[l];
        }
    }
    if (!fmrsv_cholesky(q, precision))
        return NAN;
    fmrsv_solve_lower(q, precision, pull);
    return -(sum + fmrsv_cholesky_log_det(q, precision) - fmrsv_dot(q, pull, pull)) / 2;
}

/* Fills the gaps from the densities to the mixture's, and returns its effective draws. They are not
 * a number if the mixture is so far below as to vanish. */
static double measure_gaps(const fmrsv_posterior *posterior, const double *returns,
                           const double *densities, double *gaps) {
    double sums[FMRSV_BATCHES] = {0}, counts[FMRSV_BATCHES] = {0}, sum = 0, squares = 0;
    for (size_t d = 0; d < posterior->predictive_draws; d++) {
        const double weight = exp(log_density_of_draw(posterior, d, returns) - densities[0]);
        sums[fmrsv_predictive_batch(posterior, d)] += weight;
        counts[fmrsv_predictive_batch(posterior, d)]++;
        sum += weight;
        squares += weight * weight;
    }
    const double draws = (double)posterior->predictive_draws;
    gaps[0] = log(sum / draws);
    for (size_t b = 0; b < FMRSV_BATCHES; b++)
        gaps[1 + b] = log((sum - sums[b]) / (draws - counts[b])) + densities[0] - densities[1 + b];
    return sum * sum / squares;
}

void fmrsv_correct_log_densities(const fmrsv_posterior *posterior, const double *returns,
                                 double *densities) {
    double gaps[1 + FMRSV_BATCHES];
    const double effective_draws = measure_gaps(posterior, returns, densities, gaps);
    const double noise = fmrsv_jackknife_variance(FMRSV_BATCHES, gaps + 1, 1);
    const double share = 1 - errors_allowed * errors_allowed * noise / (gaps[0] * gaps[0]);
    if (effective_draws >= fewest_effective_draws && share > 0)
        for (size_t version = 0; version <= FMRSV_BATCHES; version++)
            densities[version] += share * gaps[version];
}
