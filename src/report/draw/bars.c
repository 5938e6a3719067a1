#include "report/draw/bars.h"

enum { ROW_HEIGHT = 14, BAR_HEIGHT = 10, LABEL_ROOM = 100, BELOW = 42 };

void fmrsv_draw_value_frame(fmrsv_buffer *svg, fmrsv_axis_scale scale, const char *units,
                            double bottom) {
    const fmrsv_ticks ticks = fmrsv_number_ticks(scale.range, 0);
    for (size_t i = 0; i < ticks.count; i++) {
        const double x = fmrsv_axis_scale_at(scale, ticks.items[i].value);
        const char *colour = ticks.items[i].value == 0 ? FMRSV_MUTED_COLOUR : FMRSV_GRID_COLOUR;
        fmrsv_svg_line(svg, colour, 0.8, x, FMRSV_PANEL_TOP, x, bottom);
    }
    fmrsv_draw_axis(svg, scale, &ticks, bottom, FMRSV_PANEL_WIDTH);
    const fmrsv_placement place = {
        .x = (scale.from + scale.to) / 2, .y = bottom + 27, .anchor = FMRSV_MIDDLE};
    fmrsv_svg_text(svg, place, units);
}

void fmrsv_bars_draw(fmrsv_figure *figure, const fmrsv_bars *bars) {
    fmrsv_range range = {0, 0};
    double widest = 0;
    for (size_t i = 0; i < bars->count; i++) {
        fmrsv_range_include(&range, bars->values[i]);
        widest = fmax(widest, fmrsv_text_width(bars->labels[i]));
    }
    const fmrsv_axis_scale scale = {fmrsv_range_padded(range), 14 + fmin(widest, LABEL_ROOM),
                                    FMRSV_PANEL_WIDTH - 12};
    const double bottom = FMRSV_PANEL_TOP + (double)bars->count * ROW_HEIGHT;
    fmrsv_figure_panel(figure, bottom + BELOW, NULL, bars->title);
    fmrsv_draw_value_frame(&figure->svg, scale, bars->units, bottom);
    for (size_t i = 0; i < bars->count; i++) {
        const double y = FMRSV_PANEL_TOP + ((double)i + 0.5) * ROW_HEIGHT;
        const fmrsv_placement place = {
            .x = scale.from - 6, .y = y, .anchor = FMRSV_END, .room = LABEL_ROOM, .role = "name"};
        fmrsv_svg_text(&figure->svg, place, bars->labels[i]);
        fmrsv_buffer_printf(&figure->svg, "<g class=\"bar\">");
        fmrsv_svg_line(&figure->svg, bars->ink.colour, BAR_HEIGHT, fmrsv_axis_scale_at(scale, 0), y,
                       fmrsv_axis_scale_at(scale, bars->values[i]), y);
        fmrsv_buffer_printf(&figure->svg, "</g>");
    }
}
