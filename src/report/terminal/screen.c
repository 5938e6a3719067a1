#include "report/terminal/screen.h"

enum { LEAST_ROWS = 4 };

void fmrsv_screen_take(fmrsv_screen *self, fmrsv_buffer *paragraph) {
    size_t used = 0;
    for (const char *word = fmrsv_buffer_text(paragraph); *word; word += strspn(word, " ")) {
        size_t bytes = strcspn(word, " ");
        if (strncmp(word, "(p ", 3) == 0) /* a p-value stays on one line */
            bytes = strcspn(word, ")") + strcspn(word + strcspn(word, ")"), " ");
        const size_t width = fmrsv_characters(word, bytes);
        const bool has_room = used + 1 + width <= self->width;
        fmrsv_buffer_printf(&self->text, "%s%.*s",
                            !used      ? ""
                            : has_room ? " "
                                       : "\n",
                            (int)bytes, word);
        used = used && has_room ? used + 1 + width : width;
        word += bytes;
    }
    fmrsv_buffer_printf(&self->text, "%s", used ? "\n" : "");
    self->text.failed |= paragraph->failed;
    fmrsv_buffer_free(paragraph);
}

void fmrsv_screen_say(fmrsv_screen *self, const char *format, ...) {
    fmrsv_buffer paragraph = {0};
    va_list arguments;
    va_start(arguments, format);
    fmrsv_buffer_vprintf(&paragraph, format, arguments);
    va_end(arguments);
    fmrsv_screen_take(self, &paragraph);
}

void fmrsv_screen_gap(fmrsv_screen *self) {
    if (self->text.size > 1 && self->text.bytes[self->text.size - 2] != '\n')
        fmrsv_buffer_printf(&self->text, "\n");
}

static bool fits(const fmrsv_screen *self, const fmrsv_table *table) {
    fmrsv_screen trial = {0};
    fmrsv_table_terminal(table, self->width, false, &trial.text);
    const size_t lines = fmrsv_screen_lines(&trial);
    fmrsv_buffer_free(&trial.text);
    return lines <= 1 + fmrsv_table_height(table);
}

void fmrsv_screen_table(fmrsv_screen *self, fmrsv_table *table) {
    if (self->full)
        fmrsv_screen_gap(self);
    fmrsv_table_arrange_rows(table);
    for (bool dropping = !self->full; dropping;)
        dropping = !fits(self, table) && fmrsv_table_drop_column(table);
    fmrsv_table_terminal(table, self->width, !self->full, &self->text);
    fmrsv_table_free(table);
}

void fmrsv_screen_assets(fmrsv_screen *self, fmrsv_table *table, fmrsv_values weights, size_t room,
                         const char *portfolio) {
    const fmrsv_ranking largest =
        fmrsv_values_ranked(weights, FMRSV_LARGEST_SIZE_FIRST, &table->pool);
    const bool cut = !self->full && largest.count > room + 1; /* the remark takes a line too */
    if (cut)
        fmrsv_table_keep_rows(table, largest.positions, room);
    fmrsv_screen_table(self, table);
    if (cut)
        fmrsv_screen_say(self, "These are the %zu largest weights of %s; --full prints all %zu.",
                         room, portfolio, weights.count);
}

void fmrsv_screen_join(fmrsv_screen *self, fmrsv_screen *below) {
    fmrsv_buffer_append(&self->text, below->text.bytes, below->text.size);
    self->text.failed |= below->text.failed;
    fmrsv_buffer_free(&below->text);
}

size_t fmrsv_screen_lines(const fmrsv_screen *self) {
    size_t lines = 0;
    for (const char *at = fmrsv_buffer_text(&self->text); *at; at++)
        lines += *at == '\n';
    return lines;
}

size_t fmrsv_screen_room(const fmrsv_screen *self, size_t other_lines) {
    const size_t used = fmrsv_screen_lines(self) + other_lines;
    return used + LEAST_ROWS < FMRSV_SCREEN_LINES ? FMRSV_SCREEN_LINES - used : LEAST_ROWS;
}
