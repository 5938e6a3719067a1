#include "input/tables/fields.h"

#include <math.h>
#include <string.h>

#include "input/tables/choice.h"
#include "input/tables/vocabulary.h"
#include "input/text/words.h"

enum { LONGEST_NAME = 128 };

static const char joints[] = " ._-:/|(";

typedef struct {
    char series[LONGEST_NAME], field[LONGEST_NAME];
} parts;

static bool is_field(const char *text) {
    return fmrsv_word_rank(text, FMRSV_RETURN_WORDS " " FMRSV_PRICE_WORDS " " FMRSV_QUOTE_WORDS);
}

static void copy_trimmed(char *to, const char *from, size_t size) {
    while (size && strchr(joints, from[size - 1]))
        size--;
    memcpy(to, from, size);
    to[size] = '\0';
}

/* The longest field at the end of the name, or else at its start. */
static bool split_plain(const char *name, parts *found) {
    const size_t length = strlen(name);
    for (size_t at = 0; at < length; at++) {
        copy_trimmed(found->series, name, at);
        copy_trimmed(found->field, name + at, length - at);
        if ((at == 0 || strchr(joints, name[at - 1])) && !strchr(joints, name[at]) &&
            is_field(found->field))
            return true;
    }
    for (size_t at = length; at-- > 1;) {
        copy_trimmed(found->field, name, at);
        copy_trimmed(found->series, name + at + 1, length - at - 1);
        if (strchr(joints, name[at]) && is_field(found->field))
            return true;
    }
    return false;
}

/* Brackets at the end hold a unit, or one of Datastream's codes for a field. */
static bool split(const char *name, parts *found) {
    char bare[LONGEST_NAME] = "";
    const char *bracket = strrchr(name, '(');
    if (strlen(name) >= LONGEST_NAME)
        return false;
    copy_trimmed(bare, name, bracket ? (size_t)(bracket - name) : strlen(name));
    const char *coded = bracket ? fmrsv_datastream_field(bracket) : NULL;
    if (coded) {
        copy_trimmed(found->series, bare, strlen(bare));
        copy_trimmed(found->field, coded, strlen(coded));
    } else if (!split_plain(bare, found)) {
        return false;
    }
    const bool ordinal = fmrsv_is_digit(*found->series) && !found->series[1] && name[1] == '.';
    if (ordinal || fmrsv_word_rank(found->series, "24h daily day"))
        *found->series = '\0';
    return true;
}

static bool asks_by_name(const fmrsv_reading *reading, const char *name) {
    for (size_t i = 0; i < reading->selection.count; i++) {
        const char *item = reading->selection.items[i];
        if ((strchr(item, '*') && item[1]) || (*item == '-' && fmrsv_same_name(item + 1, name)))
            return true;
    }
    return fmrsv_choice_mentions(reading->selection, name) ||
           (reading->value && fmrsv_same_name(reading->value, name));
}

/* Some series must have two different fields, and most columns must be fields. */
static bool has_joined_fields(const fmrsv_sheet *table, const size_t *columns, size_t count,
                              const fmrsv_reading *reading, bool *has_series) {
    parts first = {"", ""}, other;
    size_t known = 0, decorated = 0, named = 0;
    bool twice = false;
    for (size_t k = 0; k < count; k++) {
        const char *name = table->columns[columns[k]].name;
        if (asks_by_name(reading, name))
            return false;
        if (!split(name, &other))
            continue;
        first = known++ ? first : other;
        twice |= fmrsv_same_name(first.series, other.series) &&
                 !fmrsv_same_name(first.field, other.field);
        decorated += !is_field(name);
        named += *other.series != '\0';
    }
    *has_series = 2 * named > known;
    return twice && decorated && 2 * known > count;
}

void fmrsv_fields_split(fmrsv_sheet *table, const size_t *columns, size_t count,
                        const fmrsv_reading *reading) {
    bool has_series = false;
    if (table->has_fields || !has_joined_fields(table, columns, count, reading, &has_series))
        return;
    table->has_fields = has_series;
    for (size_t k = 0; k < count; k++) {
        fmrsv_sheet_column *column = &table->columns[columns[k]];
        parts found;
        if (!split(column->name, &found) || has_series != (*found.series != '\0'))
            continue;
        const char *field = fmrsv_pool_printf(&table->pool, "%s", found.field);
        const char *series = fmrsv_pool_printf(&table->pool, "%s", found.series);
        column->field = field ? field : "";
        column->name = has_series && series ? series : column->name;
    }
}

static bool is_never_below(const fmrsv_sheet *table, size_t high, size_t low) {
    for (size_t row = 0; row < table->rows; row++) {
        const double floor = fmrsv_sheet_number(table, row, low);
        if (fmrsv_sheet_number(table, row, high) < floor || floor <= 0)
            return false;
    }
    return true;
}

/* Two assets' prices seldom cross, but an open and a close do so every other day. */
static bool cross_often(const fmrsv_sheet *table, size_t a, size_t b) {
    size_t crossings = 0;
    double last = 0;
    for (size_t row = 0; row < table->rows; row++) {
        const double gap = fmrsv_sheet_number(table, row, a) - fmrsv_sheet_number(table, row, b);
        crossings += gap * last < 0;
        last = gap;
    }
    return 4 * crossings > table->rows;
}

fmrsv_status fmrsv_fields_refuse_bars(const fmrsv_sheet *table, const size_t *columns, size_t count,
                                      const fmrsv_source *source, fmrsv_error *error) {
    enum { FEWEST_ROWS = 20, MOST_COLUMNS = 8 };
    if (table->rows < FEWEST_ROWS || count < 4 || count > MOST_COLUMNS ||
        source->reading.selection.count)
        return FMRSV_OK;
    for (size_t pair = 0; pair < count * count; pair++) {
        const size_t a = columns[pair / count], b = columns[pair % count];
        bool high = false, low = false;
        for (size_t k = 0; k < count && a < b; k++) {
            const size_t c = columns[k];
            const bool other = c != a && c != b && table->columns[c].numbers;
            high |= other && is_never_below(table, c, a) && is_never_below(table, c, b);
            low |= other && is_never_below(table, a, c) && is_never_below(table, b, c);
        }
        if (high && low && cross_often(table, a, b))
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s: columns %zu and %zu look like one asset's open and close, "
                              "between its high and low: name the close with data.%s_value, or "
                              "choose columns with data.%s",
                              table->path, a + 1, b + 1, source->role,
                              source->selection_key ? source->selection_key : source->role);
    }
    return FMRSV_OK;
}
