/* Minus the Hessian of the loadings' log density. With N = M^-1 and g_k = u_k N b_k,
 *
 *     d2 log|M| / dB_kj dB_ml = 2 [k = m] u_k N_jl - 2 u_m (b_m' g_k) N_jl - 2 g_mj g_kl */
#include "base/numeric/dense.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/wishart.h"

/* Of the traces, the returns and the prior: always positive definite. */
static void fill_quadratic_terms(const sampler *self, double *curvature) {
    const ptrdiff_t p = self->p, q = self->q, n = p * q;
    memset(curvature, 0, (size_t)(n * n) * sizeof *curvature);
    for (ptrdiff_t k = 0; k < p; k++)
        for (ptrdiff_t j = 0; j < q; j++) {
            double *row = curvature + (k * q + j) * n;
            for (ptrdiff_t m = 0; m < p; m++)
                row[m * q + j] =
                    2 * half_k0(self) * self->rcov.weighted_inverse[(j * p + k) * p + m];
            for (ptrdiff_t l = 0; l < q; l++)
                row[k * q + l] += self->series[k].regression.f_f[entry(j, l)];
            row[k * q + j] += 1 / self->setup.priors.beta.variance;
        }
}

/* The block of assets k and m. */
LANES_INLINE void add_log_det_block(ptrdiff_t q, const sampler *self, ptrdiff_t k, ptrdiff_t m,
                                    double *curvature) {
    const double *b_k = self->parameters.loadings + k * q, *b_m = self->parameters.loadings + m * q;
    lanes sums[MAX_Q * MAX_Q], g_k[MAX_Q], g_m[MAX_Q];
    for (ptrdiff_t e = 0; e < q * q; e++)
        sums[e] = lanes_of(0);
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes *inverse = self->rcov.m_inverse + i * triangle(q);
        lanes u_k = self->series[k].now.precision[i], u_m = self->series[m].now.precision[i];
        if (self->rcov.absent) { /* every term has one factor of u_k */
            u_k *= self->series[k].in_rcov[i] * half_s0_on(self, i) / half_s0(self);
            u_m *= self->series[m].in_rcov[i];
        }
        lanes weight = k == m ? u_k : lanes_of(0);
        for (ptrdiff_t j = 0; j < q; j++) {
            g_k[j] = u_k * symmetric_times(q, inverse, b_k, j);
            g_m[j] = u_m * symmetric_times(q, inverse, b_m, j);
            weight -= u_m * b_m[j] * g_k[j];
        }
        for (ptrdiff_t j = 0; j < q; j++)
            for (ptrdiff_t l = 0; l < q; l++)
                sums[j * q + l] += weight * inverse[entry(j, l)] - g_m[j] * g_k[l];
    }
    for (ptrdiff_t j = 0; j < q; j++)
        for (ptrdiff_t l = 0; l < q; l++)
            curvature[(k * q + j) * self->p * q + m * q + l] -=
                2 * half_s0(self) * lanes_sum(sums[j * q + l]);
}

void fit_loadings_curvature(sampler *self) {
    double *curvature = self->tuning.loadings_root;
    const size_t n = (size_t)(self->p * self->q);
    for (ptrdiff_t k = 0; k < self->p; k++)
        sum_regression(self, k);
    for (ptrdiff_t j = self->indexed; j < self->q; j++)
        self->tuning.gauges[j].level = factor_level(self, j);
    weigh_inverse_rcov(self);
    invert_m(self, self->parameters.loadings, self->rcov.m_inverse);
    fill_quadratic_terms(self, curvature);
    for (ptrdiff_t k = 0; k < self->p; k++)
        for (ptrdiff_t m = 0; m <= k; m++)
            WITH_CONSTANT_Q(add_log_det_block, self->q, self, k, m, curvature);
    if (!fmrsv_cholesky(n, curvature)) { /* as happens far from the mode */
        fill_quadratic_terms(self, curvature);
        fmrsv_cholesky(n, curvature);
    }
}
