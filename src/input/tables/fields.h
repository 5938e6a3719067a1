/* Columns of quotes, like Open and Close, whose names carry a ticker or a unit too. */
#pragma once

#include "input/tables/sheet.h"
#include "input/tables/source.h"

/* Parts names like "AAPL.Close", "Close_AAPL" and "Closing Price (USD)" into series and fields,
 * unless the job asks for a column by its whole name. */
void fmrsv_fields_split(fmrsv_sheet *table, const size_t *columns, size_t count,
                        const fmrsv_reading *reading);

/* Refuses columns whose values behave as one asset's open, high, low and close. */
fmrsv_status fmrsv_fields_refuse_bars(const fmrsv_sheet *table, const size_t *columns, size_t count,
                                      const fmrsv_source *source, fmrsv_error *error);
