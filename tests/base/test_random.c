#include "unit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include "base/numeric/random.h"
#include "base/pool.h"

enum { DRAWS = 200000, SIDE = 16, CELLS = SIDE * SIDE };

/* Pearson's test of equal counts. A fit that is too good fails as well. */
static void assert_even(const size_t *counts) {
    const double expected = (double)DRAWS / CELLS;
    double statistic = 0;
    for (size_t cell = 0; cell < CELLS; cell++)
        statistic += pow((double)counts[cell] - expected, 2) / expected;
    assert_close(gsl_cdf_chisq_P(statistic, CELLS - 1), 0.5, 0.5 - 1e-5);
}

static fmrsv_random any_stream(void) {
    return fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 2, 3, 4);
}

/* Each of these is uniform if the distribution behind it is right. */
static double uniform(fmrsv_random *random) {
    return fmrsv_random_uniform(random);
}

static double low_bits(fmrsv_random *random) {
    return (double)(fmrsv_random_bits(random) % CELLS) / CELLS;
}

static double normal(fmrsv_random *random) {
    return gsl_cdf_ugaussian_P(fmrsv_random_normal(random));
}

static double gamma_through_gsl(fmrsv_random *random) {
    const gsl_rng rng = fmrsv_random_gsl(random);
    return gsl_cdf_gamma_P(gsl_ran_gamma(&rng, 2.5, 3), 2.5, 3);
}

static double integer_through_gsl(fmrsv_random *random) {
    const gsl_rng rng = fmrsv_random_gsl(random);
    return (double)gsl_rng_uniform_int(&rng, CELLS) / CELLS;
}

static size_t cell_of_pair(double first, double second) {
    return (size_t)(first * SIDE) * SIDE + (size_t)(second * SIDE);
}

static void draws_follow_their_distributions_independently(void **state) {
    (void)state;
    double (*const kinds[])(fmrsv_random *) = {uniform, low_bits, normal, gamma_through_gsl,
                                               integer_through_gsl};
    for (size_t kind = 0; kind < FMRSV_COUNT(kinds); kind++) {
        fmrsv_random random = any_stream();
        size_t singles[CELLS] = {0}, pairs[CELLS] = {0};
        for (size_t i = 0; i < DRAWS; i++) {
            const double first = kinds[kind](&random), second = kinds[kind](&random);
            singles[(size_t)(first * CELLS)]++;
            pairs[cell_of_pair(first, second)]++;
        }
        assert_even(singles);
        assert_even(pairs);
    }
}

static void normals_reach_into_their_tails(void **state) {
    (void)state;
    const int draws = 2000000;
    fmrsv_random random = any_stream();
    double beyond = 0;
    for (int i = 0; i < draws; i++)
        beyond += fabs(fmrsv_random_normal(&random)) > 3.5;
    const double expected = draws * 2 * gsl_cdf_ugaussian_Q(3.5);
    assert_close(beyond, expected, 4.5 * sqrt(expected));
}

static void streams_that_differ_in_one_word_are_independent(void **state) {
    (void)state;
    fmrsv_random others[] = {
        fmrsv_random_stream(2, FMRSV_STREAM_SAMPLER, 2, 3, 4),
        fmrsv_random_stream(1, FMRSV_STREAM_PREDICTION, 2, 3, 4),
        fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 3, 3, 4),
        fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 2, 4, 4),
        fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 2, 3, 5),
        fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 3, 2, 4),
    };
    for (size_t other = 0; other < FMRSV_COUNT(others); other++) {
        fmrsv_random random = any_stream();
        size_t pairs[CELLS] = {0};
        for (size_t i = 0; i < DRAWS; i++)
            pairs[cell_of_pair(uniform(&random), uniform(&others[other]))]++;
        assert_even(pairs);
    }
}

/* Consecutive windows and chains take consecutive names. */
static void first_draws_of_consecutive_streams_are_independent(void **state) {
    (void)state;
    size_t pairs[CELLS] = {0};
    for (uint64_t date = 0; date < DRAWS; date++) {
        fmrsv_random one = fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 0, 2 * date, 0);
        fmrsv_random next = fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 0, 2 * date + 1, 0);
        pairs[cell_of_pair(uniform(&one), uniform(&next))]++;
    }
    assert_even(pairs);
}

static void a_copy_goes_on_alike(void **state) {
    (void)state;
    fmrsv_random random = any_stream();
    fmrsv_random_bits(&random);
    fmrsv_random copy = random;
    for (int i = 0; i < 10; i++)
        assert_int_equal(fmrsv_random_bits(&random), fmrsv_random_bits(&copy));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(draws_follow_their_distributions_independently),
        cmocka_unit_test(normals_reach_into_their_tails),
        cmocka_unit_test(streams_that_differ_in_one_word_are_independent),
        cmocka_unit_test(first_draws_of_consecutive_streams_are_independent),
        cmocka_unit_test(a_copy_goes_on_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
