#include "sampler/fast/volatility/volatility.h"

#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"

void move_volatility(sampler *self, ptrdiff_t k, int transports) {
    const bool leverage = has_leverage(self, k);
    const lanes *innovations = leverage ? self->work.likelihood.innovation : NULL;
    move_blocks(self, k);
    path_sums sums = sum_path(self, self->series[k].now, innovations);
    CHECK_WITHIN(self, "move_blocks", k, &sums);
    if (transports > 0) {
        move_by_transport(self, k, transports, &sums);
        CHECK_WITHIN(self, "move_by_transport", k, &sums);
    }
    set_dynamics(self, k,
                 fmrsv_dynamics_move(dynamics_of(self, k), leverage, &sums, &self->setup.priors,
                                     &self->random));
    publish_series(self, k, all_rows(&self->grid));
}

void move_last_days(sampler *self, ptrdiff_t asset) {
    const range rows = draw_last_block(self);
    begin_likelihood(self, asset);
    expand_likelihood(self, asset, rows);
    move_last_block(self, asset, rows);
    publish_series(self, asset, rows);
}

/* Far from the reference, a day's log likelihood is nearly straight while its approximation goes on
 * curving. A day that strays there, as one with an outlier can, would refuse the usual proposals
 * for hundreds of sweeps. Steps under the prior, whose tails are heavier, bring it back. */
void free_from_tails(sampler *self, ptrdiff_t k) {
    build_likelihood(self, k);
    flatten_likelihood(self);
    move_short_blocks(self, k);
    publish_series(self, k, all_rows(&self->grid));
}
