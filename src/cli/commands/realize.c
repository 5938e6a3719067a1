/* fmrsv realize */
#include "api/folders/realize_options.h"
#include "api/folders/realized.h"
#include "cli/commands/folder_command.h"
#include "cli/output.h"

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    fmrsv_options options;
    fmrsv_realize_settings settings;
    FMRSV_TRY(fmrsv_own_options(invocation, &options, error));
    FMRSV_TRY(fmrsv_realize_options_read(&settings, invocation->operands, &options, error));
    fmrsv_provenance notes = {0};
    fmrsv_notes summary = {0};
    const fmrsv_status status =
        fmrsv_realized_folder_write(invocation->output, &settings, &notes, &summary, error);
    fmrsv_remark_each(invocation, &notes.understood);
    fmrsv_warn_all(&notes.warnings);
    fmrsv_remark_each(invocation, &summary);
    fmrsv_provenance_free(&notes);
    fmrsv_notes_free(&summary);
    return status;
}

static const fmrsv_flag flags[] = {
    {"--factors", "NAMES", "The series that are factors (default: the assets' mean)"},
    {"--assets", "NAMES", "The series that are assets (default: all the others)"},
    {"--interval", "TIME", "Of the intraday returns (default: 5min)"},
    {"--subsample", "TIME", "Average over grids that start this far apart"},
    {"--hours", "OPEN-CLOSE", "Of trading (default: 09:30-16:00 in New York)"},
    {"--zone", "NAME", "The time zone of those hours, like Europe/London"},
    {"--stamp-zone", "NAME", "That of stamps with no UTC offset, if it differs"},
    {"--stamps", "KIND", "What a stamp marks: start, end, tick or auto (default)"},
    {"--half-days", "LIST", "Early closes, like 2025-07-03=13:00 (default: found)"},
    {"--slack", "TIME", "How late a series may open, or early close (default: 30min)"},
    {"--price", "COLUMN", "The column of prices, by name or number (default: found)"},
    {"--symbol", "COLUMN", "The column that names the series of a long file"},
    {"--dataset", "NAME", "The table or sheet, in a binary file that has several"},
    {"--date-order", "ORDER", "dmy, mdy or ymd, where the dates do not tell"},
    {"--decimal-mark", "MARK", "point or comma, where the numbers do not tell"},
    {"--encoding", "NAME", "The code page of text that is not Unicode"},
};

const fmrsv_command fmrsv_realize_command = {
    .name = "realize",
    .summary = "Make returns and realized covariances from intraday bars or ticks",
    .description =
        "A file holds one series, named by the file, or many, named by a column. Prices are\n"
        "sampled on a grid within the trading hours, each point taking the last before it.",
    .example = "fmrsv realize bars/*.csv --factors SPY -o study",
    .takes = FMRSV_TAKES_FILES,
    .output = {NULL, "DIR", "The folder to write"},
    .needs_output = true,
    .flags = flags,
    .flag_count = FMRSV_COUNT(flags),
    .run = run,
};
