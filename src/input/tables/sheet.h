/* One file's rows and columns in memory, in the file's own order. */
#pragma once

#include "base/date.h"
#include "base/pool.h"
#include "input/binary/objects.h"
#include "input/provenance.h"
#include "input/text/dictionary.h"
#include "job/format.h"

typedef struct {
    const char *name;      /* "" if it has none */
    const char *field;     /* like "Close": from a second header row, or else the name */
    size_t numbers, texts; /* how many cells of each sort; the rest are missing */
    size_t last_text;      /* the number of the last one */
    bool is_id;            /* its name says that it names series, so its cells are all text */
    bool percent;          /* its first number has a percent sign */
} fmrsv_sheet_column;

/* A zeroed table is empty. */
typedef struct {
    const char *path;
    const char *description; /* of its form, for the user */
    const char *titles;      /* the lines above its data; or NULL */
    size_t rows, width;
    fmrsv_sheet_column *columns;
    bool named, has_fields;
    bool by_month;      /* its dates name months, and are their last days */
    size_t date_column; /* FMRSV_NOWHERE if the dates are not among the columns */
    fmrsv_date *dates;  /* [rows], or NULL */
    size_t distinct_dates;
    fmrsv_date_order date_order;
    fmrsv_decimal_mark mark;
    fmrsv_digest digest;
    fmrsv_buffer cells; /* doubles: [rows][width] */
    fmrsv_buffer jumps; /* where a row is not on the line after the last */
    size_t last_line;
    fmrsv_dictionary texts;
    fmrsv_pool pool;
} fmrsv_sheet;

/* Reads text or a binary file. `id` names a column to keep as text, and may be NULL. Borrows the
 * path. Free the table whether or not this succeeds. */
fmrsv_status fmrsv_sheet_read(fmrsv_sheet *self, const char *path, const fmrsv_format *format,
                              const char *id, fmrsv_notes *warnings, fmrsv_error *error);

/* NaN for a cell that is missing or is text. */
static inline double fmrsv_sheet_number(const fmrsv_sheet *self, size_t row, size_t column) {
    return ((const double *)self->cells.bytes)[row * self->width + column];
}

/* NULL for a cell that is missing or is a number. Equal texts have the same address. */
const char *fmrsv_sheet_text(const fmrsv_sheet *self, size_t row, size_t column);

/* That text's number among the table's texts, or FMRSV_NOWHERE. */
size_t fmrsv_sheet_text_number(const fmrsv_sheet *self, size_t row, size_t column);

/* It may move the table's texts, so `text` must not be one of them. */
void fmrsv_sheet_set_text(fmrsv_sheet *self, size_t row, size_t column, const char *text);

/* The line of the file on which a row starts. An array's rows count from 1. */
size_t fmrsv_sheet_line(const fmrsv_sheet *self, size_t row);

void fmrsv_sheet_free(fmrsv_sheet *self);
