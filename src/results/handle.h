/* Typed handles to what the result files hold, so that a wrong name does not compile.
 *
 * Handles are passed by value, because a struct of the wrong type is an error where a pointer of
 * the wrong type is only a warning. */
#pragma once

#include "hdf/dataset.h"
#include "results/attributes.h"
#include "results/backtest_variables.h"
#include "results/fit_variables.h"
#include "results/forecast_variables.h"

typedef struct {
    const char *name;
} fmrsv_axis_handle;

typedef struct {
    const char *name, *units, *description;
    const char *axes[FMRSV_MAX_RANK]; /* their names, then NULL */
} fmrsv_array_handle;

/* Attributes. */
typedef struct {
    const char *name;
} fmrsv_text_handle;

typedef struct {
    const char *name;
} fmrsv_number_handle;

/* A posterior mean and its 95% interval. */
typedef struct {
    fmrsv_array_handle mean, lower, upper;
} fmrsv_band_handle;

/* The handles, by the names in the lists: FMRSV_ARRAY(mean_loss), FMRSV_AXIS(paths_date). */
#define FMRSV_AXIS(name) fmrsv_axis_handle_##name
#define FMRSV_ARRAY(name) fmrsv_array_handle_##name
#define FMRSV_TEXT(name) fmrsv_text_handle_##name
#define FMRSV_NUMBER(name) fmrsv_number_handle_##name
#define FMRSV_BAND(name)                                                                           \
    ((fmrsv_band_handle){FMRSV_ARRAY(name), FMRSV_ARRAY(name##_lower), FMRSV_ARRAY(name##_upper)})

/* How many indices an array takes, as a constant. A scalar takes one, which is 0. */
#define FMRSV_INDICES(name) fmrsv_array_indices_##name

#define FMRSV_ARGUMENT_COUNT(...) FMRSV_SIXTH_ARGUMENT(__VA_ARGS__, 5, 4, 3, 2, 1, 0)
#define FMRSV_SIXTH_ARGUMENT(a, b, c, d, e, sixth, ...) sixth

#define DECLARE_AXIS(name) extern const fmrsv_axis_handle FMRSV_AXIS(name);
#define DECLARE_FIT_AXIS(group, name) DECLARE_AXIS(group##_##name)
#define DECLARE_ARRAY(name, axes)                                                                  \
    extern const fmrsv_array_handle FMRSV_ARRAY(name);                                             \
    enum { FMRSV_INDICES(name) = FMRSV_ARGUMENT_COUNT axes };
#define DECLARE_BACKTEST_ARRAY(name, when, axes, ...) DECLARE_ARRAY(name, axes)
#define DECLARE_FORECAST_ARRAY(name, axes, ...) DECLARE_ARRAY(name, axes)
#define DECLARE_FIT_ARRAY(group, name, axes, ...) DECLARE_ARRAY(group##_##name, axes)
#define DECLARE_ATTRIBUTE(kind, handle, name)                                                      \
    extern const fmrsv_##kind##_handle fmrsv_##kind##_handle_##handle;
FMRSV_BACKTEST_AXES(DECLARE_AXIS)
FMRSV_BACKTEST_ARRAYS(DECLARE_BACKTEST_ARRAY)
FMRSV_FORECAST_ARRAYS(DECLARE_FORECAST_ARRAY)
FMRSV_FIT_AXES(DECLARE_FIT_AXIS)
FMRSV_FIT_ARRAYS(DECLARE_FIT_ARRAY)
FMRSV_ATTRIBUTES(DECLARE_ATTRIBUTE)
#undef DECLARE_AXIS
#undef DECLARE_FIT_AXIS
#undef DECLARE_ARRAY
#undef DECLARE_BACKTEST_ARRAY
#undef DECLARE_FORECAST_ARRAY
#undef DECLARE_FIT_ARRAY
#undef DECLARE_ATTRIBUTE

/* Writing, as with the functions of hdf/dataset.h. An array's axes must be added before it. */
void fmrsv_add_labels(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length,
                      const char *const *labels);
void fmrsv_add_dates(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length,
                     const fmrsv_date *dates);
void fmrsv_add_index(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length, int32_t first);

/* Counts from 0 in steps. */
void fmrsv_add_steps(fmrsv_dataset *data, fmrsv_axis_handle axis, size_t length, uint32_t step);

/* Returns the values, all NaN, or NULL on failure. */
double *fmrsv_add_array(fmrsv_dataset *data, fmrsv_array_handle array);
void fmrsv_add_spooled(fmrsv_dataset *data, fmrsv_array_handle array, fmrsv_axis_handle along,
                       fmrsv_spool *spool);
void fmrsv_add_copy(fmrsv_dataset *data, fmrsv_array_handle array, const double *values);

void fmrsv_set_text(fmrsv_dataset *data, fmrsv_text_handle attribute, const char *text);
void fmrsv_set_number(fmrsv_dataset *data, fmrsv_number_handle attribute, double number);

/* Reading. What the dataset lacks is NULL, "" or NaN. */
const fmrsv_axis *fmrsv_get_axis(const fmrsv_dataset *data, fmrsv_axis_handle axis);
const fmrsv_array *fmrsv_get_array(const fmrsv_dataset *data, fmrsv_array_handle array);
const char *fmrsv_get_text(const fmrsv_dataset *data, fmrsv_text_handle attribute);
double fmrsv_get_number(const fmrsv_dataset *data, fmrsv_number_handle attribute);

/* The array of a fit that holds the draws of a parameter with a label like "beta[2,1]". */
const fmrsv_array *fmrsv_get_draws(const fmrsv_dataset *fit, const char *label);
