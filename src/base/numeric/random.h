/* Named, independent streams of random numbers, for use with GSL's distributions. */
#pragma once

#include <stdint.h>

#include <gsl/gsl_rng.h>

/* The first word of a stream's name, so that one seed can serve them all. */
typedef enum {
    FMRSV_STREAM_SIMULATION = 1,
    FMRSV_STREAM_SAMPLER = 2,
    FMRSV_STREAM_PREDICTION = 3,
    FMRSV_STREAM_BOOTSTRAP = 4,
} fmrsv_stream_use;

/* Philox4x64 (Salmon, Moraes, Dror and Shaw, 2011). Plain words: it can be copied and archived. */
typedef struct {
    uint64_t key[2], counter[4], block[4], left;
} fmrsv_random;

/* Streams that differ in any argument are independent. */
fmrsv_random fmrsv_random_stream(uint64_t seed, fmrsv_stream_use use, uint64_t a, uint64_t b,
                                 uint64_t c);

uint64_t fmrsv_random_bits(fmrsv_random *self);
double fmrsv_random_uniform(fmrsv_random *self); /* never 0 or 1 */
double fmrsv_random_normal(fmrsv_random *self);

/* A GSL generator that draws from `self`, and needs no freeing. */
gsl_rng fmrsv_random_gsl(fmrsv_random *self);
