/* Moves (phi, sigma, rho) and carries the path along.
 *
 * Given the path, the dynamics can hardly move. So the path is standardised under its Gaussian
 * approximation for the old dynamics, and rebuilt under that for the new. The first row stays. */
#include "sampler/fast/sums.h"
#include "sampler/fast/volatility/gaussian.h"

/* A multiple of 1 / sqrt(precision), within 0.07%: a guess from the number's bits, and a step of
 * Newton's method. Any function would keep the move exact, since the Jacobian is that of the map
 * as it is made. This one spares the divider, which is the bottleneck. */
LANES_INLINE lanes spread_of(lanes precision) {
    const lanes guess = (lanes)(0x5fe4000000000000U - ((lane_bits)precision >> 1));
    return guess * (2.38925 - precision * guess * guess);
}

/* Of a day's h far from the ends, if each day's log likelihood has a return's usual curvature. */
static double smoothed_variance(dynamics theta) {
    const double curvature = 0.5, variance = 1 / transition_precision(theta);
    return variance / sqrt((square(1 - theta.phi) + curvature * variance) *
                           (square(1 + theta.phi) + curvature * variance));
}

/* Returns tell the mean of e^-h. So if these dynamics spread h wider than the usual ones, its own
 * mean is higher, by nearly half the added variance. Realized covariances leave too little spread
 * for that to matter. */
static double lift_for(const sampler *self, ptrdiff_t k, dynamics theta) {
    if (has_rcov(self))
        return 0;
    const dynamics usual = fmrsv_dynamics_from_free(theta.mu, self->series[k].transport.centre);
    return 0.4 * (smoothed_variance(theta) - smoothed_variance(usual));
}

/* The product of all the days' spreads: the Jacobian of the map from the standardised path. */
typedef struct {
    lanes row;
    log_sum rows;
} volume;

LANES_INLINE void stretch(volume *self, ptrdiff_t v, lanes spread) {
    self->row = v == 0 ? spread : self->row * spread;
    if (v == STEP - 1)
        log_sum_add(&self->rows, self->row);
}

typedef struct {
    const lanes *h;
    lanes *standard;
    volume volume;
} standardising;

static inline void standardise_day(void *context, ptrdiff_t row, ptrdiff_t v, day_law law) {
    const ptrdiff_t i = row + v;
    standardising *days = context;
    const lanes spread = spread_of(law.precision);
    days->standard[i] = (days->h[i] - law.mean - law.pull * days->h[i + STEP]) / spread;
    stretch(&days->volume, v, spread);
}

double standardise_path(const sampler *self, ptrdiff_t k, lanes *standard) {
    standardising days = {self->series[k].now.h, standard, {.rows = log_sum_empty()}};
    const dynamics theta = dynamics_of(self, k);
    visit_laws(self, k, theta, lift_for(self, k, theta), (range){STEP, self->grid.size},
               standardise_day, &days);
    return log_sum_total(&days.volume.rows);
}

/* The carried h[t] is offset + pull h[t+1]. */
typedef struct {
    const lanes *standard;
    lanes *offsets, *pulls;
    volume volume;
} path_map;

static inline void map_day(void *context, ptrdiff_t row, ptrdiff_t v, day_law law) {
    const ptrdiff_t i = row + v;
    path_map *map = context;
    const lanes spread = spread_of(law.precision);
    map->offsets[i] = law.mean + spread * map->standard[i];
    map->pulls[i] = law.pull;
    stretch(&map->volume, v, spread);
}

/* Leaves the offsets and pulls in the path's two arrays, and returns the log of the volume. */
static double map_path(const sampler *self, ptrdiff_t k, dynamics theta, const lanes *standard,
                       path days) {
    path_map map = {standard, days.h, days.precision, {.rows = log_sum_empty()}};
    visit_laws(self, k, theta, lift_for(self, k, theta), (range){STEP, self->grid.size}, map_day,
               &map);
    copy_row(map.offsets, self->series[k].now.h);
    copy_row(map.offsets + self->grid.size, self->series[k].now.h + self->grid.size);
    fill_lanes(map.pulls, STEP, 0);
    return log_sum_total(&map.volume.rows);
}

/* Turns a row of the map into the path's h, given the row after it. */
LANES_INLINE void carry_row(path days, ptrdiff_t row) {
    UNROLLED
    for (ptrdiff_t i = row; i < row + STEP; i++)
        days.h[i] = bounded(days.h[i] + days.precision[i] * days.h[i + STEP]);
}

double rebuild_path(const sampler *self, ptrdiff_t k, path days) {
    const double log_volume = map_path(self, k, dynamics_of(self, k), days.h, days);
    for (ptrdiff_t row = self->grid.size - STEP; row >= 0; row -= STEP)
        carry_row(days, row);
    complete_path(&self->grid, days);
    return log_volume;
}

/* Turns the map into the trial path, and tallies it. Returns the change in the log likelihood, but
 * for its term in h itself. */
LANES_INLINE double carry_trial(form has, const sampler *self, path now, path_tally *tally) {
    const likelihood terms = self->work.likelihood;
    const path trial = self->work.trial;
    const lanes *linked = self->linked;
    lanes plain = {0};
    path_tally sums = {0};
    log_sum ratios = log_sum_empty();
    for (ptrdiff_t row = self->grid.size - STEP; row >= 0; row -= STEP) {
        trial_row days;
        lanes before = lanes_of(1), after = lanes_of(1);
        carry_row(trial, row);
        complete_trial_row(has, trial.h + row, &days);
        UNROLLED
        for (ptrdiff_t v = 0, i = row; v < STEP; v++, i++) {
            const day_change change =
                change_of_day(has, &terms, i, now.precision[i], days.precision[v]);
            plain += change.plain;
            before *= change.before;
            after *= change.after;
            tally_h(&sums, trial.h[i], trial.h[i + STEP]);
            if (has.leverage)
                tally_eps(&sums, linked[i + STEP] * terms.innovation[i] * days.root[v], trial.h[i],
                          trial.h[i + STEP]);
        }
        copy_row(trial.precision + row, days.precision);
        if (has_determinant(has))
            log_sum_add(&ratios, after / before);
    }
    *tally = sums;
    return lanes_sum(plain) + determinant_power(self) * log_sum_total(&ratios);
}

/* The likelihood's term in h itself. Without gaps, the path's sums have it. */
static double linear_term(const sampler *self, const lanes *h, const path_sums *sums) {
    const multiple slope = self->work.likelihood.slope;
    return slope.times * (slope.days == self->real ? sums->first + sums->next
                                                   : grid_dot(&self->grid, slope.days, h));
}

/* `log_volume` is that of the present path, and follows it. */
static void try_transport(sampler *self, ptrdiff_t k, double *log_volume, path_sums *sums) {
    series *one = &self->series[k];
    workspace *work = &self->work;
    const fmrsv_priors *priors = &self->setup.priors;
    const dynamics theta = dynamics_of(self, k);
    double from[FMRSV_PROPOSAL_MAX], to[FMRSV_PROPOSAL_MAX] = {0};
    fmrsv_dynamics_to_free(theta, from);
    double log_ratio = fmrsv_proposal_draw(&one->transport, from, to, &self->random);
    const dynamics trial = fmrsv_dynamics_from_free(theta.mu, to);

    const double trial_log_volume = map_path(self, k, trial, work->normals, work->trial);
    path_tally tally;
    log_ratio += trial_log_volume - *log_volume;
    log_ratio += WITH_CONSTANT_FORM(carry_trial, form_of(self, k), self, one->now, &tally);
    const path_sums trial_sums = sums_of_tally(&self->grid, work->trial.h, &tally);
    log_ratio +=
        linear_term(self, work->trial.h, &trial_sums) - linear_term(self, one->now.h, sums);
    log_ratio += fmrsv_dynamics_density(trial, &trial_sums, priors) -
                 fmrsv_dynamics_density(theta, sums, priors);

    const bool accepted = accepts(log_ratio, &self->random);
    if (accepted) {
        const path old = one->now;
        one->now = work->trial;
        work->trial = old;
        refresh_ghosts(&self->grid, one->now.h);
        refresh_ghosts(&self->grid, one->now.precision);
        *sums = trial_sums;
        *log_volume = trial_log_volume;
        set_dynamics(self, k, trial);
    }
    if (self->learning)
        fmrsv_proposal_learn(&one->transport, accepted ? to : from, accepted);
}

/* No try changes the standardised path, so it serves for them all. */
void move_by_transport(sampler *self, ptrdiff_t k, int tries, path_sums *sums) {
    double log_volume = standardise_path(self, k, self->work.normals);
    for (int n = 0; n < tries; n++)
        try_transport(self, k, &log_volume, sums);
}
