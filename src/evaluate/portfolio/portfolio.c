#include "evaluate/portfolio/portfolio.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/text/decimal.h"
#include "stats/matrix.h"

static void list_portfolios(fmrsv_portfolios *self) {
    const fmrsv_portfolio_settings *settings = &self->settings;
    for (fmrsv_portfolio_kind kind = 0; kind < FMRSV_PORTFOLIO_KINDS; kind++)
        for (size_t k = 0; k < fmrsv_portfolios_of_kind(settings, kind); k++) {
            self->kinds[self->count] = kind;
            self->labels[self->count++] =
                kind == FMRSV_TARGET
                    ? fmrsv_pool_printf(&self->pool, "target:%s",
                                        fmrsv_decimal(settings->targets.items[k]).text)
                    : fmrsv_portfolio_kind_names[kind];
        }
}

fmrsv_status fmrsv_portfolios_check_cap(const fmrsv_portfolio_settings *settings, size_t assets,
                                        fmrsv_error *error) {
    if (settings->kinds[FMRSV_LONG_ONLY] && settings->max_weight > 0 &&
        settings->max_weight * (double)assets < 1 - DBL_EPSILON)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "portfolio.max_weight is too low for the weights of %zu assets to sum to "
                          "1: raise it to at least 1/%zu",
                          assets, assets);
    return FMRSV_OK;
}

fmrsv_status fmrsv_portfolios_init(fmrsv_portfolios *self, const fmrsv_portfolio_settings *settings,
                                   size_t assets, fmrsv_error *error) {
    *self = (fmrsv_portfolios){.assets = assets, .settings = *settings};
    FMRSV_TRY(fmrsv_portfolios_check_cap(settings, assets, error));
    fmrsv_pool *pool = &self->pool;
    const size_t with_holdings = settings->targets.count + FMRSV_PORTFOLIO_KINDS;
    self->kinds = FMRSV_NEW(pool, fmrsv_portfolio_kind, with_holdings);
    self->labels = FMRSV_NEW(pool, const char *, with_holdings);
    self->weights = FMRSV_NEW(pool, double, (with_holdings * assets));
    self->missed = FMRSV_NEW(pool, bool, with_holdings);
    self->cholesky = FMRSV_NEW(pool, double, (assets * assets));
    self->excess = FMRSV_NEW(pool, double, assets);
    self->direction = FMRSV_NEW(pool, double, assets);
    self->gmv = FMRSV_NEW(pool, double, assets);
    self->problem = fmrsv_quadratic_new(2 * assets, pool);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    list_portfolios(self);
    return fmrsv_pool_check(pool, error);
}

double *fmrsv_portfolios_add_holdings(fmrsv_portfolios *self) {
    self->kinds[self->count] = FMRSV_PORTFOLIO_KINDS;
    self->labels[self->count] = FMRSV_HOLDINGS;
    return self->weights + self->count++ * self->assets;
}

static void choose_gmv(const fmrsv_portfolios *self, double *weights) {
    double sum = 0;
    for (size_t i = 0; i < self->assets; i++)
        weights[i] = 1;
    fmrsv_cholesky_solve(self->assets, self->cholesky, weights);
    for (size_t i = 0; i < self->assets; i++)
        sum += weights[i];
    for (size_t i = 0; i < self->assets; i++)
        weights[i] /= sum;
}

/* It starts by filling to the cap the assets that the gmv portfolio holds most of. */
static bool choose_long_only(fmrsv_portfolios *self, const double *cov, const double *gmv,
                             double *weights) {
    const size_t p = self->assets;
    fmrsv_quadratic *problem = &self->problem;
    const double upper = self->settings.max_weight > 0 ? self->settings.max_weight : HUGE_VAL;
    fmrsv_quadratic_begin(problem, p, 1, upper);
    fmrsv_unpack(p, cov, problem->hessian);
    for (size_t i = 0; i < p; i++)
        problem->rows[i] = 1;
    double left = 1;
    for (size_t filled = 0; filled < p && left > 0; filled++) {
        size_t next = p;
        for (size_t i = 0; i < p; i++)
            if (problem->x[i] == 0 && (next == p || gmv[i] > gmv[next]))
                next = i;
        problem->x[next] = fmin(left, upper);
        problem->free[0] = next;
        left -= problem->x[next];
    }
    const bool solved = fmrsv_quadratic_solve(problem);
    memcpy(weights, problem->x, p * sizeof(double));
    return solved;
}

/* 1 / tr(S^-1), which no eigenvalue is below. */
static double eigenvalue_floor(const fmrsv_portfolios *self, double *scratch) {
    double trace = 0;
    for (size_t i = 0; i < self->assets; i++) {
        memset(scratch, 0, self->assets * sizeof(double));
        scratch[i] = 1;
        fmrsv_solve_lower(self->assets, self->cholesky, scratch);
        trace += fmrsv_dot(self->assets, scratch, scratch);
    }
    return 1 / trace;
}

/* A small penalty on u'v, which is zero at the optimum, makes the problem strictly convex. */
void fmrsv_portfolios_pose_two_sides(fmrsv_portfolios *self, const double *cov) {
    const size_t p = self->assets, n = 2 * p;
    fmrsv_quadratic *problem = &self->problem;
    const double penalty = eigenvalue_floor(self, problem->x);
    fmrsv_quadratic_begin(problem, n, 2, HUGE_VAL);
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++) {
            double *same = problem->hessian + i * n + j, *below = same + p * n;
            same[0] = below[p] = cov[fmrsv_packed_index(p, i, j)];
            same[p] = below[0] = (i == j ? penalty : 0) - same[0];
        }
}

/* The variables are the long and the short positions. */
static void pose_capped_target(fmrsv_portfolios *self, const double *cov, size_t best) {
    const size_t p = self->assets, n = 2 * p;
    fmrsv_portfolios_pose_two_sides(self, cov);
    for (size_t i = 0; i < n; i++) {
        self->problem.rows[i] = 1;
        self->problem.rows[n + i] = (i < p ? 1 : -1) * self->excess[i % p] / self->excess[best];
    }
}

/* The least variance for the excess return `wanted` when the cap on gross exposure binds. */
static bool choose_capped_target(fmrsv_portfolios *self, const double *cov, double wanted,
                                 double *weights, bool *missed) {
    const size_t p = self->assets;
    size_t best = 0;
    for (size_t i = 0; i < p; i++) {
        weights[i] = 0;
        if (fabs(self->excess[i]) > fabs(self->excess[best]))
            best = i;
    }
    const double cap = self->settings.max_gross, needed = wanted / self->excess[best];
    if (fabs(needed) >= cap) {
        weights[best] = copysign(cap, needed);
        *missed = fabs(needed) > cap;
        return true;
    }
    fmrsv_quadratic *problem = &self->problem;
    pose_capped_target(self, cov, best);
    problem->free[0] = best;
    problem->free[1] = p + best;
    problem->x[best] = (cap + needed) / 2;
    problem->x[p + best] = (cap - needed) / 2;
    const bool solved = fmrsv_quadratic_solve(problem);
    for (size_t i = 0; i < p; i++)
        weights[i] = problem->x[i] - problem->x[p + i];
    return solved;
}

/* The paper's section 4.3. */
static bool choose_target(fmrsv_portfolios *self, const double *cov, double wanted, double *weights,
                          bool *missed) {
    const double scale = wanted / fmrsv_dot(self->assets, self->excess, self->direction);
    const bool any_excess = isfinite(scale);
    double gross = 0;
    for (size_t i = 0; i < self->assets; i++) {
        weights[i] = any_excess ? scale * self->direction[i] : 0;
        gross += fabs(weights[i]);
    }
    *missed = !any_excess && wanted != 0;
    const double cap = self->settings.max_gross;
    return cap == 0 || gross <= cap || choose_capped_target(self, cov, wanted, weights, missed);
}

/* Minimises x'Sx / 2 - sum(log x), at which each x_i (Sx)_i is 1, by Newton's method with
 * Nesterov's damping: Spinu (2013), "An algorithm for computing risk parity weights". */
static bool choose_risk_parity(const fmrsv_portfolios *self, const double *cov, double *x) {
    enum { MAX_STEPS = 500 };
    const size_t p = self->assets;
    double *hessian = self->problem.hessian, *step = self->problem.step, decrement = 1, sum = 0;
    for (size_t i = 0; i < p; i++)
        x[i] = 1 / sqrt(cov[fmrsv_packed_index(p, i, i)]);
    const double scale = sqrt((double)p / fmrsv_quadratic_form(p, x, cov));
    for (size_t i = 0; i < p; i++)
        x[i] *= scale;
    for (size_t steps = 0; decrement > 1e-7; steps++) {
        fmrsv_unpack(p, cov, hessian);
        for (size_t i = 0; i < p; i++) {
            step[i] = fmrsv_dot(p, hessian + i * p, x) - 1 / x[i];
            hessian[i * p + i] += 1 / (x[i] * x[i]);
        }
        if (steps == MAX_STEPS || !fmrsv_factorise(p, hessian))
            return false;
        fmrsv_cholesky_solve(p, hessian, step);
        decrement = 0;
        for (size_t i = 0; i < p; i++)
            decrement = fmax(decrement, fabs(step[i] / x[i]));
        for (size_t i = 0; i < p; i++)
            x[i] -= step[i] / (decrement > 0.3 ? 1 + decrement : 1);
    }
    for (size_t i = 0; i < p; i++)
        sum += x[i];
    for (size_t i = 0; i < p; i++)
        x[i] /= sum;
    return true;
}

static bool choose_one(fmrsv_portfolios *self, size_t k, const double *cov, double riskfree) {
    const size_t p = self->assets;
    double *weights = self->weights + k * p;
    switch (self->kinds[k]) {
    case FMRSV_TARGET:
        return choose_target(self, cov, self->settings.targets.items[k] - riskfree, weights,
                             &self->missed[k]);
    case FMRSV_LONG_ONLY:
        return choose_long_only(self, cov, self->gmv, weights);
    case FMRSV_RISK_PARITY:
        return choose_risk_parity(self, cov, weights);
    case FMRSV_GMV:
    case FMRSV_EQUAL:
        for (size_t i = 0; i < p; i++)
            weights[i] = self->kinds[k] == FMRSV_GMV ? self->gmv[i] : 1 / (double)p;
        break;
    case FMRSV_PORTFOLIO_KINDS: /* the holdings */
        break;
    }
    return true;
}

bool fmrsv_portfolios_factorise(const fmrsv_portfolios *self, const double *cov) {
    fmrsv_unpack(self->assets, cov, self->cholesky);
    return fmrsv_factorise(self->assets, self->cholesky);
}

fmrsv_status fmrsv_portfolios_choose(fmrsv_portfolios *self, const double *mean, const double *cov,
                                     double riskfree, fmrsv_error *error) {
    const size_t p = self->assets;
    if (!fmrsv_portfolios_factorise(self, cov) || !isfinite(fmrsv_dot(p, mean, mean)))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                          "the forecast is not finite, or its covariance not positive definite");
    for (size_t i = 0; i < p; i++)
        self->direction[i] = self->excess[i] = mean[i] - riskfree;
    fmrsv_cholesky_solve(p, self->cholesky, self->direction);
    choose_gmv(self, self->gmv);
    for (size_t k = 0; k < self->count; k++)
        if (!choose_one(self, k, cov, riskfree))
            return fmrsv_fail(
                error, FMRSV_ERR_NUMERIC,
                "the forecast covariance is too near singular for a constrained portfolio");
    return FMRSV_OK;
}

void fmrsv_portfolios_free(fmrsv_portfolios *self) {
    fmrsv_pool_free(&self->pool);
}
