#include "evaluate/scores.h"

#include <math.h>

#include "hdf/slice.h"

static size_t losses_of_a_day(const fmrsv_results *results) {
    return results->models * results->losses * FMRSV_VERSIONS;
}

fmrsv_status fmrsv_scores_init(fmrsv_scores *self, const fmrsv_job *job, const fmrsv_panel *panel,
                               const fmrsv_portfolios *portfolios, size_t days,
                               const fmrsv_date *dates, const char *folder, fmrsv_error *error) {
    *self = (fmrsv_scores){.job = job, .panel = panel, .dates = dates, .spool.folder = folder};
    const bool to_come = dates[days - 1] > panel->dates[panel->days - 1];
    fmrsv_results_shape shape = {job,
                                 panel,
                                 {portfolios->count, portfolios->labels},
                                 days,
                                 dates,
                                 .matrices = job->output.matrices || to_come,
                                 .spool = folder ? &self->spool : NULL};
    for (size_t id = 0; id < FMRSV_MODEL_COUNT; id++)
        shape.sampled |= fmrsv_models_sample(&job->model, &fmrsv_models[id]);
    FMRSV_TRY(fmrsv_results_init(&self->results, &shape, &self->dataset, error));
    const size_t count = days * losses_of_a_day(&self->results);
    self->losses = FMRSV_NEW(&self->pool, double, count);
    self->remarks = FMRSV_NEW(&self->pool, const char *, (days * self->results.models));
    self->kept_places = FMRSV_NEW(&self->pool, fmrsv_spool_place, days);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < count; i++)
        self->losses[i] = NAN;
    return FMRSV_OK;
}

size_t fmrsv_scores_bytes(const fmrsv_scores *self) {
    size_t count = self->results.days * losses_of_a_day(&self->results);
    for (const fmrsv_array *array = self->dataset.arrays; array; array = array->next)
        count += array->spooled.spool ? 0 : array->size;
    return count * sizeof(double);
}

bool fmrsv_scores_have_model(const fmrsv_scores *self, size_t model) {
    const fmrsv_results *r = &self->results;
    for (size_t t = 0; t < r->days; t++)
        if (r->failed[model * r->days + t] == 0)
            return true;
    return false;
}

static void save_kept(fmrsv_scores *self, fmrsv_archive *archive) {
    fmrsv_buffer bytes = {0};
    if (self->kept.assets)
        fmrsv_kept_archive(&self->kept, &(fmrsv_archive){.output = &bytes}, NULL);
    fmrsv_archive_buffer(archive, &bytes);
    archive->output->failed |= bytes.failed;
    fmrsv_buffer_free(&bytes);
}

static void put_kept_aside(fmrsv_scores *self, size_t day, fmrsv_archive *archive) {
    size_t size = 0;
    FMRSV_ARCHIVE(archive, size);
    const void *bytes = fmrsv_archive_take(archive, size);
    if (!bytes)
        return;
    self->kept_places[day] = (fmrsv_spool_place){fmrsv_spool_size(&self->spool), size};
    fmrsv_spool_append(&self->spool, bytes, size);
}

fmrsv_status fmrsv_scores_archive_day(fmrsv_scores *self, size_t day, fmrsv_archive *archive,
                                      fmrsv_error *error) {
    const fmrsv_results *r = &self->results;
    fmrsv_dataset_archive_slice(&self->dataset, fmrsv_get_axis(&self->dataset, FMRSV_AXIS(date)),
                                day, archive);
    FMRSV_ARCHIVE_ARRAY(archive, fmrsv_scores_loss(self, 0, 0, day), losses_of_a_day(r));
    fmrsv_archive_texts(archive, self->remarks + day * r->models, r->models, &self->pool);
    if (fmrsv_archive_is_loading(archive))
        put_kept_aside(self, day, archive);
    else
        save_kept(self, archive);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    FMRSV_TRY(fmrsv_spool_check(&self->spool, error));
    return fmrsv_archive_check(archive, error);
}

fmrsv_status fmrsv_scores_recall(fmrsv_scores *self, size_t day, fmrsv_kept_day *kept,
                                 fmrsv_pool *pool, fmrsv_error *error) {
    const fmrsv_spool_place place = self->kept_places[day];
    char *bytes = FMRSV_NEW(pool, char, place.size);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    fmrsv_spool_read(&self->spool, place.offset, bytes, place.size);
    FMRSV_TRY(fmrsv_spool_check(&self->spool, error));
    fmrsv_archive archive = fmrsv_archive_loading(bytes, place.size);
    fmrsv_kept_archive(kept, &archive, pool);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    return fmrsv_archive_check(&archive, error);
}

void fmrsv_scores_free(fmrsv_scores *self) {
    fmrsv_dataset_free(&self->dataset);
    fmrsv_spool_free(&self->spool);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_scores){0};
}
