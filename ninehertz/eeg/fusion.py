"""Late fusion: a logistic regression on the EEG score and clinical variables (Zaboski et al.)."""

from collections.abc import Sequence

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.eeg import classifiers
from ninehertz.eeg.cohort import MIN_SUBJECTS_PER_CLASS, Cohort
from ninehertz.eeg.labels import subject_values
from ninehertz.eeg.pipeline import Examples, Pipeline, Weights
from ninehertz.eeg.records import Record, SubjectScores
from ninehertz.eeg.scores import score_subjects
from ninehertz.eeg.validation import held_out_probabilities, subject_probabilities
from ninehertz.errors import InputError

_MIN_SCORE_SD = 0.15


class FusionResult(Record):
    """Three ways to classify the same subjects: those with a value in every column."""

    columns: list[str]
    fused: SubjectScores
    eeg_alone: SubjectScores
    without_eeg: SubjectScores


class Fusion:
    """Each column by itself, and then all together.

    The second stage learns from EEG scores that are cross-validated within the training subjects.
    Reusing the outer folds' scores, as the paper does, lets each test subject shape them.
    """

    def __init__(self, cohort: Cohort[Pipeline], columns: Sequence[str], seed: int) -> None:
        self._cohort, self._seed = cohort, seed
        self._labels = cohort.examples.by_subject()[1]
        if np.bincount(self._labels).min() < 2 * MIN_SUBJECTS_PER_CLASS:
            raise InputError(f"Fusion needs {2 * MIN_SUBJECTS_PER_CLASS} subjects in each class.")
        values = {column: subject_values(cohort.files, column) for column in columns}
        choices = dict.fromkeys([*((column,) for column in values), tuple(values)])
        self._tables = {c: self._table([values[column] for column in c]) for c in choices}
        for choice, table in self._tables.items():
            counts = np.bincount(self._labels[_complete(table)], minlength=len(cohort.classes))
            if counts.min() < MIN_SUBJECTS_PER_CLASS:
                raise InputError(
                    f"Only {counts.min()} subjects of {cohort.classes[counts.argmin()]} have "
                    f"{' and '.join(choice)}. Fusion needs values in every class."
                )
        shape = (3, len(self._labels), len(cohort.classes))
        self._probabilities = {choice: np.full(shape, np.nan) for choice in choices}

    def _table(self, columns: list[dict[int, float | str]]) -> Floats:
        """A row for each subject, with categories one-hot and NaN for a missing value."""
        blocks = []
        for values in columns:
            categories = sorted({value for value in values.values() if isinstance(value, str)})
            block = np.full((len(self._labels), len(categories) or 1), np.nan)
            for subject, value in values.items():
                block[subject] = [value == category for category in categories] or value
            blocks.append(block)
        return np.hstack(blocks)

    def add_fold(self, weights: Weights, training: Examples, test: Examples) -> None:
        pipeline = self._cohort.pipeline
        learners, tested = training.by_subject()[0], test.by_subject()[0]
        eeg = np.empty((len(self._labels), training.n_classes))
        eeg[learners] = held_out_probabilities(
            pipeline, training, classifiers.INNER_FOLDS, self._seed
        )
        eeg[tested] = subject_probabilities(pipeline, weights, test)
        for choice, table in self._tables.items():
            known, asked = (np.intersect1d(s, _complete(table)) for s in (learners, tested))
            if len(np.unique(self._labels[known])) < training.n_classes:
                raise InputError(f"Too few subjects have {' and '.join(choice)} to cross-validate.")
            # Scores that barely vary in training must not be magnified into huge ones in test.
            spread = np.maximum(eeg[known, 1:].std(axis=0), _MIN_SCORE_SD)
            scores = (eeg[:, 1:] - eeg[known, 1:].mean(axis=0)) / spread
            clinical = classifiers.scaled(classifiers.scaling(table[known]), table)
            stages = (np.hstack([scores, clinical]), scores, clinical)
            for out, rows in zip(self._probabilities[choice], stages, strict=True):
                fitted = classifiers.fit_logistic(rows[known], self._labels[known])
                out[asked] = classifiers.predict_logistic(fitted, rows[asked])

    def results(self) -> list[FusionResult]:
        results = []
        for choice, table in self._tables.items():
            rows = _complete(table)
            fused, eeg, without = (
                score_subjects(stage[None, rows], self._labels[rows], self._cohort.classes)
                for stage in self._probabilities[choice]
            )
            results.append(
                FusionResult(columns=list(choice), fused=fused, eeg_alone=eeg, without_eeg=without)
            )
        return results


def _complete(table: Floats) -> Ints:
    return np.flatnonzero(np.isfinite(table).all(axis=1))
