"""The simulation study of the paper's supplement: p = 9, q = 2, T = 2,000."""

import shutil

import pandas as pd
import pytest

from fitting import is_parameter, on_all_cores, read_fit, settings

REPLICATIONS, DRAWS = 20, 10000


def replicate(fmrsv, job, folder, seed):
    fmrsv("simulate", "--preset", "two-factor", "--seed", seed, "-o", folder)
    fmrsv("fit", shutil.copy(job, folder), "-o", folder / "out",
          *settings(mcmc_seed=seed, mcmc_chains=1, mcmc_draws=DRAWS, report_enabled="off"))
    table = read_fit(folder / "out", "fmrsv")
    table = table[is_parameter(table)]
    truth = pd.read_csv(folder / "truth.csv", index_col="quantity").value[table.index]
    return pd.DataFrame({"kind": table.index.str.split("[").str[0],
                         "covered": truth.between(table["q2.5"], table["q97.5"]),
                         "inefficiency": DRAWS * (table.mcse / table.sd) ** 2, "seed": seed})


@pytest.mark.long(seconds=70)
def test_intervals_cover_the_truth_and_chains_mix(fmrsv, root, tmp_path):
    job = root / "jobs/simulation-study.ini"
    runs = pd.concat(on_all_cores(lambda seed: replicate(fmrsv, job, tmp_path / str(seed), seed),
                                  range(1, REPLICATIONS + 1)))
    worst = runs.groupby("seed").inefficiency.max()
    print(runs.groupby("kind").agg({"covered": "mean", "inefficiency": ["median", "max"]}))
    print(f"coverage {runs.covered.mean():.1%}; worst inefficiency factor of a replication: "
          f"median {worst.median():.0f}, largest {worst.max():.0f}")
    assert runs.covered.mean() >= 0.85
    assert worst.median() <= 30
