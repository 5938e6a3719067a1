#include "sampler/guess.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "panel/panel.h"

enum { MAX_Q = FMRSV_MAX_FACTORS, BLOCK_DAYS = 16 };

static size_t block_count(const fmrsv_window *window) {
    return (window->days + BLOCK_DAYS - 1) / BLOCK_DAYS;
}

fmrsv_guess fmrsv_guess_new(const fmrsv_window *window, size_t latent, fmrsv_pool *pool) {
    const size_t p = window->assets, q = window->factors + latent;
    return (fmrsv_guess){*window,
                         latent,
                         q,
                         .scores = FMRSV_NEW(pool, double, (window->days * q)),
                         .loadings = FMRSV_NEW(pool, double, (q * p)),
                         .sds = FMRSV_NEW(pool, double, p),
                         .noise = FMRSV_NEW(pool, double, p),
                         .correlations = FMRSV_NEW(pool, double, (p * p)),
                         .scoring = FMRSV_NEW(pool, double, (q * p)),
                         .crosses = FMRSV_NEW(pool, double, (q * p)),
                         .shocks = FMRSV_NEW(pool, double, (window->days * p)),
                         .blocks = FMRSV_NEW(pool, double, (block_count(window) * q * q))};
}

static void standardise(const fmrsv_guess *self) {
    const size_t p = self->window.assets, cells = self->window.days * p;
    for (size_t i = 0; i < p; i++) {
        double squares = 1e-8, count = 1e-8;
        for (size_t cell = i; cell < cells; cell += p) {
            const double y = self->window.returns[cell];
            self->shocks[cell] = isnan(y) ? 0 : y;
            squares += self->shocks[cell] * self->shocks[cell];
            count += !isnan(y);
        }
        self->sds[i] = sqrt(squares / count);
        for (size_t cell = i; cell < cells; cell += p)
            self->shocks[cell] /= self->sds[i];
    }
}

/* Of the day's standardised realized covariance, or else of the product of its returns. */
static double entry_on(const fmrsv_guess *self, size_t day, size_t i, size_t j) {
    const size_t p = self->window.assets;
    if (!self->window.rcov)
        return self->shocks[day * p + i] * self->shocks[day * p + j];
    const double entry =
        self->window.rcov[day * fmrsv_packed_size(p) + fmrsv_packed_index(p, i, j)];
    return isnan(entry) ? 0 : entry / (self->sds[i] * self->sds[j]);
}

/* A wild day counts for no more than a calm one. Leaves the volatilities of this mean in `noise`.
 */
static void find_correlations(const fmrsv_guess *self) {
    const size_t p = self->window.assets;
    double *sums = self->correlations;
    for (size_t day = 0; day < self->window.days; day++) {
        double size = self->window.rcov ? 0.01 : 1;
        for (size_t i = 0; i < p; i++)
            size += entry_on(self, day, i, i) / (double)p;
        for (size_t i = 0; i < p; i++)
            for (size_t j = 0; j <= i; j++)
                sums[i * p + j] += entry_on(self, day, i, j) / size;
    }
    for (size_t i = 0; i < p; i++) {
        self->noise[i] = sqrt(sums[i * p + i] + 1e-8);
        for (size_t j = 0; j <= i; j++)
            sums[j * p + i] = sums[i * p + j] =
                i == j ? 1 : sums[i * p + j] / (self->noise[i] * self->noise[j]);
    }
}

/* Mixes of the days, which follow the assets if their order changes. */
static void start_loadings(const fmrsv_guess *self) {
    const size_t p = self->window.assets, days = self->window.days;
    fmrsv_random random = fmrsv_random_stream(0, FMRSV_STREAM_SAMPLER, 0, 0, 0);
    for (size_t j = 0; j < self->q; j++)
        for (size_t day = 0; day < days; day++) {
            const double weight = fmrsv_random_normal(&random) / sqrt((double)(days * self->q));
            for (size_t i = 0; i < p; i++)
                self->loadings[j * p + i] += weight * self->shocks[day * p + i];
        }
    for (size_t i = 0; i < p; i++)
        self->noise[i] = 0.5;
}

/* `rows` is [q][assets], and becomes (C C')^-1 times itself. */
static void solve_columns(const fmrsv_guess *self, const double *root, double *rows) {
    const size_t p = self->window.assets;
    for (size_t i = 0; i < p; i++) {
        double column[MAX_Q];
        for (size_t j = 0; j < self->q; j++)
            column[j] = rows[j * p + i];
        fmrsv_cholesky_solve(self->q, root, column);
        for (size_t j = 0; j < self->q; j++)
            rows[j * p + i] = column[j];
    }
}

static void find_scoring(const fmrsv_guess *self) {
    const size_t p = self->window.assets, q = self->q;
    double precision[MAX_Q * MAX_Q];
    for (size_t j = 0; j < q; j++) {
        for (size_t i = 0; i < p; i++)
            self->scoring[j * p + i] = self->loadings[j * p + i] / self->noise[i];
        for (size_t l = 0; l <= j; l++)
            precision[j * q + l] =
                (j == l) + fmrsv_dot(p, self->scoring + j * p, self->loadings + l * p);
    }
    fmrsv_cholesky(q, precision);
    solve_columns(self, precision, self->scoring);
}

/* A step of Rubin and Thayer's (1982) EM. With one noise for all, it heads for principal
 * components. */
static void improve(const fmrsv_guess *self, bool own_noises) {
    const double least_noise = 0.05;
    const size_t p = self->window.assets, q = self->q;
    double moments[MAX_Q * MAX_Q];
    find_scoring(self);
    for (size_t j = 0; j < q; j++) {
        const double *scoring = self->scoring + j * p;
        for (size_t i = 0; i < p; i++)
            self->crosses[j * p + i] = fmrsv_dot(p, scoring, self->correlations + i * p);
        for (size_t l = 0; l <= j; l++)
            moments[j * q + l] = (j == l) - fmrsv_dot(p, scoring, self->loadings + l * p) +
                                 fmrsv_dot(p, scoring, self->crosses + l * p);
    }
    fmrsv_cholesky(q, moments);
    memcpy(self->loadings, self->crosses, q * p * sizeof(double));
    solve_columns(self, moments, self->loadings);
    const double common = 1 - fmrsv_dot(q * p, self->loadings, self->crosses) / (double)p;
    for (size_t i = 0; i < p; i++) {
        double own = 1;
        for (size_t j = 0; j < q; j++)
            own -= self->loadings[j * p + i] * self->crosses[j * p + i];
        self->noise[i] = fmax(own_noises ? own : common, least_noise);
    }
}

static void find_scores(const fmrsv_guess *self) {
    const size_t p = self->window.assets;
    find_scoring(self);
    for (size_t day = 0; day < self->window.days; day++)
        for (size_t j = 0; j < self->q; j++)
            self->scores[day * self->q + j] =
                fmrsv_dot(p, self->scoring + j * p, self->shocks + day * p);
}

static void add_day_to_block(const fmrsv_guess *self, size_t day, double *block) {
    const size_t p = self->window.assets, q = self->q;
    for (size_t j = 0; j < q; j++) {
        memset(self->crosses, 0, p * sizeof(double));
        for (size_t i = 0; self->window.rcov && i < p; i++)
            for (size_t k = 0; k < p; k++)
                self->crosses[i] += entry_on(self, day, i, k) * self->scoring[j * p + k];
        for (size_t l = 0; l < q; l++)
            block[j * q + l] += self->window.rcov
                                    ? fmrsv_dot(p, self->crosses, self->scoring + l * p)
                                    : self->scores[day * q + j] * self->scores[day * q + l];
    }
}

static void rotate_values(size_t count, size_t stride, double *x, double *y, double angle) {
    const double c = cos(angle), s = sin(angle);
    for (size_t k = 0; k < count * stride; k += stride) {
        const double first = x[k];
        x[k] = c * first + s * y[k];
        y[k] = c * y[k] - s * first;
    }
}

static void rotate(const fmrsv_guess *self, size_t j, size_t l, double angle) {
    const size_t p = self->window.assets, q = self->q;
    rotate_values(p, 1, self->loadings + j * p, self->loadings + l * p, angle);
    rotate_values(self->window.days, q, self->scores + j, self->scores + l, angle);
    for (size_t b = 0; b < block_count(&self->window); b++) {
        double *block = self->blocks + b * q * q;
        rotate_values(q, 1, block + j * q, block + l * q, angle);
        rotate_values(q, q, block + j, block + l, angle);
    }
}

/* Turns the factors so that those after j have no covariance with its index. */
static void face_index(const fmrsv_guess *self, size_t j) {
    for (size_t l = j + 1; l < self->q; l++) {
        double with_j = 0, with_l = 0;
        for (size_t day = 0; day < self->window.days; day++) {
            const double x = self->window.indices[day * self->window.factors + j];
            with_j += isnan(x) ? 0 : x * self->scores[day * self->q + j];
            with_l += isnan(x) ? 0 : x * self->scores[day * self->q + l];
        }
        rotate(self, j, l, atan2(with_l, with_j));
    }
}

/* Minus twice the log likelihood of two independent factors whose variances change by blocks. */
static double deviance_at(const fmrsv_guess *self, size_t j, size_t l, double angle) {
    const size_t q = self->q;
    const double c = cos(2 * angle), s = sin(2 * angle);
    double sum = 0;
    for (size_t b = 0; b < block_count(&self->window); b++) {
        const double *block = self->blocks + b * q * q;
        const double mean = (block[j * q + j] + block[l * q + l]) / 2 + 0.1;
        const double gap = c * (block[j * q + j] - block[l * q + l]) / 2 + s * block[j * q + l];
        sum += log(fmax(mean * mean - gap * gap, 1e-6));
    }
    return sum;
}

/* Only their changing variances tell the latent factors from their rotations. */
static void separate(const fmrsv_guess *self, size_t j, size_t l) {
    enum { STEPS = 22 };
    double best = 0, least = HUGE_VAL;
    for (int step = -STEPS; step < STEPS; step++) {
        const double angle = M_PI_4 * step / STEPS, deviance = deviance_at(self, j, l, angle);
        best = deviance < least ? angle : best;
        least = fmin(least, deviance);
    }
    rotate(self, j, l, best);
}

void fmrsv_guess_factors(const fmrsv_guess *self) {
    enum { PRINCIPAL_STEPS = 60, STEPS = 200, ROUNDS = 6 };
    const size_t p = self->window.assets, q = self->q;
    standardise(self);
    find_correlations(self);
    start_loadings(self);
    for (int step = 0; step < STEPS; step++)
        improve(self, step >= PRINCIPAL_STEPS);
    find_scores(self);
    for (size_t day = 0; day < self->window.days; day++)
        add_day_to_block(self, day, self->blocks + day / BLOCK_DAYS * q * q);
    for (size_t j = 0; j < self->window.factors; j++)
        face_index(self, j);
    for (int round = 0; round < ROUNDS; round++)
        for (size_t j = self->window.factors; j < q; j++)
            for (size_t l = j + 1; l < q; l++)
                separate(self, j, l);
    for (size_t k = 0; k < q * p; k++)
        self->loadings[k] *= self->sds[k % p];
}
