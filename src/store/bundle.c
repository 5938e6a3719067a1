#include "store/bundle.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files/file.h"

static const char magic[8] = {'F', 'M', 'R', 'S', 'V', 'B', 'D', 'L'};

_Static_assert(sizeof(fmrsv_bundle_table) == 1000, "the table is stored as it is in memory");

static fmrsv_digest table_checksum(const fmrsv_bundle_table *table) {
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, table, offsetof(fmrsv_bundle_table, checksum));
    return fmrsv_hash_digest(&hash);
}

fmrsv_seal fmrsv_seal_of(fmrsv_digest key, const fmrsv_buffer *record) {
    fmrsv_hash hash = {0};
    FMRSV_HASH(&hash, key);
    fmrsv_hash_add(&hash, record->bytes, record->size);
    return (fmrsv_seal){key, fmrsv_hash_digest(&hash)};
}

static size_t start_of(const fmrsv_bundle_table *table, size_t record) {
    return record ? table->entries[record - 1].offset + table->entries[record - 1].size
                  : sizeof *table;
}

static void list_record(fmrsv_bundle_table *table, fmrsv_seal seal, size_t size) {
    table->entries[table->count] = (fmrsv_bundle_entry){seal, start_of(table, table->count), size};
    table->count++;
}

void fmrsv_bundle_add(fmrsv_bundle *self, fmrsv_seal seal, const fmrsv_buffer *record) {
    list_record(&self->table, seal, record->size);
    fmrsv_buffer_append(&self->unsaved, record->bytes, record->size);
    self->unsaved.failed |= record->failed;
}

/* The table goes last, so it never lists a record that is not there. Its earlier entries stay as
 * they were, and would prove themselves even if a crash tore it. Returns 0 or an errno. */
static int put(fmrsv_bundle *self, const char *path, int flags) {
    fmrsv_bundle_table *table = &self->table;
    memcpy(table->magic, magic, sizeof magic);
    table->version = FMRSV_BUNDLE_VERSION;
    table->checksum = table_checksum(table);
    const int file = open(path, O_WRONLY | O_CLOEXEC | flags, 0666);
    if (file < 0)
        return errno;
    int cause =
        fmrsv_write_at(file, self->unsaved.bytes, self->unsaved.size, start_of(table, self->saved));
    cause = cause ? cause : fmrsv_write_at(file, table, sizeof *table, 0);
    if (table->count == FMRSV_BUNDLE_CAPACITY) /* the disk can begin */
        sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
    return close(file) != 0 && !cause ? errno : cause;
}

static int put_and_rename(fmrsv_bundle *self, const char *path, int flags, const char *new_path) {
    const int cause = put(self, path, flags);
    return !cause && rename(path, new_path) != 0 ? errno : cause;
}

static int put_in_new_file(fmrsv_bundle *self, const char *path) {
    const fmrsv_bundle_table all = self->table;
    self->table = (fmrsv_bundle_table){0};
    for (const fmrsv_bundle_entry *entry = all.entries + self->saved;
         entry < all.entries + all.count; entry++)
        list_record(&self->table, entry->seal, entry->size);
    self->saved = 0;
    const fmrsv_temporary temporary = fmrsv_temporary_for(path);
    const int cause = put_and_rename(self, temporary.path, O_CREAT | O_EXCL, path);
    if (cause)
        unlink(temporary.path);
    return cause;
}

fmrsv_status fmrsv_bundle_save(fmrsv_bundle *self, const char *path, const char *new_path,
                               fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(&self->unsaved, error));
    int cause = self->saved ? put_and_rename(self, path, 0, new_path) : ENOENT;
    if (fmrsv_means_gone(cause))
        cause = put_in_new_file(self, path = new_path);
    if (cause)
        return fmrsv_fail(error, FMRSV_ERR_IO, "cannot write %s: %s", path, strerror(cause));
    self->saved = self->table.count;
    fmrsv_buffer_truncate(&self->unsaved, 0);
    return FMRSV_OK;
}

fmrsv_status fmrsv_bundle_write(const char *path, fmrsv_digest key, const fmrsv_buffer *record,
                                fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(record, error));
    fmrsv_bundle borrowing = {.unsaved = *record};
    list_record(&borrowing.table, fmrsv_seal_of(key, record), record->size);
    const fmrsv_temporary temporary = fmrsv_temporary_for(path);
    const int cause = put(&borrowing, temporary.path, O_CREAT | O_EXCL);
    return fmrsv_temporary_finish(&temporary, path, cause ? cause : fmrsv_sync(temporary.path),
                                  error);
}

void fmrsv_bundle_free(fmrsv_bundle *self) {
    fmrsv_buffer_free(&self->unsaved);
    *self = (fmrsv_bundle){0};
}

static fmrsv_bundle_health health_of_errno(void) {
    return fmrsv_means_gone(errno) ? FMRSV_BUNDLE_GONE : FMRSV_BUNDLE_UNREADABLE;
}

static fmrsv_bundle_health read_open_part(int file, size_t offset, size_t size,
                                          fmrsv_buffer *part) {
    struct stat facts;
    if (fstat(file, &facts) != 0)
        return health_of_errno();
    if (offset > (size_t)facts.st_size || size > (size_t)facts.st_size - offset)
        return FMRSV_BUNDLE_DAMAGED;
    char *bytes = fmrsv_buffer_extend(part, size);
    if (!bytes) {
        errno = ENOMEM;
        return FMRSV_BUNDLE_UNREADABLE;
    }
    errno = fmrsv_read_at(file, bytes, size, offset);
    return errno ? health_of_errno() : FMRSV_BUNDLE_SOUND;
}

static fmrsv_bundle_health read_part(const char *path, size_t offset, size_t size,
                                     fmrsv_buffer *part) {
    fmrsv_buffer_truncate(part, 0);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return health_of_errno();
    const fmrsv_bundle_health health = read_open_part(file, offset, size, part);
    const int cause = errno;
    close(file);
    errno = cause;
    return health;
}

/* The version with which the table adds up, or 0. */
static uint64_t version_that_adds_up(fmrsv_bundle_table table) {
    for (table.version = FMRSV_BUNDLE_VERSION; table.version > 0; table.version--)
        if (fmrsv_digest_compare(table.checksum, table_checksum(&table)) == 0)
            break;
    return table.version;
}

/* A table whose only fault is its version is a damaged one of ours. */
static fmrsv_bundle_health judge_table(fmrsv_bundle_table *table) {
    const bool our_version = table->version > 0 && table->version <= FMRSV_BUNDLE_VERSION;
    const uint64_t true_version = version_that_adds_up(*table);
    if (!our_version && !true_version && memcmp(table->magic, magic, sizeof magic) == 0) {
        table->count = 0;
        return FMRSV_BUNDLE_FOREIGN;
    }
    if (our_version && table->version == true_version && table->count <= FMRSV_BUNDLE_CAPACITY)
        return FMRSV_BUNDLE_SOUND;
    table->count = FMRSV_BUNDLE_CAPACITY; /* each entry has to prove itself */
    return FMRSV_BUNDLE_DAMAGED;
}

static fmrsv_bundle_health read_table(const char *path, fmrsv_bundle_table *table) {
    *table = (fmrsv_bundle_table){0};
    fmrsv_buffer part = {0};
    fmrsv_bundle_health health = read_part(path, 0, sizeof *table, &part);
    if (health == FMRSV_BUNDLE_SOUND) {
        memcpy(table, part.bytes, sizeof *table);
        health = judge_table(table);
    }
    fmrsv_buffer_free(&part);
    return health;
}

/* A table looks damaged if it is read just as its writer replaces it. */
fmrsv_bundle_health fmrsv_bundle_list(const char *path, fmrsv_bundle_table *table) {
    const fmrsv_bundle_health health = read_table(path, table);
    return health == FMRSV_BUNDLE_DAMAGED ? read_table(path, table) : health;
}

fmrsv_bundle_health fmrsv_bundle_read(const char *path, const fmrsv_bundle_entry *entry,
                                      fmrsv_buffer *record) {
    const fmrsv_bundle_health health = read_part(path, entry->offset, entry->size, record);
    if (health == FMRSV_BUNDLE_SOUND &&
        fmrsv_digest_compare(entry->seal.checksum,
                             fmrsv_seal_of(entry->seal.key, record).checksum) != 0)
        return FMRSV_BUNDLE_DAMAGED;
    return health;
}
