/* Random numbers by the vector: a xoshiro256+ stream in each element (Blackman and Vigna, 2021). */
#pragma once

#include "base/numeric/random.h"
#include "sampler/fast/grid.h"

/* Wide enough for any instruction set, so that a saved chain can go on with another. */
typedef struct {
    uint64_t words[4][8];
} noise;

void noise_seed(noise *self, fmrsv_random *random) PER_ISA(noise_seed);

void noise_normals(noise *self, lanes *normals, ptrdiff_t count) PER_ISA(noise_normals);

/* Above 0, and at most 1. */
void noise_uniforms(noise *self, lanes *uniforms, ptrdiff_t count) PER_ISA(noise_uniforms);
