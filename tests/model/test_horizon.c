/* The moments and the mixture of a sum over a horizon, against paths of the model's equations. */
#include "unit.h"

#include "model/forecast.h"
#include "model/preset.h"

enum { PATHS = 200000, P = 1, Q = 2, SERIES = P + Q };

typedef struct {
    double values[32];
    fmrsv_parameters parameters;
    double h[SERIES], f[Q], earlier_f[Q]; /* on the last day, and the one before */
    fmrsv_random random;
} last_day;

static void set_up(last_day *self) {
    *self = (last_day){.h = {1, -0.5, 0.8}, .f = {-2, 3}, .earlier_f = {0.5, 1}};
    self->random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    self->parameters = fmrsv_parameters_view(P, Q, self->values);
    fmrsv_presets[FMRSV_PRESET_TABLE_2].fill(&self->parameters);
    for (size_t j = 0; j < Q; j++) {
        self->parameters.psi[j] = j ? 0.6 : -0.3;
        self->parameters.rho[j] = j ? 0.5 : -0.7;
        self->parameters.gamma[j] = 0.3;
    }
    for (size_t k = 0; k < SERIES; k++) {
        self->parameters.phi[k] = 0.9;
        self->parameters.sigma_eta[k] = 0.3;
    }
}

static double simulate_sum(last_day *self, size_t k, size_t horizon) {
    const fmrsv_parameters *all = &self->parameters;
    const bool factor = k >= P;
    const double gamma = factor ? all->gamma[k - P] : 0, psi = factor ? all->psi[k - P] : 0;
    const double rho = factor ? all->rho[k - P] : 0;
    double h = self->h[k], value = factor ? self->f[k - P] : 0, sum = 0;
    double eps =
        factor ? (value - gamma - psi * (self->earlier_f[k - P] - gamma)) * exp(-h / 2) : 0;
    for (size_t day = 0; day < horizon; day++) {
        const double eta = rho * eps + sqrt(1 - rho * rho) * fmrsv_random_normal(&self->random);
        h = all->mu[k] + all->phi[k] * (h - all->mu[k]) + all->sigma_eta[k] * eta;
        eps = fmrsv_random_normal(&self->random);
        sum += value = gamma + psi * (value - gamma) + exp(h / 2) * eps;
    }
    return sum;
}

/* The first four powers of a standardised sum, and their squares. */
typedef struct {
    double sums[4], squares[4];
} powers;

static void add_powers(powers *self, double z) {
    double power = 1;
    for (size_t n = 0; n < 4; n++) {
        power *= z;
        self->sums[n] += power / PATHS;
        self->squares[n] += power * power / PATHS;
    }
}

static double error_of(const powers *self, size_t n) {
    return sqrt((self->squares[n] - self->sums[n] * self->sums[n]) / PATHS);
}

static void check_horizon(size_t horizon) {
    last_day day;
    set_up(&day);
    double means[SERIES] = {0}, next[SERIES], variances[SERIES];
    fmrsv_forecast_draw(&day.parameters, day.h, day.f, day.earlier_f, means + P, next);
    for (size_t k = 0; k < SERIES; k++)
        variances[k] = next[k];
    fmrsv_forecast_sums(&day.parameters, horizon, means + P, variances);
    for (size_t k = 0; k < SERIES; k++) {
        powers paths = {0}, mixture = {0};
        for (size_t n = 0; n < PATHS; n++) {
            const fmrsv_path_sum given =
                fmrsv_forecast_path(&day.parameters, k, horizon, next[k], &day.random);
            const double noise = sqrt(given.variance) * fmrsv_random_normal(&day.random);
            add_powers(&mixture, (given.shift + noise) / sqrt(variances[k]));
            add_powers(&paths, (simulate_sum(&day, k, horizon) - means[k]) / sqrt(variances[k]));
        }
        assert_close(paths.sums[0], 0, 4 * error_of(&paths, 0));
        assert_close(paths.sums[1], 1, 4 * error_of(&paths, 1));
        for (size_t n = 0; n < 4; n++)
            assert_close(mixture.sums[n], paths.sums[n],
                         4 * hypot(error_of(&paths, n), error_of(&mixture, n)));
        if (k == P && horizon > 2) /* leverage skews it, so a mixture without would fail above */
            assert_true(paths.sums[2] < -20 * error_of(&paths, 2));
    }
}

static void sums_have_the_moments_of_simulated_paths(void **state) {
    (void)state;
    const size_t horizons[] = {1, 2, 5, 22};
    for (size_t i = 0; i < FMRSV_COUNT(horizons); i++)
        check_horizon(horizons[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(sums_have_the_moments_of_simulated_paths)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
