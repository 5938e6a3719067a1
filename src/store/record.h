/* A finished chain as bytes: its posterior, or why it failed. docs/dev/saved-formats.md gives the
 * layout, which is part of the bundles' format version. */
#pragma once

#include "base/buffer.h"
#include "sampler/posterior.h"

/* Both append to `record`, which the caller checks. */
void fmrsv_record_posterior(fmrsv_buffer *record, const fmrsv_posterior *posterior);
void fmrsv_record_failure(fmrsv_buffer *record, const char *reason);

/* The reason, or NULL if the chain did not fail. */
const char *fmrsv_record_failed(const fmrsv_buffer *record);

/* A failure whose reason begins with this is a gap: the data left nothing to sample. */
#define FMRSV_GAP_REASON "its window cannot be estimated: "
bool fmrsv_record_is_gap(const fmrsv_buffer *record);

/* The instruction set that a chain ran on. FMRSV_ISA_AUTO if it failed, or ran on several. */
fmrsv_isa fmrsv_record_isa(const fmrsv_buffer *record);

/* Fills a zeroed posterior, which the caller frees. A failed chain is FMRSV_ERR_NUMERIC. */
fmrsv_status fmrsv_record_read(const fmrsv_buffer *record, fmrsv_posterior *posterior,
                               fmrsv_error *error);
