"""Studies whose reports the tests read."""

import csv
from pathlib import Path

SHORT = ["mcmc.burnin=30", "mcmc.draws=60", "mcmc.chains=2"]

HOSTILE_NAMES = {
    "A1": "<img src=x onerror=alert(1)>",
    "A2": "=SUM(1,2)",
    "A3": "S&P_50% \\input{x} $#~^ \"Nestlé\" and a very long name",
}
HOSTILE_JOB = "<i>&lt;job"


def words_of(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def run(fmrsv, command, job, folder, *settings, flags=(), **options):
    return fmrsv(command, job, "-o", folder, *words_of(*SHORT, *settings), *flags, **options)


def simulate(fmrsv, folder, assets, days):
    fmrsv("simulate", "-o", folder, "--assets", assets, "--days", days)
    return Path(folder, "job.ini")


def edit_csv(path, change):
    """`change` alters the list of rows in place."""
    with open(path, newline="") as file:
        rows = list(csv.reader(file))
    change(rows)
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(rows)


def usual(fmrsv, folder):
    """A backtest with enough days for the tests, a fit of each model, and a forecast."""
    job = simulate(fmrsv, folder, 4, 140)
    run(fmrsv, "backtest", job, folder, "backtest.window=100", "backtest.forecasts=40",
        "model.models=fmrsv,ewma,fmsv")
    run(fmrsv, "fit", job, folder)
    (folder / "held.csv").write_text("asset,weight\nA2,0.7\nA4,0.2\n")
    run(fmrsv, "forecast", job, folder, "backtest.window=100", "model.models=fmrsv,ewma,dynamic",
        flags=["--holdings", folder / "held.csv"])


def held(fmrsv, folder):
    """Weekly rebalancing with costs, and an asset that is listed late."""
    def unlist(rows):
        for row in rows[1:120]:
            row[3] = ""

    simulate(fmrsv, folder, 3, 300)
    edit_csv(folder / "returns.csv", unlist)
    fmrsv("backtest", "--returns", folder / "returns.csv", "-o", folder, *words_of(
        "model.models=ewma,sample", "backtest.window=100", "backtest.rebalance=weekly",
        "portfolio.cost=10"))


def hostile(fmrsv, folder):
    """Names that are markup and formulas, and missing days."""
    def spoil(rows):
        rows[0] = [":".join(HOSTILE_NAMES.get(name, name) for name in cell.split(":"))
                   for cell in rows[0]]
        for day in [50, 51, 52, -4, -2]:
            rows[day][1:] = [""] * (len(rows[day]) - 1)

    job = simulate(fmrsv, folder, 3, 120).rename(folder / f"{HOSTILE_JOB}.ini")
    edit_csv(folder / "returns.csv", spoil)
    edit_csv(folder / "rcov.csv", spoil)
    run(fmrsv, "backtest", job, folder, "model.models=fmrsv,ewma", "backtest.window=100",
        "backtest.forecasts=6")
    run(fmrsv, "fit", job, folder, "model.models=fmrsv,fmsv",
        "report.periods=</svg><b>: 2004-09-01 to 2004-12-31")
    run(fmrsv, "forecast", job, folder, "model.models=ewma")


def wide(fmrsv, folder):
    """100 assets, and one forecast."""
    job = simulate(fmrsv, folder, 100, 130)
    settings = ["model.models=fmsv,ewma", "mcmc.chains=1", "data.bias_correction=off"]
    run(fmrsv, "backtest", job, folder, *settings, "backtest.forecasts=1")
    run(fmrsv, "fit", job, folder, *settings)
    run(fmrsv, "forecast", job, folder, *settings, "model.models=ewma")


def lengthy(fmrsv, folder):
    """2 assets, and 2,000 forecasts."""
    run(fmrsv, "backtest", simulate(fmrsv, folder, 2, 2100), folder, "backtest.window=100",
        "backtest.forecasts=2000", "model.models=sample,ewma,ewma-rcov")


def lonely(fmrsv, folder):
    """One asset and one model."""
    job = simulate(fmrsv, folder, 1, 100)
    run(fmrsv, "backtest", job, folder, "model.models=fmrsv", "backtest.forecasts=2")
    run(fmrsv, "fit", job, folder, "model.models=fmrsv")
    run(fmrsv, "forecast", job, folder, "model.models=fmrsv")


STUDIES = [usual, held, hostile, wide, lengthy, lonely]
