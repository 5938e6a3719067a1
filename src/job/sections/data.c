#include "job/sections/data.h"

#include <string.h>

#include "base/text/decimal.h"
#include "job/syntax.h"
#include "panel/trading_days.h"

double fmrsv_data_periods_per_year(const fmrsv_data_settings *self, const fmrsv_panel *panel) {
    return self->periods_per_year > 0 ? self->periods_per_year
                                      : fmrsv_periods_per_year(panel->dates, panel->days);
}

size_t fmrsv_first_path_length(const char *list) {
    const char *dot = NULL, *at = list;
    for (; *at; at++) {
        if (*at == ',' && at > list && (strchr("*/", at[-1]) || (dot && dot + 1 < at)))
            break;
        if (strchr("./ ,", *at))
            dot = *at == '.' ? at : NULL;
    }
    return (size_t)(at - list);
}

static fmrsv_status parse_paths(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    const char *rest = value->text, *list = "";
    do {
        const size_t length = fmrsv_first_path_length(rest);
        const char *path = fmrsv_pool_printf(value->pool, "%.*s", (int)length, rest);
        FMRSV_TRY(fmrsv_pool_check(value->pool, error));
        const fmrsv_key_value item = fmrsv_key_item(value, path);
        FMRSV_TRY(fmrsv_parse_path(&item, &path, error));
        list = fmrsv_pool_printf(value->pool, "%s%s%s", list, *list ? ", " : "", path);
        FMRSV_TRY(fmrsv_pool_check(value->pool, error));
        rest += length + strspn(rest + length, ", ");
    } while (*rest);
    *(const char **)field = list;
    return FMRSV_OK;
}

static fmrsv_status parse_rate(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    double rate = 0;
    char *number = fmrsv_pool_printf(value->pool, "%s", value->text);
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    char *sign = strchr(number, '%'), *comma = strchr(number, ',');
    const bool percent = sign && !sign[1];
    if (percent)
        *sign = '\0';
    if (comma)
        *comma = '.';
    const fmrsv_key_value bare = fmrsv_key_item(value, fmrsv_trim(number));
    if (fmrsv_parse_number(&bare, &rate, NULL) != FMRSV_OK)
        return parse_paths(value, field, error);
    *(const char **)field =
        fmrsv_pool_printf(value->pool, "%s%s", fmrsv_decimal(rate).text, percent ? "%" : "");
    return fmrsv_pool_check(value->pool, error);
}

static fmrsv_status parse_bound(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_date_bound *bound = field;
    bound->given = true;
    return fmrsv_parse_date(value, &bound->date, error);
}

/* A kind, a scale or both, in either order. */
static fmrsv_status parse_units(const fmrsv_key_value *value, const char *const *kinds,
                                size_t kind_count, fmrsv_kind first_kind, fmrsv_units *units,
                                fmrsv_error *error) {
    enum { SCALES = 2 };
    const char *words[SCALES + 3] = {"percent", "decimal"};
    for (size_t k = 0; k < kind_count; k++)
        words[SCALES + k] = kinds[k];
    char *rest = fmrsv_pool_printf(value->pool, "%s", value->text), *position = NULL;
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    for (const char *word = NULL; (word = strtok_r(rest, " ,", &position)); rest = NULL) {
        const fmrsv_key_value item = fmrsv_key_item(value, word);
        size_t chosen = 0;
        FMRSV_TRY(fmrsv_parse_choice(&item, words, SCALES + kind_count, &chosen, error));
        const bool repeated = chosen < SCALES ? units->scale != 0 : units->kind != 0;
        if (chosen < SCALES)
            units->scale = (fmrsv_scale)(FMRSV_SCALE_PERCENT + chosen);
        else
            units->kind = (fmrsv_kind)(first_kind + chosen - SCALES);
        if (repeated || (units->kind == FMRSV_KIND_PRICES && units->scale))
            return fmrsv_fail(error, FMRSV_ERR_USAGE, "'%s' does not go with the word before it",
                              word);
    }
    return FMRSV_OK;
}

static fmrsv_status parse_return_units(const fmrsv_key_value *value, void *field,
                                       fmrsv_error *error) {
    static const char *const kinds[] = {"log", "simple", "prices"};
    return parse_units(value, kinds, FMRSV_COUNT(kinds), FMRSV_KIND_LOG, field, error);
}

static fmrsv_status parse_rate_units(const fmrsv_key_value *value, void *field,
                                     fmrsv_error *error) {
    static const char *const kinds[] = {"annual", "daily"};
    return parse_units(value, kinds, FMRSV_COUNT(kinds), FMRSV_KIND_ANNUAL, field, error);
}

static fmrsv_status parse_scale(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return parse_units(value, NULL, 0, FMRSV_KIND_UNKNOWN, field, error);
}

/* For the enumerations of job/format.h, which count from an unknown 0. */
static fmrsv_status parse_member(const fmrsv_key_value *value, const char *const *names,
                                 size_t count, unsigned *member, fmrsv_error *error) {
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, names, count, &chosen, error));
    *member = (unsigned)chosen + 1;
    return FMRSV_OK;
}

static fmrsv_status parse_part(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const names[] = {"lower", "upper", "full"};
    return parse_member(value, names, FMRSV_COUNT(names), field, error);
}

static fmrsv_status parse_order(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const names[] = {"dmy", "mdy", "ymd"};
    return parse_member(value, names, FMRSV_COUNT(names), field, error);
}

static fmrsv_status parse_mark(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const names[] = {"point", "comma"};
    return parse_member(value, names, FMRSV_COUNT(names), field, error);
}

static fmrsv_status parse_date_count(const fmrsv_key_value *value, void *field,
                                     fmrsv_error *error) {
    static const char *const names[] = {"spreadsheet", "spreadsheet-1904", "matlab", "r", "stata",
                                        "unix",        "months",           "none"};
    return parse_member(value, names, FMRSV_COUNT(names), field, error);
}

static fmrsv_status parse_calendar(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const names[] = {"auto", "weekdays", "all"};
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, names, FMRSV_COUNT(names), &chosen, error));
    *(fmrsv_day_rule *)field = (fmrsv_day_rule)chosen;
    return FMRSV_OK;
}

static fmrsv_status parse_codes(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    if (strcmp(value->text, "none") != 0)
        return fmrsv_parse_numbers(value, field, error);
    *(fmrsv_numbers *)field = (fmrsv_numbers){0, FMRSV_NEW(value->pool, double, 0)};
    return fmrsv_pool_check(value->pool, error);
}

static fmrsv_status parse_shrinkage(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_parse_number(value, field, error));
    const double weight = *(double *)field;
    if (weight < 0 || weight >= 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at least 0 and less than 1, not %s",
                          value->text);
    return FMRSV_OK;
}

static fmrsv_status parse_correction(const fmrsv_key_value *value, void *field,
                                     fmrsv_error *error) {
    static const char *const names[] = {"on", "shrunk", "off"};
    static const fmrsv_bias_correction kinds[] = {FMRSV_BIAS_ON, FMRSV_BIAS_SHRUNK, FMRSV_BIAS_OFF};
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, names, FMRSV_COUNT(names), &chosen, error));
    *(fmrsv_bias_correction *)field = kinds[chosen];
    return FMRSV_OK;
}

static fmrsv_status parse_year(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    double *periods = field;
    *periods = 0;
    if (strcmp(value->text, "auto") == 0 ||
        (fmrsv_parse_number(value, periods, NULL) == FMRSV_OK && *periods >= 1 && *periods <= 366))
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_USAGE,
                      "expected the rows in a year, from 1 to 366, or auto");
}

#define AT(member) offsetof(fmrsv_data_settings, member)

static const fmrsv_key keys[] = {
    {"returns", NULL, parse_paths, AT(returns)},
    {"factors", NULL, parse_paths, AT(factors)},
    {"rcov", NULL, parse_paths, AT(rcov)},
    {"riskfree", "0", parse_rate, AT(riskfree)},
    {"from", NULL, parse_bound, AT(from)},
    {"to", NULL, parse_bound, AT(to)},
    {"bias_correction", "on", parse_correction, AT(bias_correction)},
    {"periods_per_year", "auto", parse_year, AT(periods_per_year)},
    {"members", NULL, fmrsv_parse_path, AT(members)},
    {"truth", NULL, fmrsv_parse_path, AT(truth)},
    {"assets", NULL, fmrsv_parse_names, AT(returns_reading.selection)},
    {"returns_dataset", NULL, fmrsv_parse_text, AT(returns_reading.dataset)},
    {"returns_value", NULL, fmrsv_parse_text, AT(returns_reading.value)},
    {"returns_id", NULL, fmrsv_parse_text, AT(returns_reading.id)},
    {"returns_units", NULL, parse_return_units, AT(returns_reading.units)},
    {"factors_columns", NULL, fmrsv_parse_names, AT(factors_reading.selection)},
    {"factors_dataset", NULL, fmrsv_parse_text, AT(factors_reading.dataset)},
    {"factors_value", NULL, fmrsv_parse_text, AT(factors_reading.value)},
    {"factors_id", NULL, fmrsv_parse_text, AT(factors_reading.id)},
    {"factors_units", NULL, parse_return_units, AT(factors_reading.units)},
    {"rcov_assets", NULL, fmrsv_parse_names, AT(rcov_format.assets)},
    {"rcov_layout", NULL, parse_part, AT(rcov_format.part)},
    {"rcov_dataset", NULL, fmrsv_parse_text, AT(rcov_reading.dataset)},
    {"rcov_value", NULL, fmrsv_parse_text, AT(rcov_reading.value)},
    {"rcov_units", NULL, parse_scale, AT(rcov_reading.units)},
    {"rcov_shrinkage", "0", parse_shrinkage, AT(rcov_shrinkage)},
    {"riskfree_column", NULL, fmrsv_parse_names, AT(riskfree_reading.selection)},
    {"riskfree_dataset", NULL, fmrsv_parse_text, AT(riskfree_reading.dataset)},
    {"riskfree_value", NULL, fmrsv_parse_text, AT(riskfree_reading.value)},
    {"riskfree_units", NULL, parse_rate_units, AT(riskfree_reading.units)},
    {"dates", NULL, fmrsv_parse_path, AT(dates)},
    {"dates_dataset", NULL, fmrsv_parse_text, AT(dates_dataset)},
    {"members_dataset", NULL, fmrsv_parse_text, AT(members_dataset)},
    {"date_numbers", NULL, parse_date_count, AT(format.date_numbers)},
    {"zone", NULL, fmrsv_parse_text, AT(format.zone)},
    {"calendar", NULL, parse_calendar, AT(calendar)},
    {"missing_codes", NULL, parse_codes, AT(format.missing_codes)},
    {"date_order", NULL, parse_order, AT(format.date_order)},
    {"decimal_mark", NULL, parse_mark, AT(format.decimal_mark)},
    {"encoding", NULL, fmrsv_parse_text, AT(format.encoding)},
};

const fmrsv_section fmrsv_data_section = {"data", keys, FMRSV_COUNT(keys)};
