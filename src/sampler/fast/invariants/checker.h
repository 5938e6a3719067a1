/* Computes the sampler's caches afresh from the parameters, h, f and the window, a day at a time.
 *
 * It shares no arithmetic with the moves, and writes only to its own memory. Days count from 0, and
 * are negative on the padding. */
#pragma once

#include "panel/matrix.h"
#include "sampler/fast/invariants/hooks.h"

/* The caches, grouped by when they are valid. */
enum {
    CACHE_WINDOW = 1 << 0,      /* the data in lanes, their masks and counts, W^-1 and log|W| */
    CACHE_PATHS = 1 << 1,       /* e^h and e^-h, the ghost rows, and the zeros on the padding */
    CACHE_PROJECTIONS = 1 << 2, /* the factors' `inverse_rcov` */
    CACHE_PROJECTED = 1 << 3,   /* the flag that vouches for them */
    CACHE_M_INVERSE = 1 << 4,
    CACHE_M_LOG_DET = 1 << 5,
    CACHE_WEIGHTED_INVERSE = 1 << 6,
    CACHE_RCOV_SUMS = 1 << 7, /* `rcov_h` and `rcov_trace` */
    CACHE_REGRESSION = 1 << 8,
    CACHE_SHOCKS = 1 << 9,
    CACHE_F_GIVEN = 1 << 10, /* and the factors' roots, of which it is made */
};

/* Each term of a sum may be off by this share of its size. The worst case is an e^h that is
 * rescaled and never recomputed: some 1e5 roundings of h, each of up to 4e-15. */
#define TERM_ERROR 1e-9

/* An inverse may be off by this, a few hundred roundings, times its condition number. */
#define INVERSE_ERROR 1e-13

/* A value, and how far rounding may have taken a cache from it. */
typedef struct {
    double value, slack;
} fresh;

/* The largest that a day's matrix has been since it was last inverted. A rank-one update keeps the
 * rounding errors of the matrices before it. */
typedef struct {
    double *diagonal, *inverse_diagonal; /* [days][q] */
    double *reach;                       /* [days] of the mean, in standard deviations */
} history;

struct checker {
    ptrdiff_t first, end; /* the days, with the padding */
    size_t sweeps, period;
    bool due;    /* this sweep is checked */
    bool broken; /* the arithmetic broke down, so there is nothing to compare */
    unsigned valid;
    size_t checks[STEP_COUNT]; /* made so far */
    char violation[200];       /* the first; empty if there is none */

    double *h, *variance;  /* [days][p + q] */
    double *f;             /* [days][q] */
    fresh *w_inverse;      /* [days][triangle(p)] */
    fresh w_log_det;       /* summed over the days */
    double *auxiliaries;   /* [days][q] those that make the days of f independent */
    noise noise;           /* the sampler's generator, as the last step left it */
    lanes *normals;        /* drawn from that copy */
    history of_m, of_f;    /* for M^-1 and for the posterior of f */
    double *matrix, *root; /* scratch, each a square of side max(p, q) */
    double *inverse;
};

/* checker.c: copies the primary state. Series k alone brings its h, and its f if it has one. */
void read_state(const sampler *self) PER_ISA(read_state);
void read_series(const sampler *self, ptrdiff_t k) PER_ISA(read_series);

/* checker.c: inverts `matrix` into `inverse`, both n x n, and returns log|matrix|. All is NaN if it
 * is not positive definite. */
double invert_plainly(struct checker *check, ptrdiff_t n) PER_ISA(invert_plainly);

/* checker.c: fills `violation`, unless it is filled. The format names the quantity. */
void note_violation(const sampler *self, double cached, fresh expected, const char *format, ...)
    PER_ISA(note_violation) FMRSV_PRINTF(4, 5);

/* steps.c: compares these caches with the state last read. */
void check_caches(const sampler *self, unsigned caches) PER_ISA(check_caches);

/* window.c */
void invert_window(const sampler *self) PER_ISA(invert_window);
void check_window(const sampler *self) PER_ISA(check_window);

/* paths.c */
void check_path(const sampler *self, ptrdiff_t k) PER_ISA(check_path);
void check_root(const sampler *self, ptrdiff_t k) PER_ISA(check_root);
void check_ghosts(const sampler *self, const lanes *days, const char *name, ptrdiff_t k)
    PER_ISA(check_ghosts);

/* sums.c */
void check_path_sums(const sampler *self, ptrdiff_t k, const path_sums *sums)
    PER_ISA(check_path_sums);
void check_regression(const sampler *self, ptrdiff_t k) PER_ISA(check_regression);
void check_shocks(const sampler *self, ptrdiff_t j) PER_ISA(check_shocks);
void check_rcov_sums(const sampler *self, ptrdiff_t k) PER_ISA(check_rcov_sums);
void check_projection(const sampler *self, ptrdiff_t j) PER_ISA(check_projection);
void check_weighted_inverse(const sampler *self, ptrdiff_t j) PER_ISA(check_weighted_inverse);

/* inverses.c */
void forget_history(const sampler *self, history past) PER_ISA(forget_history);
void replay_auxiliaries(const sampler *self) PER_ISA(replay_auxiliaries);
void check_m(const sampler *self, bool with_log_det) PER_ISA(check_m);
void check_f_given(const sampler *self) PER_ISA(check_f_given);

static inline fresh exactly(double value) {
    return (fresh){value, 0};
}

/* A number made of terms whose sizes add up to `size`. */
static inline fresh about(double value, double size) {
    return (fresh){value, TERM_ERROR * fabs(size)};
}

/* Adds `weight` times the term. */
static inline void add_term(fresh *sum, double weight, fresh term) {
    sum->value += weight * term.value;
    sum->slack += fabs(weight) * term.slack;
}

/* Anything agrees with a value that has no digits, or whose square overflows. */
static inline bool agrees(double cached, fresh expected) {
    return fabs(cached - expected.value) <= expected.slack ||
           !(fabs(expected.value) + expected.slack < 1e154);
}

/* An inverse's relative error. Bounds of the first order say nothing once they are large. */
static inline double inverse_error(double condition) {
    const double error = TERM_ERROR + INVERSE_ERROR * condition;
    return error < 0.01 ? error : INFINITY;
}

#define EXPECT(self, cached, expected, ...)                                                        \
    (agrees(cached, expected) ? (void)0 : note_violation(self, cached, expected, __VA_ARGS__))

static inline size_t cell_of(const sampler *self, ptrdiff_t t) {
    const size_t padded = (size_t)(t - self->checker->first);
    return padded % self->grid.rows * LANES + padded / self->grid.rows;
}

static inline double on_day(const sampler *self, const lanes *days, ptrdiff_t t) {
    return cell_value(days, cell_of(self, t));
}

/* Entry e of day t, in an array that has `width` vectors for each vector of days. */
static inline double entry_on_day(const sampler *self, const lanes *days, ptrdiff_t width,
                                  ptrdiff_t t, ptrdiff_t e) {
    const size_t cell = cell_of(self, t);
    return cell_value(days + (ptrdiff_t)(cell / WIDTH) * width + e, cell % WIDTH);
}

static inline double h_on(const sampler *self, ptrdiff_t t, ptrdiff_t k) {
    return self->checker->h[t * (self->p + self->q) + k];
}

static inline double variance_on(const sampler *self, ptrdiff_t t, ptrdiff_t k) {
    return self->checker->variance[t * (self->p + self->q) + k];
}

static inline double f_on(const sampler *self, ptrdiff_t t, ptrdiff_t j) {
    return self->checker->f[t * self->q + j];
}

/* The window's data, which are NaN where unobserved. */
static inline double return_on(const sampler *self, ptrdiff_t t, ptrdiff_t k) {
    return t < 0 ? NAN : self->setup.window.returns[t * self->p + k];
}

static inline double index_on(const sampler *self, ptrdiff_t t, ptrdiff_t j) {
    return t < 0 ? NAN : self->setup.window.indices[t * self->indexed + j];
}

static inline size_t assets_in_matrix_on(const sampler *self, ptrdiff_t t) {
    return t < 0 ? 0
                 : fmrsv_matrix_count((size_t)self->p,
                                      self->setup.window.rcov + t * triangle(self->p));
}

static inline bool has_matrix_on(const sampler *self, ptrdiff_t t) {
    return assets_in_matrix_on(self, t) > 0;
}

/* Whether the day's matrix has series k. */
static inline bool is_in_matrix_on(const sampler *self, ptrdiff_t t, ptrdiff_t k) {
    const double *matrix = self->setup.window.rcov + (t < 0 ? 0 : t) * triangle(self->p);
    return k < self->p ? t >= 0 && fmrsv_matrix_has((size_t)self->p, matrix, (size_t)k)
                       : has_matrix_on(self, t);
}

/* Zero on a day without a matrix. */
static inline fresh w_inverse_on(const sampler *self, ptrdiff_t t, ptrdiff_t k, ptrdiff_t l) {
    return self->checker->w_inverse[t * triangle(self->p) + entry(k, l)];
}
