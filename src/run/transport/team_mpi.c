/* The team of a build with MPI: every call to it is here. */
#include "run/transport/team.h"

#include <stdint.h>

#include <mpi.h>

#include "base/clock.h"
#include "base/numeric/dense.h"

/* MPI counts in ints. A message goes in pieces, of which only the last is shorter than this. */
enum { PIECE = 1 << 30 };

#define QUOTE(text) #text
#define DOTTED(major, minor, release) QUOTE(major) "." QUOTE(minor) "." QUOTE(release)

const bool fmrsv_has_mpi = true;
const char fmrsv_mpi_name[] =
#if defined OPEN_MPI
    "Open MPI " DOTTED(OMPI_MAJOR_VERSION, OMPI_MINOR_VERSION, OMPI_RELEASE_VERSION);
#elif defined MPICH_VERSION /* which its derivatives have too */
    "MPICH " MPICH_VERSION;
#else
    "standard " DOTTED(MPI_VERSION, MPI_SUBVERSION, 0);
#endif

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it sees neither await nor MPI_Request_free */

/* MPI_Wait alone would spin at 100% of a core. */
static void await(MPI_Request *request) {
    const double since = fmrsv_seconds();
    int done = 0;
    for (MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE); !done;
         MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE))
        fmrsv_sleep(fmrsv_pause_seconds(since));
    MPI_Wait(request, MPI_STATUS_IGNORE);
}

/* A message that cannot be taken would leave its sender waiting for ever. */
static char *make_room(fmrsv_buffer *buffer, size_t size) {
    char *room = fmrsv_buffer_extend(buffer, size);
    if (!room)
        MPI_Comm_call_errhandler(MPI_COMM_WORLD, MPI_ERR_NO_MEM);
    return room;
}

void fmrsv_team_join(fmrsv_team *self) {
    int rank = 0, size = 1, provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    *self = (fmrsv_team){(size_t)rank, (size_t)size, true};
}

/* The barrier keeps an idle rank from spinning in MPI_Finalize. */
void fmrsv_team_leave(fmrsv_team *self) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    await(&request);
    MPI_Finalize();
    self->joined = false;
}

void fmrsv_team_share(fmrsv_buffer *bytes) {
    uint64_t size = bytes->size;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &request);
    await(&request);
    make_room(bytes, size - bytes->size);
    for (size_t done = 0; done < size; done += PIECE)
        MPI_Bcast(bytes->bytes + done, (int)fmrsv_min_size(size - done, PIECE), MPI_BYTE, 0,
                  MPI_COMM_WORLD);
}

static MPI_Request send_piece(fmrsv_envelope to, const fmrsv_buffer *message, size_t start) {
    MPI_Request request = MPI_REQUEST_NULL;
    if (message->failed)
        MPI_Comm_call_errhandler(MPI_COMM_WORLD, MPI_ERR_NO_MEM);
    MPI_Isend(fmrsv_buffer_text(message) + start, (int)fmrsv_min_size(message->size - start, PIECE),
              MPI_BYTE, (int)to.rank, to.tag, MPI_COMM_WORLD, &request);
    return request;
}

void fmrsv_team_send(fmrsv_envelope to, const fmrsv_buffer *message) {
    for (size_t start = 0; start <= message->size; start += PIECE) {
        MPI_Request request = send_piece(to, message, start);
        await(&request);
    }
}

void fmrsv_team_post(fmrsv_envelope to, const fmrsv_buffer *message) {
    for (size_t start = 0; start <= message->size; start += PIECE) {
        MPI_Request request = send_piece(to, message, start);
        MPI_Request_free(&request);
    }
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

bool fmrsv_team_poll(fmrsv_envelope *from, fmrsv_buffer *message) {
    MPI_Status status;
    int found = 0;
    /* OpenMPI looks at the network only after a probe has found nothing. */
    for (int probe = 0; probe < 2 && !found; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    if (!found)
        return false;
    *from = (fmrsv_envelope){(size_t)status.MPI_SOURCE, status.MPI_TAG};
    fmrsv_buffer_truncate(message, 0);
    for (int size = PIECE; size == PIECE;) {
        MPI_Probe((int)from->rank, from->tag, MPI_COMM_WORLD, &status);
        MPI_Get_count(&status, MPI_BYTE, &size);
        MPI_Recv(make_room(message, (size_t)size), size, MPI_BYTE, (int)from->rank, from->tag,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    return true;
}
