/* Moves each sigma_nu while f is integrated out, then draws f. Given f it could hardly move. */
#include "sampler/fast/factors/indices.h"
#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/rank_one.h"

/* The index on each day, given the rest with f integrated out. Both are 0 where it is missing. */
typedef struct {
    const sampler *state;
    ptrdiff_t j;
    lanes *errors; /* from the mean of A f */
    lanes *shares; /* the variance of A f */
} conditional;

LANES_INLINE void compare_index(ptrdiff_t q, const conditional *given, const double *row) {
    const market_index *index = &given->state->indices[given->j];
    const day_gaussians f_given = given->state->f_given;
    for (ptrdiff_t i = 0; i < given->state->grid.size; i++) {
        lanes error = index->values[i];
        for (ptrdiff_t l = 0; l < q; l++)
            error -= row[l] * f_given.mean[i * q + l];
        given->errors[i] = index->observed[i] * error;
        given->shares[i] =
            index->observed[i] * share_of(q, f_given.covariance + i * triangle(q), row);
    }
}

static double precision_change(const conditional *given, double log_sigma) {
    return exp(-2 * log_sigma) - 1 / square(given->state->parameters.sigma_nu[given->j]);
}

/* If the precision of the index's noise grows by `change`. Two vectors share a division. */
static double likelihood_change(const conditional *given, double change) {
    const lanes *errors = given->errors, *shares = given->shares;
    lanes squares = {0};
    log_sum ratios = log_sum_empty();
    for (ptrdiff_t i = 0; i < given->state->grid.size; i += 2) {
        const lanes even = 1 + change * shares[i], odd = 1 + change * shares[i + 1];
        squares +=
            (errors[i] * errors[i] * odd + errors[i + 1] * errors[i + 1] * even) / (even * odd);
        log_sum_add(&ratios, even * odd);
    }
    return -0.5 * (change * lanes_sum(squares) + log_sum_total(&ratios));
}

static double noise_density(double log_sigma, const void *context) {
    const conditional *given = context;
    const sampler *self = given->state;
    return likelihood_change(given, precision_change(given, log_sigma)) +
           log_variance_prior(self->setup.priors.sigma_nu, log_sigma) -
           self->indices[given->j].observations * log_sigma;
}

LANES_INLINE void move_index_noise(ptrdiff_t q, sampler *self, ptrdiff_t j) {
    const conditional given = {self, j, self->work.normals, self->work.spare};
    double row[MAX_Q] = {0};
    copy_index_row(self, j, row);
    compare_index(q, &given, row);
    double *sigma = &self->parameters.sigma_nu[j];
    const double log_sigma = fmrsv_reflect(noise_density, &given, log(*sigma),
                                           3 * slice_width(self), self->learning, &self->random);
    const double change = precision_change(&given, log_sigma);
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes gain = self->indices[j].observed[i] * change / (1 + change * given.shares[i]);
        update_inverse(q, row, gain, self->f_given.covariance + i * triangle(q), given.errors[i],
                       self->f_given.mean + i * q);
    }
    *sigma = exp(log_sigma);
}

/* One factor after another, each given those before it. */
LANES_INLINE void draw_factors(ptrdiff_t q, sampler *self) {
    for (ptrdiff_t j = 0; j < q; j++) {
        lanes *f = self->factors[j].values;
        noise_normals(&self->noise, f, self->grid.size);
        for (ptrdiff_t i = 0; i < self->grid.size; i++) {
            lanes *covariance = self->f_given.covariance + i * triangle(q),
                  *mean = self->f_given.mean + i * q;
            const lanes variance = lanes_max(lanes_of(1e-200), covariance[entry(j, j)]);
            const lanes surprise = self->real[i] * lanes_sqrt(variance) * f[i];
            f[i] = mean[j] + surprise;
            for (ptrdiff_t l = j + 1; l < q; l++) {
                const lanes slope = covariance[entry(l, j)] / variance;
                mean[l] += slope * surprise;
                for (ptrdiff_t m = j + 1; m <= l; m++)
                    covariance[entry(l, m)] -= slope * covariance[entry(m, j)];
            }
        }
        refresh_ghosts(&self->grid, f);
    }
}

void move_factors(sampler *self) {
    for (ptrdiff_t j = 0; j < self->indexed; j++) {
        WITH_CONSTANT_Q(move_index_noise, self->q, self, j);
        CHECK_AFTER(self, STEP_INDEX_NOISE, j);
    }
    WITH_CONSTANT_Q(draw_factors, self->q, self);
}
