"""Threads that read data in different time zones do not affect each other."""

import ctypes
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

import fmrsv

ZONES = ["Asia/Tokyo", "America/New_York"]


def test_concurrent_reads_keep_their_dates_and_the_environment():
    getenv = ctypes.CDLL(None).getenv
    getenv.restype = ctypes.c_char_p
    original_tz = getenv(b"TZ")
    values = np.random.default_rng(1).normal(size=(120, 3))
    days = pd.bdate_range("2023-01-02", periods=len(values))

    def get_backtest_dates(zone):
        returns = pd.DataFrame(values, days.tz_localize(zone).tz_convert("UTC"), list("ABC"))
        results = fmrsv.backtest(returns, models=["sample"], units="log percent", threads=1,
                                 settings={"data.zone": zone, "backtest.forecasts": 2})
        return tuple(pd.DatetimeIndex(results.date.values))

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(get_backtest_dates, ZONES * 60)) == {tuple(days[-2:])}
    assert getenv(b"TZ") == original_tz
