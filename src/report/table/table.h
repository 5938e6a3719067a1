/* A table that can be written as HTML, CSV and LaTeX, or printed. A zeroed one is empty and ready.
 *
 * Add all the columns, then the cells row by row. Failure is sticky, and passes to the buffer that
 * the table is written to. */
#pragma once

#include "base/buffer.h"
#include "base/pool.h"
#include "report/symbol.h"

/* How a column is shown. CSV has every digit whatever the style. */
typedef enum {
    FMRSV_SHOW_TEXT,
    FMRSV_SHOW_GROUP,     /* text that is shown only where it changes */
    FMRSV_SHOW_SYMBOL,    /* the label of a parameter */
    FMRSV_SHOW_FORMATTED, /* text that is aligned as numbers are, such as "1.5 ms" */
    FMRSV_SHOW_COUNT,     /* this and the next four have 0 to 4 decimals */
    FMRSV_SHOW_TENTHS,
    FMRSV_SHOW_HUNDREDTHS,
    FMRSV_SHOW_THOUSANDTHS,
    FMRSV_SHOW_TEN_THOUSANDTHS,
    FMRSV_SHOW_TWO_DIGITS, /* significant ones */
    FMRSV_SHOW_FOUR_DIGITS,
    FMRSV_SHOW_SHARE, /* 0.25 as 25.0% */
    FMRSV_SHOW_PVALUE,
    FMRSV_SHOW_FLAG, /* 1 as yes, 0 as no */
} fmrsv_show;

typedef struct {
    const char *key;     /* heads the column in CSV */
    const char *heading; /* and for readers */
    fmrsv_show show;
} fmrsv_column;

typedef struct {
    const char *text; /* NULL for a number */
    double number;
    bool marked; /* shown in bold */
} fmrsv_cell;

/* Texts are borrowed: the pool is there for those that have no other home. */
typedef struct {
    fmrsv_buffer columns, cells;
    fmrsv_pool pool;
    /* The terminal shows 0 to 4 decimals as printf does: with "-0.00", and never an exponent. */
    bool plain_decimals;
    fmrsv_buffer minor_keys; /* see fmrsv_table_put_last */
    fmrsv_notation notation;
} fmrsv_table;

void fmrsv_table_column(fmrsv_table *self, const char *key, const char *heading, fmrsv_show show);
void fmrsv_table_columns(fmrsv_table *self, const fmrsv_column *columns, size_t count);
void fmrsv_table_text(fmrsv_table *self, const char *text);
void fmrsv_table_printf(fmrsv_table *self, const char *format, ...) FMRSV_PRINTF(2, 3);
void fmrsv_table_number(fmrsv_table *self, double number);
void fmrsv_table_marked(fmrsv_table *self, double number, bool marked);

/* A column whose key and heading are both this text. */
void fmrsv_table_heading(fmrsv_table *self, fmrsv_show show, const char *format, ...)
    FMRSV_PRINTF(3, 4);

bool fmrsv_table_failed(const fmrsv_table *self);
size_t fmrsv_table_width(const fmrsv_table *self);
size_t fmrsv_table_height(const fmrsv_table *self);
fmrsv_column fmrsv_table_column_at(const fmrsv_table *self, size_t column);
fmrsv_cell fmrsv_table_cell_at(const fmrsv_table *self, size_t row, size_t column);

/* Whether the cell is the first of a group of rows, and so is shown in a column of
 * FMRSV_SHOW_GROUP. */
bool fmrsv_table_starts_group(const fmrsv_table *self, size_t row, size_t column);

static inline bool fmrsv_shows_text(fmrsv_show show) {
    return show <= FMRSV_SHOW_SYMBOL;
}

typedef struct {
    char text[32];
} fmrsv_shown;

/* In ASCII; "" for NaN. */
fmrsv_shown fmrsv_show_number(double number, fmrsv_show show);

/* write.c. The HTML is a <table> element, and the LaTeX a tabular for booktabs. */
void fmrsv_table_html(const fmrsv_table *self, fmrsv_buffer *output);
void fmrsv_table_csv(const fmrsv_table *self, fmrsv_buffer *output);
void fmrsv_table_latex(const fmrsv_table *self, fmrsv_buffer *output);

/* arrange.c. Files keep every row, and the order of their columns, which scripts rely on. A screen
 * shows the table as it is arranged. */

/* The column matters less, so a narrow screen is to show the others first. */
void fmrsv_table_put_last(fmrsv_table *self, const char *key);

/* That for the columns so far that are of target portfolios. */
void fmrsv_put_targets_last(fmrsv_table *self);

/* Puts those columns last. */
void fmrsv_table_move_columns(fmrsv_table *self);

/* Drops the one of them that was named last. False if none is left. */
bool fmrsv_table_drop_column(fmrsv_table *self);

/* Puts the groups of target portfolios last, and makes one row of a group's if they differ only in
 * the column `model`. */
void fmrsv_table_arrange_rows(fmrsv_table *self);

/* Leaves these rows, in this order. */
void fmrsv_table_keep_rows(fmrsv_table *self, const size_t *rows, size_t count);

/* terminal.c. The columns of text at the left name the rows, and a table with no others prints
 * nothing. Columns that do not fit the width go on in a block below, where the names repeat; if
 * `clipped` they are left out, and long names are shortened. NaN is "-", and marks are not shown.
 */
void fmrsv_table_terminal(const fmrsv_table *self, size_t width, bool clipped,
                          fmrsv_buffer *output);

/* The characters in so many bytes of UTF-8. */
size_t fmrsv_characters(const char *text, size_t bytes);

void fmrsv_table_free(fmrsv_table *self);
