#include "job/sections/report.h"

#include <stdio.h>
#include <string.h>

/* Splits a list at its commas; `auto` is the empty list. */
static fmrsv_status parse_list(const fmrsv_key_value *value, size_t most, fmrsv_names *names,
                               fmrsv_error *error) {
    *names = (fmrsv_names){0};
    if (strcmp(value->text, "auto") != 0)
        FMRSV_TRY(fmrsv_parse_names(value, names, error));
    if (names->count > most)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at most %zu, not %zu", most,
                          names->count);
    return FMRSV_OK;
}

static fmrsv_status parse_pairs(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_names *pairs = field;
    FMRSV_TRY(parse_list(value, FMRSV_MAX_FEATURED_PAIRS, pairs, error));
    for (size_t i = 0; i < pairs->count; i++)
        if (!strchr(pairs->items[i], ':'))
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "expected auto, or pairs of assets like AAPL:MSFT, not '%s'",
                              pairs->items[i]);
    return FMRSV_OK;
}

static fmrsv_status parse_period(const char *text, fmrsv_pool *pool, fmrsv_period *period,
                                 fmrsv_error *error) {
    const char *colon = strrchr(text, ':');
    char from[12], to[12], rest = 0;
    if (sscanf(colon ? colon + 1 : text, " %11s to %11s %c", from, to, &rest) != 2 ||
        !fmrsv_date_parse_iso(from, &period->from) || !fmrsv_date_parse_iso(to, &period->to))
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "expected auto, or periods like 'crisis: 2007-10-08 to 2010-11-09', "
                          "not '%s'",
                          text);
    if (period->to < period->from)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "the period '%s' ends before it begins", text);
    int length = colon ? (int)(colon - text) : 0;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    period->name = fmrsv_pool_printf(pool, "%.*s", length, text);
    return fmrsv_pool_check(pool, error);
}

static fmrsv_status parse_periods(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_names texts;
    FMRSV_TRY(parse_list(value, FMRSV_MAX_PERIODS, &texts, error));
    fmrsv_periods *periods = field;
    *periods = (fmrsv_periods){texts.count, FMRSV_NEW(value->pool, fmrsv_period, texts.count)};
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    for (size_t i = 0; i < texts.count; i++) {
        FMRSV_TRY(parse_period(texts.items[i], value->pool, &periods->items[i], error));
        const char *name = periods->items[i].name;
        for (size_t before = 0; *name && before < i; before++)
            if (strcmp(periods->items[before].name, name) == 0)
                return fmrsv_fail(error, FMRSV_ERR_USAGE, "two periods are named '%s'", name);
    }
    return FMRSV_OK;
}

static const fmrsv_key keys[] = {
    {"enabled", "on", fmrsv_parse_switch, offsetof(fmrsv_report_settings, enabled)},
    {"pairs", "auto", parse_pairs, offsetof(fmrsv_report_settings, paths.pairs)},
    {"periods", "auto", parse_periods, offsetof(fmrsv_report_settings, paths.periods)},
};

const fmrsv_section fmrsv_report_section = {"report", keys, FMRSV_COUNT(keys)};
