#include "sampler/fast/noise.h"

#include "sampler/fast/ziggurat.h"

typedef struct {
    lane_bits s[4];
} streams;

void noise_seed(noise *self, fmrsv_random *random) {
    for (size_t word = 0; word < 4; word++)
        for (size_t element = 0; element < 8; element++)
            self->words[word][element] = fmrsv_random_bits(random);
}

LANES_INLINE streams take(const noise *self) {
    streams taken;
    for (size_t word = 0; word < 4; word++)
        memcpy(&taken.s[word], self->words[word], sizeof(lane_bits));
    return taken;
}

LANES_INLINE void put_back(noise *self, streams taken) {
    for (size_t word = 0; word < 4; word++)
        memcpy(self->words[word], &taken.s[word], sizeof(lane_bits));
}

/* The lowest three bits are weak, and never decide more than a number's last place. */
LANES_INLINE lane_bits next_bits(streams *self) {
    lane_bits *s = self->s;
    const lane_bits result = s[0] + s[3], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 45) | (s[3] >> 19);
    return result;
}

/* Above 0, and at most 1. */
LANES_INLINE lanes uniform_of(lane_bits bits) {
    return 2 - (lanes)((bits >> 12) | 0x3ff0000000000000U);
}

/* From the lowest 52 bits. */
LANES_INLINE lanes within_1_of_0(lane_bits bits) {
    return (lanes)((bits & 0x000fffffffffffffU) | 0x4000000000000000U) - 3;
}

enum { LAYER_SHIFT = 64 - FMRSV_LAYER_BITS };

LANES_INLINE lane_bits fresh_bits(noise *self) {
    streams state = take(self);
    const lane_bits bits = next_bits(&state);
    put_back(self, state);
    return bits;
}

/* A normal draw beyond `start`, by rejection from an exponential. */
static double draw_tail(noise *self, double start) {
    for (;;) {
        const lanes logs = lanes_log(uniform_of(fresh_bits(self)));
        const double beyond = -logs[0] / start;
        if (beyond * beyond < -2 * logs[1])
            return start + beyond;
    }
}

/* The whole method, from a point of a layer. */
static double settle(noise *self, const fmrsv_ziggurat *layers, size_t layer, double x) {
    while (fabs(x) >= layers->widths[layer + 1]) {
        if (layer == 0)
            return copysign(draw_tail(self, layers->widths[1]), x);
        const lane_bits bits = fresh_bits(self);
        const double low = layers->heights[layer], high = layers->heights[layer + 1];
        if (low + (high - low) * uniform_of(bits)[0] < fmrsv_normal_curve(x))
            break;
        layer = bits[1] >> LAYER_SHIFT;
        x = layers->widths[layer] * within_1_of_0(bits)[1];
    }
    return x;
}

__attribute__((noinline)) static void settle_some(noise *self, const fmrsv_ziggurat *layers,
                                                  const uint64_t *chosen, unsigned which,
                                                  double *points) {
    for (; which; which &= which - 1) {
        const int e = __builtin_ctz(which);
        points[e] = settle(self, layers, chosen[e], points[e]);
    }
}

/* In memory, from which single elements are cheaper to take than from a vector. */
typedef union {
    lane_bits vector;
    uint64_t elements[WIDTH];
} stored_layers;

#if defined(__AVX512F__) && FMRSV_WIDTH == 8
/* Of every other layer. Masked loads need no shuffles, and a gather is slower than either. */
LANES_INLINE __m512d four_pairs(const double *widths, const uint64_t *layers) {
    __m512d pairs = _mm512_broadcast_f64x2(_mm_loadu_pd(widths + layers[0]));
    UNROLLED
    for (int e = 2; e < WIDTH; e += 2)
        pairs = _mm512_mask_broadcast_f64x2(pairs, (__mmask8)(3U << e),
                                            _mm_loadu_pd(widths + layers[e]));
    return pairs;
}
#endif

/* A layer's width lies beside that of the one above, so one load takes both. */
LANES_INLINE void look_up(const double *widths, const uint64_t *layers, lanes *own, lanes *above) {
#if defined(__AVX512F__) && FMRSV_WIDTH == 8
    const __m512d even = four_pairs(widths, layers), odd = four_pairs(widths, layers + 1);
    *own = _mm512_unpacklo_pd(even, odd);
    *above = _mm512_unpackhi_pd(even, odd);
#elif defined(__AVX2__) && FMRSV_WIDTH == 4
    const __m256d even = _mm256_loadu2_m128d(widths + layers[2], widths + layers[0]);
    const __m256d odd = _mm256_loadu2_m128d(widths + layers[3], widths + layers[1]);
    *own = _mm256_unpacklo_pd(even, odd);
    *above = _mm256_unpackhi_pd(even, odd);
#else
    for (int e = 0; e < WIDTH; e++) {
        (*own)[e] = widths[layers[e]];
        (*above)[e] = widths[layers[e] + 1];
    }
#endif
}

static void fill_batch(noise *self, stored_layers *chosen, lanes *normals, ptrdiff_t count) {
    const fmrsv_ziggurat *layers = fmrsv_normal_ziggurat();
    streams state = take(self);
    for (ptrdiff_t i = 0; i < count; i++) {
        const lane_bits bits = next_bits(&state);
        chosen[i].vector = bits >> LAYER_SHIFT;
        normals[i] = within_1_of_0(bits);
    }
    put_back(self, state);
    for (ptrdiff_t i = 0; i < count; i++) {
        lanes own = {0}, above = {0};
        look_up(layers->widths, chosen[i].elements, &own, &above);
        normals[i] *= own;
        const unsigned doubtful = lanes_where(lanes_abs(normals[i]) >= above);
        if (__builtin_expect(doubtful != 0, false))
            settle_some(self, layers, chosen[i].elements, doubtful, cells(normals + i));
    }
}

void noise_normals(noise *self, lanes *normals, ptrdiff_t count) {
    enum { BATCH = 128 };
    stored_layers chosen[BATCH];
    for (ptrdiff_t first = 0; first < count; first += BATCH)
        fill_batch(self, chosen, normals + first, count - first < BATCH ? count - first : BATCH);
}

void noise_uniforms(noise *self, lanes *uniforms, ptrdiff_t count) {
    streams state = take(self);
    for (ptrdiff_t i = 0; i < count; i++)
        uniforms[i] = uniform_of(next_bits(&state));
    put_back(self, state);
}
