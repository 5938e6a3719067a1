#include "report/draw/plot.h"

#include "base/numeric/dense.h"

enum { HEIGHT = 196, LEFT = 56, RIGHT = FMRSV_PANEL_WIDTH - 12, BOTTOM = HEIGHT - 28 };

/* Lines with no more points than this have a dot on each. */
enum { FEW_POINTS = 15 };

typedef struct {
    fmrsv_buffer *svg;
    const fmrsv_plot *plot;
    fmrsv_axis_scale x, y;
} canvas;

/* The points that fall in one unit of width. Drawing their extremes looks the same as drawing them
 * all, and bounds the size of the file. */
typedef struct {
    double x;
    fmrsv_range values; /* empty at a gap */
    bool falling;       /* the highest came before the lowest */
} slot;

typedef struct {
    size_t count;
    slot items[FMRSV_PANEL_WIDTH];
} slots;

static bool has_span(const fmrsv_plot *plot) {
    return plot->span.high > plot->span.low;
}

static double abscissa(const fmrsv_plot *plot, size_t i, size_t count) {
    if (has_span(plot))
        return plot->span.low +
               (plot->span.high - plot->span.low) * (double)i / ((double)count - 1);
    return plot->calendar.count ? plot->calendar.items[i] : (double)(i * plot->thinning);
}

static void gather(const canvas *self, fmrsv_values series, slots *found) {
    const fmrsv_calendar calendar = self->plot->calendar;
    const size_t count =
        calendar.count ? fmrsv_min_size(series.count, calendar.count) : series.count;
    found->count = 0;
    for (size_t i = 0; i < count && found->count < FMRSV_PANEL_WIDTH; i++) {
        const double x = fmrsv_axis_scale_at(self->x, abscissa(self->plot, i, count));
        const double value = fmrsv_values_at(series, i);
        if (!found->count || floor(x) != floor(found->items[found->count - 1].x))
            found->items[found->count++] = (slot){x, FMRSV_NO_RANGE, false};
        slot *last = &found->items[found->count - 1];
        last->falling = value < last->values.low || (last->falling && !(value > last->values.high));
        fmrsv_range_include(&last->values, value);
    }
}

static bool filled(const slots *self, size_t i) {
    return i < self->count && self->items[i].values.low <= self->items[i].values.high;
}

static void draw_band(const canvas *self, const fmrsv_line *line, double opacity) {
    slots lower, upper;
    gather(self, line->lower, &lower);
    gather(self, line->upper, &upper);
    fmrsv_pen pen = fmrsv_pen_fill(self->svg, line->ink.colour, opacity);
    for (size_t first = 0, end = 0; first < lower.count; first = ++end) {
        while (filled(&lower, end) && filled(&upper, end))
            end++;
        /* A lone point's band is a narrow bar. */
        const bool lone = end == first + 1;
        fmrsv_pen_lift(&pen);
        for (size_t i = first; i < end; i++) {
            const double y = fmrsv_axis_scale_at(self->y, upper.items[i].values.high);
            if (lone)
                fmrsv_pen_to(&pen, upper.items[i].x - 3, y);
            fmrsv_pen_to(&pen, upper.items[i].x + (lone ? 3 : 0), y);
        }
        for (size_t i = end; i-- > first;) {
            const double y = fmrsv_axis_scale_at(self->y, lower.items[i].values.low);
            if (lone)
                fmrsv_pen_to(&pen, lower.items[i].x + 3, y);
            fmrsv_pen_to(&pen, lower.items[i].x - (lone ? 3 : 0), y);
        }
    }
    fmrsv_pen_end(&pen);
}

/* A point with a gap on each side would not show without a dot. */
static void draw_dots(const canvas *self, const slots *points, const fmrsv_line *line) {
    const bool few = points->count <= FEW_POINTS || line->dots;
    const size_t before = self->svg->size;
    fmrsv_pen pen = fmrsv_pen_dots(self->svg, line->ink.colour, line->dots ? 4 : few ? 5 : 2.5);
    for (size_t i = 0; i < points->count; i++)
        if (filled(points, i) && (few || (!filled(points, i - 1) && !filled(points, i + 1)))) {
            const slot *point = &points->items[i];
            const double y = fmrsv_axis_scale_at(self->y, point->values.low);
            fmrsv_pen_segment(&pen, point->x, y, point->x, y);
        }
    fmrsv_pen_end(&pen);
    if (!pen.down)
        fmrsv_buffer_truncate(self->svg, before);
}

static void draw_line(const canvas *self, const fmrsv_line *line) {
    slots points;
    gather(self, line->values, &points);
    const bool crowded = line->values.count > RIGHT - LEFT;
    const double width = !self->plot->rough ? 1.6 : crowded ? 0.6 : 1;
    fmrsv_buffer_printf(self->svg, "<g class=\"line\">");
    fmrsv_pen pen = fmrsv_pen_stroke(self->svg, line->ink, width);
    for (size_t i = 0; i < points.count && !line->dots; i++) {
        const slot *point = &points.items[i];
        const double low = fmrsv_axis_scale_at(self->y, point->values.low);
        const double high = fmrsv_axis_scale_at(self->y, point->values.high);
        if (!filled(&points, i))
            fmrsv_pen_lift(&pen);
        else
            fmrsv_pen_to(&pen, point->x, point->falling ? high : low);
        if (point->values.low < point->values.high)
            fmrsv_pen_to(&pen, point->x + 0.5, point->falling ? low : high);
    }
    fmrsv_pen_end(&pen);
    draw_dots(self, &points, line);
    fmrsv_buffer_printf(self->svg, "</g>");
}

static void draw_levels(const canvas *self, fmrsv_values levels, const char *colour) {
    if (!fmrsv_values_known(levels))
        return;
    fmrsv_pen pen = fmrsv_pen_stroke(self->svg, (fmrsv_ink){colour, NULL}, 0.8);
    for (size_t i = 0; i < levels.count; i++) {
        const double y = fmrsv_axis_scale_at(self->y, fmrsv_values_at(levels, i));
        if (isfinite(y))
            fmrsv_pen_segment(&pen, self->x.from, y, RIGHT, y);
    }
    fmrsv_pen_end(&pen);
}

/* Also sets the left edge, which moves in only for unusually long labels. */
static void draw_vertical_axis(canvas *self) {
    const fmrsv_ticks ticks = fmrsv_number_ticks(self->y.range, 0);
    self->x.from = LEFT;
    for (size_t i = 0; i < ticks.count; i++)
        self->x.from = fmax(self->x.from, 26 + fmrsv_text_width(ticks.items[i].label));
    double levels[FMRSV_MAX_TICKS];
    for (size_t i = 0; i < ticks.count; i++) {
        levels[i] = ticks.items[i].value;
        const fmrsv_placement place = {.x = self->x.from - 5,
                                       .y = fmrsv_axis_scale_at(self->y, levels[i]),
                                       .anchor = FMRSV_END,
                                       .role = "y"};
        fmrsv_svg_text(self->svg, place, ticks.items[i].label);
    }
    draw_levels(self, (fmrsv_values){levels, 1, ticks.count}, FMRSV_GRID_COLOUR);
    draw_levels(self, self->plot->rules, FMRSV_MUTED_COLOUR);
    const fmrsv_placement place = {
        .x = 12, .y = (FMRSV_PANEL_TOP + BOTTOM) / 2.0, .anchor = FMRSV_MIDDLE, .upright = true};
    if (self->plot->units)
        fmrsv_svg_text(self->svg, place, self->plot->units);
}

static void draw_horizontal_axis(canvas *self, size_t points) {
    const fmrsv_calendar calendar = self->plot->calendar;
    const size_t last = calendar.count ? calendar.count - 1 : fmrsv_max_size(points, 1) - 1;
    const fmrsv_range span = {abscissa(self->plot, 0, points), abscissa(self->plot, last, points)};
    const double margin = last == 0 ? 1 : last < FEW_POINTS ? 0.04 * (span.high - span.low) : 0;
    self->x = (fmrsv_axis_scale){{span.low - margin, span.high + margin}, self->x.from, RIGHT};
    const fmrsv_ticks ticks = calendar.count
                                  ? fmrsv_date_ticks(calendar.items[0], calendar.items[last])
                                  : fmrsv_number_ticks(span, has_span(self->plot) ? 0 : 1);
    fmrsv_draw_axis(self->svg, self->x, &ticks, BOTTOM, FMRSV_PANEL_WIDTH);
    if (!calendar.count && !has_span(self->plot))
        fmrsv_svg_text(self->svg,
                       (fmrsv_placement){.x = LEFT - 14, .y = BOTTOM + 12, .anchor = FMRSV_END},
                       "draw");
}

void fmrsv_plot_draw(fmrsv_figure *figure, const fmrsv_plot *plot, const fmrsv_line *lines,
                     size_t count) {
    fmrsv_range range = FMRSV_NO_RANGE;
    size_t points = 0, bands = 0;
    fmrsv_range_cover(&range, plot->rules);
    fmrsv_range_cover(&range, plot->include);
    for (size_t i = 0; i < count; i++) {
        fmrsv_range_cover(&range, lines[i].values);
        fmrsv_range_cover(&range, lines[i].lower);
        fmrsv_range_cover(&range, lines[i].upper);
        points = fmrsv_max_size(points, lines[i].values.count);
        bands += fmrsv_values_known(lines[i].lower);
    }
    canvas self = {&figure->svg, plot, .y = {fmrsv_range_padded(range), BOTTOM, FMRSV_PANEL_TOP}};
    fmrsv_figure_panel(figure, HEIGHT, plot->symbol, plot->title);
    draw_vertical_axis(&self);
    draw_horizontal_axis(&self, points);
    for (size_t i = count; i-- > 0;)
        if (fmrsv_values_known(lines[i].lower))
            draw_band(&self, &lines[i], bands > 1 ? 0.13 : 0.28);
    for (size_t i = 0; i < count; i++) {
        const fmrsv_line *line = &lines[plot->rough ? count - 1 - i : i];
        if (fmrsv_values_known(line->values))
            draw_line(&self, line);
    }
}
