#include "input/text/files.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input/text/words.h"
#include "job/sections/data.h"

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Adds the files, but not the folders, that match. Only * and ? are special. */
static fmrsv_status add_matches(const char *path, const char *suffix, fmrsv_notes *files,
                                fmrsv_error *error) {
    const size_t count = files->count;
    fmrsv_buffer pattern = {0};
    for (const char *c = path; *c; c++)
        fmrsv_buffer_printf(&pattern, "%s%c", strchr("[\\", *c) ? "\\" : "", *c);
    fmrsv_buffer_printf(&pattern, "%s", suffix);
    glob_t matches = {0};
    if (glob(fmrsv_buffer_text(&pattern), GLOB_MARK | GLOB_NOSORT, NULL, &matches) == 0)
        qsort(matches.gl_pathv, matches.gl_pathc, sizeof(char *), compare_paths);
    for (size_t i = 0; i < matches.gl_pathc; i++)
        if (matches.gl_pathv[i][strlen(matches.gl_pathv[i]) - 1] != '/')
            fmrsv_notes_add(files, "%s", matches.gl_pathv[i]);
    globfree(&matches);
    fmrsv_buffer_free(&pattern);
    if (files->count == count)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "no file matches %s%s", path, suffix);
    return FMRSV_OK;
}

static fmrsv_status add_path(const char *path, fmrsv_notes *files, fmrsv_error *error) {
    struct stat found;
    const bool exists = stat(path, &found) == 0;
    if (exists && S_ISDIR(found.st_mode))
        return add_matches(path, path[strlen(path) - 1] == '/' ? "*" : "/*", files, error);
    if (!exists && strpbrk(path, "*?"))
        return add_matches(path, "", files, error);
    fmrsv_notes_add(files, "%s", path);
    return FMRSV_OK;
}

fmrsv_status fmrsv_files_list(const char *list, fmrsv_notes *files, fmrsv_pool *pool,
                              fmrsv_error *error) {
    do {
        const size_t length = access(list, F_OK) ? fmrsv_first_path_length(list) : strlen(list);
        const char *path = fmrsv_pool_printf(pool, "%.*s", (int)length, list);
        FMRSV_TRY(fmrsv_pool_check(pool, error));
        FMRSV_TRY(add_path(path, files, error));
        list += length + strspn(list + length, ", ");
    } while (*list);
    return fmrsv_buffer_check(&files->text, error);
}

const char *fmrsv_file_stem(const char *path, fmrsv_pool *pool) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    size_t size = strlen(name);
    const char *last = strrchr(name, '.');
    if (last && last > name && fmrsv_word_rank(last, "gz bz2 xz zst"))
        size = (size_t)(last - name);
    const char *dot = memrchr(name, '.', size);
    return fmrsv_pool_printf(pool, "%.*s", (int)(dot && dot > name ? (size_t)(dot - name) : size),
                             name);
}

/* A date like 2024-01, or a word that says nothing of the asset. */
static bool names_no_asset(const char *name, size_t length) {
    char copy[32] = "";
    memcpy(copy, name, length < sizeof copy ? length : 0);
    return fmrsv_word_rank(copy, "data bars prices price trades quotes ticks daily history ohlc "
                                 "ohlcv returns 1min 5min 1m 5m 1h 1d") ||
           (strspn(copy, "0123456789") >= 4 && !copy[strspn(copy, "0123456789-_Q")] &&
            (fmrsv_starts_with(copy, "19") || fmrsv_starts_with(copy, "20")));
}

static size_t folder_length(const char *path) {
    return strrchr(path, '/') ? (size_t)(strrchr(path, '/') - path) : 0;
}

const char *fmrsv_file_folder_name(const char *path, const char *const *all, size_t count,
                                   fmrsv_pool *pool) {
    const size_t end = folder_length(path);
    size_t start = end;
    while (start && !strchr("/=", path[start - 1]))
        start--;
    if (!end || !names_no_asset(path + end + 1, strcspn(path + end + 1, ".")) ||
        names_no_asset(path + start, end - start))
        return NULL;
    for (size_t k = 0; k < count; k++)
        if (folder_length(all[k]) != end || strncmp(all[k], path, end) != 0)
            return fmrsv_pool_printf(pool, "%.*s", (int)(end - start), path + start);
    return NULL;
}
