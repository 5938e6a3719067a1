/* The ziggurat of Marsaglia and Tsang (2000): layers of equal area that cover the normal density.
 * A uniform point of a random layer is a normal draw if it lies under the curve, as it must if it
 * is narrower than the layer above. */
#pragma once

#include <math.h>

enum { FMRSV_LAYER_BITS = 10, FMRSV_LAYERS = 1 << FMRSV_LAYER_BITS };

/* From the bottom up. A layer reaches its width to either side of 0, and from its height to the
 * next. What the lowest has beyond the one above stands for the tail. */
typedef struct {
    double widths[FMRSV_LAYERS + 1], heights[FMRSV_LAYERS + 1];
} fmrsv_ziggurat;

const fmrsv_ziggurat *fmrsv_normal_ziggurat(void);

static inline double fmrsv_normal_curve(double x) {
    return exp(-0.5 * x * x);
}
