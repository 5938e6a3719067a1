#include "cli/progress.h"

#include <stdio.h>

#include "base/clock.h"
#include "cli/output.h"

enum { BAR_CELLS = 24, LOG_STEPS = 4, VERBOSE_LOG_STEPS = 10 };

static const double redraw_seconds = 0.1, least_log_seconds = 2, most_log_seconds = 300;

fmrsv_duration_text fmrsv_duration(double seconds) {
    fmrsv_duration_text duration;
    const long whole = lround(seconds);
    if (whole < 60)
        snprintf(duration.text, sizeof duration.text, "%.*f s", whole < 10, seconds);
    else if (whole < 3600)
        snprintf(duration.text, sizeof duration.text, "%ld min %02ld s", whole / 60, whole % 60);
    else
        snprintf(duration.text, sizeof duration.text, "%ld h %02ld min", whole / 3600,
                 whole / 60 % 60);
    return duration;
}

static void describe(const fmrsv_progress *self, size_t done, size_t total, fmrsv_buffer *line) {
    fmrsv_buffer_printf(line, "%zu of %zu %s (%zu%%)", done, total, self->unit, 100 * done / total);
    if (done <= self->first_done || done == total)
        return;
    const double pace = (self->shown_at - self->started_at) / (double)(done - self->first_done);
    fmrsv_buffer_printf(line, ", about %s left",
                        fmrsv_duration(pace * (double)(total - done)).text);
}

/* A line that wrapped could not be drawn over. */
static void draw_bar(fmrsv_progress *self, size_t done, size_t total) {
    const int width = (int)fmrsv_terminal_width(stderr);
    fmrsv_buffer line = {0};
    fmrsv_buffer_printf(&line, "[");
    for (size_t cell = 0; cell < BAR_CELLS; cell++)
        fmrsv_buffer_printf(&line, "%c", cell < BAR_CELLS * done / total ? '#' : '.');
    fmrsv_buffer_printf(&line, "] ");
    describe(self, done, total, &line);
    fprintf(stderr, "\r%.*s\033[K", width - 1, fmrsv_buffer_text(&line));
    fmrsv_buffer_free(&line);
    self->bar_showing = true;
}

static void log_line(const fmrsv_progress *self, size_t done, size_t total) {
    fmrsv_buffer line = {0};
    describe(self, done, total, &line);
    fprintf(stderr, "%s\n", fmrsv_buffer_text(&line));
    fmrsv_buffer_free(&line);
}

static bool is_log_due(const fmrsv_progress *self, size_t done, size_t total, double waited) {
    const size_t steps = self->verbose ? VERBOSE_LOG_STEPS : LOG_STEPS;
    const bool stepped = done < total && steps * done / total > steps * self->shown_done / total;
    return waited >= (stepped ? least_log_seconds : most_log_seconds);
}

void fmrsv_progress_update(void *context, size_t done, size_t total) {
    fmrsv_progress *self = context;
    const double now = fmrsv_seconds();
    const bool first = !self->started;
    if (first) {
        self->started = true;
        self->on_terminal = fmrsv_is_terminal(stderr);
        self->started_at = self->shown_at = now;
        self->first_done = self->shown_done = done;
    }
    if (self->quiet || total == 0)
        return;
    const bool bar = self->on_terminal;
    const double waited = now - self->shown_at;
    const bool due = bar ? waited >= redraw_seconds : is_log_due(self, done, total, waited);
    if (!first && !due)
        return;
    self->shown_at = now;
    self->shown_done = done;
    if (bar)
        draw_bar(self, done, total);
    else
        log_line(self, done, total);
}

double fmrsv_progress_end(fmrsv_progress *self) {
    if (self->bar_showing)
        fputs("\r\033[K", stderr);
    self->bar_showing = false;
    return self->started ? fmrsv_seconds() - self->started_at : 0;
}
