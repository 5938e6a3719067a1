#include "input/tables/sheet.h"

#include <math.h>
#include <string.h>

#include "input/arrays/array.h"
#include "input/tables/blocks.h"
#include "input/tables/dates.h"
#include "input/tables/header.h"
#include "input/tables/sections.h"
#include "input/tables/serials.h"
#include "input/tables/size.h"
#include "input/tables/vocabulary.h"
#include "input/text/number.h"
#include "input/text/timestamp.h"
#include "input/text/words.h"
#include "panel/panel.h"

/* By then the rate of compression is known, and little time is lost. */
enum { CELLS_BEFORE_SIZE_CHECK = 5000000 };

/* A cell of text is a NaN whose low bits number the text, so that every cell is one double. */
#define TEXT_TAG UINT64_C(0x7FFC000000000000)

typedef struct {
    fmrsv_sheet *table;
    fmrsv_records records;
    fmrsv_header header;
    fmrsv_blocks blocks;
    fmrsv_sections sections;
    fmrsv_date_column dates;
    size_t footer_line; /* the first line after the data that is not data, or 0 */
    char footer[41];    /* how it starts */
    char title[61];     /* how the last such line starts */
    bool footer_has_numbers;
} reader;

typedef struct {
    size_t row, line;
} line_jump;

size_t fmrsv_sheet_line(const fmrsv_sheet *self, size_t row) {
    const line_jump *jumps = (const line_jump *)self->jumps.bytes;
    size_t k = self->jumps.size / sizeof *jumps;
    while (k > 0 && jumps[k - 1].row > row)
        k--;
    return k ? jumps[k - 1].line + (row - jumps[k - 1].row) : row + 1;
}

static double text_cell(fmrsv_sheet *self, fmrsv_sheet_column *column, const char *text) {
    column->last_text = fmrsv_dictionary_add_after(&self->texts, text, column->last_text);
    const uint64_t bits = TEXT_TAG | column->last_text;
    double cell = 0;
    memcpy(&cell, &bits, sizeof cell);
    column->texts++;
    return cell;
}

size_t fmrsv_sheet_text_number(const fmrsv_sheet *self, size_t row, size_t column) {
    uint64_t bits = 0;
    memcpy(&bits, self->cells.bytes + (row * self->width + column) * sizeof bits, sizeof bits);
    return bits >> 48 == TEXT_TAG >> 48 ? bits ^ TEXT_TAG : FMRSV_NOWHERE;
}

const char *fmrsv_sheet_text(const fmrsv_sheet *self, size_t row, size_t column) {
    const size_t number = fmrsv_sheet_text_number(self, row, column);
    return number == FMRSV_NOWHERE ? NULL : fmrsv_dictionary_name(&self->texts, number);
}

void fmrsv_sheet_set_text(fmrsv_sheet *self, size_t row, size_t column, const char *text) {
    ((double *)self->cells.bytes)[row * self->width + column] =
        text_cell(self, &self->columns[column], text);
    self->pool.failed |= self->texts.text.failed;
}

/* CRSP writes a letter for the reason that a return is missing. */
static bool is_missing_code(const fmrsv_sheet_column *column, const char *text) {
    return text[0] >= 'A' && text[0] <= 'E' && !text[1] &&
           fmrsv_word_rank(column->name, "ret retx dlret");
}

static double parse_cell(fmrsv_sheet *self, fmrsv_sheet_column *column, const char *text) {
    double value = NAN;
    if (column->is_id)
        return *text ? text_cell(self, column, text) : NAN;
    if (fmrsv_number_parse(text, &self->mark, &value)) {
        if (!column->numbers++)
            column->percent = strchr(text, '%') != NULL;
        return value;
    }
    return fmrsv_is_missing(text) || is_missing_code(column, text) ? NAN
                                                                   : text_cell(self, column, text);
}

/* J and COL are also tickers: a column of their returns has fractions. */
static bool holds_ids(const reader *self, size_t column) {
    bool filled = false;
    for (size_t r = self->header.first_row; r < self->records.sample_count; r++) {
        const char *cell = fmrsv_record_cell(&self->records.sample[r], column);
        if (fmrsv_is_number(cell, self->records.mark) && strpbrk(cell, ".,"))
            return false;
        filled |= !fmrsv_is_missing(cell);
    }
    return filled;
}

static fmrsv_status name_columns(reader *self, const char *id, fmrsv_error *error) {
    fmrsv_sheet *table = self->table;
    const fmrsv_header *header = &self->header;
    table->width = header->width;
    table->date_column = header->date_column;
    table->named = header->names != NULL;
    table->has_fields = header->fields != NULL;
    table->mark = self->records.mark;
    table->columns = FMRSV_NEW(&table->pool, fmrsv_sheet_column, table->width);
    FMRSV_TRY(fmrsv_pool_check(&table->pool, error));
    for (size_t j = 0; j < table->width; j++) {
        fmrsv_sheet_column *column = &table->columns[j];
        const char *name = header->names ? header->names[j] : "";
        column->name = *name ? fmrsv_pool_printf(&table->pool, "%s", name) : "";
        column->field = header->fields ? fmrsv_pool_printf(&table->pool, "%s", header->fields[j])
                                       : column->name;
        column->is_id = (self->blocks.count && j == 1) || (id && fmrsv_same_name(name, id)) ||
                        (table->date_column != FMRSV_NOWHERE && !header->fields &&
                         fmrsv_word_rank(name, FMRSV_ID_WORDS) && holds_ids(self, j));
    }
    return fmrsv_pool_check(&table->pool, error);
}

static size_t count_cells(const fmrsv_record *record, bool (*test)(const char *)) {
    size_t count = 0;
    for (size_t j = 0; j < record->count; j++)
        count += test(record->cells[j]);
    return count;
}

static bool is_number(const char *text) {
    return fmrsv_is_number(text, FMRSV_MARK_UNKNOWN);
}

/* Files that were joined repeat their header. */
static bool repeats_header(const reader *self, const fmrsv_record *record) {
    for (size_t r = 0; r < self->header.first_row; r++) {
        const fmrsv_record *above = &self->records.sample[r];
        size_t same = 0;
        while (same < record->count && same < above->count &&
               fmrsv_same_name(record->cells[same], above->cells[same]))
            same++;
        if (same == record->count && same == above->count)
            return true;
    }
    return false;
}

/* Tells a footer, such as "Total" or "250 rows", from a row whose date is damaged. */
static bool could_be_footer(const reader *self, const fmrsv_record *record) {
    const char *date = fmrsv_record_cell(record, self->table->date_column);
    const bool has_words = fmrsv_is_letter(date[strspn(date, "0123456789 ([")]);
    if (fmrsv_timestamp_orders(date))
        return false;
    if (record->count < self->table->width || !count_cells(record, is_number))
        return has_words || !fmrsv_is_digit(*date);
    return has_words && !fmrsv_is_missing(date) && !strpbrk(date, "0123456789");
}

/* Without dates, a row of data is known by its numbers. */
static bool is_undated_data(const reader *self, const fmrsv_record *record) {
    if (is_number(record->cells[0]) && is_number(record->cells[record->count - 1]))
        return true;
    const size_t numbers = count_cells(record, is_number);
    const size_t values = numbers + count_cells(record, fmrsv_is_missing);
    if (!numbers)
        return values == record->count;
    return 2 * values > record->count || record->count == self->table->width;
}

static fmrsv_status take_other_line(reader *self, const fmrsv_record *record, fmrsv_error *error) {
    const fmrsv_sheet *table = self->table;
    if (record->count >= table->width && self->footer_line && !self->footer_has_numbers &&
        repeats_header(self, record)) {
        fmrsv_sections_begin(&self->sections, self->title);
        self->footer_line = 0;
    }
    if (repeats_header(self, record))
        return FMRSV_OK;
    strncpy(self->title, record->cells[0], sizeof self->title - 1);
    if (!fmrsv_sections_reading(&self->sections)) {
        self->footer_line = record->line;
        return FMRSV_OK;
    }
    if (table->date_column != FMRSV_NOWHERE && !could_be_footer(self, record))
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "%s:%zu: \"%.40s\" is not a date in the form of the other rows%s: correct "
            "it, or remove the line",
            table->path, record->line, fmrsv_record_cell(record, table->date_column),
            fmrsv_timestamp_range_hint(fmrsv_record_cell(record, table->date_column)));
    self->footer_has_numbers |= record->count == table->width && count_cells(record, is_number);
    if (!self->footer_line) {
        self->footer_line = record->line;
        strncpy(self->footer, record->cells[0], sizeof self->footer - 1);
    }
    return FMRSV_OK;
}

static fmrsv_status check_row(const reader *self, const fmrsv_record *record, fmrsv_error *error) {
    const fmrsv_sheet *table = self->table;
    if (self->footer_line)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the line that starts \"%s\" is not a row of data, but more rows "
                          "follow: correct or remove it, and keep one table to a file",
                          table->path, self->footer_line, self->footer);
    size_t count = record->count;
    while (count > table->width && !*record->cells[count - 1])
        count--;
    if (count != table->width)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the row has %zu cells, but the table has %zu columns: give it "
                          "one for each, with NA for a missing value",
                          table->path, record->line, count, table->width);
    if (table->rows == CELLS_BEFORE_SIZE_CHECK / table->width && !self->blocks.count)
        FMRSV_TRY(fmrsv_size_check(&self->records, table->width, error));
    const size_t days =
        table->date_column == FMRSV_NOWHERE ? table->rows + 1 : self->dates.texts.count;
    if (days > FMRSV_MAX_DAYS || (table->rows + 1) * table->width > FMRSV_MAX_CELLS)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the table is over the limit of %d days or %d cells: cut it "
                          "down, or use fmrsv realize if it holds intraday prices",
                          table->path, record->line, FMRSV_MAX_DAYS, FMRSV_MAX_CELLS);
    return FMRSV_OK;
}

static fmrsv_status take_record(reader *self, const fmrsv_record *record, fmrsv_error *error) {
    fmrsv_sheet *table = self->table;
    if (!fmrsv_sections_reading(&self->sections))
        return count_cells(record, is_number) ? FMRSV_OK : take_other_line(self, record, error);
    const bool is_data =
        table->date_column == FMRSV_NOWHERE
            ? is_undated_data(self, record) && !repeats_header(self, record)
            : fmrsv_date_column_add(&self->dates, fmrsv_record_cell(record, table->date_column));
    if (!is_data)
        return take_other_line(self, record, error);
    FMRSV_TRY(check_row(self, record, error));
    double *cells = fmrsv_buffer_extend(&table->cells, table->width * sizeof *cells);
    FMRSV_TRY(fmrsv_buffer_check(&table->cells, error));
    for (size_t j = 0; j < table->width; j++)
        cells[j] =
            j == table->date_column ? NAN : parse_cell(table, &table->columns[j], record->cells[j]);
    if (record->line != table->last_line + 1)
        fmrsv_buffer_append(&table->jumps, &(line_jump){table->rows, record->line},
                            sizeof(line_jump));
    table->last_line = record->line;
    table->rows++;
    return fmrsv_buffer_check(&table->jumps, error);
}

static fmrsv_status take_blocks(reader *self, const fmrsv_record *record, fmrsv_error *error) {
    for (size_t block = 0; block < self->blocks.count; block++) {
        const fmrsv_record part = fmrsv_blocks_row(&self->blocks, record, block);
        if (part.count)
            FMRSV_TRY(take_record(self, &part, error));
    }
    return self->blocks.count ? FMRSV_OK : take_record(self, record, error);
}

/* The first table's own title is the last line above its header. */
static fmrsv_status read_titles(reader *self, fmrsv_error *error) {
    const fmrsv_record *sample = self->records.sample;
    const size_t count = self->header.first_row;
    fmrsv_buffer titles = {0};
    for (size_t r = 0; r < count; r++)
        for (size_t j = 0; j < sample[r].count; j++)
            fmrsv_buffer_printf(&titles, "%s%c", sample[r].cells[j],
                                j + 1 < sample[r].count ? ' ' : '\n');
    self->table->titles = fmrsv_pool_printf(&self->table->pool, "%s", fmrsv_buffer_text(&titles));
    self->table->pool.failed |= titles.failed;
    fmrsv_buffer_free(&titles);
    self->sections.pick = self->records.format.pick;
    if (self->records.from_binary)
        self->sections.pick.name = NULL; /* it has chosen the sheet */
    fmrsv_sections_begin(&self->sections, count > 1 ? sample[count - 2].cells[0] : "");
    return fmrsv_pool_check(&self->table->pool, error);
}

static fmrsv_status read_rows(reader *self, fmrsv_notes *warnings, fmrsv_error *error) {
    for (size_t r = 0;; r++) {
        const fmrsv_record *record = NULL;
        FMRSV_TRY(fmrsv_records_next(&self->records, &record, error));
        if (!record)
            break;
        if (r >= self->header.first_row && !record->comment)
            FMRSV_TRY(take_blocks(self, record, error));
    }
    FMRSV_TRY(fmrsv_sections_check(&self->sections, self->table->path, warnings, error));
    if (!self->table->rows)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s has no rows of data", self->table->path);
    return fmrsv_dictionary_check(&self->table->texts, error);
}

static fmrsv_status resolve_dates(reader *self, fmrsv_date_order order, fmrsv_notes *warnings,
                                  fmrsv_error *error) {
    const char *doubt = NULL;
    fmrsv_sheet *table = self->table;
    table->distinct_dates = self->dates.texts.count;
    table->date_order = order;
    table->dates = FMRSV_NEW(&table->pool, fmrsv_date, table->rows);
    FMRSV_TRY(fmrsv_pool_check(&table->pool, error));
    if (fmrsv_date_column_resolve(&self->dates, &table->date_order, table->dates, &doubt, error))
        return fmrsv_error_prefix(error, "%s: ", table->path);
    if (doubt)
        fmrsv_notes_add(warnings, "%s: %s", table->path, doubt);
    return FMRSV_OK;
}

static const char *describe_form(const reader *self) {
    fmrsv_sheet *table = self->table;
    const fmrsv_text *text = &self->records.text;
    const char *compression = text->stream.compression;
    if (self->records.from_binary)
        return self->records.from_binary;
    return fmrsv_pool_printf(&table->pool, "%s%s%s, %s, decimal %s", compression ? compression : "",
                             compression ? ", " : "", text->encoding,
                             table->width > 1 ? fmrsv_records_separator(&self->records)
                                              : "one column",
                             table->mark == FMRSV_MARK_COMMA ? "comma" : "point");
}

static const char *describe_count(const reader *self) {
    const fmrsv_records *records = &self->records;
    const size_t column = self->table->date_column;
    if (!records->counted || column == FMRSV_NOWHERE)
        return self->blocks.count ? ", a column of dates for each series" : "";
    const char *name = self->table->columns[column].name;
    return fmrsv_pool_printf(&self->table->pool, ", %s holds %s (or set data.date_numbers)",
                             *name ? name : "the column of dates",
                             fmrsv_date_count_name(records->counted));
}

static void describe(const reader *self, fmrsv_notes *warnings) {
    static const char *const orders[] = {"", ", dates as D/M/Y", ", dates as M/D/Y",
                                         ", dates as Y/M/D"};
    fmrsv_sheet *table = self->table;
    const fmrsv_text *text = &self->records.text;
    const char *form = describe_form(self), *count = describe_count(self);
    if (form && count)
        table->description =
            fmrsv_pool_printf(&table->pool, "%s, %s%s%s, data on lines %zu to %zu", form,
                              table->named ? "a header" : "no header",
                              table->dates ? orders[table->date_order] : ", no dates", count,
                              fmrsv_sheet_line(table, 0), fmrsv_sheet_line(table, table->rows - 1));
    if (text->guessed_line)
        fmrsv_notes_add(warnings,
                        "%s:%zu: the text is not UTF-8 and was read as Windows-1252; if names look "
                        "wrong, set data.encoding",
                        table->path, text->guessed_line);
    if (self->footer_has_numbers)
        fmrsv_notes_add(warnings,
                        "%s:%zu: the lines from \"%s\" on have no dates, and were left out as a "
                        "footer",
                        table->path, self->footer_line, self->footer);
}

/* Dates that are numbers show only once the header is known to have no others. */
static fmrsv_status find_header(reader *self, fmrsv_error *error) {
    fmrsv_records *records = &self->records;
    const fmrsv_status status = fmrsv_header_find(&self->header, records, error);
    if (status != FMRSV_OK || self->header.date_column == FMRSV_NOWHERE) {
        FMRSV_TRY(fmrsv_serials_convert(records, error));
        FMRSV_TRY(records->counted_count ? fmrsv_header_find(&self->header, records, error)
                                         : status);
    }
    return fmrsv_blocks_find(&self->blocks, &self->header, records, error);
}

static fmrsv_status read_table(reader *self, const fmrsv_format *format, const char *id,
                               fmrsv_notes *warnings, fmrsv_error *error) {
    fmrsv_sheet *table = self->table;
    FMRSV_TRY(fmrsv_records_open(&self->records, table->path, format, error));
    fmrsv_notes_add_all(warnings, &self->records.binary.warnings);
    if (self->records.binary.chosen)
        return fmrsv_array_convert(table, &self->records.binary, format, warnings, error);
    FMRSV_TRY(find_header(self, error));
    FMRSV_TRY(name_columns(self, id, error));
    FMRSV_TRY(read_titles(self, error));
    FMRSV_TRY(read_rows(self, warnings, error));
    if (table->date_column != FMRSV_NOWHERE)
        FMRSV_TRY(resolve_dates(self, format->date_order, warnings, error));
    table->by_month = self->records.counted == FMRSV_COUNTED_MONTHS;
    table->digest = fmrsv_hash_digest(&self->records.text.hash);
    describe(self, warnings);
    return fmrsv_pool_check(&table->pool, error);
}

fmrsv_status fmrsv_sheet_read(fmrsv_sheet *self, const char *path, const fmrsv_format *format,
                              const char *id, fmrsv_notes *warnings, fmrsv_error *error) {
    *self = (fmrsv_sheet){.path = path};
    reader reading = {.table = self, .dates.zone = format->zone};
    const fmrsv_status status = read_table(&reading, format, id, warnings, error);
    fmrsv_records_close(&reading.records);
    fmrsv_date_column_free(&reading.dates);
    fmrsv_buffer_free(&reading.sections.titles);
    if (status == FMRSV_ERR_MEMORY)
        (void)fmrsv_error_prefix(error, "%s is too large for this machine, so cut it down: ", path);
    return status;
}

void fmrsv_sheet_free(fmrsv_sheet *self) {
    fmrsv_buffer_free(&self->cells);
    fmrsv_buffer_free(&self->jumps);
    fmrsv_dictionary_free(&self->texts);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_sheet){0};
}
