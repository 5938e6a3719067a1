/* A table as a screen shows it. */
#include "report/table/table.h"

#include <math.h>

void fmrsv_table_put_last(fmrsv_table *self, const char *key) {
    fmrsv_buffer_append(&self->minor_keys, (const void *)&key, sizeof key);
}

void fmrsv_put_targets_last(fmrsv_table *self) {
    for (size_t column = 0; column < fmrsv_table_width(self); column++)
        if (fmrsv_target_of(fmrsv_table_column_at(self, column).key))
            fmrsv_table_put_last(self, fmrsv_table_column_at(self, column).key);
}

static size_t count_minor(const fmrsv_table *self) {
    return self->minor_keys.size / sizeof(const char *);
}

/* Whether it is among the minor columns from the `first` on. */
static bool is_minor(const fmrsv_table *self, size_t column, size_t first) {
    const char *const *keys = (const void *)self->minor_keys.bytes;
    for (size_t i = first; i < count_minor(self); i++)
        if (strcmp(keys[i], fmrsv_table_column_at(self, column).key) == 0)
            return true;
    return false;
}

static void replace(fmrsv_buffer *old, fmrsv_buffer new) {
    new.failed |= old->failed;
    fmrsv_buffer_free(old);
    *old = new;
}

static void copy_cell(const fmrsv_table *self, size_t row, size_t column, fmrsv_buffer *cells) {
    const fmrsv_cell cell = fmrsv_table_cell_at(self, row, column);
    fmrsv_buffer_append(cells, &cell, sizeof cell);
}

void fmrsv_table_keep_rows(fmrsv_table *self, const size_t *rows, size_t count) {
    fmrsv_buffer cells = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; rows[i] < fmrsv_table_height(self) && c < fmrsv_table_width(self); c++)
            copy_cell(self, rows[i], c, &cells);
    replace(&self->cells, cells);
}

/* The minor columns from the `first` on go to the end, or are dropped. */
static void sort_columns(fmrsv_table *self, size_t first, bool dropped) {
    const size_t width = fmrsv_table_width(self), passes = dropped ? 1 : 2;
    size_t *order = FMRSV_NEW(&self->pool, size_t, width), count = 0;
    fmrsv_buffer columns = {0}, cells = {0};
    for (size_t pass = 0; order && pass < passes; pass++)
        for (size_t c = 0; c < width; c++)
            if (is_minor(self, c, first) == (pass == 1)) {
                const fmrsv_column column = fmrsv_table_column_at(self, c);
                fmrsv_buffer_append(&columns, &column, sizeof column);
                order[count++] = c;
            }
    for (size_t row = 0; row < fmrsv_table_height(self); row++)
        for (size_t c = 0; c < count; c++)
            copy_cell(self, row, order[c], &cells);
    replace(&self->columns, columns);
    replace(&self->cells, cells);
}

void fmrsv_table_move_columns(fmrsv_table *self) {
    sort_columns(self, 0, false);
}

bool fmrsv_table_drop_column(fmrsv_table *self) {
    const size_t count = count_minor(self);
    if (count) {
        sort_columns(self, count - 1, true);
        fmrsv_buffer_truncate(&self->minor_keys, (count - 1) * sizeof(const char *));
    }
    return count > 0;
}

/* Whether two rows agree in columns [first, end). */
static bool agree(const fmrsv_table *self, size_t row, size_t other, size_t first, size_t end) {
    for (size_t column = first; column < end; column++) {
        const fmrsv_cell a = fmrsv_table_cell_at(self, row, column);
        const fmrsv_cell b = fmrsv_table_cell_at(self, other, column);
        if (a.text && b.text ? strcmp(a.text, b.text) != 0
                             : a.number != b.number && !(isnan(a.number) && isnan(b.number)))
            return false;
    }
    return true;
}

/* A group is the rows that agree in the columns before `model`. */
static void merge_equal_models(fmrsv_table *self, size_t model) {
    const size_t width = fmrsv_table_width(self), height = fmrsv_table_height(self);
    size_t *rows = FMRSV_NEW(&self->pool, size_t, height), count = 0;
    for (size_t first = 0, end = 0; rows && first < height; first = end) {
        bool equal = true;
        for (; end < height && agree(self, first, end, 0, model); end++)
            equal = equal && agree(self, first, end, model + 1, width);
        if (equal && end > first + 1)
            ((fmrsv_cell *)(void *)self->cells.bytes)[first * width + model].text = "any";
        for (size_t row = first; row < (equal ? first + 1 : end); row++)
            rows[count++] = row;
    }
    fmrsv_table_keep_rows(self, rows, count);
}

static void move_target_rows(fmrsv_table *self) {
    const size_t height = fmrsv_table_height(self);
    size_t *rows = FMRSV_NEW(&self->pool, size_t, height), count = 0;
    for (size_t pass = 0; rows && pass < 2; pass++)
        for (size_t row = 0; row < height; row++)
            if ((fmrsv_target_of(fmrsv_table_cell_at(self, row, 0).text) != NULL) == (pass == 1))
                rows[count++] = row;
    fmrsv_table_keep_rows(self, rows, count);
}

void fmrsv_table_arrange_rows(fmrsv_table *self) {
    if (fmrsv_table_width(self) && fmrsv_table_column_at(self, 0).show == FMRSV_SHOW_GROUP)
        move_target_rows(self);
    for (size_t column = 1; column < fmrsv_table_width(self); column++) {
        const fmrsv_column found = fmrsv_table_column_at(self, column);
        if (found.show == FMRSV_SHOW_TEXT && strcmp(found.key, "model") == 0)
            merge_equal_models(self, column);
    }
}
