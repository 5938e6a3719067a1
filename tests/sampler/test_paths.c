#include "unit.h"

#include <string.h>

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#include "base/numeric/random.h"
#include "base/pool.h"
#include "sampler/paths.h"

enum { P = 4, Q = 2, SERIES = P + Q, DAYS = 7, DRAWS = 20000, MANY = 100 };

static const fmrsv_date dates[DAYS] = {10, 11, 12, 15, 16, 17, 18};
static const char *const names[P] = {"A", "NYSE:B", "C", "D"};
static const fmrsv_window window = {DAYS, P, Q, .dates = dates, .asset_names = names};

typedef struct {
    double values[64], h[DAYS * SERIES], f[DAYS * Q];
    fmrsv_parameters parameters;
} draw;

/* The log variances are skewed, as in a posterior that has few returns to go on. */
static void make_draw(fmrsv_random *random, draw *self) {
    self->parameters = fmrsv_parameters_view(P, Q, self->values);
    for (int i = 0; i < P * Q; i++)
        self->parameters.loadings[i] = 1 - 0.2 * i + 0.05 * fmrsv_random_normal(random);
    for (int i = 0; i < DAYS * SERIES; i++)
        self->h[i] = 0.03 * i + 2 * (exp(0.2 * fmrsv_random_normal(random)) - 1);
    for (int i = 0; i < DAYS * Q; i++)
        self->f[i] = i + fmrsv_random_normal(random);
}

static double covariance(const draw *self, size_t day, size_t i, size_t j) {
    const double *h = self->h + day * SERIES, *b = self->parameters.loadings;
    double sum = i == j ? exp(h[i]) : 0;
    for (size_t k = 0; k < Q; k++)
        sum += b[i * Q + k] * b[j * Q + k] * exp(h[P + k]);
    return sum;
}

static double correlation(const draw *self, size_t day, size_t i, size_t j) {
    return covariance(self, day, i, j) /
           sqrt(covariance(self, day, i, i) * covariance(self, day, j, j));
}

static fmrsv_paths *create(void) {
    const fmrsv_path_settings settings = {
        .pairs = {1, (const char *[]){"C : NYSE:B"}},
        .periods = {2, (fmrsv_period[]){{"", 0, 16}, {"", 13, 99}}}};
    fmrsv_paths *paths = NULL;
    assert_ok(fmrsv_paths_create(&paths, &settings, &window, 0, &error));
    return paths;
}

/* The band's ends are within a tenth of a standard deviation of the draws' own quantiles; a normal
 * approximation is a quarter of one off. */
static void assert_band(fmrsv_band band, double *values) {
    const double tolerance = 0.1 * gsl_stats_sd(values, 1, DRAWS);
    assert_close(band.mean, gsl_stats_mean(values, 1, DRAWS), 1e-10);
    gsl_sort(values, 1, DRAWS);
    assert_close(band.lower, gsl_stats_quantile_from_sorted_data(values, 1, DRAWS, 0.025),
                 tolerance);
    assert_close(band.upper, gsl_stats_quantile_from_sorted_data(values, 1, DRAWS, 0.975),
                 tolerance);
}

static void two_chains_agree_with_all_their_draws(void **state) {
    (void)state;
    static double h[DRAWS], f[DRAWS], featured[DRAWS];
    double volatility = 0, last_pair = 0, late = 0;
    fmrsv_paths *chains[2] = {create(), create()};
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (size_t d = 0; d < DRAWS; d++) {
        draw one;
        make_draw(&random, &one);
        fmrsv_paths_add(chains[d % 3 == 0], &one.parameters, one.h, one.f);
        h[d] = one.h[2 * SERIES + 5];
        f[d] = one.f[3 * Q + 1];
        featured[d] = correlation(&one, 4, 1, 2);
        volatility += sqrt(covariance(&one, 6, 3, 3)) / DRAWS;
        last_pair += correlation(&one, 1, 2, 3) / DRAWS;
        for (size_t day = 3; day < DAYS; day++)
            late += correlation(&one, day, 0, 3) / 4 / DRAWS;
    }
    fmrsv_paths_merge(chains[0], chains[1]);
    assert_band(fmrsv_paths_log_variance(chains[0], 2, 5), h);
    assert_band(fmrsv_paths_factor(chains[0], 3, 1), f);
    assert_band(fmrsv_paths_featured_correlation(chains[0], 4, 0), featured);
    assert_close(fmrsv_paths_volatility(chains[0], 6, 3), volatility, 1e-10);
    assert_close(fmrsv_paths_correlation(chains[0], 1, 5), last_pair, 1e-10);
    assert_close(fmrsv_paths_period_correlation(chains[0], 1, 3, 0), late, 1e-10);
    fmrsv_paths_free(chains[0]);
    fmrsv_paths_free(chains[1]);
}

static void the_archive_does_not_grow_and_loads_back(void **state) {
    (void)state;
    fmrsv_paths *paths = create(), *loaded = create();
    fmrsv_buffer empty = {0}, full = {0};
    fmrsv_archive archive = fmrsv_archive_saving(&empty);
    fmrsv_paths_archive(paths, &archive);
    fmrsv_random random = fmrsv_random_stream(2, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (size_t d = 0; d < 50; d++) {
        draw one;
        make_draw(&random, &one);
        fmrsv_paths_add(paths, &one.parameters, one.h, one.f);
    }
    archive = fmrsv_archive_saving(&full);
    fmrsv_paths_archive(paths, &archive);
    assert_int_equal(full.size, empty.size);
    archive = fmrsv_archive_loading(full.bytes, full.size);
    fmrsv_paths_archive(loaded, &archive);
    assert_close(fmrsv_paths_period_correlation(loaded, 1, 2, 3),
                 fmrsv_paths_period_correlation(paths, 1, 2, 3), 0);
    fmrsv_buffer_free(&empty);
    fmrsv_buffer_free(&full);
    fmrsv_paths_free(paths);
    fmrsv_paths_free(loaded);
}

static void any_number_of_assets_gives_distinct_pairs(void **state) {
    (void)state;
    for (size_t assets = 1; assets <= MANY; assets++) {
        const fmrsv_window wide = {DAYS, assets, 1, .dates = dates};
        const size_t all = assets * (assets - 1) / 2;
        fmrsv_selection chosen;
        assert_ok(fmrsv_selection_init(&chosen, &(fmrsv_path_settings){0}, &wide, &error));
        assert_int_equal(chosen.featured_count, all < 3 ? all : 3);
        if (all <= FMRSV_DAILY_PAIRS)
            assert_int_equal(chosen.pair_count, all);
        else
            assert_in_range(chosen.pair_count, FMRSV_DAILY_PAIRS - 3, FMRSV_DAILY_PAIRS);
        for (size_t i = 0, before = 0; i < chosen.pair_count; i++) {
            const fmrsv_pair pair = chosen.pairs[i];
            assert_in_range(pair.second, pair.first + 1, assets - 1);
            assert_true(pair.first * MANY + pair.second > before);
            before = pair.first * MANY + pair.second;
        }
    }
}

static void refuses_what_the_data_lacks(void **state) {
    (void)state;
    const struct {
        fmrsv_path_settings settings;
        const char *message;
    } cases[] = {
        {{.pairs = {1, (const char *[]){"A:B"}}}, "'A:B' is not two different assets"},
        {{.pairs = {1, (const char *[]){"A:A"}}}, "'A:A' is not two different assets"},
        {{.periods = {1, &(fmrsv_period){"", 13, 14}}}, "no day from 1970-01-14 to 1970-01-15"},
    };
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++) {
        fmrsv_paths *paths = NULL;
        fmrsv_error error = {0};
        assert_int_equal(fmrsv_paths_create(&paths, &cases[i].settings, &window, 0, &error),
                         FMRSV_ERR_USAGE);
        assert_non_null(strstr(error.message, cases[i].message));
        fmrsv_paths_free(paths);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_chains_agree_with_all_their_draws),
        cmocka_unit_test(the_archive_does_not_grow_and_loads_back),
        cmocka_unit_test(any_number_of_assets_gives_distinct_pairs),
        cmocka_unit_test(refuses_what_the_data_lacks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
