#include "input/auxiliary/holdings.h"

#include <math.h>
#include <string.h>

#include "base/text/suggest.h"
#include "input/asset_names.h"
#include "input/tables/vocabulary.h"
#include "input/text/number.h"
#include "input/text/records.h"
#include "input/text/words.h"

/* Weights that are rounded to whole percent may miss 1 by this much. */
static const double rounding = 0.011;

/* Beyond this multiple of wealth, the numbers are percentages, amounts or counts of shares. */
static const double most_leverage = 10;

static const char weight_words[] = "weight weights";

typedef struct {
    const char *path;
    const fmrsv_panel *panel;
    fmrsv_records records;
    size_t width, name_column, weight_column;
    size_t *lines;   /* [assets + 1]: where each was named, or 0; the last is cash */
    double *weights; /* likewise */
    size_t rows;
    bool in_percent; /* as the first weight but 0 says; all must agree */
    bool scale_known;
} reader;

static fmrsv_status next_row(reader *self, const fmrsv_record **record, fmrsv_error *error) {
    do
        FMRSV_TRY(fmrsv_records_next(&self->records, record, error));
    while (*record && (*record)->comment);
    return FMRSV_OK;
}

static fmrsv_status read_header(reader *self, const fmrsv_record *header, fmrsv_error *error) {
    self->width = header->count;
    self->weight_column = fmrsv_find_column(header, weight_words);
    self->name_column = header->count == 2 ? (size_t)(self->weight_column == 0)
                                           : fmrsv_find_column(header, FMRSV_ID_WORDS);
    if (self->weight_column == header->count || self->name_column == header->count)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: expected the header asset,weight, and below it each asset's "
                          "share of wealth",
                          self->path, header->line);
    return FMRSV_OK;
}

static fmrsv_status find_asset(const reader *self, const char *name, size_t line, size_t *asset,
                               fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    fmrsv_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < panel->assets; i++)
        fmrsv_suggestion_offer(&suggestion, panel->asset_names[i]);
    const size_t alike = fmrsv_find_asset(panel, name, asset);
    if (alike == 1 || (alike == 0 && fmrsv_same_name(name, "cash")))
        return FMRSV_OK;
    fmrsv_error_set(error, FMRSV_ERR_DATA, "add its returns, or remove the line");
    if (suggestion.nearest)
        (void)fmrsv_error_prefix(error, "did you mean '%s'? If not, ", suggestion.nearest);
    return fmrsv_error_prefix(error, "%s:%zu: '%.40s' is not among the job's assets; ", self->path,
                              line, name);
}

static fmrsv_status parse_weight(reader *self, const fmrsv_record *record, double *weight,
                                 fmrsv_error *error) {
    const char *text = record->cells[self->weight_column];
    if (!fmrsv_number_parse(text, &self->records.mark, weight))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: '%.40s' is not a weight: write a share of wealth, such as 0.25 "
                          "or 25%%",
                          self->path, record->line, text);
    const bool in_percent = strchr(text, '%') != NULL;
    if (*weight == 0)
        return FMRSV_OK;
    if (self->scale_known && in_percent != self->in_percent)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: some weights have a percent sign and others have none: write "
                          "them all one way",
                          self->path, record->line);
    self->in_percent = in_percent;
    self->scale_known = true;
    *weight /= in_percent ? 100 : 1;
    return FMRSV_OK;
}

static fmrsv_status read_row(reader *self, const fmrsv_record *record, fmrsv_error *error) {
    size_t cells = record->count, asset = 0;
    while (cells > self->width && !*record->cells[cells - 1])
        cells--;
    if (cells != self->width)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: expected %zu cells, not %zu: give an asset and its weight on "
                          "each line",
                          self->path, record->line, self->width, cells);
    const char *name = record->cells[self->name_column];
    FMRSV_TRY(find_asset(self, name, record->line, &asset, error));
    if (self->lines[asset])
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: %s is already on line %zu: add its weights together", self->path,
                          record->line, name, self->lines[asset]);
    self->lines[asset] = record->line;
    self->rows++;
    return parse_weight(self, record, &self->weights[asset], error);
}

static double sum_of(const double *weights, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += weights[i];
    return sum;
}

static fmrsv_status check_whole(const reader *self, fmrsv_error *error) {
    const size_t cash = self->panel->assets;
    const double sum = sum_of(self->weights, cash + 1);
    if (self->rows == 0)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s names no asset: give lines of asset,weight, such as %s,0.25",
                          self->path, self->panel->asset_names[0]);
    if (self->lines[cash] && fabs(sum - 1) > rounding)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s:%zu: with cash, the weights sum to %g and not to 1: write shares of "
                          "wealth, such as 0.25 or 25%%",
                          self->path, self->lines[cash], sum);
    return FMRSV_OK;
}

/* A line above the header with nothing past its first cell. */
static bool is_title(const fmrsv_record *record) {
    for (size_t j = 1; j < record->count; j++)
        if (*record->cells[j])
            return false;
    return true;
}

/* Without a header below them, such lines could be assets that lack their weights. */
static fmrsv_status skip_titles(reader *self, const fmrsv_record **record, fmrsv_error *error) {
    const fmrsv_record *sample = self->records.sample, *end = sample + self->records.sample_count;
    while (sample < end && (sample->comment || is_title(sample)))
        sample++;
    const bool headed = sample < end && fmrsv_find_column(sample, weight_words) < sample->count;
    do
        FMRSV_TRY(next_row(self, record, error));
    while (headed && *record && (*record)->line < sample->line);
    return FMRSV_OK;
}

static fmrsv_status read_table(reader *self, fmrsv_error *error) {
    const fmrsv_record *record = NULL;
    FMRSV_TRY(skip_titles(self, &record, error));
    if (record && (record->count != 2 || !fmrsv_is_number(record->cells[1], self->records.mark))) {
        FMRSV_TRY(read_header(self, record, error));
        FMRSV_TRY(next_row(self, &record, error));
    }
    while (record) {
        FMRSV_TRY(read_row(self, record, error));
        FMRSV_TRY(next_row(self, &record, error));
    }
    return check_whole(self, error);
}

static fmrsv_status read_file(reader *self, const fmrsv_format *format, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_records_open(&self->records, self->path, format, error));
    fmrsv_pool *pool = &self->records.pool;
    self->lines = FMRSV_NEW(pool, size_t, self->panel->assets + 1);
    self->weights = FMRSV_NEW(pool, double, self->panel->assets + 1);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    return read_table(self, error);
}

fmrsv_status fmrsv_holdings_read(const char *path, const fmrsv_format *format,
                                 const fmrsv_panel *panel, double *weights, fmrsv_error *error) {
    reader self = {path, panel, .width = 2, .weight_column = 1};
    const fmrsv_status status = read_file(&self, format, error);
    if (status == FMRSV_OK)
        memcpy(weights, self.weights, panel->assets * sizeof *weights);
    fmrsv_records_close(&self.records);
    return status;
}

fmrsv_status fmrsv_holdings_check(const char *source, const fmrsv_panel *panel,
                                  const double *weights, fmrsv_notes *warnings,
                                  fmrsv_error *error) {
    const double sum = sum_of(weights, panel->assets);
    double largest = fabs(sum);
    for (size_t i = 0; i < panel->assets; i++) {
        if (!isfinite(weights[i]))
            return fmrsv_fail(error, FMRSV_ERR_DATA, "%s: the weight of %s is not a finite number",
                              source, panel->asset_names[i]);
        largest = fmax(largest, fabs(weights[i]));
    }
    if (largest > most_leverage)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: the weights come to %g times wealth: write shares of wealth, such "
                          "as 0.25 for 25%%",
                          source, largest);
    if (fabs(sum - 1) > rounding)
        fmrsv_notes_add(warnings, "%s: the weights sum to %g, so %g of wealth is taken to be %s",
                        source, sum, fabs(1 - sum),
                        sum < 1 ? "in cash" : "borrowed at the risk-free rate");
    return FMRSV_OK;
}
