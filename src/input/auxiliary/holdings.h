/* The portfolio that the user holds now. */
#pragma once

#include "base/notes.h"
#include "job/format.h"
#include "panel/panel.h"

/* Reads a table `asset,weight` into weights[assets]. An asset that it does not name is not held. */
fmrsv_status fmrsv_holdings_read(const char *path, const fmrsv_format *format,
                                 const fmrsv_panel *panel, double *weights, fmrsv_error *error);

/* Refuses weights that cannot be shares of wealth, and warns if they leave some in cash. `source`
 * names them in messages. */
fmrsv_status fmrsv_holdings_check(const char *source, const fmrsv_panel *panel,
                                  const double *weights, fmrsv_notes *warnings, fmrsv_error *error);
