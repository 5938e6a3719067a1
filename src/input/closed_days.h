/* Rows that are not days of the study, because the market was closed. */
#pragma once

#include "input/inputs.h"

/* Removes padded holidays, and weekends if some asset does not trade on them. What another series
 * earned meanwhile goes to its next day. */
fmrsv_status fmrsv_closed_days_remove(fmrsv_inputs *inputs, fmrsv_error *error);
