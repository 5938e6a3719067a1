/* Progress on stderr: a bar on a terminal, and a line now and then in a log. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Make one as {unit, quiet, verbose}. The clock starts with the first update. */
typedef struct {
    const char *unit; /* such as "chains" */
    bool quiet, verbose;
    bool started, on_terminal, bar_showing;
    double started_at, shown_at;
    size_t first_done, shown_done;
} fmrsv_progress;

/* `context` is the progress. */
void fmrsv_progress_update(void *context, size_t done, size_t total);

/* Clears the bar, and returns the seconds since the start. */
double fmrsv_progress_end(fmrsv_progress *self);

typedef struct {
    char text[32];
} fmrsv_duration_text;

/* Such as "4.2 s", "3 min 05 s" or "2 h 10 min". */
fmrsv_duration_text fmrsv_duration(double seconds);
