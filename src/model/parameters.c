#include "model/parameters.h"

#include <stdio.h>

typedef enum { MU, PHI, SIGMA_ETA, BETA, ALPHA, GAMMA, PSI, RHO, SIGMA_NU, DELTA, PARTS } part;

/* Where each part starts, and where the last ends. */
typedef struct {
    size_t starts[PARTS + 1];
} layout;

static inline layout layout_of(size_t p, size_t q) {
    const size_t sizes[PARTS] = {p + q, p + q, p + q, p * q, q * (q - 1) / 2, q, q, q, q, 1};
    layout parts = {{0}};
    for (part each = MU; each < PARTS; each++)
        parts.starts[each + 1] = parts.starts[each] + sizes[each];
    return parts;
}

static part part_of(size_t p, size_t q, size_t index) {
    const layout parts = layout_of(p, q);
    part found = DELTA;
    while (found > MU && parts.starts[found] > index)
        found--;
    return found;
}

size_t fmrsv_parameter_count(size_t assets, size_t factors) {
    return layout_of(assets, factors).starts[PARTS];
}

fmrsv_parameters fmrsv_parameters_view(size_t assets, size_t factors, double *values) {
    const layout parts = layout_of(assets, factors);
    double *at[PARTS];
    for (part each = MU; each < PARTS; each++)
        at[each] = values + parts.starts[each];
    return (fmrsv_parameters){assets,        factors,      values,    at[MU],    at[PHI],
                              at[SIGMA_ETA], at[BETA],     at[ALPHA], at[GAMMA], at[PSI],
                              at[RHO],       at[SIGMA_NU], at[DELTA]};
}

fmrsv_parameter_name fmrsv_parameter_label(size_t assets, size_t factors, size_t index) {
    static const char *const names[PARTS] = {"mu",    "phi", "sigma_eta", "beta",     "alpha",
                                             "gamma", "psi", "rho",       "sigma_nu", "delta"};
    const part found = part_of(assets, factors, index);
    const size_t at = index - layout_of(assets, factors).starts[found];
    fmrsv_parameter_name name;
    if (found == DELTA)
        snprintf(name.text, sizeof name.text, "delta");
    else if (found == BETA)
        snprintf(name.text, sizeof name.text, "beta[%zu,%zu]", at / factors + 1, at % factors + 1);
    else
        snprintf(name.text, sizeof name.text, "%s[%zu]", names[found], at + 1);
    return name;
}

size_t fmrsv_parameter_series(size_t assets, size_t factors, size_t index) {
    const part found = part_of(assets, factors, index);
    const size_t at = index - layout_of(assets, factors).starts[found];
    if (found == ALPHA || found == DELTA)
        return assets + factors;
    if (found == BETA)
        return at / factors;
    return found < BETA ? at : assets + at;
}

bool fmrsv_model_has_parameter(const fmrsv_model *model, size_t assets, size_t factors,
                               size_t latent, size_t index) {
    const part found = part_of(assets, factors, index);
    const size_t at = index - layout_of(assets, factors).starts[found], indexed = factors - latent;
    if (found == ALPHA || found == SIGMA_NU)
        return at < (found == ALPHA ? fmrsv_alpha_index(indexed, 0) : indexed);
    return (found != RHO || model->leverage) && (found != DELTA || model->realized);
}
