"""The chains that pin a sampler version, in a form that can be stored and compared.

    python3 tests/release/snapshots.py build/fmrsv >tests/release/pinned-chains.json

This needs AVX-512. Without it, a scratch build gives the same bits if src/meson.build
compiles the avx512 kernels with -mavx2 -mfma, and base/numeric/isa.c takes them to be available.
"""

import json
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

FIRST_RELEASE = Path(__file__).resolve().parent / "1.0.0"
MODELS = ["fmrsv", "fmrsv-nl", "fmsv"]
INSTRUCTION_SETS = ["baseline", "avx2", "avx512"]
PINNED = ["burnin", "draws", "bias_scale", "bias_shift", "forecast_mean", "forecast_cov",
          "posterior_mean", "log_density"]


def run(program, *words, **settings):
    overrides = [f"--set={key.replace('__', '.')}={value}" for key, value in settings.items()]
    return subprocess.run([program, *words, *overrides], check=True, capture_output=True,
                          text=True).stdout


def pinned_chain(program, folder, model, instruction_set):
    """The key and the output of one chain, with the bias correction and the stopping rule."""
    job = folder / "job.ini"
    job.write_text("[data]\n" + "".join(f"{name} = {FIRST_RELEASE / name}.csv\n"
                                        for name in ("returns", "factors", "rcov")))
    output = folder / f"{model}-{instruction_set}"
    run(program, "backtest", job, "-o", output, model__models=model, backtest__forecasts=1,
        data__riskfree=150, prior__sigma_eta="20, 1", prior__sigma_nu="20, 2",
        mcmc__instruction_set=instruction_set, report__enabled="off")
    bundle, = output.glob("chains/*.chains")
    with h5py.File(output / "backtest.h5") as file:
        values = {name: [x for x in file[name][()].ravel().tolist() if x == x] for name in PINNED}
    return {"key": struct.unpack_from("16s", bundle.read_bytes(), 24)[0].hex(), **values}


def chains(program, folder):
    return {f"{model} {name}": pinned_chain(program, folder, model, name)
            for model in MODELS for name in INSTRUCTION_SETS}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        taken = chains(sys.argv[1], Path(scratch))
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}"
                             for name, value in taken.items()) + "\n}")
