#include "input/intraday/columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text/phrase.h"
#include "input/tables/vocabulary.h"
#include "input/text/date_numbers.h"
#include "input/text/files.h"
#include "input/text/number.h"
#include "input/text/words.h"

#define STAMP_WORDS FMRSV_DATE_WORDS " opentime windowstart tsevent siptimestamp unix epoch ts t"
#define TIME_WORDS "time timem tm hour minute uhrzeit zeit hora"
#define SYMBOL_WORDS                                                                               \
    "ticker symbol sym symroot tic asset ric stock security instrument pair permno isin name "     \
    "code id"
#define ADJUSTED_WORDS "adjclose adjustedclose adjusted closeadj"
#define CLOSE_WORDS ADJUSTED_WORDS " close closeprice closingprice 4close zamkniecie schluss cierre"
#define PRICE_WORDS CLOSE_WORDS " " FMRSV_PRICE_WORDS " lastprice tradeprice mid midprice"
#define OPEN_WORDS "open openprice openingprice 1open otwarcie"

/* Columns that show a table not to have one series a column. */
#define FIELD_WORDS FMRSV_QUOTE_WORDS " bid ask offer bidprice askprice size qty quantity vwap"

enum { MAX_COLUMNS = 10000 };

static const char digits[] = "0123456789";

typedef struct {
    fmrsv_intraday_columns *columns;
    fmrsv_records *records;
    const fmrsv_realize_settings *settings;
    size_t width;
    const fmrsv_record *first; /* row of data */
} finder;

/* What a column holds, like "Close". */
static const char *field_of(const finder *self, size_t column) {
    const fmrsv_header *header = &self->columns->header;
    if (header->fields)
        return header->fields[column];
    return header->names ? header->names[column] : "";
}

static bool is_free(const finder *self, size_t column) {
    const fmrsv_intraday_columns *columns = self->columns;
    return column != columns->stamp && column != columns->time && column != columns->symbol;
}

/* Under a header of two rows, only the columns of `series` count. */
static bool belongs(const finder *self, size_t column, const char *series) {
    return is_free(self, column) &&
           (!series || fmrsv_same_name(self->columns->header.names[column], series));
}

static size_t best_column(const finder *self, const char *words, const char *series) {
    size_t best = FMRSV_NOWHERE, best_rank = SIZE_MAX;
    for (size_t column = 0; column < self->width; column++) {
        const size_t rank =
            belongs(self, column, series) ? fmrsv_word_rank(field_of(self, column), words) : 0;
        if (rank && rank < best_rank) {
            best = column;
            best_rank = rank;
        }
    }
    return best;
}

/* By its name, or else by its number from 1. */
static size_t named_column(const finder *self, const char *name, const char *series) {
    for (size_t column = 0; column < self->width; column++)
        if (fmrsv_same_name(field_of(self, column), name) && belongs(self, column, series))
            return column;
    char *end = NULL;
    const size_t number = strtoul(name, &end, 10);
    return !*end && number - 1 < self->width && belongs(self, number - 1, series) ? number - 1
                                                                                  : FMRSV_NOWHERE;
}

static fmrsv_status lacks_column(const finder *self, const char *what, const char *remedy,
                                 fmrsv_error *error) {
    const fmrsv_header *header = &self->columns->header;
    const char *const *names = header->fields ? header->fields : header->names;
    return fmrsv_fail(error, FMRSV_ERR_DATA, "%s has no column %s (its header is %s): %s",
                      self->records->text.path, what,
                      names ? fmrsv_phrase_names(names, self->width).text : "missing", remedy);
}

static size_t find_time(const finder *self) {
    fmrsv_timestamp stamp;
    for (size_t column = 0; column < self->width; column++)
        if (fmrsv_time_parse(fmrsv_record_cell(self->first, column), &stamp))
            return column;
    return best_column(self, TIME_WORDS, NULL);
}

static fmrsv_status find_stamps(const finder *self, fmrsv_error *error) {
    fmrsv_intraday_columns *columns = self->columns;
    const size_t dated = columns->header.date_column;
    columns->stamp = dated != FMRSV_NOWHERE ? dated : best_column(self, STAMP_WORDS, NULL);
    if (columns->stamp == FMRSV_NOWHERE)
        columns->stamp = 0;
    const char *text = fmrsv_record_cell(self->first, columns->stamp);
    fmrsv_timestamp stamp;
    if (fmrsv_unix_time_parse(text, &stamp))
        return FMRSV_OK;
    if (dated == FMRSV_NOWHERE)
        return lacks_column(self, "of stamps", "write them like 2025-05-12 09:30:00", error);
    columns->time = find_time(self);
    if (columns->time == FMRSV_NOWHERE)
        return FMRSV_OK;
    const char *time = fmrsv_record_cell(self->first, columns->time);
    columns->time_has_seconds = strlen(time) > strlen("0930");
    if (fmrsv_timestamp_orders(time) || fmrsv_unix_time_parse(time, &stamp)) {
        columns->stamp = columns->time;
        columns->time = FMRSV_NOWHERE;
    }
    return FMRSV_OK;
}

/* A column called "id" may number the trades, and then no number comes twice. */
static bool names_series(const finder *self, size_t column) {
    const char *first = fmrsv_record_cell(self->first, column);
    const fmrsv_record *end = self->records->sample + self->records->sample_count;
    for (const fmrsv_record *record = self->first + 1; record < end; record++)
        if (strcmp(fmrsv_record_cell(record, column), first) == 0)
            return true;
    return !fmrsv_word_rank(field_of(self, column), "id");
}

/* Without a header, words before the stamp name the series. */
static size_t unnamed_symbols(const finder *self) {
    for (size_t column = 0; column < self->columns->stamp; column++) {
        const char *cell = fmrsv_record_cell(self->first, column);
        if (fmrsv_is_letter(*cell) && !fmrsv_is_missing(cell) &&
            !fmrsv_word_rank(cell, "buy sell b s bid ask true false"))
            return column;
    }
    return FMRSV_NOWHERE;
}

static fmrsv_status find_symbols(const finder *self, fmrsv_error *error) {
    const char *given = self->settings->symbol_column;
    const size_t column =
        given ? named_column(self, given, NULL) : best_column(self, SYMBOL_WORDS, NULL);
    if (given && column == FMRSV_NOWHERE)
        return lacks_column(self, "that --symbol names", "name one of those", error);
    if (column != FMRSV_NOWHERE && (given || names_series(self, column)))
        self->columns->symbol = column;
    else if (!self->columns->header.names)
        self->columns->symbol = unnamed_symbols(self);
    if (self->columns->symbol != FMRSV_NOWHERE) {
        self->columns->suffix = best_column(self, FMRSV_SUFFIX_WORDS, NULL);
        self->columns->correction = best_column(self, "trcorr corr", NULL);
    }
    return FMRSV_OK;
}

/* Whether a part of a file's name is a duration like 5min, or starts a date like 2024-01. */
static bool is_period(const char *part) {
    const size_t length = strspn(part, digits), letters = strcspn(part + length, "_-. ");
    char unit[8] = {0};
    if (length == 0 || letters >= sizeof unit)
        return false;
    memcpy(unit, part + length, letters);
    if (letters)
        return fmrsv_word_rank(unit, "s sec m min mins minute h hour");
    return (length == 4 || length == 6 || length == 8) &&
           (fmrsv_starts_with(part, "19") || fmrsv_starts_with(part, "20"));
}

/* AAPL for bars/AAPL_5min.csv, and for AAPL-2024-01.csv.gz. */
static const char *name_from_path(const finder *self) {
    fmrsv_pool *pool = &self->records->pool;
    const fmrsv_names files = self->settings->files;
    const char *path = self->records->text.path, *stem = fmrsv_file_stem(path, pool);
    const char *folder = fmrsv_file_folder_name(path, files.items, files.count, pool);
    if (folder)
        return folder;
    for (int end = 1; stem && *stem && stem[end]; end++)
        if (strchr("_- ", stem[end]) && is_period(stem + end + 1))
            return fmrsv_pool_printf(pool, "%.*s", end, stem);
    return stem;
}

static void add_prices(const finder *self, const char *name, size_t price, size_t open,
                       size_t unadjusted) {
    fmrsv_intraday_columns *columns = self->columns;
    columns->prices[columns->count++] = (fmrsv_price_columns){name, price, open, unadjusted};
}

static size_t price_column(const finder *self, const char *series) {
    const char *given = self->settings->price_column;
    return given ? named_column(self, given, series) : best_column(self, PRICE_WORDS, series);
}

/* A bar's open is of use only on the scale of the price. */
static void add_by_fields(const finder *self, size_t price, const char *series) {
    const char *field = field_of(self, price);
    const bool adjusted = fmrsv_word_rank(field, ADJUSTED_WORDS);
    const size_t open = best_column(self, OPEN_WORDS, series);
    const size_t close = adjusted ? best_column(self, "close", series) : FMRSV_NOWHERE;
    const bool closes = fmrsv_word_rank(field, CLOSE_WORDS) ||
                        (open != FMRSV_NOWHERE && fmrsv_word_rank(field, PRICE_WORDS));
    const bool opens = closes && (!adjusted || close != FMRSV_NOWHERE);
    self->columns->bars |= closes || open != FMRSV_NOWHERE;
    add_prices(self, series ? series : name_from_path(self), price, opens ? open : FMRSV_NOWHERE,
               close);
}

/* Whether four columns are the open, high, low and close of every row in the sample. */
static bool are_bars(const finder *self, size_t open) {
    const fmrsv_record *end = self->records->sample + self->records->sample_count;
    for (const fmrsv_record *record = self->first; record < end; record++) {
        fmrsv_decimal_mark mark = self->records->mark;
        double bar[4] = {NAN, NAN, NAN, NAN};
        for (size_t k = 0; k < FMRSV_COUNT(bar); k++)
            fmrsv_number_parse(fmrsv_record_cell(record, open + k), &mark, &bar[k]);
        if (bar[1] < fmax(bar[0], bar[3]) || bar[2] > fmin(bar[0], bar[3]) ||
            (record == self->first && isnan(bar[0] + bar[1] + bar[2] + bar[3])))
            return false;
    }
    return true;
}

static bool holds_counts(const finder *self, size_t column) {
    const fmrsv_record *end = self->records->sample + self->records->sample_count;
    for (const fmrsv_record *record = self->first; record < end; record++) {
        const char *cell = fmrsv_record_cell(record, column);
        if (cell[strspn(cell, digits)])
            return false;
    }
    return true;
}

/* Bars, a price alone, or a price and a volume. */
static void add_without_header(const finder *self) {
    size_t first = 0;
    while (!is_free(self, first))
        first++;
    self->columns->bars = first + 4 <= self->width && are_bars(self, first);
    if (self->columns->bars)
        add_prices(self, name_from_path(self), first + 3, first, FMRSV_NOWHERE);
    else if (first + 1 == self->width ||
             (first + 2 == self->width && holds_counts(self, first + 1) &&
              !holds_counts(self, first)))
        add_prices(self, name_from_path(self), first, FMRSV_NOWHERE, FMRSV_NOWHERE);
}

/* A column of remarks has words in the sample, and no number. */
static bool holds_words(const finder *self, size_t column) {
    const fmrsv_record *end = self->records->sample + self->records->sample_count;
    bool words = false;
    for (const fmrsv_record *record = self->first; record < end; record++) {
        const char *cell = fmrsv_record_cell(record, column);
        if (fmrsv_is_number(cell, FMRSV_MARK_UNKNOWN))
            return false;
        words |= !fmrsv_is_missing(cell);
    }
    return words;
}

static void add_each_column(const finder *self) {
    for (size_t column = 0; column < self->width; column++) {
        const char *name = field_of(self, column);
        if (is_free(self, column) && *name && !holds_words(self, column) &&
            (column > 0 || !fmrsv_word_rank(name, FMRSV_COUNTER_WORDS)))
            add_prices(self, name, column, FMRSV_NOWHERE, FMRSV_NOWHERE);
    }
}

static void find_prices(const finder *self) {
    const fmrsv_header *header = &self->columns->header;
    const size_t price = price_column(self, NULL);
    if (header->fields) {
        for (size_t column = 0; column < self->width; column++)
            if (price_column(self, header->names[column]) == column)
                add_by_fields(self, column, header->names[column]);
    } else if (price != FMRSV_NOWHERE) {
        add_by_fields(self, price, NULL);
    } else if (!self->settings->price_column) {
        if (!header->names)
            add_without_header(self);
        else if (self->columns->symbol == FMRSV_NOWHERE &&
                 best_column(self, FIELD_WORDS, NULL) == FMRSV_NOWHERE)
            add_each_column(self);
    }
}

static fmrsv_status check_distinct(const finder *self, fmrsv_error *error) {
    const fmrsv_price_columns *prices = self->columns->prices;
    for (size_t i = 0; i < self->columns->count; i++)
        for (size_t j = 0; j < i; j++)
            if (fmrsv_same_name(prices[i].name, prices[j].name))
                return fmrsv_fail(error, FMRSV_ERR_DATA,
                                  "%s has two columns called %s: rename or remove one",
                                  self->records->text.path, prices[i].name);
    return FMRSV_OK;
}

fmrsv_status fmrsv_intraday_columns_find(fmrsv_intraday_columns *self, fmrsv_records *records,
                                         const fmrsv_realize_settings *settings,
                                         fmrsv_error *error) {
    *self = (fmrsv_intraday_columns){.stamp = FMRSV_NOWHERE,
                                     .time = FMRSV_NOWHERE,
                                     .symbol = FMRSV_NOWHERE,
                                     .suffix = FMRSV_NOWHERE,
                                     .correction = FMRSV_NOWHERE};
    FMRSV_TRY(fmrsv_header_find(&self->header, records, error));
    const finder search = {self, records, settings, self->header.width,
                           &records->sample[self->header.first_row]};
    if (search.width > MAX_COLUMNS)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has %zu columns, and the limit is %d: split it", records->text.path,
                          search.width, MAX_COLUMNS);
    self->prices = FMRSV_NEW(&records->pool, fmrsv_price_columns, search.width);
    FMRSV_TRY(fmrsv_pool_check(&records->pool, error));
    FMRSV_TRY(find_stamps(&search, error));
    self->stamp_name = field_of(&search, self->time == FMRSV_NOWHERE ? self->stamp : self->time);
    FMRSV_TRY(find_symbols(&search, error));
    find_prices(&search);
    FMRSV_TRY(fmrsv_pool_check(&records->pool, error));
    if (self->count == 0)
        return lacks_column(
            &search, settings->price_column ? "that --price names" : "of prices",
            "call it close or price, or name it with --price, which also takes its number", error);
    return check_distinct(&search, error);
}
