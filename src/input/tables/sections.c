#include "input/tables/sections.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED = 10 };

/* The job names a table by its number, or by a part of its title. */
void fmrsv_sections_begin(fmrsv_sections *self, const char *title) {
    const char *wanted = self->pick.name ? self->pick.name : "1";
    char *end = NULL;
    const size_t number = strtoul(wanted, &end, 10);
    if (++self->count <= MOST_LISTED)
        fmrsv_buffer_printf(&self->titles, "%s%zu \"%.60s\"", self->count > 1 ? ", " : "",
                            self->count, title);
    if (!self->chosen && (*end ? strcasestr(title, wanted) != NULL : number == self->count))
        self->chosen = self->count;
}

fmrsv_status fmrsv_sections_check(const fmrsv_sections *self, const char *path,
                                  fmrsv_notes *warnings, fmrsv_error *error) {
    const char *titles = fmrsv_buffer_text(&self->titles);
    const char *key = self->pick.key ? self->pick.key : "the dataset";
    if (!self->chosen)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s: set %s to one of its tables: %s", path, key,
                          titles);
    if (self->count > 1 && !self->pick.name)
        fmrsv_notes_add(warnings,
                        "%s holds %zu tables, and the first was read: set %s to one of %s", path,
                        self->count, key, titles);
    return FMRSV_OK;
}
