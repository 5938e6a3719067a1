/* A delimited file, or the table of a binary one, as a stream of records. Its first lines decide
 * the separator and decimal mark.
 */
#pragma once

#include "base/files/text.h"
#include "base/pool.h"
#include "input/binary/binary.h"
#include "input/text/date_numbers.h"
#include "input/text/splitter.h"
#include "job/format.h"

typedef struct {
    fmrsv_text text;
    fmrsv_format format;
    fmrsv_binary binary; /* of a binary file; only a stack of matrices is left in it, as `chosen` */
    const char *from_binary;  /* its description; NULL for a file of text */
    bool has_header;          /* the first record is known to be one */
    fmrsv_date_count counted; /* how numbers are read as dates, if they are */
    size_t counted_count, *counted_columns;
    fmrsv_stamp_text *counted_dates;
    fmrsv_splitter splitter;
    fmrsv_decimal_mark mark; /* unknown if neither the first lines nor the format show it */
    size_t sample_count;
    fmrsv_record *sample; /* the first records, for a look ahead; they last until the close */
    size_t handed_out;    /* of the sample */
    fmrsv_pool pool;
} fmrsv_records;

/* Borrows the path and the format. Close the records whether or not this succeeds. */
fmrsv_status fmrsv_records_open(fmrsv_records *self, const char *path, const fmrsv_format *format,
                                fmrsv_error *error);

/* Every record that is not blank, from the file's first, and then NULL. Each lasts until the next
 * call. */
fmrsv_status fmrsv_records_next(fmrsv_records *self, const fmrsv_record **record,
                                fmrsv_error *error);

/* From now on, the sample included, numbers are given as dates in a column, and in all that have
 * its name in `header`, which may be NULL. */
fmrsv_status fmrsv_records_count_dates(fmrsv_records *self, fmrsv_date_count count, size_t column,
                                       const fmrsv_record *header, fmrsv_error *error);

/* "commas", "semicolons" and so on. */
const char *fmrsv_records_separator(const fmrsv_records *self);

void fmrsv_records_close(fmrsv_records *self);
