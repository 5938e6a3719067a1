"""backtest.h5 and the files of a fit, through the readers that users have."""

import re
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

FIXTURES = Path(__file__).parent / "version-1"
FILES = ["backtest.h5", "forecast.h5", "fit-fmrsv.h5"]
PERIODS = "report.periods=late: 2005-01-01 to 2005-12-31, 2004-09-01 to 2004-09-30"


def run(fmrsv, command, job, folder, *settings, **options):
    words = [word for setting in settings for word in ("--set", setting)]
    return fmrsv(command, job, "-o", folder, "--set", "report.enabled=off", *words, **options)


@pytest.fixture(scope="module")
def results(fmrsv, tmp_path_factory):
    """A folder with the results of a study that has every variable: two factors, and the truth."""
    folder = tmp_path_factory.mktemp("results")
    fmrsv("simulate", "-o", folder, "--assets", 4, "--factors", 2, "--days", 150)
    short = ["mcmc.burnin=40", "mcmc.draws=80", "backtest.forecasts=2"]
    for command in "backtest", "forecast":
        run(fmrsv, command, folder / "job.ini", folder, *short, "model.models=fmrsv,ewma",
            "backtest.rebalance=daily")
    settings = [*short, "report.pairs=A4:A2", PERIODS, "output.predictive_draws=2"]
    done = fmrsv("fit", folder / "job.ini", "-o", folder, "--full", env={"COLUMNS": "100"},
                 *(word for setting in settings for word in ("--set", setting)))
    (folder / "stdout").write_text(done.stdout)
    (folder / "stderr").write_text(done.stderr)
    return folder


def groups(path, engine="netcdf4"):
    """Every group of the file, loaded, by its name; the root's is empty."""
    with h5py.File(path) as file:
        names = [name for name in file if isinstance(file[name], h5py.Group)]
    return {name: xr.load_dataset(path, group=name or None, engine=engine) for name in ["", *names]}


def axes_of_variables(path):
    return {f"{name}/{variable}".lstrip("/"): list(group[variable].dims)
            for name, group in groups(path).items() for variable in group.data_vars}


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("name", FILES)
def test_every_axis_has_labels(results, name, engine):
    for group in groups(results / name, engine).values():
        assert set(group.dims) == set(group.coords)
        assert all(group[variable].attrs["long_name"] for variable in group.data_vars)
        assert "date" not in group.dims or group.date.dtype.kind == "M"
        assert "asset" not in group.dims or list(group.asset.values) == ["A1", "A2", "A3", "A4"]


@pytest.mark.parametrize("name", FILES)
def test_the_scales_satisfy_hdf5_and_ncdump(results, name):
    def check(_, item):
        if isinstance(item, h5py.Dataset) and not h5py.h5ds.is_scale(item.id):
            for position, dimension in enumerate(item.dims):
                assert h5py.h5ds.is_attached(item.id, dimension[0].id, position)

    with h5py.File(results / name) as file:
        file.visititems(check)
    if shutil.which("ncdump"):
        assert subprocess.check_output(["ncdump", "-k", results / name]) == b"netCDF-4\n"


@pytest.mark.parametrize("name", FILES)
def test_the_attributes_say_how_it_was_made(results, name):
    attributes = groups(results / name)[""].attrs
    assert attributes["format_version"] == 1
    assert "draws = 80\n" in attributes["job"] and "seed = 1\n" in attributes["job"]
    hashes = {attributes[f"{role}_hash"] for role in ["returns", "factors", "rcov", "riskfree"]}
    assert len(hashes) == 4 and all(re.fullmatch("[0-9a-f]{32}", text) for text in hashes)
    assert "not converged" in attributes["warnings"]


@pytest.mark.parametrize("name", FILES)
def test_version_1_is_still_read_and_still_written(fmrsv, results, name):
    old = axes_of_variables(FIXTURES / name)
    assert len(old) > 30 and old.items() <= axes_of_variables(results / name).items()
    assert set(groups(FIXTURES / name)[""].attrs) <= set(groups(results / name)[""].attrs)
    fmrsv("report", FIXTURES / name, "-o", "again")
    if name == "backtest.h5":
        expected = xr.load_dataset(FIXTURES / name).total_realized_variance.values
        shown = pd.read_csv("again/tables/backtest-totals.csv", index_col=0).values
    elif name == "forecast.h5":
        expected = xr.load_dataset(FIXTURES / name).forecast_volatility.sel(model="fmrsv")[0]
        shown = pd.read_csv("again/tables/forecast-assets-fmrsv.csv")["volatility"]
    else:
        means = xr.load_dataset(FIXTURES / name, group="summary")["mean"].to_pandas()
        shown = pd.read_csv("again/tables/fit-posterior-fmrsv.csv", index_col=0)["mean"]
        expected = means[:"delta"]
    np.testing.assert_allclose(shown, expected, rtol=1e-12)


@pytest.mark.parametrize("model, lacks", [("fmrsv", None), ("fmrsv-nl", "rho"), ("fmsv", "delta")])
def test_the_csv_file_summarises_the_draws(results, model, lacks):
    table = pd.read_csv(results / f"fit-{model}.csv", index_col="quantity")
    assert list(table) == ["mean", "sd", "mcse", "q2.5", "q97.5", "ess", "rhat"]
    fit = groups(results / f"fit-{model}.h5")
    assert lacks not in fit["posterior"] and len(fit["posterior"]) == 10 - bool(lacks)
    labels = []
    for name, draws in fit["posterior"].items():
        assert draws.dims[:2] == ("chain", "draw") and draws.shape[:2] == (4, 80)
        for index in np.ndindex(draws.shape[2:]):
            labels.append(name + (f"[{','.join(str(i + 1) for i in index)}]" if index else ""))
            values = draws.values[(..., *index)]
            expected = [values.mean(), values.std(ddof=1), *np.quantile(values, [0.025, 0.975])]
            found = table.loc[labels[-1], ["mean", "sd", "q2.5", "q97.5"]]
            np.testing.assert_allclose(found, expected, rtol=1e-9)
    rows, columns = np.tril_indices(4)
    moments = [f"forecast_mean[{i + 1}]" for i in range(4)]
    moments += [f"forecast_cov[{i + 1},{j + 1}]" for i, j in zip(rows, columns)]
    assert list(table.index) == labels + moments
    for column, suffix in [("mean", ""), ("mcse", "_mcse")]:
        expected = [*fit["forecast"]["forecast_mean" + suffix].values,
                    *fit["forecast"]["forecast_cov" + suffix].values[rows, columns]]
        np.testing.assert_allclose(table.loc[moments, column], expected, rtol=1e-12)


def test_the_weights_follow_from_the_forecast(results):
    forecast = groups(results / "fit-fmrsv.h5")["forecast"]
    excess = (forecast.forecast_mean - forecast.riskfree).values
    direction = np.linalg.solve(forecast.forecast_cov.values, excess)
    expected = direction * (0.01 - forecast.riskfree.item()) / (excess @ direction)
    np.testing.assert_allclose(forecast.weights.sel(portfolio="target:0.01"), expected, rtol=1e-8)


def test_the_paths_and_periods_are_those_that_the_job_names(results):
    fit = groups(results / "fit-fmrsv.h5")
    paths, periods = fit["paths"], fit["periods"]
    assert list(paths.featured_pair.values) == ["A2:A4"] and paths.dims["pair"] == 6
    assert list(periods.period.values) == ["late", "period 2"]
    for name in ["log_variance", "latent_factor", "featured_correlation"]:
        assert (paths[name + "_lower"] < paths[name]).all()
        assert (paths[name + "_upper"] > paths[name]).all()
    late = paths.correlation.sel(pair="A2:A4", date=slice("2005-01-01", None))
    assert periods.first_day[0] == late.date[0] and periods.last_day[0] == late.date[-1]
    np.testing.assert_allclose(periods.correlation.sel(period="late", asset="A4", asset2="A2"),
                               late.mean(), rtol=1e-10)


def test_the_bias_constants_are_the_papers(results):
    returns = pd.read_csv(results / "returns.csv", index_col=0)
    rcov = pd.read_csv(results / "rcov.csv", index_col=0)
    expected = [returns[name].var() / rcov[f"{name}:{name}"].mean() for name in returns]
    np.testing.assert_allclose(groups(results / "fit-fmrsv.h5")["bias"].bias_scale, expected)
    assert "bias" not in groups(results / "fit-fmsv.h5")


def test_fit_prints_the_truth_beside_the_estimates_and_warns(results):
    truth = pd.read_csv(results / "truth.csv", index_col=0).value["beta[3,2]"]
    summary = groups(results / "fit-fmrsv.h5")["summary"].sel(quantity="beta[3,2]")
    assert summary.truth == pytest.approx(truth, rel=1e-12)
    lines = (results / "stdout").read_text().splitlines()
    row = next(line.split() for line in lines if line.startswith("beta[3,2]"))
    assert row[1:4] == ["A3", f"{truth:.3f}", f"{summary['mean'].item():.3f}"]
    assert len(row) == 12 and max(map(len, lines)) <= 100
    assert "fmsv has not converged" in (results / "stderr").read_text()


@pytest.mark.parametrize("setting, message", [
    ("report.pairs=A1:A9", "'A1:A9' is not two different assets"),
    ("report.pairs=A1", "like AAPL:MSFT"),
    ("report.periods=1990-01-01 to 1990-02-01", "no day from 1990-01-01"),
    ("report.periods=2005-01-01 to 2004-01-01", "ends before it begins"),
    ("report.periods=crisis", "periods like"),
    ("report.periods=a: 2005-01-01 to 2005-02-01, a: 2005-02-01 to 2005-03-01", "named 'a'"),
    ("data.truth=bad.csv", "bad.csv:3: expected a quantity and a number"),
])
def test_a_bad_setting_stops_fit_before_it_samples(fmrsv, small_study, setting, message):
    Path("bad.csv").write_text("quantity,value\ndelta,8\nrho[1],high\n")
    assert message in run(fmrsv, "fit", small_study, "out", setting, status=2).stderr
    assert not list(Path().glob("out/**/*.*"))


@pytest.mark.parametrize("command, name", zip(["backtest", "forecast", "fit"], FILES))
def test_a_file_is_replaced_whole_or_not_at_all(fmrsv, small_study, command, name):
    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))

    for folder in ["first", "second"]:
        run(fmrsv, command, small_study, folder, "model.models=fmrsv")
    path = Path("first", name)
    before = path.read_bytes()
    assert before == Path("second", name).read_bytes()

    other = ["model.models=fmrsv", "portfolio.targets=0.5"]
    failed = run(fmrsv, command, small_study, "first", *other, status=1, preexec_fn=fill_the_disk)
    assert f"cannot write first/{name}" in failed.stderr and "HDF5" not in failed.stderr
    assert path.read_bytes() == before and not list(path.parent.glob("*.tmp"))

    with h5py.File(path) as reader:
        run(fmrsv, command, small_study, "first", *other)
        assert "targets = 0.5" not in reader.attrs["job"]
    assert "targets = 0.5" in groups(path)[""].attrs["job"]


def test_a_fit_stores_each_returns_density_and_a_replicate_on_request(fmrsv, study):
    run(fmrsv, "fit", study, "plain", "model.models=fmrsv")
    run(fmrsv, "fit", study, "out", "model.models=fmrsv", "output.predictive_draws=1000")
    plain, stored = groups("plain/fit-fmrsv.h5"), groups("out/fit-fmrsv.h5")
    assert set(stored) - set(plain) == {"log_likelihood", "posterior_predictive"}
    xr.testing.assert_identical(stored["posterior"], plain["posterior"])
    densities, replicates = (stored[name].returns
                             for name in ("log_likelihood", "posterior_predictive"))
    assert densities.dims == replicates.dims == ("chain", "draw", "date", "asset")
    assert densities.draw.values.tolist() == list(range(0, 100, 8))

    # The paths' means are over the same draws, and the squared shocks average 1.
    h = stored["paths"].log_variance[:, :3].values
    squares = -2 * densities.mean(["chain", "draw"]).values - h - np.log(2 * np.pi)
    assert squares.min() > 0 and squares.mean() == pytest.approx(1, abs=0.15)
    returns = stored["observed_data"].returns
    beta = stored["posterior"].beta.mean(["chain", "draw"])
    common = (stored["paths"].latent_factor * beta).sum("factor").transpose(*returns.dims)
    np.testing.assert_allclose((returns - common)**2 * np.exp(-h), squares, rtol=0.5, atol=0.3)
    assert ((replicates - common)**2 * np.exp(-h)).mean() == pytest.approx(1.05, abs=0.1)
