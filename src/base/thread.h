#pragma once

#include <pthread.h>
#include <stddef.h>

/* The thread blocks all signals, which are for the threads that the process had. Returns errno. */
int fmrsv_thread_start(pthread_t *thread, size_t stack_bytes, void *(*run)(void *), void *argument);
