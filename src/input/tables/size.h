/* The limit on a table's cells, seen long before they are all read. */
#pragma once

#include "input/text/records.h"

fmrsv_status fmrsv_size_check(const fmrsv_records *records, size_t width, fmrsv_error *error);
