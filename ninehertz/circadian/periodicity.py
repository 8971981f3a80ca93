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


def change_spectrum(power: Floats) -> Floats:
    """Of the steps between a day's normal scores."""
    steps = np.nan_to_num(np.diff(normal_scores(power)))
    return np.abs(np.fft.rfft(steps, _PADDED_SLOTS)) ** 2


def line_height(spectra: Sequence[Floats]) -> float:
    """The tallest peak of some days' mean `change_spectrum`, as a multiple of that around it.

    Only periods of up to three hours count. Three days of noise give 4, and 7.5 once in 1,000.
    """
    spectrum = np.sum(spectra, axis=0)
    around = median_filter(spectrum, _NEIGHBOURING_BINS, mode="mirror")
    height = spectrum / np.maximum(around, 1e-9)
    return float(height[_PADDED_SLOTS // _LONGEST_PERIOD_SLOTS :].max())
