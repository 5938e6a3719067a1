"""Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman, 2018).

With parameters from the prior and data from the model, the rank of each true value among the
draws of `fit` is uniform. This covers the whole program: start, adaptation and stopping rule too.
"""

import shutil

import h5py
import numpy as np
import pytest
from scipy import stats

from fitting import MODELS, on_all_cores, write_data, write_job
from generative import draw_data, draw_parameters

REPLICATIONS, DRAWS, BINS = 500, 99, 10
DAYS = 60
SIZES = {"fmrsv": (4, 2), "fmrsv-nl": (2, 1), "fmsv": (3, 1)}  # assets and factors
# With two factors on so few days, the stopping rule would make some replications very long.
LENGTHS = {"fmrsv": {"chains": 1, "draws": 2000}, "fmrsv-nl": {"chains": 2}, "fmsv": {"chains": 2}}
PRIORS = dict(mu=(0, 0.5), beta=(0.7, 0.2), gamma=(0, 0.2), alpha=(0.3, 0.2), phi=(20, 2.5),
              psi=(5, 5), rho=(4, 7), sigma_eta=(10, 1.2), sigma_nu=(12, 1), delta=(5, 0.5))
LACKS = {"fmrsv": None, "fmrsv-nl": "rho", "fmsv": "delta"}
FALSE_ALARM = 0.005  # of each model's test, over all its parameters and statistics


def ranks_of_truth(path, truth):
    ranks = {}
    with h5py.File(path) as file:
        for name, values in truth.items():
            draws = file["posterior"][name][()].reshape(-1, values.size)
            thinned = draws[np.linspace(0, len(draws) - 1, DRAWS).astype(int)]
            below = (thinned < values.ravel()).sum(axis=0)
            ranks.update({f"{name}[{i + 1}]": rank for i, rank in enumerate(below)})
    return ranks


def replicate(fmrsv, folder, model, seed):
    random = np.random.default_rng([MODELS.index(model), seed])
    truth = draw_parameters(PRIORS, *SIZES[model], random)
    truth["rho"] *= model != "fmrsv-nl"
    write_data(folder, *draw_data(truth, DAYS, random))
    job = write_job(folder / "job.ini", folder, options={"bias_correction": "off"},
                    model={"models": model}, mcmc={"seed": seed, **LENGTHS[model]},
                    report={"enabled": "off"},
                    prior={name: f"{a}, {b}" for name, (a, b) in PRIORS.items()})
    fmrsv("fit", job, "-o", folder / "out")
    truth = {name: values for name, values in truth.items() if values.size and name != LACKS[model]}
    ranks = ranks_of_truth(folder / "out" / f"fit-{model}.h5", truth)
    shutil.rmtree(folder)
    return ranks


def p_values(ranks):
    """Of the histogram, and of the ranks' mean and spread, which have more power."""
    def z_test(score):
        null = score(np.arange(DRAWS + 1))
        z = (score(ranks).mean() - null.mean()) / null.std() * np.sqrt(len(ranks))
        return 2 * stats.norm.sf(abs(z))

    counts = np.bincount(ranks * BINS // (DRAWS + 1), minlength=BINS)
    return {"histogram": stats.chisquare(counts).pvalue, "mean": z_test(lambda rank: rank),
            "spread": z_test(lambda rank: abs(rank - DRAWS / 2))}


@pytest.mark.long(seconds=90)
@pytest.mark.parametrize("model", MODELS)
def test_ranks_of_true_values_are_uniform(fmrsv, tmp_path, model):
    runs = on_all_cores(lambda seed: replicate(fmrsv, tmp_path / str(seed), model, seed),
                        range(REPLICATIONS))
    tests = {f"{kind} of {name}": p for name in runs[0]
             for kind, p in p_values(np.array([run[name] for run in runs])).items()}
    worst = min(tests, key=tests.get)
    print(f"{model}: {len(tests)} tests, least p {tests[worst]:.4f} ({worst})")
    assert tests[worst] > FALSE_ALARM / len(tests)
