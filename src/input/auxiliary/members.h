/* The spans in which assets may be held: a table of asset, from and to. */
#pragma once

#include "input/provenance.h"
#include "job/format.h"
#include "panel/panel.h"

/* Fills the panel's members. */
fmrsv_status fmrsv_members_read(const char *path, const fmrsv_format *format, fmrsv_panel *panel,
                                fmrsv_provenance *provenance, fmrsv_error *error);
