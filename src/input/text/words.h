/* Characters and names, without regard to letter case or to the C locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

static inline bool fmrsv_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline int fmrsv_fold_case(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : (unsigned char)c;
}

static inline bool fmrsv_is_letter(char c) {
    return fmrsv_fold_case(c) >= 'a' && fmrsv_fold_case(c) <= 'z';
}

bool fmrsv_starts_with(const char *text, const char *start);

static inline bool fmrsv_same_name(const char *a, const char *b) {
    for (; *a == *b || fmrsv_fold_case(*a) == fmrsv_fold_case(*b); a++, b++)
        if (!*a)
            return true;
    return false;
}

/* The position, from 1, of a name in a list like "adjclose close", or 0. The name's spaces and
 * punctuation do not count, so "Adj. Close" and "<CLOSE>" are in that list. */
size_t fmrsv_word_rank(const char *name, const char *list);
