"""Every way of writing the same prices gives the same numbers."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from intraday import (assert_output, assert_same, bars_of, expected, read, simulate_ticks,
                      ticks_of, write_each, write_long)

TICKS = simulate_ticks()
BARS = bars_of(TICKS)
FIVE = pd.Timedelta("5min")


@pytest.fixture(scope="module")
def wanted():
    return expected(ticks_of(BARS), ["A", "B", "C"])


def stamped(form, bars=BARS):
    return bars.assign(time=bars.time.dt.strftime(form))


def zoned(zone):
    return BARS.time.dt.tz_localize("America/New_York").dt.tz_convert(zone)


def unix(divisor):
    return BARS.assign(time=zoned("UTC").astype("int64") // divisor)


def split_stamp(date, time):
    return stamped(time).assign(date=BARS.time.dt.strftime(date))[["date", *BARS.columns]]


def mixed_offsets():
    stamps = zoned("America/New_York").astype(str).where(BARS.symbol < "C",
                                                         zoned("Asia/Kolkata").astype(str))
    return BARS.assign(time=stamps)


def with_extended_hours():
    outside = pd.concat([simulate_ticks(start="08:00:00", end="09:30:00"),
                         simulate_ticks(start="16:00:00", end="18:00:00")])
    return pd.concat([BARS, bars_of(outside)]).sort_values("time")


def two_header_rows():
    table = BARS.pivot(index="time", columns="symbol").rename(columns=str.title, level=0)
    table.rename_axis(index="Datetime", columns=["Price", "Ticker"]).to_csv("all.csv")
    return ["all.csv"]


def overlapping_downloads():
    return (write_each(BARS[BARS.time < "2024-03-11 12:00"], name="{}-2024-03-06.csv")
            + write_each(BARS[BARS.time > "2024-03-11"], name="{}-2024-03-11.csv"))


def with_remarks():
    half = len(BARS) // 2
    with open("long.csv", "w") as file:
        file.write(f"Prices\n\n{BARS[:half].to_csv(index=False)}# joined\n"
                   f"{BARS[half:].to_csv(index=False)}\nSource: simulated\n")
    return ["long.csv"]


def adjusted_for_a_split():
    bars = BARS.assign(adj_close=BARS.close)
    bars.loc[bars.time < "2024-03-11", ["open", "high", "low", "close"]] *= 4
    return bars


FORMS = {
    "a file each": lambda: write_each(BARS, name="{}_5min.csv"),
    "long by symbol": lambda: write_long(BARS),
    "long by time": lambda: write_long(BARS.sort_values(["time", "symbol"])),
    "newest first": lambda: write_each(BARS[::-1]),
    "end stamps": lambda: write_each(BARS.assign(time=BARS.time + FIVE)),
    "a millisecond short": lambda: write_each(
        BARS.assign(time=BARS.time + FIVE - pd.Timedelta("1ms"))),
    "one minute": lambda: write_each(bars_of(TICKS, "1min")),
    "gzip": lambda: write_each(BARS, name="{}.csv.gz"),
    "European": lambda: write_long(stamped("%d.%m.%Y %H:%M"), sep=";", decimal=",",
                                   encoding="utf-16"),
    "American": lambda: write_each(stamped("%m/%d/%Y %I:%M %p")),
    "compact": lambda: write_each(stamped("%Y%m%d%H%M")),
    "date and time": lambda: write_each(split_stamp("%Y-%m-%d", "%H:%M:%S")),
    "HHMMSS": lambda: write_long(split_stamp("%Y%m%d", "%-H%M%S").rename(columns="<{}>".format)),
    "HHMM": lambda: write_each(split_stamp("%Y%m%d", "%-H%M")),
    "date and datetime": lambda: write_each(split_stamp("%Y-%m-%d", "%Y-%m-%d %H:%M")),
    "no header": lambda: write_each(split_stamp("%m/%d/%Y", "%H:%M"), header=False),
    "blanks": lambda: write_each(BARS, sep=" ", quoting=1),
    "mixed offsets": lambda: write_long(mixed_offsets()),
    "Z": lambda: write_each(BARS.assign(time=zoned("UTC").dt.strftime("%Y-%m-%dT%H:%M:%SZ"))),
    "Unix seconds": lambda: write_each(unix(10**9)),
    "Unix milliseconds": lambda: write_long(unix(10**6)),
    "Unix nanoseconds": lambda: write_each(unix(1), header=False),
    "another zone": lambda: write_each(BARS.assign(time=zoned("Europe/Rome").dt.tz_localize(None)))
    + ["--stamp-zone", "Europe/Rome"],
    "extended hours": lambda: write_each(with_extended_hours()),
    "two header rows": two_header_rows,
    "overlapping downloads": overlapping_downloads,
    "remarks": with_remarks,
    "adjusted": lambda: write_each(adjusted_for_a_split()),
    "other columns": lambda: write_long(BARS.rename(columns={"symbol": "who"}))
    + ["--symbol", "WHO"],
}


@pytest.mark.parametrize("form", FORMS)
def test_bars(fmrsv, form, wanted):
    done = fmrsv("realize", *FORMS[form](), "--factors", "idx", "-o", "out")
    assert "warning" not in done.stderr
    assert_same(read("returns"), wanted[0])
    assert_same(read("rcov"), wanted[1])


@pytest.mark.parametrize("write", [write_each, write_long])
def test_ticks(fmrsv, write):
    done = fmrsv("realize", *write(TICKS.assign(id=TICKS.index)), "--factors", "IDX", "-o", "out")
    assert "ticks" in done.stderr
    assert_output(TICKS)


def test_a_named_price(fmrsv):
    quotes = TICKS.assign(bid=TICKS.price, ask=99).drop(columns="price")
    fmrsv("realize", *write_each(quotes), "--price", "bid", "--factors", "IDX", "-o", "out")
    assert_output(TICKS)


@pytest.mark.parametrize("shift", [0, 1])
def test_closes_alone_in_a_wide_table(fmrsv, shift):
    bars = BARS.assign(time=BARS.time + shift * FIVE)
    bars.loc[0, "close"] = None
    bars.pivot(index="time", columns="symbol", values="close").assign(note="ok").to_csv("wide.csv")
    fmrsv("realize", "wide.csv", "--factors", "IDX", "-o", "out")
    assert_output(BARS.assign(time=BARS.time + FIVE, price=BARS.close)[1:])


@pytest.mark.parametrize("direction", [1, -1])
def test_the_last_of_ticks_with_one_stamp_counts(fmrsv, direction):
    ticks = TICKS[TICKS.time.dt.strftime("%H:%M") > "09:30"]
    ticks = ticks.assign(time=ticks.time.dt.ceil("20s"))
    fmrsv("realize", *write_each(ticks[::direction]), "--factors", "IDX", "-o", "out")
    opens = ticks.groupby(["symbol", ticks.time.dt.date]).head(1)
    opens = opens.assign(time=opens.time.dt.normalize() + pd.Timedelta("09:30:00"))
    assert_output(pd.concat([opens, ticks.drop_duplicates(["symbol", "time"], keep="last")]))


@settings(max_examples=8, derandomize=True, deadline=None, database=None,
          suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 2**31), minutes=st.sampled_from([(5, 1), (7, 7), (15, 5), (60, 20)]))
def test_any_grid_on_rows_in_any_order(fmrsv, seed, minutes):
    ticks = TICKS.sample(frac=0.1, random_state=seed)
    shutil.rmtree("out", ignore_errors=True)
    fmrsv("realize", *write_long(ticks), "--assets", "C,A", "--factors", "A", "-o", "out",
          "--interval", f"{minutes[0]}min", "--subsample", f"{60 * minutes[1]}s")
    assert_output(ticks, "CA", "A", minutes=minutes[0], step=minutes[1])


@pytest.mark.parametrize("hours, shift", [("00:00-24:00", "0h"), ("17:00-17:00", "7h")])
def test_sessions_of_a_whole_day(fmrsv, hours, shift):
    bars = bars_of(simulate_ticks(pd.bdate_range("2024-04-09", "2024-04-11"), "0h", "24h", 9000))
    moved = bars.assign(time=bars.time - pd.Timedelta(shift))
    fmrsv("realize", *write_each(moved), "--hours", hours, "--factors", "IDX", "-o", "out")
    ticks = ticks_of(bars, "299s", "00:00", "24:00")
    assert_output(ticks, start="0h", end="24h")


def test_trades_that_taq_has_cancelled_are_left_out(fmrsv):
    codes = np.resize([0, 1, 0, 7, 8, 0, 10, 11, 12], len(TICKS))
    ticks = TICKS.assign(price=TICKS.price * np.where(codes > 1, 1.001, 1), TR_CORR=codes)
    fmrsv("realize", *write_long(ticks), "--factors", "IDX", "-o", "out")
    assert_output(TICKS[codes <= 1])


def test_another_exchange(fmrsv):
    bars = bars_of(simulate_ticks(pd.bdate_range("2024-03-27", "2024-04-03"), "8h", "16:30:00"))
    utc = bars.assign(time=bars.time.dt.tz_localize("Europe/London").dt.tz_convert("UTC"))
    fmrsv("realize", *write_each(utc), "--hours", "8:00-16:30", "--zone", "Europe/London",
          "--factors", "IDX", "-o", "out", env={"TZ": "Asia/Tokyo"})
    assert_output(ticks_of(bars, start="08:00", end="16:30"), start="8h", end="16:30:00")


def test_the_fuzzer_starts_from_files_that_are_read_to_the_end(fmrsv, root):
    seeds = list((root / "tests/intraday/fuzz_seeds").iterdir())
    assert seeds
    for seed in seeds:
        fmrsv("realize", seed, "-o", seed.stem)
        assert list(read("returns", seed.stem).index) == ["2024-03-13", "2024-03-14"]
