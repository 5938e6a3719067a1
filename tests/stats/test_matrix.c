#include "unit.h"

#include <string.h>

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "stats/matrix.h"

/* On either side of each size at which the blocks change. */
static const size_t orders[] = {1, 2, 23, 24, 25, 47, 48, 49, 73, 96, 97, 150};

enum { LARGEST = 150 };

static double matrix[LARGEST * LARGEST], inverse[LARGEST * LARGEST];

/* Symmetric, and positive definite by its large diagonal. */
static void draw_matrix(size_t n) {
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, n, 0, 0);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            matrix[i * n + j] = matrix[j * n + i] =
                i == j ? (double)n : fmrsv_random_uniform(&random);
    memcpy(inverse, matrix, sizeof matrix);
}

static void a_triangle_times_its_inverse_is_the_identity(void **state) {
    (void)state;
    for (const size_t *n = orders; n < orders + FMRSV_COUNT(orders); n++) {
        draw_matrix(*n);
        fmrsv_invert_triangle(*n, inverse);
        for (size_t i = 0; i < *n; i++)
            for (size_t j = 0; j <= i; j++) {
                double product = 0;
                for (size_t k = j; k <= i; k++)
                    product += matrix[i * *n + k] * inverse[k * *n + j];
                assert_close(product, i == j, 1e-14);
            }
    }
}

static void a_matrix_times_its_inverse_is_the_identity(void **state) {
    (void)state;
    for (const size_t *n = orders; n < orders + FMRSV_COUNT(orders); n++) {
        draw_matrix(*n);
        assert_true(fmrsv_invert(*n, inverse));
        for (size_t i = 0; i < *n; i++)
            for (size_t j = 0; j < *n; j++)
                assert_close(fmrsv_dot(*n, matrix + i * *n, inverse + j * *n), i == j, 1e-14);
    }
}

static void an_indefinite_matrix_is_refused(void **state) {
    (void)state;
    for (const size_t *n = orders; n < orders + FMRSV_COUNT(orders); n++) {
        draw_matrix(*n);
        inverse[*n * *n - 1] = -1;
        assert_false(fmrsv_invert(*n, inverse));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_triangle_times_its_inverse_is_the_identity),
        cmocka_unit_test(a_matrix_times_its_inverse_is_the_identity),
        cmocka_unit_test(an_indefinite_matrix_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
