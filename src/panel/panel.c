#include "panel/panel.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "panel/trading_days.h"

fmrsv_status fmrsv_panel_init(fmrsv_panel *self, size_t days, size_t assets, size_t factors,
                              bool with_rcov, fmrsv_error *error) {
    *self = (fmrsv_panel){.days = days, .assets = assets, .factors = factors};
    if (days > FMRSV_MAX_DAYS || assets > FMRSV_MAX_ASSETS || factors > FMRSV_MAX_FACTORS)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%zu days of %zu assets and %zu factors are too many: the limits are %d "
                          "days, %d assets and %d factors",
                          days, assets, factors, FMRSV_MAX_DAYS, FMRSV_MAX_ASSETS,
                          FMRSV_MAX_FACTORS);
    fmrsv_pool *pool = &self->pool;
    self->dates = FMRSV_NEW(pool, fmrsv_date, days);
    self->asset_names = FMRSV_NEW(pool, const char *, assets);
    self->factor_names = FMRSV_NEW(pool, const char *, factors);
    self->returns = FMRSV_NEW(pool, double, (days * assets));
    self->indices = FMRSV_NEW(pool, double, (days * factors));
    self->riskfree = FMRSV_NEW(pool, double, days);
    if (with_rcov)
        self->rcov = FMRSV_NEW(pool, double, (days * fmrsv_packed_size(assets)));
    return fmrsv_pool_check(pool, error);
}

fmrsv_date fmrsv_panel_next_date(const fmrsv_panel *self) {
    return self->continues ? self->next_date : fmrsv_next_trading_day(self->dates, self->days);
}

fmrsv_status fmrsv_panel_add_singular(fmrsv_panel *self, fmrsv_error *error) {
    const size_t count = self->days * fmrsv_packed_size(self->assets);
    if (self->singular_rcov)
        return FMRSV_OK;
    self->singular_rcov = FMRSV_NEW(&self->pool, double, count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t k = 0; k < count; k++)
        self->singular_rcov[k] = NAN;
    return FMRSV_OK;
}

static fmrsv_status archive_singular(fmrsv_panel *self, fmrsv_archive *archive,
                                     fmrsv_error *error) {
    bool any = self->singular_rcov != NULL;
    FMRSV_ARCHIVE(archive, self->singular);
    FMRSV_ARCHIVE(archive, any);
    if (!any)
        return FMRSV_OK;
    FMRSV_TRY(fmrsv_panel_add_singular(self, error));
    FMRSV_ARCHIVE_ARRAY(archive, self->singular_rcov, self->days * fmrsv_packed_size(self->assets));
    return FMRSV_OK;
}

static fmrsv_status archive_members(fmrsv_panel *self, fmrsv_archive *archive, fmrsv_error *error) {
    FMRSV_ARCHIVE(archive, self->member_count);
    if (self->member_count == 0)
        return FMRSV_OK;
    if (fmrsv_archive_is_loading(archive))
        self->members = FMRSV_NEW(&self->pool, fmrsv_membership, self->member_count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    FMRSV_ARCHIVE_ARRAY(archive, self->members, self->member_count);
    return FMRSV_OK;
}

fmrsv_status fmrsv_panel_archive(fmrsv_panel *self, fmrsv_archive *archive, fmrsv_error *error) {
    size_t with_rcov = self->rcov != NULL;
    FMRSV_ARCHIVE(archive, self->days);
    FMRSV_ARCHIVE(archive, self->assets);
    FMRSV_ARCHIVE(archive, self->factors);
    FMRSV_ARCHIVE(archive, with_rcov);
    FMRSV_TRY(fmrsv_archive_check(archive, error));
    if (fmrsv_archive_is_loading(archive))
        FMRSV_TRY(
            fmrsv_panel_init(self, self->days, self->assets, self->factors, with_rcov, error));
    fmrsv_archive_texts(archive, self->asset_names, self->assets, &self->pool);
    fmrsv_archive_texts(archive, self->factor_names, self->factors, &self->pool);
    FMRSV_ARCHIVE_ARRAY(archive, self->dates, self->days);
    FMRSV_ARCHIVE_ARRAY(archive, self->returns, self->days * self->assets);
    FMRSV_ARCHIVE_ARRAY(archive, self->indices, self->days * self->factors);
    FMRSV_ARCHIVE_ARRAY(archive, self->riskfree, self->days);
    if (with_rcov)
        FMRSV_ARCHIVE_ARRAY(archive, self->rcov, self->days * fmrsv_packed_size(self->assets));
    FMRSV_TRY(archive_singular(self, archive, error));
    FMRSV_TRY(archive_members(self, archive, error));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    return fmrsv_archive_check(archive, error);
}

void fmrsv_panel_free(fmrsv_panel *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_panel){0};
}
