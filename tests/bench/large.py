"""Whole commands at scale: their time, their memory, and what `check` predicts of it.

    python3 tests/bench/large.py DATA [--only PART]... [--floor PROGRAM]

DATA holds heavy10/ and stocks500/. It prints the tables of docs/performance.md.
"""

from __future__ import annotations

import argparse
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Callable

from bench import BENCH, PROGRAM, row, run

MONTHLY = ("backtest.window=1008", "backtest.rebalance=monthly", "backtest.forecasts=all",
           "model.models=dynamic", "output.matrices=off")


@dataclass
class Usage:
    wall: float
    processor: float
    megabytes: float


def overrides(settings: tuple[str, ...]) -> list[str]:
    return [f"--set={setting}" for setting in settings]


@dataclass
class Large:
    data: Path
    floor_program: Path
    folder: Path

    def measure(self, command: str, source: list[object], *settings: str,
                threads: int = 2) -> Usage:
        """In a fresh output folder. GNU time is small, so the peak is the program's own."""
        output, log = self.folder / "output", self.folder / "usage"
        shutil.rmtree(output, ignore_errors=True)
        run("time", "-f", "%e %U %S %M", "-o", log, PROGRAM, command, *source, "-o", output,
            "--threads", threads, *overrides(settings))
        wall, user, system, kilobytes = map(float, log.read_text().split())
        return Usage(wall, user + system, kilobytes / 1024)

    def in_floors(self, assets: int, days: int, work: Callable[[], float]) -> tuple[float, float]:
        """The seconds that some work on one thread took, and those in floors. The floor runs again
        and again on the other core meanwhile, since the machine's speed drifts."""
        floors = []
        with ThreadPoolExecutor(1) as pool:
            seconds = pool.submit(work)
            while not seconds.done():
                floors.append(float(run(self.floor_program, assets, 1, days).split()[0]) / 1e3)
        return seconds.result(), seconds.result() / median(floors)

    def simulated(self, assets: int, days: int) -> list[object]:
        folder = self.folder / f"p{assets}-T{days}"
        if not folder.exists():
            run(PROGRAM, "simulate", "-o", folder, "--assets", assets, "--days", days)
        return [folder / "job.ini"]

    def heavy10(self) -> list[object]:
        job = self.folder / "heavy10.ini"
        files = [f"{role} = {self.data / 'heavy10' / role}.csv"
                 for role in ("returns", "factors", "rcov", "riskfree")]
        job.write_text("\n".join(["[data]", *files, "[backtest]", "window = 2128"]))
        return [job]

    def stocks(self) -> list[object]:
        return ["--returns", self.data / "stocks500/prices.csv.gz"]

    def study(self) -> None:
        seconds, floors = self.in_floors(
            10, 2128, lambda: self.measure("backtest", self.heavy10(), threads=1).processor)
        row("the paper's study on heavy10: 300 chains",
            f"{seconds:.0f} s of one core; {floors / 300:,.0f} floors a chain")

    def har(self) -> None:
        """A difference leaves out the reading, and the logarithms that all the windows share."""
        def windows(count: int) -> float:
            return self.measure("backtest", self.simulated(100, 1020), "backtest.window=1008",
                                "model.models=har,har-panel", f"backtest.forecasts={count}",
                                threads=1).processor
        seconds, floors = self.in_floors(
            100, 1008, lambda: median((windows(12) - windows(2)) / 10 for _ in range(3)))
        row("`har` and `har-panel`, 100 assets, 1,008 days: a further window",
            f"{seconds:.2f} s; {floors:.0f} floors")

    def dynamic(self) -> None:
        runs = [self.measure("forecast", self.stocks()) for _ in range(5)]
        row("`dynamic` on stocks500: one forecast",
            f"{median(used.wall for used in runs):.1f} s; {runs[0].megabytes:.0f} MB")
        used = self.measure("backtest", self.stocks(), *MONTHLY)
        row("the same, monthly from 2014", f"{used.wall:.0f} s; {used.megabytes:.0f} MB")

    def fmsv(self) -> None:
        used = self.measure("forecast", self.stocks(), "model.models=fmsv",
                            "model.latent_factors=5")
        row("`fmsv` on stocks500 with 5 latent factors: one forecast",
            f"{used.wall:.0f} s; {used.megabytes:.0f} MB")

    def forecasts(self) -> None:
        for assets, count in (10, 100), (100, 100):
            few, many = (self.measure(
                "backtest", self.simulated(assets, 150 + 10 * count), "model.models=ewma,sample",
                "data.rcov=", "backtest.window=150", f"backtest.forecasts={forecasts}").megabytes
                for forecasts in (count, 10 * count))
            row(f"memory with {count} and {10 * count:,} forecasts of {assets} assets",
                f"{few:.0f} and {many:.0f} MB")

    def check(self) -> None:
        jobs = {
            "heavy10, 100 windows": (self.heavy10(), ()),
            "100 assets, `fmrsv`, `har` and `dynamic`": (self.simulated(100, 1020), (
                "backtest.window=1008", "backtest.forecasts=4", "model.models=fmrsv,har,dynamic")),
            "30 assets, 1,300 windows of baselines": (self.simulated(30, 1600), (
                "backtest.window=300", "backtest.forecasts=all", "model.models=har,ewma,dynamic")),
            "30 assets, 3 chains of 5,000 draws": (self.simulated(30, 1600), (
                "backtest.window=500", "backtest.forecasts=2", "model.models=fmsv",
                "mcmc.draws=5000", "mcmc.chains=3")),
            "stocks500, `dynamic`": (self.stocks(), (*MONTHLY, "backtest.forecasts=24"))}
        for name, (source, settings) in jobs.items():
            said = run(PROGRAM, "check", *source, "--threads", 2, *overrides(settings))
            predicted = float(re.findall(r"memory: about (\d+) MB", said)[0])
            used = self.measure("backtest", source, *settings).megabytes
            row(f"`check` on {name}",
                f"{predicted:.0f} MB for {used:.0f} MB: {predicted / used - 1:+.0%}")


def main() -> None:
    parts = {part.__name__: part for part in (
        Large.study, Large.har, Large.dynamic, Large.fmsv, Large.forecasts, Large.check)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", action="append", choices=parts, help="run this part alone")
    parser.add_argument("--floor", type=Path, help="called as tests/bench/floor.c is")
    options = parser.parse_args()
    isa = re.findall(r"instruction set +(\w+)", run(PROGRAM, "--version"))[0]
    print("| measure | result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        large = Large(options.data.resolve(), options.floor or BENCH / f"floor-{isa}", Path(folder))
        for name in options.only or parts:
            parts[name](large)


if __name__ == "__main__":
    main()
