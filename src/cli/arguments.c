#include "cli/arguments.h"

#include <string.h>

#include "base/text/suggest.h"
#include "run/transport/transport.h"

static const fmrsv_flag data_flags[FMRSV_DATA_FLAGS] = {
    [FMRSV_FLAG_RETURNS] = {"--returns", "FILE",
                            "Returns or prices, in place of JOB: uses the settings that we advise"},
    [FMRSV_FLAG_RCOV] = {"--rcov", "FILE", "With --returns: realized covariances"},
    [FMRSV_FLAG_FACTORS] = {"--factors", "FILE",
                            "With --returns: a market index, for the sampled models"},
    [FMRSV_FLAG_RISKFREE] = {"--riskfree", "FILE",
                             "With --returns: the risk-free rate, or a number in annual percent"},
};

fmrsv_option fmrsv_command_option(const fmrsv_command *command, size_t index) {
    if (index < command->flag_count)
        return (fmrsv_option){command->flags[index], NULL};
    fmrsv_option shared[FMRSV_SHARED_FLAGS] = {
        [FMRSV_FLAG_QUIET] = {{"--quiet", NULL, "Print no progress and no remarks"}, "-q"},
        [FMRSV_FLAG_HELP] = {{"--help", NULL, "Show this help"}, "-h"},
    };
    fmrsv_flag output = command->output;
    if (command->takes == FMRSV_TAKES_JOB) {
        output = (fmrsv_flag){NULL, "DIR", "The folder of results (default: results/<job name>)"};
        shared[FMRSV_FLAG_SET].flag =
            (fmrsv_flag){"--set", "SECTION.KEY=VALUE", "Override a key of the job; repeatable"};
        shared[FMRSV_FLAG_THREADS].flag =
            (fmrsv_flag){"--threads", "N", "Of each process (default: all cores; 1 under MPI)"};
    }
    if (command->prints_results) {
        shared[FMRSV_FLAG_FULL].flag =
            (fmrsv_flag){"--full", NULL, "Print every table, and not one screen of them"};
        shared[FMRSV_FLAG_VERBOSE] = (fmrsv_option){
            {"--verbose", NULL, "Print every warning, what was reused, and timings"}, "-v"};
    }
    for (size_t i = 0; command->aim && i < FMRSV_DATA_FLAGS; i++)
        shared[FMRSV_FLAG_RETURNS + i].flag = data_flags[i];
    if (output.value)
        shared[FMRSV_FLAG_OUTPUT] = (fmrsv_option){{"--output", output.value, output.help}, "-o"};
    return shared[index - command->flag_count];
}

static fmrsv_status find_option(const fmrsv_command *command, const char *name, size_t *index,
                                fmrsv_error *error) {
    fmrsv_suggestion suggestion = {.typed = name + strspn(name, "-")};
    for (*index = 0; *index < command->flag_count + FMRSV_SHARED_FLAGS; ++*index) {
        const fmrsv_option option = fmrsv_command_option(command, *index);
        if (!option.flag.name)
            continue;
        if (strcmp(name, option.flag.name) == 0 || (option.brief && !strcmp(name, option.brief)))
            return FMRSV_OK;
        fmrsv_suggestion_offer(&suggestion, option.flag.name + strlen("--"));
    }
    if (suggestion.nearest)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "unknown option '%s'; did you mean '--%s'?", name,
                          suggestion.nearest);
    return fmrsv_fail(error, FMRSV_ERR_USAGE, "unknown option '%s'", name);
}

/* Reads the option at words[*at], and moves on to its value if that is a word of its own. */
static fmrsv_status read_option(fmrsv_invocation *self, fmrsv_names words, size_t *at,
                                fmrsv_error *error) {
    char *attached = fmrsv_pool_printf(&self->pool, "%s", words.items[*at]);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    const char *name = strsep(&attached, "="), *value = attached;
    size_t index = 0;
    FMRSV_TRY(find_option(self->command, name, &index, error));

    const fmrsv_flag flag = fmrsv_command_option(self->command, index).flag;
    if (flag.value && !value && *at + 1 < words.count &&
        strncmp(words.items[*at + 1], "--", 2) != 0)
        value = words.items[++*at];
    if (flag.value && (!value || !*value))
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s needs a value: %s %s", name, name,
                          flag.value);
    if (!flag.value && value)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s takes no value", name);

    if (index == self->command->flag_count + FMRSV_FLAG_SET)
        self->overrides.items[self->overrides.count++] = value;
    else if (value && self->values[index])
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s is given twice", name);
    else
        self->values[index] = value ? value : "";
    return FMRSV_OK;
}

static fmrsv_status read_threads(fmrsv_invocation *self, const char *text, fmrsv_error *error) {
    if (fmrsv_parse_count(&(fmrsv_key_value){.text = text}, &self->threads, NULL) != FMRSV_OK ||
        self->threads > FMRSV_MAX_THREADS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "--threads: expected a number from 1 to %d, not '%s'", FMRSV_MAX_THREADS,
                          text);
    return FMRSV_OK;
}

static fmrsv_status check_data_flags(const fmrsv_invocation *self, fmrsv_error *error) {
    for (size_t i = 0; i < FMRSV_DATA_FLAGS; i++)
        if (self->data_files[i] && self->operands.count)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "%s stands in for a job file, so '%s' is one too many; to change a "
                              "job, use --set data.%s=FILE",
                              data_flags[i].name, self->operands.items[0],
                              data_flags[i].name + strlen("--"));
    return FMRSV_OK;
}

static fmrsv_status check_complete(const fmrsv_invocation *self, fmrsv_error *error) {
    const fmrsv_command *command = self->command;
    const size_t most = command->takes == FMRSV_TAKES_JOB ? 1 : 0;
    if (command->takes != FMRSV_TAKES_FILES && self->operands.count > most)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "unexpected argument '%s'",
                          self->operands.items[most]);
    FMRSV_TRY(check_data_flags(self, error));
    if (command->takes != FMRSV_TAKES_NOTHING && self->operands.count == 0 &&
        !self->data_files[FMRSV_FLAG_RETURNS])
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s needs %s%s, as in: %s", command->name,
                          most ? "a job file" : "at least one file",
                          command->aim ? " or --returns" : "", command->example);
    if (command->needs_output && !self->output)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s needs -o %s, as in: %s", command->name,
                          command->output.value, command->example);
    return FMRSV_OK;
}

fmrsv_status fmrsv_invocation_parse(fmrsv_invocation *self, const fmrsv_command *command,
                                    fmrsv_names words, fmrsv_error *error) {
    *self = (fmrsv_invocation){.command = command};
    self->operands.items = FMRSV_NEW(&self->pool, const char *, words.count);
    self->overrides.items = FMRSV_NEW(&self->pool, const char *, words.count);
    self->values = FMRSV_NEW(&self->pool, const char *, command->flag_count + FMRSV_SHARED_FLAGS);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));

    bool options_ended = false;
    for (size_t at = 0; at < words.count; at++) {
        const char *word = words.items[at];
        if (options_ended || word[0] != '-' || !word[1])
            self->operands.items[self->operands.count++] = word;
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else
            FMRSV_TRY(read_option(self, words, &at, error));
    }
    const char *const *shared = self->values + command->flag_count;
    self->data_files = shared + FMRSV_FLAG_RETURNS;
    self->output = shared[FMRSV_FLAG_OUTPUT];
    self->quiet = shared[FMRSV_FLAG_QUIET] != NULL;
    self->verbose = shared[FMRSV_FLAG_VERBOSE] != NULL;
    self->full = shared[FMRSV_FLAG_FULL] != NULL;
    self->help = shared[FMRSV_FLAG_HELP] != NULL;
    if (shared[FMRSV_FLAG_THREADS])
        FMRSV_TRY(read_threads(self, shared[FMRSV_FLAG_THREADS], error));
    return self->help ? FMRSV_OK : check_complete(self, error);
}

void fmrsv_invocation_free(fmrsv_invocation *self) {
    fmrsv_advice_free(&self->advice);
    fmrsv_job_free(&self->job);
    fmrsv_pool_free(&self->pool);
}
