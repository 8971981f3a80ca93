"""Sensing set-ups: the device, channel and frequency. Samples of different ones never mix."""

from typing import NamedTuple

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, unique_rows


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
    known = ~np.isnan(setup)
    last_known = np.maximum.accumulate(np.where(known, np.arange(len(setup))[:, None], 0))
    carried = np.take_along_axis(setup, last_known, axis=0)
    first_known = np.nan_to_num(setup[known.argmax(axis=0), np.arange(setup.shape[1])])
    whole = np.where(np.isnan(carried), first_known, carried)
    return carried, unique_rows(whole)[1]


def main_setup(numbers: Ints) -> int:
    """The set-up with most of a day's samples, given in time order; in a tie, the later."""
    counts = np.bincount(numbers)
    return int(numbers[counts[numbers] == counts.max()][-1])
