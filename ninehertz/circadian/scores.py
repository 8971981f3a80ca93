"""Standardising a day, and scoring a prediction of it."""

import numpy as np

from ninehertz.arrays import Floats
from ninehertz.circadian.day import MIN_DAY_ROWS

MAD_TO_SD = 1.482602218505602
OUTLIER_SD = 30


def z_scores(values: Floats) -> Floats:
    """Z-scores (ddof 1) that ignore NaN; all NaN if the values do not vary."""
    present = values[np.isfinite(values)]
    if len(present) < 2 or np.ptp(present) == 0:
        return np.full_like(values, np.nan)
    return (values - present.mean()) / present.std(ddof=1)


def median_and_spread(values: Floats) -> tuple[float, float]:
    """The median and the scaled median absolute deviation."""
    median = float(np.median(values))
    return median, MAD_TO_SD * float(np.median(np.abs(values - median)))


def r_squared(actual: Floats, predicted: Floats) -> float | None:
    """R² about the mean of `actual`; None from too few rows, or rows that do not vary."""
    if len(actual) < MIN_DAY_ROWS or np.ptp(actual) == 0:
        return None
    return float(1 - np.sum((actual - predicted) ** 2) / np.sum((actual - actual.mean()) ** 2))
