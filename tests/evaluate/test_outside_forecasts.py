"""Forecasts of another program, scored beside the built-in ones."""

import numpy as np
import pandas as pd
import pytest

from scored_study import Study, assert_close


@pytest.fixture
def exported(fmrsv, tmp_path):
    """A study with the forecasts of har as tables, their columns in another order."""
    study = Study(fmrsv, tmp_path / "study")
    har = study.run(["har"]).sel(model="har")
    names, dates = study.returns.columns[::-1], study.dates[-4:]
    study.covs = pd.DataFrame({f"{a}:{b}": har.forecast_cov.sel(asset=a, asset2=b).values
                               for a in names for b in names if a <= b}, index=dates)
    study.means = pd.DataFrame({a: har.forecast_mean.sel(asset=a).values for a in names}, dates)
    return study


def test_the_same_forecasts_get_the_same_scores(exported):
    exported.covs.to_csv("shifted.csv")
    exported.covs.to_csv("copy.csv")
    (exported.means + 1).to_csv("means.csv")
    r = exported.run(["har"], settings=["model.outside=shifted.csv, copy.csv",
                                        "model.outside_means=means.csv"])
    assert r.model.values.tolist() == ["har", "shifted", "copy"]
    for name in ("weights", "qlike", "log_density", "sharpe_ratio"):
        np.testing.assert_array_equal(r[name].sel(model="copy"), r[name].sel(model="har"))
    assert_close(r.forecast_mean.sel(model="shifted"), r.forecast_mean.sel(model="har") + 1)
    assert r.outside_copy_hash == r.outside_shifted_hash != r.outside_means_shifted_hash


def test_models_are_compared_on_their_common_days(exported):
    exported.covs.drop(exported.dates[-3]).to_csv("mine.csv")
    r = exported.run(["ewma"], settings=["model.outside=mine.csv"])
    assert r.compared.values.tolist() == [1, 0, 1, 1]
    assert r.qlike.sel(model="ewma").notnull().all()
    assert_close(r.total_realized_variance, r.realized_variance[..., [0, 2, 3]].sum("date"))
    assert_close(r.mean_loss.sel(loss="qlike"), r.qlike[:, [0, 2, 3]].mean("date"))
    assert "compared on their 3 common days only" in exported.printed.stdout
    assert f"mine has no forecast on 1 of 4 days, first on {exported.dates[-3]}" in (
        exported.printed.stderr)


@pytest.mark.parametrize("spoil, message", [
    (lambda covs: covs / 1e4, "give the covariances of 100 x log returns"),
    (lambda covs: covs.assign(**{"A1:A2": 1e3}), "is not positive definite"),
    (lambda covs: covs.drop(columns="A1:A3"), "has no entry A3:A1"),
    (lambda covs: covs.rename(index=lambda date: "1999" + date[4:]), "date each row by the day"),
])
def test_a_bad_file_is_refused_before_any_sampling(exported, spoil, message):
    spoil(exported.covs).to_csv("mine.csv")
    printed = exported.command(["fmrsv"], settings=["model.outside=mine.csv"], status=2)
    assert "mine.csv" in printed.stderr and message in printed.stderr
    assert not [path for path in exported.output.rglob("*") if path.is_file()]
