#include "sampler/paper/block.h"

#include <math.h>

/* The exact curvature can be negative, but a variance cannot. */
static const double least_curvature = 1e-4;

static double standard_shock(const fmrsv_paper_series *self, size_t t) {
    return (self->h[t + 1] - self->mu - self->phi * (self->h[t] - self->mu)) / self->sigma;
}

/* A day's residual given h, standardised, and in the same units the slopes of its mean. */
typedef struct {
    double value, by_today, by_tomorrow;
} standard_residual;

static standard_residual standardise(const fmrsv_paper_series *self, size_t t, double deviation) {
    const double plain = self->day[t].residual / deviation;
    if (self->rho == 0 || t + 1 == self->days)
        return (standard_residual){plain, 0, 0};
    const double shock = standard_shock(self, t), scale = 1 / sqrt(1 - self->rho * self->rho);
    return (standard_residual){scale * (plain - self->rho * shock),
                               scale * self->rho * (shock / 2 - self->phi / self->sigma),
                               scale * self->rho / self->sigma};
}

/* Through the leverage, the day before the block depends on the block's first h. */
static standard_residual day_before(const fmrsv_paper_series *self, size_t first) {
    if (first == 0 || self->rho == 0)
        return (standard_residual){0, 0, 0};
    return standardise(self, first - 1, exp(self->h[first - 1] / 2));
}

double fmrsv_paper_block_density(const fmrsv_paper_series *self, size_t first, size_t end) {
    const double before = day_before(self, first).value;
    const double after = end < self->days ? standard_shock(self, end - 1) : 0;
    double sum = -(before * before + after * after) / 2;
    for (size_t t = first; t < end; t++) {
        const fmrsv_paper_day *day = &self->day[t];
        const double deviation = exp(self->h[t] / 2), variance = deviation * deviation;
        const double residual = standardise(self, t, deviation).value;
        if (day->freedom > 0)
            sum += day->freedom * log(variance + day->rest) - day->trace * variance;
        if (day->observed)
            sum -= (self->h[t] + residual * residual) / 2;
    }
    return sum;
}

void fmrsv_paper_block_expand(fmrsv_paper_series *self, size_t first, size_t end) {
    standard_residual before = day_before(self, first);
    for (size_t t = first; t < end; t++) {
        fmrsv_paper_day *day = &self->day[t];
        const double deviation = exp(self->h[t] / 2), variance = deviation * deviation;
        const standard_residual now = standardise(self, t, deviation);
        const double square = now.value * now.value, trace = day->trace * variance;
        /* Propositions 2 and 3: log|Sigma| has slope `share` and curvature share (1 - share). */
        const double share = variance / (variance + day->rest);
        day->point = self->h[t];
        day->slope = day->freedom * share - trace + (square - day->observed) / 2 +
                     now.value * now.by_today + before.value * before.by_tomorrow;
        if (self->scoring)
            day->curvature = day->freedom * share * share + 0.5 + now.by_today * now.by_today +
                             before.by_tomorrow * before.by_tomorrow;
        else
            day->curvature =
                fmax(trace + square / 2 - day->freedom * share * (1 - share), least_curvature);
        day->coupling = t > first ? before.by_today * before.by_tomorrow : 0;
        before = now;
    }
    if (end < self->days) {
        const double pull = self->phi / self->sigma;
        self->day[end - 1].slope += pull * standard_shock(self, end - 1);
        self->day[end - 1].curvature += pull * pull;
    }
}

/* The law of h - mu on the block's first day, given the days before. */
static double first_mean(const fmrsv_paper_series *self, size_t first) {
    return first > 0 ? self->phi * (self->h[first - 1] - self->mu) : 0;
}

static double first_variance(const fmrsv_paper_series *self, size_t first) {
    return self->sigma * self->sigma / (first > 0 ? 1 : 1 - self->phi * self->phi);
}

/* Steps 3 to 5 of the appendix, on h - mu, so that the observation needs no intercept. */
static void filter(fmrsv_paper_series *self, size_t first, size_t end) {
    const double phi = self->phi, sigma = self->sigma;
    double mean = first_mean(self, first), variance = first_variance(self, first);
    double link = 0, linear = 0; /* J_{t+1} / K_t and b_t */
    for (size_t t = first; t < end; t++) {
        fmrsv_paper_day *day = &self->day[t];
        const double noise = 1 / (day->curvature - link * day->coupling); /* 1 / D_t */
        linear = day->slope - link * linear;
        link = t + 1 < end ? day[1].coupling * noise : 0;
        const double ahead = t + 1 < end ? link * (day[1].point - self->mu) : 0;
        const double observation = day->point - self->mu + ahead + linear * noise;

        day->z = 1 + phi * link;
        day->g = sigma * link;
        day->error = observation - day->z * mean;
        day->weight = 1 / (day->z * day->z * variance + noise + day->g * day->g);
        const double gain = (phi * variance * day->z + sigma * day->g) * day->weight;
        day->l = phi - gain * day->z;
        day->j = sigma - gain * day->g;
        mean = phi * mean + gain * day->error;
        variance = phi * variance * day->l + sigma * day->j;
    }
}

/* The simulation smoother of de Jong and Shephard (1995); without noise, the disturbance smoother.
 * The shocks are standardised. */
void fmrsv_paper_block_smooth(fmrsv_paper_series *self, size_t first, size_t end,
                              fmrsv_random *random) {
    filter(self, first, end);
    double r = 0, u = 0;
    for (size_t t = end; t-- > first;) {
        fmrsv_paper_day *day = &self->day[t];
        const double c = 1 - day->g * day->g * day->weight - day->j * day->j * u;
        const double v = day->g * day->z * day->weight + day->j * u * day->l;
        day->shock = day->g * day->error * day->weight + day->j * r;
        r = day->z * day->error * day->weight + day->l * r;
        if (random) {
            const double noise = t + 1 < end ? sqrt(c) * fmrsv_random_normal(random) : 0;
            day->shock += noise;
            r -= v * noise / c;
            u = day->z * day->z * day->weight + day->l * day->l * u + v * v / c;
        }
    }
    const double variance = first_variance(self, first);
    double level = first_mean(self, first) + variance * r;
    if (random)
        level += sqrt(variance * (1 - variance * u)) * fmrsv_random_normal(random);
    for (size_t t = first; t < end; t++) {
        self->h[t] = self->mu + level;
        level = self->phi * level + self->sigma * self->day[t].shock;
    }
}
