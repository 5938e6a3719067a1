"""One core against two on a backtest, and a projection to many ranks.

    ninja -C build bench-programs
    python3 tests/bench/scaling.py [JOB] [--program build/fmrsv] [--folder DIR] [--repeats 3]

It prints the figures of docs/cluster.md. Without a job it uses the demo's, and a job of baselines.
"""

from __future__ import annotations

import argparse
import os
import shutil
import signal
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py  # type: ignore

ROOT = Path(__file__).resolve().parents[2]
RANKS = (256, 1024)
LARGE_STUDY = 6667  # windows of the demo's three chains
WAYS = {"one thread": (1, 1), "two threads": (1, 2), "two ranks": (2, 1)}  # ranks, threads
BASELINES = """[data]
returns = returns.csv
rcov = rcov.csv
[model]
models = har, har-panel, dcc
[backtest]
window = 1008
forecasts = 500
"""
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@dataclass
class Backtest:
    build: Path
    job: Path
    folder: Path

    def start(self, output: str, ranks: int = 1, threads: int = 1) -> subprocess.Popen[str]:
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command = [str(self.build / "fmrsv"), "backtest", str(self.job),
                   "-o", str(self.folder / output), "--threads", str(threads)]
        return subprocess.Popen(launcher + command, env={**os.environ, **AS_ROOT}, text=True,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)

    def time(self, output: str, ranks: int = 1, threads: int = 1) -> float:
        """The wall time of the whole command."""
        started = time.monotonic()
        with self.start(output, ranks, threads) as process:
            said = process.communicate()[1]
        if process.returncode:
            raise SystemExit(said)
        return time.monotonic() - started

    def time_stop(self, output: str) -> float:
        """From a signal in the midst of the sampling to the exit."""
        with self.start(output) as process:
            next(line for line in process.stderr or [] if "(0%)" in line)
            time.sleep(1)
            started = time.monotonic()
            process.send_signal(signal.SIGUSR1)
            process.communicate()
        return time.monotonic() - started


def compare_ways(backtest: Backtest, repeats: int) -> float:
    """Prints a table, and returns the time of one thread."""
    rounds = [{way: backtest.time(f"{way} {i}", *WAYS[way]) for way in WAYS}
              for i in range(repeats)]
    results = {(backtest.folder / f"{way} {i}/backtest.h5").read_bytes()
               for way in WAYS for i in range(repeats)}
    if len(results) > 1:
        raise SystemExit("the runs gave different results")
    print(f"\n| {backtest.job.parent.name} | Time | Speed-up (least to most) |\n|---|---|---|")
    for way in WAYS:
        gains = [each["one thread"] / each[way] for each in rounds]
        print(f"| {way} | {statistics.median(each[way] for each in rounds):.1f} s | "
              f"{statistics.median(gains):.2f} ({min(gains):.2f} to {max(gains):.2f}) |")
    print(f"| from a signal to the exit | {backtest.time_stop('stopped'):.3f} s | |", flush=True)
    return statistics.median(each["one thread"] for each in rounds)


def task_seconds(demo: Backtest, whole: float) -> tuple[float, float]:
    """Of a sweep, and of scoring a window."""
    output = demo.folder / "one thread 0"
    serial = demo.time(output.name)  # everything is saved
    for scores in output.glob("chains/*.scores"):
        scores.unlink()
    scoring = demo.time(output.name) - serial
    with h5py.File(output / "backtest.h5") as file:
        sweeps = (file["draws"][:3] + file["burnin"][:3]).sum()
        return (whole - serial - scoring) / sweeps, scoring / len(file["date"])


def project(demo: Backtest, whole: float, repeats: int) -> None:
    sweep, score = task_seconds(demo, whole)
    job = demo.job.read_text().replace("forecasts = 100 ", f"forecasts = {LARGE_STUDY} ")
    large = simulated(demo.build, demo.folder / "large", job, "--days", str(2250 + LARGE_STUDY))
    print(f"\nA sweep takes {1e3 * sweep:.2f} ms, and scoring a window {1e3 * score:.0f} ms.\n\n"
          "| Ranks | Whole run | Rank 0 before and after | Rank 0 meanwhile | Efficiency |\n"
          "|---|---|---|---|---|")
    for ranks in RANKS:
        runs = []
        for _ in range(repeats):
            shutil.rmtree(large.folder / "out", ignore_errors=True)
            os.sync()
            words = [demo.build / "tests/bench/replay", demo.job, demo.folder / "one thread 0",
                     large.job, large.folder / "out", ranks, sweep, score]
            runs.append([float(x) for x in subprocess.check_output(list(map(str, words))).split()])
        work, serial, busy, wall = (statistics.median(column) for column in zip(*runs))
        shares = [(work + run[1]) / (ranks * run[3]) for run in runs]
        print(f"| {ranks:,} | {wall:.1f} s | {serial:.1f} s | {busy:.1f} s | "
              f"{statistics.median(shares):.0%} ({min(shares):.0%} to {max(shares):.0%}) |")


def simulated(build: Path, folder: Path, job: str, *sizes: str) -> Backtest:
    subprocess.run([build / "fmrsv", "simulate", "--quiet", "-o", folder, *sizes], check=True)
    (folder / "job.ini").write_text(job)
    return Backtest(build, folder / "job.ini", folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("job", nargs="?", type=Path, help="to time, with no projection")
    parser.add_argument("--program", type=Path, default=ROOT / "build/fmrsv", help="in a build")
    parser.add_argument("--folder", type=Path, help="on the file system to measure")
    parser.add_argument("--repeats", type=int, default=3, help="of each timed run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        build, folder = options.program.resolve().parent, Path(name)
        if options.job:
            compare_ways(Backtest(build, options.job, folder), options.repeats)
            return
        compare_ways(simulated(build, folder / "baselines", BASELINES, "--assets", "40", "--days",
                               "1508"), options.repeats)
        demo = simulated(build, folder / "demo", (ROOT / "jobs/demo.ini").read_text())
        project(demo, compare_ways(demo, options.repeats), max(options.repeats, 3))


if __name__ == "__main__":
    main()
