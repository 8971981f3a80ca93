"""What the logged amplitudes say about stimulation, on one day and by day and hour."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, Mask
from ninehertz.circadian.clock import SLOTS_PER_DAY, local_clock, to_date
from ninehertz.circadian.day import MIN_DOSE_ROWS
from ninehertz.circadian.measures.series import sorted_median
from ninehertz.percept.records import SAMPLE_INTERVAL_S
from ninehertz.percept.timeline.merging import Timeline

# The device sets amplitudes in tenths of a milliamp.
_STEP_MA = 0.05
_DAYTIME_H, NIGHT_H = (12, 20), (0, 6)
_SAMPLES_AN_HOUR = 6


@dataclass(frozen=True, eq=False)
class Doses:
    """For each day. `daytime_ma` is the most that was held for an hour between noon and 20:00."""

    median_ma: Floats
    daytime_ma: Floats
    n_steps: Ints
    lower_at_night: Mask


def day_doses(day: Ints, n_days: int, hour: Floats, stim_ma: Floats) -> Doses:
    """`day` numbers each sample's from 0, in order."""
    logged = np.isfinite(stim_ma)
    day = day[logged]
    place = np.arange(len(day)) - np.searchsorted(day, np.arange(n_days))[day]
    table = np.full((2, n_days, place.max(initial=_SAMPLES_AN_HOUR) + 1), np.nan)
    table[:, day, place] = hour[logged], stim_ma[logged]
    hour, stim_ma = table
    daytime, night = (
        np.where((hour >= start_h) & (hour < end_h), stim_ma, np.nan)
        for start_h, end_h in (_DAYTIME_H, NIGHT_H)
    )
    daytime_ma = -np.sort(-daytime)[:, _SAMPLES_AN_HOUR - 1]
    n_lower = np.sum(night < daytime_ma[:, None] - _STEP_MA, axis=1)
    return Doses(
        median_ma=sorted_median(np.sort(stim_ma)),
        daytime_ma=daytime_ma,
        n_steps=np.sum(np.abs(np.diff(stim_ma)) > _STEP_MA, axis=1),
        lower_at_night=n_lower >= 2 * _SAMPLES_AN_HOUR,
    )


@dataclass(frozen=True, eq=False)
class DoseGrid:
    """`stim_ma` has a row for each date and a column for each ten minutes; NaN where unlogged."""

    dates: list[date]
    stim_ma: Floats

    def hours_on(self, dates: set[date]) -> float | None:
        """The mean hours a day above 0 mA, over those of these days that were logged whole."""
        rows = self._rows(dates)
        whole = rows[np.isfinite(rows).sum(axis=1) >= MIN_DOSE_ROWS]
        return float(24 * (whole > 0).sum() / np.isfinite(whole).sum()) if len(whole) else None

    def logged_ma(self, dates: set[date]) -> list[float]:
        rows = self._rows(dates)
        return rows[np.isfinite(rows)].tolist()

    def nights_ma(self, dates: set[date]) -> list[float]:
        """The middle amplitude of each night that has an hour of samples."""
        nights = np.sort(self._rows(dates)[:, NIGHT_H[0] * 6 : NIGHT_H[1] * 6])  # NaN sorts last.
        n_logged = np.isfinite(nights).sum(axis=1)
        return nights[np.arange(len(nights)), n_logged // 2][n_logged >= 6].tolist()

    def _rows(self, dates: set[date]) -> Floats:
        return self.stim_ma[np.array([day in dates for day in self.dates], bool)]


def dose_grid(timeline: Timeline, timezone: str) -> DoseGrid:
    """By clock time. When the clocks go back, the repeated hour shows the second pass."""
    kept = np.isfinite(timeline.stim_ma) & ~timeline.misdated
    day, clock_s = local_clock(timeline.time_s[kept], timezone)
    numbers, row = np.unique(day, return_inverse=True)
    stim_ma = np.full((len(numbers), SLOTS_PER_DAY), np.nan)
    stim_ma[row, clock_s // SAMPLE_INTERVAL_S] = timeline.stim_ma[kept]
    return DoseGrid([to_date(number) for number in numbers], stim_ma)
