"""Geweke's test on every combination of sampler, instruction set, model, q and shape."""

import subprocess

import pytest

from fitting import MODELS

INSTRUCTION_SETS = ["baseline", "avx2", "avx512"]


@pytest.mark.long(seconds=50)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("engine", ["paper", *INSTRUCTION_SETS])
def test_every_combination(fmrsv, build, engine, model):
    best = fmrsv("--version").stdout.partition("instruction set")[2].split()[0]
    if engine in INSTRUCTION_SETS[INSTRUCTION_SETS.index(best) + 1:]:
        pytest.skip(f"this processor lacks {engine}")
    run = subprocess.run([build / "tests/test_geweke", f"{engine}/{model}/*", "1"], text=True,
                         capture_output=True)
    print(run.stdout)
    assert run.returncode == 0, run.stderr
    assert f"{engine}/{model}/q4" in run.stdout
