"""A simulated study that tests write in many forms, and the means to load it."""

import json
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np

ASSETS = ["AAA", "BBB", "CCC", "DDD"]
LOWER = [(i, j) for j in range(4) for i in range(j, 4)]
UPPER = [(i, j) for j in range(4) for i in range(j + 1)]
FULL = [(i, j) for j in range(4) for i in range(4)]


def simulate(days=120, seed=1):
    """Returns and realized covariances that come from the same 30 intraday returns a day."""
    random = np.random.default_rng(seed)
    volatility = np.exp(0.4 * random.standard_normal((days, 1, 1))
                        + 0.3 * random.standard_normal((days, 1, 4)))
    market = random.standard_normal((days, 30, 1))
    own = random.standard_normal((days, 30, 4))
    intraday = volatility * (market + own) * [0.6, 0.9, 1.4, 2.2] / np.sqrt(30)
    dates = np.busday_offset("2021-01-04", np.arange(-1, days))
    return SimpleNamespace(
        eve=dates[0].item(), dates=dates[1:].tolist(), assets=list(ASSETS),
        returns=intraday.sum(axis=1).round(6),
        indices=(market.sum(axis=1) / np.sqrt(30)).round(6),
        rcov=np.einsum("tki,tkj->tij", intraday, intraday).round(8),
        rates=(2 + np.arange(days) / 100).round(2))


def cell(value):
    return "NA" if np.isnan(value) else repr(float(value))


def rows(dates, values, header=None):
    """A table as lists of cells. `dates` and `header` may be None."""
    body = [[cell(value) for value in np.atleast_1d(row)] for row in values]
    if dates is not None:
        body = [[str(date), *row] for date, row in zip(dates, body)]
    return [list(header), *body] if header else body


def text(table, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in table)


def write(path, content):
    """Takes bytes, text or a table."""
    if isinstance(content, list):
        content = text(content)
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    Path(path).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def entries(data, pairs=LOWER):
    return np.stack([data.rcov[:, i, j] for i, j in pairs], axis=1)


def pair_names(data, pairs=LOWER, joint=":"):
    return [data.assets[i] + joint + data.assets[j] for i, j in pairs]


def prices(returns):
    """One row more than the returns."""
    return 50 * np.exp(np.vstack([np.zeros(returns.shape[1]), returns]).cumsum(axis=0) / 100)


def tables(data):
    """The clean layout."""
    return dict(returns=rows(data.dates, data.returns, ["date", *data.assets]),
                factors=rows(data.dates, data.indices, ["date", "IDX"]),
                rcov=rows(data.dates, entries(data), ["date", *pair_names(data)]),
                riskfree=rows(data.dates, data.rates, ["date", "rate"]))


def write_clean(data):
    for role, table in tables(data).items():
        write(f"{role}.csv", table)


class Loader:
    """Loads the four files of the current folder; keywords are keys of [data]."""

    def __init__(self, program):
        self.program = program

    def run(self, keys):
        keys = {role: f"{role}.csv" for role in ("returns", "factors", "rcov", "riskfree")} | keys
        write("job.ini", "[data]\n" + "".join(f"{k} = {v}\n" for k, v in keys.items()
                                              if v is not None))
        return subprocess.run([self.program, "./job.ini"], capture_output=True, text=True,
                              errors="replace", timeout=300)

    def __call__(self, **keys):
        done = self.run(keys)
        assert done.returncode == 0, done.stderr
        panel = SimpleNamespace(**json.loads(done.stdout), warnings=done.stderr)
        for name in ("returns", "indices", "rcov"):
            setattr(panel, name, np.array(getattr(panel, name)).reshape(len(panel.dates), -1))
        return panel

    def refusal(self, **keys):
        done = self.run(keys)
        assert done.returncode == 2, done.stderr
        return done.stderr


def assert_same(panel, data, tolerance=0.0, warnings=False):
    """The panel has the sample's numbers: to the bit, unless a tolerance is given."""
    assert panel.dates == [str(date) for date in data.dates]
    assert panel.assets == data.assets
    for found, expected in [(panel.returns, data.returns), (panel.indices, data.indices),
                            (panel.rcov, entries(data)), (panel.riskfree, data.rates / 360)]:
        np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)
    assert bool(panel.warnings) == warnings, panel.warnings


def assert_says(message, *phrases):
    for phrase in phrases:
        assert str(phrase) in message
