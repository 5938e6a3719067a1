"""backtest, fit, gather and status, on any number of ranks and shards."""

import os
import re
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from runs import (PLAIN, bundles, dates, errors, results, reused, rewrite_rows, saved, settings)

pytest_plugins = "finished_runs"

MODELS = ["fmrsv", "fmrsv-nl", "fmsv"]


@pytest.mark.parametrize("ranks", [2, 5])
def test_ranks_give_the_bytes_of_one_process(fmrsv, small_study, finished, ranks):
    run = fmrsv("backtest", small_study, "-o", "out", *PLAIN, ranks=ranks)
    assert reused(run) == 0 and f"on {ranks} ranks" in run.stderr
    assert run.stdout == fmrsv("gather", small_study, "-o", "out", *PLAIN).stdout != ""
    for name in "backtest.h5", "summary.csv":
        assert Path("out", name).read_bytes() == (finished / name).read_bytes()


def test_the_stopping_rule_does_not_depend_on_the_ranks(fmrsv, small_study):
    options = PLAIN + settings(mcmc__draws="auto", mcmc__burnin="auto", mcmc__chains=2,
                               backtest__forecasts=1, model__models="fmrsv,fmrsv-nl")
    fmrsv("backtest", small_study, "-o", "one", *options)
    fmrsv("backtest", small_study, "-o", "three", *options, ranks=3)  # more ranks than chains
    assert results("one") == results("three")


@pytest.mark.release
def test_a_fit_gives_the_same_bytes_on_any_ranks_and_is_reused(fmrsv, small_study):
    options = PLAIN + settings(mcmc__draws="auto", mcmc__burnin="auto",
                               model__models="fmrsv,ewma,fmsv")
    alone = fmrsv("fit", small_study, "-o", "one", *options)
    spread = fmrsv("fit", small_study, "-o", "three", *options, ranks=3)
    assert reused(alone) == reused(spread) == 0
    assert sorted(path.name for path in Path("one").glob("fit-*")) == [
        "fit-fmrsv.csv", "fit-fmrsv.h5", "fit-fmsv.csv", "fit-fmsv.h5"]
    again = fmrsv("fit", small_study, "-o", "three", *options, ranks=2)
    assert reused(again) == 8
    assert alone.stdout == spread.stdout == again.stdout != ""
    for path in Path("one").glob("fit-*"):
        assert path.read_bytes() == Path("three", path.name).read_bytes()
    changed = fmrsv("fit", small_study, "-o", "three", *PLAIN, *settings(model__models="fmsv"))
    assert reused(changed) == 0 and "Resumed" not in changed.stderr


def test_a_fit_needs_a_model_with_a_posterior(fmrsv, small_study):
    run = fmrsv("fit", small_study, *settings(model__models="ewma"), status=2)
    assert "has a posterior" in run.stderr


@pytest.mark.parametrize("command", ["backtest", "fit"])
def test_unconverged_chains_and_suspect_data_are_reported(fmrsv, study, command):
    rewrite_rows(study.parent / "returns.csv", lambda row, y: [90.0, *y[1:]] if row == 20 else y)
    run = fmrsv(command, study, *PLAIN, *settings(mcmc__draws=40, model__models="fmsv"))
    assert re.search(r"warning: .*converge", run.stderr)
    assert re.search(rf"warning: .*{dates(study)[20]}", run.stderr)


def test_only_the_first_rank_needs_the_files(fmrsv, study, finished):
    Path("elsewhere").mkdir()
    words = ["backtest", "study/job.ini", "-o", "out", *PLAIN]
    fmrsv(*words, ":", "-n", 2, "-wdir", Path("elsewhere").resolve(), fmrsv.path, *words, ranks=1)
    assert results("out") == results(finished)
    assert not os.listdir("elsewhere")


@pytest.mark.parametrize("count", [3, 5, 14])
def test_shards_of_whole_windows_gather_to_the_same_bytes(fmrsv, small_study, finished, count):
    sizes = []
    for index in range(count):
        before = len(saved("out"))
        run = fmrsv("backtest", small_study, "-o", "out", *PLAIN, "--shard", f"{index}/{count}",
                    ranks=2 if (index, count) == (1, 3) else None)
        assert reused(run) == 0 and run.stdout == ""
        sizes.append(len(saved("out")) - before)
    assert sizes == [3 * len(range(index, 4, count)) for index in range(count)]
    assert not Path("out/backtest.h5").exists()
    said = fmrsv("gather", small_study, "-o", "out", *PLAIN).stderr
    assert "Reused the scores of 4 of 4 windows" in said and "Running" not in said
    assert Path("out/backtest.h5").read_bytes() == (finished / "backtest.h5").read_bytes()


def test_status_and_gather_name_what_is_left_and_what_to_run(fmrsv, small_study, finished):
    job = [small_study, "-o", "it's out", *PLAIN]
    assert "12 chains: 0 done, 0 failed, 12 left" in fmrsv("status", *job, status=1).stdout
    assert not Path("it's out").exists()
    fmrsv("backtest", *job, "--shard", "1/4")
    days = dates(small_study)[-4:]
    status = fmrsv("status", *job, status=1).stdout
    gather = fmrsv("gather", *job, status=1).stderr
    assert "3 done, 0 failed, 9 left" in status and "9 of 12 chains are missing" in gather
    for text in status, gather:
        assert all(f"  {model}: {days[0]}, {days[2]} to {days[3]}\n" in text for model in MODELS)
        assert "--shards=4 --array=0,2-3 " in text
    assert "--shards=2 --array=0-1 " in fmrsv("status", *job, "--shards", 2, status=1).stdout
    assert len(saved("it's out")) == 3 and not Path("it's out/backtest.h5").exists()

    advice = shlex.split(re.search(r"^  fmrsv (.*)", status, re.M)[1])
    assert reused(fmrsv(*advice)) == 3
    assert results("it's out") == results(finished)
    assert fmrsv("status", *job, ranks=2).stdout == "12 chains: 12 done, 0 failed, 0 left\n"


@pytest.mark.parametrize("change, kept", [
    (dict(portfolio__targets=0.5, mcmc__checkpoint_seconds=7, mcmc__chains=1), 12),
    (dict(model__models="fmsv,ewma"), 4),
    (dict(backtest__forecasts=5), 12),
    (dict(data__bias_correction="off"), 4),  # fmsv never sees the matrices
    (dict(data__riskfree=3), 12),            # only the stopping rule uses the rate
    (dict(mcmc__seed=2), 0),
    (dict(mcmc__draws=101), 0),
    (dict(prior__phi="20,1.6"), 0),
    (dict(prior__alpha="1,2"), 12),          # there is one factor
    (dict(prior__rho="2,2"), 4),
    (dict(prior__delta="2,0.1"), 4),
    (dict(backtest__window=149), 0),
    (dict(mcmc__instruction_set="baseline"), 0),
], ids=lambda value: "-".join(value) if isinstance(value, dict) else None)
def test_a_chain_is_reused_only_if_nothing_that_decides_it_changed(fmrsv, small_study, finished,
                                                                   change, kept):
    shutil.copytree(finished, "out")
    status = fmrsv("status", small_study, "-o", "out", *settings(**change), status=None)
    assert f" {kept} done" in status.stdout


@pytest.mark.parametrize("sampler", ["fast", "paper"])
@pytest.mark.parametrize("model, lacking", [("fmrsv-nl", "rho"), ("fmsv", "delta")])
def test_a_prior_that_a_model_lacks_does_not_touch_its_chain(fmrsv, small_study, model, lacking,
                                                             sampler):
    job = [small_study, *PLAIN,
           *settings(model__models=model, mcmc__sampler=sampler, backtest__forecasts=1)]
    fmrsv("backtest", *job, "-o", "usual")
    fmrsv("backtest", *job, "-o", "other",
          *settings(prior__alpha="3,2", **{f"prior__{lacking}": "9,3"}))
    assert results("usual") == results("other") and saved("usual") == saved("other")


@pytest.mark.parametrize("command, name", [("backtest", "backtest.h5"), ("fit", "fit-fmrsv.h5")])
def test_naming_the_instruction_set_that_auto_chose_keeps_the_chains(fmrsv, small_study, command,
                                                                     name):
    best = re.search(r"instruction set +(\w+)", fmrsv("--version").stdout)[1]
    job = [command, small_study, *PLAIN, *settings(model__models="fmrsv")]
    for first, second in ("auto", best), (best, "auto"):
        assert reused(fmrsv(*job, "-o", first, *settings(mcmc__instruction_set=first))) == 0
        assert reused(fmrsv(*job, "-o", first, *settings(mcmc__instruction_set=second))) == 4
    assert results("auto", name) == results(best, name)
    if best != "baseline":
        assert reused(fmrsv(*job, "-o", "auto", *settings(mcmc__instruction_set="baseline"))) == 0


def test_a_day_added_to_the_data_costs_one_window(fmrsv, small_study, finished):
    fmrsv("backtest", small_study, "-o", "out", *PLAIN, *settings(data__to=dates(small_study)[-2]))
    assert reused(fmrsv("backtest", small_study, "-o", "out", *PLAIN)) == 9
    assert results("out") == results(finished)


@pytest.mark.release
def test_no_look_ahead(fmrsv, study):
    """Every input changes from the first of two forecast days on."""
    options = PLAIN + settings(mcmc__draws="auto", backtest__forecasts=2)
    fmrsv("backtest", study, "-o", "before", *options)
    for name in "returns", "factors", "rcov", "riskfree":
        rewrite_rows(study.parent / f"{name}.csv",
                     lambda row, values: [3 * x for x in values] if row >= 158 else values)
    assert reused(fmrsv("backtest", study, "-o", "after", *options)) == 0
    with h5py.File("before/backtest.h5") as before, h5py.File("after/backtest.h5") as after:
        for name, axis in ("forecast_mean", 1), ("forecast_cov", 1), ("weights", 2):
            old, new = (np.moveaxis(file[name][()], axis, 0) for file in (before, after))
            assert np.isfinite(old).all()
            assert old[0].tobytes() == new[0].tobytes()
            assert old[1].tobytes() != new[1].tobytes()
        assert not np.array_equal(before["returns"][0], after["returns"][0])


def test_expanding_windows_and_every(fmrsv, small_study):
    fmrsv("backtest", small_study, "-o", "out", *PLAIN,
          *settings(backtest__scheme="expanding", backtest__forecasts="all", backtest__every=4))
    with h5py.File("out/backtest.h5") as file:
        assert list(file["window_days"]) == [150, 154, 158]
        assert [str(day) for day in file["date"][()].astype("datetime64[D]")] == \
            dates(small_study)[150::4]


def test_a_job_of_baselines_needs_no_chain(fmrsv, small_study):
    run = fmrsv("backtest", small_study, "-o", "out", *PLAIN, *settings(model__models="ewma"),
                ranks=2)
    assert "ewma" in run.stdout and not bundles("out")


def malformed_file(job):
    path = job.parent / "returns.csv"
    lines = path.read_text().splitlines()
    lines[40] = lines[40].rpartition(",")[0] + ",abc"
    path.write_text("\n".join(lines) + "\n")
    return [], 2, r"returns\.csv.*41"


def short_data(job):
    return settings(backtest__window=157), 2, "157 days and 4 forecasts need 161.*has 160"


def folder_under_a_file(job):
    return ["-o", job / "out"], 1, "job.ini: Not a directory"


def unwritable_folder(job):
    return ["-o", "/proc/self"], 1, "not writable"  # even for root


def no_matrices(job):
    job.write_text(job.read_text().replace("rcov = rcov.csv\n", ""))
    return [], 2, "needs realized covariances"


def constant_asset(job):
    rewrite_rows(job.parent / "returns.csv", lambda row, y: [0.0, *y[1:]] if row >= 5 else y)
    return [], 2, "A1"


def no_window_has_a_universe(job):
    return settings(backtest__min_history=151), 2, "no asset can be held on"


def bad_shard(job):
    return ["--shard", "4/4"], 2, "expected I/N"


@pytest.mark.parametrize("command, ranks, mistake", [
    *(("backtest", ranks, mistake) for ranks in (None, 2)
      for mistake in (malformed_file, short_data, unwritable_folder)),
    *(("backtest", None, mistake)
      for mistake in (folder_under_a_file, no_matrices, constant_asset, bad_shard)),
    ("backtest", None, no_window_has_a_universe),
    ("fit", 2, malformed_file),
    ("fit", None, unwritable_folder),
])
def test_a_mistake_gets_one_message_before_any_sampling(fmrsv, study, command, ranks, mistake):
    options, status, message = mistake(study)
    run = fmrsv(command, study, *options, *settings(mcmc__burnin=10**9), ranks=ranks, status=status)
    assert len(errors(run)) == 1 and re.search(message, errors(run)[0]), run.stderr
    assert "Running" not in run.stderr and run.stdout == ""


@pytest.mark.parametrize("mistake", [malformed_file, short_data, no_matrices, constant_asset,
                                     no_window_has_a_universe])
def test_check_and_status_refuse_what_backtest_refuses(fmrsv, study, mistake):
    options, status, _ = mistake(study)
    said = [errors(fmrsv(command, study, *options, status=status))
            for command in ("backtest", "check", "status")]
    assert len(said[0]) == 1 and said[0] == said[1] == said[2]


def test_a_log_gets_plain_lines_of_progress(fmrsv, small_study):
    run = fmrsv("backtest", small_study, "-o", "out", *PLAIN)
    assert "0 of 12 chains (0%)\n" in run.stderr and "\033" not in run.stderr
    quiet = fmrsv("backtest", small_study, "-o", "quiet", *PLAIN, "--quiet")
    assert all(line.startswith("warning: ") for line in quiet.stderr.splitlines())


def test_a_terminal_gets_a_bar(fmrsv, small_study):
    status, shown = fmrsv.on_terminal("backtest", small_study, "-o", "out", *PLAIN, stream="stderr")
    assert status == 0
    assert re.search(r"\r\[\.+\] 0 of 12 chains[^\n]*\r\033\[K[^\n]*Ran and saved", shown)


@pytest.mark.long(seconds=60)
def test_300_chains_on_256_ranks(fmrsv, small_study):
    options = PLAIN + settings(backtest__window=60, backtest__forecasts=100)
    fmrsv("backtest", small_study, "-o", "one", *options)
    # With so many ranks a core, mpirun can see a rank exit before it has seen it finalize.
    run = fmrsv("backtest", small_study, "-o", "many", *options, ranks=256, timeout=1800,
                env={"OMPI_MCA_orte_allowed_exit_without_sync": "1"})
    assert "Running 300 chains on 256 ranks" in run.stderr
    assert results("one") == results("many")


@pytest.mark.long
def test_20000_chains_make_few_files(fmrsv):
    fmrsv("simulate", "-o", "data", "--assets", 3, "--days", 6700)
    job = ["data/job.ini", "-o", "out", *PLAIN, *settings(
        backtest__window=33, backtest__forecasts="all", mcmc__burnin=5, mcmc__draws=10)]
    fmrsv("backtest", *job, ranks=2, timeout=3600)
    assert "20001 done" in fmrsv("status", *job).stdout
    assert len(bundles("out")) == 1001 and len(list(Path("out").rglob("*.scores"))) == 334
    assert sum(path.suffix != ".scores" for path in Path("out").rglob("*")) <= 1010
