/* The approximate posterior of a path: the expanded likelihood times the autoregression, with eps
 * linearised. Its precision is tridiagonal, so the days are eliminated in turn, each from the law
 * of the one before. */
#pragma once

#include "sampler/fast/volatility/volatility.h"

/* What the rows are made of. A copy, so that stores do not make the compiler read it again. */
typedef struct {
    likelihood terms;
    const lanes *real, *linked;
    double phi, level, lever, precision;
    double first_precision, first_linear;
    double lift; /* of the peak of each day's expansion */
} gaussian;

LANES_INLINE gaussian gaussian_of(const sampler *self, dynamics theta) {
    return (gaussian){self->work.likelihood,
                      self->real,
                      self->linked,
                      .phi = theta.phi,
                      .level = (1 - theta.phi) * theta.mu,
                      .lever = theta.rho * theta.sigma,
                      .precision = transition_precision(theta),
                      .first_precision = stationary_precision(theta),
                      .first_linear = stationary_precision(theta) * theta.mu};
}

/* All are constants where it matters. An inner row needs no masks. */
typedef struct {
    bool leverage, lifted, inner;
} row_kind;

/* h[t+1] ~ N(intercept + slope h[t], 1 / weight). The weight is zero if there is no such pair. */
typedef struct {
    lanes intercept, slope, weight;
} transition;

LANES_INLINE transition transition_from(row_kind kind, const gaussian *of, ptrdiff_t i) {
    transition step = {lanes_of(of->level), lanes_of(of->phi), lanes_of(of->precision)};
    if (!kind.inner)
        step.weight *= of->linked[i + STEP];
    if (kind.leverage) {
        step.intercept += of->lever * of->terms.eps_intercept[i];
        step.slope += of->lever * of->terms.eps_slope[i];
    }
    return step;
}

/* Given the next day's, h is N(mean + pull h[t+1], variance). */
typedef struct {
    lanes mean, pull, variance, precision;
} day_law;

/* Turns the law of the day before into that of day i, but for a division by its precision. Padding
 * gets a precision that holds it at zero. */
LANES_INLINE void gather_day(row_kind kind, const gaussian *of, ptrdiff_t i, day_law *law) {
    const transition in = transition_from(kind, of, i - STEP), out = transition_from(kind, of, i);
    const lanes back = in.weight * in.slope, forth = out.weight * out.slope;
    lanes precision = of->terms.curvature[i] + (in.weight + forth * out.slope);
    lanes linear = of->terms.gradient[i] + (in.weight * in.intercept - forth * out.intercept);
    if (kind.lifted)
        linear += of->lift * of->terms.curvature[i];
    if (!kind.inner) {
        const lanes is_first = of->real[i] - of->linked[i];
        precision += is_first * of->first_precision + (1 - of->real[i]);
        linear += is_first * of->first_linear;
    }
    law->precision = precision - back * law->pull;
    law->mean = linear + back * law->mean;
    law->pull = forth;
    law->variance = 1 / law->precision;
}

/* Is handed the law of the days of each vector in turn, row + v. It must be a constant, to be
 * inlined. */
typedef void law_visitor(void *context, ptrdiff_t row, ptrdiff_t v, day_law law);

/* A row's divisions are all begun before any is waited for. */
LANES_INLINE void eliminate_row(row_kind kind, const gaussian *of, ptrdiff_t row, day_law *laws,
                                law_visitor *visit, void *context) {
    UNROLLED
    for (ptrdiff_t v = 0; v < STEP; v++)
        gather_day(kind, of, row + v, &laws[v]);
    UNROLLED
    for (ptrdiff_t v = 0; v < STEP; v++) {
        laws[v].mean *= laws[v].variance;
        laws[v].pull *= laws[v].variance;
        visit(context, row, v, laws[v]);
    }
}

/* The rows of a path, given its h on the row before them. */
LANES_INLINE void eliminate_rows(bool leverage, bool lifted, const gaussian *of, const grid *layout,
                                 const lanes *h, range rows, law_visitor *visit, void *context) {
    const range inner = inner_rows(layout, rows);
    day_law laws[STEP];
    UNROLLED
    for (ptrdiff_t v = 0; v < STEP; v++)
        laws[v] = (day_law){.mean = h[rows.first - STEP + v]};
    for (ptrdiff_t row = rows.first; row < rows.end; row += STEP) {
        if (row == inner.first)
            for (; row < inner.end; row += STEP)
                eliminate_row((row_kind){leverage, lifted, true}, of, row, laws, visit, context);
        if (row < rows.end)
            eliminate_row((row_kind){leverage, lifted, false}, of, row, laws, visit, context);
    }
}

LANES_INLINE void visit_laws(const sampler *self, ptrdiff_t k, dynamics theta, double lift,
                             range rows, law_visitor *visit, void *context) {
    const lanes *h = self->series[k].now.h;
    gaussian of = gaussian_of(self, theta);
    of.lift = lift;
    if (has_leverage(self, k))
        eliminate_rows(true, lift != 0, &of, &self->grid, h, rows, visit, context);
    else if (lift != 0)
        eliminate_rows(false, true, &of, &self->grid, h, rows, visit, context);
    else
        eliminate_rows(false, false, &of, &self->grid, h, rows, visit, context);
}
