"""What each day's own samples say: the responder model's feature, and whether to believe it."""

from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Floats, Mask
from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.measures.predictability import (
    MIN_DISTINCT_VALUES,
    POOLED_DAYS,
    change_spectrum,
    lag_one,
    line_height,
    n_distinct,
    normal_scores,
    persistence,
    predictability,
)
from ninehertz.circadian.measures.series import count, varies
from ninehertz.circadian.monitor.local_days import CleanDays

RHYTHM_DAYS = 5
# An ill patient's quiet night, taken alone, is as unpredictable as a responder's whole day.
WHOLE_DAY_HOURS = 22
WHOLE_DAY_SAMPLES = 108
_CHECK = "Check the impedances and the sensing channel."
_FAULTS = (
    None,
    "Two recordings claim the same times. Check the implant's clock, and withdraw any "
    "export of another stimulator or patient.",
    f"Most of the day's samples overflowed. {_CHECK}",
    f"The signal is flat, or nearly so. {_CHECK}",
)


@dataclass(frozen=True, eq=False)
class Measures:
    """A value for each day, and NaN where there is none."""

    predictability: Floats
    persistence: Floats
    autocorrelation: Floats
    line_height: Floats


def faults(days: CleanDays) -> list[str | None]:
    """What is wrong with each day whose samples are there but cannot be believed."""
    flat = (count(days.power) >= MIN_DAY_ROWS) & (n_distinct(days.power) < MIN_DISTINCT_VALUES)
    found = [days.n_contested > days.n_samples / 2, days.n_repaired > days.n_samples / 2, flat]
    return [_FAULTS[number] for number in np.select(found, range(1, len(_FAULTS)))]


def measures(days: CleanDays, faulty: Mask) -> Measures:
    enough = count(days.power) >= MIN_DAY_ROWS
    # A dead channel may be flat, or at so different a level that all of it counts as outliers.
    power = np.where(enough[:, None], days.power, days.with_outliers)
    scores = normal_scores(power)
    autocorrelation = np.where(varies(power), lag_one(scores), 0)
    n_hours = n_distinct(np.floor(days.hour + 0 * days.power))
    whole = (count(days.power) >= WHOLE_DAY_SAMPLES) & (n_hours >= WHOLE_DAY_HOURS)
    feature = np.where(whole & ~faulty, predictability(scores), np.nan)
    return Measures(
        predictability=feature,
        persistence=np.where(np.isnan(feature), np.nan, persistence(days.power, days.hour)),
        autocorrelation=np.where(count(power) >= MIN_DAY_ROWS, autocorrelation, np.nan),
        line_height=_line_height(days, change_spectrum(scores), enough),
    )


def _line_height(days: CleanDays, spectra: Floats, enough: Mask) -> Floats:
    """From the last three of the last five days that have enough samples; 0 with fewer."""
    pooled, n_pooled = np.zeros(spectra.shape), np.zeros(len(spectra), int)
    for row in map(days.earlier, range(RHYTHM_DAYS)):
        taken = (row >= 0) & enough[row] & (n_pooled < POOLED_DAYS)
        pooled[taken] += spectra[row[taken]]
        n_pooled += taken
    return np.where(n_pooled == POOLED_DAYS, line_height(pooled), 0.0)
