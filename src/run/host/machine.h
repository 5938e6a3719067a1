/* How much memory this process has and may have, in bytes. */
#pragma once

#include <stddef.h>

/* That of `ulimit -v`, or SIZE_MAX. */
size_t fmrsv_address_limit(void);

/* The least of the machine's memory, that limit, and those of the control groups that it is in. */
size_t fmrsv_memory_limit(void);

/* What is resident now, and the most that has been. */
size_t fmrsv_memory_in_use(void);
size_t fmrsv_peak_memory(void);

/* Gives back what has been freed, and starts the peak again from there. */
void fmrsv_forget_peak_memory(void);
