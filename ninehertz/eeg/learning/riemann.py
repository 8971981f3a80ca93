"""Covariance matrices as vectors, in the tangent space at their Riemannian mean.

pyRiemann is the tests' oracle. It imports torch, and its gradient descent decomposes every matrix
some eight times, where Newton's method here needs two.
"""

from collections.abc import Callable

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.eeg.learning.newton import MAX_STEPS, newton_step
from ninehertz.eeg.recording import Samples

# From this near the mean, one more step leaves errors of about its square.
_NEAR = 1e-3
_Map = Callable[[Floats], Floats]


def tangent_vectors(matrices: Samples, means: Floats) -> Floats:
    """Maps (..., n, n) to (..., n (n + 1) / 2)."""
    return _upper(_composed(*_whitened_logs(matrices, means)))


def mean_and_vectors(matrices: Floats) -> tuple[Floats, Floats]:
    """From (n_matrices, n, n): their mean, and their `tangent_vectors` there."""
    # The mean lies between the harmonic and the arithmetic one, so the search starts halfway.
    harmonic = np.linalg.inv(np.linalg.inv(matrices).mean(axis=0))
    step = _composed(*_whitened_logs(matrices.mean(axis=0), harmonic)) / 2
    best, least = harmonic, np.inf
    for _ in range(MAX_STEPS):
        root = _applied(np.sqrt, best)
        mean = root @ _applied(np.exp, step) @ root
        values, axes = _whitened_logs(matrices, mean)
        logs = _composed(values, axes)
        distance = float(np.linalg.norm(logs.mean(axis=0)))
        if distance >= least:
            step /= 2
            continue
        best, least, (step, changes) = mean, distance, _step(values, axes, logs.mean(axis=0))
        if distance < _NEAR:
            # The logs follow so short a step in a straight line, though their frame turns.
            half = _applied(np.sqrt, mean) @ _applied(np.exp, step / 2)
            mean = half @ half.T
            turn = np.linalg.solve(_applied(np.sqrt, mean), half)
            return mean, _upper(turn @ (logs - changes(step)) @ turn.T)
    return best, tangent_vectors(matrices, best)


def _step(values: Floats, axes: Floats, pull: Floats) -> tuple[Floats, _Map]:
    """Newton's step, and a map to what a step takes from each matrix's log, to first order."""
    half_gaps = np.abs(values[:, :, None] - values[:, None]) / 2 + 1e-12
    scales, turned = half_gaps / np.tanh(half_gaps), axes.mT.copy()

    def changes(step: Floats) -> Floats:
        return axes @ (turned @ step.reshape(pull.shape) @ axes * scales) @ turned

    # A step misses the mean by about this much, however exactly it is found.
    within = 1e-3 * max(float(np.vdot(pull, pull)), _NEAR)
    step = newton_step(lambda each: changes(each).mean(axis=0).ravel(), pull.ravel(), within)
    return step.reshape(pull.shape), changes


def _whitened_logs(matrices: Samples, means: Floats) -> tuple[Floats, Floats]:
    """The logs of the eigenvalues, and the eigenvectors, of matrices whitened by `means`."""
    whitening = _applied(lambda values: values**-0.5, means)
    values, axes = np.linalg.eigh(whitening @ matrices @ whitening)
    return np.log(values), axes


def _applied(function: _Map, matrices: Floats) -> Floats:
    values, axes = np.linalg.eigh(matrices)
    return _composed(function(values), axes)


def _composed(values: Floats, axes: Floats) -> Floats:
    return (axes * values[..., None, :]) @ axes.mT


def _upper(matrices: Floats) -> Floats:
    """Entries off the diagonal count twice towards a matrix's norm."""
    rows, columns = np.nonzero(np.tri(matrices.shape[-1], dtype=bool).T)
    return matrices[..., rows, columns] * np.where(rows == columns, 1, np.sqrt(2))
