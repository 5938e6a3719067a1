/* A file of several tables, one below the other, each under a title: only one of them is read. */
#pragma once

#include "base/notes.h"
#include "job/format.h"

/* A zeroed one is empty; begin its first table. */
typedef struct {
    fmrsv_pick pick;
    size_t count;
    size_t chosen; /* from 1; 0 until it has begun */
    fmrsv_buffer titles;
} fmrsv_sections;

void fmrsv_sections_begin(fmrsv_sections *self, const char *title);

static inline bool fmrsv_sections_reading(const fmrsv_sections *self) {
    return self->chosen == self->count;
}

/* Fails if none was chosen, and warns if one was chosen unasked. */
fmrsv_status fmrsv_sections_check(const fmrsv_sections *self, const char *path,
                                  fmrsv_notes *warnings, fmrsv_error *error);
