"""Sensing set-ups: the device, channel and frequency. Samples of different ones never mix."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, runs, unique_rows


class Setup(NamedTuple):
    """The device and the channel are codes. Each setting is None until some export gives it."""

    device: float | None
    channel: float | None
    frequency_hz: float | None


def number_setups(setup: Floats) -> tuple[Floats, Ints]:
    """Each setting carried forward over unknowns, and a number that equal set-ups share.

    An unknown setting is no change, so at the start it counts as the first that is known.
    """
    if not len(setup):
        return setup, np.empty(0, np.int64)
    starts, run = runs(np.fmax(setup, -np.inf))  # NaN would differ from itself.
    setup = setup[starts]
    known = ~np.isnan(setup)
    last_known = np.maximum.accumulate(np.where(known, np.arange(len(setup))[:, None], 0))
    carried = np.take_along_axis(setup, last_known, axis=0)
    first_known = np.nan_to_num(setup[known.argmax(axis=0), np.arange(setup.shape[1])])
    whole = np.where(np.isnan(carried), first_known, carried)
    return carried.take(run, axis=0), unique_rows(whole)[1][run]


def same_setup_row(day_numbers: Ints, numbers: Ints, shift_days: int) -> Ints:
    """The row of the day so many after each, or -1 if there is none with the same set-up."""
    wanted = day_numbers + shift_days
    row = np.minimum(np.searchsorted(day_numbers, wanted), len(day_numbers) - 1)
    return np.where((day_numbers[row] == wanted) & (numbers[row] == numbers), row, -1)


def window_sums(
    values: np.ndarray, day_numbers: Ints, numbers: Ints, shifts_days: Iterable[int]
) -> np.ndarray:
    """For each day, the total over each `same_setup_row`. Other days never alter its rounding."""
    padded = np.concatenate([values, np.zeros_like(values[:1])])
    rows = (same_setup_row(day_numbers, numbers, shift) for shift in shifts_days)
    return sum((padded[row] for row in rows), np.zeros_like(values))


def main_setups(numbers: Ints, day: Ints) -> Ints:
    """The set-up with most of each day's samples; in a tie, the later. `day` is in order."""
    bounds = np.append(np.flatnonzero(np.diff(day, prepend=day[:1] - 1)), len(day))
    main = numbers[bounds[:-1]]
    changes = np.flatnonzero(np.diff(numbers)) + 1
    for index in np.unique(np.searchsorted(bounds, changes, "right") - 1):
        own = numbers[bounds[index] : bounds[index + 1]]
        counts = np.bincount(own)
        main[index] = own[counts[own] == counts.max()][-1]
    return main
