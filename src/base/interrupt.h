/* How long computations are told to stop. */
#pragma once

#include <stdbool.h>

/* Polled at least ten times a second. It may do other work, but never changes a result. */
typedef struct {
    bool (*requested)(void *context);
    void *context;
} fmrsv_interrupt;

/* One that is NULL or zeroed never stops. */
static inline bool fmrsv_interrupted(const fmrsv_interrupt *self) {
    return self && self->requested && self->requested(self->context);
}
