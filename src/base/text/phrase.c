#include "base/text/phrase.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

enum { MOST_RUNS = 8, LONGEST_LIST = 200 };

FMRSV_PRINTF(2, 3) static void append(fmrsv_phrase *phrase, const char *format, ...) {
    const size_t used = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + used, sizeof phrase->text - used, format, arguments);
    va_end(arguments);
}

fmrsv_phrase fmrsv_phrase_days(const fmrsv_date *dates, const bool *marked, size_t days) {
    fmrsv_phrase runs = {0}, phrase = {0};
    size_t count = 0, run_count = 0;
    for (size_t t = 0; t < days; t++) {
        if (!marked[t])
            continue;
        const bool starts = t == 0 || !marked[t - 1], ends = t + 1 == days || !marked[t + 1];
        count++;
        run_count += starts;
        if (run_count <= MOST_RUNS && (starts || ends))
            append(&runs, "%s%s", count == 1 ? "" : (starts ? ", " : " to "),
                   fmrsv_date_iso(dates[t]).text);
    }
    if (count == 1)
        return runs;
    append(&phrase, "%zu days (%s%s)", count, runs.text,
           run_count > MOST_RUNS ? " and later ones" : "");
    return phrase;
}

fmrsv_phrase fmrsv_phrase_names(const char *const *names, size_t count) {
    fmrsv_phrase phrase = {0};
    size_t shown = 0;
    for (; shown < count && strlen(phrase.text) < LONGEST_LIST; shown++)
        append(&phrase, "%s%.80s", shown ? ", " : "", names[shown]);
    if (shown < count)
        append(&phrase, " and %zu more", count - shown);
    return phrase;
}
