/* The models against each other, one loss at a time. */
#include <math.h>

#include "evaluate/reduce.h"
#include "stats/compare.h"
#include "stats/jackknife.h"

enum { RESAMPLES = 2000 };

/* Two models are told apart beyond this many Monte Carlo errors of their difference. */
static const double ERRORS_APART = 2;

/* The models that take part, on the days on which each has the loss. */
typedef struct {
    const fmrsv_scores *scores;
    size_t loss;
    size_t *models, *days;
    fmrsv_losses table;
    double *values, *statistics, *pvalues;
} comparison;

static const double *versions(const comparison *self, size_t model, size_t day) {
    return fmrsv_scores_loss(self->scores, self->models[model], self->loss, self->days[day]);
}

static size_t model_cell(const comparison *self, size_t model) {
    return self->models[model] * self->scores->results.losses + self->loss;
}

static size_t pair_cell(const comparison *self, size_t a, size_t b) {
    const fmrsv_results *r = &self->scores->results;
    return (self->models[a] * r->models + self->models[b]) * r->losses + self->loss;
}

static void gather(comparison *self) {
    const size_t models = self->table.models;
    size_t count = 0;
    for (size_t day = 0; day < self->scores->results.days; day++) {
        bool known = self->scores->results.compared[day] == 1;
        self->days[count] = day;
        for (size_t m = 0; m < models; m++) {
            self->values[count * models + m] = *versions(self, m, count);
            known = known && isfinite(self->values[count * models + m]);
        }
        count += known;
    }
    self->table.days = count;
}

/* Windows have independent chains, so the days' error variances add. */
static void average(const comparison *self) {
    const fmrsv_results *r = &self->scores->results;
    for (size_t m = 0; m < self->table.models; m++) {
        double sum = 0, variance = 0;
        for (size_t t = 0; t < self->table.days; t++) {
            sum += *versions(self, m, t);
            variance += fmrsv_jackknife_variance(FMRSV_BATCHES, versions(self, m, t) + 1, 1);
        }
        r->mean_loss[model_cell(self, m)] = sum / (double)self->table.days;
        r->mean_loss_mcse[model_cell(self, m)] = sqrt(variance) / (double)self->table.days;
    }
}

static bool share_chains(const comparison *self, size_t a, size_t b) {
    const fmrsv_model_settings *settings = &self->scores->job->model;
    const fmrsv_model *first = fmrsv_models_at(settings, self->models[a])->model;
    return first && first == fmrsv_models_at(settings, self->models[b])->model;
}

static double difference_error(const comparison *self, size_t a, size_t b) {
    const double *errors = self->scores->results.mean_loss_mcse;
    if (!share_chains(self, a, b))
        return hypot(errors[model_cell(self, a)], errors[model_cell(self, b)]);
    double variance = 0, differences[FMRSV_BATCHES];
    for (size_t t = 0; t < self->table.days; t++) {
        for (size_t k = 0; k < FMRSV_BATCHES; k++)
            differences[k] = versions(self, a, t)[1 + k] - versions(self, b, t)[1 + k];
        variance += fmrsv_jackknife_variance(FMRSV_BATCHES, differences, 1);
    }
    return sqrt(variance) / (double)self->table.days;
}

/* An unknown error leaves two models not told apart. */
static void rank(const comparison *self) {
    const fmrsv_results *r = &self->scores->results;
    const size_t models = self->table.models;
    const size_t best = fmrsv_lowest(r->mean_loss + self->loss, r->losses, r->models);
    bool resolved = true, any_gap = false;
    for (size_t a = 0; a < models; a++)
        for (size_t b = 0; b < models; b++) {
            const double error = difference_error(self, a, b);
            const double gap =
                r->mean_loss[model_cell(self, a)] - r->mean_loss[model_cell(self, b)];
            const bool apart = fabs(gap) > ERRORS_APART * error;
            r->loss_difference_mcse[pair_cell(self, a, b)] = error;
            if (self->models[b] == best)
                r->tied_with_best[model_cell(self, a)] = !apart;
            resolved = resolved && (apart || a == b || error == 0);
            any_gap = any_gap || gap != 0;
        }
    r->ranking_resolved[self->loss] = any_gap ? (double)resolved : NAN;
}

static fmrsv_status test(const comparison *self, fmrsv_error *error) {
    const fmrsv_results *r = &self->scores->results;
    const fmrsv_job *job = self->scores->job;
    const size_t models = self->table.models;
    FMRSV_TRY(fmrsv_diebold_mariano(&self->table, self->statistics, self->pvalues, error));
    for (size_t k = 0; k < models * models; k++) {
        r->dm_statistic[pair_cell(self, k / models, k % models)] = self->statistics[k];
        r->dm_pvalue[pair_cell(self, k / models, k % models)] = self->pvalues[k];
    }
    /* One stream for every loss, so that adding a portfolio changes no other's p-values. */
    fmrsv_random random =
        fmrsv_random_stream(job->mcmc.common.seed, FMRSV_STREAM_BOOTSTRAP, 0, 0, 0);
    FMRSV_TRY(fmrsv_confidence_set(&self->table, RESAMPLES, &random, self->pvalues, error));
    for (size_t m = 0; m < models; m++)
        if (!isnan(self->pvalues[m])) {
            r->mcs_pvalue[model_cell(self, m)] = self->pvalues[m];
            r->in_confidence_set[model_cell(self, m)] =
                self->pvalues[m] + job->evaluation.confidence >= 1;
        }
    return FMRSV_OK;
}

/* The horizon, over the mean step from one forecast to the next. */
static double overlap_of(const fmrsv_scores *scores) {
    const size_t steps = scores->results.days - 1;
    const size_t span = fmrsv_scores_first_day(scores, steps) - fmrsv_scores_first_day(scores, 0);
    return steps ? (double)(scores->job->backtest.horizon * steps) / (double)span : 1;
}

fmrsv_status fmrsv_reduce_losses(fmrsv_scores *self, fmrsv_error *error) {
    const fmrsv_results *r = &self->results;
    comparison held = {
        .scores = self,
        .models = FMRSV_NEW(&self->pool, size_t, r->models),
        .days = FMRSV_NEW(&self->pool, size_t, r->days),
        .values = FMRSV_NEW(&self->pool, double, r->days * r->models),
        .statistics = FMRSV_NEW(&self->pool, double, r->models * r->models),
        .pvalues = FMRSV_NEW(&self->pool, double, r->models * r->models),
    };
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    held.table.values = held.values;
    held.table.overlap = overlap_of(self);
    fmrsv_set_number(&self->dataset, FMRSV_NUMBER(min_test_days),
                     (double)fmrsv_min_test_days(held.table.overlap));
    for (size_t m = 0; m < r->models; m++)
        if (fmrsv_scores_have_model(self, m))
            held.models[held.table.models++] = m;
    for (held.loss = 0; held.loss < r->losses; held.loss++) {
        gather(&held);
        r->loss_days[held.loss] = (double)held.table.days;
        if (held.table.days == 0)
            continue;
        average(&held);
        rank(&held);
        FMRSV_TRY(test(&held, error));
    }
    return FMRSV_OK;
}
