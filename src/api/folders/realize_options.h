/* From the options of realize to its settings. */
#pragma once

#include "api/folders/options.h"
#include "input/intraday/settings.h"

/* The settings borrow the files, and memory of the options' pool. */
fmrsv_status fmrsv_realize_options_read(fmrsv_realize_settings *settings, fmrsv_names files,
                                        const fmrsv_options *options, fmrsv_error *error);
