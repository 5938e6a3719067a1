/* A file is a sequence of members, as `cat` makes of compressed files. libarchive decodes all but
 * gzip's, which go to zlib: libarchive ignores their checksum, and would return corrupt numbers. */
#include "base/files/stream.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include <archive.h>
#include <zlib.h>

constexpr size_t chunk_size = 1 << 16;

typedef struct fmrsv_stream_state {
    FILE *file;
    int read_errno;
    fmrsv_buffer input;      /* read from the file, but not yet consumed by a decoder */
    size_t input_offset;     /* of input in the file */
    size_t member_offset;    /* of the current member in the file */
    size_t supplied_offset;  /* the end of the bytes that libarchive has received */
    struct archive *archive; /* the decoder of the current member, or nullptr */
    z_stream gzip;           /* likewise if gzip.state is not nullptr */
} stream_state;

/* Discards the input before file offset `offset`, and refills it to at least min_size bytes. */
static void advance_input(stream_state *state, size_t offset, size_t min_size) {
    fmrsv_buffer *input = &state->input;
    fmrsv_buffer_drop_front(input, offset - state->input_offset);
    state->input_offset = offset;
    char *chunk = input->size < min_size ? fmrsv_buffer_extend(input, chunk_size) : nullptr;
    if (!chunk)
        return;
    const size_t size = fread(chunk, 1, chunk_size, state->file);
    state->read_errno = ferror(state->file) ? errno : 0;
    fmrsv_buffer_truncate(input, input->size - chunk_size + size);
}

static size_t get_archive_offset(stream_state *state) {
    return state->member_offset + (size_t)archive_filter_bytes(state->archive, -1);
}

static la_ssize_t supply_input(struct archive *, void *context, const void **block) {
    stream_state *state = context;
    const size_t offset = get_archive_offset(state), index = state->supplied_offset - offset;
    advance_input(state, offset, index + 1);
    state->supplied_offset = offset + state->input.size;
    *block = state->input.bytes + index;
    return (la_ssize_t)(state->input.size - index);
}

static void close_member(stream_state *state) {
    inflateEnd(&state->gzip);
    archive_read_free(state->archive);
    state->archive = nullptr;
}

static fmrsv_status check_decoding(const fmrsv_stream *self, bool valid, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(&self->state->input, error));
    if (self->state->read_errno)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "cannot read %s: %s", self->path,
                          strerror(self->state->read_errno));
    if (!valid)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "cannot read %s: its compressed data is damaged, cut short or followed "
                          "by trailing data; copy or compress it again",
                          self->path);
    return FMRSV_OK;
}

/* Sets self->compression to that of the member at the start of the input. */
static fmrsv_status open_member(fmrsv_stream *self, fmrsv_error *error) {
    stream_state *state = self->state;
    state->member_offset = state->supplied_offset = state->input_offset;
    if (strncmp(state->input.bytes, "\x1F\x8B", 2) == 0) {
        constexpr int gzip_window_bits = MAX_WBITS + 16;
        self->compression = "gzip";
        state->input.failed |= inflateInit2(&state->gzip, gzip_window_bits) != Z_OK;
        return check_decoding(self, true, error);
    }
    struct archive *archive = state->archive = archive_read_new();
    if (!archive)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    archive_read_support_filter_bzip2(archive);
    archive_read_support_filter_xz(archive);
    archive_read_support_filter_zstd(archive);
    archive_read_support_format_raw(archive);
    archive_read_support_format_empty(archive);
    struct archive_entry *entry = nullptr;
    const bool opened =
        archive_read_open(archive, state, nullptr, supply_input, nullptr) == ARCHIVE_OK &&
        archive_read_next_header(archive, &entry) >= ARCHIVE_OK;
    self->compression =
        archive_filter_count(archive) > 1 ? archive_filter_name(archive, 0) : nullptr;
    return check_decoding(self, opened, error);
}

/* Zeros may pad a member. Any other bytes must start another one, or they would be lost. */
static fmrsv_status open_next_member(fmrsv_stream *self, size_t end_offset, fmrsv_error *error) {
    stream_state *state = self->state;
    close_member(state);
    for (size_t zero_count = 1, offset = end_offset; zero_count; offset += zero_count) {
        advance_input(state, offset, 2);
        for (zero_count = 0; zero_count < state->input.size && !state->input.bytes[zero_count];)
            zero_count++;
    }
    if (state->input.size == 0)
        return check_decoding(self, true, error);
    FMRSV_TRY(open_member(self, error));
    if (self->compression)
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s has trailing data after its compressed data ends at byte %zu, as when "
                      "rows are appended to a compressed file: compress them too, or remove them",
                      self->path, end_offset);
}

/* Decodes into the last *capacity bytes before output_end, and reduces *capacity. */
static fmrsv_status decode_member(fmrsv_stream *self, char *output_end, size_t *capacity,
                                  fmrsv_error *error) {
    stream_state *state = self->state;
    if (state->archive) {
        const la_ssize_t size =
            archive_format(state->archive) == ARCHIVE_FORMAT_EMPTY
                ? 0
                : archive_read_data(state->archive, output_end - *capacity, *capacity);
        FMRSV_TRY(check_decoding(self, size >= 0, error));
        *capacity -= (size_t)size;
        return size ? FMRSV_OK : open_next_member(self, get_archive_offset(state), error);
    }
    z_stream *gzip = &state->gzip;
    gzip->next_in = (Bytef *)state->input.bytes;
    gzip->avail_in = (uInt)state->input.size;
    gzip->next_out = (Bytef *)output_end - *capacity;
    gzip->avail_out = (uInt)*capacity;
    const int code = inflate(gzip, Z_NO_FLUSH);
    *capacity = gzip->avail_out;
    advance_input(state, state->member_offset + gzip->total_in, 1);
    FMRSV_TRY(check_decoding(self, code == Z_OK || code == Z_STREAM_END, error));
    return code == Z_OK ? FMRSV_OK : open_next_member(self, state->input_offset, error);
}

fmrsv_status fmrsv_stream_open(fmrsv_stream *self, const char *path, fmrsv_error *error) {
    stream_state *state = calloc(1, sizeof *state);
    *self = (fmrsv_stream){.path = path, .state = state};
    if (!state)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    struct stat attributes = {};
    state->file = fopen(path, "rbe");
    if (!state->file || fstat(fileno(state->file), &attributes) != 0)
        state->read_errno = errno;
    else
        advance_input(state, 0, 1);
    FMRSV_TRY(check_decoding(self, true, error));
    self->file_size = S_ISREG(attributes.st_mode) ? (size_t)attributes.st_size : 0;
    return open_member(self, error);
}

fmrsv_status fmrsv_stream_read(fmrsv_stream *self, fmrsv_buffer *output, size_t max_size,
                               fmrsv_error *error) {
    const stream_state *state = self->state;
    char *start = fmrsv_buffer_extend(output, max_size);
    FMRSV_TRY(fmrsv_buffer_check(output, error));
    size_t capacity = max_size;
    fmrsv_status status = FMRSV_OK;
    while (status == FMRSV_OK && capacity && (state->archive || state->gzip.state))
        status = decode_member(self, start + max_size, &capacity, error);
    fmrsv_buffer_truncate(output, output->size - capacity);
    self->file_offset = state->archive ? get_archive_offset(self->state) : state->input_offset;
    return status;
}

void fmrsv_stream_close(fmrsv_stream *self) {
    stream_state *state = self->state;
    if (!state)
        return;
    close_member(state);
    if (state->file)
        fclose(state->file);
    fmrsv_buffer_free(&state->input);
    free(state);
    self->state = nullptr;
}
