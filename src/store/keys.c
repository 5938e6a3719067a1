#include "store/keys.h"

#include <string.h>

#include "base/numeric/dense.h"
#include "base/source_digest.h"
#include "job/syntax.h"
#include "panel/bias/sample.h"
#include "sampler/estimate.h"

static void add_word(fmrsv_hash *hash, uint64_t word) {
    FMRSV_HASH(hash, word);
}

static void add_row(fmrsv_hash *hash, const double *rows, size_t row, size_t width) {
    fmrsv_hash_add(hash, rows + row * width, width * sizeof *rows);
}

static fmrsv_digest plus(fmrsv_digest sum, const fmrsv_hash *hash) {
    const fmrsv_digest term = fmrsv_hash_digest(hash);
    return (fmrsv_digest){{sum.words[0] + term.words[0], sum.words[1] + term.words[1]}};
}

static void add_text(fmrsv_hash *hash, const char *text) {
    fmrsv_hash_add(hash, text, strlen(text) + 1);
}

static void add_names(fmrsv_hash *hash, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        add_text(hash, names[i]);
}

/* A key counts unless it is listed here, so a new one cannot be forgotten. */
static fmrsv_status add_scoring_setting(void *hash, const fmrsv_ini_entry *entry,
                                        fmrsv_error *error) {
    static const char *const idle[][2] = {
        {"data", "from"},
        {"data", "to"},
        {"mcmc", "checkpoint_seconds"},
        {"backtest", "forecasts"},
        {"backtest", "every"},
        {"portfolio", "cost"},
        {"evaluation", "confidence"},
        {"output", "predictive_draws"},
    };
    (void)error;
    bool counts = entry->key && strcmp(entry->section, "report") != 0;
    for (size_t i = 0; counts && i < FMRSV_COUNT(idle); i++)
        counts = strcmp(entry->section, idle[i][0]) != 0 || strcmp(entry->key, idle[i][1]) != 0;
    if (counts)
        add_text(hash, entry->value);
    return FMRSV_OK;
}

/* Scores are cheap beside chains, so any change to the source sets them aside. */
static fmrsv_status digest_scoring(fmrsv_keys *self, const fmrsv_job *job, fmrsv_error *error) {
    fmrsv_hash hash = {0};
    add_text(&hash, fmrsv_source_digest);
    add_word(&hash, self->panel->singular);
    add_names(&hash, self->panel->asset_names, self->panel->assets);
    add_names(&hash, self->panel->factor_names, self->panel->factors);
    FMRSV_TRY(fmrsv_ini_read(job->resolved, job->name, add_scoring_setting, &hash, error));
    self->scoring = fmrsv_hash_digest(&hash);
    return FMRSV_OK;
}

fmrsv_status fmrsv_keys_init(fmrsv_keys *self, const fmrsv_job *job, const fmrsv_panel *panel,
                             fmrsv_error *error) {
    *self = (fmrsv_keys){.panel = panel,
                         .bias_correction = job->data.bias_correction,
                         .horizon = job->backtest.horizon,
                         .min_history = job->backtest.min_history};
    self->universe = FMRSV_NEW(&self->pool, size_t, panel->assets);
    self->return_sums = FMRSV_NEW(&self->pool, fmrsv_digest, panel->days + 1);
    self->rcov_sums = FMRSV_NEW(&self->pool, fmrsv_digest, panel->days + 1);
    self->singular_sums = FMRSV_NEW(&self->pool, fmrsv_digest, panel->days + 1);
    self->partial_days = FMRSV_NEW(&self->pool, size_t, panel->days + 1);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t day = 0; day < panel->days; day++) {
        fmrsv_hash hash = {0};
        FMRSV_HASH(&hash, panel->dates[day]);
        add_row(&hash, panel->returns, day, panel->assets);
        add_row(&hash, panel->indices, day, panel->factors);
        self->return_sums[day + 1] = plus(self->return_sums[day], &hash);
        if (panel->rcov)
            add_row(&hash, panel->rcov, day, fmrsv_packed_size(panel->assets));
        self->rcov_sums[day + 1] = plus(self->rcov_sums[day], &hash);
        if (panel->singular_rcov)
            add_row(&hash, panel->singular_rcov, day, fmrsv_packed_size(panel->assets));
        self->singular_sums[day + 1] = plus(self->singular_sums[day], &hash);
        self->partial_days[day + 1] =
            self->partial_days[day] +
            (panel->rcov && fmrsv_bias_has_partial_days(panel, (fmrsv_span){day, 1}));
    }
    return digest_scoring(self, job, error);
}

static void add_days(fmrsv_hash *hash, const fmrsv_digest *sums, fmrsv_span span) {
    for (size_t i = 0; i < FMRSV_COUNT(sums->words); i++)
        add_word(hash, sums[span.first + span.days].words[i] - sums[span.first].words[i]);
    add_word(hash, span.days);
}

/* One way of naming an estimate. */
typedef struct {
    size_t sampler_version;
    fmrsv_isa instruction_set;
    bool literal; /* as release 1.0.0 did, with settings that do not decide it */
} naming;

/* A prior that the model lacks counts as its default, so most keys of release 1.0.0 are unchanged.
 */
static fmrsv_priors priors_in_use(const fmrsv_recipe *recipe, size_t factors) {
    fmrsv_priors priors = recipe->priors;
    if (factors < 2)
        priors.alpha = (fmrsv_normal_prior){0, 1};
    if (!recipe->model->leverage)
        priors.rho = (fmrsv_beta_prior){1, 1};
    if (!recipe->model->realized)
        priors.delta = (fmrsv_gamma_prior){1, 0};
    return priors;
}

static void add_recipe(fmrsv_hash *hash, const fmrsv_keys *self, const fmrsv_recipe *recipe,
                       naming way) {
    const fmrsv_mcmc_settings *mcmc = &recipe->mcmc;
    const fmrsv_priors priors =
        way.literal ? recipe->priors : priors_in_use(recipe, self->panel->factors);
    add_word(hash, way.sampler_version);
    add_word(hash, recipe->purpose);
    add_word(hash, recipe->model->id);
    FMRSV_HASH(hash, priors);
    add_word(hash, mcmc->burnin);
    add_word(hash, mcmc->draws);
    add_word(hash, fmrsv_recipe_chains(recipe));
    add_word(hash, mcmc->seed);
    add_word(hash, way.instruction_set);
    add_word(hash, mcmc->sampler);
    if (recipe->later_days)
        add_word(hash, recipe->later_days);
    if (recipe->latent || recipe->pointwise_draws) {
        add_text(hash, "latent");
        add_word(hash, recipe->latent);
        add_word(hash, recipe->pointwise_draws);
    }
    if (mcmc->sampler == FMRSV_SAMPLER_PAPER) {
        add_word(hash, mcmc->knots);
        FMRSV_HASH(hash, mcmc->delta_step);
    }
}

/* It adds nothing where every asset is in the universe, as in release 1.0.0. */
static void add_universe(fmrsv_hash *hash, const fmrsv_keys *self, fmrsv_span span) {
    const size_t day = span.first + span.days;
    fmrsv_universe universe = {.assets = self->universe};
    fmrsv_universe_find(&universe, self->panel, span,
                        day < self->panel->days ? self->panel->dates[day] : self->next_date,
                        self->min_history);
    if (universe.count == self->panel->assets)
        return;
    add_word(hash, universe.count);
    fmrsv_hash_add(hash, universe.assets, universe.count * sizeof *universe.assets);
    add_days(hash, self->singular_sums, span);
}

/* Such a correction also reads singular matrices, and differs from that of release 1.0.0. */
static bool is_corrected_by_pairs(const fmrsv_keys *self, fmrsv_span span) {
    return self->bias_correction == FMRSV_BIAS_SHRUNK ||
           (self->bias_correction == FMRSV_BIAS_ON &&
            self->partial_days[span.first + span.days] > self->partial_days[span.first]);
}

/* Only the stopping rule of a backtest uses the risk-free rate. */
static void add_data(fmrsv_hash *hash, const fmrsv_keys *self, const fmrsv_recipe *recipe,
                     fmrsv_span span, naming way) {
    const bool realized = recipe->model->realized;
    add_days(hash, realized ? self->rcov_sums : self->return_sums, span);
    if (realized && is_corrected_by_pairs(self, span))
        add_days(hash, self->singular_sums, span);
    if (recipe->purpose == FMRSV_FOR_BACKTEST)
        add_universe(hash, self, span);
    add_word(hash, self->panel->assets);
    add_word(hash, self->panel->factors);
    add_word(hash, realized ? self->bias_correction : FMRSV_BIAS_OFF);
    if (recipe->mcmc.draws == FMRSV_AUTO && (way.literal || recipe->purpose == FMRSV_FOR_BACKTEST))
        FMRSV_HASH(hash, self->panel->riskfree[span.first + span.days - 1]);
}

/* The assets' names matter only where pairs are chosen by name. */
static void add_paths(fmrsv_hash *hash, const fmrsv_path_settings *paths, const fmrsv_panel *panel,
                      naming way) {
    FMRSV_HASH(hash, paths->pairs.count);
    add_names(hash, paths->pairs.items, paths->pairs.count);
    for (size_t i = 0; i < paths->periods.count; i++) {
        FMRSV_HASH(hash, paths->periods.items[i].from);
        FMRSV_HASH(hash, paths->periods.items[i].to);
    }
    if (way.literal || paths->pairs.count)
        add_names(hash, panel->asset_names, panel->assets);
}

static fmrsv_digest estimate_key(const fmrsv_keys *self, const fmrsv_recipe *recipe,
                                 fmrsv_span span, naming way) {
    fmrsv_hash hash = {0};
    add_recipe(&hash, self, recipe, way);
    add_data(&hash, self, recipe, span, way);
    if (recipe->paths)
        add_paths(&hash, recipe->paths, self->panel, way);
    return fmrsv_hash_digest(&hash);
}

/* `auto` and the name of the set that it chose give the same chains. So `auto` also looks under the
 * name of this processor's best set, and a named set looks under `auto` for chains that ran on it.
 */
fmrsv_aliases fmrsv_estimate_keys(const fmrsv_keys *self, const fmrsv_recipe *recipe,
                                  fmrsv_span span, size_t sampler_version) {
    const fmrsv_isa named = recipe->mcmc.instruction_set;
    const fmrsv_isa other = named == FMRSV_ISA_AUTO ? fmrsv_isa_best() : FMRSV_ISA_AUTO;
    fmrsv_aliases aliases = {.count = FMRSV_COUNT(aliases.items)};
    for (size_t i = 0; i < aliases.count; i++) {
        const bool as_named = i < 2;
        const naming way = {sampler_version, as_named ? named : other, .literal = i % 2};
        aliases.items[i].key = estimate_key(self, recipe, span, way);
        aliases.items[i].only_on = as_named ? FMRSV_ISA_AUTO : named;
    }
    return aliases;
}

static void add_externals(fmrsv_hash *hash, const fmrsv_externals *externals, fmrsv_date date) {
    for (const fmrsv_external *each = externals->items; each < externals->items + externals->count;
         each++) {
        const size_t row = fmrsv_external_row(each, date);
        add_word(hash, row < each->days);
        if (row < each->days)
            add_row(hash, each->covs, row, fmrsv_packed_size(externals->assets));
        if (row < each->days && each->means)
            add_row(hash, each->means, row, externals->assets);
    }
}

fmrsv_digest fmrsv_score_key(const fmrsv_keys *self, fmrsv_span span,
                             const fmrsv_externals *externals, const fmrsv_digest *chains,
                             size_t chain_count) {
    const size_t day = span.first + span.days;
    const fmrsv_span seen = {span.first,
                             span.days + fmrsv_min_size(self->horizon, self->panel->days - day)};
    fmrsv_hash hash = {0};
    FMRSV_HASH(&hash, self->scoring);
    add_days(&hash, self->singular_sums, seen);
    add_word(&hash, span.days);
    add_universe(&hash, self, span);
    FMRSV_HASH(&hash, self->panel->riskfree[day - 1]);
    add_externals(&hash, externals, self->panel->dates[day]);
    fmrsv_hash_add(&hash, chains, chain_count * sizeof *chains);
    return fmrsv_hash_digest(&hash);
}

void fmrsv_keys_free(fmrsv_keys *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_keys){0};
}
