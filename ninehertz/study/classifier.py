"""The study's classifier: balanced logistic regression on one feature, leaving one patient out.

A permutation test fits it 60,000 times, so many label sets are fitted at once by Newton's method.
The tests hold the result to scikit-learn's.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.polynomial.chebyshev import chebpts1
from numpy.typing import ArrayLike

from ninehertz._utils.arrays import Floats, Ints, Mask
from ninehertz.arguments import as_floats, as_integer, as_labels
from ninehertz.errors import InputError
from ninehertz.stats.classes import auroc, balanced_accuracy

Permutation = Literal["shuffle", "shift"]
_SETS_AT_ONCE = 50
_MAX_STEPS = 40
# Newton's error is about the square of its last step.
_LAST_STEP = 1e-4
# These nodes follow a logistic curve to 1e-13 while its log odds rise by less than this over half
# of the feature's range. A steeper one is fitted on the days themselves.
_N_NODES, _STEEPEST = 200, 20


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Each day's log odds of response from the other patients' model, and their pooled scores."""

    log_odds: Floats = field(repr=False)
    auroc: float
    balanced_accuracy: float


@dataclass(frozen=True)
class Chance:
    """How often permuted labels scored as well as the true ones, which count as one of them."""

    p_auroc: float
    p_balanced_accuracy: float
    mean_auroc: float
    mean_balanced_accuracy: float


def leave_one_patient_out(feature: ArrayLike, response: ArrayLike, patient: ArrayLike) -> HeldOut:
    """Predict each patient's days by a logistic regression fitted on the other patients.

    Parameters
    ----------
    feature
        A metric's value on each day.
    response
        Whether each day was one of response.
    patient
        Whose day each was.

    Returns
    -------
    HeldOut
        Each day's `log_odds` of response, and the `auroc` and `balanced_accuracy` of all days.

    References
    ----------
    Provenza et al. 2024, Nature Medicine, https://doi.org/10.1038/s41591-024-03125-0

    Examples
    --------
    >>> study.leave_one_patient_out(r2, response, patient)
    HeldOut(auroc=1.0, balanced_accuracy=1.0)
    """
    x, y, groups = _checked(feature, response, patient)
    log_odds = _leaving_out(x, groups)(y[None])
    return HeldOut(log_odds[0], *_scores(log_odds, y[None])[0].tolist())


def permutation_test(
    feature: ArrayLike,
    response: ArrayLike,
    patient: ArrayLike,
    kind: Permutation,
    *,
    n_permutations: int = 10_000,
    seed: int = 0,
) -> Chance:
    """Test whether `leave_one_patient_out` does better than chance.

    Parameters
    ----------
    feature
        A metric's value on each day.
    response
        Whether each day was one of response.
    patient
        Whose day each was.
    kind
        "shuffle" mixes the labels of all days. "shift" rotates each patient's labels in time, which
        allows for neighbouring days being alike.
    n_permutations
        How many sets of labels to draw.
    seed
        The same seed draws the same sets.

    Returns
    -------
    Chance
        `p_auroc` and `p_balanced_accuracy`, and the permutations' mean scores.

    References
    ----------
    Provenza et al. 2024, Nature Medicine, https://doi.org/10.1038/s41591-024-03125-0

    Examples
    --------
    >>> study.permutation_test(r2, response, patient, "shuffle", n_permutations=99).p_auroc < 0.05
    True
    """
    x, y, groups = _checked(feature, response, patient)
    if kind not in ("shuffle", "shift") or as_integer(n_permutations, "n_permutations") < 1:
        raise InputError("Ask for at least one permutation, by shuffle or by shift.")
    rng = np.random.default_rng(seed)
    scores, held_out = [], _leaving_out(x, groups)
    for start in range(0, n_permutations, _SETS_AT_ONCE):
        labels = permuted(y, groups, kind, min(_SETS_AT_ONCE, n_permutations - start), rng)
        scores.append(_scores(held_out(labels), labels))
    null = np.concatenate(scores)
    true = _scores(held_out(y[None]), y[None])
    p = (1 + np.sum(null >= true - 1e-12, axis=0)) / (1 + n_permutations)
    return Chance(*p.tolist(), *null.mean(axis=0).tolist())


def permuted(
    y: Mask, groups: list[Ints], kind: Permutation, n_sets: int, rng: np.random.Generator
) -> Mask:
    labels = np.tile(y, (n_sets, 1))
    if kind == "shuffle":
        return rng.permuted(labels, axis=1)
    for days in groups:
        shift = rng.integers(len(days), size=(n_sets, 1))
        labels[:, days] = y[days][(np.arange(len(days)) + shift) % len(days)]
    return labels


def _checked(
    feature: ArrayLike, response: ArrayLike, patient: ArrayLike
) -> tuple[Floats, Mask, list[Ints]]:
    x, y = as_floats(feature, "feature"), as_labels(response, "response")
    codes = np.asarray(patient)
    if not (x.ndim == 1 and x.shape == y.shape == codes.shape and np.isfinite(x).all()):
        raise InputError("Give one finite feature, one label and one patient for each day.")
    if min(len(np.unique(codes[y])), len(np.unique(codes[~y]))) < 2:
        raise InputError("Leaving one patient out needs each class from at least two patients.")
    if np.ptp(x) == 0:
        raise InputError("The feature does not vary.")
    # Without a penalty, scaling changes no prediction; it only keeps the steps well conditioned.
    return (x - x.mean()) / x.std(), y, [np.flatnonzero(codes == c) for c in np.unique(codes)]


def _leaving_out(x: Floats, groups: list[Ints]) -> Callable[[Mask], Floats]:
    """A function from rows of labels to each day's log odds by the other patients' fit.

    A fit needs only sums of smooth functions of x. Interpolation turns a sum over days into one
    over a few nodes, so that each patient's fit costs the same however many others there are.
    """
    middle, reach = (x.max() + x.min()) / 2, np.ptp(x) / 2
    nodes, shares = chebpts1(_N_NODES), []
    if len(x) > 4 * _N_NODES:
        # The barycentric formula gives each node's share of each day.
        weights = np.sqrt(1 - nodes**2) * (-1) ** np.arange(_N_NODES)
        pulls = (weights / ((x[days, None] - middle) / reach - nodes) for days in groups)
        shares = [each / each.sum(axis=1, keepdims=True) for each in pulls]

    def held_out(labels: Mask) -> Floats:
        fits = np.full((len(groups), len(labels), 2), np.nan)
        if shares:
            classes = np.array([labels, ~labels], float)
            counts = [classes[..., days] @ own for days, own in zip(groups, shares, strict=True)]
            total = np.sum(counts, axis=0)
            for fitted, own in zip(fits, counts, strict=True):
                found, unsettled = _fit(middle + reach * nodes, *(total - own))
                found[unsettled] = np.nan
                fitted[:] = found
        log_odds = np.empty(labels.shape)
        for days, fitted in zip(groups, fits, strict=True):
            if (exact := ~(np.abs(fitted[:, 1]) * reach < _STEEPEST)).any():
                others = np.delete(labels[exact], days, axis=1)
                fitted[exact] = _fit(np.delete(x, days), others, ~others)[0]
            log_odds[:, days] = fitted[:, :1] + fitted[:, 1:] * x[days]
        return log_odds

    return held_out


def _fit(x: Floats, positive: Floats | Mask, negative: Floats | Mask) -> tuple[Floats, Ints]:
    """Intercept and slope for each row of counts at x, and the rows that did not settle.

    A row with one class gets zeros.
    """
    n_positive, n_negative = (each.sum(axis=1).round() for each in (positive, negative))
    ups = positive / np.maximum(n_positive, 1)[:, None]
    downs = negative / np.maximum(n_negative, 1)[:, None]
    weight = ups + downs
    powers = np.column_stack([np.ones(len(x)), x, x * x])
    design = np.ascontiguousarray(powers[:, :2].T)
    # With t = tanh(log odds / 2), p is (1 + t) / 2 and p(1 − p) is (1 − t²) / 4.
    signed, total = (ups - downs) @ design.T, weight @ powers
    fitted = np.zeros((len(weight), 2))
    rows = np.flatnonzero(n_positive * n_negative)
    for _ in range(_MAX_STEPS):
        if not len(rows):
            break
        t = np.tanh(fitted[rows] / 2 @ design)
        weighted = weight[rows] * t
        g0, g1 = (signed[rows] - weighted @ design.T).T / 2
        # The small addition ends the climb when the classes do not overlap.
        h0, h1, h2 = ((total[rows] - (weighted * t) @ powers) / 4 + [1e-12, 0, 1e-12]).T
        step = np.column_stack([h2 * g0 - h1 * g1, h0 * g1 - h1 * g0]) / (h0 * h2 - h1**2)[:, None]
        size = np.abs(step).max(axis=1)
        # A far outlier can make a full step overshoot, so no step more than doubles the fit.
        limit = 2 + np.abs(fitted[rows]).max(axis=1)
        fitted[rows] += step / np.maximum(size / limit, 1)[:, None]
        rows = rows[size > _LAST_STEP]
    return fitted, rows


def _scores(log_odds: Floats, labels: Mask) -> Floats:
    """AUROC and balanced accuracy for each row."""
    return np.column_stack([auroc(labels, log_odds), balanced_accuracy(labels, log_odds > 0)])
