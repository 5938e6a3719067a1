/* Alone in its file, so that a test can link a program whose sampler is one version ahead. */
#include "sampler/chain.h"

/* Raise it with any change to the bits that a chain gives: in a move, the burn-in, the stopping
 * rule or the bias correction. */
const size_t fmrsv_sampler_version = 7;
