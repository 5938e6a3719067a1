#include "job/sections/mcmc.h"

#include <string.h>

static bool is_auto(const fmrsv_key_value *value) {
    return strcmp(value->text, "auto") == 0;
}

static fmrsv_status parse_auto_or_whole(const fmrsv_key_value *value, size_t least, size_t *number,
                                        fmrsv_error *error) {
    *number = FMRSV_AUTO;
    if (is_auto(value) || fmrsv_parse_whole(value, least, number, error) == FMRSV_OK)
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_USAGE,
                      "expected auto or a whole number from %zu to 10^9, not '%s'", least,
                      value->text);
}

static fmrsv_status parse_from_0(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return parse_auto_or_whole(value, 0, field, error);
}

static fmrsv_status parse_from_1(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return parse_auto_or_whole(value, 1, field, error);
}

static fmrsv_status parse_fmsv_burnin(const fmrsv_key_value *value, void *field,
                                      fmrsv_error *error) {
    *(size_t *)field = FMRSV_SAME;
    return strcmp(value->text, "same") == 0 ? FMRSV_OK : parse_from_0(value, field, error);
}

static fmrsv_status parse_fmsv_draws(const fmrsv_key_value *value, void *field,
                                     fmrsv_error *error) {
    *(size_t *)field = FMRSV_SAME;
    return strcmp(value->text, "same") == 0 ? FMRSV_OK : parse_from_1(value, field, error);
}

fmrsv_mcmc_settings fmrsv_mcmc_for_model(const fmrsv_sampling_settings *self,
                                         const fmrsv_model *model) {
    fmrsv_mcmc_settings settings = self->common;
    if (model->id == FMRSV_MODEL_FMSV && self->fmsv_burnin != FMRSV_SAME)
        settings.burnin = self->fmsv_burnin;
    if (model->id == FMRSV_MODEL_FMSV && self->fmsv_draws != FMRSV_SAME)
        settings.draws = self->fmsv_draws;
    return settings;
}

static fmrsv_status parse_positive(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_parse_number(value, field, error));
    if (*(double *)field <= 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected a positive number, not %s",
                          value->text);
    return FMRSV_OK;
}

static fmrsv_status parse_step(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return is_auto(value) ? FMRSV_OK : parse_positive(value, field, error);
}

static fmrsv_status parse_sampler(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const names[] = {[FMRSV_SAMPLER_FAST] = "fast",
                                        [FMRSV_SAMPLER_PAPER] = "paper"};
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, names, FMRSV_COUNT(names), &chosen, error));
    *(fmrsv_sampler *)field = (fmrsv_sampler)chosen;
    return FMRSV_OK;
}

static fmrsv_status parse_isa(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    const char *names[FMRSV_ISA_COUNT];
    for (fmrsv_isa isa = FMRSV_ISA_AUTO; isa < FMRSV_ISA_COUNT; isa++)
        names[isa] = fmrsv_isa_name(isa);
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, names, FMRSV_COUNT(names), &chosen, error));
    *(fmrsv_isa *)field = (fmrsv_isa)chosen;
    return FMRSV_OK;
}

#define AT(member) offsetof(fmrsv_sampling_settings, member)

static const fmrsv_key keys[] = {
    {"burnin", "auto", parse_from_0, AT(common.burnin)},
    {"draws", "auto", parse_from_1, AT(common.draws)},
    {"fmsv_burnin", "same", parse_fmsv_burnin, AT(fmsv_burnin)},
    {"fmsv_draws", "same", parse_fmsv_draws, AT(fmsv_draws)},
    {"chains", "auto", parse_from_1, AT(common.chains)},
    {"seed", "1", fmrsv_parse_seed, AT(common.seed)},
    {"sampler", "fast", parse_sampler, AT(common.sampler)},
    {"instruction_set", "auto", parse_isa, AT(common.instruction_set)},
    {"knots", "auto", parse_from_0, AT(common.knots)},
    {"delta_step", "auto", parse_step, AT(common.delta_step)},
    {"checkpoint_seconds", "60", parse_positive, AT(checkpoint_seconds)},
};

const fmrsv_section fmrsv_mcmc_section = {"mcmc", keys, FMRSV_COUNT(keys)};
