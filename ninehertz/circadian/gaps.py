"""Filling short gaps in a series of samples."""

import numpy as np

from ninehertz._utils.arrays import Floats, Mask


def short_gaps(series: Floats, max_slots: int) -> Mask:
    """The missing slots in gaps of at most `max_slots` that lie between known ones."""
    known = np.flatnonzero(np.isfinite(series))
    if len(known) == len(series):
        return np.zeros(len(series), bool)
    lengths = np.diff(known, prepend=-np.inf, append=np.inf) - 1
    gap = np.searchsorted(known, np.arange(len(series)))
    return np.isnan(series) & (lengths[gap] <= max_slots)


def fill(series: Floats, wanted: Mask) -> Floats:
    """Fill by PCHIP the `wanted` slots between known ones; beyond them a cubic runs wild."""
    known = np.flatnonzero(np.isfinite(series))
    filled = series.copy()
    if len(known) > 1 and wanted.any():
        from scipy.interpolate import PchipInterpolator

        curve = PchipInterpolator(known, series[known], extrapolate=False)
        filled[wanted] = curve(np.flatnonzero(wanted))
    return filled
