"""Figures of merit and their intervals, from one prediction for each subject."""

from collections.abc import Sequence

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.eeg.records import ClassScores, Interval, SubjectScores
from ninehertz.stats.classes import auroc

_DRAWS = 4000
_Z_95 = 1.959964


def confusion(probabilities: Floats, labels: Ints) -> Floats:
    matrix = np.zeros((probabilities.shape[1],) * 2)
    np.add.at(matrix, (labels, probabilities.argmax(axis=1)), 1)
    return matrix


def balanced_accuracy(probabilities: Floats, labels: Ints) -> float:
    return float(_per_class(confusion(probabilities, labels))["recall"].mean())


def class_aurocs(probabilities: Floats, labels: Ints) -> Floats:
    """Each class against the rest."""
    return auroc(labels == np.arange(probabilities.shape[1])[:, None], probabilities.T)


def score_subjects(repeats: Floats, labels: Ints, classes: Sequence[str]) -> SubjectScores:
    """From probabilities shaped (n_repeats, n_subjects, n_classes).

    Repeats reuse the same people, so they steady the figures and do not narrow the intervals.
    """
    matrices = np.array([confusion(probabilities, labels) for probabilities in repeats])
    figures = {name: values.mean(axis=0) for name, values in _per_class(matrices).items()}
    aurocs = np.mean([class_aurocs(probabilities, labels) for probabilities in repeats], axis=0)
    counts = np.bincount(labels)
    errors = ((repeats - np.eye(len(classes))[labels]) ** 2).sum(axis=2).mean(axis=0) / 2
    intervals = _intervals(matrices.mean(axis=0), figures)
    bounds = [_auroc_interval(a, n, len(labels) - n) for a, n in zip(aurocs, counts, strict=True)]
    intervals["auroc"] = tuple(np.mean(bounds, axis=0))
    return SubjectScores(
        subjects=len(labels),
        balanced_accuracy=figures["recall"].mean(),
        auroc=aurocs.mean(),
        brier=float(np.mean(np.bincount(labels, errors) / counts)),
        intervals={"balanced_accuracy": intervals["recall"]} | intervals,
        per_class={
            name: ClassScores(subjects=counts[i], **{f: v[i] for f, v in figures.items()})
            for i, name in enumerate(classes)
        },
        confusion=matrices.mean(axis=0).tolist(),
        **{name: values.mean() for name, values in figures.items()},
    )


def _per_class(matrices: Floats) -> dict[str, Floats]:
    """From (..., true, predicted). A class that is never predicted has a precision of 0."""
    hits = np.diagonal(matrices, axis1=-2, axis2=-1)
    true, predicted = matrices.sum(axis=-1), matrices.sum(axis=-2)
    return {
        "precision": hits / np.maximum(predicted, 1e-12),
        "recall": hits / true,
        "f1": 2 * hits / (true + predicted),
    }


def _intervals(matrix: Floats, figures: dict[str, Floats]) -> dict[str, Interval]:
    """From each row's Dirichlet posterior, with Jeffreys' prior on its share of hits.

    A bootstrap would give a perfect score on six people an interval of no width.
    """
    rng = np.random.default_rng(0)
    prior = np.where(np.eye(len(matrix)), 0.5, 0.5 / (len(matrix) - 1))
    rows = [rng.dirichlet(r + p, _DRAWS) * r.sum() for r, p in zip(matrix, prior, strict=True)]
    intervals = {}
    for name, draws in _per_class(np.stack(rows, axis=1)).items():
        low, high = np.quantile(draws.mean(axis=1), [0.025, 0.975])
        intervals[name] = (min(low, figures[name].mean()), max(high, figures[name].mean()))
    return intervals


def _auroc_interval(observed: float, n_inside: int, n_outside: int) -> Interval:
    """Every true value that would make the observed one no surprise (Newcombe's score method)."""
    true = np.linspace(0, 1, 2001)
    others = (n_inside + n_outside) / 2 - 1
    spread = 1 + others * ((1 - true) / (2 - true) + true / (1 + true))
    variance = true * (1 - true) * spread / (n_inside * n_outside)
    fitting = true[(true - observed) ** 2 <= _Z_95**2 * variance]
    return float(fitting.min(initial=observed)), float(fitting.max(initial=observed))
