/* The tables of fits. Each fills a zeroed table, which borrows from the dataset. */
#pragma once

#include "hdf/dataset.h"
#include "model/model.h"
#include "report/table/table.h"

/* Fits of different models to the same data. */
typedef struct {
    size_t count;
    const fmrsv_dataset *fits[FMRSV_MODEL_COUNT];
} fmrsv_fit_set;

/* Keeps them in the paper's order, whatever that in which they come. There must be room. */
void fmrsv_fit_set_add(fmrsv_fit_set *self, const fmrsv_dataset *fit);

const char *fmrsv_fit_model(const fmrsv_dataset *fit);

/* A row for each model: the length and the convergence of its chains. */
void fmrsv_fit_chain_table(const fmrsv_fit_set *study, fmrsv_table *table);

/* A row for each parameter, with each model's posterior mean and standard deviation. */
void fmrsv_fit_comparison_table(const fmrsv_fit_set *study, fmrsv_table *table);

/* A row for each portfolio: the next day's volatility and mean. */
void fmrsv_fit_risk_table(const fmrsv_dataset *fit, fmrsv_table *table);

/* gmv's position on the fit's axis of portfolios, or else 0. */
size_t fmrsv_fit_chief_portfolio(const fmrsv_dataset *fit);

/* fit-<model>.csv: every parameter and every moment of the forecast. */
void fmrsv_fit_quantity_table(const fmrsv_dataset *fit, fmrsv_table *table);

/* The parameters for a reader, with their true values where those are known. */
void fmrsv_fit_parameter_table(const fmrsv_dataset *fit, fmrsv_table *table);

/* A row for each asset: the next day's mean, volatility and weights. */
void fmrsv_fit_forecast_table(const fmrsv_dataset *fit, fmrsv_table *table);

/* The summary's first so many quantities are the parameters. */
size_t fmrsv_fit_parameter_count(const fmrsv_dataset *fit);

/* The asset or factor that a parameter belongs to, or "". */
const char *fmrsv_fit_subject(const fmrsv_dataset *fit, const char *label);

/* How many parameters have a true value, and how many of those lie in their 95% intervals. */
typedef struct {
    size_t known, covered;
} fmrsv_truth_coverage;

fmrsv_truth_coverage fmrsv_fit_coverage(const fmrsv_dataset *fit);

fmrsv_notation fmrsv_fit_notation(const fmrsv_dataset *fit);
