"""The step of Newton's method, for many small problems at once."""

from collections.abc import Callable

import numpy as np

from ninehertz._utils.arrays import Floats

MAX_STEPS = 100


def newton_step(hessian_times: Callable[[Floats], Floats], pull: Floats, within: float) -> Floats:
    """What the Hessian maps to `pull`, by conjugate gradients. Each row is a problem of its own."""
    step, rest, direction = np.zeros_like(pull), pull, pull
    squares = np.vecdot(rest, rest)[..., None]
    for _ in range(MAX_STEPS):
        bent = hessian_times(direction)
        # The constant keeps a problem that is already solved from dividing zero by zero.
        length = squares / (np.vecdot(direction, bent)[..., None] + 1e-30)
        step, rest = step + length * direction, rest - length * bent
        before, squares = squares, np.vecdot(rest, rest)[..., None]
        if squares.max() < within**2:
            break
        direction = rest + squares / (before + 1e-30) * direction
    return step
