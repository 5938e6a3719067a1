/* How every call of the fmrsv library reports failure. */
#ifndef FMRSV_STATUS_H
#define FMRSV_STATUS_H

/* C23 and C++17 warn of a discarded status. Earlier standards have no such attribute. */
#if (defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L) ||                                    \
    (defined __cplusplus && __cplusplus >= 201703L)
#define FMRSV_NODISCARD [[nodiscard]]
#else
#define FMRSV_NODISCARD
#endif

typedef enum FMRSV_NODISCARD fmrsv_status {
    FMRSV_OK = 0,
    FMRSV_ERR_USAGE = 1,   /* a bad argument or job setting */
    FMRSV_ERR_DATA = 2,    /* an input that is missing, malformed or ambiguous */
    FMRSV_ERR_IO = 3,      /* an output that could not be written */
    FMRSV_ERR_MEMORY = 4,  /* out of memory */
    FMRSV_ERR_NUMERIC = 5, /* a computation broke down */
    FMRSV_STOPPED = 6      /* the caller asked to stop */
} fmrsv_status;

/* Filled by a call that fails; left alone by one that succeeds. */
typedef struct fmrsv_error {
    fmrsv_status status;
    char message[1024];
} fmrsv_error;

#endif
