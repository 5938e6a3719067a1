"""Every form in which a table can be held gives the same forecast, or an error."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fmrsv

pytestmark = [pytest.mark.release,
              pytest.mark.filterwarnings("ignore:.*(has no dates|is missing on)")]

PERMNOS = [10001, 10002, 10003]
ASSUMED_DATES = pd.bdate_range("2000-01-03", periods=200, name="date")


def covariance(*tables, **options):
    return fmrsv.forecast(*tables, units="log percent", **options).covariance


RETURNS = {
    "array": lambda r: r.values,
    "lists": lambda r: r.values.tolist(),
    "masked": lambda r: np.ma.masked_equal(r.fillna(7).values, 7),
    "records": lambda r: r.to_records(),
    "objects": lambda r: r.astype(object),
    "nullable": lambda r: r.astype("Float64"),
    "dict": lambda r: dict(r.items()),
    "date column": lambda r: r.reset_index(),
    "zone": lambda r: r.tz_localize("Asia/Tokyo"),
    "periods": lambda r: r.to_period("D"),
    "yyyymmdd": lambda r: r.set_axis(r.index.strftime("%Y%m%d").astype(int).rename(None)),
    "some row numbers": lambda r: r.set_axis(np.arange(len(r)) * 3),
    "melted": lambda r: r.reset_index().melt("date"),
    "stacked numbers": lambda r: r.set_axis(PERMNOS, axis=1).stack(),
    "xarray": lambda r: xr.DataArray(r).T,
}


@pytest.mark.parametrize("form", RETURNS)
def test_returns(simulated, form):
    returns = simulated.returns.set_axis(ASSUMED_DATES)
    returns.iloc[-9, 1] = np.nan
    assert np.array_equal(covariance(RETURNS[form](returns)), covariance(returns))


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("names", [PERMNOS, [0, 1, 2], [1, 2, 3], [2, 0, 1], [0], [7],
                                   ["NA", 'a,"b', "é #"]], ids=str)
def test_names_are_never_data_and_come_back_as_they_were(simulated, names, dated):
    returns = simulated.returns.set_axis(ASSUMED_DATES).iloc[:, :len(names)]
    table = pd.DataFrame(returns.values, returns.index if dated else None, names)
    found = covariance(table)
    assert np.array_equal(found, covariance(returns))
    assert list(found.index) == list(found.columns) == names


RCOV = {
    "array": lambda c: c.values,
    "days last": lambda c: c.transpose("asset", "asset2", "date"),
    "shuffled": lambda c: c.isel(asset=[2, 0, 1], asset2=[1, 2, 0]),
    "sorted": lambda c: c.sortby(["asset", "asset2"]),
    "unlabelled": lambda c: xr.DataArray(c.values),
    "long": lambda c: c.to_series(),
    "stacked": lambda c: c.to_series().unstack(),
    "pairs": lambda c: c.to_series().unstack([1, 2]),
    "dict": lambda c: {day.date.values[()]: day.to_pandas() for day in c},
    "vech": lambda c: pd.DataFrame(c.values[:, [0, 1, 2, 1, 2, 2], [0, 0, 0, 1, 1, 2]]),
}


@pytest.mark.parametrize("names", [["C", "A", "B"], [3, 1, 2]], ids=str)
@pytest.mark.parametrize("form", RCOV)
def test_realized_covariances(simulated, form, names):
    table = RCOV[form](simulated.rcov.assign_coords(asset=names, asset2=names))
    assert np.array_equal(covariance(simulated.returns.set_axis(names, axis=1), table, model="har"),
                          covariance(simulated.returns, simulated.rcov, model="har"))


def test_a_key_that_names_a_file_takes_a_table(simulated):
    returns = simulated.returns
    for dates in returns.index, returns.index.values, list(returns.index.strftime("%Y-%m-%d")):
        assert fmrsv.forecast(returns.values, settings={"data.dates": dates}).date == pd.Timestamp(
            "2005-06-08")
    members = pd.DataFrame({"asset": ["A1", "A2", "A3"], "from": None,
                            "to": [pd.NaT, returns.index[-5], pd.NaT]})
    with pytest.warns(fmrsv.RunWarning, match="no weight: A2"):
        forecast = fmrsv.forecast(returns, settings={"data.members": members})
    assert list(forecast.mean.isna()) == [False, True, False]
    results = fmrsv.backtest(returns, models="sample", settings={"model.outside": simulated.rcov})
    assert np.array_equal(results.forecast_cov.sel(model="outside"), simulated.rcov[100:])


def test_a_table_that_replaces_a_studys_does_not_inherit_its_units(simulated):
    np.testing.assert_allclose(covariance(simulated, simulated.rcov / 1e4, model="ewma-rcov",
                                          settings={"data.bias_correction": "off"}),
                               covariance(simulated, model="ewma-rcov",
                                          settings={"data.bias_correction": "off"}))


def test_the_callers_tables_are_left_alone_and_a_result_cannot_be_spoilt(simulated):
    table = simulated.returns.rename_axis(None).to_period("D")
    before = table.copy()
    forecast = fmrsv.forecast(table)
    pd.testing.assert_frame_equal(table, before)
    matrix = forecast.covariance
    matrix.iloc[0, 0] = -1
    assert forecast.covariance.iloc[0, 0] > 0


@pytest.mark.parametrize("shape, error, said", [
    (lambda r: r.T, fmrsv.DataError, "<returns>:1: the dates run across"),
    (lambda r: r.mask(r > 2, np.inf), fmrsv.DataError, "inf"),
    (lambda r: r.set_axis(list("AAB"), axis=1), fmrsv.DataError, "two columns are named A"),
    (lambda r: pd.DataFrame(r.values, columns=[7, 7, 8]), fmrsv.DataError, "two columns"),
    (lambda r: pd.concat([r, r[-1:] * 2]), fmrsv.DataError, "2005-06-07"),
    (lambda r: r / 25, fmrsv.DataError, "percent or in decimals"),
    (lambda r: r[:0], fmrsv.DataError, "empty"),
    (lambda r: "absent.csv", fmrsv.DataError, "absent.csv"),
    (lambda r: None, fmrsv.UsageError, "data.returns"),
    (lambda r: 3, TypeError, "not int"),
])
def test_what_is_unclear_is_refused(simulated, shape, error, said):
    with pytest.raises(error, match=said):
        fmrsv.forecast(shape(simulated.returns))
