#include "input/text/date_numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "input/text/number.h"
#include "input/text/words.h"

enum { FEWEST_UNNAMED = 10, LONGEST_STEP = 92 };

/* Unasked, a count is considered only if it gives the years 1900 to 2059. */
enum { FIRST_LIKELY = -25567, LAST_LIKELY = 32871 };

static const struct {
    const char *name;
    double zero;  /* the day that it calls 0, in days since 1970 */
    double least; /* a smaller number is more likely to count rows */
} counts[FMRSV_COUNTED_NONE] = {
    [FMRSV_COUNTED_SPREADSHEET] = {"spreadsheet serial days", -25569, 9000},
    [FMRSV_COUNTED_SPREADSHEET_1904] = {"spreadsheet serial days from 1904", -24107, 27759},
    [FMRSV_COUNTED_MATLAB] = {"MATLAB's date numbers", -719529, 0},
    [FMRSV_COUNTED_R] = {"days since 1970, as in R", 0, 3000},
    [FMRSV_COUNTED_STATA] = {"days since 1960, as in Stata and SAS", -3653, 3000},
    [FMRSV_COUNTED_UNIX] = {"Unix time", 0, 0},
    [FMRSV_COUNTED_MONTHS] = {"months, so the data are monthly", 0, 0}};

const char *fmrsv_date_count_name(fmrsv_date_count count) {
    return counts[count].name;
}

/* 201001, 2010-01, 2010M01, 2010m1 or 2010:01. */
static bool parse_month(const char *text, double *time) {
    const size_t digits = strspn(text, "0123456789");
    if (digits != 6 && (digits != 4 || !text[4] || !strchr("-/:mM", text[4])))
        return false;
    char *end = NULL;
    const int year = (int)(strtol(text, NULL, 10) / (digits == 6 ? 100 : 1));
    const long month = strtol(text + (digits == 6 ? 4 : 5), &end, 10);
    fmrsv_date next = 0;
    end += digits == 6 && *end == '.' ? 1 + strspn(end + 1, "0") : 0;
    if (*end || month < 1 || month > 12 ||
        !fmrsv_date_from_civil((fmrsv_civil){year + (month == 12), (int)month % 12 + 1, 1}, &next))
        return false;
    *time = (double)(next - 1) * FMRSV_DAY;
    return true;
}

/* In seconds since 1970. Unix time may be in seconds or their thousandths, and so on. */
static bool parse_time(fmrsv_date_count count, const char *text, double *time) {
    double number = 0;
    if (count == FMRSV_COUNTED_MONTHS)
        return parse_month(text, time);
    if (!fmrsv_number_parse(text, &(fmrsv_decimal_mark){FMRSV_MARK_POINT}, &number))
        return false;
    *time = count == FMRSV_COUNTED_UNIX ? number : (number + counts[count].zero) * FMRSV_DAY;
    for (int step = 0; count == FMRSV_COUNTED_UNIX && step < 3 && fabs(*time) >= 1e10; step++)
        *time /= 1000;
    return fabs(*time) < 2e10;
}

bool fmrsv_unix_time_parse(const char *text, fmrsv_timestamp *stamp) {
    const size_t length = strspn(text, "0123456789");
    if (length < 9 || length > 19 || length % 3 == 2 || (text[length] && text[length] != '.'))
        return false;
    /* YYYYMMDDHHMM has as many digits as the milliseconds before September 2001. */
    double seconds = 0;
    if ((length == 12 && fmrsv_timestamp_orders(text)) ||
        !parse_time(FMRSV_COUNTED_UNIX, text, &seconds))
        return false;
    *stamp = (fmrsv_timestamp){.date = (fmrsv_date)(seconds / FMRSV_DAY),
                               .has_time = true,
                               .has_offset = true,
                               .seconds = fmod(seconds, FMRSV_DAY)};
    return true;
}

bool fmrsv_counted_date(fmrsv_date_count count, const char *text, fmrsv_stamp_text *date) {
    double time = 0;
    if (!parse_time(count, text, &time))
        return false;
    *date = fmrsv_timestamp_text(time, count == FMRSV_COUNTED_UNIX ? &(int){0} : NULL);
    return true;
}

/* The texts as dates of one count. */
typedef struct {
    bool possible, likely;
    size_t weekends, steps; /* `steps` lead to a day nearby, and the others are `jumps` */
    size_t jumps, rises;
    bool on_the_clock; /* every time is a whole quarter of an hour */
    double first;
} reading;

static reading read_as(fmrsv_date_count count, const char *const *texts, size_t size) {
    reading result = {.possible = size > 0, .likely = true, .on_the_clock = true};
    double last = 0, time = 0;
    for (size_t i = 0; i < size && result.possible; i++, last = time) {
        result.possible = parse_time(count, texts[i], &time);
        if (!result.possible)
            break;
        const double day = floor(time / FMRSV_DAY), step = fabs(time - last) / FMRSV_DAY;
        result.first = i ? result.first : day;
        result.likely &=
            day >= FIRST_LIKELY && day <= LAST_LIKELY &&
            (count == FMRSV_COUNTED_UNIX ? time >= 1e8
                                         : count == FMRSV_COUNTED_MONTHS ||
                                               day - counts[count].zero >= counts[count].least);
        result.weekends += fmrsv_is_weekend((fmrsv_date)day);
        result.on_the_clock &= fmod(round(time), 15 * FMRSV_MINUTE) == 0;
        result.steps += i && step >= 0.5 && step <= LONGEST_STEP;
        result.rises += i && step >= 0.5 && step <= LONGEST_STEP && time > last;
        result.jumps += i && step > LONGEST_STEP;
    }
    return result;
}

/* Prices and counters do not keep to one direction, to the clock and off the weekends at once. */
static bool runs_like_dates(fmrsv_date_count count, const reading *dates) {
    const bool steady = dates->rises == 0 || dates->rises == dates->steps;
    return steady && dates->on_the_clock && dates->steps >= FEWEST_UNNAMED &&
           10 * dates->jumps <= dates->steps &&
           (count >= FMRSV_COUNTED_UNIX || dates->weekends == 0);
}

static fmrsv_status refuse_doubt(const char *example, fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "the date %.40s is a serial number, and programs count from different days: "
                      "set data.date_numbers to spreadsheet, spreadsheet-1904, r or stata, or "
                      "write dates like 2001-02-01",
                      example);
}

/* The counts of days start on different weekdays, so a market's weekends tell them apart. From 1980
 * on, a spreadsheet's needs no such proof. */
fmrsv_status fmrsv_date_count_find(const char *const *texts, size_t size, bool named,
                                   fmrsv_date_count given, fmrsv_date_count *found,
                                   fmrsv_error *error) {
    enum { START_OF_1980 = 3652 };
    *found = FMRSV_COUNTED_UNKNOWN;
    if (given == FMRSV_COUNTED_NONE || !size || fmrsv_timestamp_orders(texts[0]))
        return FMRSV_OK;
    if (given) {
        const reading dates = read_as(given, texts, size);
        if (dates.possible && (dates.likely || given != FMRSV_COUNTED_UNIX) &&
            (named || (dates.likely && dates.steps > dates.jumps))) {
            *found = given;
            return FMRSV_OK;
        }
    }
    size_t fitting = 0, on_weekdays = 0;
    fmrsv_date_count best = FMRSV_COUNTED_UNKNOWN;
    bool modern_spreadsheet = false;
    for (unsigned count = FMRSV_COUNTED_SPREADSHEET; count < FMRSV_COUNTED_NONE; count++) {
        const reading dates = read_as((fmrsv_date_count)count, texts, size);
        if (!dates.possible || !dates.likely ||
            (!named && !runs_like_dates((fmrsv_date_count)count, &dates)))
            continue;
        if (!fitting++ || (!dates.weekends && !on_weekdays))
            best = (fmrsv_date_count)count;
        on_weekdays += !dates.weekends;
        modern_spreadsheet |= count == FMRSV_COUNTED_SPREADSHEET && dates.first >= START_OF_1980;
    }
    const bool clear = best == FMRSV_COUNTED_SPREADSHEET ? modern_spreadsheet || on_weekdays == 1
                                                         : best != FMRSV_COUNTED_SPREADSHEET_1904 &&
                                                               (fitting == 1 || on_weekdays == 1);
    *found = clear ? best : FMRSV_COUNTED_UNKNOWN;
    return clear || !fitting ? FMRSV_OK : refuse_doubt(texts[0], error);
}

double fmrsv_time_unit(const char *text) {
    static const struct {
        const char *word, *code;
        double seconds;
    } units[] = {{"day", "[D]", FMRSV_DAY},       {"hour", "[h]", FMRSV_HOUR},
                 {"minute", "[m]", FMRSV_MINUTE}, {"second", "[s]", 1},
                 {"millisec", "[ms]", 1e-3},      {"microsec", "[us]", 1e-6},
                 {"nanosec", "[ns]", 1e-9}};
    for (size_t k = 0; k < FMRSV_COUNT(units); k++)
        if (fmrsv_starts_with(text, units[k].word) ||
            strncmp(text, units[k].code, strlen(units[k].code)) == 0)
            return units[k].seconds;
    return 0;
}
