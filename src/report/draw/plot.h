/* A panel of lines and bands over dates, draws or a span of numbers. */
#pragma once

#include "report/draw/axis_scale.h"
#include "report/draw/figure.h"

typedef struct {
    fmrsv_values values;
    fmrsv_values lower, upper; /* of a band; or empty */
    fmrsv_ink ink;
    bool dots; /* the values are not joined */
} fmrsv_line;

typedef struct {
    const char *symbol, *title; /* as for fmrsv_figure_panel */
    const char *units;          /* beside the vertical axis */
    fmrsv_calendar calendar;    /* empty for draws */
    size_t thinning;            /* draws from one value to the next */
    fmrsv_range span;     /* if it has a width, the values are spread evenly over it instead */
    fmrsv_values rules;   /* levels that get a line across, and are always in view */
    fmrsv_values include; /* other levels to keep in view */
    bool rough;           /* the lines are noisy, and so are drawn thin */
} fmrsv_plot;

/* Of rough lines the first is on top. Of others it is below, so that dashes show over it. */
void fmrsv_plot_draw(fmrsv_figure *figure, const fmrsv_plot *plot, const fmrsv_line *lines,
                     size_t count);

/* For `rules` and `include`. */
#define FMRSV_LEVELS(...)                                                                          \
    ((fmrsv_values){(double[]){__VA_ARGS__}, 1, FMRSV_COUNT(((double[]){__VA_ARGS__}))})
