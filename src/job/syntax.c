#include "job/syntax.h"

#include <stdio.h>
#include <string.h>

#include <ini.h>

#include "base/pool.h"

static const char blanks[] = " \t\r\v\f"; /* all that inih skips */

/* No-break and zero-width spaces, which come with text that is pasted from a web page. */
static const char *const wide_blanks[] = {"\u00A0", "\u202F", "\u200B", "\u3000", "\uFEFF"};

/* inih's line limit, and its reading of an indented line as more of the value above, are fixed
 * when it is compiled. So it is given each line without indent or comment, and the value is taken
 * from the whole line kept here. */
typedef struct {
    const char *rest;     /* of the text */
    const char *line_end; /* CR only in a text without LF */
    size_t lines_read;
    fmrsv_buffer line; /* with the lines that continue it */
    size_t line_number;
    bool heading;         /* inih reports keys only, so a heading is followed by an empty key */
    bool awaiting_report; /* a line that inih does not report is one that it rejects */
    fmrsv_ini_visitor *visit;
    void *context;
    fmrsv_status status;
    fmrsv_error *error;
} reader;

/* The length of the blank at `text`, or 0. */
static size_t blank_length(const char *text) {
    for (size_t k = 0; k < FMRSV_COUNT(wide_blanks); k++)
        if (strncmp(text, wide_blanks[k], strlen(wide_blanks[k])) == 0)
            return strlen(wide_blanks[k]);
    return *text && strchr(blanks, *text);
}

static size_t indent_of(const char *line, char end) {
    size_t indent = 0;
    while (line[indent] != end && blank_length(line + indent))
        indent += blank_length(line + indent);
    return indent;
}

char *fmrsv_trim(char *text) {
    while (blank_length(text))
        text += blank_length(text);
    size_t length = 0;
    for (size_t i = 0; text[i];) {
        const size_t blank = blank_length(text + i);
        i += blank ? blank : 1;
        length = blank ? length : i;
    }
    text[length] = '\0';
    return text;
}

/* A comment begins with ; or # at the start of a line or after a blank, outside quotes. */
static size_t length_without_comment(const char *line, size_t length) {
    bool quoted = false;
    size_t kept = 0;
    for (size_t i = 0; i < length;) {
        const size_t blank = blank_length(line + i);
        if (!quoted && strchr(";#", line[i]) && (i == 0 || kept < i))
            break;
        quoted ^= line[i] == '"';
        i += blank ? blank : 1;
        kept = blank ? kept : i;
    }
    return kept;
}

/* Finds the next line that says something. One that ends in a comma goes on. */
static bool advance(reader *self) {
    fmrsv_buffer *line = &self->line;
    fmrsv_buffer_truncate(line, 0);
    while (*self->rest && (line->size == 0 || line->bytes[line->size - 1] == ',')) {
        const char *start = self->rest + indent_of(self->rest, *self->line_end);
        const size_t length = strcspn(start, self->line_end),
                     kept = length_without_comment(start, length);
        if (line->size && (*start == '[' || memchr(start, '=', kept)))
            break;
        self->rest = start + length + (start[length] != '\0');
        self->lines_read++;
        if (line->size == 0)
            self->line_number = self->lines_read;
        fmrsv_buffer_append(line, start, kept);
    }
    self->status = fmrsv_buffer_check(line, self->error);
    return self->status == FMRSV_OK && line->size > 0;
}

static char *reject_line(reader *self) {
    self->status = fmrsv_fail(self->error, FMRSV_ERR_USAGE,
                              "expected 'key = value' or '[section]', not '%.60s'",
                              fmrsv_buffer_text(&self->line));
    return NULL;
}

static char *next_line(char *room, int size, void *stream) {
    reader *self = stream;
    if (self->status != FMRSV_OK)
        return NULL;
    if (self->awaiting_report)
        return reject_line(self);
    const char *line = "=";
    if (self->heading) {
        self->awaiting_report = true;
    } else {
        if (!advance(self))
            return NULL;
        line = self->line.bytes;
        self->heading = *line == '[';
        self->awaiting_report = !self->heading;
        if (self->heading && strcspn(line, "]") + 1 != self->line.size)
            return reject_line(self);
    }
    snprintf(room, (size_t)size, "%.100s\n", line);
    return room;
}

/* Takes the quotes off a value that is wholly in them. Inside, a quote is written twice. */
static char *unquote(char *value) {
    const size_t length = strlen(value);
    if (length < 2 || value[0] != '"' || value[length - 1] != '"')
        return value;
    for (size_t i = 1; i + 1 < length; i++)
        if (value[i] == '"' && (value[++i] != '"' || i + 1 == length))
            return value;
    size_t kept = 0;
    for (size_t i = 1; i + 1 < length; i += value[i] == '"' ? 2 : 1)
        value[kept++] = value[i];
    value[kept] = '\0';
    return value;
}

static int report(void *stream, const char *section, const char *cut_key, const char *cut_value) {
    (void)cut_key;
    (void)cut_value;
    reader *self = stream;
    fmrsv_ini_entry entry = {.section = section, .line = self->line_number};
    if (!self->heading) {
        char *separator = strpbrk(self->line.bytes, "=:");
        if (!separator)
            return 0;
        *separator = '\0';
        entry.key = fmrsv_trim(self->line.bytes);
        entry.value = unquote(fmrsv_trim(separator + 1));
    }
    self->heading = self->awaiting_report = false;
    self->status = self->visit(self->context, &entry, self->error);
    return 1;
}

fmrsv_status fmrsv_ini_read(const char *text, const char *path, fmrsv_ini_visitor *visit,
                            void *context, fmrsv_error *error) {
    reader self = {.rest = text,
                   .line_end = strchr(text, '\n') ? "\n" : "\r",
                   .visit = visit,
                   .context = context,
                   .error = error};
    if (ini_parse_stream(next_line, &self, report, &self) != 0 && self.status == FMRSV_OK)
        reject_line(&self);
    fmrsv_buffer_free(&self.line);
    if (self.status != FMRSV_OK)
        (void)fmrsv_error_prefix(error, "%s:%zu: ", path, self.line_number);
    return self.status;
}

void fmrsv_ini_write(fmrsv_buffer *text, const char *key, const char *value) {
    const size_t length = strlen(value);
    const bool plain = length == 0 || (!strpbrk(value, ";#\"") && !blank_length(value) &&
                                       length_without_comment(value, length) == length &&
                                       value[length - 1] != ',');
    if (plain) {
        fmrsv_buffer_printf(text, "%s =%s%s\n", key, length ? " " : "", value);
        return;
    }
    fmrsv_buffer_printf(text, "%s = \"", key);
    for (const char *at = value; *at; at++)
        fmrsv_buffer_printf(text, "%s%c", *at == '"' ? "\"" : "", *at);
    fmrsv_buffer_printf(text, "\"\n");
}
