#include "sampler/fast/factors/indices.h"

#include "sampler/fast/moves.h"

void regress_index(sampler *self, ptrdiff_t j, double variance, double spread) {
    const market_index *index = &self->indices[j];
    const normal_form prior = prior_form(self->setup.priors.alpha);
    double precision[MAX_Q * MAX_Q], *row = alpha_at(self, j, 0);
    lanes *regressor = self->work.spare;
    for (ptrdiff_t l = 0; l < j; l++) {
        for (ptrdiff_t i = 0; i < self->grid.size; i++)
            regressor[i] = index->observed[i] * self->factors[l].values[i] / variance;
        row[l] = prior.linear + grid_dot(&self->grid, regressor, index->values) -
                 grid_dot(&self->grid, regressor, self->factors[j].values);
        for (ptrdiff_t m = 0; m <= l; m++)
            precision[l * j + m] = grid_dot(&self->grid, regressor, self->factors[m].values);
        precision[l * j + l] += prior.precision;
    }
    if (j > 0)
        fmrsv_draw_normals((size_t)j, precision, row, spread, &self->random);
}

void move_indices(sampler *self) {
    double *sigma_nu = self->parameters.sigma_nu;
    for (ptrdiff_t j = 0; j < self->indexed; j++) {
        regress_index(self, j, square(sigma_nu[j]), 1);
        lanes squares = {0};
        for (ptrdiff_t i = 0; i < self->grid.size; i++) {
            const lanes error = index_error(self, j, i);
            squares += error * error;
        }
        sigma_nu[j] = fmrsv_draw_spread(self->setup.priors.sigma_nu, self->indices[j].observations,
                                        lanes_sum(squares), &self->random);
    }
}
