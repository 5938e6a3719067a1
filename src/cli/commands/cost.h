/* What a job will cost, from a trial of one window on this machine. */
#pragma once

#include "cli/commands/memory.h"

/* Describes the time, and measures the memory. It takes over `open`, which has that window. */
fmrsv_status fmrsv_cost_describe(const fmrsv_study *study, size_t window, fmrsv_universes *open,
                                 fmrsv_memory_needs *memory, fmrsv_buffer *text,
                                 fmrsv_error *error);
