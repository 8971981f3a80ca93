"""The nonlinear autoregressive model: many small torch networks, trained side by side.

Each has one hidden layer of 32 ReLUs, and minimises absolute error plus an L1 penalty with Adam.
The networks are so small that autograd and torch.optim would cost more than the arithmetic, so
the gradient and the update are written out here. The tests hold them to torch's own.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import torch
from torch import Tensor

HIDDEN_UNITS = 32
L1_PENALTY = 1e-5
_BETA1, _BETA2, _EPSILON = 0.9, 0.999, 1e-8


class Networks:
    """One network per generator. None is affected by the others.

    Inputs have shape (networks, lags + 1, rows); the last line is 1 and carries the bias.
    """

    def __init__(self, n_lags: int, generators: Sequence[torch.Generator]) -> None:
        self._n_first = (n_lags + 1) * HIDDEN_UNITS
        size = self._n_first + HIDDEN_UNITS + 1
        # All parameters share one tensor, so that Adam is a handful of operations.
        self.parameters = torch.stack([torch.rand(size, generator=g) for g in generators]) * 2 - 1
        self.parameters[:, : self._n_first] /= math.sqrt(n_lags)  # As torch.nn.Linear starts.
        self.parameters[:, self._n_first :] /= math.sqrt(HIDDEN_UNITS)
        self.first, self.second, self.bias = self._split(self.parameters)
        self._gradient, self._mean, self._square = torch.zeros(3, *self.parameters.shape)
        self._gradients = self._split(self._gradient)
        self._across = self.first.mT
        self._n_steps = 0

    def predict(self, inputs: Tensor) -> Tensor:
        hidden = torch.bmm(self._across, inputs).relu_()
        return torch.baddbmm(self.bias, self.second, hidden).squeeze(1)

    def step(self, inputs: Tensor, target: Tensor, weight: Tensor, learning_rate: float) -> None:
        """One Adam step. `target` and `weight` have shape (networks, 1, rows).

        `weight` is each row's share of its network's loss: 1 / batch size, or 0 for padding.
        """
        hidden = torch.bmm(self._across, inputs).relu_()
        slope = torch.copysign(weight, (self.bias - target).baddbmm_(self.second, hidden))
        # The gradient is kept in units of the penalty, as Adam's step does not depend on its scale.
        (d_first, d_second, d_bias), scale = self._gradients, 1 / L1_PENALTY
        torch.sign(self.parameters, out=self._gradient)
        d_bias.add_(slope.sum(dim=2, keepdim=True), alpha=scale)
        active = hidden.mT
        d_second.add_(torch.bmm(slope, active), alpha=scale)
        hidden.sign_()
        if inputs.shape[1] < HIDDEN_UNITS:  # Either may take the slope, so the smaller does.
            inputs = inputs * slope
        else:
            hidden.mul_(slope)
        d_first.addcmul_(torch.bmm(inputs, active), self.second, value=scale)

        self._n_steps += 1
        self._mean.lerp_(self._gradient, 1 - _BETA1)
        self._square.lerp_(self._gradient.mul_(self._gradient), 1 - _BETA2)
        correction = math.sqrt(1 - _BETA2**self._n_steps)
        spread = torch.sqrt(self._square, out=self._gradient).add_(_EPSILON * scale * correction)
        rate = learning_rate * correction / (1 - _BETA1**self._n_steps)
        self.parameters.addcdiv_(self._mean, spread, value=-rate)

    def _split(self, flat: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        first, second, bias = flat.split([self._n_first, HIDDEN_UNITS, 1], dim=1)
        return first.unflatten(1, (-1, HIDDEN_UNITS)), second.unsqueeze(1), bias.unsqueeze(1)


@contextmanager
def lean_torch() -> Iterator[None]:
    """No autograd, and one thread: products this small are slower on several."""
    n_threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.inference_mode():
            yield
    finally:
        torch.set_num_threads(n_threads)
