#include "evaluate/kept.h"

#include "base/numeric/dense.h"

/* An array that may be NULL. Returns it, or the copy that was loaded. */
static void *archive_array(fmrsv_archive *archive, void *values, size_t bytes, fmrsv_pool *pool) {
    bool present = values != NULL;
    FMRSV_ARCHIVE(archive, present);
    if (present && fmrsv_archive_is_loading(archive))
        values = FMRSV_NEW(pool, char, bytes);
    if (values)
        FMRSV_ARCHIVE_ARRAY(archive, (char *)values, bytes);
    return values;
}

static void archive_mixture(fmrsv_posterior *self, fmrsv_archive *archive, fmrsv_pool *pool) {
    FMRSV_ARCHIVE(archive, self->assets);
    FMRSV_ARCHIVE(archive, self->factors);
    FMRSV_ARCHIVE(archive, self->predictive_draws);
    const size_t p = self->assets, q = self->factors,
                 bytes = self->predictive_draws * sizeof(float);
    self->predictive_means = archive_array(archive, self->predictive_means, p * bytes, pool);
    self->predictive_loadings =
        archive_array(archive, self->predictive_loadings, p * q * bytes, pool);
    self->predictive_variances =
        archive_array(archive, self->predictive_variances, (p + q) * bytes, pool);
}

void fmrsv_kept_archive(fmrsv_kept_day *self, fmrsv_archive *archive, fmrsv_pool *pool) {
    FMRSV_ARCHIVE(archive, self->assets);
    FMRSV_ARCHIVE(archive, self->models);
    const size_t matrix = fmrsv_packed_size(self->assets) * sizeof(double);
    self->returns = archive_array(archive, self->returns, self->assets * sizeof(double), pool);
    self->realized = archive_array(archive, self->realized, matrix, pool);
    if (fmrsv_archive_is_loading(archive))
        self->forecasts = FMRSV_NEW(pool, fmrsv_kept_forecast, self->models);
    for (size_t m = 0; self->forecasts && m < self->models; m++) {
        self->forecasts[m].cov = archive_array(archive, self->forecasts[m].cov, matrix, pool);
        archive_mixture(&self->forecasts[m].mixture, archive, pool);
    }
}
