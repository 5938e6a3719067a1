#include "sampler/review/pacing.h"

#include <math.h>

/* The worst of many noisy estimates overstates the need, so the draws grow by less. */
double fmrsv_growth_for(double shortfall) {
    return fmin(fmax(sqrt(shortfall), 1.12), 1.6);
}

/* A long chain is mostly waiting for one quantity, so an asset that is better off can move more
 * seldom. One that has its effective draws keeps them if its period grows with the chain. Sparse
 * draws count for good, so here too the shortfall is taken for less than it seems. */
static size_t next_period(size_t period, double own_shortfall, double shortfall) {
    const double longest = 16, safe = 0.9;
    if (shortfall <= 1 || isinf(shortfall))
        return 1;
    const double grown = own_shortfall < safe ? (double)period * fmrsv_growth_for(shortfall) : 1;
    return (size_t)fmin(fmax(fmax(sqrt(shortfall) / own_shortfall, grown), 1), longest);
}

void fmrsv_pace_assets(fmrsv_estimate *estimate, double shortfall, const double *of_series) {
    const double common = of_series[estimate->assets + estimate->factors];
    for (fmrsv_chain *chain = estimate->chains; chain < estimate->chains + estimate->chain_count;
         chain++)
        for (size_t i = 0; i < estimate->assets; i++)
            chain->periods[i] =
                next_period(chain->periods[i], fmax(of_series[i], common), shortfall);
}
