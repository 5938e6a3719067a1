#include "report/draw/svg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "report/escape.h"

/* The colours are those that Okabe and Ito (2008) and Tol (2021) found distinct to colour-blind
 * readers. The dashes tell lines apart in black and white. */
fmrsv_ink fmrsv_model_ink(const char *model, size_t position) {
    static const struct {
        const char *name;
        fmrsv_ink ink;
    } known[] = {
        {"fmrsv", {"#0072b2", NULL}},         {"fmrsv-nl", {"#009e73", "15 20"}},
        {"fmsv", {"#d55e00", "60 25"}},       {"fmrsv-rc", {"#56b4e9", "70 20 15 20"}},
        {"combined", {"#cc79a7", "30 20"}},   {"sample", {"#8c8c8c", "110 30"}},
        {"ewma", {"#e69f00", "15 35"}},       {"ewma-rcov", {"#882255", "60 20 15 20 15 20"}},
        {"har", {"#000000", "40 40"}},        {"har-panel", {"#997700", "25 15"}},
        {"dcc", {"#332288", "110 25 40 25"}}, {"dynamic", {"#117733", NULL}},
        {"cm-iewma", {"#ee7733", "45 20"}},
    };
    static const fmrsv_ink others[] = {{"#999933", "90 20 15 20"},
                                       {"#44aa99", "25 45"},
                                       {"#aa4499", "80 50"},
                                       {"#661100", "15 15 15 50"}};
    for (size_t i = 0; i < FMRSV_COUNT(known); i++)
        if (strcmp(model, known[i].name) == 0)
            return known[i].ink;
    return others[position % FMRSV_COUNT(others)];
}

static fmrsv_pen begin_path(fmrsv_buffer *svg) {
    fmrsv_buffer_printf(svg, " transform=\"scale(.1)\" d=\"");
    return (fmrsv_pen){.svg = svg};
}

static void begin_stroke(fmrsv_buffer *svg, const char *colour, double width) {
    fmrsv_buffer_printf(svg, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%.0f\"", colour,
                        10 * width);
}

fmrsv_pen fmrsv_pen_stroke(fmrsv_buffer *svg, fmrsv_ink ink, double width) {
    begin_stroke(svg, ink.colour, width);
    if (ink.dashes)
        fmrsv_buffer_printf(svg, " stroke-dasharray=\"%s\"", ink.dashes);
    return begin_path(svg);
}

fmrsv_pen fmrsv_pen_dots(fmrsv_buffer *svg, const char *colour, double width) {
    begin_stroke(svg, colour, width);
    fmrsv_buffer_printf(svg, " stroke-linecap=\"round\"");
    return begin_path(svg);
}

fmrsv_pen fmrsv_pen_fill(fmrsv_buffer *svg, const char *colour, double opacity) {
    fmrsv_buffer_printf(svg, "<path fill=\"%s\" fill-opacity=\"%g\"", colour, opacity);
    return begin_path(svg);
}

/* Backwards from `end`, with the blank or minus that parts it from what comes before. Most of a
 * report's bytes pass through here, and printf would take most of its time. */
static char *put_integer(char *end, long value) {
    long rest = labs(value);
    do
        *--end = (char)('0' + rest % 10);
    while (rest /= 10);
    *--end = value < 0 ? '-' : ' ';
    return end;
}

/* A path starts at the origin, and the pairs that follow a move are lines. */
void fmrsv_pen_to(fmrsv_pen *self, double x, double y) {
    const long to_x = lround(10 * fmax(-1e6, fmin(x, 1e6)));
    const long to_y = lround(10 * fmax(-1e6, fmin(y, 1e6)));
    char text[48], *end = text + sizeof text;
    char *start = put_integer(put_integer(end, to_y - self->y), to_x - self->x);
    if (!self->down)
        *--start = 'm';
    fmrsv_buffer_append(self->svg, start, (size_t)(end - start));
    *self = (fmrsv_pen){self->svg, to_x, to_y, true};
}

void fmrsv_pen_lift(fmrsv_pen *self) {
    self->down = false;
}

void fmrsv_pen_segment(fmrsv_pen *self, double x, double y, double to_x, double to_y) {
    fmrsv_pen_lift(self);
    fmrsv_pen_to(self, x, y);
    fmrsv_pen_to(self, to_x, to_y);
}

void fmrsv_pen_end(fmrsv_pen *self) {
    fmrsv_buffer_printf(self->svg, "\"/>\n");
}

void fmrsv_svg_line(fmrsv_buffer *svg, const char *colour, double width, double x, double y,
                    double to_x, double to_y) {
    fmrsv_pen pen = fmrsv_pen_stroke(svg, (fmrsv_ink){colour, NULL}, width);
    fmrsv_pen_segment(&pen, x, y, to_x, to_y);
    fmrsv_pen_end(&pen);
}

void fmrsv_svg_rectangle(fmrsv_buffer *svg, const char *colour, double x, double y, double width,
                         double height) {
    fmrsv_buffer_printf(svg,
                        "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>",
                        x, y, width, height, colour);
}

/* The width of the character that starts with this byte of UTF-8; 0 for its later bytes. */
static double byte_width(char letter) {
    const unsigned char byte = (unsigned char)letter;
    if (byte >= 0x80)
        return byte < 0xc0 ? 0 : FMRSV_FONT_SIZE * (byte >= 0xe3 ? 1 : 0.65);
    if (strchr(" .,:;'|!()[]-fijlrtI", letter))
        return FMRSV_FONT_SIZE * 0.34;
    if (strchr("mwMW%@", letter))
        return FMRSV_FONT_SIZE * 0.92;
    return FMRSV_FONT_SIZE * (letter >= 'A' && letter <= 'Z' ? 0.72 : 0.58);
}

double fmrsv_text_width(const char *text) {
    double width = 0;
    for (; *text; text++)
        width += byte_width(*text);
    return width;
}

/* Long names often differ only at their ends, so both ends stay. */
static void write_ends(fmrsv_buffer *svg, const char *text, double room) {
    const double width = fmrsv_text_width(text), half = (room - FMRSV_FONT_SIZE) / 2;
    double before = 0;
    bool kept = true;
    for (; *text; before += byte_width(*text++)) {
        if (byte_width(*text) > 0) {
            const bool was_kept = kept;
            kept = before + byte_width(*text) <= half || before >= width - half;
            if (was_kept && !kept)
                fmrsv_buffer_printf(svg, "…");
        }
        if (kept)
            fmrsv_xml_text(svg, (char[]){*text, '\0'});
    }
}

/* Where Helvetica and its kin are missing, the reader's font can be a fifth wider. So text that
 * nearly fills its room is held to the width that was planned for it. */
void fmrsv_svg_fitted(fmrsv_buffer *svg, const char *text, double room, double scale) {
    const double width = scale * fmrsv_text_width(text);
    if (room <= 0 || 1.2 * width <= room) {
        fmrsv_xml_text(svg, text);
        return;
    }
    fmrsv_buffer_printf(svg, "<tspan textLength=\"%.1f\" lengthAdjust=\"spacingAndGlyphs\">",
                        fmin(width, room));
    if (width <= room)
        fmrsv_xml_text(svg, text);
    else
        write_ends(svg, text, room / scale);
    fmrsv_buffer_printf(svg, "</tspan>");
}

void fmrsv_svg_text(fmrsv_buffer *svg, fmrsv_placement place, const char *text) {
    static const char *const anchors[] = {"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
    const double drop = 0.35 * FMRSV_FONT_SIZE;
    if (place.upright)
        fmrsv_buffer_printf(svg, "<text transform=\"rotate(-90)\" x=\"%.1f\" y=\"%.1f\"", -place.y,
                            place.x + drop);
    else
        fmrsv_buffer_printf(svg, "<text x=\"%.1f\" y=\"%.1f\"", place.x, place.y + drop);
    if (place.colour)
        fmrsv_buffer_printf(svg, " fill=\"%s\"", place.colour);
    if (place.role)
        fmrsv_buffer_printf(svg, " class=\"%s\"", place.role);
    fmrsv_buffer_printf(svg, "%s>", anchors[place.anchor]);
    fmrsv_svg_fitted(svg, text, place.room, 1);
    fmrsv_buffer_printf(svg, "</text>");
}
