#include "sampler/chain.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/numeric/elementwise.h"
#include "model/forecast.h"
#include "panel/zeros.h"
#include "sampler/burnin.h"
#include "sampler/draws.h"

enum { FIRST_VERSION_WITH_SCORES = 3, FIRST_VERSION_WITH_PERIODS = 4 };

struct fmrsv_chain_state {
    const fmrsv_engine *engine;
    const fmrsv_elementwise *math;
    void *sampler;       /* NULL while parked */
    fmrsv_buffer parked; /* the sampler's archive; empty until the chain has run */
    fmrsv_burnin burnin;
    fmrsv_buffer rows;   /* the draws */
    fmrsv_buffer scores; /* theirs; none if they are an older sampler's */
    size_t parameter_count;
    double *recent_sums;
    double *log_variances, *factors; /* room for the paths */
    double *moving;                  /* [assets]: see fmrsv_draw */
    double *moves;                   /* the returns without sticky assets' zeros; NULL with none */
    double *pivot;                   /* with latent factors, the sum of the draws' loadings */
    fmrsv_labels labels;             /* from the sampler's state to the draw in hand */
    fmrsv_buffer pointwise;          /* see fmrsv_chain_pointwise */
    fmrsv_pool pool;
};

static size_t series_count(const fmrsv_chain *self) {
    return self->assets + self->factors;
}

/* From the variances of a draw to those of the next day. */
static size_t next_day_offset(const fmrsv_chain *self) {
    return self->recipe.later_days ? series_count(self) : 0;
}

static size_t score_bytes(const fmrsv_chain *self) {
    return FMRSV_SCORES_A_FACTOR * self->factors * sizeof(double);
}

static size_t row_bytes(const fmrsv_chain *self) {
    return (self->state->parameter_count + 2 * self->factors + series_count(self) +
            next_day_offset(self)) *
           sizeof(double);
}

fmrsv_draw fmrsv_chain_draw(const fmrsv_chain *self, size_t index) {
    const fmrsv_buffer *scores = &self->state->scores;
    double *row = (void *)(self->state->rows.bytes + index * row_bytes(self));
    double *forecast = row + self->state->parameter_count,
           *variances = forecast + 2 * self->factors;
    return (fmrsv_draw){fmrsv_parameters_view(self->assets, self->factors, row),
                        forecast,
                        forecast + self->factors,
                        scores->size ? (void *)(scores->bytes + index * score_bytes(self)) : NULL,
                        variances,
                        variances + next_day_offset(self),
                        self->state->moving};
}

void fmrsv_chain_parameter(const fmrsv_chain *self, size_t index, size_t count, double *values) {
    const double *rows = (void *)self->state->rows.bytes;
    const size_t width = row_bytes(self) / sizeof *rows;
    for (size_t d = 0; d < count; d++)
        values[d] = rows[d * width + index];
}

double fmrsv_chain_recent_variance(const fmrsv_chain *self, size_t cell) {
    const size_t readings = (self->draws + FMRSV_PATH_THINNING - 1) / FMRSV_PATH_THINNING;
    return self->state->recent_sums[cell] / (double)readings;
}

/* The paper's sampler gets the paper's lengths. */
static size_t shortest_burnin(const fmrsv_recipe *recipe) {
    const bool realized = recipe->model->realized;
    if (recipe->mcmc.sampler == FMRSV_SAMPLER_PAPER)
        return realized ? 2000 : 10000;
    if (recipe->purpose == FMRSV_FOR_FIT)
        return 640;
    return realized ? 120 : 240;
}

static fmrsv_burnin plan_burnin(const fmrsv_recipe *recipe, struct fmrsv_chain_state *state) {
    const bool automatic = recipe->mcmc.burnin == FMRSV_AUTO;
    const size_t length = automatic ? shortest_burnin(recipe) : recipe->mcmc.burnin;
    /* Latent factors wander along their ridges for ever, which looks like drift. */
    const size_t longest = recipe->latent ? 1280 : 5120;
    return fmrsv_burnin_plan(length, automatic ? longest : length, state->parameter_count,
                             &state->pool);
}

/* Without realized covariances to hold it, a variance would chase exact zeros down without limit.
 * So the model describes the days on which a sticky price moves, and the rest count as missing. */
static void set_zeros_aside(fmrsv_chain *self, const fmrsv_window *window) {
    struct fmrsv_chain_state *state = self->state;
    const size_t p = window->assets, cells = window->days * p;
    for (size_t i = 0; i < p; i++) {
        const fmrsv_column_view returns = fmrsv_window_column(window, i);
        const bool sticky = !self->recipe.model->realized && fmrsv_is_sticky(returns);
        state->moving[i] = sticky ? 1 - fmrsv_share_of_zeros(returns) : 1;
        if (sticky && !state->moves && (state->moves = FMRSV_NEW(&state->pool, double, cells)))
            memcpy(state->moves, window->returns, cells * sizeof(double));
        for (size_t cell = i; sticky && state->moves && cell < cells; cell += p)
            state->moves[cell] = state->moves[cell] == 0 ? NAN : state->moves[cell];
    }
}

fmrsv_status fmrsv_chain_init(fmrsv_chain *self, const fmrsv_recipe *recipe,
                              const fmrsv_window *window, size_t number, fmrsv_error *error) {
    *self = (fmrsv_chain){.recipe = *recipe,
                          .assets = window->assets,
                          .factors = window->factors + recipe->latent,
                          .recent_days = fmrsv_min_size(window->days, FMRSV_RECENT_DAYS),
                          .number = number};
    struct fmrsv_chain_state *state = self->state = calloc(1, sizeof *state);
    if (!state)
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory");
    const size_t days = recipe->paths ? window->days : self->recent_days;
    state->parameter_count = fmrsv_parameter_count(self->assets, self->factors);
    state->burnin = plan_burnin(recipe, state);
    state->recent_sums = FMRSV_NEW(&state->pool, double, self->recent_days *series_count(self));
    state->log_variances = FMRSV_NEW(&state->pool, double, days *series_count(self));
    state->factors = FMRSV_NEW(&state->pool, double, days * self->factors);
    state->pivot =
        FMRSV_NEW(&state->pool, double, (recipe->latent ? self->assets * self->factors : 0));
    state->moving = FMRSV_NEW(&state->pool, double, self->assets);
    self->periods = FMRSV_NEW(&state->pool, size_t, self->assets);
    FMRSV_TRY(fmrsv_pool_check(&state->pool, error));
    for (size_t i = 0; i < self->assets; i++)
        self->periods[i] = 1;
    set_zeros_aside(self, window);
    FMRSV_TRY(fmrsv_pool_check(&state->pool, error));
    return recipe->paths
               ? fmrsv_paths_create(&self->paths, recipe->paths, window, recipe->latent, error)
               : FMRSV_OK;
}

static void drop_sampler(struct fmrsv_chain_state *state) {
    if (state->sampler)
        state->engine->free(state->sampler);
    state->sampler = NULL;
}

/* The stream is named by what the chain is, never by where or when it runs. */
static fmrsv_engine_setup setup_of(const fmrsv_chain *self, const fmrsv_window *window) {
    const fmrsv_recipe *recipe = &self->recipe;
    const uint64_t last_date = (uint64_t)window->dates[window->days - 1];
    return (fmrsv_engine_setup){recipe->model,
                                recipe->priors,
                                recipe->mcmc,
                                *window,
                                fmrsv_random_stream(recipe->mcmc.seed, FMRSV_STREAM_SAMPLER,
                                                    recipe->model->id, last_date,
                                                    2 * self->number + self->attempt),
                                .latent = recipe->latent,
                                .dispersed = self->number > 0 || self->attempt > 0,
                                .periods = self->periods};
}

static fmrsv_status wake(fmrsv_chain *self, const fmrsv_window *window, fmrsv_error *error) {
    struct fmrsv_chain_state *state = self->state;
    fmrsv_isa isa = FMRSV_ISA_AUTO;
    FMRSV_TRY(fmrsv_isa_resolve(self->recipe.mcmc.instruction_set, &isa, error));
    self->isa = state->parked.size == 0 || self->isa == isa ? isa : FMRSV_ISA_AUTO;
    state->engine = self->recipe.mcmc.sampler == FMRSV_SAMPLER_PAPER
                        ? &fmrsv_paper_engine
                        : FMRSV_PICK_KERNEL(fmrsv_fast_engine, isa);
    state->math = FMRSV_PICK_KERNEL(fmrsv_elementwise, isa);
    fmrsv_engine_setup setup = setup_of(self, window);
    setup.window.returns = state->moves ? state->moves : window->returns;
    FMRSV_TRY(state->engine->create(&state->sampler, &setup, error));
    if (state->parked.size == 0) {
        state->engine->start(state->sampler);
        return FMRSV_OK;
    }
    fmrsv_archive archive = fmrsv_archive_loading(state->parked.bytes, state->parked.size);
    state->engine->archive(state->sampler, &archive);
    fmrsv_buffer_free(&state->parked);
    return fmrsv_archive_check(&archive, error);
}

static void get_days(const fmrsv_chain *self, size_t first, size_t days) {
    const struct fmrsv_chain_state *state = self->state;
    state->engine->get_paths(state->sampler, first, days, state->log_variances, state->factors);
    for (size_t day = 0; self->recipe.latent && day < days; day++) {
        fmrsv_relabel_log_variances(&state->labels,
                                    state->log_variances + day * series_count(self) + self->assets);
        fmrsv_relabel(&state->labels, state->factors + day * self->factors, 1, -1);
    }
}

static void label_draw(const fmrsv_chain *self, const fmrsv_draw *draw) {
    struct fmrsv_chain_state *state = self->state;
    state->labels = fmrsv_labels_like(self->assets, self->factors, self->recipe.latent,
                                      draw->parameters.loadings, state->pivot);
    fmrsv_relabel_parameters(&state->labels, &draw->parameters);
    fmrsv_relabel(&state->labels, draw->controls, 1, -1);
    for (size_t k = 0; k < self->assets * self->factors; k++)
        state->pivot[k] += draw->parameters.loadings[k];
}

static void keep_pointwise(const fmrsv_chain *self, size_t days,
                           const fmrsv_parameters *parameters) {
    struct fmrsv_chain_state *state = self->state;
    const size_t p = self->assets, q = self->factors;
    fmrsv_pointwise *kept = (void *)fmrsv_buffer_extend(&state->pointwise, days * p * sizeof *kept);
    for (size_t day = 0; kept && day < days; day++)
        for (size_t i = 0; i < p; i++)
            *kept++ = (fmrsv_pointwise){
                (float)fmrsv_dot(q, parameters->loadings + i * q, state->factors + day * q),
                (float)state->log_variances[day * (p + q) + i]};
}

const fmrsv_pointwise *fmrsv_chain_pointwise(const fmrsv_chain *self) {
    return (void *)self->state->pointwise.bytes;
}

static void read_paths(fmrsv_chain *self, size_t days, const fmrsv_parameters *parameters) {
    struct fmrsv_chain_state *state = self->state;
    const size_t read = self->paths ? days : self->recent_days;
    get_days(self, days - read, read);
    if (self->paths)
        fmrsv_paths_add(self->paths, parameters, state->log_variances, state->factors);
    if (self->draws / FMRSV_PATH_THINNING < self->recipe.pointwise_draws)
        keep_pointwise(self, days, parameters);
    const size_t cells = self->recent_days * series_count(self);
    double *recent = state->log_variances + read * series_count(self) - cells;
    state->math->exp(cells, recent);
    for (size_t cell = 0; cell < cells; cell++)
        state->recent_sums[cell] += recent[cell];
}

static fmrsv_status keep_draw(fmrsv_chain *self, size_t days, fmrsv_error *error) {
    struct fmrsv_chain_state *state = self->state;
    double *scores = fmrsv_buffer_extend(&state->scores, score_bytes(self));
    if (!scores || !fmrsv_buffer_extend(&state->rows, row_bytes(self)))
        return fmrsv_fail(error, FMRSV_ERR_MEMORY, "out of memory for the draws; ask for fewer");
    const fmrsv_draw draw = fmrsv_chain_draw(self, self->draws);
    const fmrsv_parameters *parameters = &draw.parameters;
    memcpy(parameters->values, state->engine->parameters(state->sampler)->values,
           state->parameter_count * sizeof(double));
    memset(scores, 0, score_bytes(self));
    if (state->engine->scores)
        state->engine->scores(state->sampler, scores);
    for (size_t j = 0; j < self->factors; j++)
        draw.controls[j] = fmrsv_plain_control(scores + j * FMRSV_SCORES_A_FACTOR);
    if (self->recipe.latent)
        label_draw(self, &draw);

    const size_t last = days > 1;
    get_days(self, days - 1 - last, last + 1);
    fmrsv_forecast_draw(parameters, state->log_variances + last * series_count(self),
                        state->factors + last * self->factors,
                        last ? state->factors : parameters->gamma, draw.factor_means,
                        draw.variances);
    if (self->recipe.later_days) {
        memcpy(draw.next_variances, draw.variances, series_count(self) * sizeof(double));
        fmrsv_forecast_sums(parameters, self->recipe.later_days + 1, draw.factor_means,
                            draw.variances);
    }
    if (self->draws % FMRSV_PATH_THINNING == 0)
        read_paths(self, days, parameters);
    self->draws++;
    return fmrsv_buffer_check(&state->pointwise, error);
}

fmrsv_labels fmrsv_chain_labels(const fmrsv_chain *self, const fmrsv_chain *like) {
    const size_t p = self->assets, q = self->factors, latent = self->recipe.latent;
    if (like)
        return fmrsv_labels_unscaled(
            fmrsv_labels_like(p, q, latent, self->state->pivot, like->state->pivot));
    double variances[FMRSV_MAX_FACTORS] = {0};
    for (size_t cell = 0; cell < self->recent_days * q; cell++)
        variances[cell % q] += self->state->recent_sums[cell / q * (p + q) + p + cell % q];
    return fmrsv_labels_unscaled(fmrsv_labels_by_size(p, q, latent, self->state->pivot, variances));
}

void fmrsv_chain_relabel(fmrsv_chain *self, const fmrsv_labels *labels) {
    const size_t p = self->assets, q = self->factors;
    for (size_t d = 0; d < self->draws; d++) {
        const fmrsv_draw draw = fmrsv_chain_draw(self, d);
        fmrsv_relabel_parameters(labels, &draw.parameters);
        fmrsv_relabel(labels, draw.factor_means, 1, -1);
        fmrsv_relabel(labels, draw.controls, 1, -1);
        fmrsv_relabel(labels, draw.variances + p, 1, -2);
        if (draw.next_variances != draw.variances)
            fmrsv_relabel(labels, draw.next_variances + p, 1, -2);
    }
    for (size_t i = 0; i < p; i++)
        fmrsv_relabel(labels, self->state->pivot + i * q, 1, 1);
    for (size_t day = 0; day < self->recent_days; day++)
        fmrsv_relabel(labels, self->state->recent_sums + day * (p + q) + p, 1, -2);
    if (self->paths)
        fmrsv_paths_relabel(self->paths, labels);
}

static fmrsv_status broke_down(const fmrsv_chain *self, const fmrsv_window *window,
                               fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                      "the %s chain for %s to %s broke down numerically from two starts; look for "
                      "extreme values in those days with `fmrsv check`",
                      self->recipe.model->name, fmrsv_date_iso(window->dates[0]).text,
                      fmrsv_date_iso(window->dates[window->days - 1]).text);
}

static fmrsv_status run(fmrsv_chain *self, const fmrsv_window *window, size_t draws,
                        const fmrsv_interrupt *interrupt, fmrsv_error *error) {
    struct fmrsv_chain_state *state = self->state;
    if (!state->sampler && self->draws < draws)
        FMRSV_TRY(wake(self, window, error));
    while (self->draws < draws) {
        if (fmrsv_interrupted(interrupt))
            return fmrsv_fail(error, FMRSV_STOPPED, "stopped");
        const bool learning = !fmrsv_burnin_over(&state->burnin);
        if (!state->engine->sweep(state->sampler, learning))
            return broke_down(self, window, error);
        if (!learning)
            FMRSV_TRY(keep_draw(self, window->days, error));
        else if (fmrsv_burnin_step(&state->burnin,
                                   state->engine->parameters(state->sampler)->values))
            state->engine->adapt(state->sampler);
        self->burnin = state->burnin.sweeps;
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_chain_advance(fmrsv_chain *self, const fmrsv_window *window, size_t draws,
                                 const fmrsv_interrupt *interrupt, fmrsv_error *error) {
    const fmrsv_status status = run(self, window, draws, interrupt, error);
    if (status != FMRSV_ERR_NUMERIC || self->attempt > 0)
        return status;
    const fmrsv_chain failed = *self;
    fmrsv_chain_free(self);
    FMRSV_TRY(fmrsv_chain_init(self, &failed.recipe, window, failed.number, error));
    self->attempt = 1;
    return run(self, window, draws, interrupt, error);
}

fmrsv_status fmrsv_chain_park(fmrsv_chain *self, fmrsv_error *error) {
    struct fmrsv_chain_state *state = self->state;
    if (state->sampler) {
        fmrsv_archive archive = fmrsv_archive_saving(&state->parked);
        state->engine->archive(state->sampler, &archive);
        drop_sampler(state);
    }
    return fmrsv_buffer_check(&state->parked, error);
}

static bool is_at_least(const fmrsv_archive *archive, size_t version) {
    return archive->version == 0 || archive->version >= version;
}

fmrsv_status fmrsv_chain_archive(fmrsv_chain *self, fmrsv_archive *archive, fmrsv_error *error) {
    struct fmrsv_chain_state *state = self->state;
    FMRSV_TRY(fmrsv_chain_park(self, error));
    FMRSV_ARCHIVE(archive, self->attempt);
    FMRSV_ARCHIVE(archive, self->isa);
    FMRSV_ARCHIVE_ARRAY(archive, state->recent_sums, self->recent_days * series_count(self));
    fmrsv_burnin_archive(&state->burnin, archive);
    fmrsv_archive_buffer(archive, &state->parked);
    fmrsv_archive_buffer(archive, &state->rows);
    if (is_at_least(archive, FIRST_VERSION_WITH_SCORES))
        fmrsv_archive_buffer(archive, &state->scores);
    if (!is_at_least(archive, fmrsv_sampler_version))
        fmrsv_buffer_free(&state->scores);
    if (is_at_least(archive, FIRST_VERSION_WITH_PERIODS))
        FMRSV_ARCHIVE_ARRAY(archive, self->periods, self->assets);
    if (self->recipe.latent)
        FMRSV_ARCHIVE_ARRAY(archive, state->pivot, self->assets * self->factors);
    if (self->recipe.pointwise_draws)
        fmrsv_archive_buffer(archive, &state->pointwise);
    if (self->paths)
        fmrsv_paths_archive(self->paths, archive);
    self->burnin = state->burnin.sweeps;
    self->draws = state->rows.size / row_bytes(self);
    return fmrsv_archive_check(archive, error);
}

void fmrsv_chain_free(fmrsv_chain *self) {
    if (self->state) {
        drop_sampler(self->state);
        fmrsv_buffer_free(&self->state->parked);
        fmrsv_buffer_free(&self->state->rows);
        fmrsv_buffer_free(&self->state->scores);
        fmrsv_buffer_free(&self->state->pointwise);
        fmrsv_pool_free(&self->state->pool);
        free(self->state);
    }
    if (self->paths)
        fmrsv_paths_free(self->paths);
    *self = (fmrsv_chain){0};
}
