#include "input/text/timestamp.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/text/number.h"
#include "input/text/words.h"

enum { FIRST_YEAR = 1600, LAST_YEAR = 2299, MAX_LENGTH = 63 };

/* The numbers of a date, in the order written. A month's name is a number of no digits. */
typedef struct {
    int count, values[3], digits[3];
} date_parts;

/* Returns how many digits it took. */
static int take_integer(const char **text, int most, int *value) {
    int digits = 0;
    for (*value = 0; digits < most && fmrsv_is_digit(**text); digits++, ++*text)
        *value = 10 * *value + (**text - '0');
    return digits;
}

/* Skips spaces and a whole word, if that word comes next. */
static bool take_word(const char **text, const char *word) {
    const char *at = *text + strspn(*text, " ");
    if (!fmrsv_starts_with(at, word) || fmrsv_is_letter(at[strlen(word)]))
        return false;
    *text = at + strlen(word);
    return true;
}

static void take_zone(const char **text, fmrsv_timestamp *stamp) {
    stamp->offset = 0;
    stamp->has_offset = take_word(text, "Z") || take_word(text, "UTC") || take_word(text, "GMT");
    const char *at = *text + strspn(*text, " ");
    const char sign = *at++;
    int hours = 0, minutes = 0;
    if ((sign == '+' || sign == '-') && take_integer(&at, 2, &hours) && hours <= 14) {
        at += *at == ':';
        take_integer(&at, 2, &minutes);
        stamp->offset = (sign == '-' ? -60 : 60) * (60 * hours + minutes);
        stamp->has_offset = true;
        *text = at;
    }
}

static double take_fraction(const char **text) {
    if ((**text != '.' && **text != ',') || !fmrsv_is_digit((*text)[1]))
        return 0;
    ++*text;
    int fraction = 0;
    const int digits = take_integer(text, 9, &fraction);
    *text += strspn(*text, "0123456789");
    return fraction / pow(10, digits);
}

/* Takes 9:30, 09:30:00 or 093000, and what belongs to it. */
static bool take_time(const char **text, fmrsv_timestamp *stamp) {
    int hour = 0, minute = 0, second = 0;
    if (!take_integer(text, 2, &hour))
        return false;
    const bool colons = **text == ':';
    *text += colons;
    if (take_integer(text, 2, &minute) != 2)
        return false;
    if (colons ? **text == ':' : fmrsv_is_digit(**text)) {
        *text += colons;
        if (take_integer(text, 2, &second) != 2)
            return false;
    }
    const double fraction = take_fraction(text);
    const bool afternoon = take_word(text, "PM");
    if (afternoon || take_word(text, "AM")) {
        if (hour > 12)
            return false;
        hour = hour % 12 + 12 * afternoon;
    }
    take_zone(text, stamp);
    stamp->has_time = true;
    stamp->seconds = 3600 * hour + 60 * minute + second + fraction;
    return minute < 60 && second <= 60 && stamp->seconds <= 86400;
}

bool fmrsv_time_parse(const char *text, fmrsv_timestamp *stamp) {
    return strchr(text, ':') && take_time(&text, stamp) && !*text;
}

/* Where the time starts, or NULL. */
static char *find_time(char *text) {
    if (strspn(text, "0123456789") == 8 && text[8] && strchr(" T", text[8]))
        return text + 9 + strspn(text + 9, " ");
    char *colon = strchr(text, ':');
    if (!colon)
        return strspn(text, "0123456789") >= 12 ? text + 8 : NULL;
    char *start = colon;
    while (start > text && fmrsv_is_digit(start[-1]))
        start--;
    return colon - start > 2 ? colon + 1 : start; /* SAS writes 01FEB2001:16:00:00 */
}

/* In English, German, French, Spanish, Italian, Portuguese and Dutch; 0 for any other word. */
static int month_named(const char *word) {
    static const char *const months[] = {
        "jan january januar janv janvier ene enero gen gennaio janeiro januari",
        "feb february februar f\u00E9vr f\u00E9vrier febrero febbraio fev fevereiro februari",
        "mar march m\u00E4r m\u00E4rz mrz mars marzo mar\u00E7o mrt maart",
        "apr april avr avril abr abril aprile",
        "may mai mayo mag maggio maio mei",
        "jun june juni juin junio giu giugno junho",
        "jul july juli juil juillet julio lug luglio julho",
        "aug august ao\u00FBt ago agosto augustus",
        "sep sept september septembre septiembre set settembre setembro",
        "oct october okt oktober octobre octubre ott ottobre out outubro",
        "nov november novembre noviembre novembro",
        "dec december dez dezember d\u00E9c d\u00E9cembre dic diciembre dicembre dezembro"};
    for (int month = 0; month < 12; month++)
        if (fmrsv_word_rank(word, months[month]))
            return month + 1;
    return 0;
}

/* Returns the month that the word names, 0 if it adds nothing to a date, or else -1. */
static int take_name(const char **text) {
    static const char idle[] =
        "t st nd rd th of de \u5E74 \u6708 \u65E5 mon tue tues wed thu thur thurs fri sat sun "
        "monday tuesday wednesday thursday friday saturday sunday et est edt cst cdt pst pdt cet "
        "cest bst jst utc gmt";
    char word[MAX_LENGTH + 1] = {0};
    for (size_t i = 0; fmrsv_is_letter(**text) || (unsigned char)**text >= 0x80; ++*text)
        word[i++] = **text;
    if (!*word)
        return -1;
    if (fmrsv_word_rank(word, idle))
        return 0;
    const int month = month_named(word);
    return month ? month : -1;
}

static bool split_date(const char *text, date_parts *parts) {
    while (*(text += strspn(text, " -/.,:"))) {
        int value = 0;
        const int digits = take_integer(&text, 9, &value);
        if (!digits)
            value = take_name(&text);
        if (!digits && !value)
            continue;
        if (value < 0 || parts->count == 3)
            return false;
        parts->values[parts->count] = value;
        parts->digits[parts->count++] = digits;
    }
    return parts->count == 3;
}

/* YYYYMMDD, also where a program has written it as 2.0010201e+07. */
static bool split_compact_date(const char *text, date_parts *parts) {
    fmrsv_decimal_mark mark = FMRSV_MARK_POINT;
    double number = 0;
    if (strchr(text, ',') || !fmrsv_number_parse(text, &mark, &number) || number < 1e7 ||
        number >= 1e8 || number != floor(number))
        return false;
    const int packed = (int)number;
    *parts = (date_parts){3, {packed / 10000, packed / 100 % 100, packed % 100}, {4, 2, 2}};
    return true;
}

/* The order that the form itself shows, or else the one given. */
static fmrsv_date_order order_of(const date_parts *parts, fmrsv_date_order given) {
    if (parts->digits[0] == 4)
        return FMRSV_ORDER_YMD;
    if (parts->digits[0] == 0)
        return FMRSV_ORDER_MDY;
    return parts->digits[1] == 0 && parts->digits[2] == 4 ? FMRSV_ORDER_DMY : given;
}

static bool assemble(const date_parts *parts, fmrsv_date_order given, fmrsv_date *date) {
    static const struct {
        int year, month, day;
    } places[] = {[FMRSV_ORDER_DMY] = {2, 1, 0},
                  [FMRSV_ORDER_MDY] = {2, 0, 1},
                  [FMRSV_ORDER_YMD] = {0, 1, 2}};
    const fmrsv_date_order order = order_of(parts, given);
    if (order == FMRSV_ORDER_UNKNOWN)
        return false;
    const int year = places[order].year, month = places[order].month, day = places[order].day;
    fmrsv_civil civil = {parts->values[year], parts->values[month], parts->values[day]};
    if (parts->digits[year] == 2)
        civil.year += civil.year < 50 ? 2000 : 1900;
    return parts->digits[day] >= 1 && parts->digits[day] <= 2 && parts->digits[month] <= 2 &&
           civil.year >= FIRST_YEAR && civil.year <= LAST_YEAR &&
           fmrsv_date_from_civil(civil, date);
}

static bool split(const char *text, date_parts *parts, fmrsv_timestamp *stamp) {
    char copy[MAX_LENGTH + 2] = {0};
    const size_t length = strlen(text);
    *stamp = (fmrsv_timestamp){0};
    if (length < 6 || length > MAX_LENGTH || text[length - 1] == ',')
        return false;
    memcpy(copy, text, length + 1);
    char *time = find_time(copy);
    if (time) {
        const char *end = time;
        if (!take_time(&end, stamp))
            return false;
        memset(time, ' ', (size_t)(end - time));
        if (strspn(copy, "0123456789") == 8 && !copy[8 + strspn(copy + 8, " T")])
            copy[8] = '\0';
    }
    return split_date(copy, parts) || split_compact_date(copy, parts);
}

bool fmrsv_timestamp_parse(const char *text, fmrsv_date_order order, fmrsv_timestamp *stamp) {
    date_parts parts = {0};
    return split(text, &parts, stamp) && assemble(&parts, order, &stamp->date);
}

unsigned fmrsv_timestamp_orders(const char *text) {
    date_parts parts = {0};
    fmrsv_timestamp stamp;
    unsigned orders = 0;
    if (split(text, &parts, &stamp))
        for (unsigned order = FMRSV_ORDER_DMY; order < FMRSV_ORDER_COUNT; order++)
            orders |= (unsigned)assemble(&parts, (fmrsv_date_order)order, &stamp.date) << order;
    return orders;
}

const char *fmrsv_timestamp_range_hint(const char *text) {
    date_parts parts = {0};
    fmrsv_timestamp stamp;
    if (!split(text, &parts, &stamp) || parts.digits[1] > 2 ||
        parts.digits[0] + parts.digits[2] > 6)
        return "";
    for (int k = 0; k < 3; k += 2)
        if (parts.digits[k] == 4 && (parts.values[k] < FIRST_YEAR || parts.values[k] > LAST_YEAR))
            return " (years run from 1600 to 2299)";
    return "";
}

fmrsv_stamp_text fmrsv_timestamp_text(double seconds, const int *offset) {
    fmrsv_stamp_text stamp = {""};
    if (isnan(seconds))
        return stamp;
    /* The years 1 to 9999, to the millisecond: a serial day's fraction is no finer. */
    const double millis = round(1000 * fmin(fmax(seconds, -62135596800), 253402214400));
    const double day = floor(millis / (1000. * FMRSV_DAY));
    const int time = (int)(millis - day * 1000 * FMRSV_DAY), second = time / 1000;
    const size_t room = sizeof stamp.text;
    size_t size = (size_t)snprintf(stamp.text, room, "%s", fmrsv_date_iso((fmrsv_date)day).text);
    if (time || offset)
        size += (size_t)snprintf(stamp.text + size, room - size, " %02d:%02d:%02d.%03d",
                                 second / FMRSV_HOUR, second / FMRSV_MINUTE % 60, second % 60,
                                 time % 1000);
    if (offset)
        snprintf(stamp.text + size, room - size, "%c%02d:%02d", *offset < 0 ? '-' : '+',
                 abs(*offset) / FMRSV_HOUR, abs(*offset) / FMRSV_MINUTE % 60);
    return stamp;
}
