/* The q x q inverses that follow the moves by rank-one updates: M^-1, and the posterior of f. */
#include "base/numeric/dense.h"
#include "sampler/fast/invariants/checker.h"

void forget_history(const sampler *self, history past) {
    for (ptrdiff_t t = self->checker->first; t < self->checker->end; t++) {
        for (ptrdiff_t i = t * self->q; i < (t + 1) * self->q; i++)
            past.diagonal[i] = past.inverse_diagonal[i] = 0;
        past.reach[t] = 0;
    }
}

/* A NaN counts as infinite, so that it too is remembered. */
static double raise_to(double *largest, double value) {
    return *largest = isnan(value) ? INFINITY : fmax(*largest, value);
}

/* The relative error allowed to the inverse just made. The condition number counts twice: an update
 * magnifies its own rounding, and later ones magnify that again. */
static double updated_error(const sampler *self, history past, ptrdiff_t t) {
    const ptrdiff_t q = self->q;
    double condition = 0;
    for (ptrdiff_t j = 0; j < q; j++)
        condition += raise_to(&past.diagonal[t * q + j], self->checker->matrix[j * q + j]) *
                     raise_to(&past.inverse_diagonal[t * q + j], self->checker->inverse[j * q + j]);
    return inverse_error(condition * condition);
}

static void clear_matrix(const sampler *self) {
    memset(self->checker->matrix, 0, (size_t)(self->q * self->q) * sizeof(double));
}

static void add_outer_product(const sampler *self, double weight, const double *b) {
    for (ptrdiff_t j = 0; j < self->q; j++)
        for (ptrdiff_t l = 0; l < self->q; l++)
            self->checker->matrix[j * self->q + l] += weight * b[j] * b[l];
}

static void check_inverse(const sampler *self, const char *name, const lanes *cached, ptrdiff_t t,
                          double mask, double error) {
    const ptrdiff_t q = self->q;
    const double *inverse = self->checker->inverse;
    for (ptrdiff_t j = 0; j < q; j++)
        for (ptrdiff_t l = 0; l <= j; l++) {
            const fresh expected = {mask * inverse[j * q + l],
                                    error * sqrt(inverse[j * q + j]) * sqrt(inverse[l * q + l])};
            EXPECT(self, entry_on_day(self, cached, triangle(q), t, entry(j, l)), expected,
                   "%s[%td,%td] on day %td", name, j, l, t);
        }
}

void check_m(const sampler *self, bool with_log_det) {
    struct checker *check = self->checker;
    const ptrdiff_t p = self->p, q = self->q;
    fresh sum = {0};
    for (ptrdiff_t t = check->first; t < check->end; t++) {
        clear_matrix(self);
        for (ptrdiff_t k = 0; k < p; k++)
            if (is_in_matrix_on(self, t, k))
                add_outer_product(self, 1 / variance_on(self, t, k),
                                  self->parameters.loadings + k * q);
        for (ptrdiff_t j = 0; j < q; j++)
            check->matrix[j * q + j] += 1 / variance_on(self, t, p + j);
        const double log_det = invert_plainly(check, q), mask = has_matrix_on(self, t);
        const double error = updated_error(self, check->of_m, t);
        check_inverse(self, "rcov.m_inverse", self->rcov.m_inverse, t, mask, error);
        add_term(&sum, 1, (fresh){mask * log_det, (double)q * error});
    }
    if (with_log_det)
        EXPECT(self, self->rcov.m_log_det, sum, "rcov.m_log_det");
}

/* Given h, f[t] ~ N(intercept + slope f[t-1], 1 / weight). That joins the two days by a term
 * exp(-c f[t] f[t-1]), which collapse.c cancels with an auxiliary. */
typedef struct {
    double intercept, slope, weight;
    double root, sign; /* of c */
} factor_law;

static factor_law law_on(const sampler *self, ptrdiff_t t, ptrdiff_t j) {
    const fmrsv_parameters *all = &self->parameters;
    const ptrdiff_t k = self->p + j;
    const double variance = variance_on(self, t, k), slope = t > 0 ? all->psi[j] : 0;
    double intercept = all->gamma[j] * (1 - slope), weight = 1 / variance;
    if (t + 1 < self->checker->end) {
        const double eta =
            h_on(self, t + 1, k) - all->mu[k] - all->phi[k] * (h_on(self, t, k) - all->mu[k]);
        intercept += all->rho[j] * sqrt(variance) * eta / all->sigma_eta[k];
        weight /= 1 - all->rho[j] * all->rho[j];
    }
    return (factor_law){intercept, slope, weight, sqrt(fabs(slope) * weight), slope > 0 ? -1 : 1};
}

/* The sampler does not keep them, so they are drawn again from the copy of its generator. */
void replay_auxiliaries(const sampler *self) {
    struct checker *check = self->checker;
    for (ptrdiff_t j = 0; j < self->q; j++) {
        noise_normals(&check->noise, check->normals, self->grid.size);
        for (ptrdiff_t t = 1; t < check->end; t++) {
            const factor_law law = law_on(self, t, j);
            check->auxiliaries[t * self->q + j] =
                law.root * (f_on(self, t, j) - law.sign * f_on(self, t - 1, j)) +
                on_day(self, check->normals, t);
        }
    }
}

/* The linear term of a day's log density in f, and the size of what it sums. */
typedef struct {
    double value[MAX_Q], size[MAX_Q];
} linear_term;

/* An observation y ~ N(coefficient f_j, 1 / weight). */
static void observe_factor(const sampler *self, linear_term *linear, ptrdiff_t j, double y,
                           double coefficient, double weight) {
    self->checker->matrix[j * self->q + j] += weight * coefficient * coefficient;
    linear->value[j] += weight * coefficient * y;
    linear->size[j] += fabs(weight * coefficient * y);
}

static void observe_prior(const sampler *self, linear_term *linear, ptrdiff_t t, ptrdiff_t j) {
    const double *auxiliary = self->checker->auxiliaries + t * self->q + j;
    const factor_law today = law_on(self, t, j);
    observe_factor(self, linear, j, today.intercept, 1, today.weight);
    observe_factor(self, linear, j, *auxiliary, today.root, 1);
    if (t + 1 == self->checker->end)
        return;
    const factor_law next = law_on(self, t + 1, j);
    observe_factor(self, linear, j, next.intercept, -next.slope, next.weight);
    observe_factor(self, linear, j, auxiliary[self->q], -next.sign * next.root, 1);
}

/* An observation y ~ N(b'f, variance), unless it is missing. */
static void observe(const sampler *self, linear_term *linear, double y, const double *b,
                    double variance) {
    if (isnan(y))
        return;
    add_outer_product(self, 1 / variance, b);
    for (ptrdiff_t j = 0; j < self->q; j++) {
        linear->value[j] += b[j] * y / variance;
        linear->size[j] += fabs(b[j] * y / variance);
    }
}

/* Fills `matrix` with the precision. */
static void observe_day(const sampler *self, linear_term *linear, ptrdiff_t t) {
    const fmrsv_parameters *all = &self->parameters;
    clear_matrix(self);
    for (ptrdiff_t j = 0; j < self->q; j++)
        linear->value[j] = linear->size[j] = 0;
    for (ptrdiff_t k = 0; k < self->p; k++)
        observe(self, linear, return_on(self, t, k), all->loadings + k * self->q,
                variance_on(self, t, k));
    for (ptrdiff_t j = 0; j < self->q; j++) {
        double row[MAX_Q];
        for (ptrdiff_t l = 0; l < self->q; l++)
            row[l] = fmrsv_index_loading(all, (size_t)j, (size_t)l);
        if (j < self->indexed)
            observe(self, linear, index_on(self, t, j), row, all->sigma_nu[j] * all->sigma_nu[j]);
        observe_prior(self, linear, t, j);
    }
}

/* The size of the terms of the mean, in its standard deviations. The update for a collapsed asset
 * divides by b' Cov b, so it adds the rounding of the return over the root of that. */
static double reach_of(const sampler *self, const linear_term *linear, ptrdiff_t t) {
    const size_t q = (size_t)self->q;
    const double *covariance = self->checker->inverse;
    double reach = 1;
    for (size_t j = 0; j < q; j++)
        reach += linear->size[j] * sqrt(covariance[j * q + j]);
    for (ptrdiff_t k = 0; k < self->p; k++) {
        const double *b = self->parameters.loadings + k * self->q, y = return_on(self, t, k);
        if (!self->series[k].collapsed || isnan(y))
            continue;
        double share = 0;
        for (size_t j = 0; j < q; j++)
            share += b[j] * fmrsv_dot(q, covariance + j * q, b);
        reach += INVERSE_ERROR / TERM_ERROR * fabs(y) / sqrt(share);
    }
    return reach;
}

void check_f_given(const sampler *self) {
    struct checker *check = self->checker;
    const ptrdiff_t q = self->q;
    linear_term linear = {0};
    for (ptrdiff_t t = 0; t < check->end; t++) {
        observe_day(self, &linear, t);
        invert_plainly(check, q);
        const double error = updated_error(self, check->of_f, t);
        const double reach = raise_to(&check->of_f.reach[t], reach_of(self, &linear, t));
        check_inverse(self, "f_given.covariance", self->f_given.covariance, t, 1, error);
        for (ptrdiff_t j = 0; j < q; j++) {
            const double *row = check->inverse + j * q;
            const fresh mean = {fmrsv_dot((size_t)q, row, linear.value),
                                error * reach * sqrt(row[j])};
            EXPECT(self, entry_on_day(self, self->f_given.mean, q, t, j), mean,
                   "f_given.mean[%td] on day %td", j, t);
        }
    }
}
