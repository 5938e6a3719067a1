/* From the files that a job names to one aligned panel. */
#pragma once

#include "input/provenance.h"
#include "job/sections/data.h"
#include "panel/panel.h"

/* Free both outputs whether or not this succeeds. */
fmrsv_status fmrsv_panel_load(fmrsv_panel *self, const fmrsv_data_settings *settings,
                              fmrsv_provenance *provenance, fmrsv_error *error);
