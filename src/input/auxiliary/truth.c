#include "input/auxiliary/truth.h"

#include <string.h>

#include "input/text/number.h"
#include "input/text/records.h"

static bool is_header(const fmrsv_record *record) {
    return record && record->count == 2 && strcmp(record->cells[0], "quantity") == 0 &&
           strcmp(record->cells[1], "value") == 0;
}

static fmrsv_status next_row(fmrsv_records *records, const fmrsv_record **record,
                             fmrsv_error *error) {
    do
        FMRSV_TRY(fmrsv_records_next(records, record, error));
    while (*record && (*record)->comment);
    return FMRSV_OK;
}

static fmrsv_status read_rows(fmrsv_records *records, size_t count, const char *const *quantities,
                              double *values, fmrsv_error *error) {
    const char *path = records->text.path;
    const fmrsv_record *record = NULL;
    FMRSV_TRY(next_row(records, &record, error));
    if (!is_header(record))
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s:%zu: expected the header quantity,value", path,
                          record ? record->line : 1);
    for (;;) {
        FMRSV_TRY(next_row(records, &record, error));
        if (!record)
            return FMRSV_OK;
        double value = 0;
        if (record->count != 2 || !fmrsv_number_parse(record->cells[1], &records->mark, &value))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s:%zu: expected a quantity and a number, like \"beta[2,1]\",0.9",
                              path, record->line);
        for (size_t i = 0; i < count; i++)
            if (strcmp(quantities[i], record->cells[0]) == 0)
                values[i] = value;
    }
}

fmrsv_status fmrsv_truth_read(const char *path, size_t count, const char *const *quantities,
                              double *values, fmrsv_error *error) {
    const fmrsv_format format = {0};
    fmrsv_records records;
    fmrsv_status status = fmrsv_records_open(&records, path, &format, error);
    if (status == FMRSV_OK)
        status = read_rows(&records, count, quantities, values, error);
    fmrsv_records_close(&records);
    return status;
}
