"""The logged amplitude by day and hour."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.clock import SLOTS_PER_DAY, local_clock, to_date
from ninehertz.circadian.day import MIN_DOSE_ROWS
from ninehertz.circadian.dose import NIGHT_H
from ninehertz.percept.records import SAMPLE_INTERVAL_S
from ninehertz.percept.timeline import Timeline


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
        nights = self._rows(dates)[:, NIGHT_H[0] * 6 : NIGHT_H[1] * 6]
        logged = (np.sort(night[np.isfinite(night)]) for night in nights)
        return [float(night[len(night) // 2]) for night in logged if len(night) >= 6]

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
