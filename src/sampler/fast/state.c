#include "sampler/fast/state.h"

#include "panel/matrix.h"
#include "sampler/fast/invariants/hooks.h"

/* An array of `width` vectors for each vector of days, with ghosts. Each starts at another offset,
 * or long arrays would all fall in the same sets of the cache. */
static lanes *new_days(sampler *self, ptrdiff_t width) {
    const ptrdiff_t offset = (ptrdiff_t)(self->arrays++ * 3 % 32) * STEP;
    const ptrdiff_t count = offset + (self->grid.size + STEP + STEP) * width;
    lanes *memory = FMRSV_NEW(&self->pool, lanes, (size_t)count);
    return memory ? memory + offset + STEP * width : NULL;
}

static double *new_doubles(sampler *self, ptrdiff_t count) {
    return FMRSV_NEW(&self->pool, double, (size_t)count);
}

static path new_path(sampler *self) {
    return (path){new_days(self, 1), new_days(self, 1)};
}

static path_moments new_moments(sampler *self) {
    return (path_moments){new_days(self, 1), new_days(self, 1), new_days(self, 1)};
}

static bool has_gaps(const double *values, size_t days, size_t stride) {
    for (size_t day = 0; day < days; day++)
        if (isnan(values[day * stride]))
            return true;
    return false;
}

/* Series without gaps share one mask, which then stays in the cache. */
static lanes *new_mask(sampler *self, const double *values, size_t stride) {
    return has_gaps(values, self->grid.days, stride) ? new_days(self, 1) : self->real;
}

static void allocate_series(sampler *self, ptrdiff_t k) {
    const fmrsv_window *window = &self->setup.window;
    self->series[k] = (series){
        .values = new_days(self, 1),
        .observed = k < self->p ? new_mask(self, window->returns + k, window->assets) : self->real,
        .inverse_rcov = has_rcov(self) ? new_days(self, 1) : NULL,
        .now = new_path(self),
        .root = k < self->p ? NULL : new_days(self, 1),
        .reference = new_moments(self),
        .epoch = new_moments(self),
        .accepted = self->setup.counts_acceptance ? new_days(self, 1) : NULL,
        .regression = {0, new_doubles(self, self->q), new_doubles(self, triangle(self->q))},
    };
}

/* Without a matrix that lacks only some assets, all the series share the mask of the matrices. */
static void allocate_rcov_masks(sampler *self) {
    const size_t p = (size_t)self->p;
    const double *matrices = self->setup.window.rcov;
    bool partial = false;
    for (size_t day = 0; day < self->grid.days; day++)
        partial = partial || fmrsv_matrix_count(p, matrices + day * fmrsv_packed_size(p)) % p != 0;
    self->rcov.observed = new_mask(self, matrices, fmrsv_packed_size(p));
    self->work.likelihood.absent = self->rcov.absent = partial ? new_days(self, 1) : NULL;
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        self->series[k].in_rcov = partial && k < self->p ? new_days(self, 1) : self->rcov.observed;
}

static void allocate_rcov(sampler *self) {
    const ptrdiff_t p = self->p, q = self->q;
    self->rcov = (realized){
        .counts = new_doubles(self, p + 1),
        .inverse = FMRSV_NEW(&self->pool, lanes, (size_t)(self->grid.size * triangle(p))),
        .m_inverse = new_days(self, triangle(q)),
        .weighted_inverse = new_doubles(self, q * p * p),
    };
    allocate_rcov_masks(self);
    self->tuning.loadings_root = new_doubles(self, p * q * p * q);
    self->work.asset_triangles = FMRSV_NEW(&self->pool, lanes, (size_t)(q * triangle(p)));
    self->work.trial_m_inverse = new_days(self, triangle(q));
    self->work.asset_products = new_doubles(self, q * triangle(p));
}

static void allocate_workspace(sampler *self) {
    workspace *work = &self->work;
    likelihood *terms = &work->likelihood;
    lanes **plain[] = {&terms->uneven_slope,  &terms->down,      &terms->m.rest,
                       &terms->m.share,       &terms->p.rest,    &terms->p.share,
                       &terms->gradient,      &terms->curvature, &terms->innovation,
                       &terms->eps_intercept, &terms->eps_slope, &work->normals,
                       &work->spare};
    for (size_t i = 0; i < FMRSV_COUNT(plain); i++)
        *plain[i] = new_days(self, 1);
    work->elimination = (elimination){new_days(self, 1), new_days(self, 1)};
    work->trial = new_path(self);
    work->blocks = FMRSV_NEW(&self->pool, range, self->grid.rows);
    for (size_t i = 0; i < FMRSV_COUNT(work->rotated) && self->setup.latent > 1; i++)
        work->rotated[i] = new_path(self);
    for (size_t i = 0; i < FMRSV_COUNT(work->loadings); i++)
        work->loadings[i] = new_doubles(self, self->p * self->q);
}

fmrsv_status sampler_allocate(sampler *self, const fmrsv_engine_setup *setup, fmrsv_error *error) {
    const size_t p = setup->window.assets, indexed = setup->window.factors,
                 q = indexed + setup->latent;
    *self = (sampler){.setup = *setup,
                      .p = (ptrdiff_t)p,
                      .q = (ptrdiff_t)q,
                      .indexed = (ptrdiff_t)indexed,
                      .grid = grid_of(setup->window.days),
                      .random = setup->random};
    self->real = new_days(self, 1);
    self->linked = new_days(self, 1);
    self->series = FMRSV_NEW(&self->pool, series, p + q);
    self->indices = FMRSV_NEW(&self->pool, market_index, indexed);
    double *values = FMRSV_NEW(&self->pool, double, fmrsv_parameter_count(p, q));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));

    self->parameters = fmrsv_parameters_view(p, q, values);
    self->factors = self->series + p;
    self->f_given = (day_gaussians){new_days(self, triangle(self->q)), new_days(self, self->q)};
    self->scores = new_doubles(self, self->q * FMRSV_SCORES_A_FACTOR);
    self->tuning.steps = new_doubles(self, step_count(self));
    self->tuning.gauges = FMRSV_NEW(&self->pool, gauge, q);
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        allocate_series(self, k);
    for (size_t j = 0; j < indexed; j++)
        self->indices[j] =
            (market_index){.values = new_days(self, 1),
                           .observed = new_mask(self, setup->window.indices + j, indexed),
                           .responses = {new_days(self, 1), new_days(self, 1)}};
    if (setup->latent)
        self->guess = fmrsv_guess_new(&setup->window, setup->latent, &self->pool);
    if (has_rcov(self))
        allocate_rcov(self);
    allocate_workspace(self);
    ALLOCATE_CHECKER(self);
    return fmrsv_pool_check(&self->pool, error);
}

static void archive_days(const sampler *self, lanes *days, fmrsv_archive *archive) {
    FMRSV_ARCHIVE_ARRAY(archive, days - STEP, (size_t)self->grid.size + STEP + STEP);
}

static void archive_moments(const sampler *self, path_moments days, fmrsv_archive *archive) {
    archive_days(self, days.h, archive);
    archive_days(self, days.variance, archive);
    archive_days(self, days.precision, archive);
}

static void archive_series(const sampler *self, series *one, fmrsv_archive *archive) {
    archive_days(self, one->now.h, archive);
    archive_days(self, one->now.precision, archive);
    archive_moments(self, one->reference, archive);
    archive_moments(self, one->epoch, archive);
    FMRSV_ARCHIVE(archive, one->collapsed);
    FMRSV_ARCHIVE(archive, one->block_rows);
    FMRSV_ARCHIVE(archive, one->effort);
    FMRSV_ARCHIVE(archive, one->transport);
}

void sampler_archive(sampler *self, fmrsv_archive *archive) {
    const size_t p = (size_t)self->p, q = (size_t)self->q;
    FMRSV_ARCHIVE(archive, self->random);
    FMRSV_ARCHIVE(archive, self->noise);
    FMRSV_ARCHIVE(archive, self->sweeps);
    FMRSV_ARCHIVE_ARRAY(archive, self->parameters.values, fmrsv_parameter_count(p, q));
    FMRSV_ARCHIVE_ARRAY(archive, self->tuning.steps, (size_t)step_count(self));
    FMRSV_ARCHIVE_ARRAY(archive, self->tuning.gauges + self->indexed, self->setup.latent);
    FMRSV_ARCHIVE(archive, self->tuning.epoch_sweeps);
    for (size_t k = 0; k < p + q; k++)
        archive_series(self, &self->series[k], archive);
    for (size_t j = 0; j < q; j++)
        archive_days(self, self->factors[j].values, archive);
    for (ptrdiff_t r = 0; r < self->indexed * RESPONSES; r++)
        archive_days(self, self->indices[r / RESPONSES].responses[r % RESPONSES], archive);
    if (has_rcov(self)) {
        FMRSV_ARCHIVE_ARRAY(archive, self->tuning.loadings_root, p * q * p * q);
        FMRSV_ARCHIVE(archive, self->tuning.loadings_step);
    }
}
