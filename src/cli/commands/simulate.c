/* fmrsv simulate */
#include "api/folders/simulated.h"
#include "cli/commands/folder_command.h"
#include "cli/output.h"

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    fmrsv_options options;
    FMRSV_TRY(fmrsv_own_options(invocation, &options, error));
    fmrsv_notes summary = {0};
    const fmrsv_status status =
        fmrsv_simulated_folder_write(invocation->output, &options, &summary, error);
    fmrsv_remark_each(invocation, &summary);
    fmrsv_notes_free(&summary);
    return status;
}

static const fmrsv_flag flags[] = {
    {"--preset", "NAME", "The true values: table2 (default) or two-factor"},
    {"--assets", "P", "The number of assets (default: 10, or 9 for two-factor)"},
    {"--factors", "Q", "The factors with an index (default: 1, or 2 for two-factor)"},
    {"--latent-factors", "R", "Further factors, without an index (default: 0)"},
    {"--days", "T", "The number of days (default: 2350, or 2000 for two-factor)"},
    {"--seed", "N", "Of the random numbers (default: 1)"},
};

const fmrsv_command fmrsv_simulate_command = {
    .name = "simulate",
    .summary = "Write simulated data, the true values and a job file",
    .description = "table2 has the estimates of Table 2 in Yamauchi and Omori; two-factor has the\n"
                   "values and priors of the simulation study in their supplement.",
    .example = "fmrsv simulate -o study --assets 5 --days 1000",
    .output = {NULL, "DIR", "The folder to write"},
    .needs_output = true,
    .flags = flags,
    .flag_count = FMRSV_COUNT(flags),
    .run = run,
};
