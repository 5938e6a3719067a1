#include "input/frequency.h"

#include <math.h>

enum { FEWEST_STEPS = 5 };

static const char *const names[] = {"", "daily", "weekly", "monthly", "rarer than monthly"};

/* That of three quarters of the steps, so that a thinly traded series is unclear. */
fmrsv_frequency fmrsv_frequency_of(const fmrsv_series *file, size_t series) {
    size_t steps[FMRSV_RARER + 1] = {0}, count = 0, last = FMRSV_NOWHERE;
    for (size_t row = 0; row < file->days; row++) {
        if (series != FMRSV_NOWHERE && isnan(file->values[row * file->count + series]))
            continue;
        if (last != FMRSV_NOWHERE) {
            const fmrsv_date step = file->dates[row] - file->dates[last];
            steps[FMRSV_DAILY + (step > 4) + (step > 20) + (step > 45)]++;
            count++;
        }
        last = row;
    }
    for (unsigned kind = FMRSV_DAILY; kind <= FMRSV_RARER && count >= FEWEST_STEPS; kind++)
        if (4 * steps[kind] > 3 * count)
            return (fmrsv_frequency)kind;
    return FMRSV_UNCLEAR;
}

/* Each month takes the last of the other file's days in it. */
static void borrow_days(fmrsv_series *months, const fmrsv_series *lender) {
    for (size_t row = 0; row < months->days; row++) {
        const fmrsv_date end = months->dates[row];
        const size_t after = fmrsv_series_seek(lender, end + 1);
        if (after && end - lender->dates[after - 1] < fmrsv_date_to_civil(end).day)
            months->dates[row] = lender->dates[after - 1];
    }
}

static void date_months(fmrsv_inputs *inputs) {
    const fmrsv_series *lender = NULL;
    for (const fmrsv_series *file = inputs->files + FMRSV_RATES; file-- > inputs->files;)
        if (!file->by_month && fmrsv_frequency_of(file, FMRSV_NOWHERE) == FMRSV_MONTHLY)
            lender = file;
    for (fmrsv_series *file = inputs->files; lender && file < inputs->files + FMRSV_INPUTS; file++)
        if (file->by_month)
            borrow_days(file, lender);
}

/* Prices may come more often than the returns, and an annual rate at any frequency. */
static fmrsv_status check_file(const fmrsv_inputs *inputs, const fmrsv_series *file,
                               fmrsv_frequency wanted, fmrsv_error *error) {
    const fmrsv_frequency found = fmrsv_frequency_of(file, FMRSV_NOWHERE);
    const bool rates = file == &inputs->files[FMRSV_RATES];
    if (!found || found == wanted || (found < wanted && fmrsv_leading_rows(file)) ||
        (rates &&
         (file->units.kind != FMRSV_KIND_DAILY || inputs->settings->riskfree_reading.units.kind)))
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s is %s, but %s is %s: give data.%s at the frequency of the returns; or, "
                      "if each value covers one row of theirs, set data.calendar = all",
                      file->path, names[found], inputs->files->path, names[wanted], file->role);
}

fmrsv_status fmrsv_frequencies_match(fmrsv_inputs *inputs, fmrsv_error *error) {
    const fmrsv_frequency wanted = fmrsv_frequency_of(inputs->files, FMRSV_NOWHERE);
    date_months(inputs);
    if (!wanted || inputs->settings->calendar == FMRSV_CALENDAR_ALL)
        return FMRSV_OK;
    for (const fmrsv_series *file = inputs->files; file < inputs->files + FMRSV_INPUTS; file++) {
        FMRSV_TRY(check_file(inputs, file, wanted, error));
        for (size_t j = 0; file < inputs->files + FMRSV_RCOV && j < file->count; j++) {
            const fmrsv_frequency found = fmrsv_frequency_of(file, j);
            if (found > wanted)
                return fmrsv_fail(error, FMRSV_ERR_DATA,
                                  "%s: %s is %s, but the study is %s: leave it out with data.%s = "
                                  "-%s; or, if it only has gaps, set data.calendar = all",
                                  file->path, file->names[j], names[found], names[wanted],
                                  file->selection_key, file->origins[j]);
        }
    }
    return FMRSV_OK;
}
