"""Real files, as their sources publish them, against pandas."""

import numpy as np
import pandas as pd
import pytest

from sample import assert_says, rows, write

ROLES = ("returns", "factors", "rcov", "riskfree")


def clean_keys(folder):
    return {role: folder / f"{role}.csv" for role in ROLES[:3]} | dict(riskfree=0)


def log_returns(prices):
    return 100 * np.diff(np.log(np.asarray(prices, float)), axis=0)


@pytest.fixture
def layouts(shared):
    return shared / "data/layouts"


@pytest.fixture
def load_returns(load, shared):
    """Loads a file as the returns, beside the S&P 500."""
    index = shared / "data/heavy10/published/spx_d_stooq.csv"

    def run(path, method=load, **keys):
        return method(**dict(returns=path, factors=index, rcov="", riskfree=0) | keys)
    return run


@pytest.mark.parametrize("name", ["data/heavy10", "data/banks5", "data/us30",
                                  "reference/one-factor", "reference/two-factor"])
def test_clean_sets_load_without_a_warning(load, shared, name):
    keys = clean_keys(shared / name)
    if name.startswith("data"):
        keys["riskfree"] = shared / name / "riskfree.csv"
    panel = load(**keys)
    assert not panel.warnings
    for role, values in zip(ROLES, [panel.returns, panel.indices, panel.rcov]):
        expected = pd.read_csv(keys[role], index_col=0, float_precision="round_trip")
        np.testing.assert_array_equal(values, expected)


def test_heavy10_as_published(load, shared):
    folder = shared / "data/heavy10"
    names = ["10_dim_daily_return", "spx_d_stooq", "10_dim_realized_covar", "DFF"]
    keys = {role: folder / f"published/{name}.csv" for role, name in zip(ROLES, names)}
    assert_says(load.refusal(**keys), "10 assets", "data.assets")
    panel = load(**keys, assets="* C-to-C")
    clean = load(**{role: folder / f"{role}.csv" for role in ROLES})
    assert (panel.dates, panel.assets, panel.warnings) == (clean.dates, clean.assets, "")
    assert np.ptp(panel.returns - clean.returns, axis=0).max() < 1e-7  # but for the means
    np.testing.assert_allclose(panel.indices, clean.indices, atol=1e-8)
    np.testing.assert_array_equal(panel.rcov, clean.rcov)
    assert panel.riskfree == clean.riskfree


@pytest.mark.parametrize("name", ["heavy10", "banks5"])
def test_shifts_and_swaps_show_in_real_data(load, shared, name):
    keys = clean_keys(shared / "data" / name)
    rcov, returns = (pd.read_csv(keys[role], index_col=0) for role in ("rcov", "returns"))
    for shift in (1, -1):
        rcov.shift(shift).to_csv("shifted.csv")
        assert_says(load(**keys | dict(rcov="shifted.csv")).warnings, "shifted by a day")
    rcov.to_csv("unnamed.csv", header=False)
    assert not load(**keys | dict(rcov="unnamed.csv")).warnings
    order = [returns.columns[1], returns.columns[0], *returns.columns[2:]]
    returns[order].to_csv("swapped.csv")
    swapped = load(**keys | dict(returns="swapped.csv", rcov="unnamed.csv"))
    assert_says(swapped.warnings, "out of order", f"{order[0]} and {order[1]}")


@pytest.mark.parametrize("name, column, options, keys", [
    ("yahoo_classic_JPM.csv", "Adj Close", {}, {}),
    ("yfinance_3header_SPY.csv", "Close", dict(skiprows=[1, 2]), {}),
    ("stooq_spx_english.csv", "Close", {}, {"from": "2024-03-19"}),
    ("wide_adjclose_us_dates.csv", "AAPL", {}, dict(assets="-ABBV, -META, -TSLA"))])
def test_prices(load_returns, layouts, name, column, options, keys):
    panel = load_returns(layouts / name, **keys)
    frame = pd.read_csv(layouts / name, index_col=0, parse_dates=True, **options)
    expected = pd.Series(log_returns(frame[column]), frame.index[1:])[pd.to_datetime(panel.dates)]
    assert len(expected) > 190
    np.testing.assert_allclose(panel.returns[:, 0], expected, atol=1e-10)


def test_assets_before_their_listing(load, load_returns, layouts):
    panel = load_returns(layouts / "wide_adjclose_us_dates.csv")
    listed = np.isfinite(panel.returns[:, panel.assets.index("TSLA")])
    assert listed.tolist() == [date >= "2010-06-30" for date in panel.dates]
    assert_says(panel.warnings, "ABBV has no values", "META has no values")


def test_crsp(load, load_returns, layouts):
    path = layouts / "crsp_long.csv"
    assert_says(load_returns(path).warnings, "no rows between 2004-11-15 and 2019-07-01")
    expected = 100 * np.log1p(pd.read_csv(path).query("TICKER == 'BBY'").RETX)
    np.testing.assert_allclose(load_returns(path, assets="BBY").returns[:, 0], expected)


def test_french(load, layouts):
    path = layouts / "F-F_Research_Data_Factors_daily.CSV"
    frame = pd.read_csv(path, skiprows=4, skipfooter=1, engine="python", index_col=0)
    panel = load(returns=path, assets="HML", factors=path, rcov="", riskfree=path)
    assert (panel.factors, panel.dates[0]) == (["Mkt-RF", "SMB", "HML"], "1926-07-01")
    np.testing.assert_allclose(panel.indices, 100 * np.log1p(frame.iloc[:, :3] / 100))
    np.testing.assert_allclose(panel.riskfree, frame.RF)


@pytest.mark.parametrize("name", ["DFF_monthly", "DFF_observation_date", "DFF_resaved_by_excel",
                                  "DGS10_dot_missing"])
def test_fred(load, layouts, name):
    path = layouts / f"fred_{name}.csv"
    rates = pd.read_csv(path, index_col=0, parse_dates=True, na_values=".").iloc[:, 0].dropna()
    days = pd.bdate_range(rates.index[0], periods=500)
    for role, values in zip(ROLES, np.random.default_rng(1).standard_normal((2, 500))):
        write(f"{role}.csv", rows(days.date, values))
    panel = load(rcov="", riskfree=path)
    np.testing.assert_allclose(panel.riskfree, rates.asof(days) / 360)
    assert ("average" in panel.warnings) == ("monthly" in name)


def test_matlab(load, load_returns, layouts):
    path = layouts / "matlab_ascii_returns.dat"
    assert_says(load_returns(path, load.refusal), "no dates", "data.dates")
    panel = load_returns(path, dates=path.with_suffix(".dates"))
    assert panel.dates == path.with_suffix(".dates").read_text().split()
    np.testing.assert_allclose(panel.returns, 100 * np.loadtxt(path))


def test_returns_from_r(load, layouts):
    frame = pd.read_csv(layouts / "R_returns_no_dates_50.csv")
    frame.mean(axis=1).to_csv("factors.csv", index=False, header=["mean"])
    panel = load(returns=layouts / "R_returns_no_dates_50.csv", rcov="", riskfree=0)
    assert panel.assets == list(frame.columns)
    np.testing.assert_allclose(panel.returns, frame, atol=1e-14)


@pytest.mark.parametrize("name, size, index, scale", [
    ("vech_no_dates_V1.csv", 6, None, 1e4), ("vech_upper_R_rownames.csv", 30, 0, 1)])
def test_triangles(load, layouts, name, size, index, scale):
    values = pd.read_csv(layouts / name, index_col=index).to_numpy()
    noise = np.random.default_rng(1).standard_normal((len(values), size + 1))
    write("returns.csv", rows(None, noise[:, 1:]))
    write("factors.csv", rows(None, noise[:, 0]))
    matrices = np.zeros((len(values), size, size))
    columns, lines = (np.tril_indices if "upper" in name else np.triu_indices)(size)
    matrices[:, lines, columns] = matrices[:, columns, lines] = scale * values
    found = load(rcov=layouts / name, riskfree=0).rcov
    np.testing.assert_allclose(found, matrices[(..., *np.triu_indices(size))])
