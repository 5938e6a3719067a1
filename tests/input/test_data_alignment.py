"""Calendars, gaps and suspect values."""

from datetime import timedelta

import numpy as np
import pytest

from sample import (assert_same, assert_says, entries, pair_names, prices, rows, simulate, tables,
                    write, write_clean)


def without(table, *days):
    return [row for t, row in enumerate(table, -1) if t not in days]


def test_from_and_to_are_inclusive(load, data):
    panel = load(**{"from": data.dates[10], "to": data.dates[19]})
    np.testing.assert_array_equal(panel.returns, data.returns[10:20])
    assert not panel.warnings
    assert_says(load.refusal(to="1970-01-01"), "no days in common", "data.to", data.dates[0])


def test_the_span_is_what_all_files_cover(load, data):
    write("factors.csv", without(tables(data)["factors"], 0, 1, 2))
    write("rcov.csv", without(tables(data)["rcov"], 119))
    panel = load()
    np.testing.assert_array_equal(panel.rcov, entries(data)[3:119])
    assert_says(panel.warnings, f"3 days of returns ({data.dates[0]} to {data.dates[2]})",
                "factors.csv starts later", "rcov.csv ends earlier")


def test_a_date_that_another_file_lacks_is_a_gap(load, data):
    write("factors.csv", without(tables(data)["factors"], 20))
    write("rcov.csv", without(tables(data)["rcov"], 30, 31, 40))
    data.indices[20] = data.rcov[[30, 31, 40]] = np.nan
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, f"IDX is missing on {data.dates[20]}",
                f"3 days ({data.dates[30]} to {data.dates[31]}, {data.dates[40]})")


def test_a_date_that_the_returns_lack_is_dropped(load, data):
    write("returns.csv", without(tables(data)["returns"], 50))
    write("factors.csv", rows([data.eve, *data.dates], prices(data.indices), ["date", "IDX"]))
    panel = load()
    np.testing.assert_allclose(panel.indices, np.delete(data.indices, 50, 0), atol=1e-11)
    assert_says(panel.warnings, "rcov.csv: dropped 1 day", data.dates[50])


def test_no_return_spans_a_missing_price(load, data):
    assets, index = prices(data.returns), prices(data.indices)
    assets[11, 0], assets[21, 1] = np.nan, 0
    write("returns.csv", rows([data.eve, *data.dates], assets, ["date", *data.assets]))
    write("factors.csv", without(rows([data.eve, *data.dates], index, ["date", "IDX"]), 31))
    data.returns[10:12, 0] = data.returns[20:22, 1] = data.indices[30:32] = np.nan
    panel = load()
    assert_same(panel, data, 1e-11, warnings=True)
    assert_says(panel.warnings, f"0 is not a possible price, for BBB on {data.dates[20]}")


def test_empty_rows_of_prices_on_holidays_are_no_days(load, data):
    for role, values, names in [("returns", data.returns, data.assets),
                                ("factors", data.indices, ["IDX"])]:
        table = rows([data.eve, *data.dates], prices(values), ["date", *names])
        write(f"{role}.csv", [*table, ["2021-01-09"] + ["."] * len(names)])
    panel = load()
    assert_same(panel, data, 1e-11)


def test_a_day_with_nothing_observed_stays(load, data):
    for day in (60, 119):
        data.returns[day] = data.indices[day] = data.rcov[day] = np.nan
    write_clean(data)
    assert_same(load(), data, warnings=True)


def test_a_hole_in_the_calendar(load, data):
    for role, table in tables(data).items():
        write(f"{role}.csv", without(table, *range(40, 60)))
    assert_says(load().warnings, f"no rows between {data.dates[39]} and {data.dates[60]}")


def test_rates_last_until_the_next(load, data):
    write("riskfree.csv", "date,rate\n2020-12-26,1.8\n2021-01-09,3.6\n2021-01-12,.\n")
    panel = load()
    assert panel.riskfree == [0.005] * 5 + [0.01] * 115
    assert_says(panel.warnings, "the rate of 2021-01-09 is still used")


def test_rates_are_never_filled_backwards(load, data):
    write("riskfree.csv", without(tables(data)["riskfree"], 0, 1))
    panel = load()
    assert panel.dates[0] == str(data.dates[2])
    assert_says(panel.warnings, "riskfree.csv starts later")
    data.rates[:2] = np.nan
    write_clean(data)
    assert_says(load.refusal(), f"data.from = {data.dates[2]}")


def test_files_without_dates_are_matched_by_row(load, data):
    write("returns.csv", rows(None, prices(data.returns), data.assets))
    panel = load()
    assert_same(panel, data, 1e-11, warnings=True)
    assert_says(panel.warnings, "returns.csv has no dates", "by row")
    write("returns.csv", rows(None, data.returns[1:], data.assets))
    assert_says(load.refusal(), "119 rows", "120", "data.dates")


def test_rows_are_not_matched_to_a_file_that_runs_backwards(load, data):
    write("returns.csv", rows(data.dates[::-1], data.returns[::-1], ["date", *data.assets]))
    write("rcov.csv", rows(None, entries(data)[::-1], pair_names(data)))
    assert_says(load.refusal(), "not oldest first", "data.dates")
    write("dates.txt", [[str(date)] for date in data.dates[::-1]])
    assert_same(load(dates="dates.txt"), data)


def test_no_file_has_dates(load, data):
    for role, table in tables(data).items():
        write(f"{role}.csv", [row[1:] for row in table])
    panel = load()
    np.testing.assert_array_equal(panel.indices, data.indices)
    assert panel.dates[4:6] == ["2000-01-07", "2000-01-10"]
    assert_says(panel.warnings, "labelled as weekdays")
    assert_says(load.refusal(to="2021-03-01"), "data.dates")
    write("dates.txt", [[f"{date:%Y%m%d}"] for date in data.dates])
    assert_same(load(dates="dates.txt"), data)


def test_an_asset_may_start_late_but_fit_gives_remedies_that_work(fmrsv, load, data):
    data.returns[:30, 1] = data.returns[90:, 3] = np.nan
    write_clean(data)
    assert_same(load(), data)

    def fit(status, **keys):
        load(**keys)
        return fmrsv("fit", "job.ini", "--set", "model.models=fmsv", "--set", "mcmc.draws=50",
                     "--set", "report.enabled=off", status=status).stderr

    assert_says(fit(2), f"BBB starts on {data.dates[30]}", f"DDD ends on {data.dates[89]}",
                f"data.from = {data.dates[30]} and data.to = {data.dates[89]}",
                "data.assets = AAA, CCC")
    fit(0, **{"from": data.dates[30], "to": data.dates[89]})
    fit(0, assets="AAA, CCC")
    assert_says(fit(2, assets="AAA, BBB"), "add to data.assets: -BBB")


def test_a_factor_that_starts_late_gets_a_remedy(load, data):
    data.indices = np.column_stack([data.indices, data.returns.mean(axis=1)])
    data.indices[:30, 1] = np.nan
    write("factors.csv", rows(data.dates, data.indices, ["date", "F1", "F2"]))
    assert_says(load.refusal(), f"F2 starts on {data.dates[30]}", "data.factors_columns = F1")


def test_a_short_gap_at_the_start_is_only_a_gap(load, data):
    data.returns[:3, 1] = np.nan
    write_clean(data)
    assert_says(load().warnings, "BBB", f"data.from = {data.dates[3]}")


@pytest.mark.parametrize("role", ["factors", "rcov"])
@pytest.mark.parametrize("shift, word", [(1, "before"), (-1, "after")])
def test_values_a_row_off(load, role, shift, word):
    data = simulate(days=250)
    write_clean(data)
    assert not load().warnings
    field = "indices" if role == "factors" else role
    setattr(data, field, np.roll(getattr(data, field), shift, axis=0))
    write_clean(data)
    assert_says(load().warnings, f"{role}.csv", "shifted by a day", f"the day {word}")


def test_factors_are_optional(load, data):
    data.indices = np.empty((len(data.dates), 0))
    assert_same(load(factors=""), data)
    table = rows([data.eve, *data.dates], prices(data.returns), ["date", *data.assets])
    write("returns.csv", table[:6] + [["2021-01-09", "", "", "", ""]] + table[6:])
    assert_same(load(factors=""), data, tolerance=1e-9)


@pytest.mark.parametrize("shift, word", [(1, "before"), (-1, "after")])
def test_without_factors_an_asset_is_held_against_the_others(load, shift, word):
    data = simulate(days=250)
    write_clean(data)
    assert not load(factors="").warnings
    data.returns[:, 2] = np.roll(data.returns[:, 2], shift)
    data.returns[:, 0] /= 100
    write_clean(data)
    warnings = load(factors="", rcov="").warnings
    assert_says(warnings, "CCC looks shifted", f"other assets' returns of the day {word}",
                "returns of AAA are", "the median asset's")
    assert len(warnings.splitlines()) == 2


def test_dates_a_day_off(load, data):
    write("factors.csv", rows([date - timedelta(1) for date in data.dates], data.indices))
    assert_says(load().warnings, "factors.csv looks shifted by a day", "a day later")


def test_a_few_unusable_matrices_are_left_out(load, data):
    data.rcov[5] = np.outer([1, 2, 3, 4], [1, 2, 3, 4])
    data.rcov[9, 2, 2] = -1
    data.rcov[15, 1, 1] = np.nan
    write_clean(data)
    data.rcov[[5, 9]] = data.rcov[15, 1] = data.rcov[15, :, 1] = np.nan
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, f"not positive definite on 2 days ({data.dates[5]}, "
                f"{data.dates[9]})", f"BBB is missing on {data.dates[15]}; only its row and column")


@pytest.mark.parametrize("named", [True, False])
def test_singular_matrices_are_kept_or_shrunk(load, data, named):
    intraday = np.random.default_rng(2).standard_normal((120, 3, 4))
    intraday *= np.sqrt(np.einsum("tii->ti", data.rcov) / (intraday**2).sum(axis=1))[:, None]
    data.rcov = np.einsum("tki,tkj->tij", intraday, intraday).round(10)
    write("rcov.csv", tables(data)["rcov"][not named:])
    assert_same(panel := load(), data, warnings=True)
    assert_says(panel.warnings, "most matrices are singular", "data.rcov_shrinkage")
    data.rcov *= 0.75 + 0.25 * np.eye(4)
    assert_same(load(rcov_shrinkage=0.25), data)


def test_a_return_of_forty_sigma(load, data):
    data.returns[77, 2] = -40 * data.returns[:, 2].std()
    write_clean(data)
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, f"CCC has an outlier on {data.dates[77]}")


@pytest.mark.parametrize("day", [0, 77, 119])
def test_a_realized_variance_far_too_large(load, data, day):
    data.rcov[day, 1, 1] *= 1e5
    write_clean(data)
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, f"BBB is an outlier on {data.dates[day]}")


def test_extreme_values_are_kept(load, data):
    data.returns[100, 0], data.indices[101], data.rates[102] = 1e300, -1e200, 1e30
    data.rcov[103] *= 1e250
    write_clean(data)
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, *data.dates[100:104])


@pytest.mark.parametrize("first", [0, 30])
def test_sixty_zero_returns(load, data, first):
    data.returns[first:first + 60, 0] = 0
    write_clean(data)
    assert_says(load().warnings, "AAA is constant at 0 on 60 days",
                f"{data.dates[first]} to {data.dates[first + 59]}")


@pytest.mark.parametrize("value", [0, 0.5])
def test_a_constant_series(load, data, value):
    data.returns[:, 3] = value
    write_clean(data)
    assert_says(load().warnings, "DDD is constant", data.dates[0], data.dates[-1], "leave it out")


def test_two_identical_assets(load, data):
    data.returns[:, 2] = data.returns[:, 0]
    write_clean(data)
    assert_says(load().warnings, "AAA and CCC are identical", data.dates[0], data.dates[-1])
    data.rcov = data.rcov[:, [0, 1, 0, 3]][:, :, [0, 1, 0, 3]]
    write_clean(data)
    assert_says(load.refusal(), "correlation of AAA and CCC is 1", data.dates[0], "data.assets")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("correlation, copies", [(0.9997, True), (0.9993, False)])
def test_how_near_a_copy_must_be(load, data, sign, correlation, copies):
    """All of the difference is on the last two days, so the others must not settle it."""
    days = len(data.returns)
    data.returns[:, 0] = np.resize([1.0, -1.0, 0.5, -0.5], days)
    data.returns[-2:, 0] = 0
    data.returns[:, 2] = sign * data.returns[:, 0]
    size = np.linalg.norm(data.returns[:, 0]) * np.sqrt((correlation ** -2 - 1) / 2)
    data.returns[-2:, 2] = size, -size
    write_clean(data)
    assert ("AAA and CCC are identical" in str(load().warnings)) == copies


def test_an_asset_that_is_the_index(load, data):
    data.returns[:, 1] = data.indices[:, 0]
    write_clean(data)
    assert_says(load().warnings, "BBB and the index IDX are identical", data.dates[0])


def test_one_asset_in_other_units(load, data):
    data.returns[:, 1] /= 100
    write_clean(data)
    assert_says(load().warnings, "the returns of BBB", "same units")
