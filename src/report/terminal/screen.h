/* Text for a terminal: paragraphs and tables, fitted to its width. Failure is the buffer's. */
#pragma once

#include "report/table/table.h"
#include "report/view.h"

/* The lines of results in one screen of 40. The rest are for what a run says of itself. */
enum { FMRSV_SCREEN_LINES = 29, FMRSV_SCREEN_WIDTH = 80 };

typedef struct {
    size_t width;
    bool full; /* every table, whole; else one screen */
    fmrsv_buffer text;
} fmrsv_screen;

/* A paragraph, broken between words. An empty one is left out. */
void fmrsv_screen_say(fmrsv_screen *self, const char *format, ...) FMRSV_PRINTF(2, 3);

/* The same for text in a buffer, which it frees. */
void fmrsv_screen_take(fmrsv_screen *self, fmrsv_buffer *paragraph);

/* An empty line, unless there is one or nothing stands above. */
void fmrsv_screen_gap(fmrsv_screen *self);

/* Writes the table and frees it. If one screen is too narrow, the minor columns are the first to
 * go.
 */
void fmrsv_screen_table(fmrsv_screen *self, fmrsv_table *table);

/* The same for a table whose first rows are the assets. If one screen has no `room` for them, it
 * has those with the largest weights in the portfolio, and says so. */
void fmrsv_screen_assets(fmrsv_screen *self, fmrsv_table *table, fmrsv_values weights, size_t room,
                         const char *portfolio);

/* Adds the text of another screen, and frees that. */
void fmrsv_screen_join(fmrsv_screen *self, fmrsv_screen *below);

size_t fmrsv_screen_lines(const fmrsv_screen *self);

/* How many rows of a table fit one screen, beside so many other lines. Always a few. */
size_t fmrsv_screen_room(const fmrsv_screen *self, size_t other_lines);
