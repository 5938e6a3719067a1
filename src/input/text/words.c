#include "input/text/words.h"

#include <string.h>

bool fmrsv_starts_with(const char *text, const char *start) {
    for (; *start; text++, start++)
        if (fmrsv_fold_case(*text) != fmrsv_fold_case(*start))
            return false;
    return true;
}

static bool is_word(const char *name, const char *word, size_t length) {
    size_t matched = 0;
    for (; *name; name++) {
        if (strchr(" _-./*<>:", *name))
            continue;
        if (matched == length || fmrsv_fold_case(*name) != fmrsv_fold_case(word[matched++]))
            return false;
    }
    return matched == length;
}

size_t fmrsv_word_rank(const char *name, const char *list) {
    for (size_t rank = 1; *list; rank++) {
        const size_t length = strcspn(list, " ");
        if (is_word(name, list, length))
            return rank;
        list += length + (list[length] == ' ');
    }
    return 0;
}
