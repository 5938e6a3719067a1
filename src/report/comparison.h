/* The best models of a backtest by one loss. */
#pragma once

#include "hdf/dataset.h"

/* The model with the lowest mean loss; a position past the last if none has this loss. */
size_t fmrsv_best_model(const fmrsv_dataset *data, size_t loss);

/* Whether tables mark the model: it is the best or tied with it, and the models are not all level.
 */
bool fmrsv_model_leads(const fmrsv_dataset *data, size_t model, size_t loss);

typedef struct {
    size_t loss;       /* its position on the axis */
    size_t best, next; /* equal unless two models have this loss */
    bool decided;      /* the best is below the next */

    double gap, gap_error; /* in the total over the days, and its Monte Carlo error */
    double margin;         /* the gap as a share of the next; NaN for a loss with no natural zero */
    double pvalue;         /* Diebold and Mariano's */
    double beyond_monte_carlo, beyond_sampling; /* 1, 0, or NaN if unknown */
} fmrsv_comparison;

/* The level of the test against sampling error. */
#define FMRSV_SIGNIFICANCE 0.05

/* `label` is one of the axis `loss`. */
fmrsv_comparison fmrsv_comparison_of(const fmrsv_dataset *data, const char *label);

/* The same with `next` chosen. */
fmrsv_comparison fmrsv_comparison_against(const fmrsv_dataset *data, const char *label,
                                          size_t next);

/* HAR, the literature's benchmark, if the job has it. Else the last model, which by default is the
 * paper's benchmark, fmsv. */
size_t fmrsv_benchmark_of(const fmrsv_dataset *data);

/* The portfolio by which a backtest is summed up: gmv, or the most like it that the job has. */
const char *fmrsv_deciding_portfolio(const fmrsv_dataset *data);

/* Its position on the axis `portfolio`. */
size_t fmrsv_chief_portfolio(const fmrsv_dataset *data);

/* The same in words that can stand before "portfolio". */
const char *fmrsv_deciding_words(const fmrsv_dataset *data);

/* Its volatility in percent a year, by the realized variances that the tests compare. */
double fmrsv_scored_volatility(const fmrsv_dataset *data, size_t model);

/* The loss by which the whole matrix is judged: qlike, or without it the log score. */
const char *fmrsv_accuracy_loss(const fmrsv_dataset *data);

/* Whether a perfect forecast has a loss of zero, so that ratios of it mean something. */
bool fmrsv_loss_has_zero(const char *label);

/* Whether several models have the loss, and all the same. */
bool fmrsv_all_level(const fmrsv_dataset *data, size_t loss);
