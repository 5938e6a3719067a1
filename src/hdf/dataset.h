/* Labelled arrays in memory: what a result file holds, and what tables and reports are made from.
 *
 * A zeroed dataset is empty and ready. Names may have a group in front ("posterior/mu"); an array's
 * axes are in its own group. Everything is copied in. Failure is sticky: add a batch, then call
 * fmrsv_dataset_check before using the pointers. */
#pragma once

#include "base/date.h"
#include "base/files/spool.h"
#include "base/pool.h"

enum { FMRSV_MAX_RANK = 5 };

/* Readers turn numbers with these units into dates. */
#define FMRSV_DATE_UNITS "days since 1970-01-01"

typedef enum { FMRSV_AXIS_LABELS, FMRSV_AXIS_DATES, FMRSV_AXIS_INDEX } fmrsv_axis_kind;

typedef struct fmrsv_axis {
    const char *name;
    fmrsv_axis_kind kind;
    size_t length;
    const char **labels; /* of an axis of labels */
    int32_t *numbers;    /* of the others */
    struct fmrsv_axis *next;
} fmrsv_axis;

/* An array's values in a spool: a slice for each position on one axis, in the order they came. */
typedef struct {
    fmrsv_spool *spool;
    size_t dimension; /* of that axis */
    size_t *offsets;  /* [its length]: SIZE_MAX until the slice has come */
} fmrsv_spooled_slices;

typedef struct fmrsv_array {
    const char *name, *description, *units;
    size_t rank, size;
    const fmrsv_axis *axes[FMRSV_MAX_RANK];
    double *values;               /* row-major; NaN is missing */
    fmrsv_spooled_slices spooled; /* if it has a spool, the values are there instead */
    struct fmrsv_array *next;
} fmrsv_array;

typedef struct fmrsv_attribute {
    const char *name;
    const char *text; /* NULL for a number */
    double number;
    struct fmrsv_attribute *next;
} fmrsv_attribute;

typedef struct fmrsv_dataset {
    fmrsv_axis *axes;
    fmrsv_array *arrays;
    fmrsv_attribute *attributes;
    fmrsv_error failure; /* the first */
    fmrsv_pool pool;
} fmrsv_dataset;

void fmrsv_dataset_add_labels(fmrsv_dataset *self, const char *name, size_t length,
                              const char *const *labels);
void fmrsv_dataset_add_dates(fmrsv_dataset *self, const char *name, size_t length,
                             const fmrsv_date *dates);
void fmrsv_dataset_add_index(fmrsv_dataset *self, const char *name, size_t length, int32_t first,
                             uint32_t step);

/* `axes` is like "model,date,asset", or "" for a scalar. Returns the values, all NaN. */
double *fmrsv_dataset_add_array(fmrsv_dataset *self, const char *name, const char *axes,
                                const char *units, const char *description);
void fmrsv_dataset_add_copy(fmrsv_dataset *self, const char *name, const char *axes,
                            const char *units, const char *description, const double *values);

/* An array that can only be filled by slices across `along`, which is one of its axes, and written
 * to a file. Borrows the spool. */
void fmrsv_dataset_add_spooled(fmrsv_dataset *self, const char *name, const char *axes,
                               const char *units, const char *description, const fmrsv_axis *along,
                               fmrsv_spool *spool);

void fmrsv_dataset_set_text(fmrsv_dataset *self, const char *name, const char *text);
void fmrsv_dataset_set_number(fmrsv_dataset *self, const char *name, double number);

fmrsv_status fmrsv_dataset_check(const fmrsv_dataset *self, fmrsv_error *error);

/* NULL where there is none. */
const fmrsv_axis *fmrsv_dataset_axis(const fmrsv_dataset *self, const char *name);
const fmrsv_array *fmrsv_dataset_array(const fmrsv_dataset *self, const char *name);
const fmrsv_attribute *fmrsv_dataset_attribute(const fmrsv_dataset *self, const char *name);

/* An attribute's value: "" or NaN where there is none. */
const char *fmrsv_dataset_text(const fmrsv_dataset *self, const char *name);
double fmrsv_dataset_number(const fmrsv_dataset *self, const char *name);

/* The bytes that a name's group takes, with its slash: 0 at the root. */
size_t fmrsv_group_length(const char *name);

void fmrsv_dataset_free(fmrsv_dataset *self);
