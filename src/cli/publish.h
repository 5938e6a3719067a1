/* The last step of a command: its result files, printed tables and report, in the output folder. */
#pragma once

#include "cli/command.h"
#include "report/fit_tables.h"

/* Writes backtest.h5 and summary.csv, and prints the tables. */
fmrsv_status fmrsv_publish_backtest(fmrsv_invocation *invocation, const fmrsv_dataset *results,
                                    fmrsv_error *error);

/* Writes forecast.h5, and prints the tables. */
fmrsv_status fmrsv_publish_forecast(fmrsv_invocation *invocation, const fmrsv_dataset *results,
                                    fmrsv_error *error);

/* Writes fit-<model>.h5 and .csv. */
fmrsv_status fmrsv_publish_fit(fmrsv_invocation *invocation, const fmrsv_model *model,
                               const fmrsv_dataset *results, fmrsv_error *error);

fmrsv_status fmrsv_print_fits(const fmrsv_invocation *invocation, const fmrsv_fit_set *study,
                              fmrsv_error *error);

/* Prints why a model has no fit, and warns if an earlier one could be mistaken for it. */
void fmrsv_publish_failure(fmrsv_invocation *invocation, const fmrsv_model *model,
                           const fmrsv_error *failure);

/* Writes the report of all the result files in the output folder, unless the job turns it off. */
fmrsv_status fmrsv_publish_report(const fmrsv_invocation *invocation, fmrsv_error *error);
