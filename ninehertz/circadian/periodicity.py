"""An exact, fast rhythm in the signal. The brain has none; cycling stimulation leaves one."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.predictability import normal_scores

POOLED_DAYS = 3
_PADDED_SLOTS = 576
_NEIGHBOURING_BINS = 81
_LONGEST_PERIOD_SLOTS = 18


def line_height(days: Sequence[Floats]) -> float:
    """The tallest peak of the days' mean spectrum, as a multiple of the spectrum around it.

    Only periods of up to three hours count. Three days of noise give 4, and 7.5 once in 1,000.
    """
    changes = (np.nan_to_num(np.diff(normal_scores(power))) for power in days)
    spectrum = np.sum([np.abs(np.fft.rfft(each, _PADDED_SLOTS)) ** 2 for each in changes], axis=0)
    around = median_filter(spectrum, _NEIGHBOURING_BINS, mode="mirror")
    height = spectrum / np.maximum(around, 1e-9)
    return float(height[_PADDED_SLOTS // _LONGEST_PERIOD_SLOTS :].max())
