/* The folder of a study made from intraday prices: its tables and a job. */
#pragma once

#include "input/intraday/settings.h"
#include "input/provenance.h"

/* It replaces only files that it wrote, and bad input changes none. Once it has read the files, it
 * adds to `notes` how it did and what is suspect. `summary` gets what was made, and
 * may be NULL. */
fmrsv_status fmrsv_realized_folder_write(const char *path, const fmrsv_realize_settings *settings,
                                         fmrsv_provenance *notes, fmrsv_notes *summary,
                                         fmrsv_error *error);
