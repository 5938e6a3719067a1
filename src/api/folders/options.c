#include "api/folders/options.h"

#include <string.h>

const char *fmrsv_options_value(const fmrsv_options *self, const char *name) {
    const size_t length = strlen(name);
    for (size_t i = self->given.count; i-- > 0;) {
        const char *option = self->given.items[i];
        if (strncmp(option, name, length) == 0 && option[length] == '=')
            return option + length + 1;
    }
    return NULL;
}

fmrsv_status fmrsv_options_parse(const fmrsv_options *self, const char *name,
                                 fmrsv_key_parser *parse, void *field, fmrsv_error *error) {
    const fmrsv_key_value value = {fmrsv_options_value(self, name), "", self->pool, NULL};
    if (value.text && parse(&value, field, error) != FMRSV_OK)
        return fmrsv_error_prefix(error, "--%s: ", name);
    return FMRSV_OK;
}

fmrsv_status fmrsv_options_check(const fmrsv_options *self, const char *const *known, size_t count,
                                 fmrsv_error *error) {
    for (size_t i = 0; i < self->given.count; i++) {
        const char *option = self->given.items[i];
        const size_t length = strcspn(option, "=");
        if (!option[length])
            return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected name=value, not '%s'", option);
        const fmrsv_key_value name = {
            .text = fmrsv_pool_printf(self->pool, "%.*s", (int)length, option)};
        FMRSV_TRY(fmrsv_pool_check(self->pool, error));
        size_t chosen = 0;
        if (fmrsv_parse_choice(&name, known, count, &chosen, error) != FMRSV_OK)
            return fmrsv_error_prefix(error, "unknown option: ");
    }
    return FMRSV_OK;
}
