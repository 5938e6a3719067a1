/* The pieces of the move of one volatility series, k. All but the first need its likelihood. */
#pragma once

#include "sampler/fast/state.h"

/* likelihood.c: fills the workspace's likelihood, given everything but this series. */
void build_likelihood(sampler *self, ptrdiff_t k) PER_ISA(build_likelihood);

/* likelihood.c: the same in steps: what reaches across days, and then any rows in any order. */
void begin_likelihood(sampler *self, ptrdiff_t k) PER_ISA(begin_likelihood);
void expand_likelihood(sampler *self, ptrdiff_t k, range rows) PER_ISA(expand_likelihood);

/* likelihood.c: makes its approximation a constant, so that the Gaussian is the prior. */
void flatten_likelihood(sampler *self) PER_ISA(flatten_likelihood);

/* likelihood.c: brings M^-1 and the posterior of f up to date once the series has moved. */
void publish_series(sampler *self, ptrdiff_t k, range rows) PER_ISA(publish_series);

/* gaussian.c: eliminates the rows of the path's approximate posterior, given h on the row before
 * them. The output starts at index 0 of `work.elimination`. */
void eliminate(const sampler *self, ptrdiff_t k, range rows) PER_ISA(eliminate);

/* block.c: takes the rows' noise from `work.normals`, and fills a row of `accepted` with 1 or 0. */
void move_block(sampler *self, ptrdiff_t k, range rows, double reflection, lanes *accepted)
    PER_ISA(move_block);

/* passes.c: the first builds the likelihood as it goes. */
void move_blocks(sampler *self, ptrdiff_t k) PER_ISA(move_blocks);
range draw_last_block(sampler *self) PER_ISA(draw_last_block);
void move_last_block(sampler *self, ptrdiff_t k, range rows) PER_ISA(move_last_block);
void move_short_blocks(sampler *self, ptrdiff_t k) PER_ISA(move_short_blocks);

/* transport.c: it keeps `sums` those of the path. */
void move_by_transport(sampler *self, ptrdiff_t k, int tries, path_sums *sums)
    PER_ISA(move_by_transport);

/* transport.c: the series' path as standard normals of its Gaussian, given its first row; and back,
 * from those in `days.h`. Both return the log of the Gaussian's volume. */
double standardise_path(const sampler *self, ptrdiff_t k, lanes *standard)
    PER_ISA(standardise_path);
double rebuild_path(const sampler *self, ptrdiff_t k, path days) PER_ISA(rebuild_path);

/* Which terms a series' likelihood has. */
typedef struct {
    bool rcov, collapsed;
    bool partial;  /* some realized covariance lacks an asset */
    bool leverage; /* never of a collapsed series */
} form;

static inline form form_of(const sampler *self, ptrdiff_t k) {
    return (form){has_rcov(self), self->series[k].collapsed, self->rcov.absent != NULL,
                  has_leverage(self, k)};
}

/* Calls `function(form, ...)` with a constant form, so that its loops have no branches. */
#define WITH_CONSTANT_FORM(function, of, ...)                                                      \
    ((of).partial ? WITH_FORM_OF(function, of, true, true, __VA_ARGS__)                            \
     : (of).rcov  ? WITH_FORM_OF(function, of, true, false, __VA_ARGS__)                           \
                  : WITH_FORM_OF(function, of, false, false, __VA_ARGS__))
#define WITH_FORM_OF(function, of, rcov, partial, ...)                                             \
    ((of).collapsed  ? function((form){rcov, true, partial, false}, __VA_ARGS__)                   \
     : (of).leverage ? function((form){rcov, false, partial, true}, __VA_ARGS__)                   \
                     : function((form){rcov, false, partial, false}, __VA_ARGS__))

LANES_INLINE lanes determinant_at(determinant self, ptrdiff_t i, lanes precision) {
    return self.rest[i] + self.share[i] * precision;
}

/* The log likelihood changes by `plain`, plus `determinant_power` times log(after / before). */
typedef struct {
    lanes plain, before, after;
} day_change;

LANES_INLINE bool has_determinant(form has) {
    return has.rcov || has.collapsed;
}

static inline double determinant_power(const sampler *self) {
    return has_rcov(self) ? half_s0(self) : -0.5;
}

/* On day i, as e^-h goes from one value to another. It leaves out the term that is linear in h. */
LANES_INLINE day_change change_of_day(form has, const likelihood *terms, ptrdiff_t i, lanes from,
                                      lanes to) {
    day_change change = {.before = lanes_of(1), .after = lanes_of(1)};
    if (has.collapsed) {
        change.before = determinant_at(terms->p, i, from);
        change.after = determinant_at(terms->p, i, to);
    }
    lanes rate = -terms->down[i] / (change.before * change.after);
    if (has.rcov)
        rate += terms->up.times * (terms->up.days[i] / (to * from));
    change.plain = rate * (to - from);
    if (has.rcov && has.collapsed)
        change.plain -= 0.5 * lanes_log(change.after / change.before);
    if (has.rcov) {
        change.before = determinant_at(terms->m, i, from);
        change.after = determinant_at(terms->m, i, to);
    }
    if (has.partial)
        change.plain -= 0.5 * terms->absent[i] * lanes_log(change.after / change.before);
    return change;
}

/* A row of a trial's e^-h, and with leverage its roots. */
typedef struct {
    lanes precision[STEP], root[STEP];
} trial_row;

LANES_INLINE void complete_trial_row(form has, const lanes *h, trial_row *row) {
    copy_row(row->root, h);
    lanes_exp_each(STEP, has.leverage ? -0.5 : -1, row->root);
    UNROLLED
    for (ptrdiff_t v = 0; v < STEP; v++)
        row->precision[v] = has.leverage ? row->root[v] * row->root[v] : row->root[v];
}
