#include "input/rates.h"

#include <math.h>
#include <string.h>

#include "input/text/words.h"
#include "panel/trading_days.h"

enum { LONGEST_LIFE = 45 };

/* A smaller annual percent may be a decimal. */
static const double least_usual = 0.25;

static double to_daily_percent(fmrsv_units units, double rate) {
    const double percent = units.scale == FMRSV_SCALE_DECIMAL ? 100 * rate : rate;
    return units.kind == FMRSV_KIND_DAILY ? percent : percent / FMRSV_DAYS_IN_YEAR;
}

/* Annual rates stayed near 0.1% for years, so size alone cannot tell the units: it only warns. */
static void check_size(const fmrsv_series *rates, fmrsv_notes *warnings) {
    const bool is_annual_name =
        fmrsv_word_rank(rates->origins[0],
                        "rate dff effr fedfunds sofr dtb3 dtb4wk tb3ms dgs1mo dgs3mo dgs1 dgs10");
    double largest = 0;
    for (size_t row = 0; row < rates->days; row++)
        largest = fmax(largest, fabs(rates->values[row]));
    if (largest > 0 && largest < (is_annual_name ? 0.035 : least_usual) && !rates->units.kind &&
        !rates->units.scale)
        fmrsv_notes_add(warnings,
                        "%s: no rate is over %g, but they were read as annual percent; set "
                        "data.riskfree_units to annual percent, annual decimal or daily percent",
                        rates->path, largest);
}

static void check_monthly(const fmrsv_series *rates, fmrsv_notes *warnings) {
    for (size_t row = 0; row < rates->days; row++)
        if (fmrsv_date_to_civil(rates->dates[row]).day != 1)
            return;
    if (rates->days > 2)
        fmrsv_notes_add(warnings,
                        "%s has a rate for the first of each month: if it is the month's average, "
                        "as at FRED, it was not known then; daily rates avoid that",
                        rates->path);
}

static fmrsv_status refuse_late_start(const fmrsv_panel *panel, const fmrsv_series *rates,
                                      size_t row, fmrsv_error *error) {
    while (row < rates->days && isnan(rates->values[row]))
        row++;
    if (row == rates->days)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s holds no rates: choose another data.riskfree_column", rates->path);
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s has no rate on or before %s: add one, or set data.from = %s", rates->path,
                      fmrsv_date_iso(panel->dates[0]).text, fmrsv_date_iso(rates->dates[row]).text);
}

static fmrsv_status fill_from_file(fmrsv_panel *panel, const fmrsv_series *rates,
                                   fmrsv_notes *warnings, fmrsv_error *error) {
    size_t row = 0, current = SIZE_MAX;
    bool warned = false;
    for (size_t t = 0; t < panel->days; t++) {
        for (; row < rates->days && rates->dates[row] <= panel->dates[t]; row++)
            current = isnan(rates->values[row]) ? current : row;
        if (current == SIZE_MAX)
            return refuse_late_start(panel, rates, row, error);
        panel->riskfree[t] = to_daily_percent(rates->units, rates->values[current]);
        if (panel->dates[t] - rates->dates[current] > LONGEST_LIFE && !warned) {
            fmrsv_notes_add(warnings,
                            "%s: the rate of %s is still used on %s, for want of a newer one",
                            rates->path, fmrsv_date_iso(rates->dates[current]).text,
                            fmrsv_date_iso(panel->dates[t]).text);
            warned = true;
        }
    }
    check_size(rates, warnings);
    check_monthly(rates, warnings);
    return FMRSV_OK;
}

static void check_extremes(const fmrsv_panel *panel, fmrsv_notes *warnings) {
    for (size_t t = 0; t < panel->days; t++) {
        const double annual = FMRSV_DAYS_IN_YEAR * panel->riskfree[t];
        if (annual > 100 || annual < -10) {
            fmrsv_notes_add(warnings,
                            "the risk-free rate of %s comes to %g%% a year: check it, and "
                            "data.riskfree_units",
                            fmrsv_date_iso(panel->dates[t]).text, annual);
            return;
        }
    }
}

fmrsv_status fmrsv_rates_fill(fmrsv_panel *panel, const fmrsv_inputs *inputs, fmrsv_error *error) {
    const fmrsv_series *rates = &inputs->files[FMRSV_RATES];
    const char *given = inputs->settings->riskfree;
    fmrsv_units units = rates->days ? rates->units : inputs->settings->riskfree_reading.units;
    if (!rates->days && given && strchr(given, '%'))
        units.scale = FMRSV_SCALE_PERCENT;
    fmrsv_provenance *provenance = inputs->provenance;
    if (rates->days)
        FMRSV_TRY(fill_from_file(panel, rates, &provenance->warnings, error));
    for (size_t t = 0; t < panel->days && !rates->days; t++)
        panel->riskfree[t] = to_daily_percent(units, inputs->rate);
    if (!rates->days && inputs->rate > 0 && inputs->rate < least_usual && !units.kind &&
        !units.scale)
        fmrsv_notes_add(&provenance->warnings,
                        "data.riskfree = %g was read as %g%% a year: %g%% is written %g; if it is "
                        "right, add a percent sign or set data.riskfree_units",
                        inputs->rate, inputs->rate, 100 * inputs->rate, 100 * inputs->rate);
    check_extremes(panel, &provenance->warnings);
    const double year = fmrsv_data_periods_per_year(inputs->settings, panel);
    for (size_t t = 0; t < panel->days && units.kind != FMRSV_KIND_DAILY; t++)
        panel->riskfree[t] *= fmrsv_days_of_interest(year);
    if (year != FMRSV_TRADING_DAYS_IN_YEAR)
        fmrsv_notes_add(&provenance->understood,
                        "a year has %g rows%s; a day, in the job and in the results, is one row",
                        year,
                        inputs->settings->periods_per_year > 0
                            ? ""
                            : " (judged by the dates; or set data.periods_per_year)");
    fmrsv_notes_add(&provenance->understood, "riskfree: %s, as %s %s%s; the last is %.4g%% a day",
                    rates->days ? "each day's latest rate" : "a constant",
                    units.kind == FMRSV_KIND_DAILY ? "daily" : "annual",
                    units.scale == FMRSV_SCALE_DECIMAL ? "decimals" : "percent",
                    units.kind || units.scale ? "" : " (assumed)",
                    panel->riskfree[panel->days - 1]);
    return FMRSV_OK;
}
