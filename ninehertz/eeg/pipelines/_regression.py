"""Logistic regression on one long row for each recording, for `tangent` and `ensemble`."""

import numpy as np
from scipy.special import log_softmax

from ninehertz._utils.arrays import Floats, Mask
from ninehertz.eeg.learning import classifiers
from ninehertz.eeg.learning.newton import MAX_STEPS, newton_step
from ninehertz.eeg.learning.pipeline import Examples, Weights
from ninehertz.eeg.recording import Samples

_STRENGTHS = (0.003, 0.03, 0.3, 3.0)
# A typical p (1 - p) near the solution. It sets only how quickly that is found.
_CURVATURE = 0.01
_TOLERANCE = 1e-5


def fit_regression(examples: Examples, seed: int) -> Weights:
    vectors, labels = examples.stacked()
    weights = classifiers.scaling(vectors)
    # The solution lies in the span of the rows, which has far fewer dimensions.
    left, sizes, basis = np.linalg.svd(classifiers.scaled(weights, vectors), full_matrices=False)
    rows = left * sizes
    # The penalty with the least log loss on held-out subjects also curbs overconfidence.
    strength = _STRENGTHS[held_out_losses(rows, examples, seed).argmin()]
    fitted = classifiers.fit_logistic(rows, labels, strength)
    return weights | fitted | {"slopes": basis.T @ fitted["slopes"]}


def predict_regression(weights: Weights, rows: Samples) -> Floats:
    return classifiers.predict_logistic(weights, classifiers.scaled(weights, rows))


def held_out_losses(rows: Floats, examples: Examples, seed: int) -> Floats:
    """For each strength, the sum over five folds of the balanced log loss of `fit_logistic`."""
    truth = np.eye(examples.n_classes)[:, examples.labels]
    folds = examples.splits(5, seed)
    tested = np.array([np.isin(examples.subjects, test.subjects) for _, test in folds])

    def shares(members: Mask) -> Floats:
        return members / (members @ truth.T @ truth * len(truth))

    logs = _fitted_log_chances(rows, truth, shares(~tested) * (~tested).sum(axis=1, keepdims=True))
    losses = -(truth * np.maximum(logs, np.log(1e-12))).sum(axis=2)
    return (shares(tested) * losses).sum(axis=(1, 2))


def _fitted_log_chances(rows: Floats, truth: Floats, weights: Floats) -> Floats:
    """Shaped (strength, fold, class, row), from `weights` shaped (fold, row).

    The regressions are solved together, as one by one they are mostly overhead.
    """
    design, weights = np.column_stack([rows, np.ones(len(rows))]), weights[:, None]
    # Two classes have slopes each here, where scikit-learn penalises only their difference.
    ridges = np.zeros((len(_STRENGTHS), 1, 1, design.shape[1]))
    ridges[:, 0, 0, :-1] = (2 if len(truth) == 2 else 1) / np.array(_STRENGTHS)[:, None]
    # The columns are orthogonal, so in these units the curvature is alike in every direction.
    units = (ridges + _CURVATURE * (design**2).sum(axis=0)) ** -0.5
    slopes = np.zeros((len(_STRENGTHS), len(weights), len(truth), design.shape[1]))
    step, least = slopes, np.inf

    def times(values: Floats, matrix: Floats) -> Floats:
        return (values.reshape(-1, len(matrix)) @ matrix).reshape(*slopes.shape[:3], -1)

    def pull_of(errors: Floats, point: Floats) -> Floats:
        return (units * (times(weights * errors, design) + ridges * point)).reshape(
            *slopes.shape[:2], -1
        )

    def hessian_times(direction: Floats) -> Floats:
        point = direction.reshape(slopes.shape) * units
        moved = chances * times(point, design.T)
        return pull_of(moved - chances * moved.sum(axis=2, keepdims=True), point)

    for _ in range(MAX_STEPS):
        tried = slopes + step
        logs = log_softmax(times(tried, design.T), axis=2)
        loss = (ridges * tried**2).sum() / 2 - (weights * truth * logs).sum()
        if loss > least:
            step /= 2
            continue
        slopes, least, chances = tried, loss, np.exp(logs)
        pull = -pull_of(chances - truth, slopes)
        if (size := np.linalg.norm(pull, axis=2).max()) < _TOLERANCE:
            break
        step = newton_step(hessian_times, pull, size / 10).reshape(slopes.shape) * units
    return logs
