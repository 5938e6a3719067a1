"""Assets that come and go, and days that lack some of them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

from markets import Market, correlation, is_definite, simulate
from scored_study import FORECASTERS

EVERYONE = ", ".join(FORECASTERS)
DECIDED_IN_ADVANCE = ["in_universe", "forecast_mean", "forecast_cov", "weights", "value_at_risk"]
DAYS, WINDOW = 130, 120


def universe_of(returns, window, least):
    seen = returns.notna().astype(float).shift(1)
    return (seen.rolling(window).sum() >= least) & (seen.rolling(5).sum() > 0)


def same_bits(first, second):
    return first.values.tobytes() == second.values.tobytes()


@pytest.mark.parametrize("window, key, least", [(150, "auto", 60), (80, "auto", 40), (80, 10, 10)])
def test_the_universe_follows_its_definition(fmrsv, window, key, least):
    market = simulate().without_rcov()
    market.blank(slice(170), 0)
    market.blank(slice(200, None), 1)
    market.blank(slice(210, 222), 2)
    market.blank(slice(210, 214), 3)
    results = market.run(fmrsv, "backtest", "sample, dynamic", backtest_window=window,
                         backtest_forecasts="all", backtest_min_history=key)
    inside = results.in_universe == 1
    np.testing.assert_array_equal(inside, universe_of(market.returns, window, least)[window:])
    assert (results.forecast_mean.notnull() == inside).all()
    assert (results.forecast_cov.notnull() == inside & inside.rename(asset="asset2")).all()
    assert (results.weights.where(~inside, 0) == 0).all() and not results.failed.any()
    np.testing.assert_allclose(results.weights.sum("asset"), 1)
    assert "of the 5 assets" in market.printed.stdout


GAPS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, DAYS - 1), st.integers(1, DAYS),
                          st.sampled_from(["both", "both", "returns", "rcov", "matrices"])),
                min_size=1, max_size=6)


def with_gaps(seed, gaps):
    market = simulate(assets=5, days=DAYS, seed=seed).with_index()
    for asset, first, length, what in gaps:
        days = slice(first, first + length)
        if what in ("both", "returns"):
            market.returns.iloc[days, asset] = np.nan
        if what in ("both", "rcov"):
            market.rcov[days, asset, :] = market.rcov[days, :, asset] = np.nan
        if what == "matrices":
            market.rcov[first:first + length // 4] = np.nan
    return market


def backtest(fmrsv, market, correction):
    # An asset with returns and never a realized variance is refused, as a fault of the files.
    seen = market.returns.notna()
    assume(((np.isfinite(np.einsum("tii->ti", market.rcov)) & seen).any() == seen.any()).all())
    return market.run(fmrsv, "backtest", EVERYONE, backtest_window=WINDOW,
                      backtest_forecasts="all", backtest_every=5, data_bias_correction=correction,
                      prior_delta="2, 0.1")


def property_test(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None,
                    phases=[Phase.generate], suppress_health_check=list(HealthCheck))


@property_test(40)
@given(seed=st.integers(1, 1000), gaps=GAPS, correction=st.sampled_from(["on", "shrunk", "off"]))
def test_with_any_gaps_a_forecast_is_sound_or_marked(fmrsv, seed, gaps, correction):
    market = with_gaps(seed, gaps)
    results = backtest(fmrsv, market, correction)
    assert not results.failed.sel(model=["dynamic", "sample", "ewma", "cm-iewma"]).any()
    for t, inside in enumerate(results.in_universe.values == 1):
        truth = np.diag(market.truth.mean(axis=0))[inside]
        for cov, failed in zip(results.forecast_cov.values[:, t], results.failed.values[:, t]):
            block = cov[inside][:, inside]
            assert np.isnan(cov).all() if failed else is_definite(block)
            assert failed or (np.abs(np.log(np.diag(block) / truth)) < np.log(20)).all()


@pytest.mark.release
@property_test(12)
@given(seed=st.integers(1, 1000), gaps=GAPS, correction=st.sampled_from(["on", "shrunk"]),
       absent=st.sampled_from([slice(None), slice(75), slice(WINDOW - 5, None)]))
def test_an_asset_outside_the_universe_changes_nothing(fmrsv, seed, gaps, correction, absent):
    market = with_gaps(seed, gaps)
    market.blank(absent, 2)
    others = [0, 1, 3, 4]
    whole, part = (backtest(fmrsv, each, correction) for each in (market, market.take(others)))
    assert not whole.in_universe[:, 2].any()
    whole = whole.isel(asset=others, asset2=others)
    for name in *DECIDED_IN_ADVANCE, "qlike", "log_density", "realized_variance", "failed":
        np.testing.assert_array_equal(whole[name], part[name], err_msg=name)


@pytest.mark.parametrize("holding", [dict(backtest_every=10), dict(backtest_rebalance=10),
                                     dict(backtest_rebalance=10, portfolio_max_turnover=0.1)])
def test_nothing_on_or_after_a_forecast_day_changes_its_universe_or_weights(fmrsv, holding):
    market = simulate(days=160).with_index()
    market.blank(slice(75), 0)
    market.blank(slice(100, 127), 1)
    keys = dict(backtest_window=WINDOW, backtest_forecasts="all", **holding,
                portfolio_kinds="gmv, long-only, equal, risk-parity")
    before = market.run(fmrsv, "backtest", EVERYONE, **keys)
    changed = market.copy()
    changed.returns.iloc[140:] *= -2
    changed.rcov[140:] *= 4
    changed.index = market.index.where(np.arange(160) < 140, 3.0)
    changed.blank(slice(140, None), 2)
    changed.blank(slice(140, 143), 0)
    after = changed.run(fmrsv, "backtest", EVERYONE, **keys)
    assert before.in_universe.values[:3, :2].tolist() == [[0, 0], [0, 1], [1, 1]]
    for name in DECIDED_IN_ADVANCE:
        assert same_bits(before[name].isel(date=slice(3)), after[name].isel(date=slice(3))), name
        assert not same_bits(before[name].isel(date=3), after[name].isel(date=3)), name


def test_a_halted_asset_does_not_freeze_the_others(fmrsv):
    """The others' volatility quadruples during its gap, and it trades again on the last day."""
    market = simulate(days=400).with_index()
    market.returns.iloc[-20:] *= 4
    market.index.iloc[-20:] *= 4
    market.rcov[-20:] *= 16

    def volatilities():
        return market.run(fmrsv, "forecast", EVERYONE, mcmc_draws=400).forecast_volatility[:, 0]

    whole = volatilities()
    market.blank(slice(-20, -1), 2)
    ratios = volatilities() / whole
    assert (abs(np.log(ratios.drop_sel(asset="S2"))) < np.log(1.15)).all(), ratios.to_pandas()


def test_a_stock_that_halts_in_the_crash_of_2008(fmrsv, shared):
    folder = shared / "data/heavy10"
    returns, rcov, index = (pd.read_csv(folder / f"{name}.csv", index_col=0, parse_dates=True)
                            .loc[:"2008-10-10"][-500:] for name in ("returns", "rcov", "factors"))
    matrices = np.empty((500, 10, 10))
    columns, rows = np.triu_indices(10)
    matrices[:, rows, columns] = matrices[:, columns, rows] = rcov.values
    market = Market(returns, matrices, None, index.iloc[:, 0])
    whole = market.run(fmrsv, "forecast", "har-panel, combined")
    market.blank(slice(-20, None), returns.columns.get_loc("KO"))
    halted = market.run(fmrsv, "forecast", "har-panel, combined")
    assert (halted.weights.sel(asset="KO") == 0).all()
    np.testing.assert_allclose(*(each.forecast_volatility.sel(asset="XOM")
                                 for each in (halted, whole)), rtol=0.1)


@pytest.mark.parametrize("correction", ["on", "shrunk"])
def test_the_correction_uses_what_each_asset_and_pair_has(fmrsv, correction):
    """No day has every asset. The matrices have half the variances, and 70% of the correlations."""
    market = simulate(assets=4, days=2400)
    market.rcov *= 0.5 * (0.7 + 0.3 * np.eye(4))
    for asset in range(4):
        market.blank(slice(asset, None, 4), asset)
    results = market.run(fmrsv, "backtest", "ewma-rcov", data_bias_correction=correction,
                         backtest_forecasts=400, backtest_every=3)
    found = np.nanmean(correlation(results.realized_cov.values), axis=0)
    np.testing.assert_allclose(found, correlation(market.truth[-400:]).mean(axis=0), atol=0.06)
    np.testing.assert_allclose(results.bias_scale, 2, rtol=0.1)


def test_a_window_without_assets_is_a_marked_gap(fmrsv):
    market = simulate(assets=2, days=200).with_index()
    market.blank(slice(150, 160), slice(2))
    results = market.run(fmrsv, "backtest", "fmsv, har", backtest_window=100,
                         backtest_forecasts=60, backtest_every=4)
    empty = results.in_universe.sum("asset") == 0
    assert empty.any() and not empty[-1] and (results.failed == empty).all()
    assert "no asset can be held on" in market.printed.stderr
    assert np.isfinite(results.mean_loss).all()
    fmrsv("status", f"{market.output}.ini", *market.overrides, "-o", market.output)


def test_a_newcomer_borrows_from_the_others(fmrsv):
    for market in simulate(days=400), simulate(days=400).without_rcov():
        whole = market.run(fmrsv, "forecast")
        market.blank(slice(-8), 0)
        young = market.run(fmrsv, "forecast", backtest_min_history=5)
        assert 0.5 < (young.forecast_volatility / whole.forecast_volatility)[0, 0, 0] < 2
        errors = young.forecast_correlation - whole.forecast_correlation
        assert abs(errors[0, 0, 0, 2:]).max() < 0.25


def test_the_sampled_models_refuse_singular_matrices_with_a_remedy(fmrsv):
    market = simulate(assets=6, intraday=3).with_index()
    market.run(fmrsv, "forecast", "fmrsv", status=2)
    assert "singular" in market.printed.stderr and "rcov_shrinkage" in market.printed.stderr
    market.run(fmrsv, "forecast", "fmrsv", data_rcov_shrinkage=0.1)


MEMBERS = "asset,from,to\nS0,,\nS1,2015-09-01,2015-10-15\nS1,2015-12-01,\nS2,,2015-11-02\nS3,,\n"


@pytest.mark.parametrize("title, dates", [("# spans", r"\1-\2-\3"), ("The index", r"\3/\2/\1")])
def test_members_bound_the_universe(fmrsv, title, dates):
    market = simulate().without_rcov()
    Path("members.csv").write_text(re.sub(r"(\d+)-(\d+)-(\d+)", dates,
                                          f"{title}\n{MEMBERS}GONE,,2015-06-01\n"))
    results = market.run(fmrsv, "backtest", "sample", backtest_window=100, backtest_forecasts="all",
                         data_members="members.csv")
    expected = pd.DataFrame(0, market.returns.index, market.returns.columns)[100:]
    expected[["S0", "S3"]] = 1
    expected.loc["2015-09-01":"2015-10-15", "S1"] = expected.loc["2015-12-01":, "S1"] = 1
    expected.loc[:"2015-11-02", "S2"] = 1
    np.testing.assert_array_equal(results.in_universe, expected)
    assert "1 asset, which will never be held; the first is S4" in market.printed.stderr
    assert "members.csv:8: the returns have no such asset" in market.printed.stderr
    assert len(results.members_hash) == 32


@pytest.mark.parametrize("text, message", [
    ("S0,2015-01-01,2016-01-01\n", "members.csv:1: expected the header asset,from,to"),
    ("asset,from,to\nS0,soon,\n", "members.csv:2: 'soon' is not a date"),
    ("asset,from,to\nS0,01/02/2015,\n", "data.date_order"),
    ("asset,from,to\nS0,2016-01-01,2015-01-01\n", "members.csv:2: the span ends before it begins"),
    ("asset,from,to\nS0,,,x\n", "members.csv:2: expected 3 values"),
    ("asset,from,to\nIBM,,\n", "names none of the assets")])
def test_a_bad_file_of_members_is_refused(fmrsv, text, message):
    market = simulate().without_rcov()
    Path("members.csv").write_text(text)
    market.run(fmrsv, "backtest", "sample", data_members="members.csv", status=2)
    assert message in market.printed.stderr


@pytest.mark.threads
def test_threads_shards_and_saved_scores_give_the_same_bytes(fmrsv):
    market = simulate(days=270).with_index()
    market.blank(slice(130), 0)
    market.blank(slice(230, None), 3)
    Path("members.csv").write_text(MEMBERS)
    keys = dict(data_members="members.csv", backtest_window=WINDOW, backtest_rebalance="monthly",
                portfolio_max_turnover=0.2, prior_delta="2, 0.1")
    market.run(fmrsv, "backtest", "combined, fmsv, dynamic", "--threads", 1, **keys)
    expected = Path(market.output, "backtest.h5").read_bytes()
    job = [f"{market.output}.ini", *market.overrides]
    fmrsv("backtest", *job, "-o", "threads", "--threads", 3)
    for shard in "0/2", "1/2":
        fmrsv("backtest", *job, "-o", "shards", "--shard", shard)
    fmrsv("gather", *job, "-o", "shards")
    for folder in "threads", "shards":
        assert Path(folder, "backtest.h5").read_bytes() == expected

    Path("members.csv").write_text(MEMBERS + "S4,,\n")
    fmrsv("backtest", *job, "-o", "threads")
    fmrsv("backtest", *job, "-o", "fresh")
    assert Path("threads/backtest.h5").read_bytes() == Path("fresh/backtest.h5").read_bytes()


@pytest.mark.release
def test_ranks_give_the_bytes_of_one_process(fmrsv):
    market = simulate(days=200).with_index()
    market.blank(slice(150, None), 3)
    Path("members.csv").write_text(MEMBERS)
    market.run(fmrsv, "backtest", "fmrsv, dynamic", data_members="members.csv",
               prior_delta="2, 0.1", backtest_window=WINDOW, backtest_rebalance=10,
               portfolio_max_turnover=0.2)
    fmrsv("backtest", f"{market.output}.ini", *market.overrides, "-o", "ranks", ranks=3)
    assert Path("ranks/backtest.h5").read_bytes() == Path(market.output, "backtest.h5").read_bytes()
