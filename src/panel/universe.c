#include "panel/universe.h"

#include <string.h>

#include "panel/matrices.h"
#include "panel/matrix.h"

enum { USUAL_HISTORY = 60, RECENT_DAYS = 5 };

/* A part has this many days beyond its first window and horizon, for the windows that follow. */
enum { SPARE_DAYS = 256 };

size_t fmrsv_min_history(size_t setting, size_t days) {
    return setting ? setting : fmrsv_min_size(USUAL_HISTORY, days / 2);
}

static bool has_history(const fmrsv_panel *panel, fmrsv_span window, size_t asset, size_t needed) {
    size_t count = 0;
    for (size_t age = 1; age <= window.days && count < needed; age++) {
        if (age > RECENT_DAYS && count == 0)
            return false;
        if (!isnan(panel->returns[(window.first + window.days - age) * panel->assets + asset]))
            count++;
    }
    return count >= needed;
}

void fmrsv_universe_find(fmrsv_universe *self, const fmrsv_panel *panel, fmrsv_span window,
                         fmrsv_date date, size_t min_history) {
    size_t *is_member = self->assets; /* each is read before its place is written */
    for (size_t i = 0; i < panel->assets; i++)
        is_member[i] = panel->member_count == 0;
    for (const fmrsv_membership *span = panel->members;
         span && span < panel->members + panel->member_count; span++)
        is_member[span->asset] |= span->from <= date && date <= span->to;
    self->count = 0;
    for (size_t i = 0; i < panel->assets; i++)
        if (is_member[i] &&
            has_history(panel, window, i, fmrsv_min_history(min_history, window.days)))
            self->assets[self->count++] = i;
}

void fmrsv_universe_gather(const fmrsv_universe *self, const double *row, double *gathered) {
    for (size_t i = 0; i < self->count; i++)
        gathered[i] = row[self->assets[i]];
}

void fmrsv_universe_gather_packed(const fmrsv_universe *self, size_t assets, const double *matrix,
                                  double *gathered) {
    for (size_t j = 0; j < self->count; j++)
        for (size_t i = j; i < self->count; i++)
            *gathered++ = matrix[fmrsv_packed_index(assets, self->assets[i], self->assets[j])];
}

/* A block of a singular matrix may be definite. */
static fmrsv_status copy_matrix(fmrsv_universes *self, size_t day, double *scratch,
                                fmrsv_error *error) {
    const fmrsv_panel *whole = self->rules.panel;
    const size_t p = whole->assets, at = (self->part_first + day) * fmrsv_packed_size(p);
    const bool singular =
        whole->singular_rcov && fmrsv_matrix_count(p, whole->singular_rcov + at) > 0;
    fmrsv_universe_gather_packed(&self->universe, p,
                                 (singular ? whole->singular_rcov : whole->rcov) + at,
                                 self->part.rcov + day * fmrsv_packed_size(self->part.assets));
    if (!singular)
        return FMRSV_OK;
    return fmrsv_panel_sort_matrix(&self->part, day,
                                   fmrsv_matrix_kind_of(&self->part, day, scratch), error);
}

static fmrsv_status copy_part(fmrsv_universes *self, size_t days, fmrsv_error *error) {
    const fmrsv_panel *whole = self->rules.panel;
    fmrsv_panel *part = &self->part;
    const size_t p = self->universe.count, q = whole->factors, first = self->part_first;
    FMRSV_TRY(fmrsv_panel_init(part, days, p, q, whole->rcov != NULL, error));
    double *scratch = FMRSV_NEW(&part->pool, double, (whole->singular_rcov ? p * p : 0));
    FMRSV_TRY(fmrsv_pool_check(&part->pool, error));
    part->singular = whole->singular;
    for (size_t i = 0; i < p; i++)
        part->asset_names[i] = whole->asset_names[self->universe.assets[i]];
    memcpy(part->factor_names, whole->factor_names, q * sizeof *part->factor_names);
    memcpy(part->dates, whole->dates + first, days * sizeof *part->dates);
    memcpy(part->indices, whole->indices + first * q, days * q * sizeof *part->indices);
    memcpy(part->riskfree, whole->riskfree + first, days * sizeof *part->riskfree);
    for (size_t day = 0; day < days; day++) {
        fmrsv_universe_gather(&self->universe, whole->returns + (first + day) * whole->assets,
                              part->returns + day * p);
        if (part->rcov)
            FMRSV_TRY(copy_matrix(self, day, scratch, error));
    }
    return FMRSV_OK;
}

static fmrsv_status create_corrector(const fmrsv_universes *self, const fmrsv_panel *panel,
                                     fmrsv_corrector **corrector, fmrsv_error *error) {
    const fmrsv_universe_rules *rules = &self->rules;
    return fmrsv_corrector_create(corrector, panel, rules->correction, rules->isa, rules->interrupt,
                                  error);
}

static void drop_part(fmrsv_universes *self) {
    fmrsv_corrector_free(self->part_corrector);
    self->part_corrector = NULL;
    fmrsv_panel_free(&self->part);
}

static fmrsv_status open_part(fmrsv_universes *self, fmrsv_span window, fmrsv_error *error) {
    const size_t days = self->rules.panel->days, bytes = self->universe.count * sizeof(size_t);
    const size_t end = fmrsv_min_size(window.first + window.days + self->rules.horizon, days);
    if (self->part_corrector && self->part_universe.count == self->universe.count &&
        memcmp(self->part_universe.assets, self->universe.assets, bytes) == 0 &&
        self->part_first <= window.first && end <= self->part_first + self->part.days)
        return FMRSV_OK;
    drop_part(self);
    self->part_first = window.first;
    self->part_universe.count = self->universe.count;
    memcpy(self->part_universe.assets, self->universe.assets, bytes);
    FMRSV_TRY(copy_part(self, fmrsv_min_size(end + SPARE_DAYS, days) - window.first, error));
    return create_corrector(self, &self->part, &self->part_corrector, error);
}

static fmrsv_status refuse_empty(const fmrsv_universes *self, fmrsv_span window, fmrsv_date date,
                                 fmrsv_error *error) {
    return fmrsv_fail(
        error, FMRSV_ERR_DATA,
        "no asset can be held on %s: none %shas %zu returns in the window, one of them "
        "in its last %d days; lower backtest.min_history, or use other days",
        fmrsv_date_iso(date).text,
        self->rules.panel->member_count ? "that data.members allows " : "",
        fmrsv_min_history(self->rules.min_history, window.days), RECENT_DAYS);
}

fmrsv_status fmrsv_universes_open(fmrsv_universes *self, fmrsv_span window, fmrsv_date date,
                                  fmrsv_error *error) {
    const fmrsv_panel *whole = self->rules.panel;
    if (!self->universe.assets) {
        self->universe.assets = FMRSV_NEW(&self->pool, size_t, whole->assets);
        self->part_universe.assets = FMRSV_NEW(&self->pool, size_t, whole->assets);
    }
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    fmrsv_universe_find(&self->universe, whole, window, date, self->rules.min_history);
    if (self->universe.count == 0)
        return refuse_empty(self, window, date, error);
    const bool all = self->universe.count == whole->assets;
    if (!all)
        FMRSV_TRY(open_part(self, window, error));
    else if (!self->whole_corrector)
        FMRSV_TRY(create_corrector(self, whole, &self->whole_corrector, error));
    self->panel = all ? whole : &self->part;
    self->corrector = all ? self->whole_corrector : self->part_corrector;
    self->window = (fmrsv_span){window.first - (all ? 0 : self->part_first), window.days};
    return FMRSV_OK;
}

void fmrsv_universes_free(fmrsv_universes *self) {
    drop_part(self);
    fmrsv_corrector_free(self->whole_corrector);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_universes){0};
}
