"""The paper method's rows and folds, and its linear models, all from Gram matrices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtr

from ninehertz._utils.arrays import Floats, Ints, Mask
from ninehertz.circadian.measures.least_squares import pseudo_inverse

N_LAGS = 144
N_FOLDS = 5
SELECT_P = 0.01
SELECT_FOLDS = 3
REFIT_P = 0.05
_CONSTANT, _TARGET = 0, N_LAGS + 1
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Rows:
    """Samples of `series` whose 144 lags are all present, by `position` in it."""

    series: Floats
    position: Ints

    def __len__(self) -> int:
        return len(self.position)

    @property
    def target(self) -> Floats:
        return self.series[self.position]

    def select(self, rows: np.ndarray | slice) -> "Rows":
        return Rows(self.series, self.position[rows])

    def gram(self) -> Floats:
        """Products of the columns: a constant, lags 1 to 144, and the target."""
        windows = sliding_window_view(self.series, N_LAGS + 1)
        gram = np.zeros((N_LAGS + 2, N_LAGS + 2))
        for start in range(0, len(self), _ROWS_AT_ONCE):
            block = windows[self.position[start : start + _ROWS_AT_ONCE] - N_LAGS]
            table = np.column_stack([np.ones(len(block)), block[:, -2::-1], block[:, -1]])
            gram += table.T @ table
        return gram


def complete_rows(series: Floats) -> Rows:
    n_missing = np.cumsum(np.append(0, np.isnan(series)))
    complete = n_missing[N_LAGS + 1 :] == n_missing[: -(N_LAGS + 1)]
    return Rows(series, np.flatnonzero(complete) + N_LAGS)


def study_folds(n_rows: int) -> list[tuple[Ints, Ints]]:
    """Training and test rows. They are shuffled, so a test row's neighbours are trained on."""
    from sklearn.model_selection import KFold

    return list(KFold(N_FOLDS, shuffle=True, random_state=42).split(np.empty(n_rows)))


def select_lags(rows: Rows) -> tuple[int, ...]:
    """The lags that are significant in most folds, narrowed until they hold on all rows."""
    grams = [rows.select(test).gram() for _, test in study_folds(len(rows))]
    whole = np.sum(grams, axis=0)
    terms = np.arange(1, N_LAGS + 1)
    while True:
        votes = np.sum([_significant(whole - gram, terms, SELECT_P) for gram in grams], axis=0)
        kept = np.union1d(terms[votes >= SELECT_FOLDS], [_CONSTANT])
        if np.array_equal(kept, terms) or np.sum(~_significant(whole, kept, REFIT_P)) <= 1:
            return tuple(kept[1:].tolist())
        terms = kept


def lag_design(rows: Rows, lags: Sequence[int]) -> Floats:
    columns = [rows.series[rows.position - lag] for lag in lags]
    return np.column_stack([np.ones(len(rows)), *columns])


def out_of_fold(design: Floats, target: Floats, folds: Sequence[tuple[Ints, Ints]]) -> Floats:
    """Each row's least-squares prediction from the folds that it is not in."""
    gram, moment = design.T @ design, design.T @ target
    predicted = np.empty(len(target))
    for _, test in folds:
        held = design[test]
        inverse, _ = pseudo_inverse(gram - held.T @ held)
        predicted[test] = held @ (inverse @ (moment - held.T @ target[test]))
    return predicted


def _significant(gram: Floats, terms: Ints, level: float) -> Mask:
    """Whether each term's two-sided t-test has p below `level`."""
    inverse, eigenvalues = pseudo_inverse(gram[np.ix_(terms, terms)])
    freedom = gram[_CONSTANT, _CONSTANT] - np.count_nonzero(eigenvalues)
    if freedom < 1:
        return np.zeros(len(terms), bool)
    coefficients = inverse @ gram[terms, _TARGET]
    residual = gram[_TARGET, _TARGET] - coefficients @ gram[terms, _TARGET]
    variance = np.maximum(residual / freedom * np.diag(inverse), 1e-30)
    return 2 * stdtr(freedom, -np.abs(coefficients) / np.sqrt(variance)) < level
