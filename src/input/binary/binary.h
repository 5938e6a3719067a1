/* The one object of a binary file that an input asks for, with its labels. */
#pragma once

#include "base/files/text.h"
#include "base/notes.h"
#include "input/binary/objects.h"
#include "job/format.h"

/* A zeroed one is empty. */
typedef struct {
    fmrsv_objects objects;
    fmrsv_object *chosen; /* NULL for a file of text */
    size_t day_axis;
    const char **dates;       /* of that axis, as text; NULL if it has no labels */
    const char **names[2];    /* of the other axes, in their order; NULL if they have none */
    fmrsv_date_count counted; /* how numbers were read as the dates, if they were */
    bool dates_alone;         /* the object is itself the dates */
    const char *description;
    fmrsv_notes warnings;
} fmrsv_binary;

/* Takes a text that has just been opened. Free the result whether or not this succeeds. */
fmrsv_status fmrsv_binary_read(fmrsv_binary *self, fmrsv_text *file, const fmrsv_format *format,
                               fmrsv_error *error);

static inline bool fmrsv_is_stack(const fmrsv_object *object) {
    return object && object->rank == 3 &&
           (object->shape[1] == object->shape[2] || object->shape[0] == object->shape[1]);
}

/* Its steps, each of which leaves the path out of a message. */
fmrsv_status fmrsv_binary_fetch(fmrsv_binary *self, fmrsv_object *object, fmrsv_error *error);
fmrsv_status fmrsv_binary_label(fmrsv_binary *self, const fmrsv_format *format, fmrsv_error *error);

/* Whether its name or its use says that an object labels others. */
bool fmrsv_is_label(const fmrsv_object *object);
bool fmrsv_is_dates(const fmrsv_object *object);

/* Every value as text, with times in the form of ISO 8601; NULL on failure. */
const char **fmrsv_object_spell(fmrsv_objects *objects, const fmrsv_object *object);

/* An object that is not a stack, as CSV: so every rule for tables holds for it too. */
fmrsv_status fmrsv_binary_tabulate(fmrsv_binary *self, fmrsv_buffer *csv, bool *has_header,
                                   fmrsv_error *error);

void fmrsv_binary_free(fmrsv_binary *self);
