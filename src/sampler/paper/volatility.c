/* The log variances, series by series, in blocks between stochastic knots. */
#include "sampler/paper/covariance.h"

enum { MOST_ITERATIONS = 40, DAYS_PER_KNOT = 5 };
static const double mode_tolerance = 0.02, longest_step = 2;

static double residual(const fmrsv_paper *self, size_t t, size_t k) {
    const size_t p = self->assets, q = self->factors;
    if (k >= p)
        return fmrsv_paper_innovation(self, t, k - p);
    return self->setup.window.returns[t * p + k] -
           fmrsv_dot(q, self->parameters.loadings + k * q, self->factor_paths + t * q);
}

void fmrsv_paper_load_series(fmrsv_paper *self, size_t k) {
    const fmrsv_parameters *parameters = &self->parameters;
    fmrsv_paper_series *path = &self->path;
    path->mu = parameters->mu[k];
    path->phi = parameters->phi[k];
    path->sigma = parameters->sigma_eta[k];
    path->scoring = k >= self->assets;
    path->rho = k >= self->assets ? parameters->rho[k - self->assets] : 0;
    for (size_t t = 0; t < self->days; t++) {
        fmrsv_paper_day *day = &path->day[t];
        const double value = residual(self, t, k);
        path->h[t] = fmrsv_paper_h(self, t, k);
        day->observed = !isnan(value);
        day->residual = day->observed ? value : 0;
        day->freedom = day->rest = day->trace = 0;
        if (fmrsv_paper_is_realized(self, t, k)) {
            day->freedom = fmrsv_paper_freedom(self, t) / 2;
            day->rest = fmrsv_paper_rest(self, t, k);
            day->trace = fmrsv_paper_scale(self) / 2 * fmrsv_paper_trace_coefficient(self, t, k);
        }
    }
}

/* The search starts on the line between the block's neighbours. Were it to start at the block's
 * own values, the proposal would depend on them. */
static void start_search(fmrsv_paper_series *path, size_t first, size_t end) {
    const double left = first > 0 ? path->h[first - 1] : path->mu;
    const double right = end < path->days ? path->h[end] : left;
    const double rise = (right - left) / (double)(end - first + 1);
    for (size_t t = first; t < end; t++)
        path->h[t] = left + rise * (double)(t - first + 1);
}

/* The largest of the moves from the point of expansion to h, with its sign. */
static double largest_move(const fmrsv_paper_series *path, size_t first, size_t end) {
    double largest = 0;
    for (size_t t = first; t < end; t++)
        if (fabs(path->h[t] - path->day[t].point) > fabs(largest))
            largest = path->h[t] - path->day[t].point;
    return largest;
}

/* Leaves the expansion at the mode. Steps shorten when they turn back, as they do at an outlier. */
static void find_mode(fmrsv_paper_series *path, size_t first, size_t end) {
    double reach = longest_step, last_step = 0;
    start_search(path, first, end);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        fmrsv_paper_block_expand(path, first, end);
        fmrsv_paper_block_smooth(path, first, end, NULL);
        const double move = largest_move(path, first, end);
        if (fabs(move) < mode_tolerance)
            return;
        if (move * last_step < 0)
            reach = fabs(last_step) / 2;
        const double fraction = fmin(1, reach / fabs(move));
        for (size_t t = first; t < end; t++)
            path->h[t] = path->day[t].point + fraction * (path->h[t] - path->day[t].point);
        last_step = fraction * move;
    }
}

/* log f - log f*, at the present h. */
static double remainder_of_block(const fmrsv_paper_series *path, size_t first, size_t end) {
    double approximation = 0, before = 0;
    for (size_t t = first; t < end; t++) {
        const fmrsv_paper_day *day = &path->day[t];
        const double away = path->h[t] - day->point;
        approximation += away * (day->slope - day->curvature * away / 2 - day->coupling * before);
        before = away;
    }
    return fmrsv_paper_block_density(path, first, end) - approximation;
}

static void restore(fmrsv_paper_series *path, size_t first, size_t end) {
    for (size_t t = first; t < end; t++)
        path->h[t] = path->day[t].previous;
}

static void draw_block(fmrsv_paper *self, size_t first, size_t end) {
    fmrsv_paper_series *path = &self->path;
    for (size_t t = first; t < end; t++)
        path->day[t].previous = path->h[t];
    find_mode(path, first, end);
    restore(path, first, end);
    const double old = remainder_of_block(path, first, end);
    fmrsv_paper_block_smooth(path, first, end, &self->setup.random);
    if (!fmrsv_paper_accept(self, remainder_of_block(path, first, end) - old))
        restore(path, first, end);
}

/* Shephard and Pitt (1997): knot i of K falls at T (i + U) / (K + 2). */
static void draw_blocks(fmrsv_paper *self) {
    const size_t wanted = self->setup.mcmc.knots, days = self->days;
    const size_t knots = wanted == FMRSV_AUTO ? days / DAYS_PER_KNOT : fmrsv_min_size(wanted, days);
    size_t first = 0;
    for (size_t i = 1; i <= knots; i++) {
        const double place = (double)i + fmrsv_random_uniform(&self->setup.random);
        const size_t end = (size_t)((double)days * place / (double)(knots + 2));
        if (end > first)
            draw_block(self, first, end);
        first = end;
    }
    draw_block(self, first, days);
}

void fmrsv_paper_draw_volatilities(fmrsv_paper *self) {
    fmrsv_paper_build_information(self);
    for (size_t k = 0; k < self->series; k++) {
        fmrsv_paper_add_information(self, k, -1);
        fmrsv_paper_load_series(self, k);
        draw_blocks(self);
        for (size_t t = 0; t < self->days; t++)
            self->log_variances[t * self->series + k] = self->path.h[t];
        fmrsv_paper_add_information(self, k, 1);
    }
}
