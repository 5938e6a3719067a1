#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A message may quote a user's text, which must not steer the terminal. */
static void blank_controls(char *text) {
    for (; *text; text++)
        if (((unsigned char)*text < ' ' && *text != '\n') || *text == '\x7F')
            *text = ' ';
}

void fmrsv_error_set(fmrsv_error *error, fmrsv_status status, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    blank_controls(error->message);
    error->status = status;
}

fmrsv_status fmrsv_error_prefix(fmrsv_error *error, const char *format, ...) {
    const fmrsv_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    blank_controls(error->message);
    const size_t used = strlen(error->message);
    const size_t kept = strnlen(cause.message, sizeof error->message - used - 1);
    memcpy(error->message + used, cause.message, kept);
    error->message[used + kept] = '\0';
    return error->status;
}
