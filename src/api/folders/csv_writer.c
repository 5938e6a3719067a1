#include "api/folders/csv_writer.h"

#include <math.h>

#include "report/escape.h"
#include "sampler/estimate.h"

void fmrsv_csv_write_header(fmrsv_buffer *text, const char *const *names, size_t count) {
    fmrsv_buffer_printf(text, "date");
    for (size_t j = 0; j < count; j++) {
        fmrsv_buffer_printf(text, ",");
        fmrsv_csv_text(text, names[j]);
    }
    fmrsv_buffer_printf(text, "\n");
}

void fmrsv_csv_write_pair_header(fmrsv_buffer *text, const char *const *names, size_t count) {
    fmrsv_buffer pair = {0};
    fmrsv_buffer_printf(text, "date");
    for (size_t j = 0; j < count; j++)
        for (size_t i = j; i < count; i++) {
            fmrsv_buffer_truncate(&pair, 0);
            fmrsv_buffer_printf(&pair, "%s:%s", names[i], names[j]);
            fmrsv_buffer_printf(text, ",");
            fmrsv_csv_text(text, fmrsv_buffer_text(&pair));
        }
    fmrsv_buffer_printf(text, "\n");
    text->failed |= pair.failed;
    fmrsv_buffer_free(&pair);
}

void fmrsv_csv_write_row(fmrsv_buffer *text, fmrsv_date date, const double *values, size_t count,
                         int digits) {
    fmrsv_buffer_printf(text, "%s", fmrsv_date_iso(date).text);
    for (size_t j = 0; j < count; j++) {
        if (isnan(values[j]))
            fmrsv_buffer_printf(text, ",NA");
        else
            fmrsv_buffer_printf(text, ",%.*g", digits, values[j]);
    }
    fmrsv_buffer_printf(text, "\n");
}

const char *fmrsv_proper_delta_prior(size_t assets, size_t factors) {
    const bool improper = fmrsv_flat_delta_is_improper(assets, factors);
    return improper ? "delta = 2, 0.1 ; flat is improper with so few assets\n" : "";
}
