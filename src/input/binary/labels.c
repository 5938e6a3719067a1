/* Which axis of the chosen object is time, and the dates and names along its axes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/binary/binary.h"
#include "input/text/date_numbers.h"
#include "input/text/words.h"

/* What people call the arrays beside their data. The best come first. */
static const char date_words[] = "date dates time times datetime datenum datenums timestamp "
                                 "timestamps day days datevec";
static const char name_words[] = "asset assets ticker tickers symbol symbols names name assetnames "
                                 "stocks columns colnames varnames labels permno permnos";

bool fmrsv_is_dates(const fmrsv_object *object) {
    return object->time.unit > 0 ||
           (fmrsv_word_rank(object->leaf, date_words) && object->kind < FMRSV_OBJECT_SHEET);
}

/* A matrix called "stocks" is data. */
bool fmrsv_is_label(const fmrsv_object *object) {
    const bool line = object->shape[0] == 1 || object->shape[1] == 1;
    return object->is_label || fmrsv_is_dates(object) ||
           (fmrsv_word_rank(object->leaf, name_words) && line);
}

static bool fits(const fmrsv_object *labels, size_t count) {
    return fmrsv_object_size(labels) == count &&
           (labels->shape[0] == count || labels->shape[1] == count);
}

/* The best-named object in the chosen one's group or list. One that fits comes before others. */
static fmrsv_object *sibling(const fmrsv_binary *self, const char *words, size_t count) {
    const fmrsv_object *chosen = self->chosen;
    const size_t scope = (size_t)(chosen->leaf - chosen->name), misfit = 100;
    fmrsv_object *best = NULL;
    size_t best_rank = SIZE_MAX;
    for (fmrsv_object *other = self->objects.first; other; other = other->next) {
        const size_t rank = fmrsv_word_rank(other->leaf, words);
        const size_t penalty = fits(other, count) ? 0 : misfit;
        if (other != chosen && rank && rank + penalty < best_rank && fmrsv_is_label(other) &&
            other->leaf == other->name + scope && strncmp(other->name, chosen->name, scope) == 0) {
            best = other;
            best_rank = rank + penalty;
        }
    }
    return best;
}

static bool is_dated(const fmrsv_binary *self, size_t axis) {
    const fmrsv_object *own = self->chosen->labels[axis];
    if (own)
        return fmrsv_is_dates(own) || (own->texts && fmrsv_object_size(own) && own->texts[0] &&
                                       fmrsv_timestamp_orders(own->texts[0]));
    const fmrsv_object *dates = sibling(self, date_words, self->chosen->shape[axis]);
    return dates && fits(dates, self->chosen->shape[axis]);
}

/* How far a cube is from symmetric, if its days lie along an axis. */
static double asymmetry(const fmrsv_object *cube, size_t day_axis) {
    const size_t p = cube->shape[0], day = fmrsv_object_stride(cube, day_axis);
    const size_t row = fmrsv_object_stride(cube, 1),
                 column = fmrsv_object_stride(cube, 2 - day_axis);
    double sum = 0;
    for (size_t t = 0; t < p; t++)
        for (size_t i = 1; i < p; i++) {
            const double *matrix = cube->numbers + t * day;
            sum += fmax(fabs(matrix[i * row] - matrix[i * column]), 0);
        }
    return sum;
}

static size_t find_day_axis(const fmrsv_binary *self) {
    const fmrsv_object *chosen = self->chosen;
    const size_t *shape = chosen->shape;
    if (chosen->rank == 3 && shape[0] == shape[2] && chosen->numbers)
        return asymmetry(chosen, 2) < asymmetry(chosen, 0) ? 2 : 0;
    if (chosen->rank == 3)
        return shape[1] == shape[2] ? 0 : 2;
    if (chosen->rank < 2 || chosen->kind >= FMRSV_OBJECT_SHEET || is_dated(self, 0))
        return 0;
    return is_dated(self, 1) || shape[0] == 1;
}

/* Labels that count from 0 or 1 say no more than their positions do. */
static bool only_count(const char *const *texts, size_t count) {
    for (size_t i = 0; i < count; i++) {
        char *end = NULL;
        if (!texts[i] || strtoul(texts[i], &end, 10) != i + (*texts[0] == '1') || *end ||
            !*texts[i])
            return false;
    }
    return true;
}

typedef struct {
    const char *noun, *words;
    bool optional; /* the job has its own */
} label_kind;

static fmrsv_status read_labels(fmrsv_binary *self, size_t axis, label_kind kind,
                                const char ***texts, fmrsv_error *error) {
    const size_t count = self->chosen->shape[axis];
    fmrsv_object *own = self->chosen->labels[axis];
    fmrsv_object *labels = own ? own : sibling(self, kind.words, count);
    if (!labels && self->objects.nameless && !kind.optional)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "a variable that may hold the %s %s", kind.noun,
                          self->objects.nameless->trouble);
    if (!labels || (kind.optional && labels->kind == FMRSV_OBJECT_UNREADABLE))
        return FMRSV_OK;
    if (fmrsv_binary_fetch(self, labels, error) != FMRSV_OK)
        return fmrsv_error_prefix(error, "the %s cannot be read: ", kind.noun);
    if (!fits(labels, count)) {
        if (own || labels->shape[0] == count || (labels->rank > 1 && labels->shape[1] == count))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "the %s cannot be read: save them as a list of %zu strings",
                              kind.noun, count);
        if (count > 1 && fmrsv_object_size(labels) > 1 && !kind.optional)
            fmrsv_notes_add(&self->warnings,
                            "%s: %s holds %zu %s, but %s needs %zu, so it has none",
                            self->objects.path, labels->name, fmrsv_object_size(labels), kind.noun,
                            self->chosen->name, count);
        return FMRSV_OK;
    }
    *texts = fmrsv_object_spell(&self->objects, labels);
    if (*texts && only_count(*texts, count))
        *texts = NULL;
    return fmrsv_objects_check(&self->objects, error);
}

/* Numbers are read as dates here, since a table without names gets no header to call them that. */
static fmrsv_status convert_dates(fmrsv_binary *self, const char **dates,
                                  const fmrsv_format *format, fmrsv_error *error) {
    const size_t count = self->chosen->shape[self->day_axis];
    FMRSV_TRY(
        fmrsv_date_count_find(dates, count, true, format->date_numbers, &self->counted, error));
    for (size_t t = 0; t < count && self->counted; t++) {
        fmrsv_stamp_text stamp;
        if (fmrsv_counted_date(self->counted, dates[t], &stamp))
            dates[t] = fmrsv_objects_text(&self->objects, stamp.text, sizeof stamp.text);
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_binary_label(fmrsv_binary *self, const fmrsv_format *format,
                                fmrsv_error *error) {
    const fmrsv_object *chosen = self->chosen;
    /* Only its values show that an axis is time. A failure is met again, and named, below. */
    for (size_t axis = 0; axis < chosen->rank; axis++)
        if (chosen->labels[axis])
            (void)fmrsv_binary_fetch(self, chosen->labels[axis], &(fmrsv_error){0});
    const size_t days = self->day_axis = find_day_axis(self);
    const label_kind dates = {"dates", date_words, format->pick.has_dates};
    const label_kind names = {"names", name_words, format->pick.has_names};
    if (chosen->kind == FMRSV_OBJECT_SHEET)
        return FMRSV_OK;
    if (format->pick.wants == FMRSV_WANTS_DATES && chosen->kind != FMRSV_OBJECT_FRAME &&
        fits(chosen, chosen->shape[days])) {
        self->dates = fmrsv_object_spell(&self->objects, chosen);
        self->dates_alone = true;
    } else if (chosen->kind != FMRSV_OBJECT_FRAME || chosen->labels[0]) {
        FMRSV_TRY(read_labels(self, days, dates, &self->dates, error));
    }
    if (self->dates)
        FMRSV_TRY(convert_dates(self, self->dates, format, error));
    for (size_t axis = 0, k = 0; axis < (chosen->rank == 3 ? 3U : 2U) && !self->dates_alone; axis++)
        if (axis != days)
            FMRSV_TRY(read_labels(self, axis, names, &self->names[k++], error));
    for (size_t k = 0; k < 2; k++)
        self->names[k] = self->names[k] ? self->names[k] : self->names[1 - k];
    return FMRSV_OK;
}
