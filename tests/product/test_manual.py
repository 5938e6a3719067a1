"""The manual and the example jobs say what the program does."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from checkout import ROOT, copy_checkout

pytestmark = pytest.mark.release

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
GUIDES = {"tutorial.md": "results/study/report.html",
          "guides/comparing.md": "weekly/summary.csv",
          "guides/evening.md": "tomorrow/forecast/dynamic/risk.csv",
          "guides/paper.md": "results/simulation-study/fit-fmrsv.csv",
          "guides/slurm.md": "out/backtest.h5"}
JOBS = sorted(ROOT.glob("jobs/*.ini"))
SHORT = [word for setting in ("burnin=10", "draws=20", "fmsv_burnin=same", "fmsv_draws=same")
         for word in ("--set", f"mcmc.{setting}")]


def blocks(page, *languages):
    found = re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text(), re.M | re.S)
    return [code for language, code in found if language in languages]


def each_page_with(*languages):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, *languages)],
                                   ids=lambda page: page.name)


def commands_of(fmrsv):
    return re.findall(r"^  (\w+)  +[A-Z]", fmrsv("--help").stdout, re.M)


def assert_parses(fmrsv, text, *overrides):
    """Whatever is wrong with the data, nothing is wrong with a line of the job or an override."""
    Path("example.ini").write_text(text)
    said = fmrsv("status", "example.ini", *overrides, status=None).stderr
    assert not re.search(r"error: (example\.ini:\d|--set)", said), said


@pytest.fixture(scope="module")
def finished(fmrsv, tmp_path_factory):
    """A folder as the examples expect it, after a fit, a backtest and a forecast."""
    folder = tmp_path_factory.mktemp("manual")
    fmrsv("simulate", "-o", "study", "--assets", 3, "--days", 320, cwd=folder)
    for command in ("fit", "backtest", "forecast"):
        fmrsv(command, "study/job.ini", *SHORT, "--set", "report.enabled=off",
              "--set", "model.models=fmrsv,fmrsv-nl,fmsv,har,combined", cwd=folder)
    shutil.copytree(folder / "results/job", folder / "results/study")
    returns = pd.read_csv(folder / "study/returns.csv", index_col=0)
    (100 * np.exp(returns.cumsum() / 100)).to_csv(folder / "prices.csv")
    return folder


def test_every_guide_is_run():
    assert {ROOT / "docs" / name for name in GUIDES} >= set(ROOT.glob("docs/guides/*.md"))


@pytest.mark.parametrize("name, made", GUIDES.items())
def test_the_commands_run(fmrsv, name, made):
    """As printed, but with short chains."""
    Path("jobs").symlink_to(ROOT / "jobs")
    stand_in = Path("bin/fmrsv").resolve()
    stand_in.parent.mkdir()
    stand_in.write_text(f"""#!/bin/sh
        case $1 in check|forecast|fit|backtest|status|gather) set -- "$@" {shlex.join(SHORT)};; esac
        exec {shlex.quote(str(fmrsv.path))} "$@" """)
    stand_in.chmod(0o755)
    env = {**os.environ, "PATH": f"{stand_in.parent}:{os.environ['PATH']}",
           "OMPI_MCA_rmaps_base_oversubscribe": "1",  # Open MPI 4
           "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}  # Open MPI 5
    subprocess.run(["bash", "-exc", "".join(blocks(ROOT / "docs" / name, "sh"))], env=env,
                   stdin=subprocess.DEVNULL, check=True)
    assert Path(made).exists()


@each_page_with("python")
def test_the_python_runs(finished, page):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    subprocess.run([sys.executable, "-c", "".join(blocks(page, "python"))], check=True)


@pytest.mark.long
@each_page_with("r")
def test_the_r_runs(finished, page):
    if not shutil.which("Rscript"):
        pytest.skip("needs R and its package ncdf4")
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    Path("example.R").write_text("".join(blocks(page, "r")))
    assert "gmv" in subprocess.check_output(["Rscript", "example.R"], text=True)


@each_page_with("sh", "console")
def test_examples_have_real_flags_and_keys(fmrsv, page):
    code = "".join(blocks(page, "sh", "console")).replace("\\\n", " ")
    for line in re.findall(r"^(?:\$ )?(?:(?:mpirun|srun) .*?)?(?:build/)?fmrsv ([a-z]+ .*)", code,
                           re.M):
        words = shlex.split(re.split(r" [|&>]", line)[0], comments=True)
        fmrsv(*words, "--help")
        assert_parses(fmrsv, "", *[f"--set={value}" for flag, value in zip(words, words[1:])
                                   if flag == "--set" and "$" not in value])


@each_page_with("ini")
def test_job_fragments_parse(fmrsv, page):
    for fragment in blocks(page, "ini"):
        assert_parses(fmrsv, fragment)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def defined_keys(page):
    """The section, key and second cell of every row in a table headed Key. Its section is the
    last that a heading or an example opened."""
    section = None
    for opened, table in re.findall(r"^(?:## )?\[(\w+)\]$|^\| [Kk]ey\b.*\n.*\n((?:\|.*\n)+)",
                                    page.read_text(), re.M):
        section = opened or section
        for row in table.splitlines():
            names, default = row.split("|")[1:3]
            for key in re.findall(r"`([\w.]+)`", names):
                yield section, key, default.strip(" `")


def test_every_job_key_is_defined_in_one_table_with_its_default(fmrsv, study):
    """A result file holds the job with every key, so that is the list."""
    given = {"returns": "returns.csv", "factors": "factors.csv", "models": "sample"}
    study.write_text("[data]\nreturns = {returns}\nfactors = {factors}\n"
                     "[model]\nmodels = {models}\n".format(**given))
    fmrsv("backtest", study)
    with h5py.File("results/job/backtest.h5") as results:
        resolved = results.attrs["job"]
    resolved = resolved.decode() if isinstance(resolved, bytes) else resolved
    parts = re.split(r"^\[(\w+)\]", resolved, flags=re.M)
    real = [(section, key, default) for section, body in zip(parts[1::2], parts[2::2])
            for key, default in re.findall(r"^(\w+) = ?(.*)", body, re.M)]

    def counted(rows):
        return Counter((section, key, None if key in given else default)
                       for section, key, default in rows)

    assert counted(row for page in PAGES for row in defined_keys(page)) == counted(real)


def test_every_command_and_flag_is_documented(fmrsv, build):
    manual = "".join(page.read_text() for page in PAGES)
    man_page = (build / "fmrsv.1").read_text().replace("\\-", "-")
    for command in commands_of(fmrsv):
        assert f"fmrsv {command}" in manual
        for flag in re.findall(r"^  (?:-., )?(--[a-z-]+)", fmrsv(command, "-h").stdout, re.M):
            assert re.search(rf"{flag}\b", manual), f"{command} {flag}"
            assert re.search(rf"^\.TP\n\\fB(-., )?{flag}\b", man_page, re.M), f"{command} {flag}"


def test_the_man_page_is_valid(build):
    if not shutil.which("groff"):
        pytest.skip("needs groff")
    said = subprocess.run(["groff", "-man", "-ww", "-z", build / "fmrsv.1"], capture_output=True)
    assert (said.returncode, said.stderr) == (0, b"")


@pytest.mark.long(seconds=60)
def test_a_forecaster_is_one_file_and_one_row(small_study):
    source, row = blocks(ROOT / "docs/architecture.md", "c")
    copy = copy_checkout(Path("copy").resolve())
    (copy / "src/forecast/forecasters/yesterday.c").write_text(source)
    with open(copy / "src/forecast/table.def", "a") as table:
        table.write(row)
    for command in (["meson", "setup", "build", "-Dmpi=disabled", "-Dtests=disabled",
                     "-Doptimization=0", "-Ddebug=false", "-Dwerror=true"],
                    ["ninja", "-C", "build", "fmrsv"]):
        subprocess.run(command, cwd=copy, check=True)
    for command in "backtest", "forecast":
        subprocess.run([copy / "build/fmrsv", command, small_study, "-o", "out", "--threads=2",
                        "--set=model.models=yesterday,ewma", "--set=data.bias_correction=off"],
                       check=True)
    with h5py.File("out/backtest.h5") as backtest, h5py.File("out/forecast.h5") as forecast:
        realized = backtest["realized_cov"][()]
        assert (backtest["forecast_cov"][0, 1:] == realized[:-1]).all()
        assert (forecast["forecast_cov"][0, 0] == realized[-1]).all()
    assert "yesterday" in Path("out/report.html").read_text()


@pytest.fixture(scope="module")
def long_data(fmrsv, tmp_path_factory):
    """Three assets from 2004 to 2020, which covers both of the paper's periods."""
    folder = tmp_path_factory.mktemp("long")
    fmrsv("simulate", "-o", folder, "--assets", 3, "--days", 4100)
    return folder


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.name)
def test_the_example_jobs_run(fmrsv, long_data, job):
    copy = shutil.copy(job, long_data)
    assert "fmrsv" in fmrsv("backtest", copy, *SHORT, "--set", "backtest.forecasts=1").stdout


def test_the_papers_job_has_its_run_lengths(fmrsv, long_data):
    copy = shutil.copy(ROOT / "jobs/period-1.ini", long_data)
    fmrsv("backtest", copy, "--set", "backtest.forecasts=1", "--set", "backtest.window=250")
    with h5py.File("results/period-1/backtest.h5") as results:
        assert list(results["model"].asstr()) == ["fmsv", "fmrsv-nl", "fmrsv"]
        assert list(results["burnin"][:, 0]) == [10000, 2000, 2000]
        assert list(results["draws"][:, 0]) == [20000, 10000, 10000]
