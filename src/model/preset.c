#include "model/preset.h"

#include <math.h>

#include "model/labels.h"

/* The posterior means of the paper's Table 2. A factor after the first is not the paper's: it is
 * calmer than the market, has no leverage, and splits the assets into two groups of its own. */
static void fill_table_2(fmrsv_parameters *parameters) {
    static const struct {
        double mu, phi, sigma_eta, beta;
    } stocks[] = {
        {0.898, 0.781, 0.557, 0.787},  {0.113, 0.769, 0.420, 0.858},  {1.240, 0.640, 0.533, 1.100},
        {0.355, 0.815, 0.613, 1.126},  {-0.643, 0.849, 0.566, 0.606}, {0.615, 0.820, 0.499, 0.808},
        {-1.047, 0.803, 0.417, 0.521}, {-0.804, 0.799, 0.416, 0.557}, {-0.280, 0.927, 0.310, 0.796},
        {-0.551, 0.845, 0.415, 0.694},
    };
    const size_t p = parameters->assets, q = parameters->factors;
    for (size_t i = 0; i < p; i++) {
        const size_t stock = i % FMRSV_COUNT(stocks);
        parameters->mu[i] = stocks[stock].mu;
        parameters->phi[i] = stocks[stock].phi;
        parameters->sigma_eta[i] = stocks[stock].sigma_eta;
        parameters->loadings[i * q] = stocks[stock].beta;
        for (size_t j = 1; j < q; j++)
            parameters->loadings[i * q + j] = i / j % 2 ? -0.5 : 0.5;
    }
    for (size_t j = 0; j < q; j++) {
        parameters->mu[p + j] = j == 0 ? -0.278 : -1;
        parameters->phi[p + j] = 0.900;
        parameters->sigma_eta[p + j] = 0.362;
        parameters->gamma[j] = j == 0 ? 0.0902 : 0;
        parameters->psi[j] = -0.0677;
        parameters->rho[j] = j == 0 ? -0.234 : 0;
        parameters->sigma_nu[j] = 0.132;
        for (size_t l = 0; l < j; l++)
            parameters->alpha[fmrsv_alpha_index(j, l)] = l == 0 ? 0.5 : 0;
    }
    *parameters->delta = 16.478;
}

/* The true values of the simulation study in the paper's supplement. */
static void fill_two_factor(fmrsv_parameters *parameters) {
    const size_t p = parameters->assets, q = parameters->factors;
    for (size_t k = 0; k < p + q; k++) {
        parameters->mu[k] = k <= p ? -1 : -0.5;
        parameters->phi[k] = 0.9;
        parameters->sigma_eta[k] = 0.1;
    }
    for (size_t n = 0; n < p * q; n++)
        parameters->loadings[n] = 1;
    for (size_t n = 0; n < q * (q - 1) / 2; n++)
        parameters->alpha[n] = 0.5;
    for (size_t j = 0; j < q; j++) {
        parameters->gamma[j] = 0.05;
        parameters->psi[j] = 0.3;
        parameters->rho[j] = j == 0 ? -0.2 : 0;
        parameters->sigma_nu[j] = 0.1;
    }
    *parameters->delta = 8;
}

/* The supplement does not give the length of its study; 2,000 days match its interval for psi. */
const fmrsv_preset fmrsv_presets[FMRSV_PRESET_COUNT] = {
    [FMRSV_PRESET_TABLE_2] = {"table2", "Table 2", 10, 1, 2350, fill_table_2, true, ""},
    [FMRSV_PRESET_TWO_FACTOR] = {"two-factor", "the supplement's simulation study", 9, 2, 2000,
                                 fill_two_factor, false,
                                 "mu = 0, 10000\nbeta = 0, 10000\ngamma = 0, 10000\n"
                                 "alpha = 0, 10000\nphi = 1, 1\n"},
};

void fmrsv_preset_make_latent(const fmrsv_parameters *parameters, size_t latent) {
    const size_t p = parameters->assets, q = parameters->factors;
    double variances[FMRSV_MAX_FACTORS];
    for (size_t j = q - latent; j < q; j++) {
        for (size_t i = 0; j > 0 && i < p; i++)
            parameters->loadings[i * q + j] = i % q == j ? 1 + 0.2 * (double)(i / q % 3) : 0;
        parameters->mu[p + j] = j > 0 ? 0.5 - 0.5 * (double)j : parameters->mu[p] + 0.5;
        variances[j] = exp(parameters->mu[p + j]);
    }
    const fmrsv_labels labels = fmrsv_labels_by_size(p, q, latent, parameters->loadings, variances);
    fmrsv_relabel_parameters(&labels, parameters);
}

static void label_panel(fmrsv_panel *panel) {
    enum { FRIDAY = 4, MOST_DAYS_FROM_2004 = 75000 };
    const double annual_percent = 0.5;
    fmrsv_date date = 0;
    /* Where the paper's data begin, unless the end would be past the last year that can be read. */
    fmrsv_date_from_civil(panel->days <= MOST_DAYS_FROM_2004 ? (fmrsv_civil){2004, 9, 1}
                                                             : (fmrsv_civil){1900, 1, 1},
                          &date);
    for (size_t t = 0; t < panel->days; t++) {
        panel->dates[t] = date;
        panel->riskfree[t] = annual_percent / FMRSV_DAYS_IN_YEAR;
        date += fmrsv_date_weekday(date) == FRIDAY ? 3 : 1;
    }
    for (size_t i = 0; i < panel->assets; i++)
        panel->asset_names[i] = fmrsv_pool_printf(&panel->pool, "A%zu", i + 1);
    for (size_t j = 0; j < panel->factors; j++)
        panel->factor_names[j] = fmrsv_pool_printf(&panel->pool, "F%zu", j + 1);
}

fmrsv_status fmrsv_simulate_panel(const fmrsv_parameters *parameters, size_t days, uint64_t seed,
                                  fmrsv_panel *panel, fmrsv_error *error) {
    const size_t p = parameters->assets, q = parameters->factors;
    FMRSV_TRY(fmrsv_panel_init(panel, days, p, q, true, error));
    label_panel(panel);
    double *log_variances = FMRSV_NEW(&panel->pool, double, (days * (p + q)));
    double *factors = FMRSV_NEW(&panel->pool, double, (days * q));
    FMRSV_TRY(fmrsv_pool_check(&panel->pool, error));
    fmrsv_random random = fmrsv_random_stream(seed, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    fmrsv_simulate_paths(parameters, days, &random, log_variances, factors);
    return fmrsv_simulate_data(parameters, log_variances, factors, &random, panel, error);
}
