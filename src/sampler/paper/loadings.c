#include "sampler/paper/loadings.h"

#include <string.h>

#include "sampler/paper/covariance.h"

enum { MOST_ITERATIONS = 50, MOST_HALVINGS = 20 };

/* The squared Newton step, in posterior standard deviations, at which the search ends. */
static const double mode_tolerance = 0.01;

/* |Sigma_t| is proportional to 1 + beta' C beta, where C is M^-1 e^-h. It goes in `day_blocks`. */
static void load_determinant(fmrsv_paper *self, size_t t, double inverse_variance) {
    const size_t q = self->factors;
    const double *cholesky = fmrsv_paper_factorise_information(self, t);
    double *row = self->day_blocks + t * q * q;
    self->broken |= !cholesky;
    for (size_t j = 0; cholesky && j < q; j++, row += q) {
        memset(row, 0, q * sizeof *row);
        row[j] = inverse_variance;
        fmrsv_cholesky_solve(q, cholesky, row);
    }
}

static void load_trace(fmrsv_paper *self, size_t t, size_t i) {
    const size_t p = self->assets, q = self->factors;
    const double *inverse = self->inverse_rcov + t * fmrsv_packed_size(p);
    for (size_t j = 0; j < q; j++) {
        const double weight = fmrsv_paper_scale(self) * exp(fmrsv_paper_h(self, t, p + j));
        double others = 0;
        for (size_t k = 0; k < p; k++)
            if (k != i)
                others +=
                    inverse[fmrsv_packed_index(p, i, k)] * self->parameters.loadings[k * q + j];
        self->row.precision[j * q + j] += weight * inverse[fmrsv_packed_index(p, i, i)];
        self->row.linear[j] -= weight * others;
    }
}

void fmrsv_paper_load_row(fmrsv_paper *self, size_t i) {
    const size_t q = self->factors;
    self->row_asset = i;
    fmrsv_paper_prior_terms(self->setup.priors.beta, q, self->row.precision, self->row.linear);
    for (size_t t = 0; t < self->days; t++) {
        const double weight = exp(-fmrsv_paper_h(self, t, i));
        fmrsv_paper_observe(q, self->factor_paths + t * q,
                            self->setup.window.returns[t * self->assets + i], weight,
                            self->row.precision, self->row.linear);
        if (fmrsv_paper_is_realized(self, t, i)) {
            load_determinant(self, t, weight);
            load_trace(self, t, i);
        }
    }
}

/* Returns x' A x, and leaves A x in `vector`. */
static double quadratic_form(fmrsv_paper *self, const double *matrix, const double *x) {
    const size_t q = self->factors;
    for (size_t j = 0; j < q; j++)
        self->vector[j] = fmrsv_dot(q, matrix + j * q, x);
    return fmrsv_dot(q, x, self->vector);
}

double fmrsv_paper_row_density(fmrsv_paper *self, const double *beta) {
    const size_t q = self->factors;
    double log_det = 0;
    for (size_t t = 0; t < self->days; t++)
        if (fmrsv_paper_is_realized(self, t, self->row_asset))
            log_det += fmrsv_paper_freedom(self, t) / 2 *
                       log(1 + quadratic_form(self, self->day_blocks + t * q * q, beta));
    return log_det + fmrsv_dot(q, self->row.linear, beta) -
           quadratic_form(self, self->row.precision, beta) / 2;
}

void fmrsv_paper_row_derivatives(fmrsv_paper *self, const double *beta, double *gradient,
                                 double *curvature) {
    const size_t q = self->factors;
    memcpy(curvature, self->row.precision, q * q * sizeof *curvature);
    for (size_t j = 0; j < q; j++)
        gradient[j] = self->row.linear[j] - fmrsv_dot(q, curvature + j * q, beta);
    for (size_t t = 0; t < self->days; t++) {
        if (!fmrsv_paper_is_realized(self, t, self->row_asset))
            continue;
        /* Proposition 1 */
        const double *block = self->day_blocks + t * q * q;
        const double inverse = 1 / (1 + quadratic_form(self, block, beta));
        const double weight = fmrsv_paper_freedom(self, t) * inverse;
        fmrsv_paper_add_scaled(q, weight, self->vector, gradient);
        fmrsv_paper_add_scaled(q * q, -weight, block, curvature);
        fmrsv_paper_add_outer(q, 2 * weight * inverse, self->vector, curvature);
    }
}

/* Away from the mode the curvature can be indefinite; that of the Gaussian terms never is. */
static void factorise_curvature(fmrsv_paper *self) {
    const size_t q = self->factors;
    if (fmrsv_cholesky(q, self->row.curvature))
        return;
    memcpy(self->row.curvature, self->row.precision, q * q * sizeof(double));
    self->broken |= !fmrsv_cholesky(q, self->row.curvature);
}

/* Moves `mode` along `step` as far as the density rises, and returns the new density. */
static double climb(fmrsv_paper *self, double density) {
    const size_t q = self->factors;
    double length = 1;
    fmrsv_paper_add_scaled(q, length, self->row.step, self->row.mode);
    double reached = fmrsv_paper_row_density(self, self->row.mode);
    for (int halving = 0; halving < MOST_HALVINGS && reached < density; halving++) {
        length /= 2;
        fmrsv_paper_add_scaled(q, -length, self->row.step, self->row.mode);
        reached = fmrsv_paper_row_density(self, self->row.mode);
    }
    return reached;
}

/* Newton's method, from the mode of the Gaussian terms, which is free of the row's present value.
 * The proposal is then N(mode, curvature^-1), and the curvature is left factorised. */
static void find_mode(fmrsv_paper *self) {
    const size_t q = self->factors;
    double *mode = self->row.mode, *step = self->row.step, *curvature = self->row.curvature;
    memcpy(mode, self->row.linear, q * sizeof *mode);
    memcpy(curvature, self->row.precision, q * q * sizeof *curvature);
    factorise_curvature(self);
    fmrsv_cholesky_solve(q, curvature, mode);
    double density = fmrsv_paper_row_density(self, mode), distance = INFINITY;
    for (int iteration = 0; iteration < MOST_ITERATIONS && distance > mode_tolerance; iteration++) {
        fmrsv_paper_row_derivatives(self, mode, step, curvature);
        factorise_curvature(self);
        fmrsv_solve_lower(q, curvature, step);
        distance = fmrsv_dot(q, step, step);
        fmrsv_solve_upper(q, curvature, step);
        density = climb(self, density);
    }
}

/* The paper's r: the log density less the proposal's. */
static double remainder_of_row(fmrsv_paper *self, const double *beta) {
    const size_t q = self->factors;
    double squares = 0;
    for (size_t j = 0; j < q; j++) {
        double standard = 0;
        for (size_t i = j; i < q; i++)
            standard += self->row.curvature[i * q + j] * (beta[i] - self->row.mode[i]);
        squares += standard * standard;
    }
    return fmrsv_paper_row_density(self, beta) + squares / 2;
}

static void draw_row(fmrsv_paper *self, double *beta) {
    const size_t q = self->factors;
    double *proposal = self->row.step;
    find_mode(self);
    memset(proposal, 0, q * sizeof *proposal);
    fmrsv_paper_draw_factorised(self, q, self->row.curvature, proposal);
    fmrsv_paper_add_scaled(q, 1, self->row.mode, proposal);
    const double old = remainder_of_row(self, beta);
    if (fmrsv_paper_accept(self, remainder_of_row(self, proposal) - old))
        memcpy(beta, proposal, q * sizeof *beta);
}

void fmrsv_paper_draw_loadings(fmrsv_paper *self) {
    for (size_t i = 0; i < self->assets; i++) {
        fmrsv_paper_add_information(self, i, -1);
        fmrsv_paper_load_row(self, i);
        draw_row(self, self->parameters.loadings + i * self->factors);
        fmrsv_paper_add_information(self, i, 1);
    }
}
