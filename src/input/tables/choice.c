#include "input/tables/choice.h"

#include <string.h>

#include "base/text/phrase.h"
#include "input/text/words.h"

typedef struct {
    fmrsv_choice *choice;
    const fmrsv_dictionary *offered;
    bool *taken; /* for each series on offer */
    fmrsv_pool *pool;
} chooser;

static const char renaming[] = " as ";

bool fmrsv_choice_mentions(fmrsv_names selection, const char *name) {
    for (size_t i = 0; i < selection.count; i++) {
        if (!fmrsv_starts_with(selection.items[i], name))
            continue;
        const char *rest = selection.items[i] + strlen(name);
        if (!*rest || fmrsv_starts_with(rest, renaming))
            return true;
    }
    return false;
}

static fmrsv_status take(chooser *self, size_t number, const char *name, size_t length,
                         fmrsv_error *error) {
    if (self->taken[number])
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is chosen twice",
                          fmrsv_dictionary_name(self->offered, number));
    self->taken[number] = true;
    self->choice->numbers[self->choice->count] = number;
    self->choice->names[self->choice->count++] =
        fmrsv_pool_printf(self->pool, "%.*s", (int)length, name);
    return fmrsv_pool_check(self->pool, error);
}

static fmrsv_status refuse(chooser *self, const char *item, fmrsv_error *error) {
    const char **names = FMRSV_NEW(self->pool, const char *, self->offered->count);
    FMRSV_TRY(fmrsv_pool_check(self->pool, error));
    for (size_t k = 0; k < self->offered->count; k++)
        names[k] = fmrsv_dictionary_name(self->offered, k);
    return fmrsv_fail(error, FMRSV_ERR_DATA, "there is no \"%s\"; the series are %s", item,
                      fmrsv_phrase_names(names, self->offered->count).text);
}

static fmrsv_status take_matches(chooser *self, const char *pattern, fmrsv_error *error) {
    const size_t before = strcspn(pattern, "*"), count = self->choice->count;
    const char *end = pattern + before + 1;
    const char *start = fmrsv_pool_printf(self->pool, "%.*s", (int)before, pattern);
    FMRSV_TRY(fmrsv_pool_check(self->pool, error));
    for (size_t k = 0; k < self->offered->count; k++) {
        const char *name = fmrsv_dictionary_name(self->offered, k);
        const size_t length = strlen(name), fixed = before + strlen(end);
        if (!self->taken[k] && length > fixed && fmrsv_starts_with(name, start) &&
            fmrsv_same_name(name + length - strlen(end), end))
            FMRSV_TRY(take(self, k, name + before, length - fixed, error));
    }
    return self->choice->count > count ? FMRSV_OK : refuse(self, pattern, error);
}

static fmrsv_status leave_out(chooser *self, const char *name, fmrsv_error *error) {
    fmrsv_choice *choice = self->choice;
    size_t kept = 0;
    for (size_t k = 0; k < choice->count; k++) {
        choice->numbers[kept] = choice->numbers[k];
        choice->names[kept] = choice->names[k];
        kept += !fmrsv_same_name(choice->names[k], name);
    }
    if (kept == choice->count)
        return refuse(self, name, error);
    choice->count = kept;
    return FMRSV_OK;
}

static fmrsv_status take_renamed(chooser *self, const char *item, fmrsv_error *error) {
    const char *split = NULL;
    for (const char *at = item; *at; at++)
        split = fmrsv_starts_with(at, renaming) ? at : split;
    if (!split)
        return strchr(item, '*') ? take_matches(self, item, error) : refuse(self, item, error);
    const char *name = split + strlen(renaming);
    name += strspn(name, " ");
    while (split > item && split[-1] == ' ')
        split--;
    const char *origin = fmrsv_pool_printf(self->pool, "%.*s", (int)(split - item), item);
    FMRSV_TRY(fmrsv_pool_check(self->pool, error));
    const size_t number = fmrsv_dictionary_find(self->offered, origin);
    return number == FMRSV_NOWHERE ? refuse(self, origin, error)
                                   : take(self, number, name, strlen(name), error);
}

static fmrsv_status apply_item(chooser *self, const char *item, bool first, fmrsv_error *error) {
    const size_t number = fmrsv_dictionary_find(self->offered, item);
    if (number != FMRSV_NOWHERE) {
        const char *name = fmrsv_dictionary_name(self->offered, number);
        return take(self, number, name, strlen(name), error);
    }
    if (*item != '-')
        return take_renamed(self, item, error);
    if (first)
        FMRSV_TRY(take_matches(self, "*", error));
    return leave_out(self, item + 1, error);
}

static fmrsv_status check_distinct(const fmrsv_choice *choice, fmrsv_error *error) {
    fmrsv_dictionary seen = {0};
    size_t k = 0;
    while (k < choice->count && fmrsv_dictionary_add(&seen, choice->names[k]) == k)
        k++;
    const fmrsv_status status = fmrsv_dictionary_check(&seen, error);
    fmrsv_dictionary_free(&seen);
    if (status == FMRSV_OK && k < choice->count)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "two series are named %s", choice->names[k]);
    return status;
}

fmrsv_status fmrsv_choice_make(fmrsv_names selection, const fmrsv_dictionary *offered,
                               fmrsv_choice *choice, fmrsv_pool *pool, fmrsv_error *error) {
    *choice = (fmrsv_choice){.numbers = FMRSV_NEW(pool, size_t, offered->count),
                             .names = FMRSV_NEW(pool, const char *, offered->count)};
    chooser self = {choice, offered, FMRSV_NEW(pool, bool, offered->count), pool};
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    if (!selection.count)
        return take_matches(&self, "*", error);
    for (size_t i = 0; i < selection.count; i++)
        FMRSV_TRY(apply_item(&self, selection.items[i], i == 0, error));
    if (!choice->count)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "no series is left");
    return check_distinct(choice, error);
}
