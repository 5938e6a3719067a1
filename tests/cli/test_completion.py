"""Bash completion."""

import subprocess
from pathlib import Path

import pytest


@pytest.mark.parametrize("typed, expected", [
    ("ba", ["backtest"]),
    ("--v", ["--version"]),
    ("help si", ["simulate"]),
    ("backtest --s", ["--shard", "--set"]),
    ("fit --s", ["--set"]),
    ("simulate --o", ["--output"]),
    ("simulate --preset tw", ["two-factor"]),
    ("fit my", ["my job.ini", "my-folder"]),
    ("fit a.ini -o my", ["my-folder"]),
    ("report my", ["my.h5", "my-folder"]),
])
def test_completion(fmrsv, root, typed, expected):
    Path("my-folder").mkdir()
    for name in ("my job.ini", "my.h5"):
        Path(name).touch()
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _fmrsv fmrsv "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                printf '%s\\n' "${COMPREPLY[@]}" """
    offered = subprocess.check_output(
        ["bash", "-c", script, root / "src/cli/completion.bash", fmrsv.path, *typed.split()],
        text=True)
    assert sorted(offered.splitlines()) == sorted(expected)
