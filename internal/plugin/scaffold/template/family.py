#!/usr/bin/python3
"""A Tailfield plugin: it serves the copula family {{.Name}}.

It mixes two Gaussian copulas. On most days the correlations are omega. With
some chance the day is widespread, and they are (1 - reach) omega + reach.
To make it yours, change the three methods.
"""

import numpy as np

from tailfield_plugin import (
    Array, Description, Family, Indices, Model, Options, Parameter, Sampler,
    by_gaps, serve)


def gaussian_copula(z: Array, omega: Array) -> Array:
    """Return the log density of the Gaussian copula at each row."""
    root = np.linalg.cholesky(omega)  # if it fails, the point is refused
    white = z @ np.linalg.inv(root).T
    log_det = 2 * np.log(np.diag(root)).sum()
    return np.asarray(((z**2 - white**2).sum(axis=1) - log_det) / 2)


class Regimes(Family):
    def describe(self, options: Options) -> Description:
        return Description(
            "{{.Name}}", "a mixture of local and widespread days", [
                Parameter("chance", lower=0.001, upper=0.999, start=0.3),
                Parameter("reach", lower=0, upper=0.99, start=0.5)])

    def log_density(self, model: Model, z: Array) -> Array:
        chance, reach = model.parameters["chance"], model.parameters["reach"]

        def complete(x: Array, sites: Indices) -> Array:
            omega = model.omega[np.ix_(sites, sites)]
            local = gaussian_copula(x, omega)
            widespread = gaussian_copula(x, (1 - reach) * omega + reach)
            return np.asarray(np.logaddexp(
                np.log1p(-chance) + local, np.log(chance) + widespread))

        return by_gaps(z, complete)

    def simulate(self, model: Model) -> Sampler:
        chance, reach = model.parameters["chance"], model.parameters["reach"]
        root = np.linalg.cholesky(model.omega)

        def sample(rng: np.random.Generator, count: int) -> Array:
            local = rng.standard_normal((count, len(root))) @ root.T
            shared = rng.standard_normal((count, 1))
            share = reach * (rng.random((count, 1)) < chance)
            return np.asarray(
                np.sqrt(1 - share) * local + np.sqrt(share) * shared)

        return sample


if __name__ == "__main__":
    serve(Regimes())
