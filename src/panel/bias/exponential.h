/* The exponential of a symmetric matrix in each lane, by a polynomial and squaring.
 *
 * The polynomials are Chebyshev's series of e^x within their radius, cut at degree 8 or 12. With s
 * = 2 or 3, one of degree 4s takes two products beyond the powers up to s (Sastre, 2018):
 *
 *     Y = X^s inner(X),    e^X ~ (Y + left(X)) (Y + right(X)) + weight Y + rest(X). */
#pragma once

#include "panel/bias/rough.h"

enum { TERMS = 4, MAX_HALVINGS = 16 };

typedef struct {
    size_t degree; /* s */
    double radius;
    double inner[TERMS], left[TERMS], right[TERMS], rest[TERMS], weight;
} polynomial;

/* Good to 5e-7. */
static const polynomial rough = {2,
                                 1.5,
                                 {0, 0.020710389820557052, 0.005137707169088074},
                                 {0, 0.8665097179284641, 0.0670569952033875},
                                 {0, 0, 0.11917398097610753},
                                 {1.0000000325241736, 0.9999973899401685, 0.4999992785818798},
                                 3.06207048058842};

/* Good to 1e-11. */
static const polynomial fine = {
    3,
    1.5,
    {0, 0.002101643675969237, 0.0002811398784319025, 4.668881464239674e-05},
    {0, 1.326158741045677, 0.1975302636710451, 0.0158794184608607},
    {0, 0, 0.03651986813907078, 0.01776077457065415},
    {1.0000000000004237, 0.999999999931374, 0.49999999998157235, 0.11823552516534325},
    5.186074735146824};

/* Good to 4e-14. */
static const polynomial finest = {
    3,
    1,
    {0, 0.0021531285223125966, 0.00027723642456905807, 4.613224217865105e-05},
    {0, 1.3167076507109006, 0.1963975148547852, 0.016095875592514314},
    {0, 0, 0.03735121620899105, 0.01774639444120696},
    {1.0000000000000013, 0.9999999999994819, 0.4999999999998608, 0.11748603453543284},
    5.092202895347242};

typedef struct {
    matrix a, square; /* A and A^2 */
    lanes bound;      /* on the size of A's eigenvalues */
    matrix spare[2];
    matrix quarter, half; /* e^(A/4) and e^(A/2) */
    rough_pair *room;     /* unless it is NULL, the products are rough */
} exponential;

static inline void take_product(const exponential *self, matrix a, matrix b, matrix out) {
    if (self->room)
        multiply_roughly(self->room, a, b, false, out);
    else
        multiply(a, b, out);
}

static inline void add_product(const exponential *self, matrix a, matrix b, matrix out) {
    if (self->room)
        multiply_roughly(self->room, a, b, true, out);
    else
        multiply_add(a, b, out);
}

static inline lanes frobenius_norm(matrix self) {
    lanes sum = {0};
    for (size_t i = 0; i < self.order; i++)
        sum += dot(self.order, row(self, i), row(self, i));
    return lanes_sqrt(sum);
}

/* The norm of A^4 bounds the eigenvalues closely. */
static inline void measure_bound(exponential *self) {
    take_product(self, self->square, self->square, self->spare[0]);
    self->bound = lanes_sqrt(lanes_sqrt(frobenius_norm(self->spare[0])));
}

/* With no product. It may fall short by a third, which costs the rough polynomial three digits. */
static inline void guess_bound(exponential *self) {
    self->bound = lanes_sqrt(frobenius_norm(self->square)) / 1.5;
}

/* Takes a diagonal matrix from A. Its square follows without a product. */
static inline void lower_diagonal(exponential *self, const lanes *by) {
    lanes most = {0};
    for (size_t i = 0; i < self->a.order; i++) {
        lanes *a = row(self->a, i), *square = row(self->square, i);
        for (size_t j = 0; j < self->a.order; j++)
            square[j] -= a[j] * (by[i] + by[j]);
        square[i] += by[i] * by[i];
        a[i] -= by[i];
        most = lanes_max(most, lanes_abs(by[i]));
    }
    self->bound += most;
}

/* The coefficients of A, A^2 and A^3 in a polynomial of X = scale A, times a factor. */
typedef struct {
    lanes a, square, cube;
} combination;

static inline combination combination_of(const double *terms, lanes scale, lanes factor) {
    return (combination){factor * scale * terms[1], factor * scale * scale * terms[2],
                         factor * scale * scale * scale * terms[3]};
}

LANES_INLINE lanes combine(combination by, lanes a, lanes square, lanes cube) {
    return by.a * a + by.square * square + by.cube * cube;
}

/* Leaves e^(scale A) in `quarter`. Y turns into the left factor, and the cube into the right. */
LANES_INLINE void evaluate(bool cubic, const exponential *self, const polynomial *of, lanes scale) {
    const size_t cells = self->a.order * self->a.stride;
    const lanes *a = self->a.cells, *square = self->square.cells, one = lanes_of(1);
    lanes *y = self->spare[0].cells, *cube = self->spare[1].cells;
    if (cubic)
        take_product(self, self->square, self->a, self->spare[1]);
    const combination inner =
        combination_of(of->inner, scale, scale * scale * (cubic ? scale : one));
    for (size_t at = 0; at < cells; at++)
        self->half.cells[at] = combine(inner, a[at], square[at], cubic ? cube[at] : lanes_of(0));
    take_product(self, cubic ? self->spare[1] : self->square, self->half, self->spare[0]);

    const combination left = combination_of(of->left, scale, one),
                      right = combination_of(of->right, scale, one),
                      rest = combination_of(of->rest, scale, one);
    for (size_t at = 0; at < cells; at++) {
        const lanes y_at = y[at], cube_at = cubic ? cube[at] : lanes_of(0);
        y[at] = y_at + combine(left, a[at], square[at], cube_at);
        cube[at] = y_at + combine(right, a[at], square[at], cube_at);
        self->quarter.cells[at] = of->weight * y_at + combine(rest, a[at], square[at], cube_at);
    }
    for (size_t i = 0; i < self->a.order; i++)
        row(self->quarter, i)[i] += of->rest[0];
    add_product(self, self->spare[0], self->spare[1], self->quarter);
}

__attribute__((noinline)) static void take_half(const exponential *self, lane_mask where) {
    for (size_t at = 0; at < self->a.order * self->a.stride; at++)
        self->quarter.cells[at] =
            lanes_select(where, self->half.cells[at], self->quarter.cells[at]);
}

/* From A, its square and its bound, to `quarter` and `half`. */
static inline void exponentiate(const exponential *self, const polynomial *by) {
    lanes scale = lanes_of(0.25);
    for (int count = 0; count < MAX_HALVINGS && any_lane(self->bound * scale > by->radius); count++)
        scale = lanes_select(self->bound * scale > by->radius, 0.5 * scale, scale);
    if (by->degree == 3)
        evaluate(true, self, by, scale);
    else
        evaluate(false, self, by, scale);
    take_product(self, self->quarter, self->quarter, self->half);
    for (; any_lane(scale < 0.25); scale *= 2) {
        take_half(self, scale < 0.25);
        take_product(self, self->quarter, self->quarter, self->half);
    }
}
