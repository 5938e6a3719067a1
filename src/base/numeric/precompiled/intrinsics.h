/* Precompiled for the x86 kernels, most of which take less time to compile than this to read. */
#include <immintrin.h>
