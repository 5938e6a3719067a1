"""Speed, mixing and memory, measured in one run and printed as the table of docs/performance.md."""

from __future__ import annotations

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, Callable

ROOT = Path(__file__).resolve().parents[2]
PROGRAM, BENCH = ROOT / "build/fmrsv", ROOT / "build/tests/bench"
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
MODELS = ("fmrsv", "fmrsv-nl", "fmsv")
LENGTHS = (2250, 9000, 22500, 90000)  # days
SHORT = ("mcmc.burnin=160", "mcmc.draws=200")

Chain = dict[str, Any]  # a line that chains.c printed


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], env={**os.environ, **AS_ROOT},
                          text=True, capture_output=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def wall_seconds(*command: object) -> float:
    started = time.monotonic()
    run(*command)
    return time.monotonic() - started


def row(measure: str, value: str) -> None:
    print(f"| {measure} | {value} |", flush=True)


def time_chain(job: Path, model: str, *settings: str) -> Chain:
    return json.loads(run(BENCH / "chains", job, f"model.models={model}", *settings))


def worst_inefficiency(chain: Chain) -> float:
    return max(chain["inefficiency"].values())


def effective_draw_ms(chain: Chain) -> float:
    return chain["sweep_ms"] * worst_inefficiency(chain)


def sweep_ms(chains: list[Chain]) -> float:
    return median(chain["sweep_ms"] for chain in chains)


def compare_lengths(work: str, seconds: Callable[[int, int], float]) -> None:
    """Each length in turn, so that a busy moment falls on all of them."""
    rounds = [{days: seconds(days, seed) for days in LENGTHS} for seed in range(1, 4)]
    times = {days: median(one[days] for one in rounds) for days in LENGTHS}
    for days in LENGTHS:
        ratio = f"; {times[days] / times[days // 10]:.1f} times that on a tenth of them" \
            if days // 10 in times else ""
        row(f"{work} on {days:,} days", f"{1e9 * times[days] / days:,.0f} ns a day{ratio}")


def report_peak_memory(command: list[str]) -> None:
    """Runs as a rank of mpirun, around the program."""
    subprocess.run(command, check=True)
    print("peak", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)


@dataclass
class Bench:
    options: argparse.Namespace
    folder: Path
    outputs: int = 0

    def simulated(self, assets: int = 10, factors: int = 1, days: int = 2250) -> Path:
        folder = self.folder / f"p{assets}-q{factors}-T{days}"
        if not folder.exists():
            run(PROGRAM, "simulate", "-o", folder, "--assets", assets, "--factors", factors,
                "--days", days)
        return folder / "job.ini"

    def real(self, data: str) -> Path:
        name, _, last_day = data.partition(":")
        job = self.folder / f"{Path(name).name}.ini"
        files = [f"{role} = {Path(name).resolve() / role}.csv"
                 for role in ("returns", "factors", "rcov", "riskfree")]
        job.write_text("\n".join(["[data]", *files, f"to = {last_day}" if last_day else ""]))
        return job

    def jobs(self) -> list[tuple[str, Path]]:
        real = [self.real(data) for data in self.options.data]
        return [(job.stem, job) for job in real] or [("simulated", self.simulated())]

    def floors(self, chain: Chain, milliseconds: float) -> str:
        programs = [BENCH / f"floor-{chain['isa']}", *self.options.floor]
        sizes = chain["assets"], chain["factors"], chain["days"]
        floors = [float(run(program, *sizes).split()[chain["model"] == "fmsv"])
                  for program in programs]
        ratios = "; ".join(f"{milliseconds / floor:.1f} floors of {floor:.3f} ms"
                           for floor in floors)
        return f"{milliseconds:.2f} ms; {ratios}"

    def command(self, name: str, job: Path, *settings: str) -> list[object]:
        """With a fresh output folder, so that it reuses nothing."""
        self.outputs += 1
        return [PROGRAM, name, job, "-o", self.folder / f"output-{self.outputs}",
                *(f"--set={setting}" for setting in settings)]

    def worker_mb(self, job: Path, *settings: str) -> float:
        command = self.command("backtest", job, "model.models=fmrsv", *settings)
        said = run("mpirun", "-n", 1, *command, ":", "-n", 1, sys.executable, __file__,
                   "--rank", *command)
        return next(float(line[5:]) for line in said.splitlines() if line.startswith("peak "))

    def mixing(self) -> None:
        for number, (name, job) in enumerate(self.jobs()):
            for model in MODELS:
                chains = [time_chain(job, model, "mcmc.draws=10000", f"mcmc.seed={seed}")
                          for seed in range(1, self.options.seeds + 1)]
                factors = [worst_inefficiency(chain) for chain in chains]
                draw_ms = median(map(effective_draw_ms, chains))
                label = f"`{model}` on {name}"
                row(f"a sweep, {label}", self.floors(chains[0], sweep_ms(chains)))
                row(f"worst inefficiency factor, {label}",
                    f"median {median(factors):.1f}, at most {max(factors):.1f}")
                row(f"an effective draw, {label}", self.floors(chains[0], draw_ms))
                if number == 0 and self.options.paper_draws:
                    self.against_paper(job, model, draw_ms)

    def against_paper(self, job: Path, model: str, fast_draw_ms: float) -> None:
        paper = time_chain(job, model, "mcmc.sampler=paper", "mcmc.burnin=1000",
                           f"mcmc.draws={self.options.paper_draws}")
        row("the same with `sampler = paper`",
            f"{effective_draw_ms(paper) / fast_draw_ms:.0f} times as long: "
            f"{paper['sweep_ms']:.1f} ms a sweep, worst factor {worst_inefficiency(paper):.0f}")

    def setup(self) -> None:
        for assets, job in (10, self.jobs()[0][1]), (50, self.simulated(50)):
            chains = [time_chain(job, model) for model in MODELS]
            correction = chains[0]["correction_ms"]
            share = ((correction + sum(chain["setup_ms"] for chain in chains))
                     / (correction + sum(chain["chain_ms"] for chain in chains)))
            row(f"bias correction and set-up, p = {assets}", f"{share:.1%} of a window's time")

    def sizes(self) -> None:
        for assets, factors in (30, 2), (100, 3):
            chain = time_chain(self.simulated(assets, factors), "fmrsv", *SHORT)
            row(f"a sweep, p = {assets}, q = {factors}", self.floors(chain, chain["sweep_ms"]))

    def days(self) -> None:
        compare_lengths("a sweep", self.sweep_seconds)
        compare_lengths("a whole forecast of 500 draws", self.forecast_seconds)

    def sweep_seconds(self, days: int, seed: int) -> float:
        return time_chain(self.simulated(days=days), "fmrsv", f"mcmc.seed={seed}",
                          f"mcmc.draws={max(200, 9_000_000 // days)}")["sweep_ms"] / 1e3

    def forecast_seconds(self, days: int, seed: int) -> float:
        command = self.command("forecast", self.simulated(days=days), "model.models=fmrsv",
                               "backtest.window=auto", "mcmc.draws=500", f"mcmc.seed={seed}")
        return wall_seconds(*command, "--threads=1")

    def memory(self) -> None:
        job, window = self.simulated(days=2350), "backtest.window=2250"
        few, many = (self.worker_mb(job, window, f"backtest.forecasts={n}") for n in (4, 100))
        row("a worker's memory, p = 10", f"{few:.0f} MB for 4 windows, {many:.0f} MB for 100")
        long = self.worker_mb(self.simulated(days=22500), "backtest.forecasts=4", *SHORT)
        row("the same on ten times the days", f"{long:.0f} MB, {long / few:.1f} times")
        wide = self.worker_mb(self.simulated(100, 3), "backtest.forecasts=2")
        row("a worker's memory, p = 100", f"{wide:.0f} MB")

    def paths(self) -> None:
        job, names = self.jobs()[0][1], ["baseline", "avx2", "avx512"]
        best = time_chain(job, "fmrsv", "mcmc.draws=2000")
        for name in names[:names.index(best["isa"])]:
            chain = time_chain(job, "fmrsv", "mcmc.draws=2000", f"mcmc.instruction_set={name}")
            row(f"the {name} path against {best['isa']}",
                f"{chain['sweep_ms'] / best['sweep_ms']:.1f} times as long")

    def demo(self) -> None:
        job = self.simulated(days=2350).with_name("demo.ini")
        job.write_text((ROOT / "jobs/demo.ini").read_text())
        seconds = wall_seconds("mpirun", "-n", 2, *self.command("backtest", job))
        row("the demo's 300 chains on two ranks", f"{seconds:.0f} s")


PARTS: dict[str, Callable[[Bench], None]] = {
    part.__name__: part
    for part in (Bench.mixing, Bench.setup, Bench.sizes, Bench.days, Bench.memory, Bench.paths,
                 Bench.demo)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("data", nargs="*", metavar="FOLDER[:LAST_DAY]",
                        help="real data in the clean layout (default: simulated)")
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part alone")
    parser.add_argument("--seeds", type=int, default=5, metavar="N",
                        help="chains of each model, for its mixing (default: 5)")
    parser.add_argument("--paper-draws", type=int, default=5000, metavar="N",
                        help="of the paper's sampler; 0 leaves it out (default: 5000)")
    parser.add_argument("--floor", action="append", default=[], metavar="PROGRAM",
                        help="a further floor, called as tests/bench/floor.c is")
    parser.add_argument("--rank", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.rank:
        return report_peak_memory(options.rank)
    print("| measure | result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        for name in options.only or PARTS:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
