#include "sampler/fast/ziggurat.h"

#include <pthread.h>

/* The one start of the tail for which the last layer ends at the top of the curve. */
static const double TAIL = 4.038849846109504;

static fmrsv_ziggurat layers;

static void build_layers(void) {
    const double area = TAIL * fmrsv_normal_curve(TAIL) + sqrt(M_PI_2) * erfc(TAIL * M_SQRT1_2);
    layers.widths[0] = area / fmrsv_normal_curve(TAIL);
    for (int layer = 1; layer < FMRSV_LAYERS; layer++) {
        layers.heights[layer] = layers.heights[layer - 1] + area / layers.widths[layer - 1];
        layers.widths[layer] = sqrt(-2 * log(layers.heights[layer]));
    }
    layers.heights[FMRSV_LAYERS] = 1;
}

const fmrsv_ziggurat *fmrsv_normal_ziggurat(void) {
    static pthread_once_t built = PTHREAD_ONCE_INIT;
    pthread_once(&built, build_layers);
    return &layers;
}
