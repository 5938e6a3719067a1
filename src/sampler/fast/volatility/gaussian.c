#include "sampler/fast/volatility/gaussian.h"

typedef struct {
    elimination out;
    ptrdiff_t first;
} kept_laws;

static inline void keep_law(void *context, ptrdiff_t row, ptrdiff_t v, day_law law) {
    const kept_laws *kept = context;
    const ptrdiff_t at = row + v - kept->first;
    kept->out.mean[at] = law.mean;
    kept->out.pull[at] = law.pull;
}

void eliminate(const sampler *self, ptrdiff_t k, range rows) {
    kept_laws kept = {self->work.elimination, rows.first};
    visit_laws(self, k, dynamics_of(self, k), 0, rows, keep_law, &kept);
}
