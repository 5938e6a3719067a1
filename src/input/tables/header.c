#include "input/tables/header.h"

#include <string.h>

#include "base/numeric/dense.h"
#include "input/tables/vocabulary.h"
#include "input/text/number.h"
#include "input/text/timestamp.h"
#include "input/text/words.h"

typedef struct {
    size_t numbers, fractions, missing, dates;
    bool counts; /* the numbers are 0, 1, 2... or 1, 2, 3... */
} census;

/* The shape of the rows of data. */
typedef struct {
    size_t cells;   /* in most of them */
    size_t used;    /* without the cells at the end that are always empty */
    bool row_names; /* the first column could be R's row names, which have no header cell */
} body_shape;

static census take_census(const fmrsv_record *record, fmrsv_decimal_mark mark) {
    census found = {.counts = true};
    double last = 0, value = 0;
    for (size_t i = 0; i < record->count && !record->comment; i++) {
        const char *cell = record->cells[i];
        found.dates += fmrsv_timestamp_orders(cell) != 0;
        found.missing += fmrsv_is_missing(cell);
        if (!fmrsv_is_number(cell, mark))
            continue;
        const bool whole = !strpbrk(cell, ".,") && fmrsv_number_parse(cell, &mark, &value);
        found.counts &= whole && (value == last + 1 || (!found.numbers && value == 0));
        found.fractions += !whole;
        found.numbers++;
        last = value;
    }
    found.counts &= found.numbers > 1;
    return found;
}

static bool has_values(const census *found) {
    return found->numbers || found->dates;
}

/* The majority vote of Boyer and Moore (1991). */
static size_t usual_count(const fmrsv_records *records, const census *found) {
    size_t count = 0, lead = 0;
    for (size_t r = 0; r < records->sample_count; r++) {
        if (!has_values(&found[r]))
            continue;
        if (!lead)
            count = records->sample[r].count;
        lead = records->sample[r].count == count ? lead + 1 : lead - 1;
    }
    return count;
}

static size_t find_date_column(const fmrsv_records *records, const census *found, size_t cells) {
    for (size_t column = 0; column < cells; column++) {
        size_t rows = 0, dates = 0;
        for (size_t r = 0; r < records->sample_count; r++) {
            rows += has_values(&found[r]) && records->sample[r].count == cells;
            dates += found[r].dates && records->sample[r].count == cells &&
                     fmrsv_timestamp_orders(records->sample[r].cells[column]);
        }
        if (dates && 2 * dates >= rows)
            return column;
    }
    return FMRSV_NOWHERE;
}

/* A row with a damaged date must count as data, so that it is refused and not lost. */
static bool is_data(const fmrsv_record *record, const census *found, size_t date_column,
                    size_t cells) {
    const size_t values = found->numbers + found->missing;
    if (record->comment)
        return false;
    if (date_column == FMRSV_NOWHERE)
        return !found->counts &&
               (record->count == cells ? values + 1 >= cells && (found->numbers || values == cells)
                                       : record->count > 1 && found->numbers == record->count);
    const char *date = fmrsv_record_cell(record, date_column);
    if (fmrsv_timestamp_orders(date))
        return record->count == cells || found->fractions;
    return found->fractions && values + 1 >= cells &&
           (fmrsv_is_missing(date) || strpbrk(date, "0123456789"));
}

static size_t used_cells(const fmrsv_record *record) {
    size_t count = record->count;
    while (count && !*record->cells[count - 1])
        count--;
    return count;
}

static body_shape measure_body(const fmrsv_header *self, const fmrsv_records *records,
                               size_t cells) {
    body_shape shape = {.cells = cells, .row_names = true};
    for (size_t r = self->first_row; r < records->sample_count; r++) {
        const fmrsv_record *record = &records->sample[r];
        if (record->comment || record->count != cells)
            continue;
        shape.used = fmrsv_max_size(shape.used, used_cells(record));
        shape.row_names &=
            !fmrsv_is_number(record->cells[0], records->mark) || !strpbrk(record->cells[0], ".,");
    }
    return shape;
}

/* Whether the record has names for all columns but the first. A date and a time that were split at
 * their blank also share one name. */
static bool lacks_first_name(const fmrsv_header *self, const fmrsv_records *records,
                             const fmrsv_record *record, const body_shape *shape) {
    fmrsv_timestamp stamp;
    if (!shape->row_names || record->count + 1 != shape->used)
        return false;
    return self->date_column != 0 || !fmrsv_word_rank(record->cells[0], FMRSV_DATE_WORDS) ||
           fmrsv_time_parse(fmrsv_record_cell(&records->sample[self->first_row], 1), &stamp);
}

/* The record's cells, one for each column; NULL if it does not fit the data, or names none of it.
 */
static const char **fit_row(const fmrsv_header *self, fmrsv_records *records,
                            const fmrsv_record *record, const body_shape *shape) {
    const size_t shift = lacks_first_name(self, records, record, shape);
    const size_t named = used_cells(record) + shift;
    if (record->count + shift < shape->used || named > shape->cells ||
        (named == 1 && shape->used > 1 && self->date_column != 1))
        return NULL;
    const char **row = FMRSV_NEW(&records->pool, const char *, shape->cells);
    for (size_t column = 0; row && column < shape->cells; column++)
        row[column] = column < shift ? "" : fmrsv_record_cell(record, column - shift);
    return row;
}

static bool has_distinct_names(const fmrsv_header *self, const char **row, size_t used) {
    fmrsv_dictionary seen = {0};
    bool distinct = true;
    for (size_t column = 0; column < used && distinct; column++) {
        const size_t count = seen.count;
        if (column != self->date_column && (column || *row[column]))
            distinct = *row[column] && fmrsv_dictionary_add(&seen, row[column]) == count;
    }
    fmrsv_dictionary_free(&seen);
    return distinct;
}

static bool has_price_field(const char **row, size_t used) {
    for (size_t column = 1; column < used; column++)
        if (fmrsv_word_rank(row[column], FMRSV_PRICE_WORDS))
            return true;
    return false;
}

/* Among rows of descriptions, names and units, the names are distinct and stand beside "Date". */
static int name_score(const fmrsv_header *self, const char **row, size_t used) {
    const char *corner = row[self->date_column == FMRSV_NOWHERE ? 0 : self->date_column];
    return 2 * has_distinct_names(self, row, used) +
           (fmrsv_word_rank(corner, FMRSV_DATE_WORDS " ticker symbol code") > 0);
}

/* Merged cells leave a name only above the first of its columns. */
static void fill_forward(const char **row, size_t used) {
    for (size_t column = 2; column < used; column++)
        if (!*row[column])
            row[column] = row[column - 1];
}

/* Two rows may hold tickers and fields, as yfinance writes them, or the two sides of pairs. */
static void combine_rows(fmrsv_header *self, const char **upper, const char **lower, size_t used,
                         fmrsv_pool *pool) {
    const bool fields_above = has_price_field(upper, used);
    if (fields_above != has_price_field(lower, used)) {
        const char **names = fields_above ? lower : upper, **fields = fields_above ? upper : lower;
        if (has_distinct_names(self, fields, used) && !fmrsv_word_rank(names[0], FMRSV_ID_WORDS) &&
            !fields_above)
            return;
        self->names = names;
        self->fields = fields;
        fill_forward(upper, used);
        return;
    }
    if (has_distinct_names(self, upper, used) || has_distinct_names(self, lower, used))
        return;
    fill_forward(upper, used);
    for (size_t column = 1; column < used; column++)
        lower[column] = fmrsv_pool_printf(pool, "%s:%s", upper[column], lower[column]);
    self->names = lower;
}

static void choose_names(fmrsv_header *self, fmrsv_records *records, const body_shape *shape) {
    const char **upper = NULL, **lower = NULL;
    int best = -1;
    for (size_t r = 0; r < self->first_row; r++) {
        const fmrsv_record *record = &records->sample[r];
        const char **row = fit_row(self, records, record, shape);
        if (!row)
            continue;
        const int score = name_score(self, row, shape->used) + 4 * !record->comment;
        if (score >= best) {
            best = score;
            self->names = row;
        }
        if (record->count >= shape->used && !record->comment) {
            upper = lower;
            lower = row;
        }
    }
    if (upper)
        combine_rows(self, upper, lower, shape->used, &records->pool);
}

static fmrsv_status check_names(const fmrsv_header *self, const fmrsv_records *records,
                                const census *found, size_t cells, fmrsv_error *error) {
    if (!self->first_row)
        return FMRSV_OK;
    const fmrsv_record *above = &records->sample[self->first_row - 1];
    if (self->date_column == FMRSV_NOWHERE && found[self->first_row - 1].dates > 1)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the dates run across the table: transpose it, so that each day "
                          "is a row",
                          records->text.path, above->line);
    if (!self->names && !above->comment && used_cells(above) > 1)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the header has %zu cells but the rows have %zu: give each "
                          "column one name, in quotes if it holds the separator, or start a title "
                          "with #",
                          records->text.path, above->line, above->count, cells);
    return FMRSV_OK;
}

fmrsv_status fmrsv_header_find(fmrsv_header *self, fmrsv_records *records, fmrsv_error *error) {
    census *found = FMRSV_NEW(&records->pool, census, records->sample_count);
    FMRSV_TRY(fmrsv_pool_check(&records->pool, error));
    for (size_t r = 0; r < records->sample_count; r++)
        found[r] = take_census(&records->sample[r], records->mark);
    const size_t cells = usual_count(records, found);
    *self = (fmrsv_header){.width = cells,
                           .date_column = find_date_column(records, found, cells),
                           .first_row = records->has_header && records->sample_count};
    while (self->first_row < records->sample_count &&
           !is_data(&records->sample[self->first_row], &found[self->first_row], self->date_column,
                    cells))
        self->first_row++;
    for (size_t r = 0; r <= self->first_row && r < records->sample_count; r++) {
        const fmrsv_record *record = &records->sample[r];
        const char *hint = fmrsv_timestamp_range_hint(record->cells[0]);
        if (*hint && found[r].numbers && self->date_column == FMRSV_NOWHERE)
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s:%zu: \"%.40s\" is not a date%s: correct it", records->text.path,
                              record->line, record->cells[0], hint);
    }
    if (self->first_row == records->sample_count || !cells)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has no rows of data near its start: it needs a row for each "
                          "day, with a date like 2001-02-01 and then numbers",
                          records->text.path);
    const body_shape shape = measure_body(self, records, cells);
    choose_names(self, records, &shape);
    FMRSV_TRY(fmrsv_pool_check(&records->pool, error));
    while (self->names && self->width > shape.used && !*self->names[self->width - 1])
        self->width--;
    return check_names(self, records, found, cells, error);
}
