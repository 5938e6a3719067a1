/* Results on stdout, messages on stderr, and colour. */
#pragma once

#include <stdio.h>

#include "base/notes.h"
#include "cli/command.h"

typedef enum { FMRSV_PLAIN, FMRSV_BOLD, FMRSV_RED, FMRSV_YELLOW, FMRSV_GREEN } fmrsv_style;

/* Whether the stream is a terminal that understands escape sequences. */
bool fmrsv_is_terminal(FILE *stream);

/* The escape sequence that starts a style; "" off a terminal, or with NO_COLOR. */
const char *fmrsv_style_code(FILE *stream, fmrsv_style style);

/* The columns of the stream's terminal; else COLUMNS, or 80. */
size_t fmrsv_terminal_width(FILE *stream);

/* Prints to stdout, and flushes it. */
fmrsv_status fmrsv_print_results(const fmrsv_buffer *text, fmrsv_error *error);

/* Each prints one line, and adds the newline. A remark is left out under --quiet, and a detail
 * unless --verbose. */
void fmrsv_detail(const fmrsv_invocation *invocation, const char *format, ...) FMRSV_PRINTF(2, 3);
void fmrsv_remark(const fmrsv_invocation *invocation, const char *format, ...) FMRSV_PRINTF(2, 3);
void fmrsv_warn(const char *format, ...) FMRSV_PRINTF(1, 2);
void fmrsv_warn_all(const fmrsv_notes *warnings);
void fmrsv_print_error(const fmrsv_error *error);

int fmrsv_exit_status(fmrsv_status status);
