#include "evaluate/portfolio/loss.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "stats/matrix.h"

/* With S = C C' and W = D D', the trace is the sum of squares of the triangle C^-1 D. */
double fmrsv_qlike(size_t assets, const double *forecast, const double *realized, double *scratch) {
    const size_t p = assets;
    double *c = scratch, *ratio = scratch + p * p;
    fmrsv_unpack(p, forecast, c);
    fmrsv_unpack(p, realized, ratio);
    if (!fmrsv_factorise(p, c) || !fmrsv_factorise(p, ratio))
        return NAN;
    double loss = -(double)p;
    for (size_t i = 0; i < p; i++) {
        double *row = ratio + i * p;
        for (size_t k = 0; k < i; k++)
            for (size_t j = 0; j <= k; j++)
                row[j] -= c[i * p + k] * ratio[k * p + j];
        for (size_t j = 0; j <= i; j++)
            row[j] /= c[i * p + i];
        loss += fmrsv_dot(i + 1, row, row) - 2 * log(row[i]);
    }
    return loss;
}

double fmrsv_frobenius(size_t assets, const double *forecast, const double *realized) {
    double sum = 0;
    for (size_t j = 0, k = 0; j < assets; j++)
        for (size_t i = j; i < assets; i++, k++)
            sum += (i == j ? 1 : 2) * (forecast[k] - realized[k]) * (forecast[k] - realized[k]);
    return sqrt(sum);
}
