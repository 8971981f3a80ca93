"""The monitor method's networks: one a day, each from a seed of its own."""

import numpy as np

from ninehertz._utils.arrays import Ints
from ninehertz.circadian.measures.network import Network, Singles, in_lines

EPOCHS = 25
# A fixed number of steps, not a fixed batch size, trains a day with few rows as long as any other.
STEPS_PER_EPOCH = 16
LEARNING_RATE = 0.01


def trained_network(values: Singles, n_lags: int, rows: Ints, seed: int) -> Network:
    network = Network(values, n_lags, seed)
    # Batch b takes every 16th row from row b.
    batches = in_lines(network.shuffles(rows, EPOCHS), STEPS_PER_EPOCH).mT
    # A falling rate lets the result settle, whatever the rounding along the way.
    rates = np.repeat(LEARNING_RATE * (1 - np.arange(EPOCHS) / EPOCHS), STEPS_PER_EPOCH)
    network.train(batches.reshape(len(rates), -1), rates)
    return network
