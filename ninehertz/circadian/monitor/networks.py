"""The monitor method's networks: one a day, each from a seed of its own."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.circadian.measures.network import Networks, lean_torch

EPOCHS = 25
# A fixed number of steps, not a fixed batch size, lets days with more or fewer rows train together.
STEPS_PER_EPOCH = 16
LEARNING_RATE = 0.01
_NETWORKS_AT_ONCE = 32
# Batches of a multiple of 16 rows are multiplied a quarter faster.
_ROW_MULTIPLE = 16 * STEPS_PER_EPOCH


@lean_torch()
def network_predictions(
    table: Floats, training: Sequence[Ints], inputs: Floats, seeds: Sequence[int]
) -> Floats:
    """Train a network on each set of the table's rows, and predict from the matching `inputs`.

    A row has its lags, a 1 and its target. `inputs` have shape (networks, rows, lags + 1).
    """
    rows, predicted = torch.from_numpy(table).float(), np.empty(inputs.shape[:2])
    for own in np.array_split(range(len(seeds)), -(-len(seeds) // _NETWORKS_AT_ONCE)):
        chosen = [torch.from_numpy(training[each]) for each in own]
        networks = _trained(rows, chosen, [torch.Generator().manual_seed(seeds[n]) for n in own])
        predicted[own] = networks.predict(torch.from_numpy(inputs[own]).float().mT).numpy()
    return predicted


def _trained(table: Tensor, training: list[Tensor], generators: list[torch.Generator]) -> Networks:
    networks, lengths = Networks(table.shape[1] - 2, generators), list(map(len, training))
    chosen = pad_sequence(training, batch_first=True)
    order = torch.zeros(len(training), -(-max(lengths) // _ROW_MULTIPLE) * _ROW_MULTIPLE).long()
    shuffles = [own[:length] for own, length in zip(order, lengths, strict=True)]
    weights = _batches(torch.arange(order.shape[1]) < torch.tensor(lengths)[:, None]).float()
    weights = (weights / weights.sum(dim=2, keepdim=True)).unsqueeze(2)

    for epoch in range(EPOCHS):
        for own, length, generator in zip(shuffles, lengths, generators, strict=True):
            torch.randperm(length, generator=generator, out=own)
        # A falling rate lets the result settle, whatever the rounding along the way.
        rate = LEARNING_RATE * (1 - epoch / EPOCHS)
        for rows, weight in zip(_batches(chosen.gather(1, order)), weights, strict=True):
            batch = torch.embedding(table, rows).mT
            networks.step(batch[:, :-1], batch[:, -1:], weight, rate)
    return networks


def _batches(rows: Tensor) -> Tensor:
    """Batch b takes every 16th row from row b, so padding never moves a row to another batch."""
    return rows.unflatten(1, (-1, STEPS_PER_EPOCH)).permute(2, 0, 1).contiguous()
