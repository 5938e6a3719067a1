#include "input/tables/series.h"

#include <math.h>
#include <string.h>

#include "input/tables/choice.h"
#include "input/tables/layout.h"
#include "input/text/files.h"
#include "input/text/number.h"
#include "input/text/words.h"
#include "panel/panel.h"

enum { MOST_FILES_DESCRIBED = 3 };

typedef struct {
    fmrsv_sheet table;
    fmrsv_layout layout;
    const char *stem;
    const fmrsv_date *dates; /* of its rows, or NULL */
    uint32_t *series;        /* of each column of values; in a long table, for each row */
} piece;

typedef struct {
    fmrsv_series *series;
    const fmrsv_source *source;
    fmrsv_notes files;
    const char **paths; /* the same */
    piece *pieces;
    fmrsv_dictionary offered;
    fmrsv_buffer name;
    size_t *places;      /* of each series on offer among those chosen, or FMRSV_NOWHERE */
    fmrsv_date earliest; /* of all rows; undated rows count as days from 0 */
    size_t span;
    uint32_t *day_of; /* [span] */
    bool *filled;     /* like the values */
    fmrsv_pool pool;
} builder;

static fmrsv_date date_of(const piece *part, size_t row) {
    return part->dates ? part->dates[row] : (fmrsv_date)row;
}

static uint32_t *series_of(const piece *part, size_t row) {
    return part->series + (part->layout.id_count ? row * part->layout.count : 0);
}

static fmrsv_status read_piece(const builder *self, piece *part, const char *path,
                               fmrsv_provenance *notes, fmrsv_error *error) {
    const fmrsv_source *source = self->source;
    fmrsv_sheet *table = &part->table;
    fmrsv_format format = *source->format;
    format.pick = (fmrsv_pick){source->reading.dataset, source->dataset_key,
                               source->contents == FMRSV_HOLDS_PAIRS ? FMRSV_WANTS_MATRICES
                                                                     : FMRSV_WANTS_TABLE,
                               source->date_count > 0, source->has_names};
    FMRSV_TRY(fmrsv_sheet_read(table, path, &format, source->reading.id, &notes->warnings, error));
    const char *folder = fmrsv_file_folder_name(path, self->paths, self->files.count, &table->pool);
    part->stem = folder ? folder : fmrsv_file_stem(path, &table->pool);
    part->dates = !table->dates && source->date_count == table->rows ? source->dates : table->dates;
    FMRSV_TRY(fmrsv_layout_find(&part->layout, table, source, part->stem, notes, error));
    part->series = FMRSV_NEW(&table->pool, uint32_t,
                             (part->layout.count * (part->layout.id_count ? table->rows : 1)));
    return fmrsv_pool_check(&table->pool, error);
}

static fmrsv_status read_pieces(builder *self, fmrsv_provenance *provenance, fmrsv_error *error) {
    piece *part = self->pieces;
    for (const char *path = NULL; (path = fmrsv_notes_next(&self->files, path)); part++) {
        FMRSV_TRY(read_piece(self, part, path, provenance, error));
        const piece *first = self->pieces;
        if (!part->dates != !first->dates ||
            (!part->dates && part->table.rows != first->table.rows))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s and %s cannot be matched: give both a column of dates",
                              first->table.path, path);
        if (part - first < MOST_FILES_DESCRIBED)
            fmrsv_notes_add(&provenance->understood, "%s: %s: %s; %s", self->source->role, path,
                            part->table.description, part->layout.description);
    }
    if (self->files.count > MOST_FILES_DESCRIBED)
        fmrsv_notes_add(&provenance->understood, "%s: %zu files in all", self->source->role,
                        self->files.count);
    return FMRSV_OK;
}

/* Files of one column that all have one header, such as "ret", each hold the asset of their name.
 */
static void name_by_stems(builder *self) {
    const char *shared = self->pieces[0].layout.names[0];
    if (self->files.count == 1 || self->source->contents != FMRSV_HOLDS_SERIES)
        return;
    for (size_t f = 0; f < self->files.count; f++) {
        const fmrsv_layout *layout = &self->pieces[f].layout;
        if (layout->count != 1 || layout->id_count || !fmrsv_same_name(layout->names[0], shared))
            return;
    }
    for (size_t f = 0; f < self->files.count; f++) {
        self->pieces[f].layout.names[0] = self->pieces[f].stem;
        self->pieces[f].layout.named = true;
    }
}

static void append_name(fmrsv_buffer *name, const char *part) {
    fmrsv_buffer_append(name, ":", name->size > 0);
    fmrsv_buffer_append(name, part, strlen(part));
}

static fmrsv_status offer_row(builder *self, piece *part, size_t row, fmrsv_error *error) {
    const fmrsv_layout *layout = &part->layout;
    fmrsv_buffer_truncate(&self->name, 0);
    for (size_t i = 0; i < layout->id_count; i++) {
        const char *id = fmrsv_sheet_text(&part->table, row, layout->ids[i]);
        if (!id)
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s:%zu: the row has no name in column %zu: fill it in, or remove "
                              "the row",
                              part->table.path, fmrsv_sheet_line(&part->table, row),
                              layout->ids[i] + 1);
        append_name(&self->name, id);
    }
    const size_t size = self->name.size;
    for (size_t k = 0; k < layout->count; k++) {
        fmrsv_buffer_truncate(&self->name, size);
        if (layout->names[k])
            append_name(&self->name, layout->names[k]);
        series_of(part, row)[k] =
            (uint32_t)fmrsv_dictionary_add(&self->offered, fmrsv_buffer_text(&self->name));
    }
    FMRSV_TRY(fmrsv_buffer_check(&self->name, error));
    return fmrsv_dictionary_check(&self->offered, error);
}

/* One number for a row's one or two names, below `texts` to that power; or FMRSV_NOWHERE. */
static size_t names_of_row(const piece *part, size_t row, size_t texts) {
    size_t key = 0;
    for (size_t i = 0; i < part->layout.id_count; i++) {
        const size_t name = fmrsv_sheet_text_number(&part->table, row, part->layout.ids[i]);
        if (name == FMRSV_NOWHERE)
            return name;
        key = key * texts + name;
    }
    return key;
}

/* In a long table of one value, a series is looked up only when its names are first seen. */
static fmrsv_status offer_rows(builder *self, piece *part, fmrsv_error *error) {
    const fmrsv_layout *layout = &part->layout;
    const size_t texts = part->table.texts.count, keys = texts * (layout->id_count > 1 ? texts : 1);
    const bool cached = layout->id_count && layout->count == 1 && keys <= part->table.rows;
    uint32_t *known = FMRSV_NEW(&self->pool, uint32_t, cached ? keys : 0);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t row = 0; row < (layout->id_count ? part->table.rows : 1); row++) {
        const size_t key = cached ? names_of_row(part, row, texts) : FMRSV_NOWHERE;
        if (key != FMRSV_NOWHERE && known[key])
            *series_of(part, row) = known[key] - 1;
        else
            FMRSV_TRY(offer_row(self, part, row, error));
        if (key != FMRSV_NOWHERE)
            known[key] = *series_of(part, row) + 1;
    }
    return FMRSV_OK;
}

static fmrsv_status choose_series(builder *self, fmrsv_error *error) {
    fmrsv_series *series = self->series;
    const fmrsv_source *source = self->source;
    for (piece *part = self->pieces; part < self->pieces + self->files.count; part++)
        FMRSV_TRY(offer_rows(self, part, error));
    fmrsv_choice choice;
    if (fmrsv_choice_make(source->reading.selection, &self->offered, &choice, &series->pool, error))
        return fmrsv_error_prefix(error, "%s: data.%s: ", source->path, series->selection_key);
    series->count = choice.count;
    series->names = choice.names;
    series->positions = choice.numbers;
    series->offered = self->offered.count;
    series->origins = FMRSV_NEW(&series->pool, const char *, series->count);
    self->places = FMRSV_NEW(&self->pool, size_t, series->offered);
    FMRSV_TRY(fmrsv_pool_check(&series->pool, error));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t k = 0; k < series->offered; k++)
        self->places[k] = FMRSV_NOWHERE;
    for (size_t k = 0; k < series->count; k++) {
        self->places[choice.numbers[k]] = k;
        series->origins[k] = fmrsv_pool_printf(
            &series->pool, "%s", fmrsv_dictionary_name(&self->offered, choice.numbers[k]));
    }
    return fmrsv_pool_check(&series->pool, error);
}

static bool is_wanted(const builder *self, const piece *part, size_t row) {
    for (size_t k = 0; k < part->layout.count; k++)
        if (self->places[series_of(part, row)[k]] != FMRSV_NOWHERE)
            return true;
    return false;
}

static void measure_span(builder *self) {
    fmrsv_date latest = self->earliest = date_of(self->pieces, 0);
    for (const piece *part = self->pieces; part < self->pieces + self->files.count; part++)
        for (size_t row = 0; row < part->table.rows; row++) {
            const fmrsv_date date = date_of(part, row);
            self->series->reordered |= row && date < date_of(part, row - 1);
            self->earliest = date < self->earliest ? date : self->earliest;
            latest = date > latest ? date : latest;
        }
    self->span = (size_t)(latest - self->earliest) + 1;
}

/* A counting sort, which keeps the time linear. */
static fmrsv_status list_days(builder *self, fmrsv_error *error) {
    fmrsv_series *series = self->series;
    measure_span(self);
    self->day_of = FMRSV_NEW(&self->pool, uint32_t, self->span);
    fmrsv_date *dates = FMRSV_NEW(&series->pool, fmrsv_date, self->span);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    FMRSV_TRY(fmrsv_pool_check(&series->pool, error));
    for (const piece *part = self->pieces; part < self->pieces + self->files.count; part++)
        for (size_t row = 0; row < part->table.rows; row++)
            self->day_of[date_of(part, row) - self->earliest] |= is_wanted(self, part, row);
    for (size_t i = 0; i < self->span; i++)
        if (self->day_of[i]) {
            dates[series->days] = self->earliest + (fmrsv_date)i;
            self->day_of[i] = (uint32_t)series->days++;
        }
    series->dates = self->pieces[0].dates ? dates : NULL;
    if (series->days > FMRSV_MAX_DAYS || series->days * series->count > FMRSV_MAX_CELLS)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: %zu days of %zu series are over the limit of %d days or %d cells: "
                          "cut the files down",
                          series->path, series->days, series->count, FMRSV_MAX_DAYS,
                          FMRSV_MAX_CELLS);
    return FMRSV_OK;
}

static fmrsv_status refuse_repeat(const piece *part, size_t row, size_t k, const char *name,
                                  fmrsv_error *error) {
    const fmrsv_sheet *table = &part->table;
    for (size_t earlier = 0; earlier <= row; earlier++)
        for (size_t j = 0; date_of(part, earlier) == date_of(part, row) &&
                           j < (earlier < row ? part->layout.count : k);
             j++) {
            if (series_of(part, earlier)[j] != series_of(part, row)[k])
                continue;
            if (earlier == row)
                return fmrsv_fail(error, FMRSV_ERR_DATA,
                                  "%s: two columns are named %s: rename or remove one", table->path,
                                  name);
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s:%zu: the date %s is repeated for %s from line %zu: keep one of "
                              "the rows, or use fmrsv realize if they are intraday prices",
                              table->path, fmrsv_sheet_line(table, row),
                              fmrsv_date_iso(date_of(part, row)).text, name,
                              fmrsv_sheet_line(table, earlier));
        }
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s:%zu: the value of %s on this day is repeated from an earlier file: keep "
                      "one of them",
                      table->path, fmrsv_sheet_line(table, row), name);
}

static fmrsv_status refuse_text(const fmrsv_sheet *table, size_t row, const char *text,
                                const char *name, fmrsv_error *error) {
    const char *remedy = "correct it, or write NA if the value is missing";
    if (fmrsv_is_number(text, FMRSV_MARK_UNKNOWN))
        remedy = "use one decimal mark throughout, or set data.decimal_mark to point or comma";
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s:%zu: \"%.40s\" is not a clear, finite number for %s: %s", table->path,
                      fmrsv_sheet_line(table, row), text, name, remedy);
}

static fmrsv_status place_row(builder *self, const piece *part, size_t row, fmrsv_error *error) {
    fmrsv_series *series = self->series;
    const size_t start = self->day_of[date_of(part, row) - self->earliest] * series->count;
    for (size_t k = 0; k < part->layout.count; k++) {
        const size_t place = self->places[series_of(part, row)[k]];
        if (place == FMRSV_NOWHERE)
            continue;
        const double value = fmrsv_sheet_number(&part->table, row, part->layout.columns[k]);
        const char *text =
            isnan(value) ? fmrsv_sheet_text(&part->table, row, part->layout.columns[k]) : NULL;
        if (text)
            return refuse_text(&part->table, row, text, series->origins[place], error);
        if (self->filled[start + place])
            return refuse_repeat(part, row, k, series->origins[place], error);
        self->filled[start + place] = true;
        series->values[start + place] = value;
    }
    return FMRSV_OK;
}

static fmrsv_status place_values(builder *self, fmrsv_error *error) {
    fmrsv_series *series = self->series;
    const size_t size = series->days * series->count;
    series->values = FMRSV_NEW(&series->pool, double, size);
    self->filled = FMRSV_NEW(&self->pool, bool, size);
    FMRSV_TRY(fmrsv_pool_check(&series->pool, error));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < size; i++)
        series->values[i] = NAN;
    for (const piece *part = self->pieces; part < self->pieces + self->files.count; part++)
        for (size_t row = 0; row < part->table.rows; row++)
            FMRSV_TRY(place_row(self, part, row, error));
    return FMRSV_OK;
}

/* The job's word on the units comes first, and then what all the files agree on. */
static void sum_up(const builder *self) {
    fmrsv_series *series = self->series;
    const fmrsv_units said = self->source->reading.units;
    fmrsv_units shown = self->pieces[0].layout.units;
    fmrsv_hash hash = {0};
    for (const piece *part = self->pieces; part < self->pieces + self->files.count; part++) {
        FMRSV_HASH(&hash, part->table.digest);
        if (part->layout.units.kind != shown.kind || part->layout.units.scale != shown.scale)
            shown = (fmrsv_units){0};
    }
    if (said.scale && shown.kind == FMRSV_KIND_PRICES)
        shown.kind = FMRSV_KIND_UNKNOWN;
    series->units.kind = said.kind ? said.kind : shown.kind;
    series->units.scale = said.scale ? said.scale : shown.scale;
    series->by_month = self->pieces[0].table.by_month;
    series->named = self->pieces[0].layout.named;
    series->digest =
        self->files.count > 1 ? fmrsv_hash_digest(&hash) : self->pieces[0].table.digest;
}

static fmrsv_status build(builder *self, fmrsv_provenance *provenance, fmrsv_error *error) {
    if (fmrsv_files_list(self->source->path, &self->files, &self->pool, error))
        return fmrsv_error_prefix(error, "data.%s: ", self->source->role);
    self->pieces = FMRSV_NEW(&self->pool, piece, self->files.count);
    self->paths = FMRSV_NEW(&self->pool, const char *, self->files.count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t f = 0; f < self->files.count; f++)
        self->paths[f] = fmrsv_notes_next(&self->files, f ? self->paths[f - 1] : NULL);
    FMRSV_TRY(read_pieces(self, provenance, error));
    name_by_stems(self);
    FMRSV_TRY(choose_series(self, error));
    FMRSV_TRY(list_days(self, error));
    FMRSV_TRY(place_values(self, error));
    sum_up(self);
    return FMRSV_OK;
}

fmrsv_status fmrsv_series_read(fmrsv_series *self, const fmrsv_source *source,
                               fmrsv_provenance *provenance, fmrsv_error *error) {
    *self = (fmrsv_series){.role = source->role,
                           .path = source->path,
                           .selection_key =
                               source->selection_key ? source->selection_key : source->role};
    builder work = {.series = self, .source = source};
    const fmrsv_status status = build(&work, provenance, error);
    for (size_t f = 0; work.pieces && f < work.files.count; f++)
        fmrsv_sheet_free(&work.pieces[f].table);
    fmrsv_notes_free(&work.files);
    fmrsv_dictionary_free(&work.offered);
    fmrsv_buffer_free(&work.name);
    fmrsv_pool_free(&work.pool);
    return status;
}

size_t fmrsv_series_seek(const fmrsv_series *self, fmrsv_date date) {
    return fmrsv_dates_before(self->dates, self->days, date);
}

const double *fmrsv_series_on(const fmrsv_series *self, fmrsv_date date) {
    const size_t row = fmrsv_series_seek(self, date);
    return row < self->days && self->dates[row] == date ? self->values + row * self->count : NULL;
}

void fmrsv_series_free(fmrsv_series *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_series){0};
}
