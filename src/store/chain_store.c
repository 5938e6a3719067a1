#include "store/chain_store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/files/file.h"

enum { MOST_SCANS = 20, MOST_PART_FILLED = 16, ABANDONED_SECONDS = 3600, TAG_DIGITS = 16 };

typedef struct {
    uint64_t name;
    fmrsv_bundle_table table;
} listed_file;

typedef struct {
    fmrsv_bundle_entry entry;
    uint64_t name;
} listed_record;

static const char *const suffixes[FMRSV_RECORD_KINDS] = {[FMRSV_CHAINS] = ".chains",
                                                         [FMRSV_SCORES] = ".scores"};

static fmrsv_path_text bundle_path(const fmrsv_chain_store *self, fmrsv_record_kind kind,
                                   uint64_t name) {
    return fmrsv_bundle_path(&self->sets[kind].writer, name);
}

static fmrsv_path_text state_path(const fmrsv_chain_store *self, const char *name) {
    fmrsv_path_text path;
    snprintf(path.text, sizeof path.text, "%s/%s.state", self->folder, name);
    return path;
}

/* Whether the name ends in a random tag and then `suffix`. */
static bool is_tagged(const char *name, const char *suffix) {
    const size_t length = strlen(name), tail = TAG_DIGITS + strlen(suffix);
    return length >= tail && strspn(name + length - tail, "0123456789abcdef") == TAG_DIGITS &&
           strcmp(name + length - tail + TAG_DIGITS, suffix) == 0;
}

static bool is_among(const fmrsv_buffer *paths, const char *path) {
    return strstr(fmrsv_buffer_text(paths), path) != NULL;
}

/* Warns once for each file that is there and not sound. */
static bool is_sound(fmrsv_chain_store *self, const char *path, fmrsv_bundle_health health) {
    const int cause = errno;
    if (health == FMRSV_BUNDLE_SOUND || health == FMRSV_BUNDLE_GONE ||
        is_among(&self->reported, path))
        return health == FMRSV_BUNDLE_SOUND;
    fmrsv_buffer_printf(&self->reported, "%s\n", path);
    if (health == FMRSV_BUNDLE_DAMAGED) {
        fmrsv_buffer_printf(&self->damaged, "%s\n", path);
        fmrsv_notes_add(self->warnings, "%s is damaged; what it has lost is computed again", path);
    } else if (health == FMRSV_BUNDLE_FOREIGN) {
        fmrsv_notes_add(self->warnings, "%s is from another version of fmrsv, and is not used",
                        path);
    } else {
        fmrsv_notes_add(self->warnings, "cannot read %s, so it is not used: %s", path,
                        strerror(cause));
    }
    return false;
}

/* False if the file has been replaced meanwhile. */
static bool list_bundle(fmrsv_chain_store *self, fmrsv_record_kind kind, uint64_t name) {
    const fmrsv_path_text path = bundle_path(self, kind, name);
    listed_file file = {.name = name};
    const fmrsv_bundle_health health = fmrsv_bundle_list(path.text, &file.table);
    if (is_sound(self, path.text, health) || health == FMRSV_BUNDLE_DAMAGED)
        fmrsv_buffer_append(&self->sets[kind].files, &file, sizeof file);
    for (size_t i = 0; i < file.table.count; i++) {
        const listed_record record = {file.table.entries[i], name};
        fmrsv_buffer_append(&self->sets[kind].index, &record, sizeof record);
    }
    return health != FMRSV_BUNDLE_GONE;
}

static bool list_folder(fmrsv_chain_store *self, DIR *folder) {
    bool steady = true;
    for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS; kind++) {
        fmrsv_buffer_truncate(&self->sets[kind].files, 0);
        fmrsv_buffer_truncate(&self->sets[kind].index, 0);
    }
    rewinddir(folder);
    for (const struct dirent *found = NULL; (found = readdir(folder));) {
        const char *name = found->d_name;
        self->has_states |= strstr(name, ".state") != NULL;
        for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS; kind++)
            if (is_tagged(name, suffixes[kind]) && strcspn(name, ".") == TAG_DIGITS)
                steady &= list_bundle(self, kind, strtoull(name, NULL, 16));
    }
    return steady;
}

/* Copies of a chain can differ by instruction set. Their order makes all readers take the same. */
static int by_key(const void *a, const void *b) {
    const fmrsv_bundle_entry *left = a, *right = b;
    const int order = fmrsv_digest_compare(left->seal.key, right->seal.key);
    return order ? order : fmrsv_digest_compare(left->seal.checksum, right->seal.checksum);
}

fmrsv_status fmrsv_chain_store_scan(fmrsv_chain_store *self, fmrsv_error *error) {
    DIR *folder = opendir(self->folder);
    if (!folder && (errno == ENOENT || errno == ENOTDIR))
        return FMRSV_OK;
    if (!folder)
        return fmrsv_fail(error, FMRSV_ERR_IO, "cannot read the folder %s: %s", self->folder,
                          strerror(errno));
    /* Among many writers no listing is ever steady, so a second try has to do. */
    if (!list_folder(self, folder))
        list_folder(self, folder);
    closedir(folder);
    for (fmrsv_bundle_set *set = self->sets; set < self->sets + FMRSV_RECORD_KINDS; set++) {
        FMRSV_TRY(fmrsv_buffer_check(&set->files, error));
        FMRSV_TRY(fmrsv_buffer_check(&set->index, error));
        if (set->index.size)
            qsort(set->index.bytes, set->index.size / sizeof(listed_record), sizeof(listed_record),
                  by_key);
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_chain_store_init(fmrsv_chain_store *self, const char *output,
                                    fmrsv_notes *warnings, fmrsv_error *error) {
    *self = (fmrsv_chain_store){.warnings = warnings};
    self->output = fmrsv_pool_printf(&self->pool, "%s", output);
    self->folder = fmrsv_pool_printf(&self->pool, "%s/chains", output);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS; kind++)
        self->sets[kind].writer = (fmrsv_bundle_writer){self->folder, .suffix = suffixes[kind]};
    return fmrsv_chain_store_scan(self, error);
}

static fmrsv_status prove_writable(const char *folder, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_folder_create(folder, error));
    fmrsv_path_text path;
    snprintf(path.text, sizeof path.text, "%s/.probe", folder);
    if (fmrsv_file_write(path.text, "\n", 1, error) != FMRSV_OK)
        return fmrsv_error_prefix(error, "the output folder is not writable: ");
    unlink(path.text);
    return FMRSV_OK;
}

fmrsv_status fmrsv_chain_store_prepare(const fmrsv_chain_store *self, fmrsv_error *error) {
    FMRSV_TRY(prove_writable(self->output, error));
    return prove_writable(self->folder, error);
}

static size_t first_not_below(const listed_record *records, size_t count, fmrsv_digest key) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (fmrsv_digest_compare(records[middle].entry.seal.key, key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* GONE if the record was in a file that has been replaced since the scan. */
static fmrsv_bundle_health read_any_copy(fmrsv_chain_store *self, fmrsv_record_kind kind,
                                         fmrsv_digest key, fmrsv_buffer *record) {
    const listed_record *records = (const listed_record *)self->sets[kind].index.bytes;
    const size_t count = self->sets[kind].index.size / sizeof *records;
    fmrsv_bundle_health outcome = FMRSV_BUNDLE_UNREADABLE;
    for (size_t i = first_not_below(records, count, key);
         i < count && fmrsv_digest_compare(records[i].entry.seal.key, key) == 0; i++) {
        const fmrsv_path_text path = bundle_path(self, kind, records[i].name);
        const fmrsv_bundle_health health = fmrsv_bundle_read(path.text, &records[i].entry, record);
        if (is_sound(self, path.text, health))
            return health;
        if (health == FMRSV_BUNDLE_GONE)
            outcome = health;
    }
    return outcome;
}

fmrsv_status fmrsv_chain_store_find(fmrsv_chain_store *self, fmrsv_record_kind kind,
                                    fmrsv_digest key, fmrsv_buffer *record, bool *found,
                                    fmrsv_error *error) {
    fmrsv_bundle_health health = read_any_copy(self, kind, key, record);
    for (size_t scan = 0; health == FMRSV_BUNDLE_GONE && scan < MOST_SCANS; scan++) {
        FMRSV_TRY(fmrsv_chain_store_scan(self, error));
        health = read_any_copy(self, kind, key, record);
    }
    *found = health == FMRSV_BUNDLE_SOUND;
    return fmrsv_buffer_check(record, error);
}

fmrsv_status fmrsv_chain_store_keep_up(fmrsv_chain_store *self, fmrsv_error *error) {
    for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS; kind++)
        FMRSV_TRY(fmrsv_writer_keep_up(&self->sets[kind].writer, error));
    return FMRSV_OK;
}

fmrsv_status fmrsv_chain_store_sync(fmrsv_chain_store *self, fmrsv_error *error) {
    for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS; kind++)
        FMRSV_TRY(fmrsv_writer_sync(&self->sets[kind].writer, error));
    return FMRSV_OK;
}

bool fmrsv_chain_store_has_records(const fmrsv_chain_store *self) {
    return self->sets[FMRSV_CHAINS].index.size + self->sets[FMRSV_SCORES].index.size > 0;
}

/* Moves a bundle's sound records to the open one. Its table is read again once the file has been
 * taken from its writer, who may have added to it. */
static fmrsv_status absorb(fmrsv_chain_store *self, fmrsv_record_kind kind, uint64_t name,
                           fmrsv_buffer *record, fmrsv_error *error) {
    uint64_t taken = 0;
    FMRSV_TRY(fmrsv_bundle_draw_name(&taken, error));
    const fmrsv_path_text path = bundle_path(self, kind, taken);
    if (rename(bundle_path(self, kind, name).text, path.text) != 0)
        return FMRSV_OK;
    fmrsv_bundle_table table;
    const fmrsv_bundle_health listed = fmrsv_bundle_list(path.text, &table);
    if (listed != FMRSV_BUNDLE_SOUND && listed != FMRSV_BUNDLE_DAMAGED)
        return FMRSV_OK;
    for (size_t i = 0; i < table.count; i++) {
        const fmrsv_bundle_entry *entry = &table.entries[i];
        const fmrsv_bundle_health health = fmrsv_bundle_read(path.text, entry, record);
        if (health == FMRSV_BUNDLE_SOUND)
            FMRSV_TRY(fmrsv_writer_add(&self->sets[kind].writer, entry->seal, record, error));
        else if (health != FMRSV_BUNDLE_DAMAGED)
            return FMRSV_OK;
    }
    FMRSV_TRY(fmrsv_writer_sync(&self->sets[kind].writer, error));
    unlink(path.text);
    return FMRSV_OK;
}

static fmrsv_status merge_bundles(fmrsv_chain_store *self, fmrsv_record_kind kind,
                                  fmrsv_buffer *record, fmrsv_error *error) {
    const listed_file *files = (const listed_file *)self->sets[kind].files.bytes;
    const size_t count = self->sets[kind].files.size / sizeof *files;
    size_t part_filled = 0;
    for (size_t i = 0; i < count; i++)
        part_filled += files[i].table.count < FMRSV_BUNDLE_CAPACITY;
    for (size_t i = 0; i < count; i++)
        if ((part_filled > MOST_PART_FILLED && files[i].table.count < FMRSV_BUNDLE_CAPACITY) ||
            is_among(&self->damaged, bundle_path(self, kind, files[i].name).text))
            FMRSV_TRY(absorb(self, kind, files[i].name, record, error));
    return FMRSV_OK;
}

/* A process that is killed while it writes leaves one behind. */
static void remove_abandoned_files(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *found = NULL; (found = readdir(folder));) {
        struct stat facts;
        if (is_tagged(found->d_name, ".tmp") &&
            fstatat(dirfd(folder), found->d_name, &facts, 0) == 0 &&
            time(NULL) - facts.st_mtime > ABANDONED_SECONDS)
            unlinkat(dirfd(folder), found->d_name, 0);
    }
    closedir(folder);
}

fmrsv_status fmrsv_chain_store_tidy(fmrsv_chain_store *self, fmrsv_error *error) {
    remove_abandoned_files(self->output);
    remove_abandoned_files(self->folder);
    for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS; kind++)
        FMRSV_TRY(fmrsv_writer_close(&self->sets[kind].writer, error));
    fmrsv_buffer record = {0};
    fmrsv_status status = fmrsv_chain_store_scan(self, error);
    for (fmrsv_record_kind kind = 0; kind < FMRSV_RECORD_KINDS && status == FMRSV_OK; kind++)
        status = merge_bundles(self, kind, &record, error);
    fmrsv_buffer_free(&record);
    return status == FMRSV_OK ? fmrsv_chain_store_scan(self, error) : status;
}

fmrsv_status fmrsv_chain_store_save_state(const fmrsv_chain_store *self, const char *name,
                                          fmrsv_digest key, const fmrsv_buffer *state,
                                          fmrsv_error *error) {
    return fmrsv_bundle_write(state_path(self, name).text, key, state, error);
}

bool fmrsv_chain_store_load_state(fmrsv_chain_store *self, const char *name, fmrsv_digest key,
                                  fmrsv_buffer *state) {
    const fmrsv_path_text path = state_path(self, name);
    fmrsv_bundle_table table;
    if (self->has_states && is_sound(self, path.text, fmrsv_bundle_list(path.text, &table)) &&
        fmrsv_digest_compare(table.entries[0].seal.key, key) == 0 &&
        is_sound(self, path.text, fmrsv_bundle_read(path.text, &table.entries[0], state)))
        return true;
    if (is_among(&self->damaged, path.text))
        unlink(path.text);
    fmrsv_buffer_truncate(state, 0);
    return false;
}

void fmrsv_chain_store_drop_state(const fmrsv_chain_store *self, const char *name) {
    unlink(state_path(self, name).text);
}

fmrsv_status fmrsv_chain_store_note_shards(fmrsv_chain_store *self, size_t count,
                                           fmrsv_error *error) {
    if (fmrsv_chain_store_shards(self) == count)
        return FMRSV_OK;
    const fmrsv_buffer state = {.bytes = (char *)&count, .size = sizeof count};
    return fmrsv_chain_store_save_state(self, "shards", (fmrsv_digest){0}, &state, error);
}

size_t fmrsv_chain_store_shards(fmrsv_chain_store *self) {
    size_t count = 0;
    fmrsv_buffer state = {0};
    if (fmrsv_chain_store_load_state(self, "shards", (fmrsv_digest){0}, &state) &&
        state.size == sizeof count)
        memcpy(&count, state.bytes, sizeof count);
    fmrsv_buffer_free(&state);
    return count;
}

void fmrsv_chain_store_free(fmrsv_chain_store *self) {
    for (fmrsv_bundle_set *set = self->sets; set < self->sets + FMRSV_RECORD_KINDS; set++) {
        fmrsv_buffer_free(&set->files);
        fmrsv_buffer_free(&set->index);
        fmrsv_writer_free(&set->writer);
    }
    fmrsv_buffer_free(&self->reported);
    fmrsv_buffer_free(&self->damaged);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_chain_store){0};
}
