/* Summaries of the latent paths, accumulated as a chain runs, in memory that does not grow. */
#pragma once

#include "base/archive.h"
#include "model/labels.h"
#include "sampler/selection.h"

typedef struct fmrsv_paths fmrsv_paths;

/* Needs only the window's sizes, dates and names. On failure too, `*self` is to be freed. */
fmrsv_status fmrsv_paths_create(fmrsv_paths **self, const fmrsv_path_settings *settings,
                                const fmrsv_window *window, size_t latent, fmrsv_error *error);

/* One draw: h is [days][p + q] and f is [days][q]. */
void fmrsv_paths_add(fmrsv_paths *self, const fmrsv_parameters *parameters,
                     const double *log_variances, const double *factors);

/* The labels may change only the factors' order and signs. */
void fmrsv_paths_relabel(fmrsv_paths *self, const fmrsv_labels *labels);

/* Adds the draws of another chain, whose summaries were created alike. */
void fmrsv_paths_merge(fmrsv_paths *self, const fmrsv_paths *other);

const fmrsv_selection *fmrsv_paths_selection(const fmrsv_paths *self);
size_t fmrsv_paths_draws(const fmrsv_paths *self);

/* The posterior mean and the 2.5% and 97.5% quantiles. The quantiles come from the first three
 * moments (of Fisher's z, for a correlation) by the expansion of Cornish and Fisher. */
typedef struct {
    double mean, lower, upper;
} fmrsv_band;

/* With no draws these are NaN. `pair` and `featured` are positions in the selection's lists. */
fmrsv_band fmrsv_paths_log_variance(const fmrsv_paths *self, size_t day, size_t series);
fmrsv_band fmrsv_paths_factor(const fmrsv_paths *self, size_t day, size_t factor);
fmrsv_band fmrsv_paths_featured_correlation(const fmrsv_paths *self, size_t day, size_t featured);
double fmrsv_paths_volatility(const fmrsv_paths *self, size_t day, size_t asset);
double fmrsv_paths_correlation(const fmrsv_paths *self, size_t day, size_t pair);

/* The mean over the draws and over the period's days. */
double fmrsv_paths_period_correlation(const fmrsv_paths *self, size_t period, size_t asset,
                                      size_t other);

void fmrsv_paths_archive(fmrsv_paths *self, fmrsv_archive *archive);

/* `self` may be NULL. */
void fmrsv_paths_free(fmrsv_paths *self);
