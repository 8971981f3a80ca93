"""A timeline cut into local days and cleaned, using nothing later than each day's end."""

import hashlib
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.circadian.clock import ends_mid_day, local_clock, to_date
from ninehertz.circadian.scores import outliers, z_scores
from ninehertz.percept.records import SAMPLE_INTERVAL_S
from ninehertz.percept.timeline import Timeline, contested
from ninehertz.percept.values import Quality

OUTLIER_WINDOW_DAYS = 14

Setup = tuple[float | None, float | None, float | None]


@dataclass(frozen=True, eq=False)
class CleanDay:
    """A day's samples, one per ten minutes of elapsed time from its first; NaN in gaps.

    `start_step` places the first on a count of such steps that runs through the recording.
    `segment` rises at each known change of device, channel or frequency. On the day of a change
    only the segment with most samples is used.
    """

    date: date
    segment: int
    setup: Setup
    start_step: int
    hour: Floats
    power: Floats
    z: Floats
    n_samples: int
    n_repaired: int
    n_dropped: int
    n_contested: int
    stim_ma: float | None


class Recording:
    """The days of one side that have samples. Each is cleaned when first asked for."""

    def __init__(self, timeline: Timeline, timezone: str) -> None:
        self._timeline = timeline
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
        self._setup, self._segment = setup_segments(timeline.setup)
        self._clean: dict[int, CleanDay] = {}

    def __len__(self) -> int:
        return len(self.day_numbers)

    def __getitem__(self, index: int) -> CleanDay:
        if index not in self._clean:
            self._clean[index] = self._clean_day(index)
        return self._clean[index]

    def dates(self) -> list[date]:
        return [to_date(number) for number in self.day_numbers]

    def window(self, index: int, n_days: int) -> list[CleanDay]:
        """Those of the `n_days` calendar days before this one that are in its segment."""
        first = int(np.searchsorted(self.day_numbers, self.day_numbers[index] - n_days))
        return [self[i] for i in range(first, index) if self[i].segment == self[index].segment]

    def ends_mid_day(self) -> bool:
        return ends_mid_day(self._timeline.time_s, self._timezone)

    def digests(self, settings: str, reach_days: int) -> list[str]:
        """For each day, a digest of the settings, its samples and those of `reach_days` before."""
        timeline = self._timeline
        table = np.column_stack([timeline.time_s, timeline.raw, timeline.stim_ma, self._setup])
        own = [hashlib.sha256(table[a:b].tobytes()).digest() for a, b in pairwise(self._bounds)]
        firsts = np.searchsorted(self.day_numbers, self.day_numbers - reach_days)
        start = f"{settings} {self._timezone}".encode()
        return [
            hashlib.sha256(b"".join([start, *own[first : index + 1]])).hexdigest()[:24]
            for index, first in enumerate(firsts)
        ]

    def segment(self, index: int) -> int:
        return main_segment(self._segment[self._bounds[index] : self._bounds[index + 1]])

    def _clean_day(self, index: int) -> CleanDay:
        timeline, segment = self._timeline, self.segment(index)
        rows = np.arange(self._bounds[index], self._bounds[index + 1])
        used = rows[self._segment[rows] == segment]
        doubled = contested(timeline.time_s[rows])
        dropped = np.isnan(timeline.lfp[rows]) | doubled
        dropped[used - rows[0]] |= self._outliers(used)
        power = np.where(dropped[used - rows[0]], np.nan, timeline.lfp[used])

        # Should two samples share a step, the first stands.
        steps, first = np.unique(self._step[used] - self._step[used[0]], return_index=True)
        hour, spaced = np.full((2, steps[-1] + 1), np.nan)
        hour[steps], spaced[steps] = self._hour[used][first], power[first]
        stim_ma = timeline.stim_ma[rows][np.isfinite(timeline.stim_ma[rows])]
        device, channel, hz = (None if np.isnan(v) else float(v) for v in self._setup[used[-1]])
        return CleanDay(
            date=to_date(self.day_numbers[index]),
            segment=segment,
            setup=(device, channel, hz),
            start_step=int(self._step[used[0]]),
            hour=hour,
            power=spaced,
            z=z_scores(spaced),
            n_samples=len(rows),
            n_repaired=int(np.sum(timeline.quality[rows] == Quality.REPAIRED)),
            n_dropped=int(dropped.sum()),
            n_contested=int(doubled.sum()),
            stim_ma=float(np.median(stim_ma)) if len(stim_ma) else None,
        )

    def _outliers(self, rows: Ints) -> np.ndarray:
        """Judged against this day and the days before it, outliers and all.

        Leaving earlier outliers in lets the limit follow a lasting change of level.
        """
        first = max(
            np.searchsorted(self._day, self._day[rows[0]] - OUTLIER_WINDOW_DAYS),
            np.searchsorted(self._segment, self._segment[rows[0]]),
        )
        return outliers(self._timeline.lfp[rows], self._timeline.lfp[first : rows[-1] + 1])


def setup_segments(setup: Floats) -> tuple[Floats, Ints]:
    """Each setting carried forward over unknowns, and the number of known changes so far."""
    last_known = np.where(np.isnan(setup), 0, np.arange(len(setup))[:, None])
    filled = np.take_along_axis(setup, np.maximum.accumulate(last_known), axis=0)
    changed = np.abs(np.diff(filled, axis=0, prepend=filled[:1])) > 0  # False beside a NaN.
    return filled, np.cumsum(changed.any(axis=1))


def main_segment(segments: Ints) -> int:
    """The segment that has most of a day's samples, given in time order; the later in a tie."""
    if segments[0] == segments[-1]:
        return int(segments[0])
    found, counts = np.unique(segments, return_counts=True)
    return int(found[counts == counts.max()][-1])
