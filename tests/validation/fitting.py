"""Small studies as files, and `fmrsv fit` on them."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

MODELS = ["fmrsv", "fmrsv-nl", "fmsv"]
FIRST_MODEL_QUICK = MODELS[:1] + [pytest.param(name, marks=pytest.mark.long) for name in MODELS[1:]]


def write_job(path, data, **sections):
    """A job on the clean files in the folder `data`. Each keyword is a section's keys."""
    files = {name: data / f"{name}.csv" for name in ("returns", "factors", "rcov")}
    sections["data"] = {**files, **sections.pop("options", {})}
    path.write_text("".join(
        f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for name, keys in sections.items()))
    return path


def write_data(folder, returns, indices, rcov):
    """Arrays of [T, p], [T, q] and [T, p, p] as clean files. Returns the dates."""
    dates = pd.bdate_range("2010-01-04", periods=len(returns)).strftime("%Y-%m-%d").rename("date")
    assets = [f"A{i + 1}" for i in range(returns.shape[1])]
    columns, rows = np.triu_indices(len(assets))
    pairs = [f"{assets[i]}:{assets[j]}" for i, j in zip(rows, columns)]
    tables = {
        "returns": (returns, assets),
        "factors": (indices, [f"F{j + 1}" for j in range(indices.shape[1])]),
        "rcov": (rcov[:, rows, columns], pairs),
    }
    folder.mkdir(exist_ok=True)
    for name, (values, header) in tables.items():
        pd.DataFrame(values, dates, header).to_csv(folder / f"{name}.csv")
    return list(dates)


def settings(**keys):
    """Flags from keywords: mcmc_seed=2 gives --set mcmc.seed=2."""
    return [word for key, value in keys.items()
            for word in ("--set", f"{key.replace('_', '.', 1)}={value}")]


def on_all_cores(function, seeds):
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(function, seeds))


def read_fit(folder, model):
    return pd.read_csv(folder / f"fit-{model}.csv", index_col="quantity")


def is_parameter(table):
    return ~table.index.str.startswith("forecast")
