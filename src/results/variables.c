/* The definition of every handle, from its row in one of the lists. */
#include "results/handle.h"

/* Each axis is a constant of its own name here, so a row with an unknown axis does not compile. */
static const char scalar[] = "";

#define AXIS(handle, name)                                                                         \
    static const char handle[] = name;                                                             \
    const fmrsv_axis_handle FMRSV_AXIS(handle) = {handle};
#define BACKTEST_AXIS(name) AXIS(name, #name)
#define FIT_AXIS(group, name) AXIS(group##_##name, #group "/" #name)

#define BRACED(...) {__VA_ARGS__}
#define ARRAY(handle, name, axes, units, description)                                              \
    const fmrsv_array_handle FMRSV_ARRAY(handle) = {name, units, description, BRACED axes};
#define BACKTEST_ARRAY(name, when, ...) ARRAY(name, #name, __VA_ARGS__)
#define FORECAST_ARRAY(name, ...) ARRAY(name, #name, __VA_ARGS__)
#define FIT_ARRAY(group, name, ...) ARRAY(group##_##name, #group "/" #name, __VA_ARGS__)

#define ATTRIBUTE(kind, handle, name)                                                              \
    const fmrsv_##kind##_handle fmrsv_##kind##_handle_##handle = {name};

FMRSV_BACKTEST_AXES(BACKTEST_AXIS)
FMRSV_BACKTEST_ARRAYS(BACKTEST_ARRAY)
FMRSV_FORECAST_ARRAYS(FORECAST_ARRAY)
FMRSV_FIT_AXES(FIT_AXIS)
FMRSV_FIT_ARRAYS(FIT_ARRAY)
FMRSV_ATTRIBUTES(ATTRIBUTE)
