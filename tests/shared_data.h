/* Where the market data and reference values are. Unit tests run from the top of the checkout. */
#pragma once

#include <stdlib.h>

#include "base/pool.h"

static inline const char *shared_path(fmrsv_pool *pool, const char *name) {
    const char *folder = getenv("FMRSV_TEST_DATA");
    return fmrsv_pool_printf(pool, "%s/%s", folder ? folder : "../shared", name);
}
