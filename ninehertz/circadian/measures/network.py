"""The nonlinear autoregressive model: one hidden layer of 32 ReLUs.

It minimises absolute error plus an L1 penalty with Adam. A step takes about as long as one call
into torch, so it is written out here and compiled. The tests hold it to torch's own.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy import float32, uint32, uint64
from numpy.typing import NDArray

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.circadian.measures.narrow_product import COLUMNS as HIDDEN_UNITS
from ninehertz.circadian.measures.narrow_product import narrow_product

L1_PENALTY = 1e-5
_NO_ROW = -1
_BETA_1, _BETA_2, _EPSILON = 0.9, 0.999, 1e-8
_PREDICTED_AT_ONCE = 64
# These let a sum be taken several terms at a time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}
_Function = TypeVar("_Function", bound=Callable[..., object])
Singles = NDArray[float32]


class Network:
    """It starts and shuffles as torch would, from a generator with the seed of `random`.

    A row is given by where it starts in `values`: there its lags follow, and then its target.
    `weights` has a column for each hidden unit. Its lines are the lags, the unit's bias, its weight
    in the output, and the output's bias, which is in the first column alone.
    """

    def __init__(self, values: Singles, n_lags: int, random: np.random.RandomState) -> None:
        self._values, self._random, self._n_steps = values, random, 0
        self.weights = np.zeros((n_lags + 3, HIDDEN_UNITS), float32)
        used = self.weights.ravel()[: 1 - HIDDEN_UNITS]
        used[:] = self._draw(len(used)) % 2**24 / 2**23 - 1
        self.weights[:-2] /= math.sqrt(n_lags)
        self.weights[-2:] /= math.sqrt(HIDDEN_UNITS)
        self._moments = np.zeros((2, self.weights.size), float32)

    def shuffles(self, rows: Ints, n_times: int) -> Ints:
        """Shape (n_times, rows)."""
        orders = np.tile(rows, (n_times, 1))
        _shuffle(orders, self._draw(n_times, len(rows) - 1))
        return orders

    def train(self, batches: Ints, learning_rates: Floats) -> None:
        """One step for each line of `batches`, which `in_lines` may have filled up."""
        batches = np.ascontiguousarray(batches)
        _train(self.weights, self._moments, self._n_steps, self._values, batches, learning_rates)
        self._n_steps += len(batches)

    def predict(self, rows: Ints) -> Singles:
        return _predict(self.weights, self._values, rows)

    def _draw(self, *shape: int) -> NDArray[uint32]:
        return self._random.randint(2**32, size=shape, dtype=uint32)


def in_lines(rows: Ints, width: int) -> Ints:
    """From (..., rows) to (..., lines, width). The last line is filled up with a mark for none."""
    *leading, n_rows = rows.shape
    filling = np.full((*leading, -n_rows % width), _NO_ROW)
    return np.concatenate([rows, filling], axis=-1).reshape(*leading, -1, width)


# The loops below take their lengths from the arrays: a known 32 is unrolled, not vectorised.
@register_jitable(**_OPTIONS)
def _forward(
    weights: Singles, values: Singles, rows: Ints, inputs: Singles, hidden: Singles, out: Singles
) -> None:
    n_lags, n_units, second = len(weights) - 3, weights.shape[1], weights[-2]
    for i in range(len(rows)):
        for lag in range(uint64(n_lags)):  # Unsigned, so that no index is checked for a minus.
            inputs[i, lag] = values[uint64(rows[i]) + lag]
        inputs[i, n_lags] = 1
    narrow_product(inputs[: len(rows)], weights, hidden)
    for i in range(len(rows)):
        total = weights[-1, 0]
        for unit in range(n_units):
            total += (float32(0) if hidden[i, unit] < 0 else hidden[i, unit]) * second[unit]
        out[i] = total


@register_jitable(**_OPTIONS)
def _backward(
    weights: Singles,
    values: Singles,
    rows: Ints,
    inputs: Singles,
    hidden: Singles,
    predicted: Singles,
    gradient: Singles,
) -> None:
    n_lags, n_units = len(weights) - 3, weights.shape[1]
    second, d_second = weights[-2], gradient[-2]
    for unit in range(n_units):
        d_second[unit] = gradient[-1, unit] = 0
    for i in range(len(rows)):
        slope = float32(math.copysign(1 / len(rows), predicted[i] - values[rows[i] + n_lags]))
        gradient[-1, 0] += slope
        for unit in range(n_units):
            hidden[i, unit] = slope if hidden[i, unit] > 0 else float32(0)
    # An active unit is linear in its inputs, so this product gives both layers' gradients.
    narrow_product(inputs[: len(rows)].T, hidden, gradient)
    for line in range(n_lags + 1):
        for unit in range(n_units):
            d_second[unit] += gradient[line, unit] * weights[line, unit]
            gradient[line, unit] *= second[unit]


@register_jitable(**_OPTIONS)
def _adam(weights: Singles, gradient: Singles, moments: Singles, step: int, rate: float) -> None:
    mean, square = moments[0], moments[1]
    pace = float32(rate / (1 - _BETA_1**step))
    scale = float32(1 / math.sqrt(1 - _BETA_2**step))
    for k in range(len(weights)):
        slope = gradient[k] + float32(L1_PENALTY) * np.sign(weights[k])
        mean[k] += float32(1 - _BETA_1) * (slope - mean[k])
        square[k] += float32(1 - _BETA_2) * (slope * slope - square[k])
        weights[k] -= pace * mean[k] / (np.sqrt(square[k]) * scale + float32(_EPSILON))


def _compiled(signature: str) -> Callable[[_Function], _Function]:
    """On import, and for these types alone."""

    def compile_(function: _Function) -> Any:
        try:
            return njit(signature, nogil=True, cache=True, **_OPTIONS)(function)
        except Exception:  # The cache has no folder to be in, or is full or damaged.
            return njit(signature, nogil=True, **_OPTIONS)(function)

    return compile_


@_compiled("(int64[:, ::1], uint32[:, ::1])")
def _shuffle(orders: Ints, draws: NDArray[uint32]) -> None:
    n_times, n_rows = orders.shape
    for n in range(n_times):
        for place in range(n_rows - 1):
            other = place + uint32(draws[n, place] % uint32(n_rows - place))
            orders[n, place], orders[n, other] = orders[n, other], orders[n, place]


@_compiled("(float32[:, ::1], float32[::1], int64[::1])")
def _predict(weights: Singles, values: Singles, rows: Ints) -> Singles:
    inputs = np.empty((_PREDICTED_AT_ONCE, len(weights) - 2), float32)
    hidden = np.empty((_PREDICTED_AT_ONCE, HIDDEN_UNITS), float32)
    predicted = np.empty(len(rows), float32)
    for start in range(0, len(rows), _PREDICTED_AT_ONCE):
        some = rows[start : start + _PREDICTED_AT_ONCE]
        _forward(weights, values, some, inputs, hidden, predicted[start:])
    return predicted


@_compiled("(float32[:, ::1], float32[:, ::1], int64, float32[::1], int64[:, ::1], float64[::1])")
def _train(
    weights: Singles, moments: Singles, n_steps: int, values: Singles, batches: Ints, rates: Floats
) -> None:
    n_lags, width = len(weights) - 3, batches.shape[1]
    inputs = np.empty((width, n_lags + 1), float32)
    hidden = np.empty((width, HIDDEN_UNITS), float32)
    predicted, gradient = np.empty(width, float32), np.empty(weights.shape, float32)
    for step in range(len(batches)):
        rows = batches[step]
        while len(rows) and rows[-1] == _NO_ROW:
            rows = rows[:-1]
        _forward(weights, values, rows, inputs, hidden, predicted)
        _backward(weights, values, rows, inputs, hidden, predicted, gradient)
        _adam(weights.ravel(), gradient.ravel(), moments, n_steps + step + 1, rates[step])
