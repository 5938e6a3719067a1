#include "input/tables/vendors.h"

#include <math.h>
#include <string.h>

#include "base/text/phrase.h"
#include "input/tables/choice.h"
#include "input/tables/vocabulary.h"
#include "input/text/number.h"
#include "input/text/words.h"

enum { MOST_CODES = 32 };

typedef struct {
    size_t count;
    double values[MOST_CODES];
} codes;

static size_t column_named(const fmrsv_sheet *table, const char *words) {
    for (size_t j = 0; j < table->width; j++)
        if (fmrsv_word_rank(table->columns[j].name, words))
            return j;
    return FMRSV_NOWHERE;
}

static bool has_column(const fmrsv_sheet *table, const char *words) {
    return column_named(table, words) != FMRSV_NOWHERE;
}

static double *cell_at(const fmrsv_sheet *table, size_t row, size_t column) {
    return (double *)table->cells.bytes + row * table->width + column;
}

static void add_code(codes *self, double value) {
    if (self->count < MOST_CODES)
        self->values[self->count++] = value;
}

/* ---- Kenneth French: simple returns in percent, a rate for each row in RF, and a title that
 * declares the codes for a missing value. */

static bool apply_french(fmrsv_layout *layout, const fmrsv_sheet *table, const fmrsv_source *source,
                         const char *field) {
    const bool rates = source->contents == FMRSV_HOLDS_RATES;
    const bool factors = has_column(table, "mktrf") && has_column(table, "rf") && layout->count > 1;
    const bool portfolios =
        !rates && table->titles && strcasestr(table->titles, "Weighted Returns");
    if (field || (!factors && !portfolios))
        return false;
    if (factors && !source->reading.selection.count)
        fmrsv_layout_keep(layout, table, "RF", rates);
    layout->units.kind = rates ? FMRSV_KIND_DAILY : FMRSV_KIND_SIMPLE;
    return true;
}

static void add_declared_codes(codes *self, const char *titles) {
    const char *at = titles ? strcasestr(titles, "missing") : NULL;
    for (; at && *at && *at != '\n'; at++) {
        char number[16] = "";
        size_t length =
            *at == '-' && !fmrsv_is_digit(at[-1]) ? 1 + strspn(at + 1, "0123456789.") : 0;
        length -= length && at[length - 1] == '.';
        double value = 0;
        memcpy(number, at, length < sizeof number ? length : 0);
        if (fmrsv_number_parse(number, &(fmrsv_decimal_mark){FMRSV_MARK_POINT}, &value))
            add_code(self, value);
    }
}

/* ---- CRSP: returns are simple decimals, with codes from -44 to -99. A negative price is the
 * midpoint of bid and ask, and 0 is none. A price is adjusted by dividing by its factor.
 * ---- Compustat: the same, and times the factor for total returns. */

static void scale_prices(fmrsv_sheet *table, size_t prices, const char *words, double power,
                         fmrsv_notes *understood) {
    const size_t factor = column_named(table, words);
    if (factor == FMRSV_NOWHERE)
        return;
    for (size_t row = 0; row < table->rows; row++) {
        const double by = *cell_at(table, row, factor);
        double *price = cell_at(table, row, prices);
        if (!isnan(*price) && (by > 0 || power < 0))
            *price = by > 0 ? *price * pow(by, power) : NAN;
    }
    fmrsv_notes_add(understood, "%s: prices are adjusted by \"%s\"", table->path,
                    table->columns[factor].name);
}

static void apply_crsp_prices(fmrsv_sheet *table, size_t prices, fmrsv_notes *understood) {
    size_t midpoints = 0;
    for (size_t row = 0; row < table->rows; row++) {
        double *price = cell_at(table, row, prices);
        midpoints += *price < 0;
        if (*price <= 0)
            *price = *price < 0 ? -*price : NAN;
    }
    if (midpoints)
        fmrsv_notes_add(understood,
                        "%s: %zu negative price%s taken without the sign, as CRSP's midpoints",
                        table->path, midpoints, fmrsv_plural(midpoints));
    scale_prices(table, prices, "cfacpr dlycumfacpr", -1, understood);
}

static void apply_crsp(fmrsv_layout *layout, fmrsv_sheet *table, const char *field, codes *missing,
                       fmrsv_notes *understood) {
    if (has_column(table, "permno") && fmrsv_word_rank(field, "ret retx dlyret dlyretx")) {
        layout->units = (fmrsv_units){FMRSV_KIND_SIMPLE, FMRSV_SCALE_DECIMAL};
        for (int code = -44; code >= -99; code -= 11)
            add_code(missing, code);
    }
    for (size_t k = 0; k < layout->count && layout->units.kind == FMRSV_KIND_PRICES; k++) {
        if (fmrsv_word_rank(field, "prc dlyprc"))
            apply_crsp_prices(table, layout->columns[k], understood);
        if (fmrsv_word_rank(field, "prccd")) {
            scale_prices(table, layout->columns[k], "ajexdi", -1, understood);
            scale_prices(table, layout->columns[k], "trfd", 1, understood);
        }
    }
}

/* A security keeps its PERMNO, while tickers change and are used again. Each is named by its last
 * ticker, or by an earlier one that the job asks for. `rows` gives the row of that ticker. */
static void find_tickers(const fmrsv_sheet *table, size_t ticker, size_t permno,
                         fmrsv_names selection, size_t *rows) {
    for (size_t row = 0; row < table->rows; row++) {
        const size_t security = fmrsv_sheet_text_number(table, row, permno);
        const char *name = fmrsv_sheet_text(table, row, ticker);
        if (security == FMRSV_NOWHERE || !name)
            continue;
        const size_t known = rows[security];
        const char *kept = known ? fmrsv_sheet_text(table, known - 1, ticker) : NULL;
        if (!kept ||
            (kept != name && table->dates[row] > table->dates[known - 1] &&
             !fmrsv_choice_mentions(selection, kept)) ||
            kept == name || fmrsv_choice_mentions(selection, name))
            rows[security] = row + 1;
    }
}

static void follow_permnos(fmrsv_sheet *table, size_t ticker, size_t permno,
                           fmrsv_names selection) {
    const size_t texts = table->texts.count;
    size_t *rows = FMRSV_NEW(&table->pool, size_t, texts);
    size_t *holders = FMRSV_NEW(&table->pool, size_t, texts);
    const char **names = FMRSV_NEW(&table->pool, const char *, texts);
    if (!rows || !holders || !names)
        return;
    find_tickers(table, ticker, permno, selection, rows);
    for (size_t k = 0; k < texts; k++)
        if (rows[k])
            holders[fmrsv_sheet_text_number(table, rows[k] - 1, ticker)]++;
    for (size_t k = 0; k < texts; k++) {
        const size_t name = rows[k] ? fmrsv_sheet_text_number(table, rows[k] - 1, ticker) : k;
        const bool shared = name != k && holders[name] > 1;
        names[k] = fmrsv_pool_printf(&table->pool, "%s%s%s",
                                     fmrsv_dictionary_name(&table->texts, name), shared ? "." : "",
                                     shared ? fmrsv_dictionary_name(&table->texts, k) : "");
    }
    for (size_t row = 0; row < table->rows && !table->pool.failed; row++) {
        const size_t security = fmrsv_sheet_text_number(table, row, permno);
        if (security != FMRSV_NOWHERE)
            fmrsv_sheet_set_text(table, row, ticker, names[security]);
    }
}

/* ---- TAQ: a suffix tells the classes of a share apart. */

static void join_suffixes(fmrsv_sheet *table, size_t root, size_t suffix) {
    fmrsv_buffer name = {0};
    for (size_t row = 0; row < table->rows; row++) {
        if (!fmrsv_sheet_text(table, row, root) || !fmrsv_sheet_text(table, row, suffix))
            continue;
        fmrsv_buffer_truncate(&name, 0);
        fmrsv_buffer_printf(&name, "%s.%s", fmrsv_sheet_text(table, row, root),
                            fmrsv_sheet_text(table, row, suffix));
        fmrsv_sheet_set_text(table, row, root, fmrsv_buffer_text(&name));
    }
    table->pool.failed |= name.failed;
    fmrsv_buffer_free(&name);
}

/* ---- Datastream: a code in brackets names the field. */

const char *fmrsv_datastream_field(const char *brackets) {
    static const char *const fields[][2] = {{"(RI)", "Total Return Index"},
                                            {"(P)", "Price"},
                                            {"(PI)", "Price"},
                                            {"(PO)", "Open"},
                                            {"(PH)", "High"},
                                            {"(PL)", "Low"},
                                            {"(VO)", "Volume"},
                                            {"(MV)", "Market Cap"}};
    for (size_t k = 0; k < FMRSV_COUNT(fields); k++)
        if (fmrsv_starts_with(brackets, fields[k][0]))
            return fields[k][1];
    return NULL;
}

/* ---- CoinDesk: "Currency" is the coin, where the prices name a currency of their own. */

const char *fmrsv_vendors_asset(const fmrsv_sheet *table, size_t value_column) {
    const size_t coin = column_named(table, "currency");
    if (coin == FMRSV_NOWHERE || !strchr(table->columns[value_column].name, '('))
        return NULL;
    return fmrsv_sheet_text(table, 0, coin);
}

/* ---- All of them. */

void fmrsv_vendors_identify(fmrsv_sheet *table, size_t id, const fmrsv_source *source,
                            fmrsv_notes *understood) {
    const size_t permno = column_named(table, "permno");
    const size_t suffix = column_named(table, FMRSV_SUFFIX_WORDS);
    if (permno != FMRSV_NOWHERE && permno != id && table->columns[permno].is_id &&
        !source->reading.id) {
        follow_permnos(table, id, permno, source->reading.selection);
        fmrsv_notes_add(understood,
                        "%s: a series is a PERMNO, under its last ticker (or set data.%s_id)",
                        table->path, source->role);
    } else if (suffix != FMRSV_NOWHERE && suffix != id && !source->reading.id) {
        join_suffixes(table, id, suffix);
    }
}

static void blank_codes(const fmrsv_layout *layout, fmrsv_sheet *table, fmrsv_numbers missing,
                        fmrsv_notes *understood) {
    size_t count = 0;
    double example = 0;
    for (size_t row = 0; row < table->rows; row++)
        for (size_t k = 0; k < layout->count; k++) {
            double *cell = cell_at(table, row, layout->columns[k]);
            for (size_t c = 0; c < missing.count; c++)
                if (*cell == missing.items[c]) {
                    example = *cell;
                    *cell = NAN;
                    count++;
                }
        }
    if (count)
        fmrsv_notes_add(understood,
                        "%s: %zu value%s like %g taken as missing (or set data.missing_codes)",
                        table->path, count, fmrsv_plural(count), example);
}

void fmrsv_vendors_apply(fmrsv_layout *layout, fmrsv_sheet *table, const fmrsv_source *source,
                         const char *field, fmrsv_notes *understood) {
    codes missing = {0};
    if (source->contents != FMRSV_HOLDS_PAIRS)
        missing = (codes){4, {-99.99, -999, -999.99, -9999}};
    add_declared_codes(&missing, table->titles);
    if (!apply_french(layout, table, source, field) && field &&
        source->contents != FMRSV_HOLDS_RATES) {
        if (fmrsv_word_rank(field, FMRSV_PRICE_WORDS))
            layout->units.kind = FMRSV_KIND_PRICES;
        if (!source->reading.units.kind || source->reading.units.kind == FMRSV_KIND_PRICES ||
            layout->units.kind != FMRSV_KIND_PRICES)
            apply_crsp(layout, table, field, &missing, understood);
    }
    const fmrsv_numbers given = source->format->missing_codes;
    blank_codes(layout, table, given.items ? given : (fmrsv_numbers){missing.count, missing.values},
                understood);
    if (layout->count && table->columns[layout->columns[0]].percent)
        layout->units.scale = FMRSV_SCALE_PERCENT;
}
