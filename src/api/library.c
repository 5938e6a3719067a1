/* What concerns the library as a whole. */
#include <gsl/gsl_errno.h>

#include "api/handles.h"

const char *fmrsv_version(void) {
    return FMRSV_VERSION;
}

void fmrsv_prevent_aborts(void) {
    gsl_error_handler_t *own = gsl_set_error_handler_off();
    if (own)
        gsl_set_error_handler(own);
}

fmrsv_status fmrsv_names_borrow(fmrsv_names *names, const char *const *texts, size_t count,
                                const char *what, fmrsv_error *error) {
    *names = (fmrsv_names){count, (const char **)texts};
    for (size_t i = 0; i < count; i++)
        if (!texts || !texts[i])
            return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s[%zu] is NULL", what, i);
    return FMRSV_OK;
}
