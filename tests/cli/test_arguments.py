"""What every command shares: help, usage errors, exit status and colour."""

import os
import pty
import re

import pytest

COMMANDS = ["simulate", "realize", "check", "forecast", "fit", "backtest", "status", "gather",
            "report"]


def test_the_overview_lists_every_command(fmrsv):
    text = fmrsv("--help").stdout
    assert re.findall(r"^  (\w+)  +[A-Z]", text, re.M) == COMMANDS
    assert fmrsv(status=2).stdout == fmrsv("help").stdout == text


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(fmrsv, command):
    text = fmrsv(command, "--help").stdout
    assert f"fmrsv {command} " in text.partition("\nExample\n")[2]
    assert max(map(len, text.splitlines())) <= 100
    assert fmrsv("help", command).stdout == text


def test_version_names_the_libraries_and_the_instruction_set(fmrsv):
    text = fmrsv("--version").stdout
    assert re.match(r"fmrsv \d+\.\d+\.\d+\n +instruction set +(baseline|avx2|avx512)\n", text)
    for library in ("MPI", "BLAS", "LAPACK", "GSL", "HDF5"):
        assert re.search(rf"^ +{library} .*\d\.\d", text, re.M)


@pytest.mark.parametrize("words, message", [
    ("bactest", "unknown command 'bactest'; did you mean 'backtest'?"),
    ("--verison", "did you mean '--version'?"),
    ("plot", "unknown command 'plot'\n"),
    ("simulate -o a --asets 3", "did you mean '--assets'?"),
    ("simulate -o a -seed 3", "did you mean '--seed'?"),
    ("simulate", "simulate needs -o DIR, as in: fmrsv simulate"),
    ("simulate -o", "-o needs a value"),
    ("simulate -o --quiet", "-o needs a value"),
    ("simulate -o a -o b", "-o is given twice"),
    ("simulate -o a --quiet=no", "--quiet takes no value"),
    ("simulate -o a b", "unexpected argument 'b'"),
    ("simulate -o a --days 5", "--days: expected a number from 30"),
    ("simulate -o a --factors 33", "--factors: expected a number from 1 to 32"),
    ("simulate -o a --preset table", "expected table2 or two-factor"),
    ("backtest", "backtest needs a job file"),
    ("backtest a.ini b.ini", "unexpected argument 'b.ini'"),
    ("backtest -- -a.ini", "-a.ini: No such file"),
    ("report", "report needs at least one file"),
])
def test_a_usage_error_says_what_to_do(fmrsv, words, message):
    done = fmrsv(*words.split(), status=2)
    assert message in done.stderr
    assert done.stdout == "" and not os.listdir()


def test_under_mpirun_one_rank_speaks(fmrsv):
    assert fmrsv("backtest", "--help", ranks=3).stdout.count("Usage") == 1
    assert fmrsv("backtest", "--shrad", ranks=3, status=2).stderr.count("did you mean") == 1


def test_a_job_that_is_not_text_is_refused(fmrsv, study):
    study.write_bytes(study.read_bytes() + bytes(3))
    assert "not a job file" in fmrsv("check", study, status=2).stderr


def test_a_path_from_set_starts_at_the_current_folder(fmrsv, study):
    (study.parent / "returns.csv").rename("moved.csv")
    fmrsv("check", study, status=2)
    fmrsv("check", study, "--set=data.returns=moved.csv")


def test_output_that_cannot_be_written_fails(fmrsv):
    with open("/dev/full", "w") as full:
        assert "standard output" in fmrsv("--help", stdout=full, status=1).stderr


@pytest.mark.parametrize("env, coloured", [
    ({}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)])
def test_colour_is_for_terminals_that_want_it(fmrsv, env, coloured):
    screen, terminal = pty.openpty()
    fmrsv("plot", stderr=terminal, env={"TERM": "xterm", "NO_COLOR": "", **env}, status=2)
    shown = os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"error" in shown and (b"\033[" in shown) == coloured
