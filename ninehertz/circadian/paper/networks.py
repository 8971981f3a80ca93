"""The paper method's networks: one for each fold of a state."""

from collections.abc import Sequence

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.circadian.measures.network import Network, in_lines
from ninehertz.circadian.paper.folds import N_LAGS, Rows

EPOCHS = 50
BATCH_ROWS = 64
LEARNING_RATE = 1e-3


def out_of_fold_networks(rows: Rows, folds: Sequence[tuple[Ints, Ints]]) -> Floats:
    """Each row's prediction by its fold's network, at the epoch that scored best on that fold."""
    rng, values = np.random.default_rng(0), rows.series.astype(np.float32)
    start, target = rows.position - N_LAGS, rows.target
    networks = [Network(values, N_LAGS, np.random.RandomState(n)) for n in range(len(folds))]
    orders = [start[train] for train, _ in folds]
    best_error, best = np.full(len(folds), np.inf), np.zeros(len(rows))
    for _ in range(EPOCHS):
        for fold, (_, test) in enumerate(folds):
            rng.shuffle(orders[fold])
            batches = in_lines(orders[fold], BATCH_ROWS)
            networks[fold].train(batches, np.full(len(batches), LEARNING_RATE))
            predicted = networks[fold].predict(start[test])
            if (error := np.sum((predicted - target[test]) ** 2)) < best_error[fold]:
                best_error[fold], best[test] = error, predicted
    return best
