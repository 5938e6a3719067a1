#include "input/auxiliary/members.h"

#include <string.h>

#include "base/buffer.h"
#include "base/text/phrase.h"
#include "input/asset_names.h"
#include "input/tables/vocabulary.h"
#include "input/text/number.h"
#include "input/text/records.h"
#include "input/text/timestamp.h"

enum { ASSET, FROM, TO, COLUMNS };

typedef struct {
    const char *path;
    const fmrsv_format *format;
    fmrsv_panel *panel;
    fmrsv_records records;
    size_t header_line, width, columns[COLUMNS];
    fmrsv_date_order order;
    fmrsv_buffer spans;
    size_t strangers,
        first_stranger; /* rows of assets that the returns lack, and the first's line */
} reader;

static bool take_header(reader *self, const fmrsv_record *header) {
    static const char *const words[COLUMNS] = {FMRSV_ID_WORDS, "from start startdate first",
                                               "to end ending enddate thru last"};
    for (size_t c = 0; c < COLUMNS; c++)
        if ((self->columns[c] = fmrsv_find_column(header, words[c])) == header->count)
            return false;
    self->width = header->count;
    self->header_line = header->line;
    return true;
}

/* Titles may stand above it. */
static fmrsv_status find_header(reader *self, fmrsv_error *error) {
    for (size_t k = 0; k < self->records.sample_count; k++)
        if (!self->records.sample[k].comment && take_header(self, &self->records.sample[k]))
            return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s:1: expected the header asset,from,to, and below it the first and last "
                      "day of each span in which an asset may be held",
                      self->path);
}

/* The job's order of day and month, or else the only one that fits the first rows. */
static fmrsv_date_order find_date_order(const reader *self) {
    unsigned orders = ~0U;
    for (const fmrsv_record *row = self->records.sample;
         row < self->records.sample + self->records.sample_count; row++)
        for (size_t c = FROM; c <= TO && self->columns[c] < row->count; c++) {
            const unsigned fitting = fmrsv_timestamp_orders(row->cells[self->columns[c]]);
            orders &= fitting ? fitting : orders;
        }
    const bool one = orders && (orders & (orders - 1)) == 0;
    return self->format->date_order || !one ? self->format->date_order
                                            : (fmrsv_date_order)__builtin_ctz(orders);
}

/* An empty cell leaves that end open. */
static fmrsv_status read_date(const reader *self, const fmrsv_record *row, size_t column,
                              fmrsv_date *date, fmrsv_error *error) {
    const char *text = self->columns[column] < row->count ? row->cells[self->columns[column]] : "";
    fmrsv_timestamp stamp = {.date = column == FROM ? INT32_MIN : INT32_MAX};
    const bool open = fmrsv_is_missing(text) || (column == TO && strncmp(text, "9999", 4) == 0);
    if (!open && !fmrsv_timestamp_parse(text, self->order, &stamp))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: '%.40s' is not a date: write it as YYYY-MM-DD, or set "
                          "data.date_order, or leave it empty for no limit",
                          self->path, row->line, text);
    *date = stamp.date;
    return FMRSV_OK;
}

static fmrsv_status read_row(reader *self, const fmrsv_record *row, fmrsv_error *error) {
    if (row->count > self->width || row->count <= self->columns[ASSET] ||
        row->count <= self->columns[FROM])
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: expected %zu values as in the header, not %zu", self->path,
                          row->line, self->width, row->count);
    fmrsv_membership span = {0};
    FMRSV_TRY(read_date(self, row, FROM, &span.from, error));
    FMRSV_TRY(read_date(self, row, TO, &span.to, error));
    if (span.to < span.from)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: the span ends before it begins: swap its dates", self->path,
                          row->line);
    if (fmrsv_find_asset(self->panel, row->cells[self->columns[ASSET]], &span.asset) == 1)
        fmrsv_buffer_append(&self->spans, &span, sizeof span);
    else if (self->strangers++ == 0)
        self->first_stranger = row->line;
    return FMRSV_OK;
}

static fmrsv_status read_rows(reader *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_records_open(&self->records, self->path, self->format, error));
    FMRSV_TRY(find_header(self, error));
    self->order = find_date_order(self);
    for (const fmrsv_record *row = NULL;;) {
        FMRSV_TRY(fmrsv_records_next(&self->records, &row, error));
        if (!row)
            return fmrsv_buffer_check(&self->spans, error);
        if (!row->comment && row->line > self->header_line)
            FMRSV_TRY(read_row(self, row, error));
    }
}

static void warn_of_unlisted(const reader *self, fmrsv_notes *warnings) {
    const fmrsv_panel *panel = self->panel;
    size_t unlisted = 0, first = 0;
    for (size_t i = 0; i < panel->assets; i++) {
        size_t k = 0;
        while (k < panel->member_count && panel->members[k].asset != i)
            k++;
        if (k == panel->member_count && unlisted++ == 0)
            first = i;
    }
    if (unlisted)
        fmrsv_notes_add(warnings,
                        "%s does not list %zu asset%s, which will never be held; the first is %s",
                        self->path, unlisted, fmrsv_plural(unlisted), panel->asset_names[first]);
    if (self->strangers)
        fmrsv_notes_add(
            warnings,
            "%s:%zu: the returns have no such asset, on this and %zu more lines; members "
            "that are left out of a study bias it towards the survivors",
            self->path, self->first_stranger, self->strangers - 1);
}

static fmrsv_status keep_spans(const reader *self, fmrsv_provenance *provenance,
                               fmrsv_error *error) {
    fmrsv_panel *panel = self->panel;
    if (self->spans.size == 0)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s names none of the assets (%s): write the names as the returns do",
                          self->path, fmrsv_phrase_names(panel->asset_names, panel->assets).text);
    panel->member_count = self->spans.size / sizeof *panel->members;
    panel->members = FMRSV_NEW(&panel->pool, fmrsv_membership, panel->member_count);
    FMRSV_TRY(fmrsv_pool_check(&panel->pool, error));
    memcpy(panel->members, self->spans.bytes, self->spans.size);
    fmrsv_hash hash = {0};
    fmrsv_hash_add(&hash, panel->members, self->spans.size);
    provenance->inputs[provenance->input_count++] =
        (fmrsv_input_digest){"members", fmrsv_hash_digest(&hash)};
    fmrsv_notes_add(&provenance->understood, "members: %s: %zu span%s", self->path,
                    panel->member_count, fmrsv_plural(panel->member_count));
    warn_of_unlisted(self, &provenance->warnings);
    return FMRSV_OK;
}

fmrsv_status fmrsv_members_read(const char *path, const fmrsv_format *format, fmrsv_panel *panel,
                                fmrsv_provenance *provenance, fmrsv_error *error) {
    reader self = {path, format, .panel = panel};
    fmrsv_status status = read_rows(&self, error);
    if (status == FMRSV_OK)
        status = keep_spans(&self, provenance, error);
    fmrsv_buffer_free(&self.spans);
    fmrsv_records_close(&self.records);
    return status;
}
