/* A figure: a legend, and panels of one width. A zeroed figure is empty and ready.
 *
 * On a page each piece is an <svg> of its own, so that they flow to fit any screen with their
 * letters at full size. In a file they are set in a fixed grid. */
#pragma once

#include "base/pool.h"
#include "report/draw/svg.h"

enum { FMRSV_PANEL_WIDTH = 360, FMRSV_PANEL_TOP = 26 /* below the title */ };

typedef struct {
    size_t start; /* in the drawing; it ends where the next begins */
    double width, height;
    bool in_legend;
} fmrsv_piece;

typedef struct {
    size_t columns; /* in the file; 0 is two. A page draws a single one large */
    fmrsv_buffer svg, pieces;
    size_t panels;
} fmrsv_figure;

/* Each starts a piece, which is then drawn into `svg`. `symbol`, a parameter's label, goes before
 * the title, and may be NULL. */
void fmrsv_figure_panel(fmrsv_figure *self, double height, const char *symbol, const char *title);
void fmrsv_figure_legend_piece(fmrsv_figure *self, double width, double height);

typedef enum { FMRSV_KEY_LINE, FMRSV_KEY_BAND, FMRSV_KEY_BOX, FMRSV_KEY_DOT } fmrsv_key_shape;

/* An entry of the legend. */
void fmrsv_figure_key(fmrsv_figure *self, fmrsv_key_shape shape, fmrsv_ink ink, const char *label);

/* A failure of the figure passes to `output`. */
void fmrsv_figure_html(const fmrsv_figure *self, fmrsv_buffer *output);
void fmrsv_figure_file(const fmrsv_figure *self, const char *title, fmrsv_buffer *output);

void fmrsv_figure_free(fmrsv_figure *self);
