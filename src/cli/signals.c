#include "cli/signals.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sysexits.h>
#include <unistd.h>

#include "base/pool.h"

#define STOPPED "a signal came; run the same command again to resume"

const char fmrsv_stopped_message[] = STOPPED;

enum { AT_ONCE, DEFERRED, HURRIED };
enum { GRACE_MICROSECONDS = 600000 };

/* A handler can reach nothing but static storage. Atomic, as it may run on one of MPI's threads. */
static atomic_int manner, hydra;
static atomic_bool speaking, signalled;

/* Sends a line of the PMI protocol, and waits for Hydra to reply or to end the ranks. */
static void send_pmi_command(const char *line) {
    char reply[256];
    if (send(hydra, line, strlen(line), MSG_NOSIGNAL) > 0 &&
        poll(&(struct pollfd){.fd = hydra, .events = POLLIN}, 1, GRACE_MICROSECONDS / 1000) > 0)
        recv(hydra, reply, sizeof reply, 0);
}

/* Hydra exits with 0 once it has passed on a signal, unless a rank aborts. MPI_Abort would not do:
 * a handler cannot call it, and a lone rank's tells nobody. An abort discards unread output, so a
 * query goes first: Hydra has read the earlier output by the time it replies. */
void fmrsv_signals_confirm_failure(bool stopped) {
    if (!hydra || !signalled)
        return;
    send_pmi_command("cmd=get_maxes\n");
    send_pmi_command(stopped ? "cmd=abort exitcode=75\n" : "cmd=abort exitcode=1\n");
}

static void end_now(int number) {
    static const char line[] = "stopped: " STOPPED "\n";
    (void)number;
    if (speaking)
        (void)!write(STDERR_FILENO, line, sizeof line - 1);
    fmrsv_signals_confirm_failure(true);
    _exit(EX_TEMPFAIL);
}

static void end_soon(void) {
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = GRACE_MICROSECONDS}, NULL);
}

static void handle(int number) {
    const bool repeated = atomic_exchange(&signalled, true);
    if (manner == AT_ONCE || (repeated && number == SIGINT))
        end_now(number);
    if (manner == HURRIED && !repeated)
        end_soon();
}

void fmrsv_signals_catch(bool speaks, int hydra_socket) {
    static const int numbers[] = {SIGUSR1, SIGTERM, SIGINT};
    const struct sigaction action = {.sa_handler = handle, .sa_flags = SA_RESTART};
    speaking = speaks;
    hydra = hydra_socket;
    for (size_t i = 0; i < FMRSV_COUNT(numbers); i++)
        sigaction(numbers[i], &action, NULL);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_now}, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a file over the size limit is then an error like a full disk */
}

static bool was_signalled(void *context) {
    (void)context;
    return signalled;
}

const fmrsv_interrupt fmrsv_signalled = {was_signalled, NULL};

void fmrsv_signals_defer(void) {
    manner = DEFERRED;
}

void fmrsv_signals_hurry(void) {
    manner = HURRIED;
    if (signalled)
        end_soon();
}
