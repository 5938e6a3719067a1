#include "report/draw/figure.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "report/escape.h"
#include "report/symbol.h"

enum { TITLE_LEFT = 8, MARGIN = 8 };

static void add_piece(fmrsv_figure *self, double width, double height, bool in_legend) {
    const fmrsv_piece piece = {self->svg.size, ceil(width), ceil(height), in_legend};
    fmrsv_buffer_append(&self->pieces, &piece, sizeof piece);
}

void fmrsv_figure_panel(fmrsv_figure *self, double height, const char *symbol, const char *title) {
    add_piece(self, FMRSV_PANEL_WIDTH, height, false);
    self->panels++;
    fmrsv_buffer_printf(&self->svg,
                        "<text class=\"title\" x=\"%d\" y=\"15\" font-size=\"12\" "
                        "font-weight=\"bold\" fill=\"" FMRSV_TEXT_COLOUR "\">",
                        TITLE_LEFT);
    if (symbol) {
        fmrsv_write_symbol(&self->svg, symbol, FMRSV_MARKUP_SVG);
        fmrsv_buffer_printf(&self->svg, " ");
    }
    const double room = FMRSV_PANEL_WIDTH - 2 * TITLE_LEFT - (symbol ? 50 : 0), boldness = 1.15;
    fmrsv_svg_fitted(&self->svg, title, room, boldness);
    fmrsv_buffer_printf(&self->svg, "</text>\n");
}

void fmrsv_figure_legend_piece(fmrsv_figure *self, double width, double height) {
    add_piece(self, width, height, true);
}

void fmrsv_figure_key(fmrsv_figure *self, fmrsv_key_shape shape, fmrsv_ink ink, const char *label) {
    const double left = TITLE_LEFT, right = left + (shape >= FMRSV_KEY_BOX ? 14 : 28), room = 240;
    fmrsv_figure_legend_piece(self, right + 14 + fmin(fmrsv_text_width(label), room), 20);
    if (shape == FMRSV_KEY_BAND) {
        fmrsv_pen pen = fmrsv_pen_fill(&self->svg, ink.colour, 0.25);
        fmrsv_pen_segment(&pen, left, 4, right, 4);
        fmrsv_pen_to(&pen, right, 16);
        fmrsv_pen_to(&pen, left, 16);
        fmrsv_pen_end(&pen);
    }
    const bool dot = shape == FMRSV_KEY_DOT;
    fmrsv_pen pen = dot ? fmrsv_pen_dots(&self->svg, ink.colour, 5)
                        : fmrsv_pen_stroke(&self->svg, ink, shape == FMRSV_KEY_BOX ? 9 : 2);
    fmrsv_pen_segment(&pen, dot ? right - 3 : left, 10, dot ? right - 3 : right, 10);
    fmrsv_pen_end(&pen);
    const fmrsv_placement place = {
        .x = right + 6, .y = 10, .room = room, .colour = FMRSV_TEXT_COLOUR};
    fmrsv_svg_text(&self->svg, place, label);
}

static size_t piece_count(const fmrsv_figure *self) {
    return self->svg.failed || self->pieces.failed ? 0 : self->pieces.size / sizeof(fmrsv_piece);
}

static fmrsv_piece piece_at(const fmrsv_figure *self, size_t i) {
    return ((const fmrsv_piece *)(const void *)self->pieces.bytes)[i];
}

static void copy_piece(const fmrsv_figure *self, size_t i, fmrsv_buffer *output) {
    const size_t start = piece_at(self, i).start;
    const size_t end = i + 1 < piece_count(self) ? piece_at(self, i + 1).start : self->svg.size;
    fmrsv_buffer_append(output, self->svg.bytes + start, end - start);
}

/* Ends the opening tag of an <svg>. */
static void write_frame(fmrsv_buffer *output, double width, double height) {
    fmrsv_buffer_printf(output,
                        " width=\"%g\" height=\"%g\" viewBox=\"0 0 %g %g\" font-size=\"%d\" "
                        "font-family=\"Helvetica,Arial,'Liberation Sans',sans-serif\" "
                        "fill=\"" FMRSV_MUTED_COLOUR "\" stroke-linejoin=\"round\">\n",
                        width, height, width, height, FMRSV_FONT_SIZE);
}

static void write_inline(const fmrsv_figure *self, bool legend, fmrsv_buffer *output) {
    for (size_t i = 0; i < piece_count(self); i++) {
        const fmrsv_piece piece = piece_at(self, i);
        if (piece.in_legend != legend)
            continue;
        fmrsv_buffer_printf(output, "<svg");
        write_frame(output, piece.width, piece.height);
        copy_piece(self, i, output);
        fmrsv_buffer_printf(output, "</svg>\n");
    }
}

void fmrsv_figure_html(const fmrsv_figure *self, fmrsv_buffer *output) {
    const bool pairs = self->panels <= 2 || self->panels == 4 || self->columns == 2;
    fmrsv_buffer_printf(output, "<div class=\"legend\">");
    write_inline(self, true, output);
    fmrsv_buffer_printf(output, "</div><div class=\"panels%s\">",
                        self->columns == 1 ? " single"
                        : pairs            ? " pairs"
                                           : "");
    write_inline(self, false, output);
    fmrsv_buffer_printf(output, "</div>");
    output->failed |= self->svg.failed || self->pieces.failed;
}

/* Sets the legend's pieces or the panels in rows from `top`, and returns where they end. */
static double flow(const fmrsv_figure *self, bool legend, double width, double top,
                   fmrsv_buffer *output) {
    double x = 0, bottom = top;
    for (size_t i = 0; i < piece_count(self); i++) {
        const fmrsv_piece piece = piece_at(self, i);
        if (piece.in_legend != legend)
            continue;
        if (x + piece.width > width) {
            x = 0;
            top = bottom;
        }
        fmrsv_buffer_printf(output, "<g transform=\"translate(%g %g)\">", x, top);
        copy_piece(self, i, output);
        fmrsv_buffer_printf(output, "</g>\n");
        x += piece.width;
        bottom = fmax(bottom, top + piece.height);
    }
    return bottom;
}

void fmrsv_figure_file(const fmrsv_figure *self, const char *title, fmrsv_buffer *output) {
    const size_t columns = fmrsv_min_size(self->columns ? self->columns : 2, self->panels);
    const double width = (double)columns * FMRSV_PANEL_WIDTH;
    fmrsv_buffer body = {0};
    const double height =
        flow(self, false, width, flow(self, true, width, MARGIN, &body), &body) + MARGIN;
    fmrsv_buffer_printf(output, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                                "<svg xmlns=\"http://www.w3.org/2000/svg\"");
    write_frame(output, width, height);
    fmrsv_buffer_printf(output, "<title>");
    fmrsv_xml_text(output, title);
    fmrsv_buffer_printf(output, "</title>\n");
    fmrsv_svg_rectangle(output, "#fff", 0, 0, width, height);
    fmrsv_buffer_append(output, body.bytes, body.size);
    fmrsv_buffer_printf(output, "</svg>\n");
    output->failed |= body.failed || self->svg.failed || self->pieces.failed;
    fmrsv_buffer_free(&body);
}

void fmrsv_figure_free(fmrsv_figure *self) {
    fmrsv_buffer_free(&self->svg);
    fmrsv_buffer_free(&self->pieces);
    *self = (fmrsv_figure){0};
}
