"""Standardising a series of samples, filling its short gaps, and scoring a prediction of it.

A series runs along the last axis and has NaN in its gaps, so a table of days is done at once.
"""

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, Mask, median_in_place, ratio
from ninehertz.circadian.day import MIN_DAY_ROWS

MAD_TO_SD = 1.482602218505602
OUTLIER_SD = 30
# Readings are whole numbers, so a smaller spread says nothing about the noise.
_MIN_SPREAD = 1.0


def count(values: Floats) -> Ints:
    return np.isfinite(values).sum(axis=-1)


def varies(values: Floats) -> Mask:
    high = np.fmax.reduce(values, axis=-1, initial=-np.inf)
    return high > np.fmin.reduce(values, axis=-1, initial=np.inf)


def centred(values: Floats) -> Floats:
    return values - ratio(np.nansum(values, axis=-1), count(values))[..., None]


def z_scores(values: Floats) -> Floats:
    """With ddof 1; all NaN if the values do not vary."""
    about = centred(values)
    variance = ratio(np.nansum(about**2, axis=-1), (count(values) - 1) * varies(values))
    return about / np.sqrt(variance)[..., None]


def r_squared(actual: Floats, predicted: Floats, *, min_rows: int = MIN_DAY_ROWS) -> Floats:
    """About the mean of the samples that have both; NaN from too few, or if they do not vary."""
    error = actual - predicted
    actual = np.where(np.isnan(error), np.nan, actual)
    total = np.nansum(centred(actual) ** 2, axis=-1) * (count(actual) >= min_rows) * varies(actual)
    return 1 - ratio(np.nansum(error**2, axis=-1), total)


def outliers(values: Floats, reference: Floats) -> Mask:
    """The values more than 30 scaled median absolute deviations from the reference's median."""
    reference = reference[np.isfinite(reference)]
    if not len(reference):
        return np.zeros(len(values), bool)
    median = median_in_place(reference)
    spread = MAD_TO_SD * median_in_place(np.abs(reference - median))
    return np.abs(values - median) > OUTLIER_SD * max(spread, _MIN_SPREAD)


def sorted_median(ordered: Floats) -> Floats:
    """Of series that are sorted already, with NaN last."""
    n_present = count(ordered)[..., None]
    middle = np.concatenate([(n_present - 1) // 2, n_present // 2], axis=-1)
    return np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1)


def short_gaps(series: Floats, max_slots: int) -> Mask:
    """The missing slots in gaps of at most `max_slots` that lie between known ones."""
    missing, slot = np.isnan(series), np.arange(series.shape[-1])
    before = np.maximum.accumulate(np.where(missing, -np.inf, slot), axis=-1)
    after = np.minimum.accumulate(np.where(missing, np.inf, slot)[..., ::-1], axis=-1)[..., ::-1]
    return missing & (after - before - 1 <= max_slots)


def fill(series: Floats, wanted: Mask) -> Floats:
    """Fill by PCHIP the `wanted` slots between known ones; beyond them a cubic runs wild."""
    filled = series.copy()
    for line in np.argwhere(wanted.any(axis=-1) & (count(series) > 1)):
        from scipy.interpolate import PchipInterpolator

        own, gaps = filled[*line, :], np.flatnonzero(wanted[*line, :])
        known = np.flatnonzero(np.isfinite(own))
        own[gaps] = PchipInterpolator(known, own[known], extrapolate=False)(gaps)
    return filled
