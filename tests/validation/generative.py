"""The model as a NumPy simulator. It shares nothing with the program."""

import numpy as np
from scipy import stats


def draw_parameters(priors, p, q, random):
    """From priors given as in a job file."""
    def normal(name, *shape):
        return random.normal(priors[name][0], np.sqrt(priors[name][1]), shape)

    def beta(name, count):
        return 2 * random.beta(*priors[name], count) - 1

    def deviation(name, count):
        return np.sqrt(priors[name][1] / random.chisquare(priors[name][0], count))

    return dict(mu=normal("mu", p + q), phi=beta("phi", p + q),
                sigma_eta=deviation("sigma_eta", p + q), beta=normal("beta", p, q),
                alpha=normal("alpha", q * (q - 1) // 2), gamma=normal("gamma", q),
                psi=beta("psi", q), rho=beta("rho", q), sigma_nu=deviation("sigma_nu", q),
                delta=random.gamma(priors["delta"][0], 1 / priors["delta"][1], 1))


def draw_paths(theta, days, random):
    p, q = theta["beta"].shape
    mu, phi, sigma, gamma = (theta[name] for name in ("mu", "phi", "sigma_eta", "gamma"))
    rho = np.concatenate([np.zeros(p), theta["rho"]])
    noise = random.normal(size=(days, p + q))
    shocks = sigma * (rho * noise + np.sqrt(1 - rho**2) * random.normal(size=(days, p + q)))
    h, f = np.empty((days, p + q)), np.empty((days, q))
    level, factor = mu + sigma / np.sqrt(1 - phi**2) * random.normal(size=p + q), gamma
    for t in range(days):
        factor = gamma + theta["psi"] * (factor - gamma) + np.exp(level[p:] / 2) * noise[t, p:]
        h[t], f[t] = level, factor
        level = mu + phi * (level - mu) + shocks[t]
    return h, f


def draw_data(theta, days, random):
    """The returns, indices and realized covariances of `days` days."""
    loadings, delta = theta["beta"], theta["delta"][0]
    p, q = loadings.shape
    h, f = draw_paths(theta, days, random)
    returns = f @ loadings.T + np.exp(h[:, :p] / 2) * random.normal(size=(days, p))
    mixing = np.eye(q)
    mixing[np.tril_indices(q, -1)] = theta["alpha"]
    indices = f @ mixing.T + theta["sigma_nu"] * random.normal(size=(days, q))
    directions = np.hstack([np.eye(p), loadings])
    root = np.linalg.cholesky(np.einsum("ik,tk,jk->tij", directions, np.exp(h), directions))
    standard = stats.invwishart(delta + p + 3, (delta + 2) * np.eye(p)).rvs(days, random)
    return returns, indices, root @ standard.reshape(days, p, p) @ root.transpose(0, 2, 1)
