#include "base/numeric/random.h"

#include <string.h>

#include <Random123/philox.h>
#include <gsl/gsl_randist.h>

fmrsv_random fmrsv_random_stream(uint64_t seed, fmrsv_stream_use use, uint64_t a, uint64_t b,
                                 uint64_t c) {
    return (fmrsv_random){.key = {seed, use}, .counter = {0, a, b, c}};
}

uint64_t fmrsv_random_bits(fmrsv_random *self) {
    if (self->left == 0) {
        philox4x64_ctr_t counter;
        philox4x64_key_t key;
        memcpy(counter.v, self->counter, sizeof counter.v);
        memcpy(key.v, self->key, sizeof key.v);
        const philox4x64_ctr_t block = philox4x64(counter, key);
        memcpy(self->block, block.v, sizeof block.v);
        self->counter[0]++;
        self->left = 4;
    }
    return self->block[--self->left];
}

double fmrsv_random_uniform(fmrsv_random *self) {
    return ((double)(fmrsv_random_bits(self) >> 12) + 0.5) * 0x1p-52;
}

double fmrsv_random_normal(fmrsv_random *self) {
    const gsl_rng rng = fmrsv_random_gsl(self);
    return gsl_ran_gaussian_ratio_method(&rng, 1);
}

static unsigned long next_integer(void *state) {
    return fmrsv_random_bits(state) >> 32;
}

static double next_uniform(void *state) {
    return fmrsv_random_uniform(state);
}

gsl_rng fmrsv_random_gsl(fmrsv_random *self) {
    static const gsl_rng_type philox = {.name = "philox4x64",
                                        .max = UINT32_MAX,
                                        .size = sizeof(fmrsv_random),
                                        .get = next_integer,
                                        .get_double = next_uniform};
    return (gsl_rng){&philox, self};
}
