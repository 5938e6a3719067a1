/* What a binary file holds, in terms that every format shares: arrays, tables and their labels. */
#pragma once

#include "base/buffer.h"
#include "base/pool.h"

enum { FMRSV_MAX_CELLS = 500000000, FMRSV_MAX_RANK = 3 };

typedef enum {
    FMRSV_OBJECT_UNREADABLE,
    FMRSV_OBJECT_NUMBERS,
    FMRSV_OBJECT_TEXTS,
    FMRSV_OBJECT_SHEET, /* texts, with whatever header and titles they have among them */
    FMRSV_OBJECT_FRAME  /* named columns */
} fmrsv_object_kind;

/* A number x is the time origin + unit * x, in seconds since 1970. */
typedef struct {
    double unit; /* 0 if the numbers are not times */
    double origin;
    const char *zone; /* where they are instants, the zone that dates them; else NULL */
} fmrsv_time_scale;

typedef struct fmrsv_object fmrsv_object;
struct fmrsv_object {
    const char *name; /* with the names of what holds it, like "study$returns" */
    const char *leaf; /* the end of that, which is its own */
    fmrsv_object_kind kind;
    const char *trouble;                /* what an unreadable one is, and the remedy */
    size_t rank, shape[FMRSV_MAX_RANK]; /* an axis beyond the rank has length 1 */
    bool column_major;
    bool is_label; /* of another object's axis */
    double *numbers;
    const char **texts; /* UTF-8; NULL is missing */
    fmrsv_object **columns;
    fmrsv_object *labels[FMRSV_MAX_RANK]; /* of each axis, or NULL */
    fmrsv_time_scale time;
    fmrsv_object *next;
};

/* Running out of `budget` is sticky, as failure is in a pool. */
typedef struct fmrsv_objects fmrsv_objects;
struct fmrsv_objects {
    const char *path;
    const char *format; /* for the user, like "R data" */
    fmrsv_object *first, *last;
    const fmrsv_object
        *nameless; /* set if the file has an object of which not even the name is known */
    size_t budget; /* the bytes that may still be allocated */
    bool over_budget;
    /* Where a format lists its objects without their values, this reads one's. */
    fmrsv_status (*fetch)(fmrsv_objects *self, fmrsv_object *object, fmrsv_error *error);
    char *spare; /* the rest of the last block */
    size_t spare_size;
    fmrsv_pool pool;
};

/* The budget follows from the file's size, so that a small file cannot take much memory. */
void fmrsv_objects_init(fmrsv_objects *self, const char *path, size_t file_size);

/* Takes memory that is allocated elsewhere from the budget; false if it is not there. */
bool fmrsv_objects_charge(fmrsv_objects *self, size_t count, size_t size);

/* Zeroed; NULL on failure. */
void *fmrsv_objects_alloc(fmrsv_objects *self, size_t count, size_t size);
#define FMRSV_TAKE(objects, type, count) ((type *)fmrsv_objects_alloc(objects, count, sizeof(type)))

/* A copy of at most `size` bytes, without the blanks that pad it; "" on failure. */
const char *fmrsv_objects_text(fmrsv_objects *self, const char *bytes, size_t size);

/* The same from characters of 1 (Latin-1), 2 or 4 bytes, which lie `stride` characters apart. */
const char *fmrsv_objects_wide_text(fmrsv_objects *self, const void *characters, size_t count,
                                    size_t width, size_t stride);

/* An unnamed object without values; NULL on failure. One of too many axes or cells is unreadable.
 */
fmrsv_object *fmrsv_object_new(fmrsv_objects *self, fmrsv_object_kind kind, size_t rank,
                               const size_t *shape);

/* Makes room for the values of its kind. False on failure, or if it is NULL or unreadable. */
bool fmrsv_object_make_room(fmrsv_objects *self, fmrsv_object *object);

fmrsv_object *fmrsv_object_unreadable(fmrsv_objects *self, const char *trouble);

/* Square matrices of one size, as one array with the days first; NULL if they are not that. */
fmrsv_object *fmrsv_object_stack(fmrsv_objects *self, fmrsv_object *const *days, size_t count);

/* `scope`, `joint` and `leaf` joined; `leaf` alone where the scope is "". */
const char *fmrsv_objects_join(fmrsv_objects *self, const char *scope, const char *joint,
                               const char *leaf);

/* Lists an object, which may be NULL, under a name that ends in `leaf`. */
void fmrsv_objects_add(fmrsv_objects *self, fmrsv_object *object, const char *name,
                       const char *leaf);

static inline size_t fmrsv_object_size(const fmrsv_object *self) {
    return self->shape[0] * self->shape[1] * self->shape[2];
}

/* How far apart the values along an axis lie. */
size_t fmrsv_object_stride(const fmrsv_object *self, size_t axis);

fmrsv_status fmrsv_objects_check(const fmrsv_objects *self, fmrsv_error *error);
void fmrsv_objects_free(fmrsv_objects *self);
