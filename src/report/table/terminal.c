/* A table set in columns for a terminal. */
#include "report/table/table.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"

enum { GAP = 2, LONGEST_CLIPPED_NAME = 24 };

typedef struct {
    const fmrsv_table *table;
    size_t line_width;
    bool clipped;
    size_t lines, columns; /* the first line has the headings */
    size_t names;          /* columns at the left that name the rows */
    const char **texts;    /* [lines][columns] */
    size_t *widths;        /* with the gap */
    fmrsv_pool pool;
} layout;

static bool is_text(const layout *self, size_t column) {
    return fmrsv_shows_text(fmrsv_table_column_at(self->table, column).show);
}

static bool begins_character(char byte) {
    return ((unsigned char)byte & 0xc0) != 0x80;
}

size_t fmrsv_characters(const char *text, size_t bytes) {
    size_t count = 0;
    for (size_t i = 0; i < bytes; i++)
        count += begins_character(text[i]);
    return count;
}

static size_t width_of(const char *text) {
    return fmrsv_characters(text, strlen(text));
}

/* Names that begin alike often end differently, so it is the middle that goes. */
static const char *shortened(layout *self, const char *name) {
    const size_t part = (LONGEST_CLIPPED_NAME - 3) / 2;
    if (!self->clipped || width_of(name) <= LONGEST_CLIPPED_NAME)
        return name;
    size_t head = part, tail = strlen(name) - part;
    while (head > 0 && !begins_character(name[head]))
        head--;
    while (!begins_character(name[tail]))
        tail++;
    return fmrsv_pool_printf(&self->pool, "%.*s...%s", (int)head, name, name + tail);
}

/* NULL on failure. */
static const char *cell_text(layout *self, size_t row, size_t column) {
    const fmrsv_show show = fmrsv_table_column_at(self->table, column).show;
    const fmrsv_cell cell = fmrsv_table_cell_at(self->table, row, column);
    if (show == FMRSV_SHOW_GROUP && !fmrsv_table_starts_group(self->table, row, column))
        return "";
    if (cell.text)
        return fmrsv_shows_text(show) ? shortened(self, cell.text) : cell.text;
    if (isnan(cell.number))
        return "-";
    if (self->table->plain_decimals && show >= FMRSV_SHOW_COUNT &&
        show <= FMRSV_SHOW_TEN_THOUSANDTHS)
        return fmrsv_pool_printf(&self->pool, "%.*f", (int)show - FMRSV_SHOW_COUNT, cell.number);
    return fmrsv_pool_printf(&self->pool, "%s", fmrsv_show_number(cell.number, show).text);
}

static bool lay_out(layout *self) {
    self->texts = FMRSV_NEW(&self->pool, const char *, self->lines * self->columns);
    self->widths = FMRSV_NEW(&self->pool, size_t, self->columns);
    if (self->pool.failed)
        return false;
    for (size_t line = 0; line < self->lines; line++)
        for (size_t column = 0; column < self->columns; column++) {
            const char *text = line ? cell_text(self, line - 1, column)
                                    : fmrsv_table_column_at(self->table, column).heading;
            if (!text)
                return false;
            self->texts[line * self->columns + column] = text;
            self->widths[column] = fmrsv_max_size(self->widths[column], width_of(text) + GAP);
        }
    while (self->names < self->columns && is_text(self, self->names))
        self->names++;
    return true;
}

/* The names, and columns [first, end). */
static void write_block(const layout *self, size_t first, size_t end, fmrsv_buffer *output) {
    for (size_t line = 0; line < self->lines; line++) {
        const char *const *texts = self->texts + line * self->columns;
        for (size_t column = 0; column < end; column++) {
            if (column >= self->names && column < first)
                continue;
            const int blanks = (int)(self->widths[column] - GAP - width_of(texts[column]));
            const int before = is_text(self, column) ? 0 : blanks;
            fmrsv_buffer_printf(output, "%*s%s%*s", before, "", texts[column],
                                blanks - before + GAP, "");
        }
        while (output->size > 0 && output->bytes[output->size - 1] == ' ')
            fmrsv_buffer_truncate(output, output->size - 1);
        fmrsv_buffer_printf(output, "\n");
    }
}

static void write_blocks(const layout *self, fmrsv_buffer *output) {
    size_t margin = 0;
    for (size_t column = 0; column < self->names; column++)
        margin += self->widths[column];
    for (size_t first = self->names, end = first; first < self->columns; first = end) {
        size_t used = margin + self->widths[end++];
        while (end < self->columns && used + self->widths[end] <= self->line_width + GAP)
            used += self->widths[end++];
        if (first > self->names)
            fmrsv_buffer_printf(output, "\n");
        write_block(self, first, end, output);
        if (self->clipped)
            break;
    }
}

void fmrsv_table_terminal(const fmrsv_table *self, size_t width, bool clipped,
                          fmrsv_buffer *output) {
    layout set = {self, width, clipped, .lines = 1 + fmrsv_table_height(self),
                  .columns = fmrsv_table_width(self)};
    if (fmrsv_table_failed(self) || !lay_out(&set))
        output->failed = true;
    else
        write_blocks(&set, output);
    fmrsv_pool_free(&set.pool);
}
