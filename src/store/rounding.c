#include "store/rounding.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DROPPED_BITS = 17 };

/* What a column starts with. Its steps are counted from the lowest. */
typedef struct {
    int32_t lowest, dropped_bits;
} scale;

/* The bits of a float's size are in the order of the sizes, and so serve as a count of steps. */
static int64_t steps_of(float value, int dropped_bits) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    const int64_t half = ((int64_t)1 << dropped_bits) / 2;
    const int64_t steps = ((bits & INT32_MAX) + half) >> dropped_bits;
    return bits > INT32_MAX ? -steps : steps;
}

static float value_of(int64_t steps, int dropped_bits) {
    const uint32_t bits = (uint32_t)(llabs(steps) << dropped_bits) | (steps < 0 ? 1U << 31 : 0);
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static scale scale_of(const float *column, size_t rows, size_t stride) {
    float lowest = *column, highest = *column;
    for (size_t row = 0; row < rows; row++) {
        const float x = column[row * stride];
        lowest = steps_of(x, 0) < steps_of(lowest, 0) ? x : lowest;
        highest = steps_of(x, 0) > steps_of(highest, 0) ? x : highest;
    }
    int dropped = 0;
    while (steps_of(highest, dropped) - steps_of(lowest, dropped) > UINT16_MAX)
        dropped++;
    return (scale){(int32_t)steps_of(lowest, dropped), dropped};
}

static void save_column(fmrsv_archive *archive, const float *column, size_t rows, size_t stride) {
    scale unit = scale_of(column, rows, stride);
    FMRSV_ARCHIVE(archive, unit);
    for (size_t row = 0; row < rows; row++) {
        uint16_t step = (uint16_t)(steps_of(column[row * stride], unit.dropped_bits) - unit.lowest);
        FMRSV_ARCHIVE(archive, step);
    }
}

static void load_column(fmrsv_archive *archive, float *column, size_t rows, size_t stride) {
    scale unit = {0};
    FMRSV_ARCHIVE(archive, unit);
    archive->failed |= unit.dropped_bits < 0 || unit.dropped_bits > MOST_DROPPED_BITS;
    for (size_t row = 0; row < rows && !archive->failed; row++) {
        uint16_t step = 0;
        FMRSV_ARCHIVE(archive, step);
        column[row * stride] = value_of((int64_t)unit.lowest + step, unit.dropped_bits);
    }
}

void fmrsv_archive_rounded(fmrsv_archive *archive, float *values, size_t rows, size_t columns) {
    for (size_t column = 0; column < columns && rows > 0; column++)
        if (fmrsv_archive_is_loading(archive))
            load_column(archive, values + column, rows, columns);
        else
            save_column(archive, values + column, rows, columns);
}
