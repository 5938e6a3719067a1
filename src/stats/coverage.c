#include "stats/coverage.h"

#include <math.h>

#include "stats/compare.h"

void fmrsv_violations_add(fmrsv_violations *self, bool violated) {
    if (self->days++ > 0)
        self->transitions[self->last][violated]++;
    self->violations += violated;
    self->last = violated;
}

/* One cell's part of a likelihood ratio statistic. */
static double deviance(size_t seen, double expected) {
    return seen ? 2 * (double)seen * log((double)seen / expected) : 0;
}

fmrsv_coverage fmrsv_coverage_test(const fmrsv_violations *self, double level) {
    if (self->days < FMRSV_MIN_TEST_DAYS)
        return (fmrsv_coverage){NAN, NAN, NAN};
    const double days = (double)self->days;
    const double rate = fmax(0, deviance(self->violations, days * level) +
                                    deviance(self->days - self->violations, days * (1 - level)));
    const size_t (*count)[2] = self->transitions;
    double clustering = 0;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++) {
            const size_t from = count[i][0] + count[i][1], to = count[0][j] + count[1][j];
            clustering += deviance(count[i][j], (double)(from * to) / (days - 1));
        }
    clustering = fmax(0, clustering);
    /* The upper tails of chi-squared with one and two degrees of freedom. */
    return (fmrsv_coverage){erfc(sqrt(rate / 2)), erfc(sqrt(clustering / 2)),
                            exp(-(rate + clustering) / 2)};
}
