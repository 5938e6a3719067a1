#include "job/job.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/text/suggest.h"
#include "job/syntax.h"
#include "job/text.h"

static const struct {
    const fmrsv_section *section;
    size_t offset;
} sections[] = {
    {&fmrsv_data_section, offsetof(fmrsv_job, data)},
    {&fmrsv_model_section, offsetof(fmrsv_job, model)},
    {&fmrsv_prior_section, offsetof(fmrsv_job, prior)},
    {&fmrsv_mcmc_section, offsetof(fmrsv_job, mcmc)},
    {&fmrsv_backtest_section, offsetof(fmrsv_job, backtest)},
    {&fmrsv_portfolio_section, offsetof(fmrsv_job, portfolio)},
    {&fmrsv_evaluation_section, offsetof(fmrsv_job, evaluation)},
    {&fmrsv_output_section, offsetof(fmrsv_job, output)},
    {&fmrsv_report_section, offsetof(fmrsv_job, report)},
};

/* One key of one section, and the last word on its value. */
typedef struct {
    const char *section;
    const fmrsv_key *key;
    void *field;
    const char *text;
    size_t line;     /* in the file; 0 if it is not there */
    bool overridden; /* by --set */
} setting;

typedef struct {
    const char *path;
    size_t count;
    setting *settings;
    fmrsv_pool *pool;
} draft;

static fmrsv_status list_settings(draft *self, fmrsv_job *job, fmrsv_error *error) {
    for (size_t s = 0; s < FMRSV_COUNT(sections); s++)
        self->count += sections[s].section->key_count;
    self->settings = FMRSV_NEW(self->pool, setting, self->count);
    FMRSV_TRY(fmrsv_pool_check(self->pool, error));
    setting *next = self->settings;
    for (size_t s = 0; s < FMRSV_COUNT(sections); s++) {
        const fmrsv_section *section = sections[s].section;
        for (const fmrsv_key *key = section->keys; key < section->keys + section->key_count; key++)
            *next++ = (setting){.section = section->name,
                                .key = key,
                                .field = (char *)job + sections[s].offset + key->offset,
                                .text = key->fallback ? key->fallback : ""};
    }
    return FMRSV_OK;
}

static fmrsv_status check_section(const char *name, fmrsv_error *error) {
    const char *names[FMRSV_COUNT(sections)];
    for (size_t s = 0; s < FMRSV_COUNT(sections); s++)
        names[s] = sections[s].section->name;
    size_t chosen = 0;
    const fmrsv_key_value value = {.text = name};
    if (fmrsv_parse_choice(&value, names, FMRSV_COUNT(names), &chosen, error) == FMRSV_OK)
        return FMRSV_OK;
    (void)fmrsv_error_prefix(error, "unknown section: ");
    return FMRSV_ERR_USAGE;
}

static void explain_unknown_key(const draft *self, const char *section, const char *name,
                                fmrsv_error *error) {
    fmrsv_suggestion suggestion = {.typed = name};
    fmrsv_buffer known = {0};
    const char *home = NULL;
    for (const setting *each = self->settings; each < self->settings + self->count; each++) {
        if (!home && strcmp(each->key->name, name) == 0)
            home = each->section;
        if (strcmp(each->section, section) == 0) {
            fmrsv_suggestion_offer(&suggestion, each->key->name);
            fmrsv_buffer_printf(&known, "%s%s", known.size ? ", " : "", each->key->name);
        }
    }
    if (home)
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "it belongs in [%s]", home);
    else if (suggestion.nearest)
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "did you mean '%s'?", suggestion.nearest);
    else if (known.size)
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "its keys are %s", known.bytes);
    else
        fmrsv_error_set(error, FMRSV_ERR_USAGE, "a job file begins with one, such as [data]");
    if (*section)
        (void)fmrsv_error_prefix(error, "unknown key '%s' in [%s]; ", name, section);
    else
        (void)fmrsv_error_prefix(error, "the key '%s' is in no section; ", name);
    fmrsv_buffer_free(&known);
}

static fmrsv_status assign(draft *self, const fmrsv_ini_entry *entry, fmrsv_error *error) {
    for (setting *each = self->settings; each < self->settings + self->count; each++) {
        if (strcmp(each->section, entry->section) != 0 || strcmp(each->key->name, entry->key) != 0)
            continue;
        if (entry->line && each->line)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "%s.%s is already set on line %zu; remove one of the two",
                              each->section, entry->key, each->line);
        each->text = fmrsv_pool_printf(self->pool, "%s", entry->value);
        each->line = entry->line;
        each->overridden = entry->line == 0;
        return fmrsv_pool_check(self->pool, error);
    }
    explain_unknown_key(self, entry->section, entry->key, error);
    return FMRSV_ERR_USAGE;
}

static fmrsv_status visit(void *context, const fmrsv_ini_entry *entry, fmrsv_error *error) {
    return entry->key ? assign(context, entry, error) : check_section(entry->section, error);
}

static fmrsv_status override(draft *self, const char *assignment, fmrsv_error *error) {
    char *value = fmrsv_pool_printf(self->pool, "%s", assignment);
    FMRSV_TRY(fmrsv_pool_check(self->pool, error));
    char *key = strsep(&value, "=");
    if (!value || strchr(value, '\n'))
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "expected section.key=value on one line, such as mcmc.seed=2");
    const char *section = "";
    if (strchr(key, '.')) {
        section = fmrsv_trim(strsep(&key, "."));
        FMRSV_TRY(check_section(section, error));
    }
    const fmrsv_ini_entry entry = {section, fmrsv_trim(key), fmrsv_trim(value), 0};
    return assign(self, &entry, error);
}

/* A path from --set starts at the current folder. It is recorded in full, so that the resolved job
 * means the same when it is read from the job file's folder. */
static fmrsv_status parse_override(setting *self, fmrsv_pool *pool, fmrsv_error *error) {
    char folder[PATH_MAX];
    fmrsv_buffer paths = {0};
    const fmrsv_key_value value = {self->text, getcwd(folder, sizeof folder) ? folder : "", pool,
                                   &paths};
    fmrsv_status status = self->key->parse(&value, self->field, error);
    if (status == FMRSV_OK)
        status = fmrsv_buffer_check(&paths, error);
    if (status == FMRSV_OK && paths.size) {
        self->text = fmrsv_pool_printf(pool, "%s", paths.bytes);
        status = fmrsv_pool_check(pool, error);
    }
    fmrsv_buffer_free(&paths);
    return status;
}

static fmrsv_status parse_settings(draft *self, const char *folder, fmrsv_error *error) {
    for (setting *each = self->settings; each < self->settings + self->count; each++) {
        if (!*each->text && !each->key->fallback)
            continue;
        const fmrsv_key_value value = {each->text, folder, self->pool, NULL};
        const fmrsv_status status = each->overridden ? parse_override(each, self->pool, error)
                                                     : each->key->parse(&value, each->field, error);
        if (status == FMRSV_OK)
            continue;
        (void)fmrsv_error_prefix(error, "%s.%s: ", each->section, each->key->name);
        if (each->overridden)
            (void)fmrsv_error_prefix(error, "--set ");
        else
            (void)fmrsv_error_prefix(error, "%s:%zu: ", self->path, each->line);
        return status;
    }
    return FMRSV_OK;
}

static const char *resolved_text(const draft *self) {
    fmrsv_buffer text = {0};
    for (size_t i = 0; i < self->count; i++) {
        const setting *each = &self->settings[i];
        if (i == 0 || each->section != each[-1].section)
            fmrsv_buffer_printf(&text, "%s[%s]\n", i ? "\n" : "", each->section);
        fmrsv_ini_write(&text, each->key->name, each->text);
    }
    const char *resolved = fmrsv_pool_printf(self->pool, "%s", fmrsv_buffer_text(&text));
    self->pool->failed |= text.failed;
    fmrsv_buffer_free(&text);
    return resolved;
}

fmrsv_status fmrsv_job_parse(fmrsv_job *self, const char *text, const char *path,
                             fmrsv_names overrides, fmrsv_error *error) {
    *self = (fmrsv_job){0};
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    const char *dot = strrchr(file, '.'), *end = dot && dot > file ? dot : strchr(file, '\0');
    self->name = fmrsv_pool_printf(&self->pool, "%.*s", (int)(end - file), file);
    const char *folder = fmrsv_pool_printf(&self->pool, "%.*s", (int)(file - path), path);

    draft settings = {.path = path, .pool = &self->pool};
    FMRSV_TRY(list_settings(&settings, self, error));
    FMRSV_TRY(fmrsv_ini_read(text, path, visit, &settings, error));
    for (size_t i = 0; i < overrides.count; i++)
        if (override(&settings, overrides.items[i], error) != FMRSV_OK)
            return fmrsv_error_prefix(error, "--set %s: ", overrides.items[i]);
    FMRSV_TRY(parse_settings(&settings, folder, error));
    if (fmrsv_backtest_settle(&self->backtest, self->portfolio.max_turnover > 0, error) !=
            FMRSV_OK ||
        fmrsv_portfolio_check(&self->portfolio, error) != FMRSV_OK)
        return fmrsv_error_prefix(error, "%s: ", path);
    self->resolved = resolved_text(&settings);
    return fmrsv_pool_check(&self->pool, error);
}

fmrsv_status fmrsv_job_read(fmrsv_job *self, const char *path, fmrsv_names overrides,
                            fmrsv_error *error) {
    *self = (fmrsv_job){0};
    fmrsv_buffer text = {0};
    fmrsv_status status = fmrsv_job_text_read(path, &text, error);
    if (status == FMRSV_OK)
        status = fmrsv_job_parse(self, fmrsv_buffer_text(&text), path, overrides, error);
    fmrsv_buffer_free(&text);
    return status;
}

fmrsv_recipe fmrsv_job_recipe(const fmrsv_job *self, const fmrsv_model *model,
                              fmrsv_purpose purpose) {
    return (fmrsv_recipe){.model = model,
                          .priors = self->prior,
                          .mcmc = fmrsv_mcmc_for_model(&self->mcmc, model),
                          .purpose = purpose,
                          .paths = purpose == FMRSV_FOR_FIT ? &self->report.paths : NULL,
                          .later_days = purpose == FMRSV_FOR_FIT ? 0 : self->backtest.horizon - 1,
                          .latent = self->model.latent_factors,
                          .pointwise_draws =
                              purpose == FMRSV_FOR_FIT ? self->output.predictive_draws : 0};
}

void fmrsv_job_free(fmrsv_job *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_job){0};
}
