#include "input/tables/blocks.h"

#include "input/tables/vocabulary.h"
#include "input/text/number.h"
#include "input/text/words.h"

/* Dates of digits alone could be values, unless they are called dates. */
static bool starts_block(const fmrsv_record *row, const fmrsv_record *above, size_t column) {
    const char *cell = row->cells[column];
    return fmrsv_timestamp_orders(cell) &&
           (!fmrsv_is_number(cell, FMRSV_MARK_UNKNOWN) ||
            fmrsv_starts_with(fmrsv_record_cell(above, column), "date"));
}

/* The columns after `start` that have a heading, or that have a number in the first row. */
static size_t count_values(const fmrsv_record *row, const fmrsv_record *above, size_t start) {
    size_t end = start + 1;
    for (; end < row->count && !starts_block(row, above, end); end++) {
        const bool number = fmrsv_is_number(row->cells[end], FMRSV_MARK_UNKNOWN);
        if (!number && (!*fmrsv_record_cell(above, end) || !fmrsv_is_missing(row->cells[end])))
            break;
    }
    return end - start - 1;
}

/* The nearest heading over the block that is not the name of a field. */
static const char *name_of(const fmrsv_records *records, size_t first_row, size_t start) {
    for (size_t r = first_row; r-- > 0;)
        for (size_t column = start + 2; column-- > start;) {
            const char *cell = fmrsv_record_cell(&records->sample[r], column);
            if (*cell && !fmrsv_starts_with(cell, "date.") &&
                !fmrsv_word_rank(cell,
                                 FMRSV_DATE_WORDS " " FMRSV_VALUE_WORDS " " FMRSV_QUOTE_WORDS))
                return cell;
        }
    return NULL;
}

/* The blocks must be alike, and leave no other column. */
static bool measure(fmrsv_blocks *self, const fmrsv_records *records, size_t first_row) {
    const fmrsv_record *row = &records->sample[first_row], *above = row - 1;
    for (size_t column = 0; column < row->count; column++) {
        if (!starts_block(row, above, column)) {
            if (*row->cells[column] || *fmrsv_record_cell(above, column))
                return false;
            continue;
        }
        const size_t width = 1 + count_values(row, above, column);
        const char *name = self->names[self->count] = name_of(records, first_row, column);
        if (width == 1 || !name || (self->count && width != self->width))
            return false;
        const bool is_heading = name == fmrsv_record_cell(above, column + 1);
        for (size_t k = 1; k < width && self->count && !(is_heading && width == 2); k++)
            if (!fmrsv_same_name(fmrsv_record_cell(above, column + k),
                                 fmrsv_record_cell(above, self->starts[0] + k)))
                return false;
        self->starts[self->count++] = column;
        self->width = width;
        column += width - 1;
    }
    return self->count > 1;
}

fmrsv_status fmrsv_blocks_find(fmrsv_blocks *self, fmrsv_header *header, fmrsv_records *records,
                               fmrsv_error *error) {
    const fmrsv_record *row = &records->sample[header->first_row];
    *self = (fmrsv_blocks){.starts = FMRSV_NEW(&records->pool, size_t, row->count),
                           .names = FMRSV_NEW(&records->pool, const char *, row->count),
                           .cells = FMRSV_NEW(&records->pool, const char *, row->count + 1)};
    const char **names = FMRSV_NEW(&records->pool, const char *, row->count + 2);
    FMRSV_TRY(fmrsv_pool_check(&records->pool, error));
    if (!header->first_row || !measure(self, records, header->first_row)) {
        self->count = 0;
        return FMRSV_OK;
    }
    names[0] = "date";
    names[1] = "series";
    for (size_t k = 1; k < self->width; k++) {
        const char *heading = fmrsv_record_cell(row - 1, self->starts[0] + k);
        names[k + 1] = !*heading || heading == self->names[0] ? "value" : heading;
    }
    *header = (fmrsv_header){header->first_row, self->width + 1, .names = names};
    return FMRSV_OK;
}

fmrsv_record fmrsv_blocks_row(const fmrsv_blocks *self, const fmrsv_record *row, size_t block) {
    bool filled = false;
    for (size_t k = 0; k < self->width; k++) {
        const char *cell = fmrsv_record_cell(row, self->starts[block] + k);
        self->cells[k + (k > 0)] = cell;
        filled |= !fmrsv_is_missing(cell);
    }
    self->cells[1] = self->names[block];
    return (fmrsv_record){filled ? self->width + 1 : 0, self->cells, .line = row->line};
}
