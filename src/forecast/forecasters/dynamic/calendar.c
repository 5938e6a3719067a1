/* The terms that are known for days still to come. Their slopes are fitted around a prior of 0, so
 * they do no harm in a market with another calendar. */
#include <string.h>

#include "forecast/forecasters/dynamic/regression.h"

enum { FRIDAY = 4, WEEK = 7 };

static void add(fmrsv_terms *terms, fmrsv_daily values, double prior_sd) {
    terms->items[terms->count++] = (fmrsv_term){values, 0, prior_sd, .calendar = true};
}

/* The day after Thanksgiving, and the eves of Christmas and of Independence Day. */
static bool is_short_session(fmrsv_date date, fmrsv_civil civil) {
    if (civil.month == 11)
        return civil.day >= 23 && civil.day <= 29 && fmrsv_date_weekday(date) == FRIDAY;
    return (civil.month == 12 && civil.day == 24) || (civil.month == 7 && civil.day == 3);
}

void fmrsv_terms_add_season(fmrsv_terms *self, fmrsv_sample *sample) {
    const double prior_sd = 0.7;
    fmrsv_daily_space *space = &sample->space;
    const fmrsv_daily shortened = fmrsv_daily_new(space, 1), quiet = fmrsv_daily_new(space, 1);
    for (size_t t = 0; t < sample->days + sample->horizon; t++) {
        const fmrsv_civil civil = fmrsv_date_to_civil(sample->dates[t]);
        shortened.values[t] = is_short_session(sample->dates[t], civil);
        quiet.values[t] = civil.month == 12 && civil.day >= 22;
    }
    add(self, shortened, prior_sd);
    add(self, fmrsv_daily_lagged(space, shortened), prior_sd);
    add(self, quiet, prior_sd);
    add(self, fmrsv_daily_lagged(space, quiet), prior_sd);
    add(self, fmrsv_daily_trailing(space, quiet, 5), prior_sd);
}

void fmrsv_terms_add_weekdays(fmrsv_terms *self, fmrsv_sample *sample) {
    const size_t days = sample->days + sample->horizon;
    size_t counts[WEEK] = {0};
    for (size_t t = 0; t < sample->days; t++)
        counts[fmrsv_date_weekday(sample->dates[t])]++;
    for (int weekday = 0; weekday < WEEK; weekday++) {
        if (counts[weekday] == 0)
            continue;
        const fmrsv_daily marks = fmrsv_daily_new(&sample->space, 1);
        for (size_t t = 0; t < days; t++)
            marks.values[t] = fmrsv_date_weekday(sample->dates[t]) == weekday;
        add(self, marks, weekday > FRIDAY ? 0.5 : 0.1);
    }
}

/* The days are matched a stretch at a time, since a series lies in a row. */
static fmrsv_daily weeks_before(fmrsv_sample *sample, fmrsv_daily spikes, fmrsv_date weeks) {
    const fmrsv_daily earlier = fmrsv_daily_new(&sample->space, spikes.width);
    const fmrsv_date *dates = sample->dates, lag = WEEK * weeks;
    const size_t end = sample->days + sample->horizon;
    for (size_t t = 0, then = 0; t < end && then < sample->days;) {
        size_t run = 0;
        while (t + run < end && then + run < sample->days &&
               dates[then + run] == dates[t + run] - lag)
            run++;
        for (size_t i = 0; run > 0 && i < spikes.width; i++)
            memcpy(fmrsv_daily_row(earlier, i) + t, fmrsv_daily_row(spikes, i) + then,
                   run * sizeof(double));
        t += run;
        then += run;
        if (run == 0)
            *(dates[then] < dates[t] - lag ? &then : &t) += 1;
    }
    return earlier;
}

void fmrsv_terms_add_earnings(fmrsv_terms *self, fmrsv_sample *sample, fmrsv_daily spikes) {
    static const fmrsv_date weeks[] = {13, 26, 39, 52, 104};
    for (size_t k = 0; k < FMRSV_COUNT(weeks); k++)
        add(self, weeks_before(sample, spikes, weeks[k]), 0.3);
}
