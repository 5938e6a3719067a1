/* What the handles of the public interface hold. */
#pragma once

#include <fmrsv/fmrsv.h>

#include "hdf/dataset.h"
#include "input/load.h"
#include "job/job.h"

struct fmrsv_settings {
    fmrsv_job job;
    char *path;     /* of the job file, which its relative paths start from */
    size_t threads; /* 0 for the default */
    char *folder;   /* of saved work, or NULL */
};

struct fmrsv_data {
    fmrsv_panel panel;
    fmrsv_provenance provenance;
};

struct fmrsv_result {
    fmrsv_dataset dataset;
    fmrsv_notes warnings;      /* the data's, then the run's */
    fmrsv_variable *variables; /* one for each array of the dataset, in its order */
    fmrsv_listing listing;
};

/* Ends the making of a result, which may be NULL if `status` is a failure. Gives it to the caller
 * with its `variables` and `listing`, or else frees it and reports `cause`. That is apart from the
 * caller's error, which a call that succeeds must leave alone. */
fmrsv_status fmrsv_result_hand_over(fmrsv_result *self, fmrsv_status status, fmrsv_error *cause,
                                    fmrsv_result **result, fmrsv_error *error);

fmrsv_status fmrsv_listing_fill(fmrsv_listing *self, fmrsv_dataset *dataset, fmrsv_error *error);

/* Borrows a caller's list of texts, unless one is NULL. `what` names it in the message. */
fmrsv_status fmrsv_names_borrow(fmrsv_names *names, const char *const *texts, size_t count,
                                const char *what, fmrsv_error *error);

/* Refuses a NULL argument of a public function. */
#define FMRSV_REQUIRE(argument)                                                                    \
    do {                                                                                           \
        if (!(argument))                                                                           \
            return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s: %s is NULL", __func__, #argument);      \
    } while (0)

/* The functions below the public ones need somewhere to put a message. */
#define FMRSV_ERROR_OR_SCRATCH(error) ((error) ? (error) : &(fmrsv_error){0})

static inline fmrsv_status fmrsv_allocated(const void *memory, fmrsv_error *error) {
    return memory ? FMRSV_OK : fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
}
