#include "input/intraday/quotes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/text/date_numbers.h"
#include "input/text/number.h"
#include "input/text/words.h"

bool fmrsv_quotes_heading_has(const fmrsv_quotes *self, const char *words) {
    for (const char *at = self->columns.stamp_name; *at;) {
        char word[8] = "";
        size_t length = 0;
        while (fmrsv_is_letter(at[length]))
            length++;
        memcpy(word, at, length < sizeof word ? length : 0);
        if (*word && fmrsv_word_rank(word, words))
            return true;
        at += length ? length : 1;
    }
    return false;
}

fmrsv_status fmrsv_quotes_open(fmrsv_quotes *self, const char *path,
                               const fmrsv_realize_settings *settings, fmrsv_date_order order,
                               fmrsv_clock *clock, fmrsv_error *error) {
    *self = (fmrsv_quotes){.clock = clock, .interrupt = &settings->interrupt, .order = order};
    FMRSV_TRY(fmrsv_records_open(&self->records, path, &settings->format, error));
    FMRSV_TRY(fmrsv_intraday_columns_find(&self->columns, &self->records, settings, error));
    for (size_t skipped = 0; skipped < self->columns.header.first_row; skipped++)
        FMRSV_TRY(fmrsv_records_next(&self->records, &self->row, error));
    self->next_price = self->columns.count;
    self->in_utc = settings->zone && !settings->stamp_zone &&
                   fmrsv_quotes_heading_has(self, "gmt utc") &&
                   !strpbrk(self->columns.stamp_name, "+-");
    return FMRSV_OK;
}

void fmrsv_quotes_close(fmrsv_quotes *self) {
    fmrsv_records_close(&self->records);
}

fmrsv_status fmrsv_quotes_locate(const fmrsv_quotes *self, fmrsv_status status,
                                 fmrsv_error *error) {
    if (status == FMRSV_ERR_DATA)
        (void)fmrsv_error_prefix(error, "%s:%zu: ", self->records.text.path, self->row->line);
    return status;
}

static const char *cell(const fmrsv_quotes *self, size_t column) {
    return fmrsv_record_cell(self->row, column);
}

/* Comments, footers and repeated headers have neither a stamp nor a price. */
static bool is_remark(const fmrsv_quotes *self) {
    const char *text = cell(self, self->columns.stamp);
    fmrsv_timestamp stamp;
    if (self->row->comment)
        return true;
    for (size_t k = 0; k < self->columns.count; k++)
        if (fmrsv_is_number(cell(self, self->columns.prices[k].price), FMRSV_MARK_UNKNOWN))
            return false;
    return !fmrsv_timestamp_orders(text) && !fmrsv_unix_time_parse(text, &stamp);
}

static fmrsv_status next_row(fmrsv_quotes *self, fmrsv_error *error) {
    enum { ROWS_BETWEEN_POLLS = 1 << 12 };
    if (self->rows++ % ROWS_BETWEEN_POLLS == 0 && fmrsv_interrupted(self->interrupt))
        return fmrsv_fail(error, FMRSV_STOPPED, "stopped");
    do
        FMRSV_TRY(fmrsv_records_next(&self->records, &self->row, error));
    while (self->row && is_remark(self));
    return FMRSV_OK;
}

/* Two of the orders in which the text is a date, if they make different dates of it. */
static bool is_ambiguous(const char *text, unsigned orders, fmrsv_date dates[2]) {
    size_t count = 0;
    for (unsigned order = FMRSV_ORDER_DMY; order < FMRSV_ORDER_COUNT && count < 2; order++) {
        fmrsv_timestamp stamp;
        if ((orders >> order & 1) && fmrsv_timestamp_parse(text, (fmrsv_date_order)order, &stamp) &&
            (count == 0 || stamp.date != dates[0]))
            dates[count++] = stamp.date;
    }
    return count == 2;
}

static fmrsv_status find_order(fmrsv_quotes *self, fmrsv_date_order *order, fmrsv_error *error) {
    unsigned possible = ~0U;
    fmrsv_error doubt = {0};
    while (possible & (possible - 1)) {
        FMRSV_TRY(next_row(self, error));
        if (!self->row && doubt.status)
            return fmrsv_fail(error, FMRSV_ERR_DATA, "%s", doubt.message);
        const char *text = self->row ? cell(self, self->columns.stamp) : "";
        const unsigned orders = possible & fmrsv_timestamp_orders(text);
        fmrsv_timestamp stamp;
        fmrsv_date dates[2];
        /* What is no date at all is refused when the prices are read. */
        if (!orders ||
            (possible == ~0U && fmrsv_timestamp_parse(text, FMRSV_ORDER_UNKNOWN, &stamp)))
            break;
        if (orders != possible)
            doubt.status = FMRSV_OK;
        possible = orders;
        if (!doubt.status && is_ambiguous(text, possible, dates))
            fmrsv_error_set(&doubt, FMRSV_ERR_DATA,
                            "%s:%zu: %s could be on %s or %s, and no other date tells: set "
                            "--date-order to dmy, mdy or ymd",
                            self->records.text.path, self->row->line, text,
                            fmrsv_date_iso(dates[0]).text, fmrsv_date_iso(dates[1]).text);
    }
    *order = (fmrsv_date_order)__builtin_ctz(possible);
    return FMRSV_OK;
}

fmrsv_status fmrsv_quotes_date_order(const char *path, const fmrsv_realize_settings *settings,
                                     fmrsv_date_order *order, fmrsv_error *error) {
    *order = settings->format.date_order;
    if (*order != FMRSV_ORDER_UNKNOWN)
        return FMRSV_OK;
    fmrsv_quotes self;
    fmrsv_status status = fmrsv_quotes_open(&self, path, settings, *order, NULL, error);
    if (status == FMRSV_OK)
        status = find_order(&self, order, error);
    fmrsv_quotes_close(&self);
    return status;
}

/* HHMM or HHMMSS, perhaps without the zeros in front. */
static bool parse_compact_time(const char *text, bool has_seconds, fmrsv_timestamp *stamp) {
    const size_t length = strspn(text, "0123456789");
    if (length == 0 || text[length] || length > (has_seconds ? 6U : 4U))
        return false;
    const long packed = strtol(text, NULL, 10) * (has_seconds ? 1 : 100);
    const long hour = packed / 10000, minute = packed / 100 % 100, second = packed % 100;
    stamp->seconds = (double)(hour * FMRSV_HOUR + minute * FMRSV_MINUTE + second);
    stamp->has_time = true;
    return minute < 60 && second < 60 && stamp->seconds <= FMRSV_DAY;
}

static fmrsv_status read_stamp(fmrsv_quotes *self, fmrsv_error *error) {
    const fmrsv_intraday_columns *columns = &self->columns;
    const char *text = cell(self, columns->stamp), *time = cell(self, columns->time);
    fmrsv_timestamp stamp;
    if (!fmrsv_unix_time_parse(text, &stamp) && !fmrsv_timestamp_parse(text, self->order, &stamp))
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "'%s' is not a stamp like those before it, or like 2025-05-12 09:30:00%s: "
            "mend or remove the row",
            text, fmrsv_timestamp_range_hint(text));
    if (columns->time != FMRSV_NOWHERE && !fmrsv_time_parse(time, &stamp) &&
        !parse_compact_time(time, columns->time_has_seconds, &stamp))
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "'%s' is not a time like 09:30:00: mend or remove the row", time);
    if (!stamp.has_time)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "'%s' has no time of day: realize takes intraday prices, and daily ones "
                          "go straight into a job's data.returns",
                          text);
    stamp.has_offset |= self->in_utc;
    self->zoned |= stamp.has_offset;
    return fmrsv_clock_read(self->clock, &stamp, &self->quote.time, error);
}

/* A row that was cut short or has a stray separator would put other numbers in a price's place. */
static fmrsv_status check_width(const fmrsv_quotes *self, fmrsv_error *error) {
    const fmrsv_intraday_columns *columns = &self->columns;
    const size_t width = columns->header.width;
    bool fits = self->row->count >= width ||
                (columns->count > 1 && self->records.splitter.separator != ' ');
    for (size_t column = width; column < self->row->count; column++)
        fits &= !*cell(self, column);
    if (!fits)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the row has %zu cells, but the others have %zu: mend or remove it",
                          self->row->count, width);
    return FMRSV_OK;
}

/* NaN where it is missing. Feeds write 0 or -1 for no trade. */
static fmrsv_status read_price(fmrsv_quotes *self, size_t column, double *price,
                               fmrsv_error *error) {
    const char *text = cell(self, column);
    if (!fmrsv_number_parse(text, &self->records.mark, price)) {
        *price = NAN;
        if (fmrsv_is_missing(text))
            return FMRSV_OK;
        return fmrsv_fail(error, FMRSV_ERR_DATA, "'%s' is not a price: %s", text,
                          fmrsv_is_number(text, FMRSV_MARK_UNKNOWN)
                              ? "its decimal mark is in doubt; set --decimal-mark, or mend the row"
                              : "mend the cell, or leave it empty");
    }
    if (*price <= 0) {
        self->not_positive++;
        *price = NAN;
    }
    return FMRSV_OK;
}

static const char *symbol_of(fmrsv_quotes *self) {
    const char *root = cell(self, self->columns.symbol), *suffix = cell(self, self->columns.suffix);
    if (!*root || fmrsv_is_missing(suffix))
        return root;
    snprintf(self->symbol, sizeof self->symbol, "%.100s.%.20s", root, suffix);
    return self->symbol;
}

/* TAQ's codes from 7 to 12 mark errors, cancelled trades, and the late records that amend them. */
static bool is_cancelled(const fmrsv_quotes *self) {
    const long code = strtol(cell(self, self->columns.correction), NULL, 10);
    return code >= 7 && code <= 12;
}

static fmrsv_status read_quote(fmrsv_quotes *self, fmrsv_error *error) {
    if (self->next_price == 0) {
        FMRSV_TRY(check_width(self, error));
        FMRSV_TRY(read_stamp(self, error));
    }
    const fmrsv_price_columns *columns = &self->columns.prices[self->next_price++];
    const size_t symbol = self->columns.symbol;
    fmrsv_quote *quote = &self->quote;
    quote->series = symbol == FMRSV_NOWHERE ? columns->name : symbol_of(self);
    quote->open = quote->price = NAN;
    if (is_cancelled(self)) {
        self->cancelled++;
        return FMRSV_OK;
    }
    FMRSV_TRY(read_price(self, columns->price, &quote->price, error));
    if (isnan(quote->price))
        return FMRSV_OK;
    if (!*quote->series)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the price has no symbol: add it, or remove the row");
    if (columns->open == FMRSV_NOWHERE)
        return FMRSV_OK;
    double close = quote->price;
    FMRSV_TRY(read_price(self, columns->open, &quote->open, error));
    if (columns->unadjusted != FMRSV_NOWHERE)
        FMRSV_TRY(read_price(self, columns->unadjusted, &close, error));
    quote->open *= quote->price / close;
    return FMRSV_OK;
}

fmrsv_status fmrsv_quotes_next(fmrsv_quotes *self, const fmrsv_quote **quote, fmrsv_error *error) {
    *quote = NULL;
    do {
        if (self->next_price == self->columns.count) {
            FMRSV_TRY(next_row(self, error));
            if (!self->row)
                return FMRSV_OK;
            self->next_price = 0;
        }
        FMRSV_TRY(fmrsv_quotes_locate(self, read_quote(self, error), error));
    } while (!*self->quote.series);
    *quote = &self->quote;
    return FMRSV_OK;
}
