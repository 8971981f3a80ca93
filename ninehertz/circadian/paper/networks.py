"""The paper method's networks: the five folds of a state, trained as one batched product."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch import Tensor

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.circadian.measures.network import Networks, lean_torch
from ninehertz.circadian.paper.folds import N_LAGS, Rows

EPOCHS = 50
BATCH_ROWS = 64
LEARNING_RATE = 1e-3
# Few enough that the gathered rows are still in the processor's cache when they are used.
_BATCHES_AT_ONCE = 4
_TEST_ROWS_AT_ONCE = 256


@lean_torch()
def out_of_fold_networks(rows: Rows, folds: Sequence[tuple[Ints, Ints]]) -> Floats:
    """Each row's prediction by its fold's network, at the epoch that scored best on that fold."""
    rng = np.random.default_rng(0)
    networks = Networks(N_LAGS, [torch.Generator().manual_seed(n) for n in range(len(folds))])
    windows = sliding_window_view(rows.series.astype(np.float32), N_LAGS + 1)
    start = rows.position - N_LAGS

    def gather(index: Ints) -> tuple[Tensor, Tensor]:
        """A window ends in its target, whose place the bias's 1 then takes."""
        table = windows[index]
        target = table[..., -1].copy()
        table[..., -1] = 1
        return torch.from_numpy(table).mT, torch.from_numpy(target)

    # Folds differ in size by a row, so the shorter ones are padded with rows of no weight.
    train, real = _padded([start[train] for train, _ in folds], BATCH_ROWS)
    weight = _batches(real).astype(np.float32)
    weights = torch.from_numpy(weight / np.maximum(weight.sum(axis=2, keepdims=True), 1))
    weights_by_step = weights.unsqueeze(2).unbind()
    test, tested = _padded([start[test] for _, test in folds], 1)
    best_error, best = np.full(len(folds), np.inf), np.zeros(test.shape)

    for _ in range(EPOCHS):
        for fold, (own, _) in zip(train, folds, strict=True):
            rng.shuffle(fold[: len(own)])
        batches = _batches(train)
        for first in range(0, len(batches), _BATCHES_AT_ONCE):
            inputs, targets = gather(batches[first : first + _BATCHES_AT_ONCE])
            for step, (x, y) in enumerate(zip(inputs, targets.unsqueeze(2), strict=True), first):
                networks.step(x, y, weights_by_step[step], LEARNING_RATE)

        parts = np.split(test, range(_TEST_ROWS_AT_ONCE, test.shape[1], _TEST_ROWS_AT_ONCE), axis=1)
        predicted = np.hstack([networks.predict(gather(part)[0]).numpy() for part in parts])
        error = np.sum((predicted - rows.series[test + N_LAGS]) ** 2, axis=1, where=tested)
        better = error < best_error
        best_error[better], best[better] = error[better], predicted[better]

    result = np.empty(len(rows))
    result[np.concatenate([test for _, test in folds])] = best[tested]
    return result


def _padded(groups: Sequence[Ints], multiple: int) -> tuple[Ints, np.ndarray]:
    lengths = np.array([len(group) for group in groups])
    width = -(-lengths.max() // multiple) * multiple
    table = np.array([np.pad(group, (0, width - len(group)), mode="edge") for group in groups])
    return table, np.arange(width) < lengths[:, None]


def _batches(table: np.ndarray) -> np.ndarray:
    """From (folds, rows) to (batches, folds, 64)."""
    return np.ascontiguousarray(table.reshape(len(table), -1, BATCH_ROWS).swapaxes(0, 1))
