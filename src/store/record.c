#include "store/record.h"

#include <string.h>

#include "base/archive.h"
#include "base/numeric/dense.h"
#include "model/parameters.h"
#include "panel/panel.h"
#include "store/rounding.h"

/* Version 1 of the bundles has the first two kinds. Merging can move them into a later bundle. */
enum { UNROUNDED_POSTERIOR = 1, FAILURE = 2, POSTERIOR = 3 };

_Static_assert(sizeof(fmrsv_summary) == 9 * sizeof(double) && FMRSV_BATCHES == 20,
               "a change to these needs a new version of the bundles' format");

static size_t archive_word(fmrsv_archive *archive, size_t word) {
    FMRSV_ARCHIVE(archive, word);
    return word;
}

static size_t kind_of(const fmrsv_buffer *record) {
    fmrsv_archive archive = fmrsv_archive_loading(record->bytes, record->size);
    return archive_word(&archive, 0);
}

/* False if what was loaded cannot be a posterior. */
static bool archive_head(fmrsv_posterior *self, fmrsv_archive *archive) {
    const size_t kind = archive_word(archive, POSTERIOR);
    const size_t model = archive_word(archive, self->model);
    const size_t isa = archive_word(archive, self->isa);
    self->model = (fmrsv_model_id)model;
    self->isa = (fmrsv_isa)isa;
    FMRSV_ARCHIVE(archive, self->assets);
    FMRSV_ARCHIVE(archive, self->factors);
    FMRSV_ARCHIVE(archive, self->chains);
    FMRSV_ARCHIVE(archive, self->burnin);
    FMRSV_ARCHIVE(archive, self->draws);
    FMRSV_ARCHIVE(archive, self->retries);
    FMRSV_ARCHIVE(archive, self->predictive_draws);
    FMRSV_ARCHIVE(archive, self->recent_days);
    FMRSV_ARCHIVE(archive, self->min_ess);
    FMRSV_ARCHIVE(archive, self->max_rhat);
    return (kind == POSTERIOR || kind == UNROUNDED_POSTERIOR) && model < FMRSV_MODEL_COUNT &&
           isa < FMRSV_ISA_COUNT && self->assets <= FMRSV_MAX_ASSETS &&
           self->factors <= FMRSV_MAX_FACTORS && self->predictive_draws <= archive->left &&
           self->recent_days <= archive->left;
}

static void archive_unrounded(fmrsv_archive *archive, float *values, size_t rows, size_t columns) {
    FMRSV_ARCHIVE_ARRAY(archive, values, rows * columns);
}

static void archive_arrays(const fmrsv_posterior *self, size_t kind, fmrsv_archive *archive) {
    void (*const archive_floats)(fmrsv_archive *, float *, size_t, size_t) =
        kind == POSTERIOR ? fmrsv_archive_rounded : archive_unrounded;
    const size_t p = self->assets, q = self->factors, packed = fmrsv_packed_size(p);
    FMRSV_ARCHIVE_ARRAY(archive, self->parameters, fmrsv_parameter_count(p, q));
    FMRSV_ARCHIVE_ARRAY(archive, self->mean, p);
    FMRSV_ARCHIVE_ARRAY(archive, self->mean_mcse, p);
    FMRSV_ARCHIVE_ARRAY(archive, self->cov, packed);
    FMRSV_ARCHIVE_ARRAY(archive, self->cov_mcse, packed);
    FMRSV_ARCHIVE_ARRAY(archive, self->batch_means, FMRSV_BATCHES * p);
    FMRSV_ARCHIVE_ARRAY(archive, self->batch_covs, FMRSV_BATCHES * packed);
    archive_floats(archive, self->predictive_means, self->predictive_draws, p);
    archive_floats(archive, self->predictive_loadings, self->predictive_draws, p * q);
    archive_floats(archive, self->predictive_variances, self->predictive_draws, p + q);
    archive_floats(archive, self->recent_variances, self->recent_days, p + q);
}

void fmrsv_record_posterior(fmrsv_buffer *record, const fmrsv_posterior *posterior) {
    fmrsv_archive archive = fmrsv_archive_saving(record);
    fmrsv_posterior view = *posterior;
    archive_head(&view, &archive);
    archive_arrays(&view, POSTERIOR, &archive);
}

void fmrsv_record_failure(fmrsv_buffer *record, const char *reason) {
    fmrsv_archive archive = fmrsv_archive_saving(record);
    archive_word(&archive, FAILURE);
    fmrsv_buffer_append(record, reason, strlen(reason));
}

const char *fmrsv_record_failed(const fmrsv_buffer *record) {
    return kind_of(record) == FAILURE ? record->bytes + sizeof(size_t) : NULL;
}

bool fmrsv_record_is_gap(const fmrsv_buffer *record) {
    const char *reason = fmrsv_record_failed(record);
    return reason && strncmp(reason, FMRSV_GAP_REASON, strlen(FMRSV_GAP_REASON)) == 0;
}

fmrsv_isa fmrsv_record_isa(const fmrsv_buffer *record) {
    fmrsv_archive archive = fmrsv_archive_loading(record->bytes, record->size);
    fmrsv_posterior head = {0};
    return archive_head(&head, &archive) ? head.isa : FMRSV_ISA_AUTO;
}

fmrsv_status fmrsv_record_read(const fmrsv_buffer *record, fmrsv_posterior *posterior,
                               fmrsv_error *error) {
    const char *reason = fmrsv_record_failed(record);
    if (reason)
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "%s", reason);
    fmrsv_archive archive = fmrsv_archive_loading(record->bytes, record->size);
    if (!archive_head(posterior, &archive))
        archive.failed = true;
    FMRSV_TRY(fmrsv_archive_check(&archive, error));
    FMRSV_TRY(fmrsv_posterior_allocate(posterior, error));
    archive_arrays(posterior, kind_of(record), &archive);
    archive.failed |= archive.left > 0;
    return fmrsv_archive_check(&archive, error);
}
