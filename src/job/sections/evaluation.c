#include "job/sections/evaluation.h"

fmrsv_status fmrsv_parse_distinct_numbers(const fmrsv_key_value *value, void *field,
                                          fmrsv_error *error) {
    fmrsv_numbers *numbers = field;
    FMRSV_TRY(fmrsv_parse_numbers(value, numbers, error));
    for (size_t i = 0; i < numbers->count; i++)
        for (size_t j = 0; j < i; j++)
            if (numbers->items[i] == numbers->items[j])
                return fmrsv_fail(error, FMRSV_ERR_USAGE, "numbers %zu and %zu are the same", j + 1,
                                  i + 1);
    return FMRSV_OK;
}

static fmrsv_status parse_levels(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    const fmrsv_numbers *levels = field;
    FMRSV_TRY(fmrsv_parse_distinct_numbers(value, field, error));
    bool valid = levels->count > 0;
    for (size_t i = 0; i < levels->count; i++)
        valid = valid && levels->items[i] > 0 && levels->items[i] < 0.5;
    if (!valid)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "expected chances between 0 and 0.5: write 0.01 for the 99%% VaR");
    return FMRSV_OK;
}

static fmrsv_status parse_confidence(const fmrsv_key_value *value, void *field,
                                     fmrsv_error *error) {
    const double *confidence = field;
    FMRSV_TRY(fmrsv_parse_number(value, field, error));
    if (*confidence < 0.5 || *confidence >= 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "expected at least 0.5 and less than 1: write 0.9 for 90%%");
    return FMRSV_OK;
}

static const fmrsv_key keys[] = {
    {"risk_levels", "0.01, 0.05", parse_levels, offsetof(fmrsv_evaluation_settings, risk_levels)},
    {"confidence", "0.9", parse_confidence, offsetof(fmrsv_evaluation_settings, confidence)},
};

const fmrsv_section fmrsv_evaluation_section = {"evaluation", keys, FMRSV_COUNT(keys)};
