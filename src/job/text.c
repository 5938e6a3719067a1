#include "job/text.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/files/text.h"
#include "job/syntax.h"

enum { LONGEST_ENCODING = 64, LONGEST_PATH = 4096 };

static fmrsv_status note_encoding(void *encoding, const fmrsv_ini_entry *entry,
                                  fmrsv_error *error) {
    (void)error;
    if (entry->key && strcmp(entry->key, "encoding") == 0 && *entry->value)
        snprintf(encoding, LONGEST_ENCODING, "%s", entry->value);
    return FMRSV_OK;
}

typedef struct {
    const char *job;
    bool found;
} file_search;

/* A file's name is bytes, so a line that finds one as it stands must not be recoded. */
static fmrsv_status look_for_file(void *context, const fmrsv_ini_entry *entry, fmrsv_error *error) {
    (void)error;
    file_search *search = context;
    const char *slash = strrchr(search->job, '/');
    char path[LONGEST_PATH];
    if (!entry->key || !*entry->value)
        return FMRSV_OK;
    const int folder = slash && *entry->value != '/' ? (int)(slash - search->job) + 1 : 0;
    snprintf(path, sizeof path, "%.*s%s", folder, search->job, entry->value);
    search->found = access(path, F_OK) == 0;
    return FMRSV_OK;
}

static fmrsv_status join_lines(fmrsv_text *file, fmrsv_buffer *text, fmrsv_error *error) {
    for (char *line = NULL;;) {
        FMRSV_TRY(fmrsv_text_next(file, &line, error));
        if (!line)
            return fmrsv_buffer_check(text, error);
        file_search search = {.job = file->path};
        if (file->as_written)
            (void)fmrsv_ini_read(file->as_written, "", look_for_file, &search, &(fmrsv_error){0});
        fmrsv_buffer_printf(text, "%s\n", search.found ? file->as_written : line);
    }
}

fmrsv_status fmrsv_job_text_read(const char *path, fmrsv_buffer *text, fmrsv_error *error) {
    char encoding[LONGEST_ENCODING] = "Windows-1252";
    fmrsv_text file;
    fmrsv_status status = fmrsv_text_open(&file, path, encoding, error);
    if (status == FMRSV_OK) {
        (void)fmrsv_ini_read(fmrsv_buffer_text(&file.raw), path, note_encoding, encoding,
                             &(fmrsv_error){0});
        if (join_lines(&file, text, error) != FMRSV_OK) {
            error->status = error->status == FMRSV_ERR_DATA ? FMRSV_ERR_USAGE : error->status;
            status = fmrsv_error_prefix(error, "not a job file: ");
        }
    }
    fmrsv_text_close(&file);
    return status;
}
