/* The team of a build without MPI: one process, with nobody to talk to. */
#include "run/transport/team.h"

const bool fmrsv_has_mpi = false;
const char fmrsv_mpi_name[] = "none (built without it)";

void fmrsv_team_join(fmrsv_team *self) {
    *self = (fmrsv_team){.size = 1};
}

void fmrsv_team_leave(fmrsv_team *self) {
    (void)self;
}

void fmrsv_team_share(fmrsv_buffer *bytes) {
    (void)bytes;
}

void fmrsv_team_send(fmrsv_envelope to, const fmrsv_buffer *message) {
    (void)to, (void)message;
}

void fmrsv_team_post(fmrsv_envelope to, const fmrsv_buffer *message) {
    (void)to, (void)message;
}

bool fmrsv_team_poll(fmrsv_envelope *from, fmrsv_buffer *message) {
    (void)from, (void)message;
    return false;
}
