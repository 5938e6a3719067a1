"""How well the forecasters do on real data: prints the tables of docs/accuracy.md."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterable

import numpy as np
import pandas as pd
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / os.environ.get("FMRSV_BUILD", "build") / "fmrsv"
DATA = ROOT / os.environ.get("FMRSV_TEST_DATA", "../shared") / "data"
REALIZED_SETS = ["heavy10", "banks5"]
WINDOW = 1008


def backtest(files: dict[str, Path], models: Iterable[str], *settings: str) -> xr.Dataset:
    """Every day after the first window."""
    data = "".join(f"{key} = {path}\n" for key, path in files.items())
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job.ini")
        job.write_text(f"[data]\n{data}[model]\nmodels = {', '.join(models)}\n"
                       f"[backtest]\nwindow = {WINDOW}\nforecasts = all\n"
                       "[portfolio]\ntargets =\n[report]\nenabled = off\n")
        overrides = [word for setting in settings for word in ("--set", setting)]
        done = subprocess.run([str(PROGRAM), "backtest", str(job), "-o", folder, *overrides],
                              capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return xr.load_dataset(Path(folder, "backtest.h5"))


def files_of(name: str) -> dict[str, Path]:
    return {key: (DATA / name / f"{key}.csv").resolve() for key in ("returns", "rcov", "factors")}


def gmv_figures(results: xr.Dataset) -> dict[str, xr.DataArray]:
    gmv = results.sel(portfolio="gmv")
    squares = gmv.portfolio_return**2
    return {"volatility": np.sqrt(252 * squares.mean("date")),
            "bias": np.sqrt((squares / gmv.forecast_variance).mean("date")),
            "1% VaR": 100 * gmv.violation_rate.sel(level="0.01")}


def against_har(results: xr.Dataset) -> pd.DataFrame:
    losses = results.mean_loss
    ratios = losses / losses.sel(model="har")
    columns = {"qlike": ratios.sel(loss="qlike"), "gmv": ratios.sel(loss="gmv"),
               "log score": losses.sel(loss="log-score"), **gmv_figures(results)}
    return pd.DataFrame({key: value.to_series() for key, value in columns.items()})


def realized() -> pd.DataFrame:
    """One day ahead."""
    models = ["dynamic", "har", "har-panel", "ewma-rcov", "cm-iewma", "dcc"]
    return pd.concat({name: against_har(backtest(files_of(name), models,
                                                 "data.bias_correction=shrunk"))
                      for name in REALIZED_SETS}, names=["data"])


def sampled() -> pd.DataFrame:
    """The paper's model and those built on it, under its correction."""
    models = ["dynamic", "combined", "fmrsv-rc", "fmrsv", "har"]
    return pd.concat({name: against_har(backtest(files_of(name), models))
                      for name in REALIZED_SETS}, names=["data"])


def horizons() -> pd.DataFrame:
    """Longer horizons."""
    def row(name: str, days: int) -> pd.Series:
        results = backtest(files_of(name), ["dynamic", "har"], "data.bias_correction=shrunk",
                           f"backtest.horizon={days}")
        return against_har(results).loc["dynamic", ["qlike", "gmv"]]
    rows = {(name, days): row(name, days) for name in REALIZED_SETS for days in (5, 22, 63)}
    return pd.DataFrame(rows).T.rename_axis(["data", "days"])


def normal_log_score(results: xr.Dataset) -> float:
    covs, errors = results.forecast_cov.values[0], (results.returns - results.forecast_mean[0])
    solved = np.linalg.solve(covs, errors.values[..., None])[..., 0]
    terms = (errors.values * solved).sum(axis=1) + np.linalg.slogdet(covs)[1]
    return float(terms.mean() + covs.shape[1] * np.log(2 * np.pi)) / 2


def returns() -> pd.DataFrame:
    """Daily returns alone: the first 100 stocks that have every price."""
    prices = pd.read_csv(DATA / "stocks500/prices.csv.gz", index_col=0).dropna(axis=1)
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        prices.iloc[:, :100].to_csv(Path(folder, "prices.csv"))
        for model in ["dynamic", "cm-iewma", "dcc", "sample"]:
            results = backtest({"returns": Path(folder, "prices.csv")}, [model])
            figures = {"log score": -results.log_density.mean(), **gmv_figures(results)}
            rows[model] = {"normal log score": normal_log_score(results),
                           **{key: value.item() for key, value in figures.items()}}
    return pd.DataFrame(rows).T.rename_axis("model")


def short() -> pd.DataFrame:
    """30 stocks, from windows of 100 days."""
    return pd.concat({kind: against_har(backtest(files_of("us30"), ["dynamic", "har"],
                                                 "backtest.window=100",
                                                 f"data.bias_correction={kind}"))
                      for kind in ("off", "on", "shrunk")}, names=["correction"])


STUDIES: dict[str, Callable[[], pd.DataFrame]] = {
    study.__name__: study for study in (realized, sampled, horizons, returns, short)}


def markdown(table: pd.DataFrame) -> str:
    formats = {"qlike": "{:.3f}", "gmv": "{:.3f}", "volatility": "{:.1f}%", "1% VaR": "{:.2f}%"}
    cells = table.apply(lambda column: column.map(formats.get(column.name, "{:.2f}").format))
    cells = cells.reset_index()
    if "model" in cells:
        cells["model"] = "`" + cells["model"] + "`"
    lines = [list(cells.columns), *cells.astype(str).values.tolist()]
    rows = ["| " + " | ".join(line) + " |" for line in lines]
    return "\n".join([rows[0], "|---" * cells.shape[1] + "|", *rows[1:]])


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run accuracy", description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; by default all")
    chosen = parser.parse_args().studies or list(STUDIES)
    if set(chosen) - set(STUDIES):
        parser.error(f"the studies are {', '.join(STUDIES)}")
    if not DATA.is_dir():
        parser.error(f"{DATA} is missing: set FMRSV_TEST_DATA to the folder that holds data/")
    for name in chosen:
        print(f"{STUDIES[name].__doc__}\n\n{markdown(STUDIES[name]())}\n", flush=True)


if __name__ == "__main__":
    main()
