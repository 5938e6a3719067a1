#include "forecast/external.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"

fmrsv_status fmrsv_externals_init(fmrsv_externals *self, const fmrsv_forecaster *forecasters,
                                  size_t count, size_t assets, fmrsv_error *error) {
    *self = (fmrsv_externals){.count = count, .assets = assets, .forecasters = forecasters};
    self->items = FMRSV_NEW(&self->pool, fmrsv_external, count);
    return fmrsv_pool_check(&self->pool, error);
}

fmrsv_status fmrsv_externals_reserve(fmrsv_externals *self, size_t index, size_t days,
                                     bool with_means, fmrsv_error *error) {
    fmrsv_pool *pool = &self->pool;
    self->items[index] = (fmrsv_external){
        .days = days,
        .dates = FMRSV_NEW(pool, fmrsv_date, days),
        .covs = FMRSV_NEW(pool, double, (days * fmrsv_packed_size(self->assets))),
        .means = with_means ? FMRSV_NEW(pool, double, (days * self->assets)) : NULL};
    return fmrsv_pool_check(pool, error);
}

size_t fmrsv_external_row(const fmrsv_external *self, fmrsv_date date) {
    const size_t row = fmrsv_dates_before(self->dates, self->days, date);
    return row < self->days && self->dates[row] == date ? row : self->days;
}

fmrsv_status fmrsv_forecast_external(fmrsv_information *known, fmrsv_forecast *forecast,
                                     fmrsv_pool *scratch, fmrsv_error *error) {
    (void)scratch;
    size_t index = 0;
    while (strcmp(known->externals->forecasters[index].name, forecast->name) != 0)
        index++;
    const fmrsv_external *self = &known->externals->items[index];
    const size_t p = forecast->assets, all = known->externals->assets;
    const size_t row = fmrsv_external_row(self, known->date);
    for (size_t i = 0; i < p; i++)
        forecast->means[i] *= (double)known->horizon;
    if (row < self->days)
        fmrsv_universe_gather_packed(known->universe, all,
                                     self->covs + row * fmrsv_packed_size(all), forecast->covs);
    if (row < self->days && self->means)
        fmrsv_universe_gather(known->universe, self->means + row * all, forecast->means);
    if (row == self->days || isnan(fmrsv_quadratic_form(p, forecast->means, forecast->covs)))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "its files lack that day, or part of it");
    return FMRSV_OK;
}

fmrsv_status fmrsv_externals_archive(fmrsv_externals *self, fmrsv_archive *archive,
                                     fmrsv_error *error) {
    for (size_t k = 0; k < self->count; k++) {
        const fmrsv_external *each = &self->items[k];
        size_t days = each->days, with_means = each->means != NULL;
        FMRSV_ARCHIVE(archive, days);
        FMRSV_ARCHIVE(archive, with_means);
        if (fmrsv_archive_is_loading(archive))
            FMRSV_TRY(fmrsv_externals_reserve(self, k, days, with_means, error));
        FMRSV_ARCHIVE_ARRAY(archive, each->dates, days);
        FMRSV_ARCHIVE_ARRAY(archive, each->covs, days * fmrsv_packed_size(self->assets));
        if (with_means)
            FMRSV_ARCHIVE_ARRAY(archive, each->means, days * self->assets);
    }
    return fmrsv_archive_check(archive, error);
}

void fmrsv_externals_free(fmrsv_externals *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_externals){0};
}
