#include "input/arrays/matrices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "input/arrays/triangle.h"
#include "input/text/dictionary.h"
#include "input/text/words.h"

typedef struct {
    const fmrsv_matrix_request *request;
    fmrsv_series columns;    /* as read */
    size_t *column_of;       /* [assets][assets]: the column of each entry, or FMRSV_NOWHERE */
    fmrsv_dictionary labels; /* that the assets may go by */
    size_t *asset_of;        /* each label */
    fmrsv_buffer side;       /* of a pair's name */
    bool idle_names;
    fmrsv_pool pool;
} matcher;

static void add_label(matcher *self, const char *label, size_t asset) {
    const size_t count = self->labels.count;
    if (fmrsv_dictionary_add(&self->labels, label) == count)
        self->asset_of[count] = asset;
}

static size_t asset_named(matcher *self, const char *name, size_t length) {
    for (; length && *name == ' '; length--)
        name++;
    while (length && name[length - 1] == ' ')
        length--;
    fmrsv_buffer_truncate(&self->side, 0);
    fmrsv_buffer_append(&self->side, name, length);
    const size_t label = fmrsv_dictionary_find(&self->labels, fmrsv_buffer_text(&self->side));
    return label == FMRSV_NOWHERE ? label : self->asset_of[label];
}

/* Names may hold the characters that join them, so every split is tried, colons first. One name
 * alone is a variance, unless it is idle. */
static bool split_pair(matcher *self, const char *name, size_t *i, size_t *j) {
    static const char *const joints[] = {":", "_-./|,;*~& "};
    for (size_t k = 0; k < FMRSV_COUNT(joints) && strlen(name) < 1000; k++)
        for (const char *at = name; (at = strpbrk(at, joints[k])); at++) {
            *i = asset_named(self, name, (size_t)(at - name));
            *j = asset_named(self, at + 1, strlen(at + 1));
            if (*i != FMRSV_NOWHERE && *j != FMRSV_NOWHERE)
                return true;
        }
    *i = *j = asset_named(self, name, strlen(name));
    return *i != FMRSV_NOWHERE && !self->idle_names;
}

/* Counts the columns that name a pair of the assets. */
static fmrsv_status match_pairs(matcher *self, size_t *matched, fmrsv_error *error) {
    const size_t p = self->request->assets;
    for (size_t k = 0, i = 0, j = 0; k < self->columns.count; k++) {
        if (!split_pair(self, self->columns.names[k], &i, &j))
            continue;
        if (self->column_of[i * p + j] != FMRSV_NOWHERE)
            return fmrsv_fail(error, FMRSV_ERR_DATA, "%s: %s and %s are the same entry: keep one",
                              self->columns.path, self->columns.names[self->column_of[i * p + j]],
                              self->columns.names[k]);
        self->column_of[i * p + j] = k;
        ++*matched;
    }
    FMRSV_TRY(fmrsv_dictionary_check(&self->labels, error));
    return fmrsv_buffer_check(&self->side, error);
}

static fmrsv_status check_pairs(matcher *self, fmrsv_error *error) {
    const size_t p = self->request->assets;
    const char *const *names = self->request->names;
    for (size_t i = 0; i < p; i++)
        for (size_t j = i + 1; j-- > 0;) {
            size_t *entry = &self->column_of[i * p + j], *mirror = &self->column_of[j * p + i];
            *entry = *entry == FMRSV_NOWHERE ? *mirror : *entry;
            *mirror = *mirror == FMRSV_NOWHERE ? *entry : *mirror;
            if (*entry == FMRSV_NOWHERE)
                return fmrsv_fail(
                    error, FMRSV_ERR_DATA,
                    "%s has no entry %s:%s; its names are %s. Add the entry, or use data.assets to "
                    "rename the asset (%s as NAME) or to leave it out (-%s)",
                    self->columns.path, names[i], names[j],
                    fmrsv_phrase_names(self->columns.names, self->columns.count).text, names[i],
                    names[i]);
        }
    return FMRSV_OK;
}

/* Idle names, like V1, V2 or 1, 2, say no more than their positions do. */
static bool has_idle_names(const fmrsv_series *columns) {
    const size_t prefix = strcspn(columns->names[0], "0123456789");
    for (size_t k = 0; k < columns->count; k++) {
        const char *name = columns->names[k];
        if (strchr(name, ':') || strncmp(name, columns->names[0], prefix) != 0 ||
            name[prefix + strspn(name + prefix, "0123456789_.,)] ")])
            return false;
    }
    return true;
}

/* The place of an asset in unnamed matrices of the given size, or FMRSV_NOWHERE. They follow the
 * returns' file, whatever the order in which the assets were chosen from it. */
static size_t place_of(const fmrsv_matrix_request *request, size_t asset, size_t size) {
    const fmrsv_names listed = request->format.assets;
    const fmrsv_series *returns = request->returns;
    for (size_t k = 0; k < listed.count && listed.count == size; k++)
        if (fmrsv_same_name(listed.items[k], request->names[asset]))
            return k;
    if (listed.count || (size != request->assets && (!returns || size != returns->offered)))
        return FMRSV_NOWHERE;
    if (!returns || size == returns->offered)
        return returns ? returns->positions[asset] : asset;
    size_t place = 0;
    for (size_t other = 0; other < request->assets; other++)
        place += returns->positions[other] < returns->positions[asset];
    return place;
}

static fmrsv_status refuse_size(const matcher *self, fmrsv_error *error) {
    const size_t count = self->columns.count, p = self->request->assets;
    const size_t triangle = fmrsv_triangle_size(FMRSV_PART_LOWER, count);
    if (!triangle && !fmrsv_triangle_size(FMRSV_PART_FULL, count))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: %zu unnamed columns are neither a triangle nor a square: %zu assets "
                          "need %zu or %zu",
                          self->columns.path, count, p, fmrsv_packed_size(p), p * p);
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s: the unnamed matrices of %zu assets do not fit the job's %zu (%s): list "
                      "all the matrices' assets, in order, in data.rcov_assets, or choose the "
                      "job's with data.assets",
                      self->columns.path,
                      triangle ? triangle : fmrsv_triangle_size(FMRSV_PART_FULL, count), p,
                      fmrsv_phrase_names(self->request->names, p).text);
}

static fmrsv_status choose_part(const matcher *self, fmrsv_matrix_part *part, fmrsv_error *error) {
    const fmrsv_matrix_part said = self->request->format.part;
    bool allowed[FMRSV_PART_COUNT] = {0}, any = false;
    for (unsigned tried = FMRSV_PART_LOWER; tried < FMRSV_PART_COUNT; tried++) {
        const size_t size = fmrsv_triangle_size((fmrsv_matrix_part)tried, self->columns.count);
        allowed[tried] = !said || said == tried;
        for (size_t i = 0; i < self->request->assets && allowed[tried]; i++)
            allowed[tried] = place_of(self->request, i, size) != FMRSV_NOWHERE;
        any |= allowed[tried];
    }
    *part = said;
    if (!any)
        return refuse_size(self, error);
    return said ? FMRSV_OK : fmrsv_triangle_detect(&self->columns, allowed, part, error);
}

static fmrsv_status match_places(matcher *self, fmrsv_notes *understood, fmrsv_error *error) {
    static const char *const parts[] = {"", "the lower triangle", "the upper triangle",
                                        "the whole"};
    const size_t p = self->request->assets;
    fmrsv_matrix_part part = FMRSV_PART_UNKNOWN;
    FMRSV_TRY(choose_part(self, &part, error));
    const size_t size = fmrsv_triangle_size(part, self->columns.count);
    size_t *places = FMRSV_NEW(&self->pool, size_t, p);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < p; i++)
        places[i] = place_of(self->request, i, size);
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++)
            self->column_of[i * p + j] = fmrsv_triangle_column(part, size, places[i], places[j]);
    fmrsv_notes_add(understood,
                    "%s: unnamed columns, read as %s of a %zu x %zu matrix, column by column, with "
                    "the assets in the order of %s",
                    self->columns.role, parts[part], size, size,
                    self->request->format.assets.count ? "data.rcov_assets" : "the returns' file");
    return FMRSV_OK;
}

/* A long table may number its assets, from 0 or from 1. */
static bool add_numbered_labels(matcher *self) {
    const char *first = self->columns.names[0],
               *last = self->columns.names[self->columns.count - 1];
    if (strcmp(first, "0:0") != 0 && strcmp(first, "1:1") != 0)
        return false;
    const size_t base = *first == '1', size = strtoul(last, NULL, 10) + 1 - base;
    for (size_t i = 0; i < self->request->assets; i++) {
        const size_t place = place_of(self->request, i, size);
        const char *label = fmrsv_pool_printf(&self->pool, "%zu", place + base);
        if (label && place != FMRSV_NOWHERE)
            add_label(self, label, i);
    }
    return true;
}

static fmrsv_status match_columns(matcher *self, bool *by_name, fmrsv_notes *understood,
                                  fmrsv_error *error) {
    const fmrsv_matrix_request *request = self->request;
    const size_t p = request->assets;
    self->column_of = FMRSV_NEW(&self->pool, size_t, (p * p));
    self->asset_of = FMRSV_NEW(&self->pool, size_t, 3 * p);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t k = 0; k < p * p; k++)
        self->column_of[k] = FMRSV_NOWHERE;
    for (size_t i = 0; i < p; i++)
        add_label(self, request->names[i], i);
    for (size_t i = 0; i < p && request->returns; i++)
        add_label(self, request->returns->origins[i], i);
    const bool idle = self->idle_names = has_idle_names(&self->columns);
    size_t matched = 0;
    FMRSV_TRY(match_pairs(self, &matched, error));
    *by_name = matched > 0;
    if (!matched && add_numbered_labels(self))
        FMRSV_TRY(match_pairs(self, &matched, error));
    if (!matched && (idle || request->format.part || request->format.assets.count))
        return match_places(self, understood, error);
    fmrsv_notes_add(understood, "%s: %zu entries, matched to the assets by %s", self->columns.role,
                    matched, *by_name ? "name" : "number");
    return check_pairs(self, error);
}

static fmrsv_status pack_day(const matcher *self, size_t t, double *packed, fmrsv_error *error) {
    const fmrsv_series *columns = &self->columns;
    const size_t p = self->request->assets, *column_of = self->column_of;
    const double *row = columns->values + t * columns->count;
    for (size_t j = 0; j < p; j++)
        for (size_t i = j; i < p; i++) {
            const double entry = row[column_of[i * p + j]], mirror = row[column_of[j * p + i]];
            *packed++ = isnan(entry) ? mirror : entry;
            if (entry != mirror &&
                !fmrsv_entries_agree(entry, mirror,
                                     sqrt(row[column_of[i * p + i]] * row[column_of[j * p + j]])))
                return fmrsv_fail(error, FMRSV_ERR_DATA,
                                  "%s: matrix %zu%s%s is not symmetric, with both %g and %g for %s "
                                  "and %s: correct it, or keep one triangle",
                                  columns->path, t + 1, columns->dates ? ", of " : "",
                                  columns->dates ? fmrsv_date_iso(columns->dates[t]).text : "",
                                  entry, mirror, self->request->names[i], self->request->names[j]);
        }
    return FMRSV_OK;
}

static fmrsv_status gather(matcher *self, fmrsv_series *matrices, fmrsv_notes *understood,
                           fmrsv_error *error) {
    const fmrsv_series *columns = &self->columns;
    *matrices = (fmrsv_series){.role = columns->role,
                               .path = columns->path,
                               .days = columns->days,
                               .count = fmrsv_packed_size(self->request->assets),
                               .by_month = columns->by_month,
                               .reordered = columns->reordered,
                               .units = columns->units,
                               .digest = columns->digest};
    FMRSV_TRY(match_columns(self, &matrices->named, understood, error));
    matrices->values = FMRSV_NEW(&matrices->pool, double, (matrices->days * matrices->count));
    if (columns->dates)
        matrices->dates = FMRSV_NEW(&matrices->pool, fmrsv_date, matrices->days);
    FMRSV_TRY(fmrsv_pool_check(&matrices->pool, error));
    if (columns->dates)
        memcpy(matrices->dates, columns->dates, matrices->days * sizeof(fmrsv_date));
    for (size_t t = 0; t < matrices->days; t++)
        FMRSV_TRY(pack_day(self, t, matrices->values + t * matrices->count, error));
    return FMRSV_OK;
}

fmrsv_status fmrsv_matrices_read(fmrsv_series *self, const fmrsv_source *source,
                                 const fmrsv_matrix_request *request, fmrsv_provenance *provenance,
                                 fmrsv_error *error) {
    *self = (fmrsv_series){0};
    fmrsv_source pairs = *source;
    pairs.contents = FMRSV_HOLDS_PAIRS;
    pairs.has_names = request->format.assets.count > 0;
    matcher work = {.request = request};
    fmrsv_status status = fmrsv_series_read(&work.columns, &pairs, provenance, error);
    if (status == FMRSV_OK)
        status = gather(&work, self, &provenance->understood, error);
    fmrsv_series_free(&work.columns);
    fmrsv_dictionary_free(&work.labels);
    fmrsv_buffer_free(&work.side);
    fmrsv_pool_free(&work.pool);
    return status;
}
