/* The instruction sets for which kernels are built, and the choice among them at run time. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

/* Saved chains record these numbers. */
typedef enum {
    FMRSV_ISA_AUTO = 0,
    FMRSV_ISA_BASELINE = 1,
    FMRSV_ISA_AVX2 = 2,
    FMRSV_ISA_AVX512 = 3,
    FMRSV_ISA_COUNT
} fmrsv_isa;

const char *fmrsv_isa_name(fmrsv_isa isa);
bool fmrsv_isa_available(fmrsv_isa isa);
fmrsv_isa fmrsv_isa_best(void);

/* The best that this CPU offers if `wanted` is AUTO, else `wanted` or an error. */
fmrsv_status fmrsv_isa_resolve(fmrsv_isa wanted, fmrsv_isa *isa, fmrsv_error *error);

/* A kernel file defines `const type FMRSV_KERNEL(name)`, a table of functions, once for each set.
 * Its header declares them all with FMRSV_DECLARE_KERNEL, and FMRSV_PICK_KERNEL points at one. */
#define FMRSV_JOIN_(name, isa) name##_##isa
#define FMRSV_JOIN(name, isa) FMRSV_JOIN_(name, isa)
#define FMRSV_KERNEL(name) FMRSV_JOIN(name, FMRSV_ISA)
#define FMRSV_DECLARE_KERNEL(type, name)                                                           \
    extern const type name##_baseline, name##_avx2, name##_avx512

#ifdef __x86_64__
#define FMRSV_PICK_KERNEL(name, isa)                                                               \
    ((isa) == FMRSV_ISA_AVX512 ? &name##_avx512                                                    \
                               : ((isa) == FMRSV_ISA_AVX2 ? &name##_avx2 : &name##_baseline))
#else
#define FMRSV_PICK_KERNEL(name, isa) ((void)(isa), &name##_baseline)
#endif
