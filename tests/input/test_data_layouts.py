"""Every layout and unit gives the clean file's numbers."""

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sample import (FULL, LOWER, UPPER, assert_same, assert_says, cell, entries, pair_names,
                    prices, rows, simulate, tables, text, write, write_clean)

ROUNDING = 1e-11


def price_table(data, values, header):
    return rows([data.eve, *data.dates], values, header)


def quotes(close):
    """Open, high, low, close, adjusted close and volume; only the adjusted close is right."""
    drift = np.linspace(1.1, 1, len(close))
    return np.column_stack([close * drift] * 4 + [close, np.full(len(close), 1e6)])


def long_rows(data, values):
    return [[str(date), name, cell(values[t, i])]
            for i, name in enumerate(data.assets) for t, date in enumerate(data.dates)]


@pytest.mark.parametrize("units, change, warned", [
    ("", lambda r: r / 100, True),
    ("decimal", lambda r: r / 100, False),
    ("simple decimal", lambda r: np.expm1(r / 100), False),
    ("simple", lambda r: np.expm1(r / 100), False),
    ("percent simple", lambda r: 100 * np.expm1(r / 100), False)])
def test_units_of_returns(load, data, units, change, warned):
    write("returns.csv", rows(data.dates, change(data.returns), ["date", *data.assets]))
    write("factors.csv", rows(data.dates, change(data.indices), ["date", "IDX"]))
    assert_same(load(returns_units=units, factors_units=units), data, ROUNDING, warned)


def test_returns_between_percent_and_decimals_need_the_key(load, data):
    write("returns.csv", rows(data.dates, data.returns / 20, ["date", *data.assets]))
    assert_says(load.refusal(), "returns.csv", "data.returns_units")
    np.testing.assert_array_equal(load(returns_units="percent").returns, data.returns / 20)


def test_percent_signs_settle_the_scale(load, data):
    table = rows(data.dates, data.indices / 100)
    write("factors.csv", "date,IDX\n" + text(table, end="%\n"))
    np.testing.assert_array_equal(load().indices, data.indices / 100)


def test_gross_returns_are_not_taken_for_prices(load, data):
    write("returns.csv", rows(data.dates, np.exp(data.returns / 100), ["date", *data.assets]))
    assert_says(load.refusal(), "gross", "data.returns_units")


def test_prices_among_returns_are_refused(load, data):
    data.returns[:, 2] = prices(data.returns)[1:, 2]
    write_clean(data)
    assert_says(load.refusal(), "CCC looks like prices", "data.assets")


@pytest.mark.parametrize("units", ["log simple", "prices percent", "annual", "bp"])
def test_units_that_make_no_sense(load, data, units):
    assert_says(load.refusal(returns_units=units), "data.returns_units")


def test_prices(load, data):
    write("returns.csv", price_table(data, prices(data.returns), ["date", *data.assets]))
    write("factors.csv", price_table(data, prices(data.indices), ["date", "IDX"]))
    assert_same(load(), data, ROUNDING)
    np.testing.assert_allclose(load(**{"from": data.dates[30]}).returns, data.returns[30:],
                               atol=ROUNDING)


def test_prices_with_currency_signs_and_thousands(load, data):
    table = [[str(date), f'"${100 * price:,.10f}"']
             for date, price in zip([data.eve, *data.dates], prices(data.indices)[:, 0])]
    write("factors.csv", [["Date", "Close/Last"], *table])
    assert_same(load(), data, ROUNDING)


@pytest.mark.parametrize("path", ["quotes", "quotes/*.csv",
                                  "quotes/AAA.csv, quotes/BBB.csv,quotes/C*, quotes/DDD.csv"])
def test_a_file_of_quotes_for_each_asset(load, data, path):
    header = ["Date", "Open", "High", "Low", "Close", "Adj Close", "Volume"]
    for name, close in zip(data.assets, prices(data.returns).T):
        write(f"quotes/{name}.csv", price_table(data, quotes(close), header))
    assert_same(load(returns=path), data, ROUNDING)
    unadjusted = load(returns=path, returns_value="close").returns
    assert np.all(unadjusted < data.returns - 0.05)


def test_a_file_of_returns_for_each_asset(load, data):
    for name, returns in zip(data.assets, data.returns.T):
        write(f"each, one [x]/{name}.txt", rows(data.dates, returns, ["day", "r"]))
    assert_same(load(returns="each, one [x]/*.txt"), data)


def test_a_file_for_each_period(load, data):
    table = tables(data)["returns"]
    write("parts/1.csv", table[:60])
    write("parts/2.csv", [table[0], *table[60:]])
    assert_same(load(returns="parts"), data)
    write("parts/2.csv", [table[0], *table[59:]])
    assert_says(load.refusal(returns="parts"), "2.csv:2", "repeated")


@pytest.mark.parametrize("levels", [["Price", "Ticker"], ["Ticker", "Price"]])
def test_two_header_rows_of_fields_and_tickers(load, data, levels):
    fields = ["Open", "High", "Low", "Close", "Adj Close", "Volume"]
    frame = pd.concat({name: pd.DataFrame(quotes(close), [data.eve, *data.dates], fields)
                       for name, close in zip(data.assets, prices(data.returns).T)},
                      axis=1, names=["Ticker", "Price"])
    frame.reorder_levels(levels, axis=1).sort_index(axis=1).rename_axis("Date").to_csv(
        "returns.csv")
    assert_same(load(), data, ROUNDING)


@pytest.mark.parametrize("header", [["date", "ticker", "return"], ["when", "firm", "y"], None])
@pytest.mark.parametrize("by_date", [False, True])
def test_long(load, data, header, by_date):
    body = long_rows(data, data.returns)
    write("returns.csv", [header] * bool(header) + (sorted(body) if by_date else body))
    assert_same(load(), data)


def test_long_with_several_columns_of_values_needs_the_key(load, data):
    body = [[*row, "7"] for row in long_rows(data, data.returns)]
    write("returns.csv", [["date", "ticker", "y", "z"], *body])
    assert_says(load.refusal(), "data.returns_value")
    assert_same(load(returns_value="Y"), data)


def test_long_with_numbers_for_names(load, data):
    data.assets = ["10107", "0042", "3", "59328"]
    write_clean(data)
    write("returns.csv", [["date", "firm", "y"], *long_rows(data, data.returns)])
    assert_same(load(returns_id="firm"), data)


def test_crsp(load, data):
    data.returns[5, 0] = np.nan
    body = [[str(ord(name[0])), date, name, "-27.5", value.replace("NA", "C")]
            for date, name, value in long_rows(data, np.expm1(data.returns / 100))]
    write("returns.csv", [["PERMNO", "date", "TICKER", "PRC", "RET"], *body])
    assert_same(load(), data, ROUNDING, warnings=True)


@pytest.mark.parametrize("assets, names, columns", [
    ("ddd, BBB", ["DDD", "BBB"], [3, 1]), ("-BBB, -DDD", ["AAA", "CCC"], [0, 2]),
    ("CCC as Third, AAA", ["Third", "AAA"], [2, 0]), ("BBB, *, -CCC", ["BBB", "AAA", "DDD"],
                                                      [1, 0, 3])])
@pytest.mark.parametrize("named", [True, False])
def test_choosing_assets_chooses_their_covariances(load, data, assets, names, columns, named):
    if not named:
        write("rcov.csv", rows(data.dates, entries(data)))
    panel = load(assets=assets)
    assert panel.assets == names
    np.testing.assert_array_equal(panel.returns, data.returns[:, columns])
    pairs = [(i, j) for k, j in enumerate(columns) for i in columns[k:]]
    np.testing.assert_array_equal(panel.rcov, entries(data, pairs))


def test_choosing_by_pattern(load, data):
    header = ["date"] + [f"{name} {kind}" for kind in ("open", "ret") for name in data.assets]
    write("returns.csv", rows(data.dates, np.hstack([data.returns[::-1], data.returns]), header))
    assert_same(load(assets="* ret"), data)


@pytest.mark.parametrize("assets, phrase", [
    ("AAA, EEE", 'no "EEE"; the series are AAA, BBB'), ("AAA, aaa", "twice"), ("Z*", "Z*"),
    ("AAA as X, BBB as x", "two series"), ("AAA, -AAA", "no series")])
def test_choices_that_cannot_be_met(load, data, assets, phrase):
    assert_says(load.refusal(assets=assets), "data.assets", phrase)


@pytest.mark.parametrize("pairs", [LOWER[::-1], UPPER, FULL])
@pytest.mark.parametrize("joint", [":", "_", "."])
def test_named_pairs(load, data, pairs, joint):
    header = ["date", *pair_names(data, pairs, joint)]
    write("rcov.csv", rows(data.dates, entries(data, pairs), header))
    assert_same(load(), data)


def test_pairs_of_numeric_tickers_are_matched_by_name(load, data):
    data.assets = ["7203", "6758", "700", "9984"]
    write_clean(data)
    header = ["date", *pair_names(data, LOWER[::-1], "_")]
    write("rcov.csv", rows(data.dates, entries(data, LOWER[::-1]), header))
    assert_same(load(), data)


def test_default_names_of_r_are_not_taken_for_variances(load, data):
    data.assets = ["V1", "V2", "V3", "V4"]
    write_clean(data)
    write("rcov.csv", rows(data.dates, entries(data), ["date", *[f"V{k + 1}" for k in range(10)]]))
    assert_same(load(), data)


@pytest.mark.parametrize("pairs", [LOWER, UPPER, FULL])
@pytest.mark.parametrize("prefix", [None, "", "V"])
@pytest.mark.parametrize("dated", [True, False])
def test_unnamed_columns(load, data, pairs, prefix, dated):
    names = ["date"] * dated + [f"{prefix}{k + 1}" for k in range(len(pairs))]
    write("rcov.csv", rows(data.dates if dated else None, entries(data, pairs),
                           None if prefix is None else names))
    assert_same(load(), data, warnings=not dated)


def test_unnamed_columns_that_fit_both_triangles_need_the_key(load, data):
    data.assets, data.returns = data.assets[:3], data.returns[:, :3]
    write("returns.csv", rows(data.dates, data.returns, ["date", *data.assets]))
    write("rcov.csv", rows(data.dates, np.outer(1 + data.rates, [3, 0.1, 1, 1.1, 0.2, 4])))
    assert_says(load.refusal(), "more than one", "data.rcov_layout")
    np.testing.assert_allclose(load(rcov_layout="upper").rcov[0], [9, 0.3, 3.3, 3, 0.6, 12])


def test_unnamed_columns_out_of_order(load, data):
    order = [3, 1, 2, 0]
    write("rcov.csv", rows(data.dates, entries(data, [(order[i], order[j]) for i, j in LOWER])))
    assert_says(load().warnings, "out of order", "AAA and DDD", "data.rcov_assets")
    assert_same(load(rcov_assets="DDD, BBB, CCC, AAA"), data)


@pytest.mark.parametrize("columns, phrase", [(9, "do not fit"), (7, "neither a triangle")])
def test_unnamed_columns_of_another_size(load, data, columns, phrase):
    write("rcov.csv", rows(data.dates, entries(data)[:, :columns]))
    assert_says(load.refusal(), "rcov.csv", phrase)


def test_names_that_do_not_match_are_never_taken_by_position(load, data):
    write("rcov.csv", text(tables(data)["rcov"]).replace("AAA", "W").replace("BBB", "X")
          .replace("CCC", "Y").replace("DDD", "Z"))
    assert_says(load.refusal(), "no entry AAA:AAA", "W:W", "data.assets")
    data.assets = list("WXYZ")
    assert_same(load(assets="AAA as W, BBB as X, CCC as Y, DDD as Z"), data)


def test_an_asymmetric_matrix_is_refused(load, data):
    data.rcov[70, 0, 1] += 0.1
    write("rcov.csv", rows(data.dates, entries(data, FULL), ["date", *pair_names(data, FULL)]))
    assert_says(load.refusal(), "not symmetric", data.dates[70], "AAA", "BBB")


@pytest.mark.parametrize("header, label", [
    (["asset1", "asset2"], lambda names, i, j: [names[i], names[j]]),
    (["left", "right"], lambda names, i, j: [names[j], names[i]]),
    (["pair"], lambda names, i, j: [f"{names[i]}:{names[j]}"]),
    (["i", "j"], lambda names, i, j: [str(i + 1), str(j + 1)]),
    (["row", "col"], lambda names, i, j: [str(i), str(j)])])
def test_long_covariances(load, data, header, label):
    body = [[str(date), *label(data.assets, i, j), cell(data.rcov[t, i, j])]
            for t, date in enumerate(data.dates) for i, j in LOWER]
    write("rcov.csv", [["date", *header, "cov"], *body])
    assert_same(load(), data)


@pytest.mark.parametrize("unstack", [False, True])
def test_matrices_as_pandas_stacks_them(load, data, unstack):
    frame = pd.concat({date: pd.DataFrame(matrix, data.assets, data.assets)
                       for date, matrix in zip(data.dates, data.rcov)})
    (frame.unstack() if unstack else frame).to_csv("rcov.csv")
    assert_same(load(), data)


@pytest.mark.parametrize("units", ["", "decimal"])
def test_covariances_in_decimals(load, data, units):
    write("rcov.csv", rows(data.dates, entries(data) / 1e4, ["date", *pair_names(data)]))
    assert_same(load(rcov_units=units), data, ROUNDING)


def test_annualised_covariances_get_a_warning(load, data):
    data.rcov *= 252
    write_clean(data)
    assert_says(load().warnings, "AAA", "should be daily")


@pytest.mark.parametrize("dates", [lambda d: [str(day) for day in d],
                                   lambda d: np.array([str(day) for day in d], "S10"),
                                   lambda d: [[float(f"{day:%Y%m%d}") for day in d]]])
def test_hdf5_with_labels(load, data, dates):
    with h5py.File("rcov.h5", "w") as file:
        file.create_dataset("g/w", data=data.rcov[::-1, ::-1, ::-1], compression="gzip")
        file["g/dates"] = dates(data.dates[::-1])
        file["g/tickers"] = data.assets[::-1]
    assert_same(load(rcov="rcov.h5"), data)


@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 2, 0)])
def test_hdf5_without_labels(load, data, axes):
    with h5py.File("rcov.mat", "w", userblock_size=512) as file:
        file["w"] = data.rcov.transpose(axes)
    assert_same(load(rcov="rcov.mat"), data, warnings=True)


def test_netcdf_with_several_arrays(load, data):
    axes = ("date", "asset", "asset2")
    xr.Dataset(dict(w=(axes, data.rcov), other=(axes, 2 * data.rcov)),
               dict(date=pd.to_datetime(data.dates), asset=data.assets)).to_netcdf("rcov.nc")
    assert_says(load.refusal(rcov="rcov.nc"), "data.rcov_dataset", "other, w")
    assert_same(load(rcov="rcov.nc", rcov_dataset="w"), data)


@pytest.mark.parametrize("content, phrase", [
    (dict(w=np.ones((5, 4, 3))), "no array"), (dict(w=np.full((9, 4, 4), np.inf)), "infinite"),
    (dict(w=np.ones((2, 4, 4)), date=[7380000, 7380001]), "7380000"),
    (dict(w=np.full((2, 4, 4), b"x")), "cannot read")])
def test_hdf5_that_will_not_do(load, data, content, phrase):
    with h5py.File("rcov.h5", "w") as file:
        file.update(content)
    assert_says(load.refusal(rcov="rcov.h5"), "rcov.h5", phrase)


@pytest.mark.parametrize("units, factor", [("annual decimal", 0.01), ("daily percent", 1 / 360),
                                           ("daily decimal", 1 / 36000)])
def test_units_of_rates(load, data, units, factor):
    write("riskfree.csv", rows(data.dates, data.rates * factor, ["date", "rate"]))
    assert_says(load().warnings, "data.riskfree_units")
    assert_same(load(riskfree_units=units), data, ROUNDING)


def test_a_constant_rate(load, data):
    assert set(load(riskfree=1.8).riskfree) == {0.005}
    assert set(load(riskfree=0.01, riskfree_units="daily").riskfree) == {0.01}


def test_rates_of_several_maturities_need_the_key(load, data):
    write("riskfree.csv", rows(data.dates, np.outer(data.rates, [2, 1]), ["date", "Y10", "M1"]))
    assert_says(load.refusal(), "Y10, M1", "data.riskfree_column")
    assert_same(load(riskfree_column="M1"), data)


def test_a_french_file_gives_factors_and_rates(load, data):
    values = np.column_stack([100 * np.expm1(data.indices / 100), data.rates / 360])
    write("french.csv", rows(data.dates, values, ["", "Mkt-RF", "RF"]))
    assert_same(load(factors="french.csv", riskfree="french.csv"), data, ROUNDING)


def test_units_are_decided_by_the_first_days_alone(load):
    data = simulate(days=300)
    write_clean(data)
    before = load()
    data.returns[70:] /= 100
    data.indices[70:] = prices(data.indices)[71:]
    data.rcov[70:] /= 1e4
    data.rates[70:] /= 100
    write_clean(data)
    after = load()
    for name in ("returns", "indices", "rcov", "riskfree"):
        np.testing.assert_array_equal(getattr(after, name)[:70], getattr(before, name)[:70])
    assert_says(after.warnings, "do the units change")


def test_a_title_selects_a_table_of_covariances(load, data):
    table = tables(data)["rcov"]
    doubled = rows(data.dates, 2 * entries(data), table[0])
    write("rcov.csv", [["One minute"], *doubled, [], ["Five minutes"], *table])
    assert_same(load(rcov_dataset="five minutes"), data)
