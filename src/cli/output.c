#include "cli/output.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { USUAL_WIDTH = 80 };

bool fmrsv_is_terminal(FILE *stream) {
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

const char *fmrsv_style_code(FILE *stream, fmrsv_style style) {
    static const char *const codes[] = {
        [FMRSV_PLAIN] = "\033[0m",     [FMRSV_BOLD] = "\033[1m",     [FMRSV_RED] = "\033[1;31m",
        [FMRSV_YELLOW] = "\033[1;33m", [FMRSV_GREEN] = "\033[1;32m",
    };
    const char *no_color = getenv("NO_COLOR");
    return fmrsv_is_terminal(stream) && !(no_color && *no_color) ? codes[style] : "";
}

size_t fmrsv_terminal_width(FILE *stream) {
    struct winsize window = {0};
    size_t width = ioctl(fileno(stream), TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
    const char *columns = getenv("COLUMNS");
    if (width == 0 && columns)
        width = strtoul(columns, NULL, 10);
    return width ? width : USUAL_WIDTH;
}

fmrsv_status fmrsv_print_results(const fmrsv_buffer *text, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(text, error));
    fputs(fmrsv_buffer_text(text), stdout);
    fflush(stdout);
    return FMRSV_OK;
}

/* In one call, so that the lines of different ranks do not mix. */
static void print_line(fmrsv_style style, const char *label, const char *text) {
    fflush(stdout);
    fprintf(stderr, "%s%s%s%s\n", fmrsv_style_code(stderr, style), label,
            fmrsv_style_code(stderr, FMRSV_PLAIN), text);
}

FMRSV_PRINTF(3, 0)
static void print_formatted(fmrsv_style style, const char *label, const char *format,
                            va_list arguments) {
    fmrsv_buffer text = {0};
    fmrsv_buffer_vprintf(&text, format, arguments);
    print_line(style, label, fmrsv_buffer_text(&text));
    fmrsv_buffer_free(&text);
}

void fmrsv_remark(const fmrsv_invocation *invocation, const char *format, ...) {
    if (invocation->quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    print_formatted(FMRSV_PLAIN, "", format, arguments);
    va_end(arguments);
}

void fmrsv_detail(const fmrsv_invocation *invocation, const char *format, ...) {
    if (invocation->quiet || !invocation->verbose)
        return;
    va_list arguments;
    va_start(arguments, format);
    print_formatted(FMRSV_PLAIN, "", format, arguments);
    va_end(arguments);
}

void fmrsv_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_formatted(FMRSV_YELLOW, "warning: ", format, arguments);
    va_end(arguments);
}

void fmrsv_warn_all(const fmrsv_notes *warnings) {
    for (const char *note = NULL; (note = fmrsv_notes_next(warnings, note));)
        fmrsv_warn("%s", note);
}

void fmrsv_print_error(const fmrsv_error *error) {
    if (error->status == FMRSV_STOPPED)
        print_line(FMRSV_YELLOW, "stopped: ", error->message);
    else
        print_line(FMRSV_RED, "error: ", error->message);
}

int fmrsv_exit_status(fmrsv_status status) {
    enum { DONE, FAILED, MISUSED, STOPPED = 75 };
    if (status == FMRSV_ERR_USAGE || status == FMRSV_ERR_DATA)
        return MISUSED;
    if (status == FMRSV_STOPPED)
        return STOPPED;
    return status == FMRSV_OK ? DONE : FAILED;
}
