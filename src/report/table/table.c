#include "report/table/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "report/symbol.h"

void fmrsv_table_column(fmrsv_table *self, const char *key, const char *heading, fmrsv_show show) {
    fmrsv_table_columns(self, &(fmrsv_column){key, heading, show}, 1);
}

void fmrsv_table_columns(fmrsv_table *self, const fmrsv_column *columns, size_t count) {
    fmrsv_buffer_append(&self->columns, columns, count * sizeof *columns);
}

void fmrsv_table_text(fmrsv_table *self, const char *text) {
    fmrsv_buffer_append(&self->cells, &(fmrsv_cell){text, NAN, false}, sizeof(fmrsv_cell));
}

/* NULL on failure, after which the table has no rows or columns. */
FMRSV_PRINTF(2, 0)
static const char *keep_text(fmrsv_table *self, const char *format, va_list arguments) {
    fmrsv_buffer text = {0};
    fmrsv_buffer_vprintf(&text, format, arguments);
    const char *kept = fmrsv_pool_printf(&self->pool, "%s", fmrsv_buffer_text(&text));
    self->pool.failed |= text.failed;
    fmrsv_buffer_free(&text);
    return kept;
}

void fmrsv_table_printf(fmrsv_table *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fmrsv_table_text(self, keep_text(self, format, arguments));
    va_end(arguments);
}

void fmrsv_table_heading(fmrsv_table *self, fmrsv_show show, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *heading = keep_text(self, format, arguments);
    va_end(arguments);
    fmrsv_table_column(self, heading, heading, show);
}

void fmrsv_table_number(fmrsv_table *self, double number) {
    fmrsv_table_marked(self, number, false);
}

void fmrsv_table_marked(fmrsv_table *self, double number, bool marked) {
    fmrsv_buffer_append(&self->cells, &(fmrsv_cell){NULL, number, marked}, sizeof(fmrsv_cell));
}

bool fmrsv_table_failed(const fmrsv_table *self) {
    return self->columns.failed || self->cells.failed || self->minor_keys.failed ||
           self->pool.failed;
}

size_t fmrsv_table_width(const fmrsv_table *self) {
    return fmrsv_table_failed(self) ? 0 : self->columns.size / sizeof(fmrsv_column);
}

size_t fmrsv_table_height(const fmrsv_table *self) {
    const size_t width = fmrsv_table_width(self);
    return width ? self->cells.size / sizeof(fmrsv_cell) / width : 0;
}

fmrsv_column fmrsv_table_column_at(const fmrsv_table *self, size_t column) {
    return ((const fmrsv_column *)(const void *)self->columns.bytes)[column];
}

fmrsv_cell fmrsv_table_cell_at(const fmrsv_table *self, size_t row, size_t column) {
    const fmrsv_cell *cells = (const void *)self->cells.bytes;
    return cells[row * fmrsv_table_width(self) + column];
}

/* Parameters are grouped by letter, and the factors' few stay together. */
bool fmrsv_table_starts_group(const fmrsv_table *self, size_t row, size_t column) {
    const fmrsv_show show = fmrsv_table_column_at(self, column).show;
    if (row == 0 || (show != FMRSV_SHOW_GROUP && show != FMRSV_SHOW_SYMBOL))
        return row == 0;
    const char *text = fmrsv_table_cell_at(self, row, column).text;
    const char *above = fmrsv_table_cell_at(self, row - 1, column).text;
    if (show == FMRSV_SHOW_GROUP)
        return strcmp(text, above) != 0;
    return fmrsv_parameter_by_asset(above) && strncmp(text, above, strcspn(text, "[")) != 0;
}

static fmrsv_shown with_decimals(double number, int decimals, const char *suffix) {
    fmrsv_shown shown;
    if (fabs(number) >= 1e9 || decimals > 7)
        snprintf(shown.text, sizeof shown.text, "%.2e%s", number, suffix);
    else /* A number that rounds to nothing has no sign. */
        snprintf(shown.text, sizeof shown.text, "%.*f%s", decimals,
                 fabs(number) < 0.5 * pow(10, -decimals) ? 0 : number, suffix);
    return shown;
}

static fmrsv_shown with_digits(double number, int digits) {
    const double decimals = number == 0 ? 0 : digits - 1 - floor(log10(fabs(number)));
    return with_decimals(number, (int)fmax(decimals, 0), "");
}

fmrsv_shown fmrsv_show_number(double number, fmrsv_show show) {
    if (isnan(number))
        return (fmrsv_shown){""};
    switch (show) {
    case FMRSV_SHOW_TENTHS:
        return with_decimals(number, 1, "");
    case FMRSV_SHOW_HUNDREDTHS:
        return with_decimals(number, 2, "");
    case FMRSV_SHOW_THOUSANDTHS:
        return with_decimals(number, 3, "");
    case FMRSV_SHOW_TEN_THOUSANDTHS:
        return with_decimals(number, 4, "");
    case FMRSV_SHOW_TWO_DIGITS:
        return with_digits(number, 2);
    case FMRSV_SHOW_FOUR_DIGITS:
        return with_digits(number, 4);
    case FMRSV_SHOW_SHARE:
        return with_decimals(100 * number, 1, "%");
    case FMRSV_SHOW_PVALUE:
        return number < 0.001 ? (fmrsv_shown){"<0.001"} : with_decimals(number, 3, "");
    case FMRSV_SHOW_FLAG:
        return number != 0 ? (fmrsv_shown){"yes"} : (fmrsv_shown){"no"};
    default:
        return with_decimals(number, 0, "");
    }
}

void fmrsv_table_free(fmrsv_table *self) {
    fmrsv_buffer_free(&self->columns);
    fmrsv_buffer_free(&self->cells);
    fmrsv_buffer_free(&self->minor_keys);
    fmrsv_pool_free(&self->pool);
}
