#include "sampler/selection.h"

#include <stdlib.h>
#include <string.h>

#include "base/numeric/dense.h"

enum { DEFAULT_PAIRS = 3, DEFAULT_PERIODS = 3 };

/* The asset named by the text from `start` to `end`, less blanks; `assets` if there is none. */
static size_t find_asset(const fmrsv_window *window, const char *start, const char *end) {
    while (start < end && *start == ' ')
        start++;
    while (start < end && end[-1] == ' ')
        end--;
    const size_t length = (size_t)(end - start);
    size_t asset = 0;
    while (asset < window->assets && (strncmp(window->asset_names[asset], start, length) != 0 ||
                                      window->asset_names[asset][length] != '\0'))
        asset++;
    return asset;
}

/* A name may have colons of its own, as in NYSE:IBM, so each is tried as the separator. */
static fmrsv_status find_pair(const fmrsv_window *window, const char *text, fmrsv_pair *pair,
                              fmrsv_error *error) {
    for (const char *colon = strchr(text, ':'); colon; colon = strchr(colon + 1, ':')) {
        const size_t a = find_asset(window, text, colon);
        const size_t b = find_asset(window, colon + 1, strchr(colon, '\0'));
        *pair = (fmrsv_pair){fmrsv_min_size(a, b), fmrsv_max_size(a, b)};
        if (a != b && pair->second < window->assets)
            return FMRSV_OK;
    }
    return fmrsv_fail(error, FMRSV_ERR_USAGE,
                      "report.pairs: '%s' is not two different assets of the data; name them as "
                      "the returns do, such as '%s'",
                      text, window->asset_names[0]);
}

static int compare_pairs(const void *left, const void *right) {
    const fmrsv_pair *a = left, *b = right;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->second > b->second) - (a->second < b->second);
}

static size_t position_of(const fmrsv_selection *self, fmrsv_pair pair) {
    size_t at = 0;
    while (at < self->pair_count && compare_pairs(&self->pairs[at], &pair) != 0)
        at++;
    return at;
}

static void include_pair(fmrsv_selection *self, fmrsv_pair pair) {
    if (position_of(self, pair) == self->pair_count)
        self->pairs[self->pair_count++] = pair;
}

/* The pair at this position in the order 1:2, 1:3, ..., 2:3, ... */
static fmrsv_pair nth_pair(size_t assets, size_t position) {
    size_t first = 0;
    for (; position >= assets - 1 - first; first++)
        position -= assets - 1 - first;
    return (fmrsv_pair){first, first + 1 + position};
}

static fmrsv_status choose_pairs(fmrsv_selection *self, fmrsv_names names,
                                 const fmrsv_window *window, fmrsv_error *error) {
    const size_t all = window->assets * (window->assets - 1) / 2;
    for (size_t i = 0; i < names.count; i++) {
        fmrsv_pair pair = {0};
        FMRSV_TRY(find_pair(window, names.items[i], &pair, error));
        include_pair(self, pair);
    }
    for (size_t i = 0; !names.count && all && i < DEFAULT_PAIRS; i++)
        include_pair(self, nth_pair(window->assets, i * (all - 1) / (DEFAULT_PAIRS - 1)));

    fmrsv_pair featured[FMRSV_MAX_FEATURED_PAIRS] = {};
    self->featured_count = self->pair_count;
    memcpy(featured, self->pairs, self->featured_count * sizeof *featured);
    const size_t others = all <= FMRSV_DAILY_PAIRS ? all : FMRSV_DAILY_PAIRS - self->pair_count;
    for (size_t i = 0; i < others; i++)
        include_pair(self, nth_pair(window->assets, i * all / others));

    qsort(self->pairs, self->pair_count, sizeof *self->pairs, compare_pairs);
    for (size_t i = 0; i < self->featured_count; i++)
        self->featured[i] = position_of(self, featured[i]);
    return FMRSV_OK;
}

static fmrsv_status choose_periods(fmrsv_selection *self, fmrsv_periods periods,
                                   const fmrsv_window *window, fmrsv_error *error) {
    const size_t parts = periods.count ? 0 : fmrsv_min_size(DEFAULT_PERIODS, window->days);
    for (size_t i = 0; i < parts; i++) {
        const size_t first = i * window->days / parts, end = (i + 1) * window->days / parts;
        self->periods[self->period_count++] = (fmrsv_day_range){first, end - first};
    }
    for (size_t i = 0; i < periods.count; i++) {
        const fmrsv_period *period = &periods.items[i];
        const size_t first = fmrsv_dates_before(window->dates, window->days, period->from);
        const size_t end = fmrsv_dates_before(window->dates, window->days, period->to + 1);
        if (first == end)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "report.periods: the data has no day from %s to %s; it runs from "
                              "%s to %s",
                              fmrsv_date_iso(period->from).text, fmrsv_date_iso(period->to).text,
                              fmrsv_date_iso(window->dates[0]).text,
                              fmrsv_date_iso(window->dates[window->days - 1]).text);
        self->periods[self->period_count++] = (fmrsv_day_range){first, end - first};
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_selection_init(fmrsv_selection *self, const fmrsv_path_settings *settings,
                                  const fmrsv_window *window, fmrsv_error *error) {
    *self = (fmrsv_selection){0};
    FMRSV_TRY(choose_pairs(self, settings->pairs, window, error));
    return choose_periods(self, settings->periods, window, error);
}
