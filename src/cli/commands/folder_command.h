/* For the commands whose work is in api/folders: their flags going in, and remarks coming out. */
#pragma once

#include "api/folders/options.h"
#include "cli/output.h"

static inline fmrsv_status fmrsv_own_options(fmrsv_invocation *invocation, fmrsv_options *options,
                                             fmrsv_error *error) {
    const fmrsv_command *command = invocation->command;
    fmrsv_pool *pool = &invocation->pool;
    fmrsv_names given = {.items = FMRSV_NEW(pool, const char *, command->flag_count)};
    for (size_t i = 0; given.items && i < command->flag_count; i++) {
        const char *flag = command->flags[i].name, *value = fmrsv_flag_value(invocation, flag);
        if (value)
            given.items[given.count++] = fmrsv_pool_printf(pool, "%s=%s", flag + 2, value);
    }
    *options = (fmrsv_options){given, pool};
    return fmrsv_pool_check(pool, error);
}

static inline void fmrsv_remark_each(const fmrsv_invocation *invocation, const fmrsv_notes *notes) {
    for (const char *note = NULL; (note = fmrsv_notes_next(notes, note));)
        fmrsv_remark(invocation, "%s", note);
}
