/* The long-run variance is the equal-weighted cosine estimator with Student's t, as Lazarus, Lewis,
 * Stock and Watson (2018) advise in "HAR inference: recommendations for practice". At a hundred
 * days it keeps its size far better than Newey and West's estimator with normal quantiles. */
#include <math.h>

#include <gsl/gsl_cdf.h>

#include "base/pool.h"
#include "stats/compare.h"

/* Each model's mean loss times sqrt(days), then its cosine transforms: [1 + cosines][models]. */
static void transform(const fmrsv_losses *losses, size_t cosines, double *terms) {
    const double n = (double)losses->days, first_scale = sqrt(1 / n), scale = sqrt(2 / n);
    for (size_t t = 0; t < losses->days; t++) {
        const double *day = losses->values + t * losses->models;
        const double angle = M_PI * ((double)t + 0.5) / n, across = cos(angle), up = sin(angle);
        double cosine = 1, sine = 0; /* of j times the angle */
        for (size_t j = 0; j <= cosines; j++) {
            const double weight = (j ? scale : first_scale) * cosine,
                         turned = cosine * across - sine * up;
            for (size_t m = 0; m < losses->models; m++)
                terms[j * losses->models + m] += weight * (day[m] - day[0]);
            sine = sine * across + cosine * up;
            cosine = turned;
        }
    }
}

/* The standard error of the first term of a difference. */
static double error_of(const double *terms, size_t models, size_t cosines, size_t a, size_t b) {
    double squares = 0;
    for (size_t j = 1; j <= cosines; j++)
        squares += pow(terms[j * models + a] - terms[j * models + b], 2);
    return sqrt(squares / (double)cosines);
}

static double statistic(const double *terms, size_t models, size_t cosines, size_t a, size_t b) {
    const double difference = terms[a] - terms[b];
    return difference == 0 ? 0 : difference / error_of(terms, models, cosines, a, b);
}

/* Overlap takes the power out of the faster cosines, which would then understate the variance. */
static size_t count_cosines(const fmrsv_losses *losses) {
    const double days = (double)losses->days, periods = days / fmax(losses->overlap, 1);
    return (size_t)fmin(0.4 * cbrt(days * days), periods / 3);
}

fmrsv_status fmrsv_diebold_mariano(const fmrsv_losses *losses, double *statistics, double *pvalues,
                                   fmrsv_error *error) {
    const size_t models = losses->models;
    for (size_t k = 0; k < models * models; k++)
        statistics[k] = pvalues[k] = NAN;
    if (losses->days < fmrsv_min_test_days(losses->overlap))
        return FMRSV_OK;

    const size_t cosines = count_cosines(losses);
    fmrsv_pool pool = {0};
    double *terms = FMRSV_NEW(&pool, double, (1 + cosines) * models);
    const fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK) {
        transform(losses, cosines, terms);
        for (size_t k = 0; k < models * models; k++)
            if (k / models != k % models) {
                statistics[k] = statistic(terms, models, cosines, k / models, k % models);
                pvalues[k] = 2 * gsl_cdf_tdist_Q(fabs(statistics[k]), (double)cosines);
            }
    }
    fmrsv_pool_free(&pool);
    return status;
}

fmrsv_status fmrsv_difference_margin(const fmrsv_losses *losses, double *margin,
                                     fmrsv_error *error) {
    *margin = NAN;
    if (losses->days < fmrsv_min_test_days(losses->overlap))
        return FMRSV_OK;
    const size_t cosines = count_cosines(losses);
    fmrsv_pool pool = {0};
    double *terms = FMRSV_NEW(&pool, double, (1 + cosines) * losses->models);
    const fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK) {
        transform(losses, cosines, terms);
        *margin = gsl_cdf_tdist_Qinv(0.025, (double)cosines) *
                  error_of(terms, losses->models, cosines, 0, 1) / sqrt((double)losses->days);
    }
    fmrsv_pool_free(&pool);
    return status;
}
