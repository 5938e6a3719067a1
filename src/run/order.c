/* A chain runs long when its forecast excess return is near zero. A weighted autoregression of the
 * market tells most of those windows beforehand. Without realized covariances, a day's variance is
 * known mostly from the days before it, and with them from those on both sides. */
#include "run/order.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeric/dense.h"

/* Of today's return y on yesterday's x, up to some day. */
typedef struct {
    double one, x, y, x_x, x_y;
} sums;

typedef struct {
    double nearness;
    size_t window;
} suspect;

typedef struct {
    const fmrsv_plan *plan;
    const fmrsv_panel *panel;
    double *market, *variances; /* [days] */
    sums *running;              /* [days + 1] */
    suspect *suspects;          /* [windows] */
} survey;

/* The first index, or without one the mean of the assets. */
static double market_on(const fmrsv_panel *panel, size_t day) {
    const size_t width = panel->factors ? 1 : panel->assets;
    const double *row = panel->factors ? panel->indices + day * panel->factors
                                       : panel->returns + day * panel->assets;
    double sum = 0, count = 0;
    for (size_t i = 0; i < width; i++) {
        sum += isnan(row[i]) ? 0 : row[i];
        count += !isnan(row[i]);
    }
    return sum / fmax(count, 1);
}

/* Adds an exponential average of the squares on one side of each day. */
static void add_variances(const survey *self, double decay, bool backwards) {
    const size_t days = self->panel->days;
    double variance = fmrsv_dot(days, self->market, self->market) / (double)days;
    for (size_t step = 0; step < days; step++) {
        const size_t t = backwards ? days - 1 - step : step;
        self->variances[t] += variance;
        variance += (1 - decay) * (self->market[t] * self->market[t] - variance);
    }
}

static void accumulate(const survey *self, bool realized) {
    memset(self->variances, 0, self->panel->days * sizeof *self->variances);
    add_variances(self, realized ? 0.8 : 0.94, false);
    if (realized)
        add_variances(self, 0.8, true);
    for (size_t t = 1; t < self->panel->days; t++) {
        const double w = 1 / (self->variances[t] + 1e-6), x = self->market[t - 1],
                     y = self->market[t];
        const sums before = self->running[t];
        self->running[t + 1] = (sums){before.one + w, before.x + w * x, before.y + w * y,
                                      before.x_x + w * x * x, before.x_y + w * x * y};
    }
}

static double excess_return(const survey *self, fmrsv_span window) {
    const size_t last = window.first + window.days - 1;
    const sums to = self->running[last + 1], from = self->running[window.first + 1];
    const double one = to.one - from.one, x = (to.x - from.x) / one, y = (to.y - from.y) / one;
    const double slope = ((to.x_y - from.x_y) / one - x * y) / ((to.x_x - from.x_x) / one - x * x);
    return y + slope * (self->market[last] - x) - self->panel->riskfree[last];
}

static int by_nearness(const void *a, const void *b) {
    const suspect *left = a, *right = b;
    if (left->nearness != right->nearness)
        return left->nearness < right->nearness ? -1 : 1;
    return left->window < right->window ? -1 : 1;
}

static int by_date(const void *a, const void *b) {
    return ((const suspect *)a)->window < ((const suspect *)b)->window ? -1 : 1;
}

/* With realized covariances the forecast is less noisy, so it has to be that much nearer. */
static void rank_suspects(const survey *self, size_t early) {
    const fmrsv_plan *plan = self->plan;
    for (size_t t = 0; t < self->panel->days; t++)
        self->market[t] = market_on(self->panel, t);
    for (size_t w = 0; w < plan->window_count; w++)
        self->suspects[w] = (suspect){INFINITY, w};
    for (size_t m = 0; m < plan->model_count; m++) {
        const bool realized = plan->models[m]->realized;
        accumulate(self, realized);
        for (suspect *each = self->suspects; each < self->suspects + plan->window_count; each++)
            each->nearness =
                fmin(each->nearness,
                     (realized ? 2 : 1) * fabs(excess_return(self, plan->windows[each->window])));
    }
    qsort(self->suspects, plan->window_count, sizeof *self->suspects, by_nearness);
    qsort(self->suspects + early, plan->window_count - early, sizeof *self->suspects, by_date);
}

fmrsv_status fmrsv_order_windows(const fmrsv_plan *plan, const fmrsv_panel *panel, size_t early,
                                 size_t *order, fmrsv_error *error) {
    const size_t count = plan->window_count;
    if (plan->windows[count - 1].days > plan->windows[0].days) { /* expanding: longest first */
        for (size_t turn = 0; turn < count; turn++)
            order[turn] = count - 1 - turn;
        return FMRSV_OK;
    }
    fmrsv_pool pool = {0};
    const survey self = {plan,
                         panel,
                         FMRSV_NEW(&pool, double, panel->days),
                         FMRSV_NEW(&pool, double, panel->days),
                         FMRSV_NEW(&pool, sums, panel->days + 1),
                         FMRSV_NEW(&pool, suspect, count)};
    const fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK)
        rank_suspects(&self, fmrsv_min_size(early, count));
    for (size_t turn = 0; status == FMRSV_OK && turn < count; turn++)
        order[turn] = self.suspects[turn].window;
    fmrsv_pool_free(&pool);
    return status;
}
