#include "report/draw/boxplot.h"

#include "report/draw/bars.h"

enum { ROWS_IN_PANEL = 15, BOX_HEIGHT = 8, ROW_GAP = 7, LABEL_ROOM = 120, BELOW = 42 };

fmrsv_box fmrsv_box_of(fmrsv_values series, fmrsv_pool *pool) {
    static const double probabilities[] = {0.025, 0.25, 0.5, 0.75, 0.975};
    fmrsv_pool scratch = {0};
    const fmrsv_values sorted = fmrsv_values_sorted(series, &scratch);
    fmrsv_box box;
    for (size_t i = 0; i < FMRSV_COUNT(probabilities); i++)
        box.quantiles[i] = fmrsv_values_quantile(sorted, probabilities[i]);
    pool->failed |= scratch.failed;
    fmrsv_pool_free(&scratch);
    return box;
}

static void draw_box(fmrsv_buffer *svg, fmrsv_axis_scale scale, fmrsv_box box, const char *colour,
                     double y) {
    double x[FMRSV_COUNT(box.quantiles)];
    for (size_t i = 0; i < FMRSV_COUNT(x); i++)
        x[i] = fmrsv_axis_scale_at(scale, box.quantiles[i]);
    if (isnan(x[2]))
        return;
    const double least = 1.5; /* so that the median does not hide a narrow box */
    fmrsv_buffer_printf(svg, "<g class=\"box\">");
    fmrsv_svg_line(svg, colour, 1, x[0], y, x[4], y);
    fmrsv_svg_line(svg, colour, BOX_HEIGHT, fmin(x[1], x[2] - least), y, fmax(x[3], x[2] + least),
                   y);
    fmrsv_svg_line(svg, "#fff", 1.2, x[2], y - BOX_HEIGHT / 2.0, x[2], y + BOX_HEIGHT / 2.0);
    fmrsv_buffer_printf(svg, "</g>");
}

static void draw_panel(fmrsv_figure *figure, const fmrsv_boxplot *plot, fmrsv_axis_scale scale,
                       size_t first, size_t rows) {
    const double step = BOX_HEIGHT + 1, row_height = (double)plot->groups * step + ROW_GAP;
    const double bottom = FMRSV_PANEL_TOP + (double)rows * row_height;
    fmrsv_figure_panel(figure, bottom + BELOW, NULL, first == 0 ? plot->title : "");
    fmrsv_draw_value_frame(&figure->svg, scale, plot->units, bottom);
    for (size_t row = 0; row < rows; row++) {
        const double middle = FMRSV_PANEL_TOP + ((double)row + 0.5) * row_height;
        const fmrsv_placement place = {
            .x = scale.from - 6, .y = middle, .anchor = FMRSV_END, .room = LABEL_ROOM};
        fmrsv_svg_text(&figure->svg, place, plot->labels[first + row]);
        for (size_t k = 0; k < plot->groups; k++)
            draw_box(&figure->svg, scale, plot->boxes[(first + row) * plot->groups + k],
                     plot->inks[k].colour,
                     middle + ((double)k - (double)(plot->groups - 1) / 2) * step);
    }
}

void fmrsv_boxplot_draw(fmrsv_figure *figure, const fmrsv_boxplot *plot) {
    fmrsv_range range = {0, 0};
    double widest = 0;
    for (size_t i = 0; i < plot->rows * plot->groups; i++) {
        fmrsv_range_cover(&range, (fmrsv_values){plot->boxes[i].quantiles, 1, 5});
        widest = fmax(widest, fmrsv_text_width(plot->labels[i / plot->groups]));
    }
    const fmrsv_axis_scale scale = {fmrsv_range_padded(range), 14 + fmin(widest, LABEL_ROOM),
                                    FMRSV_PANEL_WIDTH - 12};
    const size_t panels = (plot->rows + ROWS_IN_PANEL - 1) / ROWS_IN_PANEL;
    for (size_t i = 0; i < panels; i++) {
        const size_t first = i * plot->rows / panels, end = (i + 1) * plot->rows / panels;
        draw_panel(figure, plot, scale, first, end - first);
    }
}
