"""open, save, report and ArviZ."""

import pickle
import re
import sys
from html import unescape
from pathlib import Path

import pytest
import xarray as xr

import fmrsv

pytestmark = [pytest.mark.release, pytest.mark.filterwarnings("ignore::fmrsv.RunWarning")]

FILES = {"forecast.h5": fmrsv.Forecast, "backtest.h5": xr.Dataset, "fit-fmrsv.h5": fmrsv.Fit}


@pytest.fixture(scope="module")
def written(program, small_study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for command in "forecast", "backtest", "fit":
        program(command, small_study, "-o", folder, "--set=model.models=fmrsv,har",
                "--set=output.predictive_draws=4")
    return folder


@pytest.mark.parametrize("name", FILES)
def test_a_result_survives_pickling_and_saving(program, written, name):
    result = pickle.loads(pickle.dumps(fmrsv.open(written / name)))
    assert isinstance(result, FILES[name])
    fmrsv.save(result, name)
    for group in getattr(result, "groups", [""]):
        ours, theirs = (xr.load_dataset(folder / name, group=group or None)
                        for folder in (Path(), written))
        xr.testing.assert_identical(ours, theirs)


def test_the_files_of_earlier_releases_open_with_their_warnings(root):
    with pytest.warns(fmrsv.RunWarning, match="backtest.h5: fmrsv: the chains"):
        assert fmrsv.open(root / "tests/release/1.0.0/results").attrs["kind"] == "backtest"
    assert len(fmrsv.open(root / "tests/store/version-1/forecast.h5").models) > 0
    assert "phi[1]" in repr(fmrsv.open(root / "tests/store/version-1/fit-fmrsv.h5"))


def test_open_refuses_what_is_not_one_result(written):
    xr.Dataset({"x": 1.0}).to_netcdf("other.h5")
    for path, said in (written, "choose one of"), (".", "no result file"), ("other.h5", "other.h5"):
        with pytest.raises(fmrsv.Error, match=said):
            fmrsv.open(path)


def test_the_report_is_the_programs(written):
    results = [fmrsv.open(written / name) for name in FILES]
    page = fmrsv.report(*results, folder="report")
    assert page.html == fmrsv.report(written).html == (written / "report.html").read_text()
    assert list(Path("report/figures").glob("*.svg"))
    page.save("page.html")
    assert Path("page.html").read_text() == page.html
    framed = re.fullmatch(r'<iframe [^<>]*srcdoc="([^"]*)"[^<>]*></iframe>', page._repr_html_())
    assert unescape(framed[1]).replace('<base href="about:srcdoc">', "") == page.html


@pytest.mark.parametrize("change", [
    lambda results: results.isel(date=slice(2)), lambda results: results.transpose(),
    lambda results: results.assign(weights=results.weights * 2),
    lambda results: results.drop_vars("qlike")])
def test_a_backtest_that_was_changed_is_neither_reported_nor_saved(written, change):
    changed = change(fmrsv.open(written / "backtest.h5"))
    for use in fmrsv.report, lambda result: fmrsv.save(result, "part.h5"):
        with pytest.raises(fmrsv.UsageError, match="not a whole result"):
            use(changed)
    changed.to_netcdf("part.nc")
    assert xr.load_dataset("part.nc", decode_timedelta=False).equals(changed)


def test_without_arviz_the_error_says_where_the_draws_are(written, monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ImportError, match="fit.posterior"):
        fmrsv.open(written / "fit-fmrsv.h5").to_arviz()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.long  # Debian has no ArviZ
def test_arviz_agrees_with_the_summary(written):
    arviz = pytest.importorskip("arviz", reason="needs ArviZ")
    fit = fmrsv.open(written / "fit-fmrsv.h5")
    data = fit.to_arviz()
    assert float(arviz.ess(data)["delta"]) == pytest.approx(fit.summary.loc["delta", "ess_bulk"],
                                                            rel=0.05)
    assert "phi[A1]" in arviz.summary(data, var_names="phi").index
    assert data.log_likelihood["returns"].shape == data.posterior_predictive["returns"].shape
