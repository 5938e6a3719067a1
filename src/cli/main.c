/* From the command line to a command, and from its outcome to an exit status. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/text/suggest.h"
#include "cli/arguments.h"
#include "cli/help.h"
#include "cli/output.h"
#include "cli/startup.h"
#include "run/host/launch.h"
#include "run/transport/blas.h"

extern const fmrsv_command fmrsv_simulate_command;
extern const fmrsv_command fmrsv_realize_command;
extern const fmrsv_command fmrsv_check_command;
extern const fmrsv_command fmrsv_forecast_command;
extern const fmrsv_command fmrsv_fit_command;
extern const fmrsv_command fmrsv_backtest_command;
extern const fmrsv_command fmrsv_status_command;
extern const fmrsv_command fmrsv_gather_command;
extern const fmrsv_command fmrsv_report_command;

/* In the order of --help. */
static const fmrsv_command *const commands[] = {
    &fmrsv_simulate_command, &fmrsv_realize_command, &fmrsv_check_command,
    &fmrsv_forecast_command, &fmrsv_fit_command,     &fmrsv_backtest_command,
    &fmrsv_status_command,   &fmrsv_gather_command,  &fmrsv_report_command,
};

/* Under a launcher every rank has the same command line, so the first answers for all. The others
 * exit with 0, or the launcher would kill the first before it had spoken. */
static bool is_first_rank(void) {
    return fmrsv_launch_detect().rank == 0;
}

static int refuse(const fmrsv_error *error, const fmrsv_command *command) {
    if (!is_first_rank())
        return EXIT_SUCCESS;
    fmrsv_print_error(error);
    fprintf(stderr, "See 'fmrsv %s%s--help'.\n", command ? command->name : "", command ? " " : "");
    return fmrsv_exit_status(error->status);
}

static const fmrsv_command *find_command(const char *name, fmrsv_error *error) {
    fmrsv_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < FMRSV_COUNT(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0)
            return commands[i];
        fmrsv_suggestion_offer(&suggestion, commands[i]->name);
    }
    fmrsv_suggestion_offer(&suggestion, "--help");
    fmrsv_suggestion_offer(&suggestion, "--version");
    if (suggestion.nearest)
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "unknown command '%s'; did you mean '%s'?", name,
                        suggestion.nearest);
    else
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "unknown command '%s'", name);
    return NULL;
}

static int run(fmrsv_invocation *invocation) {
    if (invocation->help) {
        if (is_first_rank())
            fmrsv_print_help(invocation->command);
        return EXIT_SUCCESS;
    }
    fmrsv_error error = {0};
    fmrsv_status status = fmrsv_blas_reserve(1, &error);
    if (status == FMRSV_OK)
        status = invocation->command->run(invocation, &error);
    if (status != FMRSV_OK && *error.message)
        fmrsv_print_error(&error);
    return status == FMRSV_OK && invocation->incomplete ? EXIT_FAILURE : fmrsv_exit_status(status);
}

static int run_command(const char *name, fmrsv_names words) {
    fmrsv_error error = {0};
    const fmrsv_command *command = find_command(name, &error);
    if (!command)
        return refuse(&error, NULL);
    fmrsv_invocation invocation;
    const int status = fmrsv_invocation_parse(&invocation, command, words, &error) == FMRSV_OK
                           ? run(&invocation)
                           : refuse(&error, command);
    fmrsv_invocation_free(&invocation);
    return status;
}

static int dispatch(size_t count, const char **words) {
    const char *first = count ? words[0] : "help";
    const bool version = strcmp(first, "--version") == 0;
    const bool help = !strcmp(first, "help") || !strcmp(first, "--help") || !strcmp(first, "-h");
    if (help && count > 1)
        return run_command(words[1], (fmrsv_names){1, (const char *[]){"--help"}});
    if (!help && !version)
        return run_command(first, (fmrsv_names){count - 1, words + 1});
    if (!is_first_rank())
        return EXIT_SUCCESS;
    if (version)
        fmrsv_print_version();
    else
        fmrsv_print_overview(commands, FMRSV_COUNT(commands));
    return count ? EXIT_SUCCESS : fmrsv_exit_status(FMRSV_ERR_USAGE);
}

int main(int argc, char **argv) {
    fmrsv_start_libraries();
    const int status = dispatch(argc > 1 ? (size_t)argc - 1 : 0, (const char **)argv + 1);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    fmrsv_error error = {0};
    fmrsv_error_set(&error, FMRSV_ERR_IO, "cannot write to standard output: %s", strerror(errno));
    fmrsv_print_error(&error);
    return status ? status : EXIT_FAILURE;
}
