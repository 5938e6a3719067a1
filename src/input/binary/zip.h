/* The formats that are zip archives: NumPy's .npz, and workbooks. */
#pragma once

#include <zip.h>

#include "input/binary/objects.h"

/* Replaces `bytes` with an entry's, at the cost of the budget. False if it is absent or damaged. */
bool fmrsv_zip_entry(fmrsv_objects *objects, zip_t *archive, const char *name, fmrsv_buffer *bytes);

/* Lists the sheets that have cells. False if the workbook is damaged. */
bool fmrsv_xlsx_read(fmrsv_objects *objects, zip_t *archive);
