"""`tangent`: a covariance matrix for each band, in Riemannian tangent space, then regression."""

from dataclasses import replace

import numpy as np
from pydantic import Field, PositiveFloat
from scipy.linalg import helmert

from ninehertz._utils.arrays import Floats
from ninehertz.eeg.learning.pipeline import Examples, Pipeline, Weights
from ninehertz.eeg.learning.riemann import mean_and_vectors, tangent_vectors
from ninehertz.eeg.pipelines._regression import fit_regression, predict_regression
from ninehertz.eeg.recording import Recording, Samples
from ninehertz.eeg.signal import cleaning
from ninehertz.eeg.signal.spectra import band_covariances


class Tangent(Pipeline):
    description = "Band covariances in Riemannian tangent space, and logistic regression"
    average_referenced = True

    epoch_s: float = Field(2.0, ge=1)
    reject_uv: PositiveFloat = cleaning.REJECT_UV
    shrinkage: float = Field(1e-3, gt=0, lt=1)

    def epochs(self, recording: Recording, notes: cleaning.Notes) -> Samples:
        recording = cleaning.band_pass(recording, 0.5, 45, notes)
        return cleaning.resting_epochs(
            recording, self.epoch_s, self.epoch_s / 2, self.reject_uv, notes
        )

    def features(self, recording: Recording, notes: cleaning.Notes) -> Samples:
        """One example, shaped (1, n_bands, n, n)."""
        bands_hz = cleaning.usable_bands(cleaning.CANONICAL_BANDS_HZ, recording.rate_hz, notes)
        matrices = band_covariances(self.epochs(recording, notes), recording.rate_hz, bands_hz)
        return regularised(matrices, self.shrinkage)[None]

    def fit(self, examples: Examples, seed: int) -> Weights:
        return fit_tangent(examples, seed)

    def predict(self, weights: Weights, features: Samples) -> Floats:
        return predict_tangent(weights, features)


def regularised(matrices: Samples, shrinkage: float) -> Floats:
    """Maps each band's covariance between channels to one that is positive definite."""
    if matrices.shape[1] >= 3:
        # The average reference, in a basis that keeps the covariance at full rank.
        basis = helmert(matrices.shape[1])
        matrices = basis @ matrices @ basis.T
    size = matrices.shape[1]
    ridges = shrinkage * np.trace(matrices, axis1=1, axis2=2) / size + 1e-12
    return (1 - shrinkage) * matrices + np.multiply.outer(ridges, np.eye(size))


def fit_tangent(examples: Examples, seed: int) -> Weights:
    matrices, _ = examples.stacked()
    means, vectors = zip(*map(mean_and_vectors, matrices.swapaxes(0, 1)), strict=True)
    rows = list(np.hstack(vectors)[:, None])
    return {"means": np.array(means)} | fit_regression(replace(examples, features=rows), seed)


def predict_tangent(weights: Weights, matrices: Samples) -> Floats:
    vectors = tangent_vectors(matrices, weights["means"])
    return predict_regression(weights, vectors.reshape(len(matrices), -1))


PIPELINE = Tangent
