/* The folder of saved chains and scores, which any number of processes may share without locks.
 *
 * A process adds records to its own open bundle, and then gives it a new random name. One that
 * merges a bundle renames it first. Only one of two renames can succeed, so either the merger sees
 * the new records, or the writer learns that it must save them again. A record that has been saved
 * is always in at least one file, and the worst that a race can do is store it twice. */
#pragma once

#include "base/notes.h"
#include "base/pool.h"
#include "store/writer.h"

/* Each kind has files of its own, so that the scores can be deleted and the chains kept. */
typedef enum { FMRSV_CHAINS, FMRSV_SCORES, FMRSV_RECORD_KINDS } fmrsv_record_kind;

typedef struct {
    fmrsv_buffer files, index; /* what the last scan found */
    fmrsv_bundle_writer writer;
} fmrsv_bundle_set;

typedef struct {
    const char *output, *folder;
    fmrsv_notes *warnings;
    fmrsv_bundle_set sets[FMRSV_RECORD_KINDS];
    bool has_states;       /* at the last scan */
    fmrsv_buffer reported; /* the names of the files that had a warning */
    fmrsv_buffer damaged;  /* the names of those that tidying may remove */
    fmrsv_pool pool;
} fmrsv_chain_store;

/* Scans `output`/chains, which need not exist, and writes nothing. Borrows `warnings`. Free the
 * store whether or not this succeeds. */
fmrsv_status fmrsv_chain_store_init(fmrsv_chain_store *self, const char *output,
                                    fmrsv_notes *warnings, fmrsv_error *error);

/* Creates the folders, and proves that files can be written in them. */
fmrsv_status fmrsv_chain_store_prepare(const fmrsv_chain_store *self, fmrsv_error *error);

/* Takes in what has been saved since the last scan, by this process too. */
fmrsv_status fmrsv_chain_store_scan(fmrsv_chain_store *self, fmrsv_error *error);

/* A damaged record is not found, and gets a warning. */
fmrsv_status fmrsv_chain_store_find(fmrsv_chain_store *self, fmrsv_record_kind kind,
                                    fmrsv_digest key, fmrsv_buffer *record, bool *found,
                                    fmrsv_error *error);

/* Whether the last scan found any record. */
bool fmrsv_chain_store_has_records(const fmrsv_chain_store *self);

static inline fmrsv_bundle_writer *fmrsv_chain_store_writer(fmrsv_chain_store *self,
                                                            fmrsv_record_kind kind) {
    return &self->sets[kind].writer;
}

/* As for a writer, of all the kinds. */
fmrsv_status fmrsv_chain_store_keep_up(fmrsv_chain_store *self, fmrsv_error *error);
fmrsv_status fmrsv_chain_store_sync(fmrsv_chain_store *self, fmrsv_error *error);

/* Merges damaged bundles, and part-filled ones once there are many, into new ones, and removes old
 * temporary files. It leaves the store freshly scanned. */
fmrsv_status fmrsv_chain_store_tidy(fmrsv_chain_store *self, fmrsv_error *error);

/* A state is one record in a file of its own, which a later one of the same name replaces. It is
 * only loaded under the key with which it was saved. */
fmrsv_status fmrsv_chain_store_save_state(const fmrsv_chain_store *self, const char *name,
                                          fmrsv_digest key, const fmrsv_buffer *state,
                                          fmrsv_error *error);
bool fmrsv_chain_store_load_state(fmrsv_chain_store *self, const char *name, fmrsv_digest key,
                                  fmrsv_buffer *state);
void fmrsv_chain_store_drop_state(const fmrsv_chain_store *self, const char *name);

/* The folder remembers into how many shards it was last cut, for advice only; 0 if into none. */
fmrsv_status fmrsv_chain_store_note_shards(fmrsv_chain_store *self, size_t count,
                                           fmrsv_error *error);
size_t fmrsv_chain_store_shards(fmrsv_chain_store *self);

void fmrsv_chain_store_free(fmrsv_chain_store *self);
