#include "sampler/paths.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "base/numeric/outer.h"
#include "base/pool.h"

/* The sums of x, x^2 and x^3. */
enum { POWERS = 3 };

/* Everything is a sum over draws, so chains merge by addition. */
struct fmrsv_paths {
    size_t days, assets, factors, draws;
    fmrsv_selection selection;

    size_t size;
    double *sums;          /* the whole block: the parts below */
    double *log_variances; /* [days][p + q][POWERS] */
    double *factor_values; /* [days][q][POWERS] */
    double *fisher_z;      /* [days][featured][POWERS] */
    double *volatilities;  /* [days][p] */
    double *correlations;  /* [days][pairs] */
    double *periods;       /* [periods][packed], summed over the period's days too */

    /* One day's work. An exposure is B_ik sqrt(v_k / Sigma_ii): a correlation is their product. */
    double *factor_sds, *exposures; /* [q], [q][p] */
    fmrsv_pool pool;
};

static void allocate(fmrsv_paths *self) {
    const size_t p = self->assets, q = self->factors, days = self->days;
    const struct {
        double **start;
        size_t size;
    } parts[] = {
        {&self->log_variances, days * (p + q) * POWERS},
        {&self->factor_values, days * q * POWERS},
        {&self->fisher_z, days * self->selection.featured_count * POWERS},
        {&self->volatilities, days * p},
        {&self->correlations, days * self->selection.pair_count},
        {&self->periods, self->selection.period_count * fmrsv_packed_size(p)},
    };
    for (size_t i = 0; i < FMRSV_COUNT(parts); i++)
        self->size += parts[i].size;
    self->sums = FMRSV_NEW(&self->pool, double, self->size);
    for (size_t i = 0, at = 0; self->sums && i < FMRSV_COUNT(parts); at += parts[i++].size)
        *parts[i].start = self->sums + at;
    self->factor_sds = FMRSV_NEW(&self->pool, double, q);
    self->exposures = fmrsv_pool_alloc(&self->pool, q * p, sizeof(double));
}

fmrsv_status fmrsv_paths_create(fmrsv_paths **self, const fmrsv_path_settings *settings,
                                const fmrsv_window *window, size_t latent, fmrsv_error *error) {
    fmrsv_pool pool = {0};
    fmrsv_paths *paths = *self = FMRSV_NEW(&pool, fmrsv_paths, 1);
    if (!paths)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    *paths = (fmrsv_paths){.days = window->days,
                           .assets = window->assets,
                           .factors = window->factors + latent,
                           .pool = pool};
    FMRSV_TRY(fmrsv_selection_init(&paths->selection, settings, window, error));
    allocate(paths);
    return fmrsv_pool_check(&paths->pool, error);
}

static void add_powers(size_t count, const double *values, double *sums) {
    for (size_t i = 0; i < count; i++, sums += POWERS) {
        const double x = values[i];
        sums[0] += x;
        sums[1] += x * x;
        sums[2] += x * x * x;
    }
}

/* Also sets the exposures of the day, whose log variances are `h`. */
static void add_volatilities(fmrsv_paths *self, size_t day, const double *loadings,
                             const double *h) {
    const size_t p = self->assets, q = self->factors;
    for (size_t k = 0; k < q; k++)
        self->factor_sds[k] = exp(h[p + k] / 2);
    for (size_t i = 0; i < p; i++) {
        double variance = exp(h[i]);
        for (size_t k = 0; k < q; k++) {
            const double common = loadings[i * q + k] * self->factor_sds[k];
            self->exposures[k * p + i] = common;
            variance += common * common;
        }
        const double volatility = sqrt(variance);
        self->volatilities[day * p + i] += volatility;
        for (size_t k = 0; k < q; k++)
            self->exposures[k * p + i] /= volatility;
    }
}

static double correlation(const fmrsv_paths *self, fmrsv_pair pair) {
    double sum = 0;
    for (size_t k = 0; k < self->factors; k++) {
        const double *exposures = self->exposures + k * self->assets;
        sum += exposures[pair.first] * exposures[pair.second];
    }
    return sum;
}

static void add_pairs(fmrsv_paths *self, size_t day) {
    const fmrsv_selection *chosen = &self->selection;
    for (size_t i = 0; i < chosen->pair_count; i++)
        self->correlations[day * chosen->pair_count + i] += correlation(self, chosen->pairs[i]);
    for (size_t i = 0; i < chosen->featured_count; i++) {
        const double r = correlation(self, chosen->pairs[chosen->featured[i]]);
        const double z = log((1 + r) / (1 - r)) / 2;
        add_powers(1, &z, self->fisher_z + (day * chosen->featured_count + i) * POWERS);
    }
}

static void add_periods(fmrsv_paths *self, size_t day) {
    const size_t p = self->assets;
    for (size_t i = 0; i < self->selection.period_count; i++) {
        const fmrsv_day_range period = self->selection.periods[i];
        if (day < period.first || day >= period.first + period.days)
            continue;
        for (size_t k = 0; k < self->factors; k++)
            fmrsv_add_outer_product(p, self->exposures + k * p,
                                    self->periods + i * fmrsv_packed_size(p));
    }
}

void fmrsv_paths_add(fmrsv_paths *self, const fmrsv_parameters *parameters,
                     const double *log_variances, const double *factors) {
    const size_t series = self->assets + self->factors;
    add_powers(self->days * series, log_variances, self->log_variances);
    add_powers(self->days * self->factors, factors, self->factor_values);
    for (size_t day = 0; day < self->days; day++) {
        add_volatilities(self, day, parameters->loadings, log_variances + day * series);
        add_pairs(self, day);
        add_periods(self, day);
    }
    self->draws++;
}

void fmrsv_paths_relabel(fmrsv_paths *self, const fmrsv_labels *labels) {
    const size_t p = self->assets, q = self->factors;
    for (size_t day = 0; day < self->days; day++)
        for (int power = 1; power <= POWERS; power++) {
            fmrsv_relabel(labels, self->log_variances + (day * (p + q) + p) * POWERS + power - 1,
                          POWERS, 0);
            fmrsv_relabel(labels, self->factor_values + day * q * POWERS + power - 1, POWERS,
                          -power);
        }
}

void fmrsv_paths_merge(fmrsv_paths *self, const fmrsv_paths *other) {
    for (size_t i = 0; i < self->size; i++)
        self->sums[i] += other->sums[i];
    self->draws += other->draws;
}

const fmrsv_selection *fmrsv_paths_selection(const fmrsv_paths *self) {
    return &self->selection;
}

size_t fmrsv_paths_draws(const fmrsv_paths *self) {
    return self->draws;
}

static fmrsv_band band_at(const fmrsv_paths *self, const double *all_sums, size_t at) {
    const double *sums = all_sums + at * POWERS, n = (double)self->draws, z = 1.959963984540054;
    const double mean = sums[0] / n, variance = sums[1] / n - mean * mean;
    if (!(variance > 0))
        return (fmrsv_band){mean, mean, mean};
    const double sd = sqrt(variance), third = sums[2] / n - mean * (3 * variance + mean * mean);
    /* The expansion is poor beyond a skewness of 1, and not even monotone beyond 1.5. */
    const double skewness = fmax(-1, fmin(1, third / (variance * sd)));
    const double shift = (z * z - 1) * skewness / 6;
    return (fmrsv_band){mean, mean + sd * (shift - z), mean + sd * (shift + z)};
}

fmrsv_band fmrsv_paths_log_variance(const fmrsv_paths *self, size_t day, size_t series) {
    return band_at(self, self->log_variances, day * (self->assets + self->factors) + series);
}

fmrsv_band fmrsv_paths_factor(const fmrsv_paths *self, size_t day, size_t factor) {
    return band_at(self, self->factor_values, day * self->factors + factor);
}

fmrsv_band fmrsv_paths_featured_correlation(const fmrsv_paths *self, size_t day, size_t featured) {
    const fmrsv_selection *chosen = &self->selection;
    const fmrsv_band z = band_at(self, self->fisher_z, day * chosen->featured_count + featured);
    const double mean = fmrsv_paths_correlation(self, day, chosen->featured[featured]);
    return (fmrsv_band){mean, tanh(z.lower), tanh(z.upper)};
}

double fmrsv_paths_volatility(const fmrsv_paths *self, size_t day, size_t asset) {
    return self->volatilities[day * self->assets + asset] / (double)self->draws;
}

double fmrsv_paths_correlation(const fmrsv_paths *self, size_t day, size_t pair) {
    return self->correlations[day * self->selection.pair_count + pair] / (double)self->draws;
}

double fmrsv_paths_period_correlation(const fmrsv_paths *self, size_t period, size_t asset,
                                      size_t other) {
    if (asset == other)
        return 1;
    const double *sums = self->periods + period * fmrsv_packed_size(self->assets);
    const size_t terms = self->draws * self->selection.periods[period].days;
    return sums[fmrsv_packed_index(self->assets, asset, other)] / (double)terms;
}

void fmrsv_paths_archive(fmrsv_paths *self, fmrsv_archive *archive) {
    FMRSV_ARCHIVE(archive, self->draws);
    FMRSV_ARCHIVE_ARRAY(archive, self->sums, self->size);
}

void fmrsv_paths_free(fmrsv_paths *self) {
    if (self) {
        fmrsv_pool pool = self->pool;
        fmrsv_pool_free(&pool);
    }
}
