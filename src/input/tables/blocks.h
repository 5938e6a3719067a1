/* A table in which each series has its own column of dates, as Bloomberg's add-in writes it. It is
 * read as a long table: date, name, and the series' columns. */
#pragma once

#include "input/tables/header.h"

typedef struct {
    size_t count, width; /* of the blocks; none if the table is not of this kind */
    size_t *starts;      /* [count]: the column of each one's dates */
    const char **names;  /* [count] */
    const char **cells;  /* [width + 1] */
} fmrsv_blocks;

/* If it finds blocks, it makes the header that of the long table. */
fmrsv_status fmrsv_blocks_find(fmrsv_blocks *self, fmrsv_header *header, fmrsv_records *records,
                               fmrsv_error *error);

/* A row's part of the long table; it has no cells if the block has ended. */
fmrsv_record fmrsv_blocks_row(const fmrsv_blocks *self, const fmrsv_record *row, size_t block);
