/* The files that a list of files, folders and patterns stands for. */
#pragma once

#include "base/notes.h"
#include "base/pool.h"

/* Adds at least one path to `files`. The matches of a pattern come in the order of their bytes. */
fmrsv_status fmrsv_files_list(const char *list, fmrsv_notes *files, fmrsv_pool *pool,
                              fmrsv_error *error);

/* The file's name without its folder and extension: SPY for prices/SPY.csv.gz. */
const char *fmrsv_file_stem(const char *path, fmrsv_pool *pool);

/* AAA for AAA/2024.csv, if some of `all` the paths lie in other folders; otherwise NULL. */
const char *fmrsv_file_folder_name(const char *path, const char *const *all, size_t count,
                                   fmrsv_pool *pool);
