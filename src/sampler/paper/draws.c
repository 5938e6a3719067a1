/* The conjugate draws that several steps use. */
#include <gsl/gsl_randist.h>

#include "sampler/paper/state.h"

void fmrsv_paper_draw_factorised(fmrsv_paper *self, size_t n, const double *cholesky,
                                 double *linear) {
    fmrsv_solve_lower(n, cholesky, linear);
    for (size_t i = 0; i < n; i++)
        linear[i] += fmrsv_random_normal(&self->setup.random);
    fmrsv_solve_upper(n, cholesky, linear);
}

void fmrsv_paper_draw_normal(fmrsv_paper *self, size_t n, double *precision, double *linear) {
    self->broken |= !fmrsv_cholesky(n, precision);
    fmrsv_paper_draw_factorised(self, n, precision, linear);
}

double fmrsv_paper_draw_deviation(fmrsv_paper *self, fmrsv_variance_prior law) {
    const gsl_rng rng = fmrsv_random_gsl(&self->setup.random);
    return sqrt(law.d / gsl_ran_chisq(&rng, law.n));
}
