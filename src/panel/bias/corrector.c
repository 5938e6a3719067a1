#include "panel/bias/corrector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/numeric/dense.h"
#include "panel/bias/estimates.h"
#include "panel/bias/sample.h"
#include "panel/matrix.h"
#include "panel/zeros.h"

/* Logarithms are kept for this many days beyond a window, so that nearby windows share them all,
 * and memory does not grow with the number of windows. */
enum { SPARE_DAYS = 256 };

/* With fewer days for each asset, even the mean of C is far off: the logarithm of the
 * sample's correlations is swayed by its least eigenvalues. */
enum { DAYS_AN_ASSET_TO_SHIFT = 2, FEWEST_DAYS_TO_SHIFT = 20 };

/* Day t has slot t modulo `slots`. */
typedef struct {
    size_t slots;
    size_t *held;   /* t + 1, or 0 for an empty slot */
    double *values; /* [slots][packed] */
    fmrsv_pool pool;
} logarithm_cache;

typedef struct {
    fmrsv_span of;
    size_t capacity;
    double *rcov;
    fmrsv_pool pool;
} window_cache;

struct fmrsv_corrector {
    const fmrsv_panel *panel;
    size_t packed;
    bool enabled, shrunk;
    bool shifts; /* the correlations of the chosen window are corrected too */
    const fmrsv_bias_kernel *kernel;
    fmrsv_bias_workspace work;
    fmrsv_bias_sample sample;
    fmrsv_span chosen, estimated;    /* the constants are those of `estimated` */
    double *scale, *shift, *scratch; /* [assets], and then packed */
    double *completed;               /* [lanes][packed], for the matrices that lack assets */
    logarithm_cache logarithms;
    window_cache corrected;
    fmrsv_buffer traded; /* the window's returns without its halts, if it has any */
    fmrsv_pool pool;
};

static bool same_span(fmrsv_span a, fmrsv_span b) {
    return a.first == b.first && a.days == b.days;
}

static fmrsv_status allocate(fmrsv_corrector *self, fmrsv_isa wanted, fmrsv_error *error) {
    const size_t p = self->panel->assets;
    fmrsv_isa isa = FMRSV_ISA_AUTO;
    FMRSV_TRY(fmrsv_isa_resolve(wanted, &isa, error));
    self->kernel = FMRSV_PICK_KERNEL(fmrsv_bias_kernel, isa);
    self->scale = FMRSV_NEW(&self->pool, double, p);
    self->shift = FMRSV_NEW(&self->pool, double, self->packed);
    if (self->enabled) {
        self->scratch = FMRSV_NEW(&self->pool, double, self->packed);
        self->completed = FMRSV_NEW(&self->pool, double, (self->kernel->width * self->packed));
        self->work.memory = FMRSV_NEW(&self->pool, char, self->kernel->workspace_bytes(p));
        self->sample = fmrsv_bias_sample_new(self->panel, &self->pool);
    }
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < p; i++)
        self->scale[i] = 1;
    return FMRSV_OK;
}

fmrsv_status fmrsv_corrector_create(fmrsv_corrector **self, const fmrsv_panel *panel,
                                    fmrsv_bias_correction kind, fmrsv_isa isa,
                                    const fmrsv_interrupt *interrupt, fmrsv_error *error) {
    *self = malloc(sizeof **self);
    if (!*self)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    **self = (fmrsv_corrector){.panel = panel,
                               .packed = fmrsv_packed_size(panel->assets),
                               .enabled = kind != FMRSV_BIAS_OFF && panel->rcov,
                               .shrunk = kind == FMRSV_BIAS_SHRUNK,
                               .work = {.assets = panel->assets, .interrupt = interrupt}};
    const fmrsv_status status = allocate(*self, isa, error);
    if (status != FMRSV_OK) {
        fmrsv_corrector_free(*self);
        *self = NULL;
    }
    return status;
}

void fmrsv_corrector_free(fmrsv_corrector *self) {
    if (!self)
        return;
    fmrsv_pool_free(&self->logarithms.pool);
    fmrsv_pool_free(&self->corrected.pool);
    fmrsv_buffer_free(&self->traded);
    fmrsv_pool_free(&self->pool);
    free(self);
}

static const double *raw_of(const fmrsv_corrector *self, size_t day) {
    return self->panel->rcov + day * self->packed;
}

static size_t assets_on(const fmrsv_corrector *self, size_t day) {
    return fmrsv_matrix_count(self->panel->assets, raw_of(self, day));
}

static double *logarithm_of(const fmrsv_corrector *self, size_t day) {
    return self->logarithms.values + day % self->logarithms.slots * self->packed;
}

static fmrsv_status reserve_logarithms(fmrsv_corrector *self, fmrsv_error *error) {
    logarithm_cache *cache = &self->logarithms;
    const size_t slots = fmrsv_min_size(self->chosen.days + SPARE_DAYS, self->panel->days);
    if (cache->slots >= self->chosen.days && cache->slots >= fmrsv_min_size(SPARE_DAYS, slots))
        return FMRSV_OK;
    fmrsv_pool_free(&cache->pool);
    cache->held = FMRSV_NEW(&cache->pool, size_t, slots);
    cache->values = FMRSV_NEW(&cache->pool, double, slots * self->packed);
    cache->slots = cache->pool.failed ? 0 : slots;
    return cache->slots ? FMRSV_OK : fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
}

/* Days on their way through the kernel. */
typedef struct {
    fmrsv_bias_batch batch;
    size_t days[FMRSV_BIAS_MAX_LANES];
} day_batch;

static void add_day(const fmrsv_corrector *self, day_batch *pending, size_t day,
                    double *corrected) {
    const size_t lane = pending->batch.count++;
    pending->days[lane] = day;
    pending->batch.rcov[lane] = raw_of(self, day);
    if (assets_on(self, day) < self->panel->assets) {
        double *completed = self->completed + lane * self->packed;
        fmrsv_bias_complete(self->panel->assets, raw_of(self, day), completed, self->scratch);
        pending->batch.rcov[lane] = completed;
    }
    pending->batch.log_correlation[lane] = logarithm_of(self, day);
    pending->batch.corrected[lane] = corrected;
}

static fmrsv_status explain(const fmrsv_corrector *self, fmrsv_status status,
                            const day_batch *pending, fmrsv_error *error) {
    if (status == FMRSV_STOPPED)
        return fmrsv_fail(error, FMRSV_STOPPED, "stopped");
    if (status == FMRSV_OK)
        return FMRSV_OK;
    const fmrsv_date date = self->panel->dates[pending->days[pending->batch.singular]];
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "the realized covariance of %s is too nearly singular to correct; leave that "
                      "day's matrix out, or set data.bias_correction = off",
                      fmrsv_date_iso(date).text);
}

/* Takes no more days than the cache has slots. */
static fmrsv_status cache_logarithms(fmrsv_corrector *self, fmrsv_span days, fmrsv_error *error) {
    const logarithm_cache *cache = &self->logarithms;
    for (size_t day = days.first, end = days.first + days.days; day < end;) {
        day_batch pending = {0};
        for (; day < end && pending.batch.count < self->kernel->width; day++)
            if (cache->held[day % cache->slots] != day + 1 && assets_on(self, day) > 0)
                add_day(self, &pending, day, NULL);
        if (pending.batch.count > 0)
            FMRSV_TRY(explain(self, self->kernel->take_logarithm(&self->work, &pending.batch),
                              &pending, error));
        for (size_t lane = 0; lane < pending.batch.count; lane++)
            cache->held[pending.days[lane] % cache->slots] = pending.days[lane] + 1;
    }
    return FMRSV_OK;
}

/* Leaves the sums of the variances in `scale`, and of the logarithms in `scratch`. */
static void sum_complete_days(fmrsv_corrector *self) {
    const size_t p = self->panel->assets;
    memset(self->scale, 0, p * sizeof *self->scale);
    memset(self->scratch, 0, self->packed * sizeof *self->scratch);
    for (size_t day = self->chosen.first; day < self->chosen.first + self->chosen.days; day++) {
        if (!fmrsv_bias_day_is_complete(self->panel, day))
            continue;
        const double *logarithm = logarithm_of(self, day);
        for (size_t i = 0; i < p; i++)
            self->scale[i] += raw_of(self, day)[fmrsv_packed_index(p, i, i)];
        for (size_t entry = 0; entry < self->packed; entry++)
            self->scratch[entry] += logarithm[entry];
    }
}

static fmrsv_status match_sample(fmrsv_corrector *self, fmrsv_error *error) {
    const fmrsv_bias_sample *sample = &self->sample;
    const size_t p = self->panel->assets;
    FMRSV_TRY(
        fmrsv_bias_sample_measure(&self->sample, self->chosen.first, self->chosen.days, error));
    FMRSV_TRY(reserve_logarithms(self, error));
    FMRSV_TRY(cache_logarithms(self, self->chosen, error));
    fmrsv_bias_batch batch = {1, .rcov = {sample->covariance}, .log_correlation = {self->shift}};
    const fmrsv_status status = self->kernel->take_logarithm(&self->work, &batch);
    if (status == FMRSV_STOPPED)
        return fmrsv_fail(error, FMRSV_STOPPED, "stopped");
    if (status != FMRSV_OK)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the sample correlation matrix is singular; use fewer assets");
    sum_complete_days(self);
    const double days = (double)sample->complete;
    for (size_t i = 0; i < p; i++)
        self->scale[i] = sample->covariance[fmrsv_packed_index(p, i, i)] / (self->scale[i] / days);
    for (size_t entry = 0; entry < self->packed; entry++)
        self->shift[entry] -= self->scratch[entry] / days;
    return FMRSV_OK;
}

static fmrsv_status estimate_shift(fmrsv_corrector *self, fmrsv_bias_days *days,
                                   fmrsv_error *error) {
    const size_t p = self->panel->assets;
    const size_t needed = self->shrunk ? DAYS_AN_ASSET_TO_SHIFT * p : p + 1;
    FMRSV_TRY(reserve_logarithms(self, error));
    for (size_t t = 0, day = self->chosen.first; t < self->chosen.days; t++, day++)
        if (fmrsv_bias_assets_seen(self->panel, day) > 0) {
            days->logarithms[t] = logarithm_of(self, day);
            days->count++;
        }
    if (days->count < fmrsv_max_size(needed, FEWEST_DAYS_TO_SHIFT))
        return FMRSV_OK;
    FMRSV_TRY(cache_logarithms(self, self->chosen, error));
    const fmrsv_status status =
        fmrsv_bias_shift(days, self->shrunk, self->kernel, &self->work, self->shift, error);
    self->shifts = status == FMRSV_OK;
    return status == FMRSV_ERR_NUMERIC ? FMRSV_OK : status;
}

/* The paper's constants need a window whose days have everything or nothing. */
static bool suits_paper(const fmrsv_panel *panel, fmrsv_span window) {
    return !panel->singular && !fmrsv_bias_has_partial_days(panel, window);
}

static fmrsv_status compute_constants(fmrsv_corrector *self, fmrsv_error *error) {
    self->shifts = !self->shrunk && suits_paper(self->panel, self->chosen);
    if (self->shifts)
        return match_sample(self, error);
    memset(self->shift, 0, self->packed * sizeof *self->shift);
    FMRSV_TRY(fmrsv_bias_scales(self->panel, self->chosen, self->shrunk, self->scale, error));
    if (self->panel->singular)
        return FMRSV_OK;
    fmrsv_bias_days days = {self->panel, self->chosen,
                            .logarithms = calloc(self->chosen.days, sizeof(double *))};
    if (!days.logarithms)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    const fmrsv_status status = estimate_shift(self, &days, error);
    free(days.logarithms);
    return status;
}

static fmrsv_status name_window(const fmrsv_panel *panel, fmrsv_span window, fmrsv_status status,
                                fmrsv_error *error) {
    const fmrsv_date *dates = panel->dates + window.first;
    if (status == FMRSV_ERR_DATA)
        (void)fmrsv_error_prefix(error,
                                 "bias correction of %s to %s: ", fmrsv_date_iso(dates[0]).text,
                                 fmrsv_date_iso(dates[window.days - 1]).text);
    return status;
}

fmrsv_status fmrsv_bias_check(const fmrsv_panel *panel, fmrsv_span window, fmrsv_error *error) {
    if (!suits_paper(panel, window))
        return FMRSV_OK;
    fmrsv_pool pool = {0};
    fmrsv_bias_sample sample = fmrsv_bias_sample_new(panel, &pool);
    fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK)
        status = fmrsv_bias_sample_measure(&sample, window.first, window.days, error);
    fmrsv_pool_free(&pool);
    return name_window(panel, window, status, error);
}

static fmrsv_status estimate(fmrsv_corrector *self, fmrsv_error *error) {
    if (!self->enabled || same_span(self->estimated, self->chosen))
        return FMRSV_OK;
    self->estimated = (fmrsv_span){0};
    FMRSV_TRY(name_window(self->panel, self->chosen, compute_constants(self, error), error));
    self->estimated = self->chosen;
    return FMRSV_OK;
}

static fmrsv_status check_span(const fmrsv_panel *panel, fmrsv_span days, fmrsv_error *error) {
    if (days.days == 0 || days.first > panel->days || days.days > panel->days - days.first)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%zu days from day %zu do not fit in %zu days",
                          days.days, days.first, panel->days);
    return FMRSV_OK;
}

static fmrsv_status select_window(fmrsv_corrector *self, fmrsv_span window, fmrsv_error *error) {
    FMRSV_TRY(check_span(self->panel, window, error));
    self->chosen = window;
    return FMRSV_OK;
}

fmrsv_status fmrsv_corrector_choose(fmrsv_corrector *self, size_t first, size_t days,
                                    fmrsv_bias *bias, fmrsv_error *error) {
    FMRSV_TRY(select_window(self, (fmrsv_span){first, days}, error));
    *bias = (fmrsv_bias){self->scale, self->shift};
    return estimate(self, error);
}

/* Takes no more days than the kernel has lanes. */
static fmrsv_status correct_batch(fmrsv_corrector *self, fmrsv_span days, double *rcov,
                                  fmrsv_error *error) {
    day_batch pending = {0};
    FMRSV_TRY(cache_logarithms(self, days, error));
    for (size_t day = days.first; day < days.first + days.days; day++, rcov += self->packed) {
        if (assets_on(self, day) == 0)
            memcpy(rcov, raw_of(self, day), self->packed * sizeof *rcov);
        else
            add_day(self, &pending, day, rcov);
    }
    if (pending.batch.count == 0)
        return FMRSV_OK;
    const fmrsv_status status =
        self->kernel->correct(&self->work, self->scale, self->shift, &pending.batch);
    for (size_t lane = 0; lane < pending.batch.count; lane++) {
        const double *raw = raw_of(self, pending.days[lane]);
        for (size_t k = 0; pending.batch.rcov[lane] != raw && k < self->packed; k++)
            pending.batch.corrected[lane][k] += 0 * raw[k]; /* what was missing is so again */
    }
    return explain(self, status, &pending, error);
}

static void scale_days(const fmrsv_corrector *self, fmrsv_span days, double *rcov) {
    const size_t p = self->panel->assets;
    for (size_t j = 0, k = 0; j < p; j++)
        for (size_t i = j; i < p; i++, k++)
            self->scratch[k] = sqrt(self->scale[i] * self->scale[j]);
    for (size_t t = 0; t < days.days; t++)
        for (size_t k = 0; k < self->packed; k++)
            rcov[t * self->packed + k] = self->scratch[k] * raw_of(self, days.first + t)[k];
}

static fmrsv_status require_matrices(const fmrsv_corrector *self, fmrsv_error *error) {
    if (!self->panel->rcov)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "there are no realized covariances; set data.rcov");
    return FMRSV_OK;
}

fmrsv_status fmrsv_corrector_apply(fmrsv_corrector *self, size_t first, size_t count, double *rcov,
                                   fmrsv_error *error) {
    if (count == 0)
        return FMRSV_OK;
    FMRSV_TRY(require_matrices(self, error));
    FMRSV_TRY(check_span(self->panel, (fmrsv_span){first, count}, error));
    if (!self->enabled) {
        memcpy(rcov, raw_of(self, first), count * self->packed * sizeof *rcov);
        return FMRSV_OK;
    }
    if (self->chosen.days == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "no window was chosen for the bias correction");
    FMRSV_TRY(estimate(self, error));
    if (!self->shifts)
        scale_days(self, (fmrsv_span){first, count}, rcov);
    for (size_t done = 0, width = self->kernel->width; self->shifts && done < count;
         done += width) {
        const fmrsv_span days = {first + done, fmrsv_min_size(width, count - done)};
        FMRSV_TRY(name_window(self->panel, self->chosen,
                              correct_batch(self, days, rcov + done * self->packed, error), error));
    }
    return FMRSV_OK;
}

static fmrsv_status correct_window(fmrsv_corrector *self, fmrsv_error *error) {
    window_cache *cache = &self->corrected;
    const fmrsv_span window = self->chosen;
    if (same_span(cache->of, window))
        return FMRSV_OK;
    cache->of = (fmrsv_span){0};
    if (cache->capacity < window.days) {
        fmrsv_pool_free(&cache->pool);
        cache->rcov = FMRSV_NEW(&cache->pool, double, window.days * self->packed);
        cache->capacity = cache->rcov ? window.days : 0;
        FMRSV_TRY(fmrsv_pool_check(&cache->pool, error));
    }
    FMRSV_TRY(fmrsv_corrector_apply(self, window.first, window.days, cache->rcov, error));
    cache->of = window;
    return FMRSV_OK;
}

/* Only the window can tell them: a run of zeros that later days will make a halt is none yet. */
static fmrsv_status clear_halts(fmrsv_corrector *self, fmrsv_window *window, fmrsv_error *error) {
    const size_t p = window->assets;
    size_t halted = 0;
    for (size_t i = 0; i < p; i++)
        halted += fmrsv_clear_halts(fmrsv_window_column(window, i), NULL);
    if (halted == 0)
        return FMRSV_OK;
    fmrsv_buffer_truncate(&self->traded, 0);
    fmrsv_buffer_append(&self->traded, window->returns, window->days * p * sizeof(double));
    FMRSV_TRY(fmrsv_buffer_check(&self->traded, error));
    double *traded = (void *)self->traded.bytes;
    for (size_t i = 0; i < p; i++)
        fmrsv_clear_halts(fmrsv_window_column(window, i), traded + i);
    window->returns = traded;
    return FMRSV_OK;
}

fmrsv_status fmrsv_corrector_window(fmrsv_corrector *self, size_t first, size_t days,
                                    bool with_rcov, fmrsv_window *window, fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    FMRSV_TRY(select_window(self, (fmrsv_span){first, days}, error));
    *window = (fmrsv_window){.days = days,
                             .assets = panel->assets,
                             .factors = panel->factors,
                             .dates = panel->dates + first,
                             .asset_names = panel->asset_names,
                             .factor_names = panel->factor_names,
                             .returns = panel->returns + first * panel->assets,
                             .indices = panel->indices + first * panel->factors,
                             .riskfree = panel->riskfree[first + days - 1]};
    FMRSV_TRY(clear_halts(self, window, error));
    if (!with_rcov)
        return FMRSV_OK;
    FMRSV_TRY(require_matrices(self, error));
    if (self->enabled)
        FMRSV_TRY(correct_window(self, error));
    window->rcov = self->enabled ? self->corrected.rcov : raw_of(self, first);
    window->bias_scale = self->scale;
    if (panel->singular_rcov)
        window->singular_rcov = panel->singular_rcov + first * self->packed;
    return estimate(self, error);
}
