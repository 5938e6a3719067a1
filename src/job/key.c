#include "job/key.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/date.h"
#include "base/text/suggest.h"
#include "job/syntax.h"

static fmrsv_status expected(const char *what, const fmrsv_key_value *value, fmrsv_error *error) {
    if (!*value->text)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected %s, but there is no value", what);
    return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected %s, not '%s'", what, value->text);
}

fmrsv_status fmrsv_parse_choice(const fmrsv_key_value *value, const char *const *choices,
                                size_t count, size_t *chosen, fmrsv_error *error) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(value->text, choices[i]) == 0) {
            *chosen = i;
            return FMRSV_OK;
        }
    fmrsv_suggestion suggestion = {.typed = value->text};
    fmrsv_buffer list = {0};
    for (size_t i = 0; i < count; i++) {
        fmrsv_suggestion_offer(&suggestion, choices[i]);
        const char *separator = i + 1 < count ? ", " : " or ";
        fmrsv_buffer_printf(&list, "%s%s", i ? separator : "", choices[i]);
    }
    if (suggestion.nearest && count > 2)
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "expected %s, not '%s'; did you mean '%s'?",
                        fmrsv_buffer_text(&list), value->text, suggestion.nearest);
    else
        (void)expected(fmrsv_buffer_text(&list), value, error);
    fmrsv_buffer_free(&list);
    return FMRSV_ERR_USAGE;
}

fmrsv_status fmrsv_parse_switch(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const choices[] = {"on", "off"};
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, choices, FMRSV_COUNT(choices), &chosen, error));
    *(bool *)field = chosen == 0;
    return FMRSV_OK;
}

static bool read_digits(const char *text, uint64_t *number) {
    if (!*text || text[strspn(text, "0123456789")])
        return false;
    errno = 0;
    *number = strtoull(text, NULL, 10);
    return errno == 0;
}

fmrsv_status fmrsv_parse_seed(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    if (!read_digits(value->text, field))
        return expected("a whole number from 0 to 2^64 - 1", value, error);
    return FMRSV_OK;
}

fmrsv_status fmrsv_parse_whole(const fmrsv_key_value *value, size_t least, size_t *number,
                               fmrsv_error *error) {
    const uint64_t most = 1000000000; /* so that a product of two cannot overflow */
    uint64_t found = 0;
    if (!read_digits(value->text, &found))
        return expected("a whole number", value, error);
    if (found < least || found > most)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected a number from %zu to 10^9, not %s",
                          least, value->text);
    *number = found;
    return FMRSV_OK;
}

fmrsv_status fmrsv_parse_count(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return fmrsv_parse_whole(value, 1, field, error);
}

fmrsv_status fmrsv_parse_number(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    char *end = NULL;
    const double number = strtod_l(value->text, &end, plain);
    freelocale(plain);
    if (end == value->text || *end || !isfinite(number))
        return expected("a number", value, error);
    *(double *)field = number;
    return FMRSV_OK;
}

fmrsv_status fmrsv_parse_text(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    *(const char **)field = fmrsv_pool_printf(value->pool, "%s", value->text);
    return fmrsv_pool_check(value->pool, error);
}

fmrsv_status fmrsv_parse_names(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    size_t count = *value->text ? 1 : 0;
    for (const char *at = value->text; *at; at++)
        count += *at == ',';
    const char **items = FMRSV_NEW(value->pool, const char *, count);
    char *rest = fmrsv_pool_printf(value->pool, "%s", value->text);
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    for (size_t i = 0; i < count; i++) {
        items[i] = fmrsv_trim(strsep(&rest, ","));
        if (!*items[i])
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "item %zu of the list is empty; remove a comma", i + 1);
    }
    *(fmrsv_names *)field = (fmrsv_names){count, items};
    return FMRSV_OK;
}

fmrsv_status fmrsv_parse_numbers(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_names words = {0};
    FMRSV_TRY(fmrsv_parse_names(value, &words, error));
    double *items = FMRSV_NEW(value->pool, double, words.count);
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    for (size_t i = 0; i < words.count; i++) {
        const fmrsv_key_value item = fmrsv_key_item(value, words.items[i]);
        FMRSV_TRY(fmrsv_parse_number(&item, &items[i], error));
    }
    *(fmrsv_numbers *)field = (fmrsv_numbers){words.count, items};
    return FMRSV_OK;
}

fmrsv_status fmrsv_parse_path(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    if (!*value->text)
        return expected("the path of a file", value, error);
    const char *folder = value->text[0] == '/' ? "" : value->folder;
    const char *slash = *folder && folder[strlen(folder) - 1] != '/' ? "/" : "";
    const char *path = fmrsv_pool_printf(value->pool, "%s%s%s", folder, slash, value->text);
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    if (value->paths)
        fmrsv_buffer_printf(value->paths, "%s%s", value->paths->size ? ", " : "", path);
    *(const char **)field = path;
    return FMRSV_OK;
}

fmrsv_status fmrsv_parse_date(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    if (!fmrsv_date_parse_iso(value->text, field))
        return expected("a date as YYYY-MM-DD", value, error);
    return FMRSV_OK;
}
