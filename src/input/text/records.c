#include "input/text/records.h"

#include <string.h>

#include "base/notes.h"
#include "input/text/number.h"
#include "input/text/timestamp.h"

enum { SAMPLE_LINES = 200, FEWEST_SAMPLE_LINES = 12, SAMPLE_BYTES = 1 << 19, QUOTED_LINES = 100 };

/* The first wins a tie. */
static const char separators[] = ",;\t| ";

const char *fmrsv_records_separator(const fmrsv_records *self) {
    static const char *const names[] = {"commas", "semicolons", "tabs", "bars", "blanks"};
    return names[strchr(separators, self->splitter.separator) - separators];
}

static fmrsv_status read_first_lines(fmrsv_text *text, fmrsv_notes *lines, fmrsv_error *error) {
    while (lines->count < SAMPLE_LINES &&
           (lines->count < FEWEST_SAMPLE_LINES || lines->text.size < SAMPLE_BYTES)) {
        char *line = NULL;
        FMRSV_TRY(fmrsv_text_next(text, &line, error));
        if (!line)
            break;
        fmrsv_notes_add(lines, "%s", line);
        FMRSV_TRY(fmrsv_buffer_check(&lines->text, error));
    }
    return FMRSV_OK;
}

/* How much of a record is numbers and dates, in characters. */
static size_t legible_length(const fmrsv_record *record) {
    size_t length = 0;
    for (size_t i = 0; i < record->count; i++) {
        const char *cell = record->cells[i];
        if (*cell && cell[strlen(cell) - 1] == ',') /* as "1," is, where blanks follow commas */
            continue;
        if (fmrsv_is_number(cell, FMRSV_MARK_UNKNOWN) || fmrsv_timestamp_orders(cell) ||
            fmrsv_is_missing(cell))
            length += strlen(cell) + 1;
    }
    return length;
}

/* The separator is the one that makes the most of the lines legible. Lines like 1,5 are as legible
 * whole as split: they are one column if the first line is, or if the job has decimal commas. */
static fmrsv_status choose_separator(const fmrsv_notes *lines, fmrsv_decimal_mark mark,
                                     char *chosen, fmrsv_error *error) {
    const char *first = fmrsv_buffer_text(&lines->text);
    const bool commas_lose_ties = mark == FMRSV_MARK_COMMA || !strchr(first, ',');
    fmrsv_status status = FMRSV_OK;
    size_t best = 0;
    *chosen = ',';
    for (const char *separator = separators; *separator && status == FMRSV_OK; separator++) {
        fmrsv_splitter splitter;
        fmrsv_splitter_init(&splitter, *separator);
        size_t score = 0;
        for (const char *line = NULL;
             status == FMRSV_OK && (line = fmrsv_notes_next(lines, line));) {
            status = fmrsv_splitter_add(&splitter, line, 0, error);
            if (status == FMRSV_OK && splitter.complete && !splitter.record.comment)
                score += legible_length(&splitter.record);
        }
        fmrsv_splitter_free(&splitter);
        if (score > best || (score == best && *chosen == ',' && commas_lose_ties))
            *chosen = *separator;
        best = score > best ? score : best;
    }
    return status;
}

static void keep_in_sample(fmrsv_records *self) {
    const fmrsv_splitter *splitter = &self->splitter;
    fmrsv_record record = splitter->record;
    char *text = FMRSV_NEW(&self->pool, char, splitter->text.size);
    record.cells = FMRSV_NEW(&self->pool, const char *, record.count);
    if (!text || !record.cells)
        return;
    memcpy(text, splitter->text.bytes, splitter->text.size);
    for (size_t i = 0; i < record.count; i++)
        record.cells[i] = text + (splitter->record.cells[i] - splitter->text.bytes);
    self->sample[self->sample_count++] = record;
}

static fmrsv_status refuse_open_quote(const fmrsv_records *self, fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s:%zu: a quotation mark is never closed: close or remove it",
                      self->text.path, self->splitter.record.line);
}

static fmrsv_status split_sample(fmrsv_records *self, const fmrsv_notes *lines,
                                 fmrsv_error *error) {
    self->sample = FMRSV_NEW(&self->pool, fmrsv_record, lines->count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    size_t number = 0;
    for (const char *line = NULL; (line = fmrsv_notes_next(lines, line));) {
        FMRSV_TRY(fmrsv_splitter_add(&self->splitter, line, ++number, error));
        if (self->splitter.complete && self->splitter.record.count)
            keep_in_sample(self);
    }
    if (!self->splitter.complete && self->splitter.record.line < FEWEST_SAMPLE_LINES)
        return refuse_open_quote(self, error);
    return fmrsv_pool_check(&self->pool, error);
}

/* Only numbers that cannot be read with the other mark have a vote. Without any, semicolons speak
 * for decimal commas, which are the reason that spreadsheets write them. */
static fmrsv_decimal_mark choose_mark(const fmrsv_records *self, fmrsv_decimal_mark given) {
    size_t points = 0, commas = 0;
    bool has_comma = false;
    for (const fmrsv_record *record = self->sample; record < self->sample + self->sample_count;
         record++)
        for (size_t i = 0; i < record->count && !record->comment; i++) {
            if (fmrsv_timestamp_orders(record->cells[i]))
                continue;
            const bool point = fmrsv_is_number(record->cells[i], FMRSV_MARK_POINT);
            const bool comma = fmrsv_is_number(record->cells[i], FMRSV_MARK_COMMA);
            points += point && !comma;
            commas += comma && !point;
            has_comma |= comma && strchr(record->cells[i], ',');
        }
    if (points || commas)
        return commas > points ? FMRSV_MARK_COMMA : FMRSV_MARK_POINT;
    return !given && has_comma && self->splitter.separator == ';' ? FMRSV_MARK_COMMA : given;
}

static fmrsv_status look_ahead(fmrsv_records *self, const fmrsv_format *format, fmrsv_notes *lines,
                               fmrsv_error *error) {
    char separator = ',';
    FMRSV_TRY(read_first_lines(&self->text, lines, error));
    if (!self->from_binary)
        FMRSV_TRY(choose_separator(lines, format->decimal_mark, &separator, error));
    fmrsv_splitter_init(&self->splitter, separator);
    FMRSV_TRY(split_sample(self, lines, error));
    self->mark = choose_mark(self, self->from_binary ? FMRSV_MARK_POINT : format->decimal_mark);
    return FMRSV_OK;
}

static fmrsv_status read_as_csv(fmrsv_records *self, fmrsv_error *error) {
    fmrsv_buffer csv = {0};
    if (fmrsv_binary_tabulate(&self->binary, &csv, &self->has_header, error) != FMRSV_OK) {
        fmrsv_buffer_free(&csv);
        return fmrsv_error_prefix(error, "%s: ", self->text.path);
    }
    fmrsv_text_replace(&self->text, &csv);
    self->from_binary = fmrsv_pool_printf(&self->pool, "%s", self->binary.description);
    self->counted = self->binary.counted;
    self->binary.chosen = NULL;
    fmrsv_objects_free(&self->binary.objects);
    return fmrsv_pool_check(&self->pool, error);
}

static void convert_dates(fmrsv_records *self, const fmrsv_record *record, fmrsv_stamp_text *room) {
    for (size_t k = 0; k < self->counted_count; k++) {
        const size_t column = self->counted_columns[k];
        if (column < record->count &&
            fmrsv_counted_date(self->counted, record->cells[column], &room[k]))
            record->cells[column] = room[k].text;
    }
}

fmrsv_status fmrsv_records_count_dates(fmrsv_records *self, fmrsv_date_count count, size_t column,
                                       const fmrsv_record *header, fmrsv_error *error) {
    const size_t width = header && column < header->count ? header->count : 0;
    self->counted = count;
    self->counted_columns = FMRSV_NEW(&self->pool, size_t, width + 1);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    self->counted_columns[self->counted_count++] = column;
    for (size_t j = column + 1; j < width; j++)
        if (*header->cells[j] && strcmp(header->cells[j], header->cells[column]) == 0)
            self->counted_columns[self->counted_count++] = j;
    self->counted_dates =
        FMRSV_NEW(&self->pool, fmrsv_stamp_text, (self->sample_count + 1) * self->counted_count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t r = 0; r < self->sample_count; r++)
        convert_dates(self, &self->sample[r], self->counted_dates + (r + 1) * self->counted_count);
    return FMRSV_OK;
}

fmrsv_status fmrsv_records_open(fmrsv_records *self, const char *path, const fmrsv_format *format,
                                fmrsv_error *error) {
    *self = (fmrsv_records){.format = *format};
    FMRSV_TRY(fmrsv_text_open(&self->text, path, format->encoding, error));
    FMRSV_TRY(fmrsv_binary_read(&self->binary, &self->text, format, error));
    if (fmrsv_is_stack(self->binary.chosen))
        return FMRSV_OK;
    if (self->binary.chosen)
        FMRSV_TRY(read_as_csv(self, error));
    fmrsv_notes lines = {0};
    const fmrsv_status status = look_ahead(self, format, &lines, error);
    fmrsv_notes_free(&lines);
    return status;
}

fmrsv_status fmrsv_records_next(fmrsv_records *self, const fmrsv_record **record,
                                fmrsv_error *error) {
    fmrsv_splitter *splitter = &self->splitter;
    *record = self->handed_out < self->sample_count ? &self->sample[self->handed_out++] : NULL;
    while (!*record) {
        char *line = NULL;
        FMRSV_TRY(fmrsv_text_next(&self->text, &line, error));
        if (!splitter->complete &&
            (!line || self->text.line > splitter->record.line + QUOTED_LINES))
            return refuse_open_quote(self, error);
        if (!line)
            break;
        FMRSV_TRY(fmrsv_splitter_add(splitter, line, self->text.line, error));
        if (splitter->complete && splitter->record.count) {
            convert_dates(self, &splitter->record, self->counted_dates);
            *record = &splitter->record;
        }
    }
    return FMRSV_OK;
}

void fmrsv_records_close(fmrsv_records *self) {
    fmrsv_text_close(&self->text);
    fmrsv_binary_free(&self->binary);
    fmrsv_splitter_free(&self->splitter);
    fmrsv_pool_free(&self->pool);
}
