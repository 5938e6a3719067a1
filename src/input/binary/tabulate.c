/* Objects as text. */
#include <math.h>
#include <string.h>

#include "base/text/decimal.h"
#include "input/binary/binary.h"
#include "input/text/timestamp.h"
#include "input/text/zone.h"

static void spell_times(fmrsv_objects *objects, const fmrsv_object *object, const char **texts) {
    const fmrsv_time_scale scale = object->time;
    fmrsv_zone zone = {.name = scale.zone};
    const bool local = scale.zone && strcmp(scale.zone, "UTC") != 0 &&
                       fmrsv_zone_load(&zone, &(fmrsv_error){0}) == FMRSV_OK;
    for (size_t i = 0; i < fmrsv_object_size(object) && !objects->over_budget; i++) {
        const double time = scale.origin + scale.unit * object->numbers[i];
        const int offset = local ? (int)fmrsv_zone_offset(&zone, time) : 0;
        const fmrsv_stamp_text stamp =
            fmrsv_timestamp_text(time + offset, scale.zone ? &offset : NULL);
        texts[i] = fmrsv_objects_text(objects, stamp.text, sizeof stamp.text);
    }
    fmrsv_zone_free(&zone);
}

const char **fmrsv_object_spell(fmrsv_objects *objects, const fmrsv_object *object) {
    const size_t count = fmrsv_object_size(object);
    const char **texts = FMRSV_TAKE(objects, const char *, count);
    if (texts && object->numbers && object->time.unit > 0)
        spell_times(objects, object, texts);
    for (size_t i = 0; texts && i < count && !objects->over_budget; i++) {
        if (object->texts)
            texts[i] = object->texts[i];
        if (!texts[i] && object->numbers && !isnan(object->numbers[i]))
            texts[i] =
                fmrsv_objects_text(objects, fmrsv_decimal(object->numbers[i]).text, SIZE_MAX);
        texts[i] = texts[i] ? texts[i] : "";
    }
    return objects->over_budget ? NULL : texts;
}

/* The values of one column: numbers, unless it has texts. */
typedef struct {
    const double *numbers;
    const char *const *texts;
    size_t stride;
} column;

static void put_text(fmrsv_buffer *csv, const char *text) {
    fmrsv_buffer_append(csv, "\"", *text != '\0');
    for (const char *at = text; *at;) {
        const size_t plain = strcspn(at, "\"\r\n");
        fmrsv_buffer_append(csv, at, plain);
        at += plain;
        if (*at)
            fmrsv_buffer_printf(csv, "%s", *at++ == '"' ? "\"\"" : " ");
    }
    fmrsv_buffer_append(csv, "\"", *text != '\0');
}

static void put_cell(fmrsv_buffer *csv, const column *values, size_t row) {
    if (values->texts) {
        const char *text = values->texts[row * values->stride];
        put_text(csv, text ? text : "");
        return;
    }
    const double number = values->numbers[row * values->stride];
    const fmrsv_decimal_text text =
        isnan(number) ? (fmrsv_decimal_text){"NA"} : fmrsv_decimal(number);
    fmrsv_buffer_append(csv, text.text, strlen(text.text));
}

static column column_of(fmrsv_binary *self, size_t j) {
    const fmrsv_object *table = self->chosen, *source = table->columns ? table->columns[j] : table;
    const size_t first = table->columns ? 0 : j * fmrsv_object_stride(table, 1 - self->day_axis);
    const size_t stride = table->columns ? 1 : fmrsv_object_stride(table, self->day_axis);
    const char **texts =
        source->time.unit > 0 ? fmrsv_object_spell(&self->objects, source) : source->texts;
    return (column){texts ? NULL : source->numbers + first, texts ? texts + first : NULL, stride};
}

static void put_header(const fmrsv_binary *self, const char *const *names, size_t count,
                       fmrsv_buffer *csv) {
    if (self->dates)
        fmrsv_buffer_printf(csv, "%s,", fmrsv_timestamp_orders(self->dates[0]) ? "date" : "");
    for (size_t j = 0; j < count; j++) {
        put_text(csv, names[j]);
        fmrsv_buffer_append(csv, j + 1 < count ? "," : "\n", 1);
    }
}

fmrsv_status fmrsv_binary_tabulate(fmrsv_binary *self, fmrsv_buffer *csv, bool *has_header,
                                   fmrsv_error *error) {
    fmrsv_objects *objects = &self->objects;
    const fmrsv_object *table = self->chosen;
    const size_t rows = table->shape[self->day_axis], dated = self->dates != NULL;
    const size_t count = self->dates_alone ? 0 : table->shape[1 - self->day_axis];
    column *columns = FMRSV_TAKE(objects, column, dated + count);
    if (!columns)
        return fmrsv_objects_check(objects, error);
    if (!rows)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "the table has no rows");
    if (dated)
        columns[0] = (column){.texts = self->dates, .stride = 1};
    for (size_t j = 0; j < count; j++)
        columns[dated + j] = column_of(self, j);
    const bool is_own_name = !self->names[0] && count == 1 && table->numbers && *table->leaf;
    *has_header = (self->names[0] && count) || is_own_name;
    if (*has_header && fmrsv_objects_charge(objects, count, sizeof(column)))
        put_header(self, is_own_name ? &table->leaf : self->names[0], count, csv);
    for (size_t row = 0; row < rows && !objects->over_budget; row++)
        for (size_t j = 0; j < dated + count && !objects->over_budget; j++) {
            const size_t size = csv->size;
            put_cell(csv, &columns[j], row);
            fmrsv_buffer_append(csv, j + 1 < dated + count ? "," : "\n", 1);
            fmrsv_objects_charge(objects, csv->size - size, 1);
        }
    fmrsv_buffer_append(csv, "\n", 1);
    FMRSV_TRY(fmrsv_objects_check(objects, error));
    return fmrsv_buffer_check(csv, error);
}
