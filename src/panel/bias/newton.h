/* The correlation matrix whose logarithm has given off-diagonal entries, in each lane.
 *
 * It is e^A for the one diagonal x of A at which d = diag e^A is 1 (Archakov and Hansen, 2021). The
 * paper repeats x -= log d, which takes dozens of steps; Newton's method reaches the same point in
 * about five. Its Jacobian is the integral over s from 0 to 1 of e^(sA) * e^((1-s)A), entry by
 * entry, and scaling and squaring passes through the powers that a quadrature needs.
 *
 * What is done at each step depends on its number alone, so no lane's bits depend on another's. */
#pragma once

#include "base/interrupt.h"
#include "panel/bias/exponential.h"

/* The first steps can do with a rough exponential. The next keep their Jacobian, and only a matrix
 * that is still not solved after those gets new ones. */
enum { FROZEN_STEPS = 3, MAX_STEPS = 1000 };

/* The correlations come out good to 1e-12. With many assets, where this is most of a window's time,
 * they are good to 3e-9, which is still finer than any data. The rough steps then have rough
 * products, and the last step is taken by `finish`. */
typedef struct {
    bool many;
    int rough_steps;
    const polynomial *by;
    double tolerance; /* of log d */
} accuracy;

static inline accuracy accuracy_for(size_t assets) {
    enum { MANY = 32 };
    return assets > MANY ? (accuracy){true, 3, &fine, 1e-8} : (accuracy){false, 2, &finest, 1e-11};
}

/* The integral in J is taken at s = 0, 1/4, ..., 1, with weights that make it exact for eigenvalues
 * 0, 3 and 6 apart. It is good to 0.1% between those, and beyond them too large, which only
 * shortens the step. The first two weights are each for two points. */
static const double END_WEIGHT = 0.14469355, QUARTER_WEIGHT = 0.75957714, HALF_WEIGHT = 0.09572931;

typedef struct {
    exponential of;
    matrix jacobian; /* the Cholesky factor of J / sqrt(d d') */
    lanes *pivots;
    lane_mask definite;
    lanes *roots, *errors;          /* sqrt d and log d */
    lanes *step, *last_step, *move; /* Newton's, now and before; and the one that was taken */
    lanes *final_step;              /* from where each lane was solved */
    rough_pair *room;
} newton;

/* Returns the largest error. */
static inline lanes measure_diagonal(const newton *self) {
    const matrix half = self->of.half;
    lanes largest = {0};
    for (size_t i = 0; i < half.order; i++) {
        const lanes diagonal = dot(half.order, row(half, i), row(half, i));
        self->roots[i] = lanes_sqrt(diagonal);
        self->errors[i] = lanes_log(diagonal);
        largest = lanes_max(largest, lanes_abs(self->errors[i]));
    }
    return largest;
}

static inline void factor_jacobian(newton *self) {
    const matrix jacobian = self->jacobian;
    lanes *scales = self->step;
    take_product(&self->of, self->of.quarter, self->of.half, jacobian);
    for (size_t i = 0; i < jacobian.order; i++) {
        const lanes *quarter = row(self->of.quarter, i), *half = row(self->of.half, i);
        lanes *cells = row(jacobian, i);
        scales[i] = 1 / self->roots[i];
        for (size_t j = 0; j <= i; j++)
            cells[j] = (QUARTER_WEIGHT * quarter[j] * cells[j] + HALF_WEIGHT * half[j] * half[j]) *
                       scales[i] * scales[j];
        cells[i] += END_WEIGHT;
    }
    self->definite = cholesky(jacobian, self->pivots);
}

/* Solves J step = d log d. */
static inline void find_step(const newton *self) {
    for (size_t i = 0; i < self->jacobian.order; i++)
        self->step[i] = self->roots[i] * self->errors[i];
    cholesky_solve(self->jacobian, self->pivots, self->step);
    for (size_t i = 0; i < self->jacobian.order; i++)
        self->step[i] /= self->roots[i];
}

/* What a frozen Jacobian gets wrong lies mostly along one direction, which two steps reveal
 * (Anderson, 1965). Returns the share of the last move to make again. */
static inline lanes secant_share(const newton *self) {
    lanes along = {0}, length = lanes_of(1e-300);
    for (size_t i = 0; i < self->jacobian.order; i++) {
        const lanes change = self->step[i] - self->last_step[i];
        along -= self->step[i] * change;
        length += change * change;
    }
    return lanes_min(lanes_of(1), lanes_max(lanes_of(-1), along / length));
}

/* Lanes that are not `improving` take the paper's step, which converges from anywhere. */
__attribute__((noinline)) static void move_diagonal(newton *self, bool by_secant,
                                                    lane_mask improving, lane_mask solved) {
    find_step(self);
    const lanes share = by_secant ? secant_share(self) : lanes_of(0);
    for (size_t i = 0; i < self->jacobian.order; i++) {
        const lanes step = self->step[i];
        const lanes newtons =
            by_secant ? step + share * (self->move[i] + step - self->last_step[i]) : step;
        self->move[i] =
            lanes_select(solved, lanes_of(0),
                         lanes_select(improving & self->definite, newtons, self->errors[i]));
        self->last_step[i] = step;
    }
    lower_diagonal(&self->of, self->move);
}

static inline void keep_final_step(const newton *self, lane_mask where) {
    find_step(self);
    for (size_t i = 0; i < self->jacobian.order; i++)
        self->final_step[i] = lanes_select(
            where, lanes_select(self->definite, self->step[i], lanes_of(0)), self->final_step[i]);
}

/* out = root (I - weight D) root, for the final step D. */
static inline void square_around_step(const newton *self, matrix root, double weight, matrix out) {
    const matrix scaled = self->of.spare[0];
    for (size_t i = 0; i < root.order; i++)
        for (size_t j = 0; j < root.order; j++)
            row(scaled, i)[j] = row(root, i)[j] * (1 - weight * self->final_step[j]);
    multiply(scaled, root, out);
}

/* Gives e^A of the solution, up to a scaling of its rows and columns. A tiny step changes it by the
 * same integral as in J, so the step can go in between the squarings, with no new exponential. */
static inline void finish(const newton *self, matrix out) {
    if (!accuracy_for(out.order).many) {
        multiply(self->of.half, self->of.half, out);
        return;
    }
    square_around_step(self, self->of.quarter, QUARTER_WEIGHT / 2, self->of.half);
    square_around_step(self, self->of.half, HALF_WEIGHT, out);
}

/* `finish` takes a thousandth off the error, where the eigenvalues suit the quadrature. */
static inline lane_mask is_solved(const newton *self, accuracy wanted, lanes error) {
    const lanes allowed = lanes_of(wanted.tolerance);
    return error <
           (wanted.many ? lanes_select(self->of.bound < 6, 150 * allowed, allowed) : allowed);
}

/* Moves the diagonal of A until e^A has ones on its own. A lane that is `solved` stops moving, so
 * that it gives the same bits however long the others take. False if interrupted. */
static inline bool solve_unit_diagonal(newton *self, const fmrsv_interrupt *interrupt,
                                       lane_mask *solved) {
    const accuracy wanted = accuracy_for(self->jacobian.order);
    lanes least = lanes_of(INFINITY);
    *solved = ~all_lanes();
    multiply(self->of.a, self->of.a, self->of.square);
    for (int count = 0; count < MAX_STEPS; count++) {
        const bool roughly = count < wanted.rough_steps;
        const bool frozen = !roughly && count < wanted.rough_steps + FROZEN_STEPS;
        if (fmrsv_interrupted(interrupt))
            return false;
        self->of.room = roughly && wanted.many ? self->room : NULL;
        if (count == 0)
            guess_bound(&self->of);
        else if (count == 1)
            measure_bound(&self->of);
        exponentiate(&self->of, roughly ? &rough : wanted.by);
        const lanes error = measure_diagonal(self);
        if (!roughly && wanted.many)
            keep_final_step(self, ~*solved);
        if (!roughly)
            *solved = is_solved(self, wanted, error);
        if (!any_lane(~*solved))
            break;
        if (!frozen)
            factor_jacobian(self);
        move_diagonal(self, frozen && count > wanted.rough_steps, error < least, *solved);
        if (!roughly)
            least = lanes_min(error, least);
    }
    return true;
}
