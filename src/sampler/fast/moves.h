/* The steps of a sweep, each in a file of its own. sweep.c puts them in order. */
#pragma once

#include "sampler/fast/state.h"

/* observations.c: copies the window into lanes, and inverts its matrices. */
void read_window(sampler *self) PER_ISA(read_window);

/* sweep.c: false if the arithmetic broke down. */
bool run_sweep(sampler *self, bool learning) PER_ISA(run_sweep);

/* sweep.c: makes M^-1, the factors' `inverse_rcov` and roots, and the evidence on f afresh from the
 * state. The scores of one sweep and the start of the next share them. */
void take_stock(sampler *self) PER_ISA(take_stock);

/* adapt.c: after each sweep of the burn-in, and after each of its epochs. */
void learn_from_sweep(sampler *self) PER_ISA(learn_from_sweep);
void adapt_proposals(sampler *self) PER_ISA(adapt_proposals);

/* adapt.c */
int transports_a_visit(const sampler *self, ptrdiff_t k) PER_ISA(transports_a_visit);

/* start.c */
void choose_start(sampler *self) PER_ISA(choose_start);

/* collapse.c: fills these rows of `f_given` with the precision and the linear term that the data
 * give f. */
void gather_evidence(sampler *self, range rows) PER_ISA(gather_evidence);

/* collapse.c: completes `f_given`, which must be in stock. Until `move_factors` has drawn it, f is
 * then not to be used. */
void integrate_factors_out(sampler *self) PER_ISA(integrate_factors_out);

/* volatility.c: h and its dynamics for series k. */
void move_volatility(sampler *self, ptrdiff_t k, int transports) PER_ISA(move_volatility);

/* volatility.c: only the days of an asset's h on which its forecast rests. */
void move_last_days(sampler *self, ptrdiff_t asset) PER_ISA(move_last_days);

/* volatility.c: h alone, with a wider proposal. */
void free_from_tails(sampler *self, ptrdiff_t k) PER_ISA(free_from_tails);

/* loadings.c */
void move_loadings(sampler *self) PER_ISA(move_loadings);

/* curvature.c: freezes the curvature of the loadings' proposal at the current state. */
void fit_loadings_curvature(sampler *self) PER_ISA(fit_loadings_curvature);

/* gauge.c: the first brings latent factor j's reference path to the scale of its loadings. The
 * second takes the latent columns of a step in B from the curvature's scale to the present, or of a
 * gradient the other way. The level is the mean of h. */
void follow_loadings(sampler *self, ptrdiff_t j) PER_ISA(follow_loadings);
void follow_levels(const sampler *self, double *loadings) PER_ISA(follow_levels);
double factor_level(const sampler *self, ptrdiff_t j) PER_ISA(factor_level);

/* delta.c */
void move_delta(sampler *self) PER_ISA(move_delta);

/* scale.c */
void move_scales(sampler *self) PER_ISA(move_scales);

/* shear.c */
void move_shears(sampler *self) PER_ISA(move_shears);

/* rotation.c */
void move_rotations(sampler *self) PER_ISA(move_rotations);

/* factors.c: sigma_nu with f integrated out, then f. */
void move_factors(sampler *self) PER_ISA(move_factors);

/* indices.c: alpha and sigma_nu given f. */
void move_indices(sampler *self) PER_ISA(move_indices);

/* factor_mean.c: gamma and psi; then their scores. */
void move_factor_mean(sampler *self, ptrdiff_t j) PER_ISA(move_factor_mean);

/* scores.c: all the scores of the last sweep; and the directions of those for h, which are then
 * frozen. */
void measure_scores(sampler *self, double *scores) PER_ISA(measure_scores);
void fit_responses(sampler *self) PER_ISA(fit_responses);
