/* The folder of a simulated study: its tables, the true values and a job. */
#pragma once

#include "api/folders/options.h"
#include "base/notes.h"

/* `summary` gets what was made, and may be NULL. */
fmrsv_status fmrsv_simulated_folder_write(const char *folder, const fmrsv_options *options,
                                          fmrsv_notes *summary, fmrsv_error *error);
