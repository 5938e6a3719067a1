/* A panel of bars that lie on their side, each with a name. */
#pragma once

#include "report/draw/axis_scale.h"
#include "report/draw/figure.h"

typedef struct {
    const char *title, *units;
    size_t count;
    const char *const *labels;
    const double *values; /* finite */
    fmrsv_ink ink;
} fmrsv_bars;

void fmrsv_bars_draw(fmrsv_figure *figure, const fmrsv_bars *bars);

/* The axis, the grid and the units of a panel whose values run from left to right. */
void fmrsv_draw_value_frame(fmrsv_buffer *svg, fmrsv_axis_scale scale, const char *units,
                            double bottom);
