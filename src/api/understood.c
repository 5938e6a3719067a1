/* Data as a result, so that a caller can see how they were read before a run. */
#include <stdlib.h>

#include "api/handles.h"
#include "results/file.h"

/* In the words of data.returns_units. Arrays are in the program's own units. */
static const char *units_name(fmrsv_units units) {
    const bool decimal = units.scale == FMRSV_SCALE_DECIMAL;
    if (units.kind == FMRSV_KIND_PRICES)
        return "prices";
    if (units.kind == FMRSV_KIND_SIMPLE)
        return decimal ? "simple decimal" : "simple percent";
    return decimal ? "log decimal" : "log percent";
}

static fmrsv_status describe(fmrsv_result *self, const fmrsv_data *data, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_allocated(self, error));
    fmrsv_dataset *dataset = &self->dataset;
    const fmrsv_panel *panel = &data->panel;
    const fmrsv_provenance *provenance = &data->provenance;
    fmrsv_dataset_add_dates(dataset, "date", panel->days, panel->dates);
    fmrsv_dataset_add_labels(dataset, "asset", panel->assets, panel->asset_names);
    fmrsv_dataset_add_copy(dataset, "returns", "date,asset", "percent", "100 x log returns",
                           panel->returns);
    fmrsv_dataset_set_text(dataset, "returns_units", units_name(provenance->returns_units));
    fmrsv_set_notes(dataset, FMRSV_TEXT(data_notes), &provenance->understood);
    fmrsv_set_notes(dataset, (fmrsv_text_handle){"assumptions"}, &provenance->assumed);
    fmrsv_notes_add_all(&self->warnings, &provenance->warnings);
    return FMRSV_OK;
}

fmrsv_status fmrsv_result_from_data(fmrsv_result **result, const fmrsv_data *data,
                                    fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    *result = NULL;
    FMRSV_REQUIRE(data);
    fmrsv_result *self = calloc(1, sizeof *self);
    fmrsv_error cause = {0};
    return fmrsv_result_hand_over(self, describe(self, data, &cause), &cause, result, error);
}
