"""A timeline cut into local days and cleaned, using nothing later than each day's end."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ninehertz._utils.arrays import Floats, Ints, Mask
from ninehertz.circadian.clock import DAY_S, ends_mid_day, local_clock, to_date
from ninehertz.circadian.measures.dose import Doses, day_doses
from ninehertz.circadian.measures.series import outliers, z_scores
from ninehertz.circadian.setups import main_setups, number_setups, same_setup_row, window_sums
from ninehertz.percept.records import MODES, SAMPLE_INTERVAL_S, Mode
from ninehertz.percept.timeline.merging import Timeline, contested
from ninehertz.percept.values import SampleQuality

OUTLIER_WINDOW_DAYS = 14
# Room for a day of 25 hours. With one width for all, sums are rounded alike in any company.
_DAY_STEPS = 152
# A setting tried for a few minutes during a visit leaves the day as it was.
MIN_MODE_SAMPLES = 7


@dataclass(frozen=True, eq=False)
class CleanDays:
    """A row for each day: its samples, one per ten minutes of elapsed time from its first.

    Gaps are NaN. `start_step` places the first on a count of such steps that runs through the
    recording. Only the samples of the day's main set-up are used. `power` and `z` are without
    outliers, and `with_outliers` keeps them. `modes` has a column for each of MODES.
    """

    day_number: Ints
    setup_number: Ints
    setup: Floats
    start_step: Ints
    hour: Floats
    power: Floats
    with_outliers: Floats
    z: Floats
    n_samples: Ints
    n_repaired: Ints
    n_dropped: Ints
    n_contested: Ints
    doses: Doses
    modes: Mask
    misdated: Mask

    def dates(self) -> list[date]:
        return [to_date(number) for number in self.day_number]

    def in_mode(self, mode: Mode) -> Mask:
        return self.modes[:, MODES.index(mode)]

    def earlier(self, n_days: int) -> Ints:
        """The row of the day so many before each, or -1 if none here has the same set-up."""
        return same_setup_row(self.day_number, self.setup_number, -n_days)

    def summed(self, values: np.ndarray, days_before: range) -> np.ndarray:
        return window_sums(values, self.day_number, self.setup_number, (-n for n in days_before))

    def lagged(self, values: Floats, order: int) -> Floats:
        """Shape (days, steps, order): the values before each, nearest first, across midnight."""
        previous = self.earlier(1)[:, None]
        steps = (self.start_step[:, None] - self.start_step[previous]) + np.arange(-order, 0)
        known = (previous >= 0) & (steps >= 0) & (steps < values.shape[1])
        lead_in = np.where(known, values[previous, steps * known], np.nan)
        return sliding_window_view(np.hstack([lead_in, values[:, :-1]]), order, axis=1)[..., ::-1]

    def unshared(self, values: Floats) -> Floats:
        """Without a step that the next day begins with, so that a window counts it once."""
        n_steps, previous = np.full(len(values), values.shape[1]), self.earlier(1)
        follows = previous >= 0
        n_steps[previous[follows]] = (self.start_step - self.start_step[previous])[follows]
        return np.where(np.arange(values.shape[1]) < n_steps[:, None], values, np.nan)


class LocalDays:
    """The days of one side that have samples."""

    def __init__(self, timeline: Timeline, timezone: str) -> None:
        self._timeline = timeline = _without_intruders(timeline, timezone)
        self._timezone = timezone
        day, clock_s = local_clock(timeline.time_s, timezone)
        self._hour = clock_s / 3600
        self._day = np.maximum.accumulate(day)
        self.day_numbers, starts = np.unique(self._day, return_index=True)
        self._bounds = np.append(starts, len(day))
        # Steps follow the time between samples, not the clock, so neither a change of the clocks
        # nor a device that takes 599 or 601 seconds loses a sample or invents a gap.
        elapsed_s = np.diff(timeline.time_s, prepend=timeline.time_s[:1])
        self._step = np.cumsum(np.rint(elapsed_s / SAMPLE_INTERVAL_S).astype(np.int64))
        self._setup, numbers = number_setups(timeline.setup)
        # Misdated samples count as another set-up, which keeps them out of the others' windows.
        self._setup_number = 2 * numbers + timeline.misdated
        self.setups = main_setups(self._setup_number, self._day)

    def __len__(self) -> int:
        return len(self.day_numbers)

    def dates(self) -> list[date]:
        return [to_date(number) for number in self.day_numbers]

    def with_earlier(self, indices: Sequence[int], n_days: int) -> Ints:
        """These days, which are in order, and those up to `n_days` before any of them."""
        wanted = self.day_numbers[indices]
        following = wanted[np.searchsorted(wanted, self.day_numbers[: indices[-1] + 1])]
        return np.flatnonzero(following - self.day_numbers[: len(following)] <= n_days)

    def ends_mid_day(self) -> bool:
        return ends_mid_day(self._timeline.time_s, self._timezone)

    def digests(self, settings: str, reach_days: int) -> list[str]:
        """For each day, a digest of the settings, its samples and those of `reach_days` before."""
        timeline = self._timeline
        samples = (timeline.time_s, timeline.raw, timeline.stim_ma)
        table = np.column_stack([*samples, self._setup, timeline.modes, timeline.misdated])
        own = [hashlib.sha256(table[a:b].tobytes()).digest() for a, b in pairwise(self._bounds)]
        firsts = np.searchsorted(self.day_numbers, self.day_numbers - reach_days)
        start = f"{settings} {self._timezone}".encode()
        return [
            hashlib.sha256(b"".join([start, *own[first : index + 1]])).hexdigest()[:24]
            for index, first in enumerate(firsts)
        ]

    def clean(self, indices: Sequence[int] | Ints) -> CleanDays:
        """These days, which are in order."""
        timeline, chosen = self._timeline, np.asarray(indices, int)
        n_days, n_samples = len(chosen), np.diff(self._bounds)[chosen]
        day = np.repeat(np.arange(n_days), n_samples)
        rows = np.arange(len(day)) + (self._bounds[chosen + 1] - np.cumsum(n_samples))[day]
        is_main = self._setup_number[rows] == self.setups[chosen][day]
        used, used_day = rows[is_main], day[is_main]
        bounds = np.searchsorted(used_day, np.arange(n_days + 1))
        first, last = used[bounds[:-1]], used[bounds[1:] - 1]
        # Days are moved apart, as a day may not depend on the next.
        doubled = contested(timeline.time_s[rows] + DAY_S * day)
        dropped = np.isnan(timeline.lfp[rows]) | doubled
        with_outliers = np.where(dropped[is_main], np.nan, timeline.lfp[used])
        dropped[is_main] |= self._outliers(used, bounds)
        power = np.where(dropped[is_main], np.nan, with_outliers)

        # Should two samples share a step, the first stands.
        step = self._step[used] - self._step[first][used_day]
        stands = (np.diff(step, prepend=-1) != 0) | (np.diff(used_day, prepend=-1) != 0)
        table = np.full((3, n_days, max(step.max(initial=0) + 1, _DAY_STEPS)), np.nan)
        at = used_day[stands], step[stands]
        for part, values in zip(table, (self._hour[used], power, with_outliers), strict=True):
            part[at] = values[stands]

        def counted(samples: Mask) -> Ints:
            return np.bincount(day[samples], minlength=n_days)

        n_in_mode = [counted(is_main & mode) for mode in timeline.modes[rows].T]
        return CleanDays(
            day_number=self.day_numbers[chosen],
            setup_number=self.setups[chosen],
            setup=self._setup[last],
            start_step=self._step[first],
            hour=table[0],
            power=table[1],
            with_outliers=table[2],
            z=z_scores(table[1]),
            n_samples=n_samples,
            n_repaired=counted(timeline.quality[rows] == SampleQuality.REPAIRED),
            n_dropped=counted(dropped),
            n_contested=counted(doubled),
            doses=day_doses(day, n_days, self._hour[rows], timeline.stim_ma[rows]),
            modes=np.transpose(n_in_mode) >= MIN_MODE_SAMPLES,
            misdated=timeline.misdated[first],
        )

    def _outliers(self, rows: Ints, bounds: Ints) -> Mask:
        """Judged against this set-up's samples of each day and those before, outliers and all.

        Leaving earlier outliers in lets the limit follow a lasting change of level.
        """
        lfp, number, found = self._timeline.lfp, self._setup_number, np.zeros(len(rows), bool)
        starts = np.searchsorted(self._day, self._day[rows[bounds[:-1]]] - OUTLIER_WINDOW_DAYS)
        for start, (a, b) in zip(starts.tolist(), pairwise(bounds.tolist()), strict=True):
            recent = slice(start, rows[b - 1] + 1)
            found[a:b] = outliers(lfp[rows[a:b]], lfp[recent][number[recent] == number[rows[a]]])
        return found


def _without_intruders(timeline: Timeline, timezone: str) -> Timeline:
    """Misdated samples must not spoil the days of well-dated ones that they happen to fall on."""
    if not timeline.misdated.any():
        return timeline
    day = local_clock(timeline.time_s, timezone)[0]
    keep = ~(timeline.misdated & np.isin(day, day[~timeline.misdated]))
    return Timeline(**{name: column[keep] for name, column in vars(timeline).items()})
