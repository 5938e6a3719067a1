#include "api/folders/realize_options.h"

#include <string.h>

#include "job/sections/data.h"

static fmrsv_key_parser *data_key_parser(const char *name) {
    const fmrsv_key *key = fmrsv_data_section.keys;
    while (strcmp(key->name, name) != 0)
        key++;
    return key->parse;
}

fmrsv_status fmrsv_realize_options_read(fmrsv_realize_settings *settings, fmrsv_names files,
                                        const fmrsv_options *options, fmrsv_error *error) {
    const struct {
        const char *name;
        fmrsv_key_parser *parse;
        void *field;
    } fields[] = {
        {"factors", fmrsv_parse_names, &settings->factors},
        {"assets", fmrsv_parse_names, &settings->assets},
        {"interval", fmrsv_parse_duration, &settings->interval},
        {"subsample", fmrsv_parse_duration, &settings->step},
        {"hours", fmrsv_parse_hours, &settings->hours},
        {"zone", fmrsv_parse_text, &settings->zone},
        {"stamp-zone", fmrsv_parse_text, &settings->stamp_zone},
        {"stamps", fmrsv_parse_stamps, &settings->stamps},
        {"half-days", fmrsv_parse_half_days, &settings->half_days},
        {"slack", fmrsv_parse_duration, &settings->slack},
        {"price", fmrsv_parse_text, &settings->price_column},
        {"symbol", fmrsv_parse_text, &settings->symbol_column},
        {"dataset", fmrsv_parse_text, &settings->format.pick.name},
        {"date-order", data_key_parser("date_order"), &settings->format.date_order},
        {"decimal-mark", data_key_parser("decimal_mark"), &settings->format.decimal_mark},
        {"encoding", fmrsv_parse_text, &settings->format.encoding},
    };
    const char *known[FMRSV_COUNT(fields)];
    for (size_t k = 0; k < FMRSV_COUNT(fields); k++)
        known[k] = fields[k].name;
    FMRSV_TRY(fmrsv_options_check(options, known, FMRSV_COUNT(known), error));
    *settings = fmrsv_realize_defaults();
    settings->files = files;
    settings->format.pick.key = "--dataset";
    if (fmrsv_options_value(options, "hours"))
        settings->zone = NULL; /* other hours may be another exchange's */
    for (size_t k = 0; k < FMRSV_COUNT(fields); k++)
        FMRSV_TRY(
            fmrsv_options_parse(options, fields[k].name, fields[k].parse, fields[k].field, error));
    if (!fmrsv_options_value(options, "subsample"))
        settings->step = settings->interval;
    return FMRSV_OK;
}
