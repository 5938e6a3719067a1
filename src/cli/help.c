#include "cli/help.h"

#include <cblas.h>
#include <gsl/gsl_version.h>
#include <lapacke.h>
#include <zlib.h>

#include "cli/arguments.h"
#include "cli/output.h"
#include "run/transport/team.h"

enum { COMMAND_WIDTH = 8, OPTION_WIDTH = 23, LIBRARY_WIDTH = 15 };

static void print_heading(const char *heading) {
    printf("\n%s%s%s\n", fmrsv_style_code(stdout, FMRSV_BOLD), heading,
           fmrsv_style_code(stdout, FMRSV_PLAIN));
}

static void print_row(int width, const char *name, const char *meaning) {
    printf("  %-*s  %s\n", width, name, meaning);
}

static void print_options(const fmrsv_command *command) {
    for (size_t i = 0; i < command->flag_count + FMRSV_SHARED_FLAGS; i++) {
        const fmrsv_option option = fmrsv_command_option(command, i);
        if (!option.flag.name)
            continue;
        char usage[80];
        snprintf(usage, sizeof usage, "%s%s%s %s", option.brief ? option.brief : "",
                 option.brief ? ", " : "", option.flag.name,
                 option.flag.value ? option.flag.value : "");
        print_row(OPTION_WIDTH, usage, option.flag.help);
    }
}

void fmrsv_print_overview(const fmrsv_command *const *commands, size_t count) {
    puts("Forecasts covariance matrices, and backtests the forecasts.");
    print_heading("Usage");
    puts("  fmrsv COMMAND [ARGUMENTS]\n  fmrsv COMMAND --help\n  fmrsv --version");
    print_heading("Commands");
    for (size_t i = 0; i < count; i++)
        print_row(COMMAND_WIDTH, commands[i]->name, commands[i]->summary);
    print_heading("Example");
    puts("  fmrsv forecast --returns prices.csv\n  fmrsv simulate -o study\n  fmrsv backtest "
         "study/job.ini");
}

void fmrsv_print_help(const fmrsv_command *command) {
    static const char *const operands[] = {
        [FMRSV_TAKES_NOTHING] = "", [FMRSV_TAKES_JOB] = " JOB", [FMRSV_TAKES_FILES] = " FILE..."};
    printf("%s.\n", command->summary);
    if (command->description)
        printf("\n%s\n", command->description);
    print_heading("Usage");
    printf("  fmrsv %s%s", command->name, operands[command->takes]);
    if (command->needs_output)
        printf(" -o %s", command->output.value);
    puts(" [OPTIONS]");
    if (command->aim)
        printf("  fmrsv %s --returns FILE [OPTIONS]\n", command->name);

    print_heading("Options");
    print_options(command);
    print_heading("Example");
    printf("  %s\n", command->example);
}

void fmrsv_print_version(void) {
    lapack_int major = 0, minor = 0, patch = 0;
    LAPACKE_ilaver(&major, &minor, &patch);
    char lapack[48];
    snprintf(lapack, sizeof lapack, "%d.%d.%d", major, minor, patch);

    puts("fmrsv " FMRSV_VERSION);
    print_row(LIBRARY_WIDTH, "instruction set", fmrsv_isa_name(fmrsv_isa_best()));
    print_row(LIBRARY_WIDTH, "compiler", FMRSV_COMPILER);
    print_row(LIBRARY_WIDTH, "MPI", fmrsv_mpi_name);
    print_row(LIBRARY_WIDTH, "BLAS", openblas_get_config());
    print_row(LIBRARY_WIDTH, "LAPACK", lapack);
    print_row(LIBRARY_WIDTH, "GSL", gsl_version);
    print_row(LIBRARY_WIDTH, "HDF5", FMRSV_HDF5_VERSION);
    print_row(LIBRARY_WIDTH, "zlib", zlibVersion());
}
