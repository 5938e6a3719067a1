/* The clustered order, against the definition of average linkage. */
#include "unit.h"

#include "base/numeric/random.h"
#include "stats/clustering.h"

enum { MOST = 24, TRIALS = 92 };

static double mean_between(size_t n, const double *matrix, const size_t *group, size_t a,
                           size_t b) {
    double sum = 0, count = 0;
    for (size_t at = 0; at < n * n; at++)
        if (group[at / n] == a && group[at % n] == b) {
            sum += matrix[at];
            count++;
        }
    return count > 0 ? sum / count : -INFINITY;
}

/* Joins the closest two groups, and returns the one that they make. */
static size_t join_closest(size_t n, const double *matrix, size_t *group) {
    size_t kept = 0, other = 0;
    double highest = -INFINITY;
    for (size_t a = 0; a < n; a++)
        for (size_t b = a + 1; b < n; b++) {
            const double mean = mean_between(n, matrix, group, a, b);
            if (mean > highest) {
                highest = mean;
                kept = a;
                other = b;
            }
        }
    for (size_t i = 0; i < n; i++)
        group[i] = group[i] == other ? kept : group[i];
    return kept;
}

static void every_cluster_stands_together(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const size_t n = 2 + trial % (MOST - 1);
        double matrix[MOST * MOST];
        size_t order[MOST], group[MOST];
        for (size_t i = 0; i < n; i++) {
            group[i] = i;
            for (size_t j = 0; j <= i; j++)
                matrix[i * n + j] = matrix[j * n + i] =
                    i == j ? 1 : tanh(fmrsv_random_normal(&random));
        }
        fmrsv_pool pool = {0};
        assert_int_equal(fmrsv_cluster_order(n, matrix, order, &pool), n);
        fmrsv_pool_free(&pool);
        for (size_t joins = 1; joins < n; joins++) {
            const size_t joined = join_closest(n, matrix, group);
            size_t runs = 0;
            for (size_t i = 0; i < n; i++)
                runs += group[order[i]] == joined && (i == 0 || group[order[i - 1]] != joined);
            assert_int_equal(runs, 1);
        }
    }
}

static void ties_end_and_unknown_assets_are_left_out(void **state) {
    (void)state;
    double matrix[5 * 5];
    size_t order[5];
    for (size_t at = 0; at < FMRSV_COUNT(matrix); at++)
        matrix[at] = at / 5 == 1 || at % 5 == 1 ? NAN : 0.5;
    fmrsv_pool pool = {0};
    assert_int_equal(fmrsv_cluster_order(5, matrix, order, &pool), 4);
    assert_int_equal(1U << order[0] | 1U << order[1] | 1U << order[2] | 1U << order[3], 0x1d);
    assert_int_equal(fmrsv_cluster_order(1, matrix + 1, order, &pool), 0);
    fmrsv_pool_free(&pool);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cluster_stands_together),
        cmocka_unit_test(ties_end_and_unknown_assets_are_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
