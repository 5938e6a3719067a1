/* Two moves along the scale of a factor, which Sigma does not see and which is otherwise slow.
 *
 * Both multiply a column of B by c and take 2 log c off the factor's h and mu. The first leaves f,
 * so the returns see it. The second divides f by c, so only the index does, and for a latent factor
 * only the priors. */
#include "sampler/fast/factors/indices.h"
#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/shift.h"
#include "sampler/fast/sums.h"

/* The data's log density is linear x - quadratic x^2 / 2, in x = c - 1 or 1 / c - 1. */
typedef struct {
    const sampler *state;
    ptrdiff_t j;
    double linear, quadratic;
} conditional;

static double keeping_f_density(double log_c, const void *context) {
    const conditional *given = context;
    const sampler *self = given->state;
    const double x = expm1(log_c), log_jacobian = (double)self->p * log_c;
    return x * (given->linear - 0.5 * given->quadratic * x) + log_jacobian +
           scaled_shocks_density(self, given->j, self->factors[given->j].shocks, log_c) +
           rescaled_prior(self, self->parameters.loadings, given->j, log_c);
}

static void scale_keeping_f(sampler *self, ptrdiff_t j) {
    conditional given = {self, j, 0, 0};
    for (ptrdiff_t k = 0; k < self->p; k++) {
        const regression_sums *sums = &self->series[k].regression;
        const double *row = self->parameters.loadings + k * self->q;
        given.linear += row[j] * (sums->y_f[j] - triangle_times(self->q, sums->f_f, row, j));
        given.quadratic += square(row[j]) * sums->f_f[entry(j, j)];
    }
    rescale_factor(self, j,
                   fmrsv_reflect(keeping_f_density, &given, 0, slice_width(self), self->learning,
                                 &self->random));
}

/* The T factors of 1 / c from f cancel those of c in its density. Gamma is divided by c, and the
 * column of A below the diagonal multiplied, so that the later indices see nothing. */
static double scaling_f_density(double log_c, const void *context) {
    const conditional *given = context;
    const sampler *self = given->state;
    const fmrsv_priors *priors = &self->setup.priors;
    const double x = expm1(-log_c), c = exp(log_c), log_jacobian = (double)(self->p - 1) * log_c;
    double density = x * (given->linear - 0.5 * given->quadratic * x) + log_jacobian +
                     log_normal_prior(priors->gamma, self->parameters.gamma[given->j] / c) +
                     rescaled_prior(self, self->parameters.loadings, given->j, log_c);
    for (ptrdiff_t row = given->j + 1; row < self->indexed; row++)
        density += log_normal_prior(priors->alpha, c * *alpha_at(self, row, given->j)) + log_c;
    return density;
}

static void scale_with_f(sampler *self, ptrdiff_t j) {
    lanes *f = self->factors[j].values, linear = {0}, quadratic = {0};
    const bool latent = j >= self->indexed;
    for (ptrdiff_t i = 0; i < self->grid.size && !latent; i++) {
        linear += index_error(self, j, i) * f[i];
        quadratic += self->indices[j].observed[i] * f[i] * f[i];
    }
    const double variance = latent ? 1 : square(self->parameters.sigma_nu[j]);
    const double width = latent ? 2 / sqrt((double)self->p) : slice_width(self);
    const conditional given = {self, j, lanes_sum(linear) / variance,
                               lanes_sum(quadratic) / variance};
    const double log_c =
        fmrsv_reflect(scaling_f_density, &given, 0, width, self->learning, &self->random);
    const double c = exp(log_c), shrink = exp(-log_c);

    const shock_sums unchanged = self->factors[j].shocks;
    rescale_factor(self, j, log_c);
    self->factors[j].shocks = unchanged;
    for (ptrdiff_t i = -STEP; i < self->grid.size + STEP; i++)
        f[i] *= shrink;
    self->parameters.gamma[j] *= shrink;
    for (ptrdiff_t row = j + 1; row < self->indexed; row++)
        *alpha_at(self, row, j) *= c;
}

/* The second kind goes last, as it leaves the regression sums out of date. */
void move_scales(sampler *self) {
    for (ptrdiff_t j = 0; j < self->q; j++) {
        scale_keeping_f(self, j);
        CHECK_AFTER(self, STEP_SCALE_KEEPING_F, j);
    }
    for (ptrdiff_t j = 0; j < self->q; j++) {
        scale_with_f(self, j);
        CHECK_AFTER(self, STEP_SCALE_WITH_F, j);
    }
}
