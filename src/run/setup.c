#include "run/setup.h"

#include <stdio.h>
#include <string.h>

#include "base/source_digest.h"

fmrsv_status fmrsv_setup_portfolios(const fmrsv_setup *self, const fmrsv_universe *universe,
                                    fmrsv_portfolios *portfolios, fmrsv_error *error) {
    const size_t assets = universe ? universe->count : self->panel->assets;
    FMRSV_TRY(fmrsv_portfolios_init(portfolios, &self->job->portfolio, assets, error));
    double *held = self->holdings ? fmrsv_portfolios_add_holdings(portfolios) : NULL;
    for (size_t i = 0; held && i < assets; i++)
        held[i] = self->holdings[universe ? universe->assets[i] : i];
    return FMRSV_OK;
}

fmrsv_universes fmrsv_setup_universes(const fmrsv_setup *self, const fmrsv_interrupt *interrupt) {
    const fmrsv_job *job = self->job;
    const fmrsv_isa named = job->mcmc.common.instruction_set;
    const fmrsv_isa isa =
        self->on_any_processor && !fmrsv_isa_available(named) ? FMRSV_ISA_AUTO : named;
    return (fmrsv_universes){.rules = {self->panel, job->backtest.min_history,
                                       job->backtest.horizon, job->data.bias_correction, isa,
                                       interrupt}};
}

typedef struct {
    char text[64];
} build_name;

static build_name this_build(void) {
    build_name name = {0};
    snprintf(name.text, sizeof name.text, "fmrsv %s, sampler %zu, source %.12s", FMRSV_VERSION,
             fmrsv_sampler_version, fmrsv_source_digest);
    return name;
}

fmrsv_status fmrsv_setup_pack(const fmrsv_setup *self, fmrsv_buffer *bytes, fmrsv_error *error) {
    fmrsv_archive archive = fmrsv_archive_saving(bytes);
    build_name build = this_build();
    const char *job = self->job->resolved;
    fmrsv_panel panel = *self->panel;
    size_t external_count = self->externals ? self->externals->count : 0;
    bool holds = self->holdings != NULL, anywhere = self->on_any_processor;
    FMRSV_ARCHIVE(&archive, build.text);
    FMRSV_ARCHIVE(&archive, external_count);
    FMRSV_ARCHIVE(&archive, holds);
    FMRSV_ARCHIVE(&archive, anywhere);
    fmrsv_archive_texts(&archive, &job, 1, NULL);
    FMRSV_TRY(fmrsv_panel_archive(&panel, &archive, error));
    if (self->holdings)
        fmrsv_buffer_append(bytes, self->holdings, panel.assets * sizeof *self->holdings);
    fmrsv_externals externals = self->externals ? *self->externals : (fmrsv_externals){0};
    return fmrsv_externals_archive(&externals, &archive, error);
}

static fmrsv_status unpack_job(fmrsv_job *job, fmrsv_archive *archive, fmrsv_error *error) {
    fmrsv_pool pool = {0};
    const char *text = NULL;
    fmrsv_archive_texts(archive, &text, 1, &pool);
    fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK)
        status = fmrsv_job_parse(job, text, "job.ini", (fmrsv_names){0}, error);
    fmrsv_pool_free(&pool);
    return status;
}

fmrsv_status fmrsv_setup_unpack(fmrsv_setup_copy *self, fmrsv_archive *archive,
                                fmrsv_error *error) {
    const build_name ours = this_build();
    build_name theirs;
    FMRSV_ARCHIVE(archive, theirs.text);
    if (memcmp(ours.text, theirs.text, sizeof ours.text) != 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "this is %s, but rank 0 is %.63s; use one build on every host", ours.text,
                          theirs.text);
    size_t external_count = 0;
    bool holds = false, anywhere = false;
    FMRSV_ARCHIVE(archive, external_count);
    FMRSV_ARCHIVE(archive, holds);
    FMRSV_ARCHIVE(archive, anywhere);
    FMRSV_TRY(unpack_job(&self->job, archive, error));
    FMRSV_TRY(fmrsv_panel_archive(&self->panel, archive, error));
    const size_t p = self->panel.assets;
    double *holdings = holds ? FMRSV_NEW(&self->panel.pool, double, p) : NULL;
    FMRSV_TRY(fmrsv_pool_check(&self->panel.pool, error));
    if (holdings)
        FMRSV_ARCHIVE_ARRAY(archive, holdings, p);
    FMRSV_TRY(fmrsv_externals_init(&self->externals, self->job.model.external.forecasters,
                                   external_count, p, error));
    self->setup = (fmrsv_setup){&self->job, &self->panel, &self->externals, holdings, anywhere};
    return fmrsv_externals_archive(&self->externals, archive, error);
}

void fmrsv_setup_copy_free(fmrsv_setup_copy *self) {
    fmrsv_externals_free(&self->externals);
    fmrsv_panel_free(&self->panel);
    fmrsv_job_free(&self->job);
}
