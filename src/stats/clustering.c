#include "stats/clustering.h"

#include <math.h>
#include <stdint.h>

#define NONE SIZE_MAX

/* A cluster has the number of one of its assets, which are a list. */
typedef struct {
    size_t size; /* 0 once it has joined another */
    size_t first, last;
} cluster;

typedef struct {
    size_t count;
    const double *correlations;
    double *similarity; /* [count][count]: the mean correlation of two clusters' assets */
    cluster *clusters;
    size_t *next; /* [count]: in an asset's list */
} forest;

static double correlation_of(const forest *self, size_t i, size_t j) {
    const double value = self->correlations[i < j ? i * self->count + j : j * self->count + i];
    return fabs(value) <= 2 ? value : 0;
}

/* A tie goes to `preferred`, which may be NONE, so that a chain of neighbours cannot be a ring. */
static size_t nearest(const forest *self, size_t from, size_t preferred) {
    const double *row = self->similarity + from * self->count;
    size_t found = preferred;
    for (size_t k = 0; k < self->count; k++)
        if (k != from && self->clusters[k].size && (found == NONE || row[k] > row[found]))
            found = k;
    return found;
}

static void reverse(forest *self, cluster *one) {
    for (size_t at = one->first, before = NONE; at != NONE;) {
        const size_t after = self->next[at];
        self->next[at] = before;
        before = at;
        at = after;
    }
    *one = (cluster){one->size, one->last, one->first};
}

/* Turns the two lists so that the ends that meet are the most alike. */
static void face(forest *self, cluster *a, cluster *b) {
    const size_t ends_of_a[] = {a->last, a->first}, ends_of_b[] = {b->first, b->last};
    size_t best = 0;
    for (size_t k = 1; k < 4; k++)
        if (correlation_of(self, ends_of_a[k / 2], ends_of_b[k % 2]) >
            correlation_of(self, ends_of_a[best / 2], ends_of_b[best % 2]))
            best = k;
    if (best / 2)
        reverse(self, a);
    if (best % 2)
        reverse(self, b);
}

static void join(forest *self, size_t kept, size_t other) {
    cluster *a = &self->clusters[kept], *b = &self->clusters[other];
    const double share = (double)b->size / (double)(a->size + b->size);
    double *row = self->similarity + kept * self->count;
    for (size_t k = 0; k < self->count; k++) {
        row[k] += share * (self->similarity[other * self->count + k] - row[k]);
        self->similarity[k * self->count + kept] = row[k];
    }
    face(self, a, b);
    self->next[a->last] = b->first;
    *a = (cluster){a->size + b->size, a->first, b->last};
    b->size = 0;
}

/* Follows nearest neighbours until two are each other's, which takes count^2 steps in all. Returns
 * the last cluster. */
static size_t join_all(forest *self, size_t start, size_t *chain) {
    size_t length = 1;
    chain[0] = start;
    for (;;) {
        const size_t top = chain[length - 1], below = length > 1 ? chain[length - 2] : NONE;
        const size_t found = nearest(self, top, below);
        if (found == NONE)
            return top;
        if (found != below) {
            chain[length++] = found;
            continue;
        }
        join(self, below, top);
        length -= length > 2 ? 2 : 1;
    }
}

size_t fmrsv_cluster_order(size_t count, const double *correlations, size_t *order,
                           fmrsv_pool *scratch) {
    forest self = {count, correlations, FMRSV_NEW(scratch, double, count *count),
                   FMRSV_NEW(scratch, cluster, count), FMRSV_NEW(scratch, size_t, count)};
    size_t start = NONE, leaves = 0;
    for (size_t i = count; !scratch->failed && i-- > 0;) {
        self.clusters[i] = (cluster){isfinite(correlations[i * count + i]) ? 1 : 0, i, i};
        self.next[i] = NONE;
        start = self.clusters[i].size ? i : start;
        for (size_t j = 0; j < count; j++)
            self.similarity[i * count + j] = correlation_of(&self, i, j);
    }
    if (start == NONE)
        return 0;
    const size_t root = join_all(&self, start, order);
    for (size_t at = self.clusters[root].first; at != NONE; at = self.next[at])
        order[leaves++] = at;
    return leaves;
}
