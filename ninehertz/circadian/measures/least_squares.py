"""Least squares from sums of products. Those of days add up to those of any window of days."""

import numpy as np

from ninehertz._utils.arrays import Floats


def products(design: Floats, target: Floats) -> Floats:
    """Of the design's columns and the target, which comes last, over the rows without NaN.

    `design` has shape (..., rows, columns). If its first column is 1, the corner counts the rows.
    """
    design = np.broadcast_to(design, (*target.shape, design.shape[-1]))
    table = np.concatenate([design, target[..., None]], axis=-1)
    table[np.isnan(table @ np.ones(table.shape[-1]))] = 0
    return table.mT @ table


def coefficients(sums: Floats) -> tuple[Floats, Floats]:
    """From what `products` gives. The eigenvalues of the design's products come too."""
    inverse, values = pseudo_inverse(sums[..., :-1, :-1])
    return (inverse @ sums[..., :-1, -1:])[..., 0], values


def pseudo_inverse(gram: Floats) -> tuple[Floats, Floats]:
    """With the eigenvalues, rising, and 0 where dropped: a pure sine's lags are not independent."""
    values, vectors = np.linalg.eigh(gram)
    values = np.where(values > 1e-12 * values[..., -1:], values, 0)
    return vectors / np.where(values > 0, values, np.inf)[..., None, :] @ vectors.mT, values
