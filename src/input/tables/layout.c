#include "input/tables/layout.h"

#include <math.h>
#include <string.h>

#include "base/text/decimal.h"
#include "input/tables/choice.h"
#include "input/tables/fields.h"
#include "input/tables/vendors.h"
#include "input/tables/vocabulary.h"
#include "input/text/timestamp.h"
#include "input/text/words.h"

enum { MOST_QUOTE_COLUMNS = 20 };

static bool is_text(const fmrsv_sheet_column *column) {
    return column->texts && !column->numbers;
}

/* DAY and DATA are also tickers: a column of their returns or prices has fractions. */
static bool is_named_as_dates(const fmrsv_sheet *table, size_t j) {
    if (!fmrsv_word_rank(table->columns[j].name, FMRSV_DATE_WORDS))
        return false;
    for (size_t row = 0; row < table->rows && j > 0; row++)
        if (fabs(fmod(fmrsv_sheet_number(table, row, j), 1)) > 0)
            return false;
    return true;
}

static bool counts_rows(const fmrsv_sheet *table, size_t j) {
    const char *name = table->columns[j].name;
    /* Larger numbers under "date" are a program's serial days. */
    const double most = fmrsv_word_rank(name, FMRSV_DATE_WORDS) ? 1000 : 1e9;
    if (j > 0 || (*name && !fmrsv_word_rank(name, FMRSV_COUNTER_WORDS " " FMRSV_DATE_WORDS)) ||
        table->width == 1 || (table->rows == 1 && !table->named))
        return false;
    for (size_t row = 0; row < table->rows; row++) {
        const double number = fmrsv_sheet_number(table, row, j);
        const bool follows = row ? number == fmrsv_sheet_number(table, row - 1, j) + 1
                                 : number >= 0 && number < most;
        if (!follows)
            return false;
    }
    return true;
}

static bool holds_times(const fmrsv_sheet *table, size_t j) {
    const char *first = fmrsv_sheet_text(table, 0, j);
    fmrsv_timestamp stamp;
    return first && fmrsv_time_parse(first, &stamp);
}

static size_t count_changes(const fmrsv_sheet *table, size_t j) {
    size_t changes = 0;
    for (size_t row = 1; row < table->rows; row++)
        changes += fmrsv_sheet_text(table, row, j) != fmrsv_sheet_text(table, row - 1, j);
    return changes;
}

/* The lower, the likelier that the column names series; 0 if it does not. */
static size_t id_rank(const fmrsv_sheet *table, size_t j, const fmrsv_source *source) {
    const fmrsv_sheet_column *column = &table->columns[j];
    if (source->reading.id)
        return fmrsv_same_name(column->name, source->reading.id);
    if (table->date_column == FMRSV_NOWHERE || !is_text(column) || holds_times(table, j))
        return 0;
    const bool dates_repeat = 4 * table->distinct_dates <= 3 * table->rows;
    if (column->is_id && (dates_repeat || 2 * count_changes(table, j) < table->rows))
        return fmrsv_word_rank(column->name, FMRSV_ID_WORDS);
    return dates_repeat ? SIZE_MAX : 0;
}

static fmrsv_status find_ids(fmrsv_layout *self, const fmrsv_sheet *table,
                             const fmrsv_source *source, fmrsv_error *error) {
    size_t best = 0;
    for (size_t j = 0; j < table->width; j++) {
        const size_t rank = id_rank(table, j, source);
        if (rank && source->contents == FMRSV_HOLDS_PAIRS) {
            if (self->id_count < 2)
                self->ids[self->id_count++] = j;
        } else if (rank && (!best || rank < best)) {
            best = rank;
            self->ids[0] = j;
            self->id_count = 1;
        }
    }
    if (source->reading.id && (!self->id_count || !table->dates))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s needs dates and a column \"%s\" to be a long table: correct or "
                          "remove data.%s_id",
                          table->path, source->reading.id, source->role);
    return FMRSV_OK;
}

/* Dates that were passed over would leave the values on the wrong days. */
static fmrsv_status check_unused_dates(const fmrsv_sheet *table, size_t j, bool wide,
                                       fmrsv_error *error) {
    const fmrsv_sheet_column *column = &table->columns[j];
    const char *first = fmrsv_sheet_text(table, 0, j);
    const bool dates_others = wide && table->dates && j + 1 < table->width && first &&
                              fmrsv_timestamp_orders(first) && table->columns[j + 1].numbers &&
                              j > table->date_column + 1;
    const bool heads_series = table->has_fields && fmrsv_word_rank(column->field, FMRSV_DATE_WORDS);
    if (!dates_others && !heads_series && (!is_named_as_dates(table, j) || counts_rows(table, j)))
        return FMRSV_OK;
    if (table->date_column == FMRSV_NOWHERE || !table->dates)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the column \"%s\" does not hold days: write them like "
                          "2001-02-01, or set data.date_numbers",
                          table->path, fmrsv_sheet_line(table, 0), column->name);
    for (size_t row = 0; row < table->rows; row++) {
        const char *text = fmrsv_sheet_text(table, row, j);
        fmrsv_timestamp stamp;
        const double number = fmrsv_sheet_number(table, row, j);
        if ((text && fmrsv_timestamp_parse(text, table->date_order, &stamp) &&
             stamp.date != table->dates[row]) ||
            (wide && j > table->date_column + 1 && j + 1 < table->width && number > 9000 &&
             fmrsv_same_name(column->name, table->columns[table->date_column].name) &&
             !(fmrsv_timestamp_parse(fmrsv_decimal(number).text, table->date_order, &stamp) &&
               stamp.date == table->dates[row])))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s:%zu: the row has two different dates: keep one column of dates, "
                              "or give each series a file",
                              table->path, fmrsv_sheet_line(table, row));
    }
    return FMRSV_OK;
}

/* A column of text stays if its first cell has digits: those are numbers gone wrong. */
static bool could_hold_values(const fmrsv_sheet *table, size_t j) {
    const fmrsv_sheet_column *column = &table->columns[j];
    if (j == table->date_column || column->is_id || counts_rows(table, j) ||
        is_named_as_dates(table, j))
        return false;
    if (!is_text(column))
        return column->numbers || *column->name;
    const char *first = fmrsv_sheet_text(table, 0, j);
    return j > 0 && !holds_times(table, j) &&
           (!first || (strpbrk(first, "0123456789") && !fmrsv_timestamp_orders(first)));
}

static fmrsv_status find_candidates(fmrsv_layout *self, const fmrsv_sheet *table,
                                    fmrsv_notes *warnings, fmrsv_error *error) {
    for (size_t j = 0; j < table->width; j++) {
        const fmrsv_sheet_column *column = &table->columns[j];
        if (j == table->date_column || (self->id_count > 0 && j == self->ids[0]) ||
            (self->id_count > 1 && j == self->ids[1]))
            continue;
        FMRSV_TRY(check_unused_dates(table, j, !self->id_count, error));
        const bool stray = table->named && !*column->name && column->numbers;
        if (could_hold_values(table, j) && !stray)
            self->columns[self->count++] = j;
        else if (!self->id_count && (column->numbers || (j > 0 && column->texts)) &&
                 !counts_rows(table, j) && !holds_times(table, j))
            fmrsv_notes_add(warnings, "%s: column %zu, \"%s\", was left out because it %s",
                            table->path, j + 1, column->name,
                            stray ? "has no name" : "holds labels, not values");
    }
    if (!self->count)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: no column holds numbers: separate the cells with commas, "
                          "semicolons, tabs or blanks",
                          table->path, fmrsv_sheet_line(table, 0));
    return FMRSV_OK;
}

/* The best known name among the fields, or NULL. */
static const char *known_value(const fmrsv_layout *self, const fmrsv_sheet *table) {
    const char *found = NULL;
    size_t best = SIZE_MAX;
    for (size_t k = 0; k < self->count; k++) {
        const char *field = table->columns[self->columns[k]].field;
        const size_t rank = fmrsv_word_rank(field, FMRSV_VALUE_WORDS);
        if (rank && rank < best) {
            best = rank;
            found = field;
        }
    }
    return found;
}

/* Whether the columns are one asset's open, close, volume and so on, and not several assets. */
static bool holds_quotes(const fmrsv_layout *self, const fmrsv_sheet *table,
                         const fmrsv_source *source) {
    size_t known = 0;
    for (size_t k = 0; k < self->count; k++) {
        const char *name = table->columns[self->columns[k]].field;
        if (fmrsv_choice_mentions(source->reading.selection, name))
            return false;
        known += fmrsv_word_rank(name, FMRSV_VALUE_WORDS " " FMRSV_QUOTE_WORDS) > 0;
    }
    return source->contents != FMRSV_HOLDS_PAIRS &&
           (known == self->count || (known >= 4 && self->count <= MOST_QUOTE_COLUMNS));
}

void fmrsv_layout_keep(fmrsv_layout *self, const fmrsv_sheet *table, const char *field,
                       bool matching) {
    size_t kept = 0;
    for (size_t k = 0; k < self->count; k++)
        if (fmrsv_same_name(table->columns[self->columns[k]].field, field) == matching)
            self->columns[kept++] = self->columns[k];
    self->count = kept;
}

/* Where each series has several columns, keeps those of one `field`; otherwise that is NULL. */
static fmrsv_status choose_field(fmrsv_layout *self, const fmrsv_sheet *table,
                                 const fmrsv_source *source, const char **field,
                                 fmrsv_error *error) {
    const bool stacked =
        source->contents == FMRSV_HOLDS_PAIRS && self->id_count == 1 && self->count > 1;
    const char *example = table->columns[self->columns[self->count - 1]].field;
    const bool needed = self->id_count ? !stacked : table->has_fields;
    *field = source->reading.value;
    if (!*field && (needed || holds_quotes(self, table, source)))
        *field = self->count == 1 ? example : known_value(self, table);
    if (*field)
        fmrsv_layout_keep(self, table, *field, true);
    if (!self->count || (needed && !*field))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: set data.%s_value to the column that holds the values, such as "
                          "\"%s\"",
                          table->path, source->role, example);
    return FMRSV_OK;
}

static void name_series(fmrsv_layout *self, fmrsv_sheet *table, const fmrsv_source *source,
                        const char *stem, const char *field) {
    fmrsv_pool *pool = &table->pool;
    const bool quotes = field && !self->id_count && !table->has_fields;
    const char *asset = quotes ? fmrsv_vendors_asset(table, self->columns[0]) : NULL;
    self->named = table->named || self->id_count;
    for (size_t k = 0; k < self->count; k++) {
        const char *name = table->columns[self->columns[k]].name;
        if (!self->named)
            name = fmrsv_pool_printf(pool, "%s%zu", source->prefix ? source->prefix : "V", k + 1);
        self->names[k] = quotes ? (asset ? asset : stem) : (self->id_count && field ? NULL : name);
    }
    if (self->id_count)
        self->description =
            fmrsv_pool_printf(pool, "long, with names in \"%s\" and values in \"%s\"",
                              table->columns[self->ids[0]].name, field ? field : "each column");
    else
        self->description = field ? fmrsv_pool_printf(pool, "values in \"%s\"", field) : "wide";
}

fmrsv_status fmrsv_layout_find(fmrsv_layout *self, fmrsv_sheet *table, const fmrsv_source *source,
                               const char *stem, fmrsv_provenance *notes, fmrsv_error *error) {
    *self = (fmrsv_layout){.columns = FMRSV_NEW(&table->pool, size_t, table->width),
                           .names = FMRSV_NEW(&table->pool, const char *, table->width)};
    const char *field = NULL;
    FMRSV_TRY(fmrsv_pool_check(&table->pool, error));
    FMRSV_TRY(find_ids(self, table, source, error));
    FMRSV_TRY(find_candidates(self, table, &notes->warnings, error));
    const bool series = source->contents == FMRSV_HOLDS_SERIES;
    if (series && self->id_count)
        fmrsv_vendors_identify(table, self->ids[0], source, &notes->understood);
    else if (series)
        fmrsv_fields_split(table, self->columns, self->count, &source->reading);
    FMRSV_TRY(choose_field(self, table, source, &field, error));
    if (series && !field)
        FMRSV_TRY(fmrsv_fields_refuse_bars(table, self->columns, self->count, source, error));
    fmrsv_vendors_apply(self, table, source, field, &notes->understood);
    name_series(self, table, source, stem, field);
    return fmrsv_pool_check(&table->pool, error);
}
