/* From result files to report.html, with its figures/ and tables/. */
#pragma once

#include "base/notes.h"
#include "job/key.h"

/* Reports on the named files. With `whole_folder` it adds the result files that are in `folder`,
 * so that a backtest and a fit keep each other's part; one of those that cannot be read is left out
 * with a warning. */
fmrsv_status fmrsv_report_write(fmrsv_names files, const char *folder, bool whole_folder,
                                fmrsv_notes *warnings, fmrsv_error *error);
