/* The libFuzzer target of the readers; docs/dev/fuzzing.md says how to run it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The input is keys of [data], then the returns, factors, covariances, rates and dates, each after
 * a line "@". It aborts on a panel that breaks its promises. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
