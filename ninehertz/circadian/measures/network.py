"""The nonlinear autoregressive model: many small torch networks, trained side by side.

Each has one hidden layer of 32 ReLUs, and minimises absolute error plus an L1 penalty with Adam.
The networks are so small that autograd and torch.optim would cost more than the arithmetic, so
the gradient is written out here. The tests hold it to torch's own.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import torch
from torch import Tensor

HIDDEN_UNITS = 32
L1_PENALTY = 1e-5
# The gradient is kept in units of the penalty. Of Adam's settings, only eps depends on its scale.
_SCALE = 1 / L1_PENALTY
_ADAM: dict[str, Any] = {"beta1": 0.9, "beta2": 0.999, "eps": 1e-8 * _SCALE}
_ADAM |= {"weight_decay": 0, "amsgrad": False, "maximize": False}


class Networks:
    """One network per generator. None is affected by the others.

    Inputs have shape (networks, lags + 1, rows); the last line is 1 and carries the bias.
    """

    def __init__(self, n_lags: int, generators: Sequence[torch.Generator]) -> None:
        self._n_first = (n_lags + 1) * HIDDEN_UNITS
        size = self._n_first + HIDDEN_UNITS + 1
        # All parameters share one tensor, so that Adam is one operation.
        self.parameters = torch.stack([torch.rand(size, generator=g) for g in generators]) * 2 - 1
        self.parameters[:, : self._n_first] /= math.sqrt(n_lags)  # As torch.nn.Linear starts.
        self.parameters[:, self._n_first :] /= math.sqrt(HIDDEN_UNITS)
        # Whole vectors for each network, as Adam's kernel rounds what is left over differently.
        self.parameters = torch.nn.functional.pad(self.parameters, (0, -size % 16))
        self.first, self.second, self.bias = self._split(self.parameters)
        self._gradient, self._mean, self._square = torch.zeros(3, *self.parameters.shape)
        self._gradients = self._split(self._gradient)
        self._across = self.first.mT
        self._n_steps = torch.zeros(())

    def predict(self, inputs: Tensor) -> Tensor:
        hidden = torch.bmm(self._across, inputs).relu_()
        return torch.baddbmm(self.bias, self.second, hidden).squeeze(1)

    def step(self, inputs: Tensor, target: Tensor, weight: Tensor, learning_rate: float) -> None:
        """One Adam step. `target` and `weight` have shape (networks, 1, rows).

        `weight` is each row's share of its network's loss: 1 / batch size, or 0 for padding.
        """
        hidden = torch.bmm(self._across, inputs).relu_()
        slope = torch.copysign(weight, (self.bias - target).baddbmm_(self.second, hidden))
        d_first, d_second, d_bias = self._gradients
        torch.sign(self.parameters, out=self._gradient)
        d_bias.add_(slope.sum(dim=2, keepdim=True), alpha=_SCALE)
        active = hidden.mT
        d_second.add_(torch.bmm(slope, active), alpha=_SCALE)
        hidden.sign_()
        if inputs.shape[1] < HIDDEN_UNITS:  # Either may take the slope, so the smaller does.
            inputs = inputs * slope
        else:
            hidden.mul_(slope)
        d_first.addcmul_(torch.bmm(inputs, active), self.second, value=_SCALE)

        state = [self.parameters], [self._gradient], [self._mean], [self._square]
        # The kernel behind torch.optim.Adam(fused=True), whose Python takes longer than it does.
        torch._fused_adam_(*state, [], [self._n_steps.add_(1)], lr=learning_rate, **_ADAM)

    def _split(self, flat: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        first, second, bias = flat.tensor_split([self._n_first, self._n_first + HIDDEN_UNITS], 1)
        return first.unflatten(1, (-1, HIDDEN_UNITS)), second[:, None], bias[:, None, :1]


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
