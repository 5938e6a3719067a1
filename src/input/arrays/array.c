#include "input/arrays/array.h"

#include <math.h>
#include <string.h>

#include "input/tables/dates.h"
#include "input/text/date_numbers.h"

static void name_columns(fmrsv_sheet *self, const fmrsv_binary *stack, size_t p) {
    for (size_t k = 0; k < self->width; k++) {
        const char *name = stack->names[0] && stack->names[1]
                               ? fmrsv_pool_printf(&self->pool, "%s:%s", stack->names[0][k / p],
                                                   stack->names[1][k % p])
                               : "";
        self->columns[k] = (fmrsv_sheet_column){.name = name, .field = name, .numbers = self->rows};
    }
}

static fmrsv_status read_dates(fmrsv_sheet *self, const char *const *labels,
                               fmrsv_date_column *dates, fmrsv_notes *warnings,
                               fmrsv_error *error) {
    const char *doubt = NULL;
    self->dates = FMRSV_NEW(&self->pool, fmrsv_date, self->rows);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t t = 0; t < self->rows; t++)
        if (!fmrsv_date_column_add(dates, labels[t]))
            return fmrsv_fail(
                error, FMRSV_ERR_DATA,
                "\"%.40s\" is not a date%s: write dates as text, as YYYYMMDD, or with "
                "the attribute units = \"days since 1970-01-01\"",
                labels[t], fmrsv_timestamp_range_hint(labels[t]));
    FMRSV_TRY(fmrsv_date_column_resolve(dates, &self->date_order, self->dates, &doubt, error));
    if (doubt)
        fmrsv_notes_add(warnings, "%s: %s", self->path, doubt);
    return FMRSV_OK;
}

/* Every NaN becomes the plain one, because a table reads meaning into the others. */
static fmrsv_status take_values(fmrsv_sheet *self, const fmrsv_binary *stack, size_t p,
                                fmrsv_error *error) {
    const fmrsv_object *array = stack->chosen;
    const size_t first = stack->day_axis == 0, day = fmrsv_object_stride(array, stack->day_axis);
    const size_t row = fmrsv_object_stride(array, first);
    const size_t column = fmrsv_object_stride(array, first + 1);
    if (!array->numbers)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "cannot read matrices of text: save them as numbers");
    double *cell = fmrsv_buffer_extend(&self->cells, self->rows * self->width * sizeof *cell);
    FMRSV_TRY(fmrsv_buffer_check(&self->cells, error));
    for (size_t t = 0; t < self->rows; t++) {
        for (size_t k = 0; k < self->width; k++) {
            const double value = array->numbers[t * day + k / p * row + k % p * column];
            if (isinf(value))
                return fmrsv_fail(error, FMRSV_ERR_DATA,
                                  "matrix %zu has an infinite entry: correct it, or write NaN",
                                  t + 1);
            *cell++ = isnan(value) ? NAN : value;
        }
    }
    return FMRSV_OK;
}

static fmrsv_digest digest_of(const fmrsv_sheet *self, const fmrsv_binary *stack, size_t p) {
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, self->cells.bytes, self->cells.size);
    for (size_t i = 0; stack->names[0] && i < p; i++)
        fmrsv_hash_add(&hash, stack->names[0][i], strlen(stack->names[0][i]) + 1);
    if (self->dates)
        fmrsv_hash_add(&hash, self->dates, self->rows * sizeof *self->dates);
    return fmrsv_hash_digest(&hash);
}

fmrsv_status fmrsv_array_convert(fmrsv_sheet *self, const fmrsv_binary *stack,
                                 const fmrsv_format *format, fmrsv_notes *warnings,
                                 fmrsv_error *error) {
    const size_t p = stack->chosen->shape[1];
    self->rows = stack->chosen->shape[stack->day_axis];
    self->width = p * p;
    self->named = stack->names[0] != NULL;
    self->by_month = stack->counted == FMRSV_COUNTED_MONTHS;
    self->date_column = FMRSV_NOWHERE;
    self->date_order = format->date_order;
    self->description =
        fmrsv_pool_printf(&self->pool, "%s%s%s", stack->description, stack->counted ? " as " : "",
                          stack->counted ? fmrsv_date_count_name(stack->counted) : "");
    self->columns = FMRSV_NEW(&self->pool, fmrsv_sheet_column, self->width);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    name_columns(self, stack, p);
    fmrsv_date_column dates = {.zone = format->zone};
    const bool failed = (stack->dates && read_dates(self, stack->dates, &dates, warnings, error)) ||
                        take_values(self, stack, p, error);
    fmrsv_date_column_free(&dates);
    if (failed)
        return fmrsv_error_prefix(error, "%s: ", self->path);
    self->digest = digest_of(self, stack, p);
    return fmrsv_pool_check(&self->pool, error);
}
