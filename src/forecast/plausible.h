/* The last guard against a wrong number: no variance may be absurdly far from the data. */
#pragma once

#include "base/error.h"
#include "panel/window.h"

/* `cov` is packed, and of the sum over the horizon. FMRSV_ERR_NUMERIC names the asset. */
fmrsv_status fmrsv_check_plausible(const fmrsv_window *window, const double *cov, size_t horizon,
                                   fmrsv_error *error);
