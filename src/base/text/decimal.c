#include "base/text/decimal.h"

#include <float.h>
#include <langinfo.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

/* `digits` over ten to the `places`, as %g writes it. */
static void spell(bool negative, uint64_t digits, int places, char *text) {
    char backwards[sizeof(fmrsv_decimal_text)];
    int count = 0;
    for (; places > 0 && digits % 10 == 0; places--)
        digits /= 10;
    for (; digits > 0 || count <= places; digits /= 10)
        backwards[count++] = (char)('0' + digits % 10);
    if (negative)
        *text++ = '-';
    while (count > 0) {
        if (count == places)
            *text++ = '.';
        *text++ = backwards[--count];
    }
    *text = '\0';
}

/* The same text as by_printf, from integers alone and many times sooner. It takes the numbers that
 * %g writes without an exponent, but for ties and powers of two. */
static bool by_integers(double value, char *text) {
    int exponent = 0;
    const double size = fabs(value), fraction = frexp(size, &exponent);
    if (!(size >= 1.001e-4 && size < 1e14) || fraction == 0.5)
        return false;
    const int shift = DBL_MANT_DIG - exponent; /* size = mantissa / 2^shift */
    const wide mantissa = (uint64_t)ldexp(fraction, DBL_MANT_DIG), one = (wide)1 << shift;
    wide power = 1;
    int places = 0;
    for (; (mantissa * power) >> shift < UINT64_C(100000000000000); places++)
        power *= 10;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++, places++, power *= 10) {
        const wide scaled = mantissa * power, rest = scaled & (one - 1);
        const wide miss = 2 * rest > one ? one - rest : rest;
        if (2 * rest == one || 2 * miss == power)
            return false;
        if (2 * miss < power) { /* within half a unit in the last place */
            spell(value < 0, (uint64_t)(scaled >> shift) + (2 * rest > one), places, text);
            return true;
        }
    }
    return false;
}

static fmrsv_decimal_text by_printf(double value) {
    fmrsv_decimal_text decimal;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(decimal.text, sizeof decimal.text, "%.*g", digits, value);
        if (strtod(decimal.text, NULL) == value)
            break;
    }
    const char *radix = nl_langinfo(RADIXCHAR);
    char *point = strstr(decimal.text, radix);
    if (point) {
        const char *fraction = point + strlen(radix);
        *point = '.';
        memmove(point + 1, fraction, strlen(fraction) + 1);
    }
    return decimal;
}

fmrsv_decimal_text fmrsv_decimal(double value) {
    fmrsv_decimal_text decimal;
    return by_integers(value, decimal.text) ? decimal : by_printf(value);
}
