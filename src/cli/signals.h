/* SIGUSR1, SIGTERM and SIGINT, each of which ends the program with status 75. */
#pragma once

#include "base/interrupt.h"

/* Whether a signal has come. */
extern const fmrsv_interrupt fmrsv_signalled;

/* From here on a signal ends the process at once, which suits it while it has nothing to save.
 * Only a process that `speaks` says so. The socket is that of fmrsv_launch. */
void fmrsv_signals_catch(bool speaks, int hydra_socket);

/* Before an exit with another status than 0, which a launcher might lose after a signal. */
void fmrsv_signals_confirm_failure(bool stopped);

/* From here on a signal only shows through fmrsv_signalled, unless it is a second Ctrl-C. */
void fmrsv_signals_defer(void);

/* With every chain saved: the results get a moment to be finished, and then a signal ends the
 * process wherever it is. */
void fmrsv_signals_hurry(void);

extern const char fmrsv_stopped_message[];
