/* The groups of a fit's file for comparing and checking models: log_likelihood and
 * posterior_predictive. */
#include "results/fit_groups.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "sampler/draws.h"

typedef struct {
    fmrsv_axis_handle chain, draw, date, asset;
} group_axes;

static void add_axes(fmrsv_fit_draft *fit, group_axes axes, size_t draws) {
    fmrsv_add_index(fit->results, axes.chain, fit->estimate->chain_count, 0);
    fmrsv_add_steps(fit->results, axes.draw, draws, FMRSV_PATH_THINNING);
    fmrsv_add_dates(fit->results, axes.date, fit->panel->days, fit->panel->dates);
    fmrsv_fit_add_assets(fit, axes.asset);
}

#define AXES_OF(group)                                                                             \
    (group_axes) {                                                                                 \
        FMRSV_AXIS(group##_chain), FMRSV_AXIS(group##_draw), FMRSV_AXIS(group##_date),             \
            FMRSV_AXIS(group##_asset)                                                              \
    }

fmrsv_status fmrsv_fit_add_pointwise(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_estimate *estimate = fit->estimate;
    const size_t cells = fit->panel->days * fit->panel->assets;
    const size_t draws = fmrsv_min_size(estimate->recipe.pointwise_draws,
                                        1 + (estimate->wanted - 1) / FMRSV_PATH_THINNING);
    if (draws == 0)
        return FMRSV_OK;
    add_axes(fit, AXES_OF(log_likelihood), draws);
    add_axes(fit, AXES_OF(posterior_predictive), draws);
    double *densities = fmrsv_add_array(fit->results, FMRSV_ARRAY(log_likelihood_returns));
    double *replicates = fmrsv_add_array(fit->results, FMRSV_ARRAY(posterior_predictive_returns));
    FMRSV_TRY(fmrsv_dataset_check(fit->results, error));
    fmrsv_random random =
        fmrsv_random_stream(estimate->recipe.mcmc.seed, FMRSV_STREAM_PREDICTION,
                            estimate->recipe.model->id, (uint64_t)estimate->last_date, 2);
    for (size_t c = 0; c < estimate->chain_count; c++) {
        const fmrsv_pointwise *given = fmrsv_chain_pointwise(&estimate->chains[c]);
        for (size_t k = 0; k < draws * cells; k++, given++) {
            const double sd = exp(given->log_variance / 2.0);
            const double shock = (fit->panel->returns[k % cells] - given->mean) / sd;
            *densities++ = -(log(2 * M_PI) + given->log_variance + shock * shock) / 2;
            *replicates++ = given->mean + sd * fmrsv_random_normal(&random);
        }
    }
    return FMRSV_OK;
}
