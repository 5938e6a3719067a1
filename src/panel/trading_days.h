/* When a market next trades, as far as its past dates show. */
#pragma once

#include "base/date.h"

/* The date that would follow `count` ascending ones, of which there is at least one. It learns the
 * weekdays that trade, the holidays that come every year, and a weekly or monthly rhythm. */
fmrsv_date fmrsv_next_trading_day(const fmrsv_date *dates, size_t count);

enum { FMRSV_TRADING_DAYS_IN_YEAR = 252 };

/* The rows in a year, by the first dates alone so that later ones change nothing: 252, 365 for a
 * seven-day week, 52, 12 and so on. */
double fmrsv_periods_per_year(const fmrsv_date *dates, size_t count);

/* The calendar days for which one such row earns the risk-free rate. A trading day earns one. */
double fmrsv_days_of_interest(double periods_per_year);
