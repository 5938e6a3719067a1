/* A factor's forecast mean is regressed on its scores, whose posterior means are zero (Mira, Solgi
 * and Imparato, 2013). Each batch of draws gets the slopes of the other batches, so that the fit
 * neither biases the mean nor flatters its Monte Carlo error. */
#include "sampler/review/controls.h"

#include "base/numeric/dense.h"
#include "sampler/draws.h"

/* A row is 1, the scores, and the forecast mean. */
enum { SLOPES = 1 + FMRSV_SCORES_A_FACTOR, ROW = SLOPES + 1, FEWEST_DRAWS = 200 };

typedef struct {
    const fmrsv_estimate *estimate;
    size_t factor;
    double products[FMRSV_BATCHES][ROW][ROW]; /* lower triangles */
    double slopes[FMRSV_BATCHES][SLOPES];
} regression;

static const double *scores_of(const regression *self, const fmrsv_draw *draw) {
    return draw->scores + self->factor * FMRSV_SCORES_A_FACTOR;
}

static void sum_products(regression *self) {
    for (size_t d = 0; d < fmrsv_pooled_draws(self->estimate); d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(self->estimate, d);
        double row[ROW] = {1, [SLOPES] = draw.factor_means[self->factor]};
        memcpy(row + 1, scores_of(self, &draw), FMRSV_SCORES_A_FACTOR * sizeof *row);
        for (size_t a = 0; a < ROW; a++)
            for (size_t b = 0; b <= a; b++)
                self->products[fmrsv_pooled_batch(self->estimate, d)][a][b] += row[a] * row[b];
    }
}

/* The ridge leaves a score that never varies with no slope. */
static bool fit_without(regression *self, size_t left_out) {
    double normal[SLOPES][SLOPES] = {{0}}, *slopes = self->slopes[left_out];
    for (size_t batch = 0; batch < FMRSV_BATCHES; batch++)
        for (size_t a = 0; a < SLOPES && batch != left_out; a++) {
            slopes[a] += self->products[batch][SLOPES][a];
            for (size_t b = 0; b <= a; b++)
                normal[a][b] += self->products[batch][a][b];
        }
    for (size_t a = 0; a < SLOPES; a++)
        normal[a][a] += 1e-9 * normal[a][a] + 1e-200;
    if (!fmrsv_cholesky(SLOPES, normal[0]))
        return false;
    fmrsv_cholesky_solve(SLOPES, normal[0], slopes);
    return true;
}

static double control_of(const regression *self, size_t d, bool fitted) {
    const fmrsv_draw draw = fmrsv_pooled_draw(self->estimate, d);
    const double *slopes = self->slopes[fmrsv_pooled_batch(self->estimate, d)];
    return fitted ? fmrsv_dot(FMRSV_SCORES_A_FACTOR, slopes + 1, scores_of(self, &draw))
                  : fmrsv_plain_control(scores_of(self, &draw));
}

static double variance_left(const regression *self, bool fitted) {
    const size_t count = fmrsv_pooled_draws(self->estimate);
    double sum = 0, squares = 0;
    for (size_t d = 0; d < count; d++) {
        const double left = fmrsv_pooled_draw(self->estimate, d).factor_means[self->factor] -
                            control_of(self, d, fitted);
        sum += left;
        squares += left * left;
    }
    return squares - sum * sum / (double)count;
}

/* A few wild scores, as a degenerate posterior has, can make the fit the worse of the two. */
static bool fit(regression *self) {
    if (fmrsv_pooled_draws(self->estimate) < FEWEST_DRAWS)
        return false;
    sum_products(self);
    for (size_t batch = 0; batch < FMRSV_BATCHES; batch++)
        if (!fit_without(self, batch))
            return false;
    return variance_left(self, true) < variance_left(self, false);
}

void fmrsv_fit_controls(const fmrsv_estimate *estimate) {
    for (size_t j = 0; j + estimate->recipe.latent < estimate->factors; j++) {
        regression self = {estimate, .factor = j};
        const bool fitted = fit(&self);
        for (size_t d = 0; d < fmrsv_pooled_draws(estimate); d++)
            fmrsv_pooled_draw(estimate, d).controls[j] = control_of(&self, d, fitted);
    }
}
