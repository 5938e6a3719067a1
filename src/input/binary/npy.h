/* NumPy's .npy format, versions 1 to 3, as numpy.lib.format describes it. */
#pragma once

#include "input/binary/objects.h"

/* NULL if the bytes are damaged. */
fmrsv_object *fmrsv_npy_parse(fmrsv_objects *objects, const fmrsv_buffer *bytes);
