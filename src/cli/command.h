/* What a command of the program declares, and what it is given. Each has a file in commands/, and a
 * line in main.c. */
#pragma once

#include "job/advice.h"

typedef struct {
    const char *name;  /* such as "--shard" */
    const char *value; /* what help calls its value, such as "I/N"; NULL if it takes none */
    const char *help;
} fmrsv_flag;

typedef enum {
    FMRSV_TAKES_NOTHING,
    FMRSV_TAKES_JOB, /* and with it -o, --set and --threads */
    FMRSV_TAKES_FILES,
} fmrsv_operands;

enum { FMRSV_DATA_FLAGS = 4 }; /* --returns, --rcov, --factors and --riskfree */

typedef struct fmrsv_invocation fmrsv_invocation;

typedef struct {
    const char *name;
    const char *summary;     /* one line, without a full stop */
    const char *description; /* more for its own help, in lines of 80 columns; or NULL */
    const char *example;     /* a whole command line */
    fmrsv_operands takes;
    fmrsv_aim aim;     /* if it has one, --returns and its kin can stand in for the job */
    fmrsv_flag output; /* `value` and `help` of -o, if it takes no job; zeroed for no -o */
    bool needs_output;
    bool prints_results;     /* and so takes --full and --verbose */
    const fmrsv_flag *flags; /* its own: every command also has --quiet and --help */
    size_t flag_count;

    /* A failure is printed by each rank that returns it, unless its message is empty. The exit
     * status is 2 for FMRSV_ERR_USAGE and FMRSV_ERR_DATA, 75 for FMRSV_STOPPED, and else 1. */
    fmrsv_status (*run)(fmrsv_invocation *invocation, fmrsv_error *error);
} fmrsv_command;

struct fmrsv_invocation {
    const fmrsv_command *command;
    fmrsv_names operands;
    fmrsv_names overrides;         /* of --set */
    const char *const *data_files; /* [FMRSV_DATA_FLAGS], each NULL unless it was given */
    const char *output;            /* of -o, or NULL until a job gives its default */
    size_t threads;                /* of --threads, or 0 */
    bool quiet; /* no progress and no remarks; warnings and results are still printed */
    bool verbose, full, help;
    const char **values; /* of the command's own flags: see fmrsv_flag_value */
    fmrsv_job job;       /* zeroed until it is loaded, and freed by main */
    fmrsv_advice advice; /* in the job, if it has no file */
    bool incomplete;     /* set by a command that succeeds, but must exit with status 1 */
    fmrsv_pool pool;     /* for whatever lasts as long as the command */
};

/* NULL for a flag that was not given, and "" for one that takes no value. */
const char *fmrsv_flag_value(const fmrsv_invocation *self, const char *name);

/* Parses a flag's value as that of a job key. Leaves `field` alone if the flag was not given. */
fmrsv_status fmrsv_flag_parse(fmrsv_invocation *self, const char *name, fmrsv_key_parser *parse,
                              void *field, fmrsv_error *error);
