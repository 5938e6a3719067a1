/* The arithmetic, the random numbers and the layout under the fast sampler. */
#include "unit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>

#include "sampler/fast/noise.h"
#include "sampler/fast/small.h"
#include "sampler/fast/ziggurat.h"

enum { SAMPLES = 1 << 18, VECTORS = SAMPLES / WIDTH };

static lanes samples[VECTORS];

static noise seeded_noise(uint64_t chain) {
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 0, 0, chain);
    noise generator;
    noise_seed(&generator, &random);
    return generator;
}

static void exp_and_log_agree_with_the_c_library(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (int trial = 0; trial < 100000; trial++) {
        const double x = (2 * fmrsv_random_uniform(&random) - 1) * (trial % 2 ? 690 : 2),
                     y = exp(x);
        assert_close(lanes_exp(lanes_of(x))[WIDTH - 1] / y, 1, 1e-15);
        assert_close(lanes_log(lanes_of(y))[0], log(y), 1e-15 * fabs(x));
    }
}

/* Kolmogorov's distance of the samples, in standard errors: over 1.95 once in a thousand times. */
static double distance(double (*cdf)(double)) {
    double *sorted = cells(samples), largest = 0;
    gsl_sort(sorted, 1, SAMPLES);
    for (int i = 0; i < SAMPLES; i++)
        largest = fmax(largest, fabs(cdf(sorted[i]) - (i + 0.5) / SAMPLES));
    return largest * sqrt(SAMPLES);
}

static double uniform_cdf(double x) {
    return gsl_cdf_flat_P(x, 0, 1);
}

static void the_generators_have_their_distributions(void **state) {
    (void)state;
    noise generator = seeded_noise(0);
    noise_normals(&generator, samples, VECTORS);
    assert_true(distance(gsl_cdf_ugaussian_P) < 1.95);
    noise_uniforms(&generator, samples, VECTORS);
    assert_true(distance(uniform_cdf) < 1.95);
}

static void normals_have_their_tails(void **state) {
    (void)state;
    noise generator = seeded_noise(1);
    const int rounds = 64;
    double below = 0, above = 0;
    for (int round = 0; round < rounds; round++) {
        noise_normals(&generator, samples, VECTORS);
        for (size_t i = 0; i < SAMPLES; i++) {
            below += cell_value(samples, i) < -4;
            above += cell_value(samples, i) > 4;
        }
    }
    const double expected = gsl_cdf_ugaussian_Q(4) * rounds * SAMPLES;
    assert_close(below, expected, 4 * sqrt(expected));
    assert_close(above, expected, 4 * sqrt(expected));
}

static void the_layers_have_one_area(void **state) {
    (void)state;
    const fmrsv_ziggurat *layers = fmrsv_normal_ziggurat();
    const double tail = layers->widths[1];
    const double area = tail * exp(-tail * tail / 2) + sqrt(2 * M_PI) * gsl_cdf_ugaussian_Q(tail);
    for (int layer = 0; layer < FMRSV_LAYERS; layer++)
        assert_close(layers->widths[layer] * (layers->heights[layer + 1] - layers->heights[layer]) /
                         area,
                     1, 1e-10);
}

/* One draw in 230 is settled at the edge of a layer, so only many draws show a fault there. */
static void normals_fill_their_bins(void **state) {
    (void)state;
    enum { ROUNDS = 64, BINS = 20 };
    const double width = 0.25;
    noise generator = seeded_noise(5);
    double counts[BINS] = {0}, chi_square = 0;
    for (int round = 0; round < ROUNDS; round++) {
        noise_normals(&generator, samples, VECTORS);
        for (size_t i = 0; i < SAMPLES; i++) {
            const int bin = (int)(fabs(cell_value(samples, i)) / width);
            counts[bin < BINS ? bin : BINS - 1]++;
        }
    }
    for (int bin = 0; bin < BINS; bin++) {
        const double beyond = bin + 1 < BINS ? gsl_cdf_ugaussian_Q((bin + 1) * width) : 0;
        const double expected = 2 * (gsl_cdf_ugaussian_Q(bin * width) - beyond) * ROUNDS * SAMPLES;
        chi_square += pow(counts[bin] - expected, 2) / expected;
    }
    assert_true(gsl_cdf_chisq_Q(chi_square, BINS - 1) > 0.001);
}

static void a_row_has_the_exponentials_of_its_vectors(void **state) {
    (void)state;
    noise generator = seeded_noise(6);
    noise_normals(&generator, samples, VECTORS);
    for (const lanes *x = samples; x < samples + VECTORS; x += STEP) {
        lanes whole[STEP], halves[STEP];
        copy_row(whole, x);
        copy_row(halves, x);
        lanes_exp_each(STEP, -1, whole);
        lanes_exp_each(STEP, -0.5, halves);
        for (size_t lane = 0; lane < LANES; lane++) {
            assert_close(cell_value(whole, lane) * exp(cell_value(x, lane)), 1, 1e-15);
            assert_close(cell_value(halves, lane) * exp(cell_value(x, lane) / 2), 1, 1e-15);
        }
    }
}

/* The products leave the range of a double many times over, in both directions. */
static void logs_are_summed_without_overflow(void **state) {
    (void)state;
    noise generator = seeded_noise(7);
    noise_normals(&generator, samples, VECTORS);
    for (int drift = -200; drift <= 200; drift += 200) {
        log_sum sum = log_sum_empty();
        double expected = 0;
        for (const lanes *x = samples; x < samples + 100; x++) {
            log_sum_add(&sum, lanes_exp(50 * *x + (double)drift));
            expected += lanes_sum(50 * *x + (double)drift);
        }
        assert_close(log_sum_total(&sum), expected, 1e-9);
    }
}

static void assert_independent(const double *x, const double *y, int count) {
    double product = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        product += x[i] * y[i];
        squares += (x[i] * x[i] - 1) * (y[i] * y[i] - 1) / 2;
    }
    assert_close(product / sqrt(count), 0, 4);
    assert_close(squares / sqrt(count), 0, 4);
}

/* The lags reach the other elements of a vector, and the next vectors. */
static void elements_and_chains_are_independent(void **state) {
    (void)state;
    noise first = seeded_noise(2), second = seeded_noise(3);
    noise_normals(&first, samples, VECTORS / 2);
    noise_normals(&second, samples + VECTORS / 2, VECTORS / 2);
    for (int lag = 1; lag <= 4 * WIDTH; lag++)
        assert_independent(cells(samples), cells(samples) + lag, SAMPLES / 4);
    assert_independent(cells(samples), cells(samples + VECTORS / 2), SAMPLES / 2);
}

static void every_day_has_its_neighbours_a_row_away(void **state) {
    (void)state;
    for (size_t days = 1; days < 200; days++) {
        const grid layout = grid_of(days);
        lanes *numbers = samples + STEP;
        fill_lanes(samples, layout.size + STEP + STEP, 0);
        for (size_t day = 0; day < days; day++)
            cells(numbers)[grid_cell(&layout, day)] = (double)day + 1;
        refresh_ghosts(&layout, numbers);
        for (size_t day = 0; day < days; day++) {
            const size_t cell = grid_cell(&layout, day);
            assert_close(cell_value(numbers - STEP, cell), (double)day, 0);
            assert_close(cell_value(numbers + STEP, cell), day + 1 < days ? (double)day + 2 : 0, 0);
        }
        for (ptrdiff_t row = 0; row < layout.size; row += STEP) {
            bool linked = true;
            for (size_t lane = 0; lane < LANES; lane++)
                linked = linked && cell_value(numbers + row - STEP, lane) > 0 &&
                         cell_value(numbers + row + STEP, lane) > 0;
            const range inner = inner_rows(&layout, all_rows(&layout));
            assert_int_equal(row >= inner.first && row < inner.end, linked);
        }
        assert_close(numbers[layout.size - 1][WIDTH - 1], (double)days, 0);
    }
}

static void small_matrices_are_inverted(void **state) {
    (void)state;
    noise generator = seeded_noise(4);
    noise_normals(&generator, samples, 22);
    for (ptrdiff_t n = 1; n <= 6; n++) {
        lanes matrix[21], inverse[21];
        for (ptrdiff_t i = 0; i < n; i++)
            for (ptrdiff_t j = 0; j <= i; j++)
                inverse[entry(i, j)] = matrix[entry(i, j)] =
                    samples[entry(i, j)] + (i == j ? 12. : 0.);
        invert_root(n, inverse);
        multiply_roots(n, inverse);
        for (ptrdiff_t e = 0; e < n * n; e++) {
            lanes product = {0};
            for (ptrdiff_t k = 0; k < n; k++)
                product += matrix[entry(e / n, k)] * inverse[entry(k, e % n)];
            assert_close(product[WIDTH - 1], e / n == e % n, 1e-14);
        }
    }
}

int run_kernel_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exp_and_log_agree_with_the_c_library),
        cmocka_unit_test(the_generators_have_their_distributions),
        cmocka_unit_test(normals_have_their_tails),
        cmocka_unit_test(the_layers_have_one_area),
        cmocka_unit_test(normals_fill_their_bins),
        cmocka_unit_test(a_row_has_the_exponentials_of_its_vectors),
        cmocka_unit_test(logs_are_summed_without_overflow),
        cmocka_unit_test(elements_and_chains_are_independent),
        cmocka_unit_test(every_day_has_its_neighbours_a_row_away),
        cmocka_unit_test(small_matrices_are_inverted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
