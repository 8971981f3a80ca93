"""Least-squares fits of a 24-hour rhythm with harmonics."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from ninehertz._utils.arrays import Floats, ratio
from ninehertz.circadian.measures.least_squares import coefficients, products

_MINUTES_H = np.arange(24 * 60) / 60
# Beyond this the samples cover too little of the clock to tell the terms apart.
_MAX_CONDITION = 1e3


@dataclass(frozen=True, eq=False)
class Cosinor:
    """Fitted rhythms, one for each series. All is NaN where the samples cannot determine one.

    `p` is from the F-test against a constant, which assumes independence.
    """

    coefficients: Floats
    r2: Floats
    f: Floats
    p: Floats

    def amplitude_and_acrophase_h(self) -> tuple[Floats, Floats]:
        """Half the curve's range, and the clock time of its highest peak."""
        design = cosinor_design(_MINUTES_H, self.coefficients.shape[-1] // 2)
        curve = (design @ self.coefficients[..., None])[..., 0]
        peak, peak_h = _peak(curve)
        return (peak + _peak(-curve)[0]) / 2, peak_h


def cosinor_design(hour: Floats, components: int) -> Floats:
    """Columns: a constant, the cosine of each harmonic, then the sine of each."""
    angle = (hour * (2 * np.pi / 24))[..., None] * np.arange(1, components + 1)
    return np.concatenate([np.ones((*hour.shape, 1)), np.cos(angle), np.sin(angle)], axis=-1)


def fit_cosinor(hour: Floats, z: Floats, components: int = 1) -> Cosinor:
    """Fit each series of z-scores, which has NaN in its gaps."""
    return solve_cosinor(products(cosinor_design(hour, components), z))


def solve_cosinor(sums: Floats, min_rows: int = 0) -> Cosinor:
    """From the `products` of a cosinor's design."""
    n_rows, n_terms = sums[..., 0, 0], sums.shape[-1] - 1
    moments, squares = sums[..., :-1, -1], sums[..., -1, -1]
    total = squares - ratio(moments[..., 0] ** 2, n_rows)
    weights, eigenvalues = coefficients(sums)
    determined = (
        (n_rows >= max(n_terms + 1, min_rows))
        & (total > 1e-12 * squares)
        & (eigenvalues[..., -1] <= _MAX_CONDITION**2 * eigenvalues[..., 0])
    )
    weights = np.where(determined[..., None], weights, np.nan)
    residual = squares - np.sum(weights * moments, axis=-1)
    unexplained = np.maximum(ratio(residual, total), np.finfo(float).eps)
    f = np.maximum(1 - unexplained, 0) / (n_terms - 1) / unexplained * (n_rows - n_terms)
    return Cosinor(weights, 1 - unexplained, f, fdtrc(n_terms - 1, n_rows - n_terms, f))


def _peak(curve: Floats) -> tuple[Floats, Floats]:
    """Height and hour of the top of a parabola through the three highest minutes."""
    minute = curve.argmax(axis=-1)
    around = (minute[..., None] + np.arange(-1, 2)) % len(_MINUTES_H)
    before, top, after = np.moveaxis(np.take_along_axis(curve, around, axis=-1), -1, 0)
    bend = before - 2 * top + after
    shift = (before - after) / (2 * np.where(bend == 0, np.inf, bend))
    return top - (before - after) * shift / 4, np.round((minute + shift) / 60, 9) % 24
