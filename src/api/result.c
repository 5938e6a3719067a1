/* The library's results: their variables by name, and their files. */
#include <stdlib.h>
#include <string.h>

#include "api/handles.h"
#include "base/text/suggest.h"
#include "hdf/file.h"
#include "results/file.h"

static const char *label_of(const fmrsv_axis *axis, size_t i, fmrsv_pool *pool) {
    if (axis->kind == FMRSV_AXIS_LABELS)
        return axis->labels[i];
    if (axis->kind == FMRSV_AXIS_DATES)
        return fmrsv_pool_printf(pool, "%s", fmrsv_date_iso(axis->numbers[i]).text);
    return fmrsv_pool_printf(pool, "%d", axis->numbers[i]);
}

/* An axis is written out once, however many arrays have it. */
typedef struct labelled_axis {
    const fmrsv_axis *axis;
    const char **labels;
    struct labelled_axis *next;
} labelled_axis;

static const char **labels_of(const fmrsv_axis *axis, labelled_axis **known, fmrsv_pool *pool) {
    for (const labelled_axis *each = *known; each; each = each->next)
        if (each->axis == axis)
            return each->labels;
    labelled_axis *added = FMRSV_NEW(pool, labelled_axis, 1);
    const char **labels = FMRSV_NEW(pool, const char *, axis->length);
    if (pool->failed)
        return NULL;
    for (size_t i = 0; i < axis->length; i++)
        labels[i] = label_of(axis, i, pool);
    *added = (labelled_axis){axis, labels, *known};
    *known = added;
    return labels;
}

static fmrsv_status index_variables(fmrsv_result *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_dataset_check(&self->dataset, error));
    fmrsv_pool *pool = &self->dataset.pool;
    size_t count = 0;
    for (const fmrsv_array *array = self->dataset.arrays; array; array = array->next)
        count++;
    fmrsv_variable *next = self->variables = FMRSV_NEW(pool, fmrsv_variable, count);
    labelled_axis *known = NULL;
    for (const fmrsv_array *array = self->dataset.arrays; array; array = array->next) {
        size_t *lengths = FMRSV_NEW(pool, size_t, array->rank);
        const char **axes = FMRSV_NEW(pool, const char *, array->rank);
        const char *const **labels = FMRSV_NEW(pool, const char *const *, array->rank);
        FMRSV_TRY(fmrsv_pool_check(pool, error));
        for (size_t k = 0; k < array->rank; k++) {
            const fmrsv_axis *axis = array->axes[k];
            lengths[k] = axis->length;
            axes[k] = axis->name + fmrsv_group_length(axis->name);
            labels[k] = labels_of(axis, &known, pool);
        }
        *next++ = (fmrsv_variable){array->values, array->size, array->rank, lengths, axes, labels};
    }
    return fmrsv_pool_check(pool, error);
}

static fmrsv_status complete(fmrsv_result *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(&self->warnings.text, error));
    FMRSV_TRY(index_variables(self, error));
    return fmrsv_listing_fill(&self->listing, &self->dataset, error);
}

fmrsv_status fmrsv_result_hand_over(fmrsv_result *self, fmrsv_status status, fmrsv_error *cause,
                                    fmrsv_result **result, fmrsv_error *error) {
    if (status == FMRSV_OK)
        status = complete(self, cause);
    if (status == FMRSV_OK) {
        *result = self;
        return FMRSV_OK;
    }
    fmrsv_result_free(self);
    return fmrsv_fail(error, status, "%s", cause->message);
}

/* A file records them one a line. */
static void recall_warnings(fmrsv_result *self, fmrsv_text_handle attribute) {
    for (const char *line = fmrsv_get_text(&self->dataset, attribute); *line;) {
        const size_t length = strcspn(line, "\n");
        fmrsv_notes_add(&self->warnings, "%.*s", (int)length, line);
        line += length + (line[length] != '\0');
    }
}

static fmrsv_status read_file(fmrsv_result *self, const char *path, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_allocated(self, error));
    FMRSV_TRY(fmrsv_result_file_read(&self->dataset, path, NULL, error));
    recall_warnings(self, FMRSV_TEXT(data_warnings));
    recall_warnings(self, FMRSV_TEXT(warnings));
    return FMRSV_OK;
}

fmrsv_status fmrsv_result_from_file(fmrsv_result **result, const char *path, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    *result = NULL;
    FMRSV_REQUIRE(path);
    fmrsv_result *self = calloc(1, sizeof *self);
    fmrsv_error cause = {0};
    return fmrsv_result_hand_over(self, read_file(self, path, &cause), &cause, result, error);
}

fmrsv_status fmrsv_result_variable(const fmrsv_result *result, const char *name,
                                   fmrsv_variable *variable, fmrsv_error *error) {
    FMRSV_REQUIRE(variable);
    *variable = (fmrsv_variable){0};
    FMRSV_REQUIRE(result);
    FMRSV_REQUIRE(name);
    fmrsv_suggestion suggestion = {.typed = name};
    const fmrsv_variable *each = result->variables;
    for (const fmrsv_array *array = result->dataset.arrays; array; array = array->next, each++) {
        if (strcmp(array->name, name) == 0) {
            *variable = *each;
            return FMRSV_OK;
        }
        fmrsv_suggestion_offer(&suggestion, array->name);
    }
    if (suggestion.nearest)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "no variable '%s'; did you mean '%s'?", name,
                          suggestion.nearest);
    return fmrsv_fail(error, FMRSV_ERR_USAGE, "no variable '%s'", name);
}

const char *fmrsv_result_warning(const fmrsv_result *result, size_t index) {
    const char *warning = result ? fmrsv_notes_next(&result->warnings, NULL) : NULL;
    for (; warning && index > 0; index--)
        warning = fmrsv_notes_next(&result->warnings, warning);
    return warning;
}

fmrsv_status fmrsv_result_write(const fmrsv_result *result, const char *path, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    FMRSV_REQUIRE(path);
    return fmrsv_dataset_write(&result->dataset, path, FMRSV_ERROR_OR_SCRATCH(error));
}

void fmrsv_result_free(fmrsv_result *result) {
    if (!result)
        return;
    fmrsv_dataset_free(&result->dataset);
    fmrsv_notes_free(&result->warnings);
    free(result);
}
