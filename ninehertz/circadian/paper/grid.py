"""The paper method's signal: 144 slots a day, with outliers and short gaps filled."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ninehertz._utils.arrays import Floats, Ints, Mask
from ninehertz.circadian.clock import SLOTS_PER_DAY, local_clock, to_date
from ninehertz.circadian.measures.series import fill, outliers, short_gaps, z_scores
from ninehertz.circadian.setups import main_setups, number_setups
from ninehertz.percept.records import SAMPLE_INTERVAL_S, STUDY_FREQUENCY_HZ, off_band
from ninehertz.percept.timeline.merging import Timeline
from ninehertz.percept.values import SampleQuality

MAX_FILLED_SLOTS = 6


@dataclass(frozen=True, eq=False)
class DayGrid:
    """A row for each day with samples. `z` and `z_unfilled` have 144 slots, NaN in gaps.

    Days with one sensing set-up share a `segment`, and a `chunk` is a run of consecutive ones.
    `n_dropped` counts the samples that were censored, overflowed or outliers.
    """

    day_numbers: Ints
    segment: Ints
    chunk: Ints
    frequency_hz: Floats
    z: Floats
    z_unfilled: Floats
    n_samples: Ints
    n_dropped: Ints
    stim_ma: Floats
    target_hz: float | None

    def date(self, index: int) -> date:
        return to_date(self.day_numbers[index])

    def off_band(self) -> Mask:
        return np.array([off_band(hz, self.target_hz) for hz in self.frequency_hz], bool)

    def other_band(self) -> Mask:
        """Days sensed far from the target are another signal, kept out of models of the rest."""
        return self.off_band() & ~self.off_band().all()


def day_grid(
    timeline: Timeline, timezone: str, target_hz: float | None = STUDY_FREQUENCY_HZ
) -> DayGrid:
    day, clock_s = local_clock(timeline.time_s, timezone)
    day_numbers, row = np.unique(day, return_inverse=True)
    setup, segment = number_setups(timeline.setup)
    # On the day of a change of set-up, only the one with most samples is used.
    in_order = np.argsort(row, kind="stable")
    day_segment = main_setups(segment[in_order], row[in_order])
    used = np.flatnonzero(segment == day_segment[row])
    frequency_hz = np.full(len(day_numbers), np.nan)
    frequency_hz[row[used]] = setup[used, 2]

    # Censored values are gaps. Should two samples share a slot, the first stands.
    blank = ~(timeline.raw >= 0)
    used = used[~blank[used]]
    slot = row[used] * SLOTS_PER_DAY + clock_s[used] // SAMPLE_INTERVAL_S
    slots, first = np.unique(slot, return_index=True)
    power = np.full((len(day_numbers), SLOTS_PER_DAY), np.nan)
    power.flat[slots] = timeline.raw[used[first]]
    overflowed = np.zeros(power.shape, bool)
    overflowed.flat[slots] = timeline.quality[used[first]] != SampleQuality.VALID

    starts = np.diff(day_numbers, prepend=day_numbers[:1]) > 1
    chunk = np.cumsum(starts | (np.diff(day_segment, prepend=day_segment[:1]) != 0))
    filled, outlier = power.copy(), np.zeros(power.shape, bool)
    for each in np.unique(chunk):
        rows = chunk == each
        series = power[rows].ravel()
        found = outliers(series, series) | overflowed[rows].ravel()
        outlier[rows] = found.reshape(-1, SLOTS_PER_DAY)
        series = fill(np.where(found, np.nan, series), found)
        filled[rows] = fill(series, short_gaps(series, MAX_FILLED_SLOTS)).reshape(-1, SLOTS_PER_DAY)
    return DayGrid(
        day_numbers=day_numbers,
        segment=day_segment,
        chunk=chunk,
        frequency_hz=frequency_hz,
        z=z_scores(filled),
        z_unfilled=z_scores(np.where(outlier, np.nan, power)),
        n_samples=np.bincount(row),
        n_dropped=outlier.sum(axis=1) + np.bincount(row[blank], minlength=len(day_numbers)),
        stim_ma=pd.Series(timeline.stim_ma).groupby(row).median().to_numpy(),
        target_hz=target_hz,
    )
