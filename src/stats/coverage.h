/* Tests of a value at risk, from the days on which it was violated.
 *
 * Kupiec (1995), "Techniques for verifying the accuracy of risk measurement models"; Christoffersen
 * (1998), "Evaluating interval forecasts". */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A zeroed record is empty and ready. */
typedef struct {
    size_t days, violations;
    size_t transitions[2][2]; /* [yesterday's violation][today's] */
    bool last;
} fmrsv_violations;

/* P-values of likelihood ratio tests. */
typedef struct {
    double kupiec;       /* the rate of violations is the level */
    double independence; /* a violation does not change the chance of one the next day */
    double conditional;  /* both */
} fmrsv_coverage;

void fmrsv_violations_add(fmrsv_violations *self, bool violated);

/* NaN with fewer than FMRSV_MIN_TEST_DAYS days. */
fmrsv_coverage fmrsv_coverage_test(const fmrsv_violations *self, double level);
