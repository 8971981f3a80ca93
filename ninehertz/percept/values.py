"""What a raw timeline value means: a reading, a reading with overflows in it, or nothing."""

from enum import IntEnum

import numpy as np

from ninehertz._utils.arrays import Floats, Ints

OVERFLOW = 4294967295
SUB_MEASUREMENTS = 60


class SampleQuality(IntEnum):
    VALID = 0
    REPAIRED = 1
    CENSORED = 2
    INVALID = 3


def decode_values(raw: Floats) -> tuple[Floats, Ints]:
    """Power in device units (NaN where there is none) and each value's SampleQuality.

    A reading is the mean of 60 measurements, and one that overflows is logged as 2**32 - 1.
    The size of the mean tells how many did, which leaves the mean of the others.
    """
    usable = (raw >= 0) & (raw < OVERFLOW)
    total = SUB_MEASUREMENTS * np.where(usable, raw, 0)
    overflows = total // OVERFLOW
    lfp = np.where(usable, (total - overflows * OVERFLOW) / (SUB_MEASUREMENTS - overflows), np.nan)
    quality = np.select(
        [raw < 0, ~usable, overflows > 0],
        [SampleQuality.CENSORED, SampleQuality.INVALID, SampleQuality.REPAIRED],
        SampleQuality.VALID,
    )
    return lfp, quality
