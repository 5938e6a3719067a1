/* One series' likelihood on each day, and its expansion about the reference path. */
#include "sampler/fast/rank_one.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/volatility/volatility.h"

/* A return alone gives h a long right tail, in which a day would stick under a closer fit. */
static const double FLATTENING = 0.85;

/* b_k */
LANES_INLINE void copy_direction(ptrdiff_t q, const sampler *self, ptrdiff_t k, double *b) {
    for (ptrdiff_t j = 0; j < q; j++)
        b[j] = k < self->p ? self->parameters.loadings[k * q + j] : (double)(k == self->p + j);
}

/* Returns the rest. */
LANES_INLINE lanes set_determinant(determinant self, ptrdiff_t i, lanes share, lanes precision) {
    const lanes rest = lanes_max(1 - share * precision, lanes_of(1e-15));
    self.share[i] = share;
    self.rest[i] = rest;
    return rest;
}

/* The derivatives of part of a day's log likelihood, at the reference.
 *
 * These use the epoch's means of e^h and e^-h rather than their values at the mean of h. They then
 * match the likelihood's average slope and curvature, which more proposals survive. */
typedef struct {
    lanes derivative, curvature;
} expansion;

/* What a series' days are expanded from. A copy, so that stores do not make the compiler read it
 * again. */
typedef struct {
    series one;
    likelihood terms;
    day_gaussians f_given;
    const lanes *m_inverse, *factors[MAX_Q];
    double half_s0, b[MAX_Q];
} sources;

/* An asset's return, given f or its posterior; or a factor's innovation. */
LANES_INLINE expansion expand_return(ptrdiff_t q, form has, bool is_asset, const sources *from,
                                     ptrdiff_t i, lanes u) {
    const lanes observed = from->one.observed[i], half = 0.5 * observed;
    lanes r = is_asset ? from->one.values[i] : from->terms.innovation[i];
    for (ptrdiff_t j = 0; j < q && is_asset; j++)
        r -= from->b[j] * (has.collapsed ? from->f_given.mean[i * q + j] : from->factors[j][i]);
    const lanes down = half * r * r;
    from->terms.down[i] = down;
    if (!has.collapsed)
        return (expansion){down * u - half, down * u};

    const lanes share = observed * share_of(q, from->f_given.covariance + i * triangle(q), from->b);
    const lanes rest = set_determinant(from->terms.p, i, share, from->one.now.precision[i]);
    from->terms.innovation[i] = r;
    const lanes inverse = 1 / (rest + share * u), w = rest * inverse;
    const lanes pull = down * u * inverse * inverse;
    return (expansion){pull - half * w, half * w * (1 - w) + pull * (2 * w - 1)};
}

LANES_INLINE expansion expand_rcov(ptrdiff_t q, form has, const sources *from, ptrdiff_t i,
                                   lanes u) {
    const lanes in_rcov = from->one.in_rcov[i];
    const lanes pull = multiple_at(from->terms.up, i) * from->one.reference.variance[i];
    lanes share = share_of(q, from->m_inverse + i * triangle(q), from->b);
    lanes power = lanes_of(from->half_s0);
    if (has.partial) {
        share *= in_rcov;
        power -= 0.5 * from->terms.absent[i];
    }
    const lanes rest = set_determinant(from->terms.m, i, share, from->one.now.precision[i]);
    const lanes w = rest / (rest + share * u), push = power * in_rcov * w;
    return (expansion){push - pull, pull - push + push * w};
}

LANES_INLINE void expand_days(ptrdiff_t q, const sampler *self, ptrdiff_t k, range rows, form has,
                              bool is_asset) {
    sources from = {self->series[k], self->work.likelihood, self->f_given, self->rcov.m_inverse,
                    .half_s0 = half_s0(self)};
    copy_direction(q, self, k, from.b);
    for (ptrdiff_t j = 0; j < q; j++)
        from.factors[j] = self->factors[j].values;
    for (ptrdiff_t i = rows.first; i < rows.end; i++) {
        const lanes u = from.one.reference.precision[i];
        expansion sum = expand_return(q, has, is_asset, &from, i, u);
        if (has.rcov) {
            const expansion added = expand_rcov(q, has, &from, i, u);
            sum = (expansion){sum.derivative + added.derivative, sum.curvature + added.curvature};
        }
        /* The likelihood need not be concave. */
        const lanes curvature =
            (has.rcov ? 1 : FLATTENING) *
            (has_determinant(has) ? lanes_max(sum.curvature, lanes_of(0)) : sum.curvature);
        from.terms.gradient[i] = sum.derivative + curvature * from.one.reference.h[i];
        from.terms.curvature[i] = curvature;
    }
}

LANES_INLINE void expand_asset(form has, const sampler *self, ptrdiff_t k, range rows) {
    WITH_CONSTANT_Q(expand_days, self->q, self, k, rows, has, true);
}

static void linearise_eps(const sampler *self, const series *factor) {
    const likelihood terms = self->work.likelihood;
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes eps = terms.innovation[i] * lanes_sqrt(factor->reference.precision[i]);
        terms.eps_slope[i] = -0.5 * eps;
        terms.eps_intercept[i] = eps + 0.5 * eps * factor->reference.h[i];
    }
    refresh_ghosts(&self->grid, terms.eps_slope);
    refresh_ghosts(&self->grid, terms.eps_intercept);
}

static multiple slope_of(const sampler *self, const series *one, range rows) {
    if (!has_rcov(self))
        return (multiple){-0.5, one->observed};
    if (one->in_rcov == one->observed && !self->rcov.absent)
        return (multiple){half_s0(self) - 0.5, one->observed};
    lanes *slope = self->work.likelihood.uneven_slope;
    for (ptrdiff_t i = rows.first; i < rows.end; i++)
        slope[i] = half_s0_on(self, i) * one->in_rcov[i] - 0.5 * one->observed[i];
    return (multiple){1, slope};
}

void begin_likelihood(sampler *self, ptrdiff_t k) {
    self->work.likelihood.up = (multiple){half_k0(self), self->series[k].inverse_rcov};
    if (k >= self->p)
        fill_innovations(self, k - self->p, self->work.likelihood.innovation);
    if (has_leverage(self, k))
        linearise_eps(self, &self->series[k]);
}

void expand_likelihood(sampler *self, ptrdiff_t k, range rows) {
    self->work.likelihood.slope = slope_of(self, &self->series[k], rows);
    if (k < self->p)
        WITH_CONSTANT_FORM(expand_asset, form_of(self, k), self, k, rows);
    else
        WITH_CONSTANT_Q(expand_days, self->q, self, k, rows,
                        (form){has_rcov(self), .partial = self->rcov.absent != NULL}, false);
}

void build_likelihood(sampler *self, ptrdiff_t k) {
    begin_likelihood(self, k);
    expand_likelihood(self, k, all_rows(&self->grid));
}

void flatten_likelihood(sampler *self) {
    fill_lanes(self->work.likelihood.curvature, self->grid.size, 0);
    fill_lanes(self->work.likelihood.gradient, self->grid.size, 0);
}

/* The change in u since the likelihood was built is (determinant - 1) / share. */
LANES_INLINE void publish_for(ptrdiff_t q, const sampler *self, ptrdiff_t k, range rows,
                              determinant of, lanes *inverses, lanes *means) {
    const lanes *precision = self->series[k].now.precision,
                *errors = self->work.likelihood.innovation;
    double b[MAX_Q];
    copy_direction(q, self, k, b);
    for (ptrdiff_t i = rows.first; i < rows.end; i++) {
        const lanes ratio = determinant_at(of, i, precision[i]);
        const lanes gain = (ratio - 1) / (ratio * lanes_max(of.share[i], lanes_of(1e-200)));
        update_inverse(q, b, gain, inverses + i * triangle(q), errors[i],
                       means ? means + i * q : NULL);
    }
}

void publish_series(sampler *self, ptrdiff_t k, range rows) {
    const likelihood *terms = &self->work.likelihood;
    if (has_rcov(self))
        WITH_CONSTANT_Q(publish_for, self->q, self, k, rows, terms->m, self->rcov.m_inverse, NULL);
    if (self->series[k].collapsed)
        WITH_CONSTANT_Q(publish_for, self->q, self, k, rows, terms->p, self->f_given.covariance,
                        self->f_given.mean);
}
