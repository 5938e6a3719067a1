"""Days that are not full, the job and the folder that realize writes, and what it refuses."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from intraday import (assert_output, assert_same, bars_of, expected, read, simulate_ticks,
                      ticks_of, write_each, write_long)

BARS = bars_of(simulate_ticks())
RETURNS, RCOV = expected(ticks_of(BARS), ["A", "B", "C"])


@pytest.fixture
def realize(fmrsv):
    def run(bars, *flags, status=0):
        files = write_long(bars) if isinstance(bars, pd.DataFrame) else bars
        return fmrsv("realize", *files, "--factors", "IDX", "-o", "out", *flags,
                     status=status).stderr
    return run


def without(date, start="00:00", end="23:59", symbols=("A", "B", "C", "IDX"), bars=BARS):
    within = bars.time.between(f"{date} {start}", f"{date} {end}")
    return bars[~(within & bars.symbol.isin(symbols))]


def test_a_half_day_ends_before_its_stray_bars(realize):
    bars = without("2024-03-08", "13:10", bars=without("2024-03-08", "13:00", symbols=["A", "B"]))
    assert "half days, sampled up to their close: 1 (2024-03-08 13:00)" in realize(bars)
    assert_output(ticks_of(BARS), closes={"2024-03-08": "13h"})


def test_declared_half_days(realize):
    realize(without("2024-03-13", "12:00"), "--half-days", "2024-03-08=13:00,2024-03-13=12:00")
    assert_output(ticks_of(BARS), closes={"2024-03-08": "13h", "2024-03-13": "12h"})


def test_a_likely_half_day_that_looks_full_is_pointed_out(realize):
    bars = bars_of(simulate_ticks(pd.bdate_range("2024-11-22", "2024-12-02")))
    assert "closes at 13:00 (if it did, see --half-days): 1 (2024-11-29)" in realize(bars)


def test_a_partial_last_day_is_left_out(realize):
    assert "partial (if one is whole, see --half-days): 1 (2024-03-13)" in realize(
        without("2024-03-13", "14:00"))
    assert_same(read("returns"), RETURNS[:-1])
    assert_same(read("rcov"), RCOV[:-1])


def test_a_partial_first_day_costs_only_its_matrix(realize):
    realize(without("2024-03-06", end="11:00"))
    assert_same(read("returns"), RETURNS)
    assert_same(read("rcov"), RCOV[1:])


def test_no_return_spans_an_outage(realize):
    realize(without("2024-03-08", "10:00"))
    returns = RETURNS.drop("2024-03-08")
    returns.loc["2024-03-11"] = np.nan
    assert_same(read("returns"), returns)
    assert_same(read("rcov"), RCOV.drop("2024-03-08"))


@pytest.mark.parametrize("start", ["00:00", "13:00"])
def test_one_series_without_a_close_has_a_gap(realize, start):
    assert "1 (2024-03-08 B)" in realize(without("2024-03-08", start, symbols=["B"]))
    returns = RETURNS.copy()
    returns.loc[["2024-03-08", "2024-03-11"], "B"] = np.nan
    assert_same(read("returns"), returns)
    assert_same(read("rcov"), RCOV.drop("2024-03-08"))


def test_slack_lets_a_thin_series_keep_its_last_price(realize):
    bars = without("2024-03-08", "15:00", symbols=["B"])
    assert "warning" not in realize(bars, "--slack", "1h")
    assert_output(ticks_of(bars))


def test_a_holiday_on_which_one_series_trades(realize):
    assert "no prices: 1 (2024-03-08)" in realize(without("2024-03-08", symbols=["A", "B", "C"]))
    assert_output(ticks_of(without("2024-03-08")))


def test_missing_and_zero_prices_are_passed_over(realize):
    bars = BARS.copy()
    bars.loc[[10, 20], "close"] = [np.nan, 0]
    assert "left out 1 price of zero or less" in realize(bars)
    assert_output(ticks_of(BARS.drop([10, 20])))


def test_a_split_and_a_bad_price_are_pointed_out(realize):
    bars = BARS.copy()
    bars.loc[(bars.time < "2024-03-11") & (bars.symbol == "C"), ["open", "close"]] *= 1.5
    bars.loc[10, "close"] *= 10
    warnings = realize(bars)
    assert "split (if they are, adjust the prices): 1 (2024-03-11 C)" in warnings
    assert "mend the prices): 1 (2024-03-06 A)" in warnings


def test_the_mean_return_stands_in_for_an_index(fmrsv):
    done = fmrsv("realize", *write_long(BARS), "--assets", "A,B,C", "-o", "out")
    assert "warning: the factor is the assets' mean return" in done.stderr
    assert_same(read("factors"), RETURNS.mean(axis=1).to_frame("mean"))


MONTHS = pd.bdate_range("2024-01-02", "2024-04-30")


@pytest.mark.parametrize("names, flags", [
    (["A", "B", "IDX"], ["--factors", "IDX"]),
    (["A", "B", "C"], []),
    (["NYSE:A", 'B, "b"', "Ç", "IDX"], ["--factors", "IDX"]),
    (["A", "B", "C", "D", "E", "IDX"], ["--factors", "IDX", "--interval", "2h"]),
])
def test_the_job_runs_although_a_series_starts_late_and_ends_early(fmrsv, names, flags):
    ticks = simulate_ticks(MONTHS, per_day=200, names=names)
    ticks = ticks[(ticks.symbol != names[0]) | ticks.time.between("2024-01-10", "2024-04-20")]
    done = fmrsv("realize", *write_long(ticks), *flags, "-o", "out")
    assert "no return before 2024-01-11" in done.stderr
    assert "no return after 2024-04-19" in done.stderr
    fmrsv("fit", "out/job.ini", "-o", "fit", "--set", "mcmc.burnin=50", "--set", "mcmc.draws=50",
          "--set", "model.models=fmrsv")
    posterior = pd.read_csv("fit/fit-fmrsv.csv", index_col="quantity")["mean"]
    assert 0.2 < posterior["forecast_cov[1,1]"] < 5  # the truth is 1.17


def test_running_again_replaces_all_but_an_edited_job(realize):
    job = Path("out/job.ini")
    realize(BARS[BARS.time < "2024-03-12"], "--interval", "10min")
    realize(BARS[BARS.time < "2024-03-13"])
    assert "over 5min" in job.read_text()
    edited = job.read_text().replace("riskfree = 0", "riskfree = 5")
    job.write_text(edited)
    assert "job.ini has been edited" in realize(BARS)
    assert job.read_text() == edited
    assert_same(read("rcov"), RCOV)
    realize(BARS[BARS.symbol != "B"], "--hours", "2:00-5:00", "--stamps", "start", status=2)
    assert_same(read("rcov"), RCOV)
    assert sorted(os.listdir("out")) == ["factors.csv", "job.ini", "rcov.csv", "returns.csv"]


@pytest.mark.parametrize("name", ["returns.csv", "job.ini"])
def test_other_peoples_files_are_not_replaced(realize, name):
    Path("out").mkdir()
    Path("out", name).write_text("mine")
    assert f"{name} exists and was not made by realize" in realize(BARS, status=2)
    assert [path.read_text() for path in Path("out").iterdir()] == ["mine"]


def with_line(line):
    """The long file, with its line 300 replaced."""
    lines = BARS.to_csv(index=False).splitlines()
    Path("long.csv").write_text("\n".join([*lines[:299], line, *lines[300:]]))
    return ["long.csv"]


def shifted(by):
    return BARS.assign(time=BARS.time + pd.Timedelta(by))


def ticks():
    return simulate_ticks(per_day=100)


REFUSALS = {
    "long.csv:300: '5x' is not a price": lambda: [with_line("2024-03-11 14:50:00,A,1,1,1,5x")],
    "long.csv:300: '2024-03-41 14:50:00' is not a stamp": lambda: [
        with_line("2024-03-41 14:50:00,A,1,1,1,1")],
    "long.csv:300: the row has 7 cells": lambda: [with_line("2024-03-11 14:50:00,A,1,1,1,1,5")],
    "long.csv:300: the row has 4 cells": lambda: [with_line("2024-03-11 14:50:00,A,1,1")],
    "long.csv:300: the price has no symbol": lambda: [with_line("2024-03-11 14:50:00,,1,1,1,1")],
    "long.csv:300: A has another bar with this stamp": lambda: [
        with_line("2024-03-06 09:30:00,A,1,1,1,1")],
    "A has ticks around this time in another file": lambda: [
        write_each(ticks()) + write_each(ticks(), "again")],
    "could be on 2024-03-06 or 2024-06-03, and no other date tells: set --date-order": lambda: [
        write_long(BARS[BARS.time < "2024-03-13"], date_format="%d/%m/%Y %H:%M")],
    "could mark the start or the end of its 5min bars": lambda: [
        pd.concat([BARS, shifted("5min")]).drop_duplicates(["time", "symbol"])],
    "run from 14:30 to 20:55, and do not span the trading hours of 09:30-16:00": lambda: [
        shifted("5h")],
    "has 5min bars, which cannot be sampled every 1min": lambda: [BARS, "--subsample", "1min"],
    "AA has only one price": lambda: [with_line("2024-03-11 14:50:00,AA,1,1,1,1")],
    "B has no prices": lambda: [BARS.assign(close=BARS.close.where(BARS.symbol != "B"))],
    "has two columns called a": lambda: [BARS[["time"]].assign(A=1.5, a=2.5)],
    "has no time of day": lambda: [BARS.assign(time=BARS.time.dt.date)],
    "no column of prices (its header is time, bid, ask)": lambda: [
        write_each(ticks().rename(columns={"price": "bid"}).assign(ask=1.5))],
    "no column that --price names": lambda: [BARS, "--price", "mid"],
    "name the exchange's, as in --zone": lambda: [
        BARS.assign(time=BARS.time.dt.tz_localize("UTC")), "--hours", "9:30-16:00"],
    "the time zone 'Europe/Londn' is not in": lambda: [BARS, "--zone", "Europe/Londn"],
    "the time zone 'UTC+2' is not in": lambda: [BARS, "--zone", "UTC+2"],
    "there is no series D; the files have A, B, C, IDX": lambda: [BARS, "--assets", "A,D"],
    "--assets names a twice": lambda: [BARS, "--assets", "A,a"],
    "0 series are left as assets": lambda: [BARS[BARS.symbol == "IDX"]],
    "--subsample 2min must divide --interval 5min": lambda: [BARS, "--subsample", "2"],
    "--interval: expected a duration": lambda: [BARS, "--interval", "1.5min"],
    "--hours: expected the open and the close": lambda: [BARS, "--hours", "9-16"],
    "17:00 on 2024-03-08 is outside --hours": lambda: [BARS, "--half-days", "2024-03-08=17:00"],
    "on no day does every asset have prices": lambda: [
        BARS[(BARS.symbol == "A") == (BARS.time < "2024-03-08")]],
    ". is not a file": lambda: [["."]],
    "absent.csv": lambda: [["absent.csv"]],
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusal(realize, message):
    assert message in realize(*REFUSALS[message](), status=2)
    assert not list(Path().glob("out/*"))
