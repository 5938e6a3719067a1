/* Panels of coloured cells: assets by dates, or assets by assets. */
#pragma once

#include "report/draw/axis_scale.h"
#include "report/draw/figure.h"

/* Values beyond the range take the colour of its end. */
typedef struct {
    fmrsv_range range;
    bool diverging; /* from red through white to blue; else from white to blue */
} fmrsv_ramp;

typedef struct {
    const char *title;
    const fmrsv_array *array; /* its last axis holds the assets, which are the rows */
    size_t matrix;            /* counts the matrices that its last two axes make */
    fmrsv_calendar calendar;  /* of the columns; empty if they are the assets again */
    fmrsv_ramp ramp;
    const size_t *order; /* of the assets that are drawn; NULL for all, as they are */
    size_t ordered;
} fmrsv_heatmap;

/* Adds the colour bar to the legend. */
void fmrsv_ramp_key(fmrsv_figure *figure, fmrsv_ramp ramp, const char *units);

/* Where the days or the assets are too many, a cell is the mean of several. A matrix of assets has
 * no diagonal. */
void fmrsv_heatmap_draw(fmrsv_figure *figure, const fmrsv_heatmap *map);

/* The map's matrix of assets and its size; NULL if the array has no such matrix. */
const double *fmrsv_heatmap_matrix(const fmrsv_heatmap *map, size_t *assets);
