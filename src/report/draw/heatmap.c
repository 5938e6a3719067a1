#include "report/draw/heatmap.h"

#include <stdio.h>

#include "base/numeric/dense.h"

enum { SHADES = 21, MISSING = SHADES, BLANK, MAX_CELLS = 10000, MAX_COLUMNS = 280, MAX_ROWS = 125 };
enum { RIGHT = FMRSV_PANEL_WIDTH - 12, LABEL_ROOM = 70, MOST_NUMBERED = 12, SMALL_FONT_SIZE = 10 };

#define MISSING_COLOUR "#9a9a9a"

typedef struct {
    char text[8];
} colour;

/* Brewer's red-blue scheme (colorbrewer2.org), which colour-blind readers can read. */
static colour colour_of(fmrsv_ramp ramp, size_t shade) {
    static const unsigned stops[] = {0xb2182b, 0xd6604d, 0xf4a582, 0xfddbc7, 0xf7f7f7,
                                     0xd1e5f0, 0x92c5de, 0x4393c3, 0x2166ac, 0x2166ac};
    const double share = (double)shade / (SHADES - 1);
    const double position = ramp.diverging ? 8 * share : 4 + 4 * share;
    const size_t below = (size_t)position;
    unsigned mixed = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        const double from = stops[below] >> shift & 0xff, to = stops[below + 1] >> shift & 0xff;
        mixed |= (unsigned)lround(from + (position - (double)below) * (to - from)) << shift;
    }
    colour result;
    snprintf(result.text, sizeof result.text, "#%06x", mixed & 0xffffff);
    return result;
}

static unsigned char shade_of(fmrsv_ramp ramp, double value) {
    const double shade = fmrsv_axis_scale_at((fmrsv_axis_scale){ramp.range, 0, SHADES - 1}, value);
    return isnan(shade) ? MISSING : (unsigned char)lround(fmax(0, fmin(shade, SHADES - 1)));
}

void fmrsv_ramp_key(fmrsv_figure *figure, fmrsv_ramp ramp, const char *units) {
    const double left = 20 + fmrsv_text_width(units), step = 10, right = left + SHADES * step;
    fmrsv_figure_legend_piece(figure, right + 24, 38);
    fmrsv_svg_text(&figure->svg, (fmrsv_placement){.x = 8, .y = 10, .colour = FMRSV_TEXT_COLOUR},
                   units);
    for (size_t shade = 0; shade < SHADES; shade++) /* each runs under the next, to leave no seam */
        fmrsv_svg_rectangle(&figure->svg, colour_of(ramp, shade).text, left + (double)shade * step,
                            4, shade + 1 < SHADES ? step + 1 : step, 12);
    const fmrsv_ticks ticks = fmrsv_number_ticks(ramp.range, 0);
    const fmrsv_axis_scale scale = {ramp.range, left + step / 2, right - step / 2};
    fmrsv_draw_axis(&figure->svg, scale, &ticks, 16, right + 24);
}

typedef struct {
    fmrsv_buffer *svg;
    const fmrsv_heatmap *map;
    const char *const *labels;
    const double *values; /* [days or assets][stride] */
    size_t stride;
    size_t assets, length; /* of the matrix as it is drawn, down and across */
    size_t rows, columns;  /* of cells */
    double left, cell_width, cell_height, bottom;
} grid;

static size_t asset_at(const grid *self, size_t place) {
    return self->map->order ? self->map->order[place] : place;
}

/* NaN on the diagonal of a matrix of assets. */
static double value_at(const grid *self, size_t down, size_t across) {
    const bool dated = self->map->calendar.count > 0;
    if (!dated && down == across)
        return NAN;
    return self
        ->values[(dated ? across : asset_at(self, across)) * self->stride + asset_at(self, down)];
}

static double cell_value(const grid *self, size_t row, size_t column) {
    double sum = 0, count = 0;
    const size_t right = (column + 1) * self->length / self->columns;
    const size_t bottom = (row + 1) * self->assets / self->rows;
    for (size_t j = column * self->length / self->columns; j < right; j++)
        for (size_t i = row * self->assets / self->rows; i < bottom; i++)
            if (!isnan(value_at(self, i, j))) {
                sum += value_at(self, i, j);
                count++;
            }
    return count > 0 ? sum / count : NAN;
}

/* One path for each shade, with a stroke for each run of cells, in units of cells. */
static void draw_shade(const grid *self, const unsigned char *shades, size_t shade) {
    bool any = false;
    for (size_t row = 0; row < self->rows; row++, shades += self->columns)
        for (size_t first = 0, end = 0; first < self->columns; first = ++end) {
            while (end < self->columns && shades[end] == shade)
                end++;
            if (end == first)
                continue;
            if (!any)
                fmrsv_buffer_printf(self->svg, "<path stroke=\"%s\" d=\"",
                                    shade == MISSING ? MISSING_COLOUR
                                                     : colour_of(self->map->ramp, shade).text);
            fmrsv_buffer_printf(self->svg, "M%zu %zuh%zu", first, row, end - first);
            any = true;
        }
    if (any)
        fmrsv_buffer_printf(self->svg, "\"/>\n");
}

static void draw_cells(const grid *self) {
    fmrsv_buffer room = {0};
    unsigned char *shades = fmrsv_buffer_extend(&room, self->rows * self->columns);
    for (size_t row = 0; shades && row < self->rows; row++)
        for (size_t column = 0; column < self->columns; column++) {
            const bool diagonal = !self->map->calendar.count && row == column;
            shades[row * self->columns + column] =
                diagonal ? BLANK : shade_of(self->map->ramp, cell_value(self, row, column));
        }
    fmrsv_buffer_printf(self->svg,
                        "<g class=\"cells\" fill=\"none\" shape-rendering=\"crispEdges\" "
                        "transform=\"translate(%.1f %.2f) scale(%.4f %.4f)\">",
                        self->left, FMRSV_PANEL_TOP + self->cell_height / 2, self->cell_width,
                        self->cell_height);
    for (size_t shade = 0; shades && shade <= MISSING; shade++)
        draw_shade(self, shades, shade);
    fmrsv_buffer_printf(self->svg, "</g>");
    self->svg->failed |= room.failed;
    fmrsv_buffer_free(&room);
}

/* Two decimals, without the leading zero. */
static void draw_number(const grid *self, size_t row, size_t column) {
    const double value = value_at(self, row, column);
    if (!(fabs(value) < 0.995))
        return;
    const unsigned char shade = shade_of(self->map->ramp, value);
    const bool dark = self->map->ramp.diverging ? shade < 3 || shade > 17 : shade > 15;
    const fmrsv_placement place = {.x = self->left + ((double)column + 0.5) * self->cell_width,
                                   .y = FMRSV_PANEL_TOP + ((double)row + 0.5) * self->cell_height,
                                   .anchor = FMRSV_MIDDLE,
                                   .colour = dark ? "#fff" : FMRSV_TEXT_COLOUR};
    char text[32];
    snprintf(text, sizeof text, "%s.%02ld", value <= -0.005 ? "−" : "", lround(100 * fabs(value)));
    fmrsv_svg_text(self->svg, place, text);
}

static void draw_numbers(const grid *self) {
    fmrsv_buffer_printf(self->svg, "<g font-size=\"10\">");
    for (size_t row = 0; row < self->rows; row++)
        for (size_t column = 0; column < self->rows; column++)
            draw_number(self, row, column);
    fmrsv_buffer_printf(self->svg, "</g>");
}

/* With many assets, only every so many is named. */
static void draw_labels(const grid *self) {
    const double step = (self->bottom - FMRSV_PANEL_TOP) / (double)self->assets;
    const int size = step < FMRSV_FONT_SIZE ? SMALL_FONT_SIZE : FMRSV_FONT_SIZE;
    const size_t every = (size_t)ceil(size / step - 0.05);
    fmrsv_buffer_printf(self->svg, "<g font-size=\"%d\">", size);
    for (size_t i = 0; i < self->assets; i += every) {
        fmrsv_placement place = {.x = self->left - 5,
                                 .y = FMRSV_PANEL_TOP + ((double)i + 0.5) * step,
                                 .anchor = FMRSV_END,
                                 .room = LABEL_ROOM,
                                 .role = "name"};
        fmrsv_svg_text(self->svg, place, self->labels[asset_at(self, i)]);
        place.x = self->left + ((double)i + 0.5) * self->cell_width * (double)self->columns /
                                   (double)self->length;
        place.y = self->bottom + 5;
        place.upright = true;
        place.role = NULL;
        if (!self->map->calendar.count)
            fmrsv_svg_text(self->svg, place, self->labels[asset_at(self, i)]);
    }
    fmrsv_buffer_printf(self->svg, "</g>");
}

/* The columns are trading days, so a tick stands at the first of them on or after its date. */
static void draw_dates(const grid *self) {
    const fmrsv_date *dates = self->map->calendar.items;
    fmrsv_ticks ticks = fmrsv_date_ticks(dates[0], dates[self->length - 1]);
    size_t kept = 0;
    for (size_t i = 0, day = 0; i < ticks.count; i++) {
        while (dates[day] < ticks.items[i].value)
            day++;
        if (dates[day] != ticks.items[i].value && self->cell_width > 20)
            continue; /* it would name a wide column wrongly */
        ticks.items[kept] = ticks.items[i];
        ticks.items[kept++].value = (double)day + 0.5;
    }
    ticks.count = kept;
    const fmrsv_axis_scale scale = {{0, (double)self->length}, self->left, RIGHT};
    fmrsv_draw_axis(self->svg, scale, &ticks, self->bottom, FMRSV_PANEL_WIDTH);
}

const double *fmrsv_heatmap_matrix(const fmrsv_heatmap *map, size_t *assets) {
    const fmrsv_array *array = map->array;
    if (!array || array->rank < 2 || !array->axes[array->rank - 1]->labels)
        return NULL;
    *assets = array->axes[array->rank - 1]->length;
    const size_t length = array->axes[array->rank - 2]->length, size = *assets * length;
    if (!size || length != (map->calendar.count ? map->calendar.count : *assets) ||
        map->matrix >= array->size / size)
        return NULL;
    return array->values + map->matrix * size;
}

void fmrsv_heatmap_draw(fmrsv_figure *figure, const fmrsv_heatmap *map) {
    grid self = {.svg = &figure->svg, .map = map};
    self.values = fmrsv_heatmap_matrix(map, &self.stride);
    self.assets = map->order ? map->ordered : self.stride;
    if (!self.values || !self.assets)
        return;
    const bool dated = map->calendar.count > 0;
    self.labels = map->array->axes[map->array->rank - 1]->labels;
    self.length = dated ? map->calendar.count : self.assets;
    self.rows = dated ? self.assets : fmrsv_min_size(self.assets, MAX_ROWS);
    double widest = 0;
    for (size_t i = 0; i < self.assets; i++)
        widest = fmin(fmax(widest, fmrsv_text_width(self.labels[asset_at(&self, i)])), LABEL_ROOM);
    const size_t most = fmrsv_min_size(MAX_COLUMNS, MAX_CELLS / self.rows + 1);
    self.columns = dated ? fmrsv_min_size(self.length, most) : self.rows;
    self.left = fmax(13 + widest, 36);
    self.cell_width = fmin((RIGHT - self.left) / (double)self.columns, dated ? INFINITY : 56);
    self.cell_height =
        dated ? fmin(self.rows < 6 ? 24 : 14, 360 / (double)self.rows) : fmin(self.cell_width, 24);
    self.bottom = FMRSV_PANEL_TOP + (double)self.rows * self.cell_height;

    fmrsv_figure_panel(figure, self.bottom + (dated ? 28 : 14 + widest), NULL, map->title);
    draw_cells(&self);
    draw_labels(&self);
    if (dated)
        draw_dates(&self);
    else if (self.rows <= MOST_NUMBERED)
        draw_numbers(&self);
}
