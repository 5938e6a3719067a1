/* From a command line to an invocation. */
#pragma once

#include "cli/command.h"

/* The flags that several commands take. They are numbered after a command's own. */
typedef enum {
    FMRSV_FLAG_RETURNS, /* the first of FMRSV_DATA_FLAGS */
    FMRSV_FLAG_RCOV,
    FMRSV_FLAG_FACTORS,
    FMRSV_FLAG_RISKFREE,
    FMRSV_FLAG_OUTPUT,
    FMRSV_FLAG_SET,
    FMRSV_FLAG_THREADS,
    FMRSV_FLAG_FULL,
    FMRSV_FLAG_VERBOSE,
    FMRSV_FLAG_QUIET,
    FMRSV_FLAG_HELP,
    FMRSV_SHARED_FLAGS
} fmrsv_shared_flag;

typedef struct {
    fmrsv_flag flag;   /* its name is NULL if the command does not take it */
    const char *brief; /* such as "-o", or NULL */
} fmrsv_option;

/* `index` is less than flag_count + FMRSV_SHARED_FLAGS. */
fmrsv_option fmrsv_command_option(const fmrsv_command *command, size_t index);

/* `words` are those after the command's name. Free the invocation whether or not this succeeds. */
fmrsv_status fmrsv_invocation_parse(fmrsv_invocation *self, const fmrsv_command *command,
                                    fmrsv_names words, fmrsv_error *error);
void fmrsv_invocation_free(fmrsv_invocation *self);
