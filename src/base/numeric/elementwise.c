#include "base/numeric/elementwise.h"

#include <float.h>
#include <string.h>

#include "base/numeric/lanes.h"

static void take_logs(size_t count, double *values, double added) {
    size_t k = 0;
    for (lanes x; k + WIDTH <= count; k += WIDTH) {
        memcpy(&x, values + k, sizeof x);
        x += added;
        x = lanes_select((x >= DBL_MIN) & (x <= DBL_MAX), lanes_log(x), lanes_of(NAN));
        memcpy(values + k, &x, sizeof x);
    }
    for (; k < count; k++)
        values[k] = values[k] + added > 0 ? log(values[k] + added) : NAN;
}

static void take_exponentials(size_t count, double *values) {
    size_t k = 0;
    for (lanes x; k + WIDTH <= count; k += WIDTH) {
        memcpy(&x, values + k, sizeof x);
        x = lanes_select(lanes_abs(x) < 700, lanes_exp(x), lanes_of(NAN));
        memcpy(values + k, &x, sizeof x);
    }
    for (; k < count; k++)
        values[k] = exp(values[k]);
}

const fmrsv_elementwise FMRSV_KERNEL(fmrsv_elementwise) = {take_logs, take_exponentials};
