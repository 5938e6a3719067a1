/* The sums over days, and over the entries of W^-1. */
#include "sampler/fast/invariants/checker.h"

/* A difference, with the size of what went into it. */
typedef struct {
    double value, size;
} term;

static const term one = {1, 1};

static term plain(double value) {
    return (term){value, fabs(value)};
}

static void add_product(fresh *sum, term x, term y) {
    add_term(sum, 1, about(x.value * y.value, x.size * y.size));
}

/* A shift leaves h with an error that does not vanish where h does. */
static term h_term(const sampler *self, ptrdiff_t t, ptrdiff_t k) {
    return (term){h_on(self, t, k), fabs(h_on(self, t, k)) + 1};
}

/* Factor j's standardised innovation. */
static term eps_term(const sampler *self, ptrdiff_t t, ptrdiff_t j) {
    const double gamma = self->parameters.gamma[j], psi = self->parameters.psi[j];
    const double f = f_on(self, t, j), before = t > 0 ? f_on(self, t - 1, j) : gamma;
    const double deviation = sqrt(variance_on(self, t, self->p + j));
    return (term){(f - gamma - psi * (before - gamma)) / deviation,
                  (fabs(f) + fabs(before) + 2 * fabs(gamma)) / deviation};
}

/* The shock that takes series k's h from day t to the next. */
static term eta_term(const sampler *self, ptrdiff_t t, ptrdiff_t k) {
    const double mu = self->parameters.mu[k], phi = self->parameters.phi[k];
    const term h = h_term(self, t, k), next = h_term(self, t + 1, k);
    return (term){next.value - mu - phi * (h.value - mu), next.size + h.size + 2 * fabs(mu)};
}

static void check_leverage_sums(const sampler *self, ptrdiff_t k, const path_sums *sums) {
    fresh sum = {0}, eps_eps = {0}, eps_h = {0}, eps_next = {0};
    for (ptrdiff_t t = 0; t + 1 < self->checker->end && has_leverage(self, k); t++) {
        const term eps = eps_term(self, t, k - self->p);
        add_product(&sum, eps, one);
        add_product(&eps_eps, eps, eps);
        add_product(&eps_h, eps, h_term(self, t, k));
        add_product(&eps_next, eps, h_term(self, t + 1, k));
    }
    EXPECT(self, sums->eps, sum, "path_sums.eps");
    EXPECT(self, sums->eps_eps, eps_eps, "path_sums.eps_eps");
    EXPECT(self, sums->eps_h, eps_h, "path_sums.eps_h");
    EXPECT(self, sums->eps_next, eps_next, "path_sums.eps_next");
}

void check_path_sums(const sampler *self, ptrdiff_t k, const path_sums *sums) {
    const ptrdiff_t last = self->checker->end - 1;
    fresh sum = {0}, next = {0}, h_h = {0}, h_next = {0}, next_next = {0};
    for (ptrdiff_t t = 0; t < last; t++) {
        const term today = h_term(self, t, k), tomorrow = h_term(self, t + 1, k);
        add_product(&sum, today, one);
        add_product(&next, tomorrow, one);
        add_product(&h_h, today, today);
        add_product(&h_next, today, tomorrow);
        add_product(&next_next, tomorrow, tomorrow);
    }
    EXPECT(self, sums->first, exactly(h_on(self, 0, k)), "path_sums.first");
    EXPECT(self, sums->transitions, exactly((double)last), "path_sums.transitions");
    EXPECT(self, sums->h, sum, "path_sums.h");
    EXPECT(self, sums->next, next, "path_sums.next");
    EXPECT(self, sums->h_h, h_h, "path_sums.h_h");
    EXPECT(self, sums->h_next, h_next, "path_sums.h_next");
    EXPECT(self, sums->next_next, next_next, "path_sums.next_next");
    check_leverage_sums(self, k, sums);
}

enum { RETURN = -1 };

/* Of asset k's u times two variables, each a factor or its return. */
static fresh weighted_sum(const sampler *self, ptrdiff_t k, ptrdiff_t j, ptrdiff_t l) {
    fresh sum = {0};
    for (ptrdiff_t t = 0; t < self->checker->end; t++) {
        const double y = return_on(self, t, k);
        if (!isnan(y))
            add_product(&sum, plain((j == RETURN ? y : f_on(self, t, j)) / variance_on(self, t, k)),
                        plain(l == RETURN ? y : f_on(self, t, l)));
    }
    return sum;
}

void check_regression(const sampler *self, ptrdiff_t k) {
    const regression_sums *sums = &self->series[k].regression;
    EXPECT(self, sums->y_y, weighted_sum(self, k, RETURN, RETURN), "series[%td].regression.y_y", k);
    for (ptrdiff_t j = 0; j < self->q; j++) {
        EXPECT(self, sums->y_f[j], weighted_sum(self, k, j, RETURN),
               "series[%td].regression.y_f[%td]", k, j);
        for (ptrdiff_t l = 0; l <= j; l++)
            EXPECT(self, sums->f_f[entry(j, l)], weighted_sum(self, k, j, l),
                   "series[%td].regression.f_f[%td,%td]", k, j, l);
    }
}

void check_shocks(const sampler *self, ptrdiff_t j) {
    const ptrdiff_t k = self->p + j;
    fresh all_eps_eps = {0}, eps_eps = {0}, eps_eta = {0};
    for (ptrdiff_t t = 0; t < self->checker->end; t++) {
        const term eps = eps_term(self, t, j);
        add_product(&all_eps_eps, eps, eps);
        if (t + 1 < self->checker->end) {
            add_product(&eps_eps, eps, eps);
            add_product(&eps_eta, eps, eta_term(self, t, k));
        }
    }
    const shock_sums *sums = &self->series[k].shocks;
    EXPECT(self, sums->all_eps_eps, all_eps_eps, "series[%td].shocks.all_eps_eps", k);
    EXPECT(self, sums->eps_eps, eps_eps, "series[%td].shocks.eps_eps", k);
    EXPECT(self, sums->eps_eta, eps_eta, "series[%td].shocks.eps_eta", k);
}

void check_rcov_sums(const sampler *self, ptrdiff_t k) {
    fresh h = {0}, trace = {0};
    for (ptrdiff_t t = 0; t < self->checker->end; t++) {
        if (is_in_matrix_on(self, t, k))
            add_product(&h, h_term(self, t, k), one);
        if (k < self->p)
            add_term(&trace, variance_on(self, t, k), w_inverse_on(self, t, k, k));
    }
    EXPECT(self, self->series[k].rcov_h, h, "series[%td].rcov_h", k);
    if (k < self->p)
        EXPECT(self, self->series[k].rcov_trace, trace, "series[%td].rcov_trace", k);
}

void check_projection(const sampler *self, ptrdiff_t j) {
    const double *column = self->parameters.loadings + j;
    for (ptrdiff_t t = self->checker->first; t < self->checker->end; t++) {
        fresh sum = {0};
        for (ptrdiff_t k = 0; k < self->p; k++)
            for (ptrdiff_t l = 0; l < self->p; l++)
                add_term(&sum, column[k * self->q] * column[l * self->q],
                         w_inverse_on(self, t, k, l));
        EXPECT(self, on_day(self, self->factors[j].inverse_rcov, t), sum,
               "series[%td].inverse_rcov on day %td", self->p + j, t);
    }
}

void check_weighted_inverse(const sampler *self, ptrdiff_t j) {
    const ptrdiff_t p = self->p;
    for (ptrdiff_t k = 0; k < p; k++)
        for (ptrdiff_t l = 0; l < p; l++) {
            fresh sum = {0};
            for (ptrdiff_t t = 0; t < self->checker->end; t++)
                add_term(&sum, variance_on(self, t, p + j), w_inverse_on(self, t, k, l));
            EXPECT(self, self->rcov.weighted_inverse[(j * p + k) * p + l], sum,
                   "rcov.weighted_inverse[%td][%td,%td]", j, k, l);
        }
}
