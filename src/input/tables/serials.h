/* A table whose dates are numbers. */
#pragma once

#include "input/text/records.h"

/* If the sample has such a column, the records give it as dates from now on. */
fmrsv_status fmrsv_serials_convert(fmrsv_records *records, fmrsv_error *error);
