/* The checker's memory, and what its comparisons share. */
#include "sampler/fast/invariants/checker.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/numeric/dense.h"

/* A checked sweep costs tens of plain ones. The period is odd, so that it meets the moves that come
 * once in 2 sweeps and once in 32. */
#ifndef FMRSV_CHECK_PERIOD
#define FMRSV_CHECK_PERIOD 61
#endif

/* `width` items for each day, such that the padding has negative indices. */
static void *new_by_day(sampler *self, ptrdiff_t width, size_t item_size) {
    const struct checker *check = self->checker;
    char *memory =
        fmrsv_pool_alloc(&self->pool, (size_t)((check->end - check->first) * width), item_size);
    return memory ? memory - check->first * width * (ptrdiff_t)item_size : NULL;
}

static double *new_numbers(sampler *self, ptrdiff_t width) {
    return new_by_day(self, width, sizeof(double));
}

static history new_history(sampler *self) {
    return (history){new_numbers(self, self->q), new_numbers(self, self->q), new_numbers(self, 1)};
}

void allocate_checker(sampler *self) {
    struct checker *check = self->checker = FMRSV_NEW(&self->pool, struct checker, 1);
    if (!check)
        return;
    const size_t side = fmrsv_max_size((size_t)self->p, (size_t)self->q);
    check->end = (ptrdiff_t)self->grid.days;
    check->first = check->end - (ptrdiff_t)self->grid.rows * LANES;
    check->period = FMRSV_CHECK_PERIOD;
    check->h = new_numbers(self, self->p + self->q);
    check->variance = new_numbers(self, self->p + self->q);
    check->f = new_numbers(self, self->q);
    check->w_inverse = new_by_day(self, has_rcov(self) ? triangle(self->p) : 0, sizeof(fresh));
    check->auxiliaries = new_numbers(self, self->q);
    check->normals = FMRSV_NEW(&self->pool, lanes, (size_t)self->grid.size);
    check->of_m = new_history(self);
    check->of_f = new_history(self);
    check->matrix = FMRSV_NEW(&self->pool, double, (side * side));
    check->root = FMRSV_NEW(&self->pool, double, (side * side));
    check->inverse = FMRSV_NEW(&self->pool, double, (side * side));
}

void read_series(const sampler *self, ptrdiff_t k) {
    struct checker *check = self->checker;
    const series *one = &self->series[k];
    for (ptrdiff_t t = check->first; t < check->end; t++) {
        const double h = on_day(self, one->now.h, t);
        const double f = k < self->p ? 0 : on_day(self, one->values, t);
        check->h[t * (self->p + self->q) + k] = h;
        check->variance[t * (self->p + self->q) + k] = exp(h);
        if (k >= self->p)
            check->f[t * self->q + k - self->p] = f;
        if (!isfinite(h + f))
            check->broken = true;
    }
}

void read_state(const sampler *self) {
    for (size_t i = 0; i < fmrsv_parameter_count((size_t)self->p, (size_t)self->q); i++)
        if (!isfinite(self->parameters.values[i]))
            self->checker->broken = true;
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        read_series(self, k);
}

double invert_plainly(struct checker *check, ptrdiff_t n) {
    memcpy(check->root, check->matrix, (size_t)(n * n) * sizeof(double));
    const bool definite = fmrsv_cholesky((size_t)n, check->root);
    for (ptrdiff_t i = 0; i < n; i++) {
        double *row = check->inverse + i * n;
        for (ptrdiff_t j = 0; j < n; j++)
            row[j] = definite ? (double)(i == j) : NAN;
        fmrsv_cholesky_solve((size_t)n, check->root, row);
    }
    return definite ? fmrsv_cholesky_log_det((size_t)n, check->root) : NAN;
}

void note_violation(const sampler *self, double cached, fresh expected, const char *format, ...) {
    struct checker *check = self->checker;
    if (check->violation[0])
        return;
    char quantity[100];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(quantity, sizeof quantity, format, arguments);
    va_end(arguments);
    snprintf(check->violation, sizeof check->violation, "%s is %.17g, not %.17g within %.2g",
             quantity, cached, expected.value, expected.slack);
}
