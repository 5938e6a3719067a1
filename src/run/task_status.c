#include "run/task_status.h"

#include "store/record.h"

enum { MOST_SEARCHES = 10 };

fmrsv_status fmrsv_task_table_init(fmrsv_task_table *self, const fmrsv_run *run,
                                   const fmrsv_plan *plan, const fmrsv_externals *externals,
                                   fmrsv_error *error) {
    *self = (fmrsv_task_table){
        .job = run->job, .plan = plan, .externals = externals, .store = run->store};
    self->estimates[FMRSV_TASK_ELSEWHERE] = fmrsv_plan_estimates(plan);
    self->scores[FMRSV_TASK_ELSEWHERE] = plan->window_count;
    self->entries = FMRSV_NEW(&self->pool, fmrsv_task_entry, fmrsv_plan_tasks(plan));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    if (self->store)
        FMRSV_TRY(fmrsv_keys_init(&self->keys, run->job, run->panel, error));
    self->keys.next_date = plan->dates[plan->window_count - 1];
    return FMRSV_OK;
}

static void set_status(fmrsv_task_table *self, size_t task, fmrsv_task_status status) {
    size_t *counts = fmrsv_task_model(self->plan, task) ? self->estimates : self->scores;
    counts[self->entries[task].status]--;
    counts[status]++;
    self->entries[task].status = status;
}

static fmrsv_status settle(fmrsv_task_table *self, size_t task, const fmrsv_buffer *record,
                           fmrsv_error *error) {
    const char *failure = fmrsv_record_failed(record);
    const bool broke = failure && !fmrsv_record_is_gap(record);
    set_status(self, task, broke ? FMRSV_TASK_FAILED : FMRSV_TASK_DONE);
    if (failure)
        self->entries[task].failure = fmrsv_pool_printf(&self->pool, "%s", failure);
    else
        self->ran_on[fmrsv_record_isa(record)] = true;
    return fmrsv_pool_check(&self->pool, error);
}

static fmrsv_aliases keys_by_version(const fmrsv_task_table *self, size_t task, size_t version) {
    const fmrsv_recipe recipe =
        fmrsv_job_recipe(self->job, fmrsv_task_model(self->plan, task), FMRSV_FOR_BACKTEST);
    const fmrsv_span span = self->plan->windows[fmrsv_task_window(self->plan, task)];
    return fmrsv_estimate_keys(&self->keys, &recipe, span, version);
}

fmrsv_aliases fmrsv_task_table_keys(const fmrsv_task_table *self, size_t task) {
    return keys_by_version(self, task, fmrsv_sampler_version);
}

static fmrsv_status find_by_version(fmrsv_task_table *self, size_t task, size_t version,
                                    fmrsv_buffer *record, bool *found, fmrsv_error *error) {
    const fmrsv_aliases aliases = keys_by_version(self, task, version);
    for (size_t i = 0; i < aliases.count && !*found; i++) {
        const fmrsv_isa only_on = aliases.items[i].only_on;
        self->entries[task].seal.key = aliases.items[i].key;
        FMRSV_TRY(fmrsv_chain_store_find(self->store, FMRSV_CHAINS, aliases.items[i].key, record,
                                         found, error));
        *found = *found && (only_on == FMRSV_ISA_AUTO || only_on == fmrsv_record_isa(record));
    }
    return FMRSV_OK;
}

static fmrsv_status find_estimate(fmrsv_task_table *self, size_t task, bool takes_older,
                                  fmrsv_buffer *record, fmrsv_error *error) {
    bool found = false, older = false;
    for (size_t version = fmrsv_sampler_version; version > 0 && !found; version--) {
        FMRSV_TRY(find_by_version(self, task, version, record, &found, error));
        older = found && version < fmrsv_sampler_version;
    }
    self->older += older;
    if (found)
        self->entries[task].seal = fmrsv_seal_of(self->entries[task].seal.key, record);
    return found && (takes_older || !older) ? settle(self, task, record, error) : FMRSV_OK;
}

/* The forecast of a day that is still to come has no scores to save. */
static bool saves_scores(const fmrsv_task_table *self, size_t window) {
    const fmrsv_span span = self->plan->windows[window];
    return self->store && span.first + span.days < self->keys.panel->days;
}

static fmrsv_digest score_key(const fmrsv_task_table *self, size_t window) {
    fmrsv_digest records[FMRSV_MODEL_COUNT];
    for (size_t m = 0; m < self->plan->model_count; m++)
        records[m] = self->entries[fmrsv_estimate_task(self->plan, window, m)].seal.checksum;
    return fmrsv_score_key(&self->keys, self->plan->windows[window], self->externals, records,
                           self->plan->model_count);
}

fmrsv_status fmrsv_task_table_find(fmrsv_task_table *self, size_t window, bool takes_older,
                                   fmrsv_buffer *scores, fmrsv_error *error) {
    bool estimated = true, scored = false;
    for (size_t m = 0; m < self->plan->model_count; m++) {
        const size_t task = fmrsv_estimate_task(self->plan, window, m);
        set_status(self, task, FMRSV_TASK_LEFT);
        if (self->store && fmrsv_chain_store_has_records(self->store))
            FMRSV_TRY(find_estimate(self, task, takes_older, scores, error));
        estimated = estimated && self->entries[task].status != FMRSV_TASK_LEFT;
    }
    if (estimated && saves_scores(self, window))
        FMRSV_TRY(fmrsv_chain_store_find(self->store, FMRSV_SCORES, score_key(self, window), scores,
                                         &scored, error));
    set_status(self, fmrsv_score_task(self->plan, window),
               scored ? FMRSV_TASK_DONE : FMRSV_TASK_LEFT);
    return FMRSV_OK;
}

bool fmrsv_task_table_key(const fmrsv_task_table *self, size_t task, fmrsv_digest *key) {
    const size_t window = fmrsv_task_window(self->plan, task);
    const bool estimate = fmrsv_task_model(self->plan, task) != NULL;
    if (estimate ? !self->store : !saves_scores(self, window))
        return false;
    *key = estimate ? fmrsv_task_table_keys(self, task).items[0].key : score_key(self, window);
    return true;
}

fmrsv_status fmrsv_task_table_enter_estimate(fmrsv_task_table *self, size_t task,
                                             const fmrsv_seal *seal, fmrsv_buffer *record,
                                             fmrsv_error *error) {
    fmrsv_task_entry *entry = &self->entries[task];
    entry->record = *record;
    *record = (fmrsv_buffer){0};
    if (seal) {
        entry->seal = *seal;
        FMRSV_TRY(fmrsv_writer_add(fmrsv_chain_store_writer(self->store, FMRSV_CHAINS), *seal,
                                   &entry->record, error));
    }
    return settle(self, task, &entry->record, error);
}

fmrsv_status fmrsv_task_table_enter_scores(fmrsv_task_table *self, size_t task,
                                           const fmrsv_seal *seal, const fmrsv_buffer *scores,
                                           fmrsv_error *error) {
    set_status(self, task, FMRSV_TASK_DONE);
    if (!seal)
        return FMRSV_OK;
    return fmrsv_writer_add(fmrsv_chain_store_writer(self->store, FMRSV_SCORES), *seal, scores,
                            error);
}

/* A scan can miss a bundle that another job is replacing just then, so a miss is not final. That
 * job may also have saved a copy from another processor, so the seal is made again. */
static fmrsv_status load_record(const fmrsv_task_table *self, fmrsv_task_entry *entry,
                                fmrsv_error *error) {
    for (size_t search = 0; search < MOST_SEARCHES; search++) {
        bool found = false;
        FMRSV_TRY(fmrsv_chain_store_find(self->store, FMRSV_CHAINS, entry->seal.key, &entry->record,
                                         &found, error));
        if (found) {
            entry->seal = fmrsv_seal_of(entry->seal.key, &entry->record);
            return FMRSV_OK;
        }
        FMRSV_TRY(fmrsv_chain_store_scan(self->store, error));
    }
    return fmrsv_fail(error, FMRSV_ERR_IO,
                      "a chain has gone from %s during this run; run the backtest again",
                      self->store->folder);
}

fmrsv_status fmrsv_task_table_records(fmrsv_task_table *self, size_t window, fmrsv_buffer *input,
                                      fmrsv_error *error) {
    fmrsv_archive archive = fmrsv_archive_saving(input);
    for (size_t m = 0; m < self->plan->model_count; m++) {
        fmrsv_task_entry *entry = &self->entries[fmrsv_estimate_task(self->plan, window, m)];
        if (entry->record.size == 0)
            FMRSV_TRY(load_record(self, entry, error));
        fmrsv_archive_buffer(&archive, &entry->record);
        fmrsv_buffer_free(&entry->record);
    }
    return fmrsv_archive_check(&archive, error);
}

void fmrsv_task_table_free(fmrsv_task_table *self) {
    for (size_t task = 0; self->entries && task < fmrsv_plan_tasks(self->plan); task++)
        fmrsv_buffer_free(&self->entries[task].record);
    fmrsv_keys_free(&self->keys);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_task_table){0};
}
