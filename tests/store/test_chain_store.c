#include "unit.h"

#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/numeric/random.h"
#include "model/parameters.h"
#include "store/chain_store.h"
#include "store/record.h"
#include "store/rounding.h"

typedef struct {
    char output[32];
    fmrsv_notes warnings;
    fmrsv_chain_store store;
    fmrsv_buffer record;
    glob_t files;
} room;

static int open_room(void **state) {
    room *self = *state = test_calloc(1, sizeof *self);
    snprintf(self->output, sizeof self->output, "store-XXXXXX");
    assert_non_null(mkdtemp(self->output));
    assert_ok(fmrsv_chain_store_init(&self->store, self->output, &self->warnings, &error));
    assert_ok(fmrsv_chain_store_prepare(&self->store, &error));
    return 0;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

static int close_room(void **state) {
    room *self = *state;
    const int failed = nftw(self->output, remove_entry, 4, FTW_DEPTH);
    globfree(&self->files);
    fmrsv_buffer_free(&self->record);
    fmrsv_chain_store_free(&self->store);
    fmrsv_notes_free(&self->warnings);
    test_free(self);
    return failed;
}

static size_t list_files(room *self) {
    globfree(&self->files);
    glob(fmrsv_pool_printf(&self->store.pool, "%s/*", self->store.folder), 0, NULL, &self->files);
    return self->files.gl_pathc;
}

static fmrsv_digest key_of(size_t number) {
    return (fmrsv_digest){{number, 7}};
}

static void put(fmrsv_chain_store *store, size_t number) {
    fmrsv_buffer record = {0};
    fmrsv_buffer_printf(&record, "record %zu", number);
    fmrsv_bundle_writer *writer = fmrsv_chain_store_writer(store, FMRSV_CHAINS);
    assert_ok(fmrsv_writer_add(writer, fmrsv_seal_of(key_of(number), &record), &record, &error));
    assert_ok(fmrsv_writer_flush(writer, &error));
    fmrsv_buffer_free(&record);
}

static bool find(room *self, size_t number) {
    bool found = false;
    assert_ok(fmrsv_chain_store_find(&self->store, FMRSV_CHAINS, key_of(number), &self->record,
                                     &found, &error));
    return found;
}

/* Of the first `count` records. What is found must be right. */
static size_t count_found(room *self, size_t count) {
    size_t found = 0;
    for (size_t number = 0; number < count; number++) {
        if (!find(self, number))
            continue;
        assert_string_equal(self->record.bytes,
                            fmrsv_pool_printf(&self->store.pool, "record %zu", number));
        found++;
    }
    return found;
}

static void reopen(room *self) {
    fmrsv_chain_store_free(&self->store);
    fmrsv_notes_free(&self->warnings);
    assert_ok(fmrsv_chain_store_init(&self->store, self->output, &self->warnings, &error));
}

static void a_reader_follows_a_writer_that_replaces_its_files(void **state) {
    room *self = *state;
    fmrsv_chain_store writer;
    assert_ok(fmrsv_chain_store_init(&writer, self->output, NULL, &error));
    for (size_t number = 0; number < 45; number++) {
        put(&writer, number);
        assert_int_equal(list_files(self), 1 + number / FMRSV_BUNDLE_CAPACITY);
        assert_int_equal(count_found(self, number), number); /* from a scan that is out of date */
        assert_ok(fmrsv_chain_store_scan(&self->store, &error));
        assert_true(find(self, number));
    }
    assert_int_equal(self->warnings.count, 0);
    fmrsv_chain_store_free(&writer);
}

static void tidying_merges_small_bundles_even_under_their_writers(void **state) {
    room *self = *state;
    enum { WRITERS = 30 };
    fmrsv_chain_store writers[WRITERS];
    for (size_t i = 0; i < WRITERS; i++) {
        assert_ok(fmrsv_chain_store_init(&writers[i], self->output, NULL, &error));
        put(&writers[i], i);
    }
    assert_ok(fmrsv_chain_store_tidy(&self->store, &error));
    assert_int_equal(list_files(self), 2);
    assert_int_equal(count_found(self, WRITERS), WRITERS);
    for (size_t i = 0; i < WRITERS; i++) {
        put(&writers[i], WRITERS + i);
        fmrsv_chain_store_free(&writers[i]);
    }
    assert_ok(fmrsv_chain_store_tidy(&self->store, &error));
    assert_int_equal(count_found(self, 100), 2 * WRITERS);
}

static void a_bundle_that_is_taken_from_its_writer_loses_nothing(void **state) {
    room *self = *state;
    put(&self->store, 0);
    assert_int_equal(list_files(self), 1);
    const char *taken =
        fmrsv_pool_printf(&self->store.pool, "%s/0123456789abcdef.chains", self->store.folder);
    assert_int_equal(rename(self->files.gl_pathv[0], taken), 0);
    put(&self->store, 1);
    put(&self->store, 2);
    assert_int_equal(list_files(self), 2);
    reopen(self);
    assert_int_equal(count_found(self, 3), 3);
    assert_int_equal(self->warnings.count, 0);
}

static void overwrite(const char *path, const char *bytes, size_t size) {
    remove(path); /* ext4 would sync a file that is cut short and written again */
    FILE *file = fopen(path, "wbe");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static void damage_at_any_byte_is_noticed_and_costs_one_record_at_most(void **state) {
    room *self = *state;
    fmrsv_buffer file = {0};
    for (size_t number = 0; number < 3; number++)
        put(&self->store, number);
    assert_int_equal(list_files(self), 1);
    const char *path = self->files.gl_pathv[0];
    assert_ok(fmrsv_file_read(path, &file, &error));
    for (size_t at = 0; at < file.size; at++) {
        file.bytes[at] ^= 0x40;
        overwrite(path, file.bytes, file.size);
        file.bytes[at] ^= 0x40;
        reopen(self);
        assert_in_range(count_found(self, 3), 2, 3);
        assert_int_equal(self->warnings.count, 1);
    }
    for (size_t cut = 1; cut < 40; cut++) {
        overwrite(path, file.bytes, file.size - cut);
        reopen(self);
        assert_int_equal(count_found(self, 3), cut <= 16 ? (24 - cut) / 8 : 0);
        assert_int_equal(self->warnings.count, 1);
    }
    fmrsv_buffer_free(&file);
}

static void a_later_format_is_left_alone(void **state) {
    room *self = *state;
    const char later[2000] = "FMRSVBDL\3";
    overwrite(
        fmrsv_pool_printf(&self->store.pool, "%s/0123456789abcdef.chains", self->store.folder),
        later, sizeof later);
    assert_ok(fmrsv_chain_store_tidy(&self->store, &error));
    assert_int_equal(list_files(self), 1);
    assert_non_null(strstr(fmrsv_notes_next(&self->warnings, NULL), "another version"));
}

static double count_up(double *values, size_t count, double next) {
    for (size_t i = 0; i < count; i++)
        values[i] = next++;
    return next;
}

/* Every number in it differs, so that no two fields can change places unseen. */
static void make_posterior(fmrsv_posterior *self) {
    *self = (fmrsv_posterior){.model = FMRSV_MODEL_FMRSV_NL,
                              .isa = FMRSV_ISA_AVX512,
                              .assets = 2,
                              .factors = 1,
                              .chains = 4,
                              .burnin = 5,
                              .draws = 6,
                              .retries = 7,
                              .predictive_draws = 8,
                              .recent_days = 9,
                              .min_ess = 10,
                              .max_rhat = 11};
    assert_ok(fmrsv_posterior_allocate(self, &error));
    for (size_t i = 0; i < fmrsv_parameter_count(2, 1); i++) {
        const double x = 1000 + 10 * (double)i;
        self->parameters[i] = (fmrsv_summary){.mean = x,
                                              .sd = x + 1,
                                              .mcse = x + 2,
                                              .lower = x + 3,
                                              .upper = x + 4,
                                              .ess_bulk = x + 5,
                                              .ess_tail = x + 6,
                                              .rhat = x + 7,
                                              .inefficiency = x + 8};
    }
    double next = count_up(self->mean, 2, 12);
    next = count_up(self->mean_mcse, 2, next);
    next = count_up(self->cov, 3, next);
    next = count_up(self->cov_mcse, 3, next);
    next = count_up(self->batch_means, 40, next);
    count_up(self->batch_covs, 60, next);
    float *const floats[] = {self->predictive_means, self->predictive_loadings,
                             self->predictive_variances, self->recent_variances};
    const size_t sizes[] = {16, 16, 24, 27};
    for (size_t array = 0; array < FMRSV_COUNT(floats); array++)
        for (size_t i = 0; i < sizes[array]; i++)
            floats[array][i] = (float)(200 + 100 * array + i);
}

static void assert_same_records(const fmrsv_buffer *one, const fmrsv_buffer *other) {
    assert_int_equal(one->size, other->size);
    assert_memory_equal(one->bytes, other->bytes, one->size);
}

/* Its floats are whole numbers, which rounding leaves as they are. */
static void assert_is_that_posterior(const fmrsv_buffer *record, bool as_written_now) {
    fmrsv_posterior made, read = {0};
    fmrsv_buffer of_made = {0}, of_read = {0};
    make_posterior(&made);
    assert_ok(fmrsv_record_read(record, &read, &error));
    assert_memory_equal(read.predictive_means, made.predictive_means, 16 * sizeof(float));
    assert_memory_equal(read.recent_variances, made.recent_variances, 27 * sizeof(float));
    fmrsv_record_posterior(&of_made, &made);
    fmrsv_record_posterior(&of_read, &read);
    assert_same_records(&of_read, &of_made);
    if (as_written_now)
        assert_same_records(record, &of_made);
    fmrsv_buffer_free(&of_made);
    fmrsv_buffer_free(&of_read);
    fmrsv_posterior_free(&made);
    fmrsv_posterior_free(&read);
}

/* The file of each version holds that posterior under key 1, and a failure under key 2. */
static void read_version(room *self, int version) {
    fmrsv_pool *pool = &self->store.pool;
    fmrsv_buffer_truncate(&self->record, 0);
    assert_ok(fmrsv_file_read(fmrsv_pool_printf(pool, "tests/store/version%d.chains", version),
                              &self->record, &error));
    overwrite(fmrsv_pool_printf(pool, "%s/0000000000000001.chains", self->store.folder),
              self->record.bytes, self->record.size);
    reopen(self);

    fmrsv_posterior posterior = {0};
    assert_true(find(self, 1));
    assert_is_that_posterior(&self->record, version == FMRSV_BUNDLE_VERSION);
    while (self->record.size) {
        fmrsv_buffer_truncate(&self->record, self->record.size - 1);
        assert_int_equal(fmrsv_record_read(&self->record, &posterior, NULL), FMRSV_ERR_DATA);
        fmrsv_posterior_free(&posterior);
    }

    fmrsv_error failure = {0};
    assert_true(find(self, 2));
    assert_int_equal(fmrsv_record_read(&self->record, &posterior, &failure), FMRSV_ERR_NUMERIC);
    assert_string_equal(failure.message, "it broke down");
    assert_int_equal(self->warnings.count, 0);
}

static void every_version_is_read_and_the_last_is_written(void **state) {
    for (int version = 1; version <= FMRSV_BUNDLE_VERSION; version++)
        read_version(*state, version);
}

/* The spreads are from none to all the range of a float, on both sides of zero. */
static void rounding_moves_a_draw_by_a_sliver_of_its_spread(void **state) {
    enum { ROWS = 500, COLUMNS = 60 };
    static float values[ROWS][COLUMNS], loaded[ROWS][COLUMNS];
    room *self = *state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    double spreads[COLUMNS];
    for (size_t j = 0; j < COLUMNS; j++) {
        spreads[j] = j < 3 ? 0 : pow(10, 1 - 7 * fmrsv_random_uniform(&random));
        for (size_t i = 0; i < ROWS; i++) {
            const double x = spreads[j] * fmrsv_random_normal(&random);
            values[i][j] = (float)(j % 3 == 0 ? exp(x) : (j % 3 == 1 ? x - 1 : x));
        }
    }
    fmrsv_archive archive = fmrsv_archive_saving(&self->record);
    fmrsv_archive_rounded(&archive, values[0], ROWS, COLUMNS);
    assert_int_equal(self->record.size, COLUMNS * (8 + 2 * ROWS));
    archive = fmrsv_archive_loading(self->record.bytes, self->record.size);
    fmrsv_archive_rounded(&archive, loaded[0], ROWS, COLUMNS);
    assert_ok(fmrsv_archive_check(&archive, &error));
    for (size_t j = 0; j < COLUMNS; j++)
        for (size_t i = 0; i < ROWS; i++)
            if (j % 3 == 0)
                assert_close(log((double)loaded[i][j] / values[i][j]), 0, spreads[j] / 2000);
            else
                assert_close(loaded[i][j], values[i][j],
                             fmin(spreads[j] / 50, fabsf(values[i][j]) / 256));
}

/* A link to itself stands for a file that the disk refuses. */
static void many_files_are_synced_aside_and_a_failure_is_told(void **state) {
    room *self = *state;
    const size_t many = 4 * (size_t)FMRSV_BUNDLE_CAPACITY;
    for (size_t number = 0; number < 2 * many; number++) {
        put(&self->store, number);
        if (number == many)
            assert_ok(fmrsv_chain_store_keep_up(&self->store, &error));
    }
    assert_ok(fmrsv_chain_store_sync(&self->store, &error));
    reopen(self);
    assert_int_equal(count_found(self, 2 * many), 2 * many);

    for (size_t number = 0; number < many; number++)
        put(&self->store, number);
    const fmrsv_bundle_writer *writer = fmrsv_chain_store_writer(&self->store, FMRSV_CHAINS);
    const fmrsv_path_text last = fmrsv_bundle_path(writer, writer->name);
    assert_int_equal(remove(last.text), 0);
    assert_int_equal(symlink(strrchr(last.text, '/') + 1, last.text), 0);
    fmrsv_error failure = {0};
    if (fmrsv_chain_store_keep_up(&self->store, &failure) == FMRSV_OK)
        assert_int_equal(fmrsv_chain_store_sync(&self->store, &failure), FMRSV_ERR_IO);
    assert_non_null(strstr(failure.message, last.text));
    assert_int_equal(remove(last.text), 0);
}

static void a_state_is_loaded_only_under_its_key(void **state) {
    room *self = *state;
    fmrsv_buffer_printf(&self->record, "so far");
    assert_ok(fmrsv_chain_store_save_state(&self->store, "fit", key_of(1), &self->record, &error));
    reopen(self);
    assert_false(fmrsv_chain_store_load_state(&self->store, "fit", key_of(2), &self->record));
    assert_int_equal(self->record.size, 0);
    assert_true(fmrsv_chain_store_load_state(&self->store, "fit", key_of(1), &self->record));
    assert_string_equal(self->record.bytes, "so far");
    fmrsv_chain_store_drop_state(&self->store, "fit");
    assert_int_equal(list_files(self), 0);
}

#define IN_A_ROOM(test) cmocka_unit_test_setup_teardown(test, open_room, close_room)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_A_ROOM(a_reader_follows_a_writer_that_replaces_its_files),
        IN_A_ROOM(tidying_merges_small_bundles_even_under_their_writers),
        IN_A_ROOM(a_bundle_that_is_taken_from_its_writer_loses_nothing),
        IN_A_ROOM(damage_at_any_byte_is_noticed_and_costs_one_record_at_most),
        IN_A_ROOM(a_later_format_is_left_alone),
        IN_A_ROOM(every_version_is_read_and_the_last_is_written),
        IN_A_ROOM(rounding_moves_a_draw_by_a_sliver_of_its_spread),
        IN_A_ROOM(many_files_are_synced_aside_and_a_failure_is_told),
        IN_A_ROOM(a_state_is_loaded_only_under_its_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
