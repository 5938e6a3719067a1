#include "model/model.h"

#include <string.h>

const fmrsv_model fmrsv_models[FMRSV_MODEL_COUNT] = {
    {FMRSV_MODEL_FMRSV, "fmrsv", .realized = true, .leverage = true},
    {FMRSV_MODEL_FMRSV_NL, "fmrsv-nl", .realized = true, .leverage = false},
    {FMRSV_MODEL_FMSV, "fmsv", .realized = false, .leverage = true},
};

const fmrsv_model *fmrsv_model_find(const char *name) {
    for (size_t i = 0; i < FMRSV_MODEL_COUNT; i++)
        if (strcmp(fmrsv_models[i].name, name) == 0)
            return &fmrsv_models[i];
    return NULL;
}
