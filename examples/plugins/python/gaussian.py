#!/usr/bin/python3
"""The Gaussian copula as a Tailfield plugin.

The first three methods make a whole family. The other four are optional.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import linalg  # type: ignore

from tailfield_plugin import (
    Array, Description, Family, Gradient, Model, Options, Sampler, Targets,
    serve)


def patterns(
    omega: Array, z: Array
) -> Iterator[tuple[NDArray[np.intp], Array, float]]:
    """Group the rows by their gaps.

    Yield a group's rows, the inverse Q of its sites' omega with zeros for the
    other sites, and the log determinant.
    """
    groups: dict[bytes, list[int]] = {}
    for row, present in enumerate(~np.isnan(z)):
        groups.setdefault(present.tobytes(), []).append(row)
    for key, rows in groups.items():
        sites = np.flatnonzero(np.frombuffer(key, bool))
        block, q, log_det = np.ix_(sites, sites), np.zeros(omega.shape), 0.0
        if len(sites):
            factor = linalg.cho_factor(omega[block])
            q[block] = linalg.cho_solve(factor, np.eye(len(sites)))
            log_det = 2 * np.log(np.diag(factor[0])).sum()
        yield np.array(rows), q, log_det


def normal(mean: Array, covariance: Array) -> Sampler:
    # A target on top of a station has no variance left.
    root = linalg.cholesky(covariance + 1e-10 * np.eye(len(mean)))

    def sample(rng: np.random.Generator, count: int) -> Array:
        noise = rng.standard_normal((count, len(mean)))
        return np.asarray(mean + noise @ root)

    return sample


class Gaussian(Family):
    """With a = Qz, log c = (z'z - z'a - log|omega|) / 2."""

    def describe(self, options: Options) -> Description:
        if options:
            raise ValueError(f"it takes no options, but got {list(options)}")
        return Description("python-gaussian", "the Gaussian copula, in Python")

    def log_density(self, model: Model, z: Array) -> Array:
        filled, result = np.nan_to_num(z), np.zeros(len(z))
        for rows, q, log_det in patterns(model.omega, z):
            x = filled[rows]
            result[rows] = ((x * (x - x @ q)).sum(axis=1) - log_det) / 2
        return result

    def simulate(self, model: Model) -> Sampler:
        return normal(np.zeros(len(model.omega)), model.omega)

    def gradient(self, model: Model, z: Array, with_scores: bool) -> Gradient:
        filled, a = np.nan_to_num(z), np.zeros(z.shape)
        log_dets, sum_q = np.zeros(len(z)), np.zeros(model.omega.shape)
        for rows, q, log_det in patterns(model.omega, z):
            a[rows], log_dets[rows] = filled[rows] @ q, log_det
            sum_q += len(rows) * q
        log_density = ((filled * (filled - a)).sum(axis=1) - log_dets) / 2
        return Gradient(log_density, {}, (a.T @ a - sum_q) / 2, filled - a)

    def predict(
        self, model: Model, z: Array, targets: Targets, levels: Array
    ) -> Iterator[Array]:
        filled, k = np.nan_to_num(z), targets.cross
        mean, variance = np.zeros((2, len(k), len(z)))
        for rows, q, _ in patterns(model.omega, z):
            weights = k @ q
            mean[:, rows] = weights @ filled[rows].T
            variance[:, rows] = 1 - (weights * k).sum(axis=1, keepdims=True)
        for centre, sd in zip(mean, np.sqrt(np.maximum(variance, 0))):
            yield centre[:, None] + np.outer(sd, levels)

    def simulate_given(
        self, model: Model, row: Array, targets: Targets
    ) -> Sampler:
        _, q, _ = next(patterns(model.omega, row[None, :]))
        weights = targets.cross @ q
        covariance = targets.omega - weights @ targets.cross.T
        return normal(weights @ np.nan_to_num(row), covariance)

    def tail(self, model: Model, upper: bool, weights: Array) -> Array:
        return np.asarray(weights.sum(axis=1))  # no tail dependence


if __name__ == "__main__":
    serve(Gaussian())
