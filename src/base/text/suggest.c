#include "base/text/suggest.h"

#include <stdbool.h>
#include <string.h>

#include "base/numeric/dense.h"

enum { LONGEST = 32 };

static int folded(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* Insertions, deletions, substitutions and swaps of neighbours (Damerau, 1964), ignoring case. */
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns) {
    size_t cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t best = cost[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1]));
            best = fmrsv_min_size(best, fmrsv_min_size(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = fmrsv_min_size(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

void fmrsv_suggestion_offer(fmrsv_suggestion *self, const char *name) {
    const size_t typed_length = strlen(self->typed), length = strlen(name);
    if (typed_length > LONGEST || length > LONGEST)
        return;
    const size_t distance = edit_distance(self->typed, typed_length, name, length);
    const size_t shared = fmrsv_min_size(typed_length, length);
    const bool abbreviated = shared >= 3 && strncmp(self->typed, name, shared) == 0;
    const bool close = abbreviated || 3 * distance <= fmrsv_max_size(typed_length, length) + 1;
    if (close && (!self->nearest || distance < self->distance)) {
        self->nearest = name;
        self->distance = distance;
    }
}
