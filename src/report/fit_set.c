/* Fits of several models, side by side. */
#include "report/fit_tables.h"

#include "report/view.h"

const char *fmrsv_fit_model(const fmrsv_dataset *fit) {
    return fmrsv_get_text(fit, FMRSV_TEXT(model));
}

void fmrsv_fit_set_add(fmrsv_fit_set *self, const fmrsv_dataset *fit) {
    size_t at = self->count++;
    for (; at > 0 && strcmp(fmrsv_fit_model(self->fits[at - 1]), fmrsv_fit_model(fit)) > 0; at--)
        self->fits[at] = self->fits[at - 1];
    self->fits[at] = fit;
}

void fmrsv_fit_chain_table(const fmrsv_fit_set *study, fmrsv_table *table) {
    const struct {
        fmrsv_number_handle attribute;
        const char *heading;
        fmrsv_show show;
    } columns[] = {
        {FMRSV_NUMBER(chains), "chains", FMRSV_SHOW_COUNT},
        {FMRSV_NUMBER(burnin), "burn-in", FMRSV_SHOW_COUNT},
        {FMRSV_NUMBER(draws), "draws a chain", FMRSV_SHOW_COUNT},
        {FMRSV_NUMBER(min_ess), "smallest ESS", FMRSV_SHOW_COUNT},
        {FMRSV_NUMBER(max_rhat), "largest R-hat", FMRSV_SHOW_THOUSANDTHS},
        {FMRSV_NUMBER(converged), "converged", FMRSV_SHOW_FLAG},
    };
    fmrsv_table_column(table, "model", "model", FMRSV_SHOW_TEXT);
    for (size_t c = 0; c < FMRSV_COUNT(columns); c++)
        fmrsv_table_column(table, columns[c].attribute.name, columns[c].heading, columns[c].show);
    for (size_t m = 0; m < study->count; m++) {
        fmrsv_table_text(table, fmrsv_fit_model(study->fits[m]));
        for (size_t c = 0; c < FMRSV_COUNT(columns); c++)
            fmrsv_table_number(table, fmrsv_get_number(study->fits[m], columns[c].attribute));
    }
    fmrsv_table_put_last(table, "chains");
    fmrsv_table_put_last(table, "burnin");
    fmrsv_table_put_last(table, "draws");
}

static size_t quantity_of(const fmrsv_dataset *fit, const char *label) {
    return fmrsv_axis_find(fit, FMRSV_AXIS(summary_quantity), label);
}

static void add_comparison_row(fmrsv_table *table, const fmrsv_fit_set *study, const char *label) {
    fmrsv_table_text(table, label);
    fmrsv_table_text(table, fmrsv_fit_subject(study->fits[0], label));
    for (size_t m = 0; m < study->count; m++) {
        const size_t i = quantity_of(study->fits[m], label);
        fmrsv_table_number(table, FMRSV_VALUE(study->fits[m], summary_mean, i));
        fmrsv_table_number(table, FMRSV_VALUE(study->fits[m], summary_sd, i));
    }
}

static bool listed_before(const fmrsv_fit_set *study, size_t model, const char *label) {
    for (size_t m = 0; m < model; m++)
        if (quantity_of(study->fits[m], label) <
            fmrsv_axis_length(study->fits[m], FMRSV_AXIS(summary_quantity)))
            return true;
    return false;
}

void fmrsv_fit_comparison_table(const fmrsv_fit_set *study, fmrsv_table *table) {
    fmrsv_table_column(table, "parameter", "parameter", FMRSV_SHOW_SYMBOL);
    fmrsv_table_column(table, "series", "series", FMRSV_SHOW_TEXT);
    for (size_t m = 0; m < study->count; m++) {
        const char *model = fmrsv_fit_model(study->fits[m]);
        fmrsv_table_column(table, fmrsv_pool_printf(&table->pool, "%s_mean", model), model,
                           FMRSV_SHOW_THOUSANDTHS);
        fmrsv_table_column(table, fmrsv_pool_printf(&table->pool, "%s_sd", model), "sd",
                           FMRSV_SHOW_THOUSANDTHS);
    }
    for (size_t m = 0; m < study->count; m++)
        for (size_t i = 0, count = fmrsv_fit_parameter_count(study->fits[m]); i < count; i++) {
            const char *label = fmrsv_axis_label(study->fits[m], FMRSV_AXIS(summary_quantity), i);
            if (!listed_before(study, m, label))
                add_comparison_row(table, study, label);
        }
    table->notation = fmrsv_fit_notation(study->fits[0]);
}
