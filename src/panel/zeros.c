#include "panel/zeros.h"

#include <math.h>

enum { SHORTEST_HALT = 10, FEWEST_ZEROS = 5 };

/* Liquid stocks have under 2% of zeros. */
static const double most_ordinary_zeros = 0.1;

static double value_on(fmrsv_column_view returns, size_t day) {
    return returns.values[day * returns.stride];
}

/* The chance of a zero is judged by the days after a move, of which a halt has only one. An asset
 * that never moves has no halts. */
static double shortest_halt(fmrsv_column_view returns) {
    const double false_alarms = 1e-3;
    double moves = 0, stops = 0;
    for (size_t day = 0; day < returns.days; day++)
        if (fabs(value_on(returns, day)) > 0) {
            moves++;
            stops += day + 1 < returns.days && value_on(returns, day + 1) == 0;
        }
    if (moves == 0)
        return HUGE_VAL;
    return fmax(SHORTEST_HALT, log(false_alarms / moves) / log((stops + 1) / (moves + 2)));
}

size_t fmrsv_clear_halts(fmrsv_column_view returns, double *cleared) {
    size_t halted = 0;
    for (size_t first = 0, end = 0; first < returns.days; first = ++end) {
        while (end < returns.days && value_on(returns, end) == 0)
            end++;
        if (end - first < SHORTEST_HALT || (double)(end - first) < shortest_halt(returns))
            continue;
        halted += end - first;
        for (size_t day = first; cleared && day < end; day++)
            cleared[day * returns.stride] = NAN;
    }
    return halted;
}

static double count_zeros(fmrsv_column_view returns, double *observed) {
    double zeros = 0;
    for (size_t day = 0; day < returns.days; day++) {
        zeros += value_on(returns, day) == 0;
        *observed += !isnan(value_on(returns, day));
    }
    return zeros;
}

double fmrsv_share_of_zeros(fmrsv_column_view returns) {
    double observed = 0;
    const double zeros = count_zeros(returns, &observed);
    return zeros / observed;
}

bool fmrsv_is_sticky(fmrsv_column_view returns) {
    double observed = 0;
    const double zeros = count_zeros(returns, &observed);
    return zeros >= FEWEST_ZEROS && zeros > most_ordinary_zeros * observed;
}
