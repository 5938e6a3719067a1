#include "job/sections/model.h"

#include <string.h>

#include "forecast/external.h"

size_t fmrsv_models_count(const fmrsv_model_settings *self) {
    return self->built_in.count + self->external.paths.count;
}

const fmrsv_forecaster *fmrsv_models_at(const fmrsv_model_settings *self, size_t index) {
    return index < self->built_in.count ? self->built_in.items[index]
                                        : &self->external.forecasters[index - self->built_in.count];
}

bool fmrsv_models_sample(const fmrsv_model_settings *self, const fmrsv_model *model) {
    for (size_t m = 0; m < self->built_in.count; m++)
        if (self->built_in.items[m]->model == model)
            return true;
    return false;
}

static fmrsv_status parse_models(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_names names = {0};
    FMRSV_TRY(fmrsv_parse_names(value, &names, error));
    if (names.count == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at least one model");
    const char **choices = FMRSV_NEW(value->pool, const char *, fmrsv_forecaster_count);
    const fmrsv_forecaster **items = FMRSV_NEW(value->pool, const fmrsv_forecaster *, names.count);
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    for (size_t k = 0; k < fmrsv_forecaster_count; k++)
        choices[k] = fmrsv_forecasters[k]->name;
    for (size_t i = 0; i < names.count; i++) {
        const fmrsv_key_value name = {.text = names.items[i]};
        size_t chosen = 0;
        FMRSV_TRY(fmrsv_parse_choice(&name, choices, fmrsv_forecaster_count, &chosen, error));
        items[i] = fmrsv_forecasters[chosen];
        for (size_t before = 0; before < i; before++)
            if (items[before] == items[i])
                return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s is named twice", choices[chosen]);
    }
    *(fmrsv_forecaster_list *)field = (fmrsv_forecaster_list){names.count, items};
    return FMRSV_OK;
}

static fmrsv_status parse_paths(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_names *paths = field;
    FMRSV_TRY(fmrsv_parse_names(value, paths, error));
    for (size_t i = 0; i < paths->count; i++) {
        const fmrsv_key_value item = fmrsv_key_item(value, paths->items[i]);
        FMRSV_TRY(fmrsv_parse_path(&item, &paths->items[i], error));
    }
    return FMRSV_OK;
}

/* After its file, up to the first dot. Few characters are allowed, so that it needs no quoting. */
static fmrsv_status name_external(fmrsv_forecaster *self, const char *path, fmrsv_pool *pool,
                                  fmrsv_error *error) {
    static const char allowed[] =
        "-_0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    const size_t length = strcspn(file, ".");
    if (length == 0 || strspn(file, allowed) != length || file[0] == '-')
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "%s gives its name to the forecaster: rename it with only letters, "
                          "digits, _ and inner hyphens",
                          file);
    self->name = fmrsv_pool_printf(pool, "%.*s", (int)length, file);
    return fmrsv_pool_check(pool, error);
}

static fmrsv_status parse_external(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_external_files *files = field;
    FMRSV_TRY(parse_paths(value, &files->paths, error));
    files->forecasters = FMRSV_NEW(value->pool, fmrsv_forecaster, files->paths.count);
    FMRSV_TRY(fmrsv_pool_check(value->pool, error));
    for (size_t i = 0; i < files->paths.count; i++) {
        fmrsv_forecaster *added = &files->forecasters[i];
        *added = (fmrsv_forecaster){.forecast = fmrsv_forecast_external, .sums_horizon = true};
        FMRSV_TRY(name_external(added, files->paths.items[i], value->pool, error));
        bool taken = fmrsv_forecaster_find(added->name) != NULL;
        for (size_t j = 0; j < i; j++)
            taken = taken || strcmp(files->forecasters[j].name, added->name) == 0;
        if (taken)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "another forecaster is called %s: rename the file %s", added->name,
                              files->paths.items[i]);
    }
    return FMRSV_OK;
}

static fmrsv_status parse_decay(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_parse_number(value, field, error));
    const double decay = *(double *)field;
    if (decay <= 0 || decay >= 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "expected the weight of the day before, between 0 and 1, not %s",
                          value->text);
    return FMRSV_OK;
}

static fmrsv_status parse_latent(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    if (fmrsv_parse_whole(value, 0, field, NULL) != FMRSV_OK ||
        *(size_t *)field > FMRSV_MAX_FACTORS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected a number from 0 to %d, not '%s'",
                          FMRSV_MAX_FACTORS, value->text);
    return FMRSV_OK;
}

static const fmrsv_key keys[] = {
    {"models", "fmrsv, fmrsv-nl, fmsv", parse_models, offsetof(fmrsv_model_settings, built_in)},
    {"outside", NULL, parse_external, offsetof(fmrsv_model_settings, external)},
    {"outside_means", NULL, parse_paths, offsetof(fmrsv_model_settings, external_means)},
    {"latent_factors", "0", parse_latent, offsetof(fmrsv_model_settings, latent_factors)},
    {"ewma_decay", "0.94", parse_decay, offsetof(fmrsv_model_settings, ewma_decay)},
};

const fmrsv_section fmrsv_model_section = {"model", keys, FMRSV_COUNT(keys)};
