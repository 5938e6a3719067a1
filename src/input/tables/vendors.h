/* What the vendors' own documents say about their daily tables. Their words for columns are in
 * vocabulary.h. */
#pragma once

#include "input/tables/layout.h"

/* Before the series are named: makes the column of names tell the securities apart. */
void fmrsv_vendors_identify(fmrsv_sheet *table, size_t id, const fmrsv_source *source,
                            fmrsv_notes *understood);

/* Once the columns of values are known: their units, signs and codes for a missing value. `field`
 * is that of the values, or NULL. */
void fmrsv_vendors_apply(fmrsv_layout *layout, fmrsv_sheet *table, const fmrsv_source *source,
                         const char *field, fmrsv_notes *understood);

/* The name that a table of one asset's quotes gives it, or NULL. */
const char *fmrsv_vendors_asset(const fmrsv_sheet *table, size_t value_column);
