#include "input/text/number.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "input/text/words.h"

enum { MAX_DIGITS = 80 };

static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The integer spelt by `digits`, times ten to the `exponent`. */
typedef struct {
    char digits[MAX_DIGITS + 16];
    int count, exponent;
    uint64_t integer; /* meaningless once it has wrapped */
} decimal;

static bool skip(const char **text, const char *prefix) {
    const bool found = **text == *prefix && !strncmp(*text, prefix, strlen(prefix));
    *text += found ? strlen(prefix) : 0;
    return found;
}

static bool skip_space(const char **text) {
    return skip(text, " ") || skip(text, "\u00A0") || skip(text, "\u202F");
}

static bool skip_currency(const char **text) {
    return skip(text, "$") || skip(text, "\u20AC") || skip(text, "\u00A3") || skip(text, "\u00A5");
}

/* True for a minus. */
static bool skip_sign(const char **text) {
    return !skip(text, "+") && (skip(text, "-") || skip(text, "\u2212") || skip(text, "\u2013"));
}

static int take_digits(const char **text, decimal *number) {
    const char *at = *text;
    int count = number->count;
    uint64_t integer = number->integer;
    for (; fmrsv_is_digit(*at) && count < MAX_DIGITS; at++) {
        number->digits[count++] = *at;
        integer = 10 * integer + (uint64_t)(*at - '0');
    }
    const int taken = count - number->count;
    number->count = count;
    number->integer = integer;
    *text = at;
    return taken;
}

static bool take_whole_part(const char **text, char mark, decimal *number) {
    const int leading = take_digits(text, number);
    if (**text == mark || leading < 1 || leading > 3 || number->digits[0] == '0')
        return true;
    for (const char *at = *text;; *text = at) {
        const bool grouped = skip(&at, mark == '.' ? "," : ".") || skip(&at, "'") ||
                             skip(&at, "\u2019") || skip_space(&at);
        if (!grouped || !fmrsv_is_digit(*at))
            return true;
        if (take_digits(&at, number) != 3)
            return false;
    }
}

/* Fortran writes D for E. */
static bool take_exponent(const char **text, decimal *number) {
    if (fmrsv_fold_case(**text) != 'e' && fmrsv_fold_case(**text) != 'd')
        return true;
    ++*text;
    const bool negative = skip_sign(text);
    const char *first = *text;
    int exponent = 0;
    for (; fmrsv_is_digit(**text) && exponent < 1000; ++*text)
        exponent = 10 * exponent + (**text - '0');
    number->exponent += negative ? -exponent : exponent;
    return *text > first;
}

/* One operation on exact operands is correctly rounded (Clinger, 1990). The rest goes to strtod
 * without a decimal mark, which would depend on the locale. */
static double value_of(decimal *number) {
    const size_t power = (size_t)abs(number->exponent);
    if (number->count <= 19 && number->integer >> 53 == 0 && power < FMRSV_COUNT(powers))
        return number->exponent < 0 ? (double)number->integer / powers[power]
                                    : (double)number->integer * powers[power];
    char *end = number->digits + number->count;
    *end++ = 'e';
    *end++ = number->exponent < 0 ? '-' : '+';
    for (size_t unit = 10000; unit; unit /= 10)
        *end++ = (char)('0' + power / unit % 10);
    *end = '\0';
    return strtod(number->digits, NULL);
}

/* Nearly every number is like -1.25, with too few digits to be rounded twice. */
static bool parse_plain(const char *text, char mark, double *value) {
    const char *first = text + (*text == '-'), *at = first;
    uint64_t integer = 0;
    for (; fmrsv_is_digit(*at); at++)
        integer = 10 * integer + (uint64_t)(*at - '0');
    const size_t whole = (size_t)(at - first);
    for (first = at += *at == mark; fmrsv_is_digit(*at); at++)
        integer = 10 * integer + (uint64_t)(*at - '0');
    if (*at || !whole || whole + (size_t)(at - first) > 15)
        return false;
    *value = (double)integer / powers[at - first] * (1 - 2 * (*text == '-'));
    return true;
}

static bool parse_with(const char *text, char mark, double *value) {
    if (parse_plain(text, mark, value))
        return true;
    const bool bracketed = skip(&text, "(");
    skip_currency(&text);
    const bool negative = bracketed || skip_sign(&text);
    if (!fmrsv_is_digit(*text))
        skip_currency(&text);
    decimal number;
    number.count = number.exponent = 0;
    number.integer = 0;
    if (!take_whole_part(&text, mark, &number))
        return false;
    if (*text == mark) {
        text++;
        number.exponent = -take_digits(&text, &number);
    }
    if (!number.count || !take_exponent(&text, &number))
        return false;
    if (*text) {
        skip_space(&text);
        if (!skip(&text, "%"))
            skip_currency(&text);
    }
    if (bracketed != skip(&text, ")") || *text)
        return false;
    *value = negative ? -value_of(&number) : value_of(&number);
    return isfinite(*value);
}

bool fmrsv_number_parse(const char *text, fmrsv_decimal_mark *mark, double *value) {
    if (*mark != FMRSV_MARK_UNKNOWN)
        return parse_with(text, *mark == FMRSV_MARK_POINT ? '.' : ',', value);
    double with_comma = 0;
    const bool point = parse_with(text, '.', value), comma = parse_with(text, ',', &with_comma);
    if (point && strchr(text, '.')) {
        *mark = FMRSV_MARK_POINT;
    } else if (comma && !point) {
        *mark = FMRSV_MARK_COMMA;
        *value = with_comma;
    } else if (comma && strchr(text, ',')) {
        return false;
    }
    return point || comma;
}

bool fmrsv_is_number(const char *text, fmrsv_decimal_mark mark) {
    double value = 0;
    return (mark != FMRSV_MARK_COMMA && parse_with(text, '.', &value)) ||
           (mark != FMRSV_MARK_POINT && parse_with(text, ',', &value));
}

bool fmrsv_is_missing(const char *text) {
    if (!strchr(".-<#nNmM\xE2", *text)) /* spares the search for nearly every name */
        return false;
    return !text[strspn(text, ".-")] || fmrsv_starts_with(text, "#N/A") ||
           fmrsv_word_rank(text, "na nan nat nd null none missing \u2013 \u2014 #nv #value! "
                                 "#div0! #num! #ref!") > 0;
}
