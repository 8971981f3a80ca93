"""Names for the array types used throughout, and what numpy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def unique_rows(table: np.ndarray) -> tuple[np.ndarray, Ints]:
    """The distinct rows, sorted, and each row's index among them. Quick where changes are few."""
    starts = np.ones(len(table), bool)
    starts[1:] = (table[1:] != table[:-1]).any(axis=1)
    rows, index = np.unique(table[starts], axis=0, return_inverse=True)
    return rows, index.ravel()[np.cumsum(starts) - 1]
