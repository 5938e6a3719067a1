/* The posterior of f given everything else, as a mean and a covariance for each day. With it, the
 * variances of the indices and of the assets can move with f integrated out.
 *
 * The days are made independent: the term exp(-c f[t] f[t-1]) that joins two of them cancels
 * against the density of an auxiliary w ~ N(sqrt|c| (f[t] - sign(c) f[t-1]), 1), drawn afresh in
 * each sweep. It says little about f, since psi is small and the index is precise.
 *
 * Until the last step, `covariance` and `mean` hold the precision and the linear term. */
#include "sampler/fast/factors/factor_prior.h"
#include "sampler/fast/factors/indices.h"
#include "sampler/fast/moves.h"

LANES_INLINE void add_prior(ptrdiff_t q, sampler *self, ptrdiff_t j, day_gaussians f_given) {
    const ptrdiff_t size = self->grid.size;
    const innovation_laws laws = innovation_laws_of(self, j);
    const double gamma = self->parameters.gamma[j], psi = self->parameters.psi[j];
    const double sign = psi > 0 ? -1 : 1;
    const lanes *f = self->factors[j].values, *root = self->factors[j].root;
    lanes *onward_precision = self->work.spare, *onward_linear = self->work.normals;
    noise_normals(&self->noise, onward_linear, size);
    for (ptrdiff_t i = 0; i < size; i++) {
        const innovation_law law = innovation_given_h(&laws, i, root[i]);
        const lanes slope = psi * laws.linked[i];
        const lanes weighted_intercept = law.weight * gamma * (1 - slope) + law.weighted_lean;
        const lanes strength = lanes_abs(slope * law.weight); /* |c| */
        const lanes pull =
            lanes_sqrt(strength) * onward_linear[i] + strength * (f[i] - sign * f[i - STEP]);
        f_given.covariance[i * triangle(q) + entry(j, j)] +=
            law.weight + strength + (1 - laws.real[i]);
        f_given.mean[i * q + j] += weighted_intercept + pull;
        onward_precision[i] = slope * slope * law.weight + strength;
        onward_linear[i] = -slope * weighted_intercept - sign * pull;
    }
    /* Each day's terms also bear on the day before. */
    refresh_ghosts(&self->grid, onward_precision);
    refresh_ghosts(&self->grid, onward_linear);
    for (ptrdiff_t i = 0; i < size; i++) {
        f_given.covariance[i * triangle(q) + entry(j, j)] += onward_precision[i + STEP];
        f_given.mean[i * q + j] += onward_linear[i + STEP];
    }
}

/* Series of observations y = row' f + noise. */
typedef struct {
    ptrdiff_t count;
    const lanes *y[GROUP], *observed[GROUP], *precision[GROUP];
    double rows[MAX_Q][GROUP], squares[MAX_TRIANGLE][GROUP];
} observations;

static void enlist(observations *self, ptrdiff_t q, const double *row, const lanes *y,
                   const lanes *observed, const lanes *precision) {
    const ptrdiff_t n = self->count++;
    self->y[n] = y;
    self->observed[n] = observed;
    self->precision[n] = precision;
    for (ptrdiff_t j = 0; j < q; j++) {
        self->rows[j][n] = row[j];
        for (ptrdiff_t l = 0; l <= j; l++)
            self->squares[entry(j, l)][n] = row[j] * row[l];
    }
}

/* The first group starts the sums afresh, which spares a pass to clear them. */
LANES_INLINE void add_observations(ptrdiff_t q, ptrdiff_t count, range rows, bool afresh,
                                   const observations *restrict group, day_gaussians f_given) {
    for (ptrdiff_t i = rows.first; i < rows.end; i++) {
        lanes weights[GROUP], values[GROUP];
        lanes *mean = f_given.mean + i * q, *covariance = f_given.covariance + i * triangle(q);
        for (ptrdiff_t n = 0; n < count; n++) {
            weights[n] = group->observed[n][i] * group->precision[n][i];
            values[n] = weights[n] * group->y[n][i];
        }
        for (ptrdiff_t j = 0; j < q; j++)
            mean[j] = add_weighted(afresh ? lanes_of(0) : mean[j], count, group->rows[j], values);
        for (ptrdiff_t e = 0; e < triangle(q); e++)
            covariance[e] = add_weighted(afresh ? lanes_of(0) : covariance[e], count,
                                         group->squares[e], weights);
    }
}

LANES_INLINE void add_assets(ptrdiff_t q, ptrdiff_t count, const sampler *self, ptrdiff_t first,
                             range rows) {
    observations group;
    group.count = 0;
    for (const series *asset = self->series + first; group.count < count; asset++)
        enlist(&group, q, self->parameters.loadings + (asset - self->series) * q, asset->values,
               asset->observed, asset->now.precision);
    add_observations(q, count, rows, first == 0, &group, self->f_given);
}

LANES_INLINE void add_data(ptrdiff_t q, const sampler *self, day_gaussians f_given, range rows) {
    ptrdiff_t k = 0;
    for (; k + GROUP <= self->p; k += GROUP)
        add_assets(q, GROUP, self, k, rows);
    for (; k < self->p; k++)
        add_assets(q, 1, self, k, rows);
    for (ptrdiff_t j = 0; j < self->indexed; j++) {
        double row[MAX_Q];
        observations index;
        index.count = 0;
        copy_index_row(self, j, row);
        fill_lanes(self->work.spare + rows.first, rows.end - rows.first,
                   1 / square(self->parameters.sigma_nu[j]));
        enlist(&index, q, row, self->indices[j].values, self->indices[j].observed,
               self->work.spare);
        add_observations(q, 1, rows, false, &index, f_given);
    }
}

void gather_evidence(sampler *self, range rows) {
    WITH_CONSTANT_Q(add_data, self->q, self, self->f_given, rows);
}

LANES_INLINE void invert_days(ptrdiff_t q, ptrdiff_t size, day_gaussians f_given) {
    for (ptrdiff_t i = 0; i < size; i++) {
        lanes *covariance = f_given.covariance + i * triangle(q), *mean = f_given.mean + i * q;
        if (q == 1) {
            *mean *= *covariance = 1 / *covariance;
            continue;
        }
        invert_root(q, covariance);
        times_root(q, covariance, mean);
        times_root_transposed(q, covariance, mean);
        multiply_roots(q, covariance);
    }
}

void integrate_factors_out(sampler *self) {
    self->in_stock = false;
    for (ptrdiff_t j = 0; j < self->q; j++)
        WITH_CONSTANT_Q(add_prior, self->q, self, j, self->f_given);
    WITH_CONSTANT_Q(invert_days, self->q, self->grid.size, self->f_given);
}
