#include "api/folders/simulated.h"

#include <inttypes.h>
#include <unistd.h>

#include "api/folders/csv_writer.h"
#include "base/files/file.h"
#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "model/preset.h"

enum { FEWEST_DAYS = 30, DIGITS = 8 };

typedef struct {
    const fmrsv_preset *preset;
    size_t assets, indices, latent, days;
    uint64_t seed;
    fmrsv_parameters truth;
    fmrsv_panel panel;
} study;

static fmrsv_status parse_preset(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    const char *names[FMRSV_PRESET_COUNT];
    for (size_t i = 0; i < FMRSV_PRESET_COUNT; i++)
        names[i] = fmrsv_presets[i].name;
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, names, FMRSV_PRESET_COUNT, &chosen, error));
    *(const fmrsv_preset **)field = &fmrsv_presets[chosen];
    return FMRSV_OK;
}

static fmrsv_status parse_size(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return fmrsv_parse_whole(value, 0, field, error);
}

static fmrsv_status read_size(const fmrsv_options *options, const char *name, size_t least,
                              size_t most, size_t *size, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_options_parse(options, name, parse_size, size, error));
    if (*size < least || *size > most)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "--%s: expected a number from %zu to %zu, not %zu", name, least, most,
                          *size);
    return FMRSV_OK;
}

static fmrsv_status read_options(study *self, const fmrsv_options *options, fmrsv_error *error) {
    static const char *const known[] = {"preset",         "assets", "factors",
                                        "latent-factors", "days",   "seed"};
    FMRSV_TRY(fmrsv_options_check(options, known, FMRSV_COUNT(known), error));
    FMRSV_TRY(fmrsv_options_parse(options, "preset", parse_preset, &self->preset, error));
    self->assets = self->preset->assets;
    self->indices = self->preset->factors;
    self->days = self->preset->days;
    FMRSV_TRY(read_size(options, "assets", 1, FMRSV_MAX_ASSETS, &self->assets, error));
    FMRSV_TRY(read_size(options, "latent-factors", 0, FMRSV_MAX_FACTORS, &self->latent, error));
    FMRSV_TRY(read_size(options, "factors", self->latent ? 0 : 1, FMRSV_MAX_FACTORS - self->latent,
                        &self->indices, error));
    if (self->latent && self->indices + self->latent >= self->assets)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "--latent-factors: there must be more assets than factors");
    FMRSV_TRY(read_size(options, "days", FEWEST_DAYS, FMRSV_MAX_DAYS, &self->days, error));
    return fmrsv_options_parse(options, "seed", fmrsv_parse_seed, &self->seed, error);
}

static void write_rows(const fmrsv_panel *panel, const double *values, size_t stride,
                       size_t columns, fmrsv_buffer *text) {
    for (size_t t = 0; t < panel->days; t++)
        fmrsv_csv_write_row(text, panel->dates[t], values + t * stride, columns, DIGITS);
}

static void write_returns(const study *self, fmrsv_buffer *text) {
    fmrsv_csv_write_header(text, self->panel.asset_names, self->assets);
    write_rows(&self->panel, self->panel.returns, self->assets, self->assets, text);
}

/* The latent factors' indices were simulated too, and are left out here. */
static void write_factors(const study *self, fmrsv_buffer *text) {
    if (self->indices == 0)
        return;
    fmrsv_csv_write_header(text, self->panel.factor_names, self->indices);
    write_rows(&self->panel, self->panel.indices, self->panel.factors, self->indices, text);
}

static void write_rcov(const study *self, fmrsv_buffer *text) {
    fmrsv_csv_write_pair_header(text, self->panel.asset_names, self->assets);
    const size_t packed = fmrsv_packed_size(self->assets);
    write_rows(&self->panel, self->panel.rcov, packed, packed, text);
}

static void write_riskfree(const study *self, fmrsv_buffer *text) {
    fmrsv_buffer_printf(text, "date,rate\n");
    for (size_t t = 0; t < self->days; t++) {
        const double annual = FMRSV_DAYS_IN_YEAR * self->panel.riskfree[t];
        fmrsv_csv_write_row(text, self->panel.dates[t], &annual, 1, DIGITS);
    }
}

static void write_truth(const study *self, fmrsv_buffer *text) {
    fmrsv_buffer_printf(text, "quantity,value\n");
    const size_t p = self->assets, q = self->truth.factors;
    for (size_t i = 0; i < fmrsv_parameter_count(p, q); i++)
        if (fmrsv_model_has_parameter(&fmrsv_models[FMRSV_MODEL_FMRSV], p, q, self->latent, i))
            fmrsv_buffer_printf(text, "\"%s\",%.8g\n", fmrsv_parameter_label(p, q, i).text,
                                self->truth.values[i]);
}

static void write_job(const study *self, fmrsv_buffer *text) {
    const size_t forecasts = fmrsv_min_size(100, self->days / 10), window = self->days - forecasts;
    const bool corrected = self->preset->bias_correction && window > self->assets;
    fmrsv_buffer_printf(
        text,
        "; Simulated data, from %s of Yamauchi and Omori. Made by:\n"
        "; fmrsv simulate --preset %s --assets %zu --factors %zu --days %zu --seed %" PRIu64,
        self->preset->source, self->preset->name, self->assets, self->indices, self->days,
        self->seed);
    if (self->latent)
        fmrsv_buffer_printf(text, " --latent-factors %zu\n\n[model]\nlatent_factors = %zu",
                            self->latent, self->latent);
    fmrsv_buffer_printf(text,
                        "\n\n[data]\nreturns = returns.csv\n%srcov = rcov.csv\n"
                        "riskfree = riskfree.csv\ntruth = truth.csv\nbias_correction = %s\n",
                        self->indices ? "factors = factors.csv\n" : "",
                        corrected ? "on ; turn it off to compare a fit with the true values"
                                  : "off");

    const char *needed = fmrsv_proper_delta_prior(self->assets, self->truth.factors);
    if (*needed || *self->preset->priors)
        fmrsv_buffer_printf(text, "\n[prior]\n%s%s", self->preset->priors, needed);

    fmrsv_buffer_printf(text, "\n[backtest]\nwindow = %zu\nforecasts = %zu\n", window, forecasts);
}

/* The true values come first, because they mark a folder whose files may be replaced. */
static const struct {
    const char *name;
    void (*write)(const study *self, fmrsv_buffer *text);
} files[] = {
    {"truth.csv", write_truth}, {"returns.csv", write_returns},   {"factors.csv", write_factors},
    {"rcov.csv", write_rcov},   {"riskfree.csv", write_riskfree}, {"job.ini", write_job},
};

static fmrsv_status check_replaceable(const char *const *paths, fmrsv_error *error) {
    if (access(paths[0], F_OK) == 0)
        return FMRSV_OK;
    for (size_t i = 1; i < FMRSV_COUNT(files); i++)
        if (access(paths[i], F_OK) == 0)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "%s exists and was not simulated; choose another folder with -o",
                              paths[i]);
    return FMRSV_OK;
}

static fmrsv_status simulate(study *self, const char *folder, fmrsv_pool *pool, fmrsv_buffer *text,
                             fmrsv_error *error) {
    const size_t factors = self->indices + self->latent;
    double *values = FMRSV_NEW(pool, double, fmrsv_parameter_count(self->assets, factors));
    const char *paths[FMRSV_COUNT(files)];
    for (size_t i = 0; i < FMRSV_COUNT(files); i++)
        paths[i] = fmrsv_pool_printf(pool, "%s/%s", folder, files[i].name);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    FMRSV_TRY(check_replaceable(paths, error));
    FMRSV_TRY(fmrsv_folder_create(folder, error));

    self->truth = fmrsv_parameters_view(self->assets, factors, values);
    self->preset->fill(&self->truth);
    fmrsv_preset_make_latent(&self->truth, self->latent);
    FMRSV_TRY(fmrsv_simulate_panel(&self->truth, self->days, self->seed, &self->panel, error));
    for (size_t i = 0; i < FMRSV_COUNT(files); i++) {
        fmrsv_buffer_truncate(text, 0);
        files[i].write(self, text);
        FMRSV_TRY(fmrsv_buffer_check(text, error));
        if (text->size)
            FMRSV_TRY(fmrsv_file_write(paths[i], text->bytes, text->size, error));
        else
            unlink(paths[i]); /* that of an earlier simulation */
    }
    return FMRSV_OK;
}

static void summarise(const study *self, const char *folder, fmrsv_notes *summary) {
    const size_t factors = self->truth.factors;
    fmrsv_notes_add(summary, "Simulated %zu days of %zu asset%s and %zu factor%s from %s.",
                    self->days, self->assets, fmrsv_plural(self->assets), factors,
                    fmrsv_plural(factors), self->preset->source);
    fmrsv_notes_add(summary, "The job for fit or backtest is %s/job.ini", folder);
}

fmrsv_status fmrsv_simulated_folder_write(const char *folder, const fmrsv_options *options,
                                          fmrsv_notes *summary, fmrsv_error *error) {
    study self = {.preset = &fmrsv_presets[FMRSV_PRESET_TABLE_2], .seed = 1};
    FMRSV_TRY(read_options(&self, options, error));
    fmrsv_buffer text = {0};
    const fmrsv_status status = simulate(&self, folder, options->pool, &text, error);
    if (status == FMRSV_OK)
        summarise(&self, folder, summary);
    fmrsv_buffer_free(&text);
    fmrsv_panel_free(&self.panel);
    return status;
}
