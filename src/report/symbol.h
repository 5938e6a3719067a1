/* The names of parameters as a reader knows them. */
#pragma once

#include "base/buffer.h"

typedef enum { FMRSV_MARKUP_HTML, FMRSV_MARKUP_SVG } fmrsv_markup;

/* Writes a label like "sigma_eta[2]" in the paper's notation, and any other as escaped text. */
void fmrsv_write_symbol(fmrsv_buffer *output, const char *label, fmrsv_markup markup);

/* The sizes of a fit, on which the paper's subscripts depend. Zeroed where they are not known. */
typedef struct {
    size_t assets, factors;
} fmrsv_notation;

/* As in the paper's tables, where a dagger marks the factors' parameters. */
void fmrsv_latex_symbol(fmrsv_buffer *output, const char *label, fmrsv_notation notation);

/* A heading, a model or a portfolio as the paper writes it, or else as escaped text. */
void fmrsv_latex_term(fmrsv_buffer *output, const char *text);

/* Whether it is one of those that all the assets share: the factors' parameters, and delta. */
bool fmrsv_parameter_is_common(const char *label, size_t assets);

/* For a label like "beta[2,1]" the name is "beta" and the first index is 2; 0 is no index. */
bool fmrsv_parameter_is(const char *label, const char *name);
size_t fmrsv_parameter_index(const char *label);

/* Whether that index counts the assets (and after them, perhaps, the factors). */
bool fmrsv_parameter_by_asset(const char *label);

/* A few words, such as "Leverage"; "" for an unknown label. */
const char *fmrsv_parameter_meaning(const char *label);

/* "0.01" for the portfolio "target:0.01", and NULL for one of another kind. */
const char *fmrsv_target_of(const char *label);
