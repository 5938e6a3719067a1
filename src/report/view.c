#include "report/view.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#include "job/key.h"
#include "panel/trading_days.h"

fmrsv_values fmrsv_array_slice(const fmrsv_array *array, fmrsv_position at) {
    if (!array || !array->size)
        return (fmrsv_values){0};
    fmrsv_values series = {array->values, 1, 1};
    for (size_t i = array->rank, stride = 1; i-- > 0; stride *= array->axes[i]->length) {
        if (at.indices[i] == FMRSV_ALL)
            series = (fmrsv_values){series.values, stride, array->axes[i]->length};
        else if (at.indices[i] < array->axes[i]->length)
            series.values += at.indices[i] * stride;
        else
            return (fmrsv_values){0};
    }
    return series;
}

fmrsv_values fmrsv_get_slice(const fmrsv_dataset *data, fmrsv_array_handle array,
                             fmrsv_position at) {
    return fmrsv_array_slice(fmrsv_get_array(data, array), at);
}

double fmrsv_get_value(const fmrsv_dataset *data, fmrsv_array_handle array, fmrsv_position at) {
    return fmrsv_values_at(fmrsv_get_slice(data, array, at), 0);
}

double fmrsv_values_sum(fmrsv_values self) {
    double sum = 0;
    for (size_t i = 0; i < self.count; i++)
        sum += fmrsv_values_at(self, i);
    return sum;
}

size_t fmrsv_values_count(fmrsv_values self, double value) {
    size_t count = 0;
    for (size_t i = 0; i < self.count; i++)
        count += fmrsv_values_at(self, i) == value;
    return count;
}

bool fmrsv_values_known(fmrsv_values self) {
    for (size_t i = 0; i < self.count; i++)
        if (isfinite(fmrsv_values_at(self, i)))
            return true;
    return false;
}

fmrsv_values fmrsv_values_sorted(fmrsv_values self, fmrsv_pool *pool) {
    double *values = FMRSV_NEW(pool, double, self.count);
    size_t count = 0;
    for (size_t i = 0; values && i < self.count; i++)
        if (isfinite(fmrsv_values_at(self, i)))
            values[count++] = fmrsv_values_at(self, i);
    gsl_sort(values, 1, count);
    return (fmrsv_values){values, 1, count};
}

double fmrsv_values_quantile(fmrsv_values sorted, double probability) {
    if (!sorted.count)
        return NAN;
    return gsl_stats_quantile_from_sorted_data(sorted.values, 1, sorted.count, probability);
}

static int compare_by_keys(const void *first, const void *second, void *keys) {
    const size_t a = *(const size_t *)first, b = *(const size_t *)second;
    const double *key = keys;
    return key[a] != key[b] ? (key[a] > key[b]) - (key[a] < key[b]) : (a > b) - (a < b);
}

fmrsv_ranking fmrsv_values_ranked(fmrsv_values self, fmrsv_order order, fmrsv_pool *pool) {
    fmrsv_ranking ranking = {FMRSV_NEW(pool, size_t, self.count), self.count, 0};
    double *keys = FMRSV_NEW(pool, double, self.count);
    if (!ranking.positions || !keys)
        return (fmrsv_ranking){0};
    for (size_t i = 0; i < self.count; i++) {
        const double value = fmrsv_values_at(self, i);
        ranking.positions[i] = i;
        ranking.known += isfinite(value) ? 1 : 0;
        keys[i] = !isfinite(value) ? INFINITY : order == FMRSV_LOWEST_FIRST ? value : -fabs(value);
    }
    qsort_r(ranking.positions, self.count, sizeof(size_t), compare_by_keys, keys);
    return ranking;
}

fmrsv_values fmrsv_values_difference(fmrsv_values a, fmrsv_values b, fmrsv_pool *pool) {
    double *values = FMRSV_NEW(pool, double, a.count);
    for (size_t i = 0; values && i < a.count; i++)
        values[i] = fmrsv_values_at(a, i) - fmrsv_values_at(b, i);
    return (fmrsv_values){values, 1, values ? a.count : 0};
}

size_t fmrsv_axis_length(const fmrsv_dataset *data, fmrsv_axis_handle axis) {
    const fmrsv_axis *found = fmrsv_get_axis(data, axis);
    return found ? found->length : 0;
}

const char *fmrsv_axis_label(const fmrsv_dataset *data, fmrsv_axis_handle axis, size_t position) {
    const fmrsv_axis *found = fmrsv_get_axis(data, axis);
    return found && found->labels && position < found->length ? found->labels[position] : "";
}

size_t fmrsv_axis_find(const fmrsv_dataset *data, fmrsv_axis_handle axis, const char *label) {
    const size_t length = fmrsv_axis_length(data, axis);
    size_t position = 0;
    while (position < length && strcmp(fmrsv_axis_label(data, axis, position), label) != 0)
        position++;
    return position;
}

fmrsv_calendar fmrsv_axis_calendar(const fmrsv_dataset *data, fmrsv_axis_handle axis) {
    const fmrsv_axis *found = fmrsv_get_axis(data, axis);
    fmrsv_date earliest = 0, latest = 0;
    fmrsv_date_from_civil((fmrsv_civil){1, 1, 1}, &earliest);
    fmrsv_date_from_civil((fmrsv_civil){9999, 12, 31}, &latest);
    if (!found || found->kind != FMRSV_AXIS_DATES)
        return (fmrsv_calendar){0};
    for (size_t i = 0; i < found->length; earliest = found->numbers[i++] + 1)
        if (found->numbers[i] < earliest || found->numbers[i] > latest)
            return (fmrsv_calendar){0};
    return (fmrsv_calendar){found->numbers, found->length};
}

double fmrsv_horizon_of(const fmrsv_dataset *data) {
    return fmax(fmrsv_get_number(data, FMRSV_NUMBER(horizon)), 1);
}

double fmrsv_annual_volatility(const fmrsv_dataset *data, double variance) {
    const double stated = fmrsv_get_number(data, FMRSV_NUMBER(periods_per_year));
    const double year = isnan(stated) ? FMRSV_TRADING_DAYS_IN_YEAR : stated;
    return sqrt(year / fmrsv_horizon_of(data)) * sqrt(variance);
}

double fmrsv_risk_level(const fmrsv_dataset *data, size_t position) {
    const fmrsv_key_value label = {.text = fmrsv_axis_label(data, FMRSV_AXIS(level), position)};
    double level = NAN;
    return fmrsv_parse_number(&label, &level, NULL) == FMRSV_OK ? level : NAN;
}
