/* A job file's text, in whatever encoding it was saved. */
#pragma once

#include "base/buffer.h"

/* Appends it as UTF-8. Lines that are not Unicode are in the job's own data.encoding. */
fmrsv_status fmrsv_job_text_read(const char *path, fmrsv_buffer *text, fmrsv_error *error);
