"""`tangent`: a covariance matrix for each band, in Riemannian tangent space, then regression."""

from dataclasses import replace

import numpy as np
from pydantic import Field, PositiveFloat
from pyriemann.geometry.mean import mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from scipy.linalg import helmert

from ninehertz._utils.arrays import Floats
from ninehertz.eeg import classifiers, cleaning
from ninehertz.eeg.pipeline import Examples, Pipeline, Weights
from ninehertz.eeg.recording import Recording, Samples
from ninehertz.eeg.spectra import band_covariances

_STRENGTHS = (0.003, 0.03, 0.3, 3.0)


class Tangent(Pipeline):
    description = "Band covariances in Riemannian tangent space, and logistic regression"
    average_referenced = True

    epoch_s: float = Field(2.0, ge=1)
    reject_uv: PositiveFloat = cleaning.REJECT_UV
    shrinkage: float = Field(1e-3, gt=0, lt=1)

    def features(self, recording: Recording, notes: cleaning.Notes) -> Samples:
        """One example, shaped (1, n_bands, n, n)."""
        bands_hz = cleaning.usable_bands(cleaning.CANONICAL_BANDS_HZ, recording.rate_hz, notes)
        recording = cleaning.band_pass(recording, 0.5, 45, notes)
        epochs_uv = cleaning.resting_epochs(
            recording, self.epoch_s, self.epoch_s / 2, self.reject_uv, notes
        )
        if len(recording.channels) >= 3:
            # The average reference, in a basis that keeps the covariance at full rank.
            epochs_uv = helmert(len(recording.channels)) @ epochs_uv
        matrices = band_covariances(epochs_uv, recording.rate_hz, bands_hz)
        size = matrices.shape[1]
        ridges = self.shrinkage * np.trace(matrices, axis1=1, axis2=2) / size + 1e-12
        return ((1 - self.shrinkage) * matrices + np.multiply.outer(ridges, np.eye(size)))[None]

    def fit(self, examples: Examples, seed: int) -> Weights:
        matrices, labels = examples.stacked()
        means = [mean_riemann(band, tol=1e-4, maxiter=200) for band in matrices.swapaxes(0, 1)]
        weights: Weights = {"means": np.array(means)}
        vectors = _vectors(weights, matrices)
        weights |= classifiers.scaling(vectors)
        # The solution lies in the span of the rows, which has far fewer dimensions.
        left, sizes, basis = np.linalg.svd(
            classifiers.scaled(weights, vectors), full_matrices=False
        )
        rows = left * sizes
        strength = _best_strength(replace(examples, features=list(rows[:, None])), seed)
        fitted = classifiers.fit_logistic(rows, labels, strength)
        return weights | fitted | {"slopes": basis.T @ fitted["slopes"]}

    def predict(self, weights: Weights, features: Samples) -> Floats:
        rows = classifiers.scaled(weights, _vectors(weights, features))
        return classifiers.predict_logistic(weights, rows)


def _vectors(weights: Weights, matrices: Samples) -> Floats:
    bands = zip(matrices.swapaxes(0, 1), weights["means"], strict=True)
    return np.hstack([tangent_space(band, mean) for band, mean in bands])


def _best_strength(examples: Examples, seed: int) -> float:
    """The penalty with the least log loss on held-out subjects, which also curbs overconfidence."""
    losses = np.zeros(len(_STRENGTHS))
    for training, held_out in examples.splits(5, seed):
        rows, labels = held_out.stacked()
        for index, strength in enumerate(_STRENGTHS):
            fitted = classifiers.fit_logistic(*training.stacked(), strength)
            probabilities = classifiers.predict_logistic(fitted, rows)
            losses[index] += classifiers.balanced_log_loss(probabilities, labels)
    return _STRENGTHS[int(losses.argmin())]


PIPELINE = Tangent
