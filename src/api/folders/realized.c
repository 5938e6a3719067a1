#include "api/folders/realized.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "api/folders/csv_writer.h"
#include "base/files/file.h"
#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "input/intraday/realize.h"

enum { RETURNS, FACTORS, RCOV, TABLES, DIGITS = 10 };

static const char *const table_names[TABLES] = {"returns.csv", "factors.csv", "rcov.csv"};

/* A job's first line marks the folder as realize's, and has a digest of the rest. */
static const char signature[] =
    "; Made by fmrsv realize, which replaces this file unless it is edited: ";

typedef enum { JOB_FOREIGN, JOB_ABSENT, JOB_UNEDITED, JOB_EDITED } job_state;

typedef struct {
    const char *path, *temporary;
    FILE *stream;
} table;

typedef struct {
    fmrsv_date first, last;
    size_t days;
} extent;

typedef struct {
    const char *path;
    fmrsv_realizer *realizer;
    table tables[TABLES];
    fmrsv_buffer text;
    extent rows, matrices;
    extent *observed; /* the returns of each asset, and then each factor */
    fmrsv_pool pool;
} folder;

static const char *path_of(folder *self, const char *name) {
    return fmrsv_pool_printf(&self->pool, "%s/%s", self->path, name);
}

static fmrsv_digest_text digest_of(const char *text) {
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, text, strlen(text));
    return fmrsv_digest_hex(fmrsv_hash_digest(&hash));
}

static job_state examine_job(const char *path) {
    fmrsv_buffer job = {0};
    job_state state = access(path, F_OK) == 0 ? JOB_FOREIGN : JOB_ABSENT;
    const char *mark = fmrsv_file_read(path, &job, NULL) == FMRSV_OK
                           ? strstr(fmrsv_buffer_text(&job), signature)
                           : NULL;
    if (mark) {
        const fmrsv_digest_text digest = digest_of(mark + strcspn(mark, "\n"));
        const bool same = strncmp(mark + strlen(signature), digest.text, strlen(digest.text)) == 0;
        state = same && mark == job.bytes ? JOB_UNEDITED : JOB_EDITED;
    }
    fmrsv_buffer_free(&job);
    return state;
}

static fmrsv_status check_replaceable(folder *self, fmrsv_error *error) {
    const char *paths[TABLES + 1] = {[TABLES] = path_of(self, "job.ini")};
    for (size_t k = 0; k < TABLES; k++)
        paths[k] = path_of(self, table_names[k]);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    const job_state state = examine_job(paths[TABLES]);
    for (size_t k = 0; k <= TABLES && (state == JOB_FOREIGN || state == JOB_ABSENT); k++)
        if (access(paths[k], F_OK) == 0)
            return fmrsv_fail(
                error, FMRSV_ERR_USAGE,
                "%s exists and was not made by realize; choose another folder with -o", paths[k]);
    return FMRSV_OK;
}

static fmrsv_status cannot_write(const table *failed, fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_IO, "cannot write %s: %s", failed->path, strerror(errno));
}

/* Moves the text to a table. */
static fmrsv_status emit(folder *self, size_t which, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(&self->text, error));
    if (fputs(self->text.bytes, self->tables[which].stream) == EOF)
        return cannot_write(&self->tables[which], error);
    fmrsv_buffer_truncate(&self->text, 0);
    return FMRSV_OK;
}

static fmrsv_status start_tables(folder *self, fmrsv_error *error) {
    const fmrsv_realizer *realizer = self->realizer;
    fmrsv_pool *pool = &self->pool;
    self->observed = FMRSV_NEW(pool, extent, realizer->assets + realizer->factors);
    for (size_t k = 0; k < TABLES; k++) {
        table *file = &self->tables[k];
        file->path = path_of(self, table_names[k]);
        file->temporary =
            fmrsv_pool_printf(pool, "%s/%s.%ld.tmp", self->path, table_names[k], (long)getpid());
        FMRSV_TRY(fmrsv_pool_check(pool, error));
        file->stream = fopen(file->temporary, "we");
        if (!file->stream)
            return cannot_write(file, error);
    }
    fmrsv_csv_write_header(&self->text, realizer->names, realizer->assets);
    FMRSV_TRY(emit(self, RETURNS, error));
    fmrsv_csv_write_header(&self->text, realizer->names + realizer->assets, realizer->factors);
    FMRSV_TRY(emit(self, FACTORS, error));
    fmrsv_csv_write_pair_header(&self->text, realizer->names, realizer->assets);
    return emit(self, RCOV, error);
}

static void extend(extent *self, fmrsv_date date) {
    if (self->days++ == 0)
        self->first = date;
    self->last = date;
}

/* The first day has a matrix, but no returns. */
static fmrsv_status write_day(folder *self, const fmrsv_realized_day *day, fmrsv_error *error) {
    const size_t assets = self->realizer->assets, factors = self->realizer->factors;
    if (!isnan(*day->rcov)) {
        extend(&self->matrices, day->date);
        fmrsv_csv_write_row(&self->text, day->date, day->rcov, fmrsv_packed_size(assets), DIGITS);
        FMRSV_TRY(emit(self, RCOV, error));
    }
    bool started = self->rows.days > 0;
    for (size_t k = 0; k < assets + factors; k++)
        if (!isnan(day->returns[k])) {
            extend(&self->observed[k], day->date);
            started = true;
        }
    if (!started)
        return FMRSV_OK;
    extend(&self->rows, day->date);
    fmrsv_csv_write_row(&self->text, day->date, day->returns, assets, DIGITS);
    FMRSV_TRY(emit(self, RETURNS, error));
    fmrsv_csv_write_row(&self->text, day->date, day->returns + assets, factors, DIGITS);
    return emit(self, FACTORS, error);
}

/* Keeps the job to the days on which every series has begun and none has ended. */
static void limit_days(folder *self) {
    const fmrsv_realizer *realizer = self->realizer;
    fmrsv_notes *warnings = &self->realizer->notes.warnings;
    const extent *observed = self->observed;
    size_t late = 0, early = 0;
    for (size_t k = 0; k < realizer->assets + realizer->factors; k++) {
        if (observed[k].days == 0) {
            fmrsv_notes_add(warnings,
                            "%s has no return, which takes prices on two trading days in a row: "
                            "the job cannot run without more days",
                            realizer->names[k]);
            return;
        }
        late = observed[k].first > observed[late].first ? k : late;
        early = observed[k].last < observed[early].last ? k : early;
    }
    const fmrsv_date_text from = fmrsv_date_iso(observed[late].first);
    const fmrsv_date_text to = fmrsv_date_iso(observed[early].last);
    if (observed[late].first > self->rows.first) {
        fmrsv_buffer_printf(&self->text, "from = %s\n", from.text);
        fmrsv_notes_add(warnings, "%s has no return before %s, so the job starts there",
                        realizer->names[late], from.text);
    }
    if (observed[early].last < self->rows.last) {
        fmrsv_buffer_printf(&self->text, "to = %s\n", to.text);
        fmrsv_notes_add(warnings, "%s has no return after %s, so the job ends there",
                        realizer->names[early], to.text);
    }
}

/* Leaves all but the first line in the text. */
static void compose_job(folder *self) {
    fmrsv_realizer *realizer = self->realizer;
    const fmrsv_realize_settings *settings = realizer->settings;
    fmrsv_buffer_printf(&self->text,
                        "\n; Returns over %s, starting every %s from %s to %s.\n\n"
                        "[data]\nreturns = returns.csv\nfactors = factors.csv\nrcov = rcov.csv\n"
                        "returns_units = log percent\nfactors_units = log percent\n"
                        "rcov_units = percent\nriskfree = 0 ; annual percent, or a file of rates\n",
                        fmrsv_time_span(settings->interval).text,
                        fmrsv_time_span(settings->step).text,
                        fmrsv_time_of_day(settings->hours.open).text,
                        fmrsv_time_of_day(settings->hours.open + settings->hours.length).text);
    limit_days(self);
    if (realizer->sessions.steps < realizer->assets) {
        fmrsv_buffer_printf(&self->text, "rcov_shrinkage = 0.1\n");
        fmrsv_notes_add(&realizer->notes.warnings,
                        "%zu returns a day make the matrices of %zu assets singular, so the job "
                        "shrinks them; a shorter --interval or --subsample would avoid that",
                        realizer->sessions.steps, realizer->assets);
    }
    const char *prior = fmrsv_proper_delta_prior(realizer->assets, realizer->factors);
    if (*prior)
        fmrsv_buffer_printf(&self->text, "\n[prior]\n%s", prior);
}

static fmrsv_status write_job(folder *self, fmrsv_error *error) {
    fmrsv_pool *pool = &self->pool;
    compose_job(self);
    FMRSV_TRY(fmrsv_buffer_check(&self->text, error));
    const char *path = path_of(self, "job.ini"), *body = self->text.bytes;
    const char *job = fmrsv_pool_printf(pool, "%s%s%s", signature, digest_of(body).text, body);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    if (examine_job(path) != JOB_EDITED)
        return fmrsv_file_write(path, job, strlen(job), error);
    fmrsv_notes_add(&self->realizer->notes.warnings, "%s has been edited, and is left as it is",
                    path);
    return FMRSV_OK;
}

/* The job comes first, because it marks a folder whose files may be replaced. */
static fmrsv_status commit(folder *self, fmrsv_error *error) {
    if (self->matrices.days == 0)
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "on no day does every asset have prices near both the open and the close: "
            "leave some out with --assets, or check --hours and --slack");
    for (table *file = self->tables; file < self->tables + TABLES; file++)
        if (fflush(file->stream) != 0 || fsync(fileno(file->stream)) != 0)
            return cannot_write(file, error);
    FMRSV_TRY(write_job(self, error));
    for (table *file = self->tables; file < self->tables + TABLES; file++)
        if (rename(file->temporary, file->path) != 0)
            return cannot_write(file, error);
    return FMRSV_OK;
}

static fmrsv_status write_all(folder *self, fmrsv_error *error) {
    FMRSV_TRY(start_tables(self, error));
    while (true) {
        const fmrsv_realized_day *day = NULL;
        FMRSV_TRY(fmrsv_realizer_next(self->realizer, &day, error));
        if (!day)
            return commit(self, error);
        FMRSV_TRY(write_day(self, day, error));
    }
}

static void summarise(const folder *self, fmrsv_notes *summary) {
    const fmrsv_realizer *realizer = self->realizer;
    fmrsv_notes_add(summary, "Asset%s: %s. Factor%s: %s.", fmrsv_plural(realizer->assets),
                    fmrsv_phrase_names(realizer->names, realizer->assets).text,
                    fmrsv_plural(realizer->factors),
                    fmrsv_phrase_names(realizer->names + realizer->assets, realizer->factors).text);
    fmrsv_notes_add(
        summary, "Wrote %zu day%s of returns and %zu of realized covariances, %s to %s.",
        self->rows.days, fmrsv_plural(self->rows.days), self->matrices.days,
        fmrsv_date_iso(self->matrices.first).text, fmrsv_date_iso(self->matrices.last).text);
    fmrsv_notes_add(summary, "The job for check, fit or backtest is %s/job.ini", self->path);
}

static fmrsv_status write_tables(folder *self, fmrsv_error *error) {
    const fmrsv_status status = write_all(self, error);
    for (table *file = self->tables; file < self->tables + TABLES && file->stream; file++) {
        fclose(file->stream);
        unlink(file->temporary);
    }
    return status;
}

static fmrsv_status sample(folder *self, const fmrsv_realize_settings *settings,
                           fmrsv_error *error) {
    FMRSV_TRY(check_replaceable(self, error));
    FMRSV_TRY(fmrsv_realizer_survey(self->realizer, settings, error));
    FMRSV_TRY(fmrsv_folder_create(self->path, error));
    return fmrsv_realizer_sample(self->realizer, self->path, error);
}

fmrsv_status fmrsv_realized_folder_write(const char *path, const fmrsv_realize_settings *settings,
                                         fmrsv_provenance *notes, fmrsv_notes *summary,
                                         fmrsv_error *error) {
    fmrsv_realizer realizer = {0};
    folder self = {.path = path, .realizer = &realizer};
    fmrsv_status status = sample(&self, settings, error);
    if (status == FMRSV_OK) {
        status = write_tables(&self, error);
        fmrsv_notes_add_all(&notes->understood, &realizer.notes.understood);
        fmrsv_notes_add_all(&notes->warnings, &realizer.notes.warnings);
    }
    if (status == FMRSV_OK)
        summarise(&self, summary);
    fmrsv_buffer_free(&self.text);
    fmrsv_pool_free(&self.pool);
    fmrsv_realizer_free(&realizer);
    return status;
}
