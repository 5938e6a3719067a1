"""Timestamps are dated as Python's zoneinfo dates them."""

from datetime import datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sample import rows, write


# The last three changed their rules after 2022. From 2038 on, tzdata has a rule and no table.
@pytest.mark.parametrize("first_year", [2022, 2037])
@pytest.mark.parametrize("zone", ["America/New_York", "Europe/Dublin", "Australia/Lord_Howe",
                                  "Asia/Kolkata", "America/Mexico_City", "Africa/Cairo",
                                  "Asia/Almaty"])
def test_the_first_and_last_second_of_each_day(load, zone, first_year):
    days = [datetime(first_year, 1, 1).date() + timedelta(index) for index in range(1100)]
    values = np.random.default_rng(1).normal(size=(len(days), 2))
    for offset in timedelta(0), timedelta(seconds=-1):
        instants = [datetime.combine(day, time(), ZoneInfo(zone)).astimezone(timezone.utc) + offset
                    for day in days]
        write("returns.csv", rows(instants, values, ["date", "A", "B"]))
        panel = load(zone=zone, calendar="all", factors=None, rcov=None, riskfree=None)
        assert panel.dates == [str(each.astimezone(ZoneInfo(zone)).date()) for each in instants]
