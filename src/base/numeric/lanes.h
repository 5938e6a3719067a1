/* The CPU's own vector of doubles, for kernel files: those compiled once for each instruction set.
 *
 * `lanes` takes C's operators, also with a double on one side; a comparison gives a `lane_mask`. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "base/numeric/isa.h"

enum { WIDTH = FMRSV_WIDTH };

typedef double lanes __attribute__((vector_size(8 * FMRSV_WIDTH)));
typedef uint64_t lane_bits __attribute__((vector_size(8 * FMRSV_WIDTH)));
typedef __typeof__((lanes){0} < (lanes){0}) lane_mask;

#define LANES_INLINE static inline __attribute__((always_inline))

/* For a loop over a few vectors, which then stay in registers. */
#define UNROLLED _Pragma("GCC unroll 16")

LANES_INLINE lanes lanes_of(double value) {
    return value - (lanes){0};
}

LANES_INLINE lanes lanes_select(lane_mask condition, lanes if_true, lanes if_false) {
    return (lanes)((condition & (lane_mask)if_true) | (~condition & (lane_mask)if_false));
}

/* The minimum and maximum give `b` where either is NaN. `lanes_where` gives a bit an element. */
#if defined(__AVX512F__) && FMRSV_WIDTH == 8
#define lanes_sqrt(x) ((lanes)_mm512_sqrt_pd(x))
#define lanes_min(a, b) ((lanes)_mm512_min_pd(a, b))
#define lanes_max(a, b) ((lanes)_mm512_max_pd(a, b))
#define lanes_where(condition) ((unsigned)_mm512_movepi64_mask((__m512i)(condition)))
#elif defined(__AVX2__) && FMRSV_WIDTH == 4
#define lanes_sqrt(x) ((lanes)_mm256_sqrt_pd(x))
#define lanes_min(a, b) ((lanes)_mm256_min_pd(a, b))
#define lanes_max(a, b) ((lanes)_mm256_max_pd(a, b))
#define lanes_where(condition) ((unsigned)_mm256_movemask_pd((__m256d)(condition)))
#else
LANES_INLINE lanes lanes_sqrt(lanes x) {
    for (int i = 0; i < WIDTH; i++)
        x[i] = __builtin_sqrt(x[i]);
    return x;
}

LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return lanes_select(a < b, a, b);
}

LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return lanes_select(a > b, a, b);
}

LANES_INLINE unsigned lanes_where(lane_mask condition) {
    unsigned bits = 0;
    for (int i = 0; i < WIDTH; i++)
        bits |= (unsigned)(condition[i] & 1) << i;
    return bits;
}
#endif

LANES_INLINE bool any_lane(lane_mask condition) {
    return lanes_where(condition) != 0;
}

LANES_INLINE lanes lanes_abs(lanes x) {
    return (lanes)((lane_bits)x & (uint64_t)INT64_MAX);
}

LANES_INLINE double lanes_sum(lanes x) {
    double sum = 0;
    for (int i = 0; i < WIDTH; i++)
        sum += x[i];
    return sum;
}

/* Turns each x into e^(power x). The count is a constant of at most 8. The power is 2^k or -2^k,
 * which folds exactly into the other constants. Each is good to a few units in the last place, for
 * |x| < 700. With x = n log 2 + r, the polynomial meets (e^r - 1) / r at ten of Chebyshev's points.
 * The vectors take each step together, so that none waits for its own last step. */
LANES_INLINE void lanes_exp_each(int count, double power, lanes *x) {
    enum { DEGREE = 10, MOST_AT_ONCE = 8 };
    static const double terms[DEGREE + 1] = {
        2.7620088445409746e-07,
        2.763265575933203e-06,
        2.4801521295954376e-05,
        1.984119061583585e-04,
        1.3888888917213717e-03,
        8.333333367332009e-03,
        0.04166666666662413,
        0.16666666666615607,
        0.5000000000000001,
        1.0000000000000013,
        1,
    };
    const double rounder = 0x1.8p52, log2_high = 0x1.62e42fefp-1, log2_low = 0x1.473de6af278edp-34;
    lanes r[MOST_AT_ONCE];
    lane_bits scales[MOST_AT_ONCE];
    double raised = __builtin_powi(power, DEGREE); /* to the degree of each term in turn */
    UNROLLED
    for (int v = 0; v < count; v++) {
        const lanes shifted = x[v] * (power * M_LOG2E) + rounder, n = shifted - rounder;
        r[v] = (x[v] - n * (log2_high / power)) - n * (log2_low / power);
        scales[v] = (lane_bits)shifted << 52;
        x[v] = lanes_of(terms[0] * raised);
    }
    UNROLLED
    for (int t = 1; t <= DEGREE; t++) {
        raised /= power;
        UNROLLED
        for (int v = 0; v < count; v++)
            x[v] = x[v] * r[v] + terms[t] * raised;
    }
    UNROLLED
    for (int v = 0; v < count; v++)
        x[v] = (lanes)((lane_bits)x[v] + scales[v]);
}

LANES_INLINE lanes lanes_exp(lanes x) {
    lanes_exp_each(1, 1, &x);
    return x;
}

/* Good to a few units in the last place, for positive normal x. With x = 2^n m and m near 1,
 * log m = 2 atanh((m - 1) / (m + 1)). */
LANES_INLINE lanes lanes_log(lanes x) {
    const uint64_t one = 0x3ff0000000000000U, root_half = 0x3fe6a09e667f3bcdU;
    const uint64_t two_to_52 = 0x4330000000000000U;
    const lane_bits biased = ((lane_bits)x + (one - root_half)) >> 52;
    const lanes n = (lanes)(biased | two_to_52) - (0x1p52 + 1023);
    const lanes m = (lanes)((lane_bits)x - (biased << 52) + one);
    const lanes r = (m - 1) / (m + 1), s = r * r, t = s * s;
    const lanes even = (((t * (2 / 17.) + 2 / 13.) * t + 2 / 9.) * t + 2 / 5.) * t + 2;
    const lanes odd = (((t * (2 / 19.) + 2 / 15.) * t + 2 / 11.) * t + 2 / 7.) * t + 2 / 3.;
    return n * M_LN2 + r * (even + s * odd);
}
