"""The monitor method's networks: one a day, each from a seed of its own."""

from collections.abc import Iterable, Iterator

import numpy as np

from ninehertz._utils.arrays import Ints
from ninehertz.circadian.measures.network import Network, Singles, in_lines

EPOCHS = 25
# A fixed number of steps, not a fixed batch size, trains a day with few rows as long as any other.
STEPS_PER_EPOCH = 16
LEARNING_RATE = 0.01


def trained_networks(
    values: Singles, n_lags: int, training: Iterable[Ints], seeds: Iterable[int]
) -> Iterator[Network]:
    """One for each set of rows in `values`."""
    # A falling rate lets the result settle, whatever the rounding along the way.
    rates = np.repeat(LEARNING_RATE * (1 - np.arange(EPOCHS) / EPOCHS), STEPS_PER_EPOCH)
    random = np.random.RandomState()  # Making one takes ten times as long as seeding it.
    for rows, seed in zip(training, seeds, strict=True):
        random.seed(seed)
        network = Network(values, n_lags, random)
        # Batch b takes every 16th row from row b.
        batches = in_lines(network.shuffles(rows, EPOCHS), STEPS_PER_EPOCH).mT
        network.train(batches.reshape(len(rates), -1), rates)
        yield network
