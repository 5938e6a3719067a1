#include "base/numeric/isa.h"

const char *fmrsv_isa_name(fmrsv_isa isa) {
    static const char *const names[FMRSV_ISA_COUNT] = {"auto", "baseline", "avx2", "avx512"};
    return names[isa];
}

bool fmrsv_isa_available(fmrsv_isa isa) {
#ifdef __x86_64__
    if (isa == FMRSV_ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
    if (isa == FMRSV_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    return isa == FMRSV_ISA_BASELINE;
}

fmrsv_isa fmrsv_isa_best(void) {
    fmrsv_isa best = FMRSV_ISA_AVX512;
    while (!fmrsv_isa_available(best))
        best--;
    return best;
}

fmrsv_status fmrsv_isa_resolve(fmrsv_isa wanted, fmrsv_isa *isa, fmrsv_error *error) {
    const fmrsv_isa best = fmrsv_isa_best();
    *isa = wanted == FMRSV_ISA_AUTO ? best : wanted;
    if (!fmrsv_isa_available(*isa))
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "this CPU lacks %s; set mcmc.instruction_set to %s or auto",
                          fmrsv_isa_name(wanted), fmrsv_isa_name(best));
    return FMRSV_OK;
}
