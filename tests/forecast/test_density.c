/* The sampled models' log predictive density, against plain quadrature. */
#include "unit.h"

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "forecast/draws/density.h"
#include "forecast/draws/mixture.h"
#include "forecast/draws/residual.h"
#include "stats/jackknife.h"

/* One factor, and log variances that are normal with this standard deviation. */
enum { P = 100 };
static const double spread = 0.6;

static double loading_of(size_t asset) {
    return 0.5 + (double)(asset % 7) / 7;
}

static double level_of(size_t asset) {
    return (double)(asset % 5) / 2 - 1;
}

static double draw_variance(double level, fmrsv_random *random) {
    return exp(level + spread * fmrsv_random_normal(random));
}

static fmrsv_posterior draw_posterior(size_t draws, fmrsv_random *random) {
    fmrsv_posterior self = {.assets = P, .factors = 1, .predictive_draws = draws};
    assert_ok(fmrsv_posterior_allocate(&self, &error));
    for (size_t d = 0; d < draws; d++)
        for (size_t k = 0; k <= P; k++) {
            self.predictive_variances[d * (P + 1) + k] = (float)draw_variance(level_of(k), random);
            if (k < P)
                self.predictive_loadings[d * P + k] = (float)loading_of(k);
        }
    return self;
}

static void draw_returns(fmrsv_random *random, double *returns) {
    const double factor = sqrt(draw_variance(level_of(P), random)) * fmrsv_random_normal(random);
    for (size_t i = 0; i < P; i++)
        returns[i] = loading_of(i) * factor +
                     sqrt(draw_variance(level_of(i), random)) * fmrsv_random_normal(random);
    returns[3] = NAN;
}

static double log_mixed_normal(fmrsv_variance_law law, double x, double step) {
    double sum = 0;
    for (int node = (int)(-10 / step); node * step < 25; node++) {
        const double z = node * step, h = law.level + law.spread * z + law.bend * sqrt(1 + z * z);
        sum += exp(-(z * z + h + x * x * exp(-h)) / 2);
    }
    return log(sum * step / (2 * M_PI));
}

static double by_quadrature(const double *returns) {
    const double step = 0.08, offset = 150;
    double sum = 0;
    for (int node = -60; node <= 60; node++) {
        double log_joint =
            log_mixed_normal((fmrsv_variance_law){level_of(P), spread, 0}, node * step, 0.5);
        for (size_t i = 0; i < P; i++)
            if (!isnan(returns[i]))
                log_joint += log_mixed_normal((fmrsv_variance_law){level_of(i), spread, 0},
                                              returns[i] - loading_of(i) * node * step, 0.5);
        sum += exp(log_joint + offset);
    }
    return log(sum * step) - offset;
}

typedef struct {
    double bias, error, reported;
} accuracy;

static accuracy measure(size_t draws, size_t days) {
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, draws, 0, 0);
    accuracy found = {0};
    for (size_t day = 0; day < days; day++) {
        double returns[P], densities[1 + FMRSV_BATCHES];
        fmrsv_posterior posterior = draw_posterior(draws, &random);
        draw_returns(&random, returns);
        assert_ok(fmrsv_draws_log_densities(&posterior, returns, densities, &error));
        fmrsv_correct_log_densities(&posterior, returns, densities);
        const double miss = densities[0] - by_quadrature(returns);
        found.bias += miss / (double)days;
        found.error += miss * miss / (double)days;
        found.reported += fmrsv_jackknife_variance(FMRSV_BATCHES, densities + 1, 1) / (double)days;
        fmrsv_posterior_free(&posterior);
    }
    found = (accuracy){found.bias, sqrt(found.error), sqrt(found.reported)};
    print_message("%zu draws: bias %.3f, error %.3f, reported %.3f\n", draws, found.bias,
                  found.error, found.reported);
    assert_close(found.bias, 0, 4 * found.error / sqrt((double)days));
    assert_close(found.reported / found.error, 1, 0.35);
    return found;
}

static void with_100_assets_it_is_unbiased_and_its_error_falls(void **state) {
    (void)state;
    const accuracy few = measure(256, 60), many = measure(2304, 40);
    assert_true(few.error < 0.35 && many.error < few.error / 2);
}

enum { FEW = 3 };

static double density_of_draw(const float *loadings, const float *variances,
                              const double *returns) {
    double cov[FEW * FEW], errors[FEW];
    for (size_t i = 0; i < FEW; i++) {
        errors[i] = returns[i];
        for (size_t j = 0; j < FEW; j++)
            cov[i * FEW + j] =
                (double)loadings[i] * loadings[j] * variances[FEW] + (i == j ? variances[i] : 0);
    }
    assert_true(fmrsv_cholesky(FEW, cov));
    fmrsv_solve_lower(FEW, cov, errors);
    return exp(
        -(fmrsv_dot(FEW, errors, errors) + fmrsv_cholesky_log_det(FEW, cov) + FEW * log(2 * M_PI)) /
        2);
}

/* As when a latent factor can stand in for an asset. With so few assets, the plain mixture of the
 * draws is sound. */
static void a_variance_that_can_be_tiny_does_not_trap_the_integral(void **state) {
    (void)state;
    enum { DRAWS = 20000 };
    const double returns[FEW] = {0.4, 1.5, -0.3};
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    fmrsv_posterior posterior = {.assets = FEW, .factors = 1, .predictive_draws = DRAWS};
    assert_ok(fmrsv_posterior_allocate(&posterior, &error));
    double mixture = 0, densities[1 + FMRSV_BATCHES];
    for (size_t d = 0; d < DRAWS; d++) {
        float *loadings = posterior.predictive_loadings + d * FEW;
        float *variances = posterior.predictive_variances + d * (FEW + 1);
        for (size_t k = 0; k <= FEW; k++)
            variances[k] = (float)draw_variance(0, &random);
        const double z = fmrsv_random_normal(&random);
        variances[0] = (float)exp(1.8 * z - sqrt(1 + z * z));
        for (size_t i = 0; i < FEW; i++)
            loadings[i] = 1;
        mixture += density_of_draw(loadings, variances, returns) / DRAWS;
    }
    assert_ok(fmrsv_draws_log_densities(&posterior, returns, densities, &error));
    assert_close(densities[0], log(mixture), 0.03);
    fmrsv_posterior_free(&posterior);
}

/* The first two assets' log variances are z and `link` times z, or independent with a link of 0. */
static fmrsv_posterior draw_linked(size_t draws, double link, fmrsv_random *random) {
    fmrsv_posterior self = {.assets = FEW, .factors = 1, .predictive_draws = draws};
    assert_ok(fmrsv_posterior_allocate(&self, &error));
    for (size_t d = 0; d < draws; d++) {
        float *variances = self.predictive_variances + d * (FEW + 1);
        const double z = fmrsv_random_normal(random), other = fmrsv_random_normal(random);
        variances[0] = (float)exp(z);
        variances[1] = (float)exp(link != 0 ? link * z : other);
        variances[2] = variances[FEW] = 0.25F;
        for (size_t i = 0; i < FEW; i++)
            self.predictive_loadings[d * FEW + i] = 1;
    }
    return self;
}

static double linked_by_quadrature(double link, const double *returns) {
    const double step = 0.05;
    double sum = 0;
    for (int node = -160; node <= 160; node++) {
        const double z = node * step;
        const float variances[] = {(float)exp(z), (float)exp(link * z), 0.25F, 0.25F};
        sum += exp(-z * z / 2) * density_of_draw((const float[]){1, 1, 1}, variances, returns);
    }
    return log(sum * step / sqrt(2 * M_PI));
}

static void variances_that_move_together_are_corrected_for(void **state) {
    (void)state;
    const double returns[FEW] = {2.5, -2, 0.3};
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 1);
    for (int link = -1; link <= 1; link += 2) {
        double densities[1 + FMRSV_BATCHES];
        fmrsv_posterior posterior = draw_linked(20000, link, &random);
        const double exact = linked_by_quadrature(link, returns);
        assert_ok(fmrsv_draws_log_densities(&posterior, returns, densities, &error));
        assert_true(fabs(densities[0] - exact) > 0.2);
        fmrsv_correct_log_densities(&posterior, returns, densities);
        assert_close(densities[0], exact, 0.03);
        fmrsv_posterior_free(&posterior);
    }
}

/* An outlier lies beyond the draws, and their mixture is far too low for it. */
static void independent_variances_lose_nothing_by_the_correction(void **state) {
    (void)state;
    enum { DAYS = 60 };
    const double returns[][FEW] = {{1.5, NAN, 0.3}, {2.5, -2, 0.3}, {60, 0, 0}};
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 2);
    for (size_t kind = 0; kind < FMRSV_COUNT(returns); kind++) {
        double changes = 0, errors = 0;
        for (int day = 0; day < DAYS; day++) {
            double densities[1 + FMRSV_BATCHES];
            fmrsv_posterior posterior = draw_linked(500, 0, &random);
            assert_ok(fmrsv_draws_log_densities(&posterior, returns[kind], densities, &error));
            const double before = densities[0];
            errors += fmrsv_jackknife_variance(FMRSV_BATCHES, densities + 1, 1);
            fmrsv_correct_log_densities(&posterior, returns[kind], densities);
            changes += pow(densities[0] - before, 2);
            fmrsv_posterior_free(&posterior);
        }
        print_message("the changes add %.3f to the variance\n", changes / errors);
        assert_true(changes < errors / 4);
    }
}

static void a_residuals_density_is_right_far_into_the_tails(void **state) {
    (void)state;
    const fmrsv_variance_law laws[] = {{0, 0.1, 0}, {-1, 0.5, 0.2}, {2, 0.5, -0.3}, {-3, 2, -1}};
    const double residuals[] = {0, 0.01, 0.3, 1, 2.5, 8, 20};
    for (const fmrsv_variance_law *law = laws; law < laws + FMRSV_COUNT(laws); law++) {
        fmrsv_residual_table table;
        fmrsv_residual_table_init(&table, *law);
        for (const double *x = residuals; x < residuals + FMRSV_COUNT(residuals); x++) {
            const double exact = log_mixed_normal(*law, *x, 0.02);
            assert_close(fmrsv_residual_at(*law, *x * *x).log_density, exact, 1e-4);
            assert_close(fmrsv_residual_table_at(&table, *x * *x).log_density, exact, 1e-3);
        }
    }
}

static void a_law_has_the_moments_of_its_draws(void **state) {
    (void)state;
    const fmrsv_variance_law law = {-1, 0.7, -0.15};
    fmrsv_log_variance_sums sums = {0};
    for (int node = -80; node <= 80; node++) {
        const double z = node / 10.0, weight = 1e6 * exp(-z * z / 2);
        sums.count += weight;
        for (int power = 1; power <= 3; power++)
            sums.powers[power - 1] +=
                weight * pow(law.level + law.spread * z + law.bend * sqrt(1 + z * z), power);
    }
    const fmrsv_variance_law found = fmrsv_variance_law_of(sums);
    assert_close(found.level, law.level, 0.01);
    assert_close(found.spread, law.spread, 0.01);
    assert_close(found.bend, law.bend, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_100_assets_it_is_unbiased_and_its_error_falls),
        cmocka_unit_test(a_variance_that_can_be_tiny_does_not_trap_the_integral),
        cmocka_unit_test(variances_that_move_together_are_corrected_for),
        cmocka_unit_test(independent_variances_lose_nothing_by_the_correction),
        cmocka_unit_test(a_residuals_density_is_right_far_into_the_tails),
        cmocka_unit_test(a_law_has_the_moments_of_its_draws),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
