/* Runs tests that were compiled for one instruction set, if this CPU has it. */
#include "unit.h"

#include <stdio.h>

#include "base/numeric/isa.h"

enum { SKIPPED = 77 };

int main(void) {
    if (fmrsv_isa_available(FMRSV_TESTED))
        return run_kernel_tests();
    printf("this CPU lacks %s\n", fmrsv_isa_name(FMRSV_TESTED));
    return SKIPPED;
}
