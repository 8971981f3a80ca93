"""Days of one sensing set-up, laid on the calendar so that windows count days and not rows."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.monitor.days import MonitorDay
from ninehertz.circadian.setups import number_setups


def by_setup(days: Sequence[MonitorDay]) -> list[list[MonitorDay]]:
    """The days that may be compared with one another. Misdated days are kept apart."""
    numbers = number_setups(np.array([day.setup for day in days], float))[1]
    groups: dict[tuple[int, bool], list[MonitorDay]] = {}
    for number, day in zip(numbers.tolist(), days, strict=True):
        groups.setdefault((number, day.misdated), []).append(day)
    return list(groups.values())


class Calendar:
    def __init__(self, days: Sequence[MonitorDay]) -> None:
        self._position = np.array([(day.values.date - days[0].values.date).days for day in days])

    def recent(self, values: Sequence[float | None] | np.ndarray, n_days: int) -> Floats:
        """A row for each day: its value, then those of the days before it; NaN where none."""
        calendar = np.full(self._position[-1] + n_days, np.nan)
        calendar[self._position + n_days - 1] = np.asarray(values, float)
        return sliding_window_view(calendar, n_days)[self._position, ::-1]

    def mean(
        self, values: Sequence[float | None] | np.ndarray, n_days: int, min_values: int = 1
    ) -> Floats:
        """Over each day and those before it; NaN with fewer than `min_values`."""
        recent = self.recent(values, n_days)
        count = np.isfinite(recent).sum(axis=1)
        mean = np.nansum(recent, axis=1) / np.maximum(count, 1)
        return np.where(count >= min_values, mean, np.nan)
