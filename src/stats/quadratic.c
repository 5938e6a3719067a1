#include "stats/quadratic.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "stats/matrix.h"

/* A bound's multiplier counts as wrong beyond this share of the largest gradient. */
static const double TOLERANCE = 1e-11;

/* Far more than any problem needs; it only stops rounding from causing an endless cycle. */
enum { STEPS_FOR_A_VARIABLE = 50 };

fmrsv_quadratic fmrsv_quadratic_new(size_t size, fmrsv_pool *pool) {
    return (fmrsv_quadratic){
        .hessian = FMRSV_NEW(pool, double, (size * size)),
        .rows = FMRSV_NEW(pool, double, (FMRSV_MAX_EQUALITIES * size)),
        .linear = FMRSV_NEW(pool, double, size),
        .uppers = FMRSV_NEW(pool, double, size),
        .x = FMRSV_NEW(pool, double, size),
        .free = FMRSV_NEW(pool, size_t, size),
        .cholesky = FMRSV_NEW(pool, double, fmrsv_packed_size(size)),
        .gradient = FMRSV_NEW(pool, double, size),
        .step = FMRSV_NEW(pool, double, size),
        .solved_rows = FMRSV_NEW(pool, double, (FMRSV_MAX_EQUALITIES * size)),
    };
}

void fmrsv_quadratic_begin(fmrsv_quadratic *self, size_t size, size_t equalities, double upper) {
    self->size = size;
    self->equalities = equalities;
    for (size_t i = 0; i < size; i++) {
        self->linear[i] = self->x[i] = 0;
        self->uppers[i] = upper;
    }
}

static double *cholesky_row(const fmrsv_quadratic *self, size_t row) {
    return self->cholesky + fmrsv_packed_size(row);
}

/* C^-1 times the first `count` free entries of `vector`. */
static void solve_free(const fmrsv_quadratic *self, size_t count, const double *vector,
                       double *solved) {
    for (size_t k = 0; k < count; k++) {
        const double *row = cholesky_row(self, k);
        solved[k] = (vector[self->free[k]] - fmrsv_dot(k, row, solved)) / row[k];
    }
}

static bool factorise_from(fmrsv_quadratic *self, size_t first) {
    for (size_t k = first; k < self->free_count; k++) {
        const double *column = self->hessian + self->free[k] * self->size;
        double *row = cholesky_row(self, k);
        solve_free(self, k, column, row);
        const double pivot = column[self->free[k]] - fmrsv_dot(k, row, row);
        if (!(pivot > 0))
            return false;
        row[k] = sqrt(pivot);
    }
    return true;
}

static void update_gradient(fmrsv_quadratic *self) {
    const size_t n = self->size;
    memcpy(self->gradient, self->linear, n * sizeof(double));
    for (size_t i = 0; i < n; i++)
        if (self->x[i] != 0)
            for (size_t j = 0; j < n; j++)
                self->gradient[j] += self->x[i] * self->hessian[i * n + j];
}

/* The step to the minimum over the free variables, and the equalities' multipliers there. */
static bool find_step(fmrsv_quadratic *self) {
    const size_t n = self->size, m = self->equalities, count = self->free_count;
    double *step = self->step, *rows = self->solved_rows;
    double normal[FMRSV_MAX_EQUALITIES * FMRSV_MAX_EQUALITIES];
    solve_free(self, count, self->gradient, step);
    for (size_t a = 0; a < m; a++) {
        solve_free(self, count, self->rows + a * n, rows + a * n);
        self->multipliers[a] = fmrsv_dot(count, rows + a * n, step);
        for (size_t b = 0; b <= a; b++)
            normal[a * m + b] = fmrsv_dot(count, rows + a * n, rows + b * n);
    }
    if (!fmrsv_factorise(m, normal))
        return false;
    fmrsv_cholesky_solve(m, normal, self->multipliers);

    for (size_t k = 0; k < count; k++) {
        double fitted = 0;
        for (size_t a = 0; a < m; a++)
            fitted += self->multipliers[a] * rows[a * n + k];
        step[k] = count > m ? fitted - step[k] : 0;
    }
    for (size_t k = count; k-- > 0;) {
        const double *row = cholesky_row(self, k);
        step[k] /= row[k];
        for (size_t j = 0; j < k; j++)
            step[j] -= step[k] * row[j];
    }
    return true;
}

/* Steps as far as the bounds allow. Returns the place among the free variables of the one that met
 * its bound, or their count if none did. */
static size_t take_step(fmrsv_quadratic *self) {
    double length = 1;
    size_t blocked = self->free_count;
    for (size_t k = 0; k < self->free_count; k++) {
        const double x = self->x[self->free[k]],
                     room = self->step[k] < 0 ? x : self->uppers[self->free[k]] - x;
        if (room < length * fabs(self->step[k])) {
            length = room / fabs(self->step[k]);
            blocked = k;
        }
    }
    for (size_t k = 0; k < self->free_count; k++) {
        double *x = &self->x[self->free[k]];
        const double upper = self->uppers[self->free[k]];
        *x = fmin(fmax(*x + length * self->step[k], 0), upper);
        if (k == blocked)
            *x = self->step[k] < 0 ? 0 : upper;
    }
    return blocked;
}

static bool is_free(const fmrsv_quadratic *self, size_t variable) {
    for (size_t k = 0; k < self->free_count; k++)
        if (self->free[k] == variable)
            return true;
    return false;
}

/* The variable that gains most by leaving its bound, or `size` at the optimum. */
static size_t most_held_back(const fmrsv_quadratic *self) {
    const size_t n = self->size;
    double largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, TOLERANCE * fabs(self->gradient[i]));
    size_t chosen = n;
    for (size_t i = 0; i < n; i++) {
        double slope = self->gradient[i];
        for (size_t a = 0; a < self->equalities; a++)
            slope -= self->multipliers[a] * self->rows[a * n + i];
        const double gain = self->x[i] > 0 ? slope : -slope;
        if (gain > largest && self->uppers[i] > 0 && !is_free(self, i)) {
            largest = gain;
            chosen = i;
        }
    }
    return chosen;
}

bool fmrsv_quadratic_solve(fmrsv_quadratic *self) {
    size_t factorised = 0;
    self->free_count = self->equalities;
    update_gradient(self);
    for (size_t steps = 0; steps < STEPS_FOR_A_VARIABLE * self->size; steps++) {
        if (!factorise_from(self, factorised) || !find_step(self))
            return false;
        const size_t blocked = take_step(self);
        update_gradient(self);
        factorised = blocked;
        if (blocked < self->free_count) {
            self->free_count--;
            memmove(self->free + blocked, self->free + blocked + 1,
                    (self->free_count - blocked) * sizeof(size_t));
            continue;
        }
        const size_t released = most_held_back(self);
        if (released == self->size)
            return true;
        self->free[self->free_count++] = released;
    }
    return false;
}

bool fmrsv_quadratic_on_simplex(fmrsv_quadratic *self, size_t size, const double *triangle,
                                size_t stride, double ridge) {
    fmrsv_quadratic_begin(self, size, 1, HUGE_VAL);
    self->free[0] = 0;
    for (size_t a = 0; a < size; a++) {
        for (size_t b = 0; b <= a; b++)
            self->hessian[a * size + b] = self->hessian[b * size + a] = triangle[a * stride + b];
        self->hessian[a * size + a] += ridge;
        self->rows[a] = 1;
        self->x[a] = a == 0;
    }
    return fmrsv_quadratic_solve(self);
}
