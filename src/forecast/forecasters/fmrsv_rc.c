/* fmrsv's forecast S, corrected by its residuals: S^(1/2) R S^(1/2).
 *
 * R is an exponentially weighted average of Sigma^(-1/2) W Sigma^(-1/2) over the window's last
 * days, with Sigma the posterior estimate. It holds what the realized covariances show and the
 * factors miss, and is the identity if they miss nothing. */
#include <math.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>

#include "base/numeric/dense.h"
#include "forecast/forecaster.h"
#include "model/parameters.h"
#include "panel/matrix.h"
#include "stats/matrix.h"

/* R is the even mixture of three exponential averages, whose mean ages are HAR's week, month and
 * quarter. The weight of days that are missing, or over a year old (under 1%), goes to the
 * identity. */
static const double MEAN_AGES[] = {5, 22, 66};
enum { OLDEST = 252 };

/* LAPACK's workspace, for each row of the matrix. */
enum { WORK_FOR_A_ROW = 64 };

typedef struct {
    size_t size;
    double *outer, *inner, *root, *product; /* [size][size] */
    double *eigenvalues, *work;
} workspace;

static workspace new_workspace(size_t size, fmrsv_pool *pool) {
    const size_t square = size * size;
    return (workspace){.size = size,
                       .outer = FMRSV_NEW(pool, double, square),
                       .inner = FMRSV_NEW(pool, double, square),
                       .root = FMRSV_NEW(pool, double, square),
                       .product = FMRSV_NEW(pool, double, square),
                       .eigenvalues = FMRSV_NEW(pool, double, size),
                       .work = FMRSV_NEW(pool, double, (WORK_FOR_A_ROW * size))};
}

/* Replaces the symmetric `outer`, A, by A^power x inner x A^power. */
static bool sandwich(const workspace *self, double power) {
    const int n = (int)self->size;
    double *a = self->outer, *root = self->root, *product = self->product;
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', n, a, n, self->eigenvalues, self->work,
                           WORK_FOR_A_ROW * n) != 0 ||
        !(self->eigenvalues[0] > 0))
        return false;
    for (size_t k = 0; k < self->size; k++)
        cblas_dscal(n, pow(self->eigenvalues[k], power / 2), a + k * self->size, 1);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, n, 1, a, n, a, n, 0, root, n);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, n, n, 1, self->inner, n, root, n, 0, product,
                n);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, n, n, 1, root, n, product, n, 0, a, n);
    return true;
}

/* B V2 B' + V1 from the posterior means. */
static void fitted_cov(const fmrsv_posterior *posterior, const double *loadings, size_t recent_day,
                       double *cov) {
    const size_t p = posterior->assets, q = posterior->factors;
    const float *variances = posterior->recent_variances + recent_day * (p + q);
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++) {
            cov[i * p + j] = i == j ? variances[i] : 0;
            for (size_t k = 0; k < q; k++)
                cov[i * p + j] += loadings[i * q + k] * variances[p + k] * loadings[j * q + k];
        }
}

/* Where `inner` lacks an asset, gives it what the fitted covariance in `outer` expects of that
 * asset given the rest: its regression on them, and a residual. Each such asset joins the rest in
 * turn. */
static bool complete(const workspace *work) {
    const size_t p = work->size;
    double *realized = work->inner, *block = work->root, *slopes = work->eigenvalues;
    for (size_t absent = 0; absent < p; absent++) {
        if (!isnan(realized[absent * p + absent]))
            continue;
        for (size_t i = 0; i < p; i++) {
            const bool seen = !isnan(realized[i * p + i]);
            slopes[i] = seen ? work->outer[absent * p + i] : 0;
            for (size_t j = 0; j <= i; j++)
                block[i * p + j] =
                    seen && !isnan(realized[j * p + j]) ? work->outer[i * p + j] : i == j;
        }
        if (!fmrsv_factorise(p, block))
            return false;
        fmrsv_cholesky_solve(p, block, slopes);
        double variance =
            work->outer[absent * p + absent] - fmrsv_dot(p, slopes, work->outer + absent * p);
        for (size_t i = 0; i < p; i++) {
            double covariance = 0;
            for (size_t j = 0; j < p; j++)
                covariance += slopes[j] == 0 ? 0 : slopes[j] * realized[i * p + j];
            variance += slopes[i] == 0 ? 0 : slopes[i] * covariance;
            realized[i * p + absent] = realized[absent * p + i] = covariance;
        }
        realized[absent * p + absent] = variance;
    }
    return true;
}

/* The weight of the newest matrix is that of age 1. */
static double weight_at(size_t age) {
    const size_t count = FMRSV_COUNT(MEAN_AGES);
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += pow(1 - 1 / MEAN_AGES[k], (double)(age - 1)) / MEAN_AGES[k];
    return sum / (double)count;
}

static bool average_residuals(const workspace *work, const fmrsv_posterior *posterior,
                              const double *loadings, const fmrsv_window *window, double *average) {
    const size_t p = posterior->assets;
    double left = 1;
    for (size_t age = 1; age <= fmrsv_min_size(posterior->recent_days, OLDEST); age++) {
        const double *realized = window->rcov + (window->days - age) * fmrsv_packed_size(p);
        if (fmrsv_matrix_count(p, realized) == 0)
            continue;
        fitted_cov(posterior, loadings, posterior->recent_days - age, work->outer);
        fmrsv_unpack(p, realized, work->inner);
        if (!complete(work) || !sandwich(work, -0.5))
            return false;
        const double weight = weight_at(age);
        for (size_t k = 0; k < p * p; k++)
            average[k] += weight * work->outer[k];
        left -= weight;
    }
    for (size_t i = 0; i < p; i++)
        average[i * p + i] += left;
    return true;
}

static fmrsv_status forecast_fmrsv_rc(fmrsv_information *known, fmrsv_forecast *forecast,
                                      fmrsv_pool *scratch, fmrsv_error *error) {
    const fmrsv_posterior *posterior = forecast->posterior;
    const size_t p = posterior->assets, count = fmrsv_parameter_count(p, posterior->factors);
    workspace work = new_workspace(p, scratch);
    double *average = FMRSV_NEW(scratch, double, (p * p)),
           *means = FMRSV_NEW(scratch, double, count);
    FMRSV_TRY(fmrsv_pool_check(scratch, error));
    for (size_t i = 0; i < count; i++)
        means[i] = posterior->parameters[i].mean;
    const double *loadings = fmrsv_parameters_view(p, posterior->factors, means).loadings;
    if (!average_residuals(&work, posterior, loadings, &known->window, average))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "a fitted covariance is not positive definite");
    work.inner = average;
    for (size_t version = 0; version < FMRSV_VERSIONS; version++) {
        double *cov = forecast->covs + version * fmrsv_packed_size(p);
        fmrsv_unpack(p, cov, work.outer);
        /* One that is not positive definite stays as it is, and the scoring refuses it. */
        if (!isnan(cov[0]) && sandwich(&work, 0.5))
            fmrsv_pack(p, work.outer, cov);
    }
    return FMRSV_OK;
}

const fmrsv_forecaster fmrsv_forecaster_fmrsv_rc = {
    .name = "fmrsv-rc",
    .description = "fmrsv, corrected for the correlation that its factors miss.",
    .forecast = forecast_fmrsv_rc,
    .model = &fmrsv_models[FMRSV_MODEL_FMRSV],
    .rcov = FMRSV_RCOV_NEEDED};
