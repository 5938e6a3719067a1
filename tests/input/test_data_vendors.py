"""Vendors' headers, calendars and conventions, beyond the cases in tests/faults."""

import gzip

import numpy as np
import pandas as pd
import pytest

import sample
from sample import assert_same, assert_says, write


def price_frame(data):
    return pd.DataFrame(sample.prices(data.returns),
                        pd.DatetimeIndex([data.eve, *data.dates], name="date"), data.assets)


@pytest.mark.parametrize("form, fields", [
    ("{0}.{1}", "Open Close Adjusted"), ("{1}_{0}", "High Volume Close"),
    ("{0} {1}", "PX_OPEN PX_VOLUME PX_LAST"), ("{0}({1})", "P VO RI")])
def test_fields_joined_to_tickers(load, data, form, fields):
    prices, fields = price_frame(data), fields.split()
    pd.DataFrame({form.format(asset, field): prices[asset] + (field != fields[-1])
                  for asset in prices for field in fields}).to_csv("returns.csv")
    assert_same(load(), data, 1e-9)


def test_bars_under_unknown_names_are_refused(load, data):
    close = price_frame(data).AAA
    bars = pd.DataFrame(dict(Apertura=close.shift(fill_value=50), Ultimo=close))
    bars.assign(Massimo=bars.max(axis=1) + 0.1, Minimo=bars.min(axis=1)).to_csv("returns.csv")
    assert_says(load.refusal(), "open and close", "data.returns_value")


@pytest.mark.parametrize("name", ["date", ""])
@pytest.mark.parametrize("zero, unit", [(-25569, 1), (-719529, 1), (0, 1), (-3653, 1),
                                        (0, 86400), (0, 86400000)])
def test_dates_as_numbers(load, data, name, zero, unit):
    numbers = (np.array(data.dates, "datetime64[D]").astype(int) - zero) * unit
    write("returns.csv", sample.rows(numbers, data.returns, [name, *data.assets]))
    assert_same(load(), data)


def test_a_count_of_days_that_is_in_doubt_needs_its_key(load, data):
    write("returns.csv", sample.rows(18631 + np.arange(120), data.returns, ["date", *data.assets]))
    alone = dict(factors="returns.csv", rcov=None, riskfree=0)
    assert_says(load.refusal(**alone), "data.date_numbers")
    assert load(**alone, date_numbers="r").dates[0] == "2021-01-04"


def test_padded_weekends_are_not_days(load, data):
    price_frame(data).asfreq("D", method="ffill").to_csv("returns.csv")
    assert_same(load(), data, 1e-9)
    assert len(load(calendar="all").dates) > 160


def test_a_padded_holiday_is_not_a_day(load, data):
    data.returns[30] = data.indices[30] = 0
    sample.write_clean(data)
    assert load().dates == [str(date) for date in np.delete(data.dates, 30)]


def test_a_coins_weekend_returns_go_to_monday(load, data):
    prices = price_frame(data).asfreq("D")
    prices["DDD"] = prices.DDD.interpolate()
    prices.ffill().pct_change()[1:].to_csv("returns.csv")
    assert_same(load(returns_units="simple decimal"), data, 1e-9, warnings=True)


def test_other_frequencies_are_named(load, data):
    prices = price_frame(data)
    prices[::5].to_csv("weekly.csv")
    assert_says(load.refusal(returns="weekly.csv"), "factors.csv is daily", "weekly.csv is weekly")
    prices.assign(BBB=prices.BBB[::5]).to_csv("mixed.csv")
    assert_says(load.refusal(returns="mixed.csv"), "BBB is weekly", "data.assets = -BBB")
    (100 * np.log(prices[::5]).diff()[1:]).to_csv("weekly.csv")
    prices.AAA.to_csv("index.csv")
    panel = load(returns="weekly.csv", factors="index.csv", rcov=None)
    np.testing.assert_allclose(panel.indices[1:, 0], panel.returns[1:, 0])


def test_crsp_follows_permnos_and_adjusts_prices(load, data):
    long = price_frame(data).stack().rename_axis(["date", "TICKER"]).rename("PRC").reset_index()
    long["PERMNO"] = long.TICKER.map(dict(zip(data.assets, range(90001, 90005))))
    early = long.date < "2021-03-01"
    long["CFACPR"] = np.where(early, 2, 1)
    long["PRC"] *= long.CFACPR * np.where(long.index % 7, 1, -1)
    long.loc[early, "TICKER"] = long.TICKER.replace({"AAA": "OLD", "BBB": "AAA"})
    long.to_csv("returns.csv", index=False)
    assert_same(load(), data, 1e-9)


def test_compustat_prices_take_splits_and_dividends(load, data):
    long = price_frame(data).stack().rename_axis(["datadate", "tic"]).rename("prccd").reset_index()
    long["ajexdi"] = np.where(long.datadate < "2021-03-01", 3, 1)
    long["trfd"] = np.where(long.datadate < "2021-04-01", 1, 1.02)
    long["prccd"] *= long.ajexdi / long.trfd
    long.to_csv("returns.csv", index=False)
    assert_same(load(), data, 1e-9)


def test_a_bad_cell_is_placed_on_its_line_after_blanks_and_comments(load, data):
    lines = [",".join(map(str, row)) for row in sample.tables(data)["returns"]]
    lines[90] = lines[90].rpartition(",")[0] + ",oops"
    for at in 100, 90, 40, 3:
        lines[at:at] = ["", "# a remark"]
    write("returns.csv", "\n".join(lines))
    assert_says(load.refusal(), "returns.csv:97:", "oops")


def test_a_year_out_of_range_names_the_range(load, data):
    for rows in slice(5, 6), slice(1, None):
        table = sample.tables(data)["returns"]
        for row in table[rows]:
            row[0] = "2564" + row[0][4:]
        assert_says(load.refusal(returns=write("years.csv", table)), "years.csv:", "1600 to 2299")


def test_blanks_from_a_web_page_in_a_job(load, data):
    assert_same(load(**{"\u00a0assets\u00a0": "\u00a0AAA, BBB, CCC, DDD\u00a0; all"}), data)


@pytest.mark.release
def test_a_table_over_the_limit_is_refused_before_it_is_read(load, data):
    header = ",".join(["date", *(f"S{k}" for k in range(9999))]).encode() + b"\n"
    row = b"2021-01-04" + b",1" * 9999 + b"\n"
    write("big.gz", gzip.compress(header) + gzip.compress(row * 1000) * 51)
    assert_says(load.refusal(returns="big.gz"), "big.gz has over", "limit is 500000000 cells")


def test_blanks_after_the_commas_of_a_table_with_whole_numbers(load, data):
    write("returns.csv", "PERMNO, date, TICKER, logret\n" + "".join(
        f"{90001 + i}, {date:%Y%m%d}, {asset}, {row[i]}\n"
        for date, row in zip(data.dates, data.returns) for i, asset in enumerate(data.assets)))
    assert_same(load(), data)
