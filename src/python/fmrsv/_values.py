"""Python values as the text of a job key or a flag."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._errors import UsageError


def spell(value: Any) -> str:
    """
    >>> spell([0.01, 0.05]), spell(False), spell(pd.Timestamp("2024-03-11"))
    ('0.01, 0.05', 'off', '2024-03-11')
    """
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if isinstance(value, (datetime.date, np.datetime64)):
        return str(pd.Timestamp(value).date())
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        return f"{pd.Timedelta(value).total_seconds():g}s"
    if isinstance(value, Mapping):
        return spell([f"{spell(key)}={spell(item)}" for key, item in value.items()])
    if not isinstance(value, Iterable):
        return str(value)
    items = [spell(item) for item in value]
    if any("," in item for item in items):
        raise UsageError(f"an item of a list cannot hold a comma: {value!r}")
    return ", ".join(items)
