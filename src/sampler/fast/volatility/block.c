/* Draws h on a block of rows from the Gaussian approximation, given the rows on either side, and
 * accepts lane by lane on what the approximation leaves out. The trial path starts at index 0. */
#include "sampler/fast/volatility/gaussian.h"

/* The trial's h[t] is offset + pull h[t+1]. */
typedef struct {
    const lanes *h, *normals;
    lanes *offsets, *pulls;
    ptrdiff_t first;
    double reflection, freshness;
} block_map;

static inline void map_day(void *context, ptrdiff_t row, ptrdiff_t v, day_law law) {
    const block_map *map = context;
    const ptrdiff_t i = row + v;
    const lanes error = map->h[i] - law.pull * map->h[i + STEP] - law.mean;
    map->offsets[i - map->first] = law.mean - map->reflection * error +
                                   map->freshness * map->normals[i] * lanes_sqrt(law.variance);
    map->pulls[i - map->first] = law.pull;
}

/* Leaves the offsets and pulls in the trial path. */
static void map_block(const sampler *self, ptrdiff_t k, range rows, double reflection) {
    const path trial = self->work.trial;
    block_map map = {.h = self->series[k].now.h,
                     .normals = self->work.normals,
                     .offsets = trial.h,
                     .pulls = trial.precision,
                     .first = rows.first,
                     .reflection = reflection,
                     .freshness = sqrt(1 - square(reflection))};
    visit_laws(self, k, dynamics_of(self, k), 0, rows, map_day, &map);
}

/* Turns the map into the trial's h. A lane's remainder is the change in the log likelihood less
 * that in its approximation, and starts with their terms in h. */
static void draw_trial(const sampler *self, const lanes *h, range rows, lanes *remainders) {
    const likelihood terms = self->work.likelihood;
    const lanes *pulls = self->work.trial.precision;
    lanes *trial = self->work.trial.h, next[STEP], sums[STEP] = {{0}};
    copy_row(next, h + rows.end);
    copy_row(trial + rows.end - rows.first, next);
    for (ptrdiff_t row = rows.end - STEP; row >= rows.first; row -= STEP) {
        UNROLLED
        for (ptrdiff_t v = 0, i = row, at = row - rows.first; v < STEP; v++, i++, at++) {
            const lanes day = bounded(trial[at] + pulls[at] * next[v]);
            const lanes slope = terms.gradient[i] - 0.5 * terms.curvature[i] * (day + h[i]);
            sums[v] += (multiple_at(terms.slope, i) - slope) * (day - h[i]);
            trial[at] = next[v] = day;
        }
    }
    copy_row(remainders, sums);
}

/* The exact log density of the transition from day i, less the linearised one. */
LANES_INLINE lanes transition_remainder(const gaussian *of, ptrdiff_t i, lanes h, lanes root,
                                        lanes next) {
    const lanes eta = next - of->level - of->phi * h;
    const lanes exact = of->terms.innovation[i] * root;
    const lanes linear = of->terms.eps_intercept[i] + of->terms.eps_slope[i] * h;
    return of->precision * of->lever * of->linked[i + STEP] * (exact - linear) *
           (eta - 0.5 * of->lever * (exact + linear));
}

LANES_INLINE lanes present_transition(const gaussian *of, path now, ptrdiff_t i, lanes next) {
    return transition_remainder(of, i, now.h[i], lanes_sqrt(now.precision[i]), next);
}

/* Asks for the series' own arrays a tile ahead, so that they arrive during the arithmetic. */
LANES_INLINE void read_ahead(form has, const grid *layout, const series *one, ptrdiff_t row) {
    const ptrdiff_t ahead = row + (ptrdiff_t)TILE_ROWS * STEP;
    if (ahead >= layout->size)
        return;
    prefetch_row(one->values + ahead);
    prefetch_row(one->now.h + ahead);
    prefetch_row(one->now.precision + ahead);
    prefetch_row(one->reference.h + ahead);
    prefetch_row(one->reference.precision + ahead);
    if (has.rcov) {
        prefetch_row(one->reference.variance + ahead);
        prefetch_row(one->inverse_rcov + ahead);
    }
}

/* Completes the trial, and adds the terms in e^-h. */
LANES_INLINE void complete_trial(form has, const sampler *self, ptrdiff_t k, range rows,
                                 lanes *remainders) {
    const gaussian of = gaussian_of(self, dynamics_of(self, k));
    const path now = self->series[k].now, trial = self->work.trial;
    lanes sums[STEP], before[STEP], after[STEP];
    copy_row(sums, remainders);
    fill_lanes(before, STEP, 1);
    fill_lanes(after, STEP, 1);
    for (ptrdiff_t row = rows.first; row < rows.end; row += STEP) {
        const lanes *h = trial.h + row - rows.first;
        trial_row days;
        read_ahead(has, &self->grid, &self->series[k], row);
        complete_trial_row(has, h, &days);
        UNROLLED
        for (ptrdiff_t v = 0, i = row; v < STEP; v++, i++) {
            const day_change change =
                change_of_day(has, &of.terms, i, now.precision[i], days.precision[v]);
            sums[v] += change.plain;
            before[v] *= change.before;
            after[v] *= change.after;
            if (has.leverage)
                sums[v] += transition_remainder(&of, i, h[v], days.root[v], h[v + STEP]) -
                           present_transition(&of, now, i, now.h[i + STEP]);
        }
        copy_row(trial.precision + row - rows.first, days.precision);
    }
    for (ptrdiff_t v = 0; v < STEP && has_determinant(has); v++)
        sums[v] += determinant_power(self) * lanes_log(after[v] / before[v]);
    copy_row(remainders, sums);
}

/* With leverage, the error of the transition into the block depends on the block's first day. */
static void add_entries(const sampler *self, ptrdiff_t k, range rows, lanes *remainders) {
    const gaussian of = gaussian_of(self, dynamics_of(self, k));
    const path now = self->series[k].now;
    for (ptrdiff_t v = 0, i = rows.first - STEP; v < STEP; v++, i++)
        remainders[v] += present_transition(&of, now, i, self->work.trial.h[v]) -
                         present_transition(&of, now, i, now.h[i + STEP]);
}

/* Metropolis's rule for each lane. It refuses a ratio that is not a number. */
static void choose_lanes(sampler *self, const lanes *log_ratios, lane_mask *keep) {
    lanes uniforms[STEP], ratios[STEP];
    noise_uniforms(&self->noise, uniforms, STEP);
    for (ptrdiff_t v = 0; v < STEP; v++)
        ratios[v] = lanes_min(lanes_max(log_ratios[v], lanes_of(-600)), lanes_of(1));
    lanes_exp_each(STEP, 1, ratios);
    for (ptrdiff_t v = 0; v < STEP; v++)
        keep[v] = uniforms[v] <= ratios[v];
}

static void keep_lanes(path now, path trial, range rows, const lane_mask *restrict keep) {
    for (ptrdiff_t row = rows.first; row < rows.end; row += STEP)
        for (ptrdiff_t v = 0, i = row, at = row - rows.first; v < STEP; v++, i++, at++) {
            now.h[i] = lanes_select(keep[v], trial.h[at], now.h[i]);
            now.precision[i] = lanes_select(keep[v], trial.precision[at], now.precision[i]);
        }
}

void move_block(sampler *self, ptrdiff_t k, range rows, double reflection, lanes *accepted) {
    const series *one = &self->series[k];
    lanes remainders[STEP];
    lane_mask keep[STEP];
    map_block(self, k, rows, reflection);
    draw_trial(self, one->now.h, rows, remainders);
    WITH_CONSTANT_FORM(complete_trial, form_of(self, k), self, k, rows, remainders);
    if (has_leverage(self, k))
        add_entries(self, k, rows, remainders);
    choose_lanes(self, remainders, keep);
    for (ptrdiff_t v = 0; v < STEP; v++)
        accepted[v] = lanes_select(keep[v], lanes_of(1), lanes_of(0));
    keep_lanes(one->now, self->work.trial, rows, keep);
    if (rows.first == 0 || rows.end == self->grid.size) {
        refresh_ghosts(&self->grid, one->now.h);
        refresh_ghosts(&self->grid, one->now.precision);
    }
}
