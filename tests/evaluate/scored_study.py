"""A simulated study that the tests of scoring can edit, run and open."""

import numpy as np
import pandas as pd
import xarray as xr

BASELINES = ["sample", "ewma", "ewma-rcov", "har", "har-panel", "dcc", "cm-iewma", "dynamic"]
FORECASTERS = ["fmrsv", "fmrsv-nl", "fmsv", "fmrsv-rc", "combined", *BASELINES]
INPUTS = ["returns", "factors", "rcov", "riskfree"]


class Study:
    """Its inputs are data frames, which are written out for each run."""

    def __init__(self, fmrsv, folder, assets=3, days=200, seed=1):
        self.fmrsv, self.folder, self.runs = fmrsv, folder, 0
        fmrsv("simulate", "-o", folder, "--assets", assets, "--days", days, "--seed", seed)
        self.inputs = {name: pd.read_csv(folder / f"{name}.csv", index_col=0) for name in INPUTS}
        self.returns, self.rcov = self.inputs["returns"], self.inputs["rcov"]
        self.dates = self.returns.index

    def matrices(self):
        """The realized covariances as [day, asset, asset]."""
        p = self.returns.shape[1]
        rows, columns = np.triu_indices(p)
        square = np.empty((len(self.rcov), p, p))
        square[:, rows, columns] = square[:, columns, rows] = self.rcov.values
        return square

    def command(self, models, window=150, forecasts=4, settings=(), status=0):
        """Runs a backtest into a fresh folder, which it keeps as `output`."""
        for name, table in self.inputs.items():
            table.to_csv(self.folder / f"{name}.csv")
        data = "".join(f"{name} = {name}.csv\n" for name in self.inputs)
        (self.folder / "job.ini").write_text(
            f"[data]\n{data}[model]\nmodels = {', '.join(models)}\n"
            f"[backtest]\nwindow = {window}\nforecasts = {forecasts}\n"
            "[mcmc]\nburnin = 50\ndraws = 100\n")
        self.runs += 1
        self.output = self.folder / f"run{self.runs}"
        overrides = [word for setting in settings for word in ("--set", setting)]
        self.printed = self.fmrsv("backtest", self.folder / "job.ini", "-o", self.output,
                                  *overrides, "--full", status=status, env={"COLUMNS": "400"})
        return self.printed

    def run(self, *arguments, **options):
        """The same, returning the results."""
        self.command(*arguments, **options)
        return xr.load_dataset(self.output / "backtest.h5")


def assert_close(actual, expected, tolerance=1e-9):
    """Relative to the largest entry, since covariances and returns pass through zero."""
    scale = np.nanmax(np.abs(np.asarray(expected, dtype=float)))
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * scale)
