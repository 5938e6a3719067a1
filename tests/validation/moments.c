#include "validation/moments.h"

#include "unit.h"

#include <stdio.h>

#include <gsl/gsl_cdf.h>

#include "base/numeric/dense.h"

enum { MOST_MOMENTS = 8000, MOST_ASSETS = 8 };

/* The first draw also names the moments. */
#define ADD(self, value, ...)                                                                      \
    add(self, value)                                                                               \
        ? (void)snprintf((self)->all[(self)->count++].name.text, sizeof(moment_name), __VA_ARGS__) \
        : (void)0

static bool add(moments *self, double value) {
    if (self->next == MOST_MOMENTS)
        fail_msg("too many moments");
    self->all[self->next].open += value;
    return self->next++ == self->count;
}

static void name_columns(moments *self, const char *kind, size_t count) {
    for (size_t i = 0; i < count; i++)
        snprintf(self->column_names[self->columns++].text, sizeof(moment_name), "%s[%zu]", kind,
                 i + 1);
}

void moments_init(moments *self, const joint *draw) {
    const size_t p = draw->shape.assets, q = draw->shape.factors;
    const size_t entries = draw->model->realized ? fmrsv_packed_size(p) : 0;
    const size_t columns = 2 * p + 3 * q + entries;
    assert_true(p <= MOST_ASSETS);
    *self = (moments){0};
    self->all = FMRSV_NEW(&self->pool, moment, MOST_MOMENTS);
    self->noise = FMRSV_NEW(&self->pool, double, (columns * draw->shape.days));
    self->ranks = FMRSV_NEW(&self->pool, double, fmrsv_parameter_count(p, q));
    self->column_names = FMRSV_NEW(&self->pool, moment_name, columns);
    assert_ok(fmrsv_pool_check(&self->pool, &error));
    name_columns(self, "shock", p + q);
    name_columns(self, "innovation", q);
    name_columns(self, "return", p);
    name_columns(self, "index", q);
    name_columns(self, "rcov", entries);
}

/* Parameters */

static double normal_rank(double x, fmrsv_normal_prior prior) {
    return gsl_cdf_gaussian_P(x - prior.mean, sqrt(prior.variance));
}

static double beta_rank(double x, fmrsv_beta_prior prior) {
    return gsl_cdf_beta_P((1 + x) / 2, prior.a, prior.b);
}

static double deviation_rank(double x, fmrsv_variance_prior prior) {
    return gsl_cdf_chisq_Q(prior.d / (x * x), prior.n);
}

/* Uniform under the prior. */
static double prior_rank(const fmrsv_parameters *all, const double *one) {
    const fmrsv_priors *priors = &joint_priors;
    if (one < all->phi)
        return normal_rank(*one, priors->mu);
    if (one < all->sigma_eta)
        return beta_rank(*one, priors->phi);
    if (one < all->loadings)
        return deviation_rank(*one, priors->sigma_eta);
    if (one < all->alpha)
        return normal_rank(*one, priors->beta);
    if (one < all->gamma)
        return normal_rank(*one, priors->alpha);
    if (one < all->psi)
        return normal_rank(*one, priors->gamma);
    if (one < all->rho)
        return beta_rank(*one, priors->psi);
    if (one < all->sigma_nu)
        return beta_rank(*one, priors->rho);
    if (one < all->delta)
        return deviation_rank(*one, priors->sigma_nu);
    return gsl_cdf_gamma_P(*one, priors->delta.shape, 1 / priors->delta.rate);
}

static void add_parameters(moments *self, const joint *draw) {
    const size_t p = draw->shape.assets, q = draw->shape.factors;
    for (size_t a = 0; a < fmrsv_parameter_count(p, q); a++) {
        if (!fmrsv_model_has_parameter(draw->model, p, q, draw->shape.latent, a))
            continue;
        const double rank = prior_rank(&draw->parameters, draw->parameters.values + a) - 0.5;
        self->ranks[a] = rank;
        ADD(self, rank, "level of %s", fmrsv_parameter_label(p, q, a).text);
        ADD(self, fabs(rank) - 0.25, "spread of %s", fmrsv_parameter_label(p, q, a).text);
        for (size_t b = 0; b < a; b++)
            if (self->ranks[b] != 0)
                ADD(self, rank * self->ranks[b], "%s times %s", fmrsv_parameter_label(p, q, a).text,
                    fmrsv_parameter_label(p, q, b).text);
    }
}

/* Noises */

/* With Sigma = L L', k0 L' W^-1 L is Wishart(s0, I). These are its entries, standardised. */
static void rcov_noise(const joint *draw, size_t t, double *noise, size_t stride) {
    double sigma[MOST_ASSETS * MOST_ASSETS], rcov[MOST_ASSETS * MOST_ASSETS];
    double columns[MOST_ASSETS][MOST_ASSETS];
    const size_t p = joint_blocks(draw, t, sigma, rcov);
    assert_true(fmrsv_cholesky(p, sigma) && fmrsv_cholesky(p, rcov));
    const double delta = *draw->parameters.delta, freedom = delta + (double)p + 3;
    for (size_t a = 0; a < p; a++) {
        for (size_t i = 0; i < p; i++)
            columns[a][i] = i >= a ? sigma[i * p + a] : 0;
        fmrsv_solve_lower(p, rcov, columns[a]);
        for (size_t b = 0; b <= a; b++) {
            const double entry = (delta + 2) * fmrsv_dot(p, columns[a], columns[b]);
            noise[fmrsv_packed_index(draw->shape.assets, a, b) * stride] =
                a == b ? (entry - freedom) / sqrt(2 * freedom) : entry / sqrt(freedom);
        }
    }
}

static double *fill_columns(const joint *draw, size_t count,
                            double (*noise_of)(const joint *, size_t, size_t), double *noise) {
    for (size_t column = 0; column < count; column++)
        for (size_t t = 0; t < draw->shape.days; t++) {
            const double value = noise_of(draw, t, column);
            *noise++ = isnan(value) ? 0 : value;
        }
    return noise;
}

static void fill_noise(moments *self, const joint *draw) {
    const size_t p = draw->shape.assets, q = draw->shape.factors;
    double *noise = fill_columns(draw, p + q, joint_shock, self->noise);
    noise = fill_columns(draw, q, joint_innovation, noise);
    noise = fill_columns(draw, p, joint_return_noise, noise);
    noise = fill_columns(draw, q, joint_index_noise, noise);
    for (size_t t = 0; draw->model->realized && t < draw->shape.days; t++)
        rcov_noise(draw, t, noise + t, draw->shape.days);
}

static double excess(double noise) {
    return noise == 0 ? 0 : noise * noise - 1;
}

typedef struct {
    double level, spread;
} noise_sums;

static noise_sums sum_noise(const double *noise, size_t count, size_t stride) {
    noise_sums sums = {0};
    for (size_t i = 0; i < count; i++) {
        sums.level += noise[i * stride];
        sums.spread += excess(noise[i * stride]);
    }
    return sums;
}

static void add_column(moments *self, size_t a, size_t days) {
    const double *noise = self->noise + a * days;
    const char *name = self->column_names[a].text;
    const noise_sums sums = sum_noise(noise, days, 1);
    ADD(self, sums.level, "level of %.40s", name);
    ADD(self, sums.spread, "spread of %.40s", name);
    ADD(self, excess(noise[0]), "spread of %.40s on the first day", name);
    ADD(self, excess(noise[days - 1]), "spread of %.40s on the last day", name);
    ADD(self, fmrsv_dot(days - 1, noise, noise + 1), "autocorrelation of %.40s", name);
    for (size_t b = 0; b < a; b++)
        ADD(self, fmrsv_dot(days, noise, self->noise + b * days), "%.40s times %.40s", name,
            self->column_names[b].text);
}

/* Between a log variance's shocks and the noise that it scales. */
static void add_series(moments *self, const joint *draw, size_t k) {
    const size_t p = draw->shape.assets, q = draw->shape.factors, days = draw->shape.days;
    const double *shock = self->noise + k * days;
    const double *scaled = self->noise + (k < p ? p + 2 * q + k : q + k) * days;
    double sum = 0;
    for (size_t t = 0; t < days; t++)
        sum += shock[t] * excess(scaled[t]);
    ADD(self, sum, "shock[%zu] times the size of its series", k + 1);
    ADD(self, fmrsv_dot(days - 1, scaled, shock + 1), "leverage left in shock[%zu]", k + 1);
}

/* The slope of the log density as a column of B grows and the factor's variance shrinks to match.
 * A wrong Jacobian in a move along that direction shifts its mean. */
static void add_scale(moments *self, const joint *draw, size_t j) {
    const size_t p = draw->shape.assets, q = draw->shape.factors, days = draw->shape.days;
    const fmrsv_parameters *all = &draw->parameters;
    const double *innovations = self->noise + (p + q + j) * days;
    double slope = 2 * (all->mu[p + j] - joint_priors.mu.mean) / joint_priors.mu.variance -
                   sum_noise(innovations, days, 1).spread;
    slope += all->rho[j] / sqrt(1 - all->rho[j] * all->rho[j]) *
             fmrsv_dot(days - 1, innovations, self->noise + (p + j) * days + 1);
    for (size_t i = 0; i < p; i++) {
        const double beta = all->loadings[i * q + j], *noise = self->noise + (p + 2 * q + i) * days;
        slope += 1 - beta * (beta - joint_priors.beta.mean) / joint_priors.beta.variance;
        for (size_t t = 0; t < days; t++)
            slope += noise[t] * beta * draw->factors[t * q + j] *
                     exp(-draw->log_variances[t * (p + q) + i] / 2);
    }
    ADD(self, slope, "slope along the scale of factor %zu", j + 1);
}

/* A fault at the edge of a block or a lane shows on single days. */
static void add_day(moments *self, const joint *draw, size_t t) {
    const size_t series = draw->shape.assets + draw->shape.factors, days = draw->shape.days;
    const noise_sums shocks = sum_noise(self->noise + t, series, days);
    const noise_sums rest =
        sum_noise(self->noise + series * days + t, self->columns - series, days);
    ADD(self, shocks.level, "level of the shocks of day %zu", t + 1);
    ADD(self, shocks.spread, "spread of the shocks of day %zu", t + 1);
    ADD(self, rest.spread, "spread of the other noises of day %zu", t + 1);
}

void moments_add(moments *self, const joint *draw) {
    const size_t series = draw->shape.assets + draw->shape.factors, days = draw->shape.days;
    self->next = 0;
    add_parameters(self, draw);
    fill_noise(self, draw);
    for (size_t column = 0; column < self->columns; column++)
        add_column(self, column, days);
    for (size_t k = 0; k < series; k++)
        add_series(self, draw, k);
    for (size_t j = 0; j < draw->shape.factors; j++)
        add_scale(self, draw, j);
    for (size_t t = 0; t < days; t++)
        add_day(self, draw, t);
    ADD(self, sum_noise(self->noise, series * days, 1).spread, "spread of all shocks");
    assert_int_equal(self->next, self->count);
}

void moments_end_replication(moments *self) {
    for (moment *each = self->all; each < self->all + self->count; each++) {
        each->sum += each->open;
        each->squares += each->open * each->open;
        each->open = 0;
    }
    self->replications++;
}

const moment *moments_worst(const moments *self, double *score) {
    const moment *worst = self->all;
    *score = 0;
    for (const moment *each = self->all; each < self->all + self->count; each++) {
        const double spread = each->squares - each->sum * each->sum / (double)self->replications;
        const double own = each->squares == 0 ? 0 : each->sum / sqrt(spread);
        if (isnan(own) || fabs(own) > fabs(*score)) {
            *score = own;
            worst = each;
        }
    }
    return worst;
}

void moments_free(moments *self) {
    fmrsv_pool_free(&self->pool);
}
