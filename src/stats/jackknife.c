#include "stats/jackknife.h"

void fmrsv_leave_batches_out(size_t batches, size_t size, const double *estimate,
                             const double *averages, double *replicates) {
    for (size_t i = 0; i < size; i++) {
        double centre = 0;
        for (size_t b = 0; b < batches; b++)
            centre += averages[b * size + i] / (double)batches;
        for (size_t b = 0; b < batches; b++)
            replicates[b * size + i] =
                estimate[i] + (centre - averages[b * size + i]) / (double)(batches - 1);
    }
}

/* Taken about the first replicate, so that equal replicates give exactly zero. */
double fmrsv_jackknife_variance(size_t batches, const double *replicates, size_t stride) {
    const double n = (double)batches;
    double sum = 0, squares = 0;
    for (size_t b = 0; b < batches; b++) {
        const double deviation = replicates[b * stride] - replicates[0];
        sum += deviation;
        squares += deviation * deviation;
    }
    return (squares - sum * sum / n) * (n - 1) / n;
}
