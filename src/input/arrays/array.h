/* A binary file's stack of matrices as a table: a row for each day and a column for each entry. */
#pragma once

#include "input/binary/binary.h"
#include "input/tables/sheet.h"

/* Fills a table that has only its path. A row's "line" is its position, from 1. */
fmrsv_status fmrsv_array_convert(fmrsv_sheet *self, const fmrsv_binary *stack,
                                 const fmrsv_format *format, fmrsv_notes *warnings,
                                 fmrsv_error *error);
