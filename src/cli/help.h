/* What --help and --version print. */
#pragma once

#include "cli/command.h"

void fmrsv_print_overview(const fmrsv_command *const *commands, size_t count);
void fmrsv_print_help(const fmrsv_command *command);
void fmrsv_print_version(void);
