#include "input/text/splitter.h"

#include <string.h>

#include "input/text/words.h"

void fmrsv_splitter_init(fmrsv_splitter *self, char separator) {
    *self = (fmrsv_splitter){.separator = separator, .complete = true};
    csv_init(&self->parser, CSV_REPALL_NL | CSV_EMPTY_IS_NULL);
    csv_set_delim(&self->parser, (unsigned char)separator);
}

/* The length of the control character, space, no-break space or zero-width space at `text`. */
static size_t blank_length(const char *text, size_t size) {
    if ((unsigned char)*text <= ' ')
        return 1;
    if (size >= 2 && !memcmp(text, "\u00A0", 2))
        return 2;
    return size >= 3 && !memcmp(text, "\u200B", 3) ? 3 : 0;
}

static bool is_graphic_ascii(char byte) {
    return byte > ' ' && byte <= '~';
}

static void trim(const char **text, size_t *size) {
    for (size_t length = 0; *size && (length = blank_length(*text, *size)); *size -= length)
        *text += length;
    for (size_t length = 1; length <= 3 && length <= *size; length++)
        if (blank_length(*text + *size - length, length) == length) {
            *size -= length;
            length = 0;
        }
}

static void end_cell(void *bytes, size_t size, void *context) {
    fmrsv_splitter *self = context;
    if (!bytes && self->separator == ' ')
        return;
    const char *text = bytes ? bytes : "";
    if (size && !(is_graphic_ascii(text[0]) && is_graphic_ascii(text[size - 1])))
        trim(&text, &size);
    fmrsv_buffer_append(&self->offsets, &self->text.size, sizeof(size_t));
    char *cell = fmrsv_buffer_extend(&self->text, size + 1);
    if (!cell)
        return;
    for (size_t i = 0; i < size; i++)
        cell[i] = (char)((unsigned char)text[i] < ' ' ? ' ' : text[i]);
    cell[size] = '\0';
}

static void end_record(int terminator, void *context) {
    (void)terminator;
    ((fmrsv_splitter *)context)->complete = true;
}

static void feed(fmrsv_splitter *self, const char *text, size_t size) {
    self->text.failed |= csv_parse(&self->parser, text, size, end_cell, end_record, self) != size;
}

static void point_at_cells(fmrsv_splitter *self) {
    const size_t *offsets = (const size_t *)self->offsets.bytes;
    const size_t cell_count = self->offsets.size / sizeof *offsets;
    fmrsv_buffer_truncate(&self->pointers, 0);
    const char **cells =
        (const char **)fmrsv_buffer_extend(&self->pointers, cell_count * sizeof *cells);
    for (size_t i = 0; cells && i < cell_count; i++)
        cells[i] = self->text.bytes + offsets[i];
    self->record.cells = cells;
    self->record.count = self->text.size > cell_count ? cell_count : 0;
}

fmrsv_status fmrsv_splitter_add(fmrsv_splitter *self, const char *line, size_t number,
                                fmrsv_error *error) {
    if (self->complete) {
        const bool comment = *line == '#' && !fmrsv_starts_with(line, "#N/A");
        self->record = (fmrsv_record){.line = number, .comment = comment};
        fmrsv_buffer_truncate(&self->text, 0);
        fmrsv_buffer_truncate(&self->offsets, 0);
        line += comment;
        self->complete = false;
    }
    /* libcsv grows its buffer by this step, which must not make a long cell cost its square. */
    csv_set_blk_size(&self->parser, csv_get_buffer_size(&self->parser) + strlen(line) + 1);
    for (const char *tab = NULL; self->separator == ' ' && (tab = strchr(line, '\t'));) {
        feed(self, line, (size_t)(tab - line));
        feed(self, " ", 1);
        line = tab + 1;
    }
    feed(self, line, strlen(line));
    feed(self, "\n", 1);
    FMRSV_TRY(fmrsv_buffer_check(&self->text, error));
    FMRSV_TRY(fmrsv_buffer_check(&self->offsets, error));
    if (self->complete)
        point_at_cells(self);
    return fmrsv_buffer_check(&self->pointers, error);
}

void fmrsv_splitter_free(fmrsv_splitter *self) {
    csv_free(&self->parser);
    fmrsv_buffer_free(&self->text);
    fmrsv_buffer_free(&self->offsets);
    fmrsv_buffer_free(&self->pointers);
}
