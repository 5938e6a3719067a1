/* The portfolios that follow from the forecast of a fit. */
#pragma once

#include "hdf/dataset.h"
#include "job/sections/portfolio.h"

/* Adds their weights to the results of a fit. */
fmrsv_status fmrsv_fit_add_weights(fmrsv_dataset *fit, const fmrsv_portfolio_settings *settings,
                                   fmrsv_error *error);
