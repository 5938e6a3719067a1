#include "base/files/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <glib.h>
#include <unicode/ucsdet.h>

#include "base/numeric/dense.h"

enum { CHUNK = 1 << 16 };

typedef struct fmrsv_text_state {
    GIConv wide, narrow; /* from UTF-16 or UTF-32, and from the code page; NULL until needed */
    const char *code_page;
    fmrsv_buffer pending; /* decoded; the lines before `start` have been handed out */
    fmrsv_buffer recoded; /* the last line, if it was in the code page */
    size_t start;
    bool begun, ended, after_return;
    bool all_ascii; /* the file so far, which spares checking each line */
} text_state;

/* The name of UTF-16 or UTF-32, or nullptr. No other answer of a detector is used: a table has too
 * few letters to tell UTF-8 and the code pages apart. */
static const char *detect_wide_encoding(const fmrsv_buffer *start) {
    constexpr int32_t no_evidence = 10; /* ICU's confidence in UTF-16 for arbitrary bytes */
    size_t offset = 0; /* ICU tests 15 characters, so a row of empty cells is skipped */
    while (offset + 4 < start->size && (memcmp(start->bytes + offset, "\t\0\t", 4) == 0 ||
                                        memcmp(start->bytes + offset, "\0\t\0\t", 4) == 0))
        offset += 4;
    UErrorCode code = U_ZERO_ERROR;
    UCharsetDetector *detector = ucsdet_open(&code);
    ucsdet_setText(detector, start->bytes + offset,
                   (int32_t)fmrsv_min_size(start->size - offset, 256), &code);
    int32_t match_count = 0;
    const UCharsetMatch **matches = ucsdet_detectAll(detector, &match_count, &code);
    const char *encoding = nullptr;
    for (int32_t i = 0; i < match_count && !encoding; i++) {
        const char *name = ucsdet_getName(matches[i], &code);
        if ((g_str_has_prefix(name, "UTF-16") || g_str_has_prefix(name, "UTF-32")) &&
            ucsdet_getConfidence(matches[i], &code) > no_evidence)
            encoding = name;
    }
    ucsdet_close(detector);
    return encoding;
}

static fmrsv_status open_decoder(GIConv *decoder, const char *encoding, fmrsv_error *error) {
    GIConv opened = g_iconv_open("UTF-8", encoding);
    if ((intptr_t)opened == -1)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the encoding \"%s\" is unknown here: iconv -l lists the known ones",
                          encoding);
    *decoder = opened;
    return FMRSV_OK;
}

/* Appends what it can decode, and leaves in `size` the length of the rest. False at bad bytes. */
static bool decode(GIConv decoder, char *bytes, size_t *size, bool ends_line,
                   fmrsv_buffer *output) {
    size_t capacity = 4 * *size;
    char *end = fmrsv_buffer_extend(output, capacity);
    if (!end)
        return true;
    const bool valid =
        g_iconv(decoder, &bytes, size, &end, &capacity) != (size_t)-1 || errno == EINVAL;
    /* Some code pages hold a letter back, in case an accent follows. */
    if (ends_line)
        g_iconv(decoder, NULL, NULL, &end, &capacity);
    fmrsv_buffer_truncate(output, output->size - capacity);
    return valid;
}

static fmrsv_status read_chunk(fmrsv_text *self, fmrsv_error *error) {
    const size_t kept = self->raw.size;
    FMRSV_TRY(fmrsv_stream_read(&self->stream, &self->raw, CHUNK, error));
    fmrsv_hash_add(&self->hash, self->raw.bytes + kept, self->raw.size - kept);
    self->state->ended = self->raw.size - kept < CHUNK;
    return FMRSV_OK;
}

static bool is_ascii(const char *bytes, size_t size) {
    unsigned char bits = 0;
    for (size_t i = 0; i < size; i++)
        bits |= (unsigned char)bytes[i];
    return bits < 0x80;
}

static fmrsv_status decode_chunk(fmrsv_text *self, fmrsv_error *error) {
    text_state *state = self->state;
    const size_t old_size = state->pending.size;
    size_t left = state->wide ? self->raw.size : 0;
    bool valid = true;
    if (state->wide)
        valid = decode(state->wide, self->raw.bytes, &left, false, &state->pending);
    else
        fmrsv_buffer_append(&state->pending, self->raw.bytes, self->raw.size);
    FMRSV_TRY(fmrsv_buffer_check(&state->pending, error));
    fmrsv_buffer_drop_front(&self->raw, self->raw.size - left);
    if (!valid || (left && state->ended))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s starts as %s text but is damaged: save it again as UTF-8", self->path,
                          self->encoding);
    state->all_ascii &= is_ascii(state->pending.bytes + old_size, state->pending.size - old_size);
    if (memchr(state->pending.bytes + old_size, '\0', state->pending.size - old_size))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s is not text, since it has NUL bytes, nor of a known binary format: "
                          "save it as plain text, such as CSV",
                          self->path);
    return FMRSV_OK;
}

fmrsv_status fmrsv_text_open(fmrsv_text *self, const char *path, const char *code_page,
                             fmrsv_error *error) {
    text_state *state = calloc(1, sizeof *state);
    *self = (fmrsv_text){.path = path, .encoding = "UTF-8", .state = state};
    if (!state)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    state->code_page = code_page;
    FMRSV_TRY(fmrsv_stream_open(&self->stream, path, error));
    return read_chunk(self, error);
}

void fmrsv_text_replace(fmrsv_text *self, fmrsv_buffer *contents) {
    self->state->pending = *contents;
    self->state->begun = self->state->ended = true;
    self->hash = (fmrsv_hash){0};
    fmrsv_hash_add(&self->hash, contents->bytes, contents->size);
    *contents = (fmrsv_buffer){0};
}

static fmrsv_status begin(fmrsv_text *self, fmrsv_error *error) {
    const char *wide = detect_wide_encoding(&self->raw);
    self->state->begun = self->state->all_ascii = true;
    if (wide) {
        self->encoding = wide;
        FMRSV_TRY(open_decoder(&self->state->wide, wide, error));
    }
    return decode_chunk(self, error);
}

static fmrsv_status recode_line(fmrsv_text *self, char **line, fmrsv_error *error) {
    text_state *state = self->state;
    if (!state->narrow) {
        self->encoding = state->code_page ? state->code_page : "Windows-1252";
        self->guessed_line = state->code_page ? 0 : self->line;
        FMRSV_TRY(open_decoder(&state->narrow, self->encoding, error));
    }
    size_t left = strlen(*line);
    fmrsv_buffer_truncate(&state->recoded, 0);
    decode(state->narrow, *line, &left, true, &state->recoded);
    FMRSV_TRY(fmrsv_buffer_check(&state->recoded, error));
    if (left)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the text is neither UTF-8 nor %s: save it as UTF-8, or name "
                          "its code page in data.encoding",
                          self->path, self->line, self->encoding);
    self->as_written = *line;
    *line = state->recoded.bytes;
    return FMRSV_OK;
}

/* Reads on until a whole line is pending, and measures it. */
static fmrsv_status find_line(fmrsv_text *self, size_t *length, fmrsv_error *error) {
    text_state *state = self->state;
    for (*length = 0;;) {
        if (state->after_return && state->start < state->pending.size) {
            state->start += state->pending.bytes[state->start] == '\n';
            state->after_return = false;
        }
        *length += strcspn(state->pending.bytes + state->start + *length, "\r\n");
        if (*length > (size_t)FMRSV_MAX_LINE_MIB << 20)
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s:%zu: the line is longer than the limit of %d MiB: a table has "
                              "a line for each day",
                              self->path, self->line + 1, FMRSV_MAX_LINE_MIB);
        if (state->start + *length < state->pending.size || state->ended)
            return FMRSV_OK;
        fmrsv_buffer_drop_front(&state->pending, state->start);
        state->start = 0;
        FMRSV_TRY(read_chunk(self, error));
        FMRSV_TRY(decode_chunk(self, error));
    }
}

fmrsv_status fmrsv_text_next(fmrsv_text *self, char **line, fmrsv_error *error) {
    text_state *state = self->state;
    size_t length = 0;
    *line = NULL;
    if (!state->begun)
        FMRSV_TRY(begin(self, error));
    FMRSV_TRY(find_line(self, &length, error));
    if (state->start == state->pending.size)
        return FMRSV_OK;
    char *text = state->pending.bytes + state->start;
    state->after_return = text[length] == '\r';
    state->start += length + (text[length] != '\0');
    text[length] = '\0';
    if (length && text[length - 1] == '\x1A') /* the end-of-file mark of DOS */
        text[length - 1] = '\0';
    while (!strncmp(text, "\xEF\xBB\xBF", 3)) /* joined files have marks on later lines too */
        text += 3;
    self->line++;
    self->as_written = NULL;
    *line = text;
    return state->all_ascii || g_utf8_validate(text, -1, nullptr) ? FMRSV_OK
                                                                  : recode_line(self, line, error);
}

void fmrsv_text_close(fmrsv_text *self) {
    text_state *state = self->state;
    if (!state)
        return;
    fmrsv_stream_close(&self->stream);
    if (state->wide)
        g_iconv_close(state->wide);
    if (state->narrow)
        g_iconv_close(state->narrow);
    fmrsv_buffer_free(&self->raw);
    fmrsv_buffer_free(&state->pending);
    fmrsv_buffer_free(&state->recoded);
    free(state);
    self->state = NULL;
}
