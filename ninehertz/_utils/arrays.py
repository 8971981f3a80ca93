"""Names for the array types used throughout, and what numpy lacks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def runs(table: np.ndarray) -> tuple[Ints, Ints]:
    """Where each run of equal rows starts, and the number of each row's run."""
    starts = np.arange(len(table)) == 0
    for column in table.T:  # `any` is slow along a short axis.
        starts[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(starts), np.cumsum(starts) - 1


def unique_rows(table: np.ndarray) -> tuple[np.ndarray, Ints]:
    """The distinct rows, sorted, and each row's index among them. Quick where changes are few."""
    starts, run = runs(table)
    rows, index = np.unique(table[starts], axis=0, return_inverse=True)
    return rows, index.ravel()[run]


def ratio(total: np.ndarray, count: np.ndarray) -> Floats:
    """NaN where the count is not above zero."""
    return total / np.where(count > 0, count, np.nan)


def median_in_place(values: np.ndarray) -> Any:
    """Of finite values, along the last axis, which it reorders.

    `np.median` selects several places at once, and so misses numpy's far quicker way to select one.
    """
    half = values.shape[-1] // 2
    values.partition(half)
    upper = values[..., half]
    return upper[()] if values.shape[-1] % 2 else (upper + values[..., :half].max(axis=-1)) / 2


def optional(values: Floats) -> list[float | None]:
    """With None for NaN."""
    return [None if value != value else value for value in values.tolist()]


def as_rows(columns: Mapping[str, ArrayLike]) -> list[dict[str, Any]]:
    """In Python's own types, with None for NaN."""
    rows = zip(*(optional(np.atleast_1d(each)) for each in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
