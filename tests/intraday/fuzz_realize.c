/* A libFuzzer target for realize. An input's first byte chooses the settings, and the rest is a
 * file. Whatever the file holds, each number that comes out must be finite or unobserved. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/numeric/dense.h"
#include "input/intraday/realize.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static fmrsv_realize_settings choose_settings(unsigned bits) {
    const fmrsv_hours overnight = {17 * FMRSV_HOUR, FMRSV_DAY};
    fmrsv_realize_settings settings = fmrsv_realize_defaults();
    settings.stamps = (fmrsv_stamps)(bits & 3);
    settings.hours = bits & 4 ? overnight : settings.hours;
    settings.interval = bits & 8 ? 35 * FMRSV_MINUTE : settings.interval;
    settings.slack = bits & 16 ? FMRSV_DAY : settings.slack;
    settings.format.date_order = bits & 32 ? FMRSV_ORDER_DMY : FMRSV_ORDER_UNKNOWN;
    return settings;
}

static void require_finite(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (isinf(values[i]))
            abort();
}

static fmrsv_status realize(fmrsv_realizer *realizer, const fmrsv_realize_settings *settings,
                            fmrsv_error *error) {
    FMRSV_TRY(fmrsv_realizer_survey(realizer, settings, error));
    FMRSV_TRY(fmrsv_realizer_sample(realizer, P_tmpdir, error));
    while (true) {
        const fmrsv_realized_day *day = NULL;
        FMRSV_TRY(fmrsv_realizer_next(realizer, &day, error));
        if (!day)
            return FMRSV_OK;
        require_finite(day->returns, realizer->assets + realizer->factors);
        require_finite(day->rcov, fmrsv_packed_size(realizer->assets));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    const int file = memfd_create("prices", 0);
    if (file < 0 || write(file, data + 1, size - 1) != (ssize_t)size - 1)
        abort();
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    fmrsv_realize_settings settings = choose_settings(data[0]);
    settings.files = (fmrsv_names){1, (const char *[]){path}};
    fmrsv_realizer realizer;
    fmrsv_error error = {0};
    if (realize(&realizer, &settings, &error) != FMRSV_OK && !*error.message)
        abort();
    fmrsv_realizer_free(&realizer);
    close(file);
    return 0;
}
