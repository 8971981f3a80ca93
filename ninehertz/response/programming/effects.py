"""Did a change help? The engagement and the ratings on either side of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import numpy as np

from ninehertz.clinical.scores import ScaleScore
from ninehertz.response.evidence.windows import Evidence
from ninehertz.response.programming.changes import Change, compared_days
from ninehertz.stats.steps import step_interval

# With fewer, the interval misses far more often than one time in ten.
MIN_DAYS = 7


@dataclass(frozen=True)
class Ratings:
    """The nearest rating on each side. `other_changes` says whether any lies between the two."""

    scale: str
    before: ScaleScore | None
    after: ScaleScore | None
    other_changes: bool


@dataclass(frozen=True)
class ComparedChange(Change):
    """`difference` is the left side's mean `ar1_r2` after the change, less that before it.

    A fall is more engagement. `finding` is "no_clear_change" if the 90% `interval` includes zero,
    and with "cannot_say" there is a `reason` in place of the numbers.
    """

    finding: Literal["more_engaged", "less_engaged", "no_clear_change", "cannot_say"]
    ratings: tuple[Ratings, ...]
    n_days: tuple[int, int]
    difference: float | None = None
    interval: tuple[float, float] | None = None
    reason: str | None = None


def compare_changes(changes: Sequence[Change], left: Sequence[Evidence]) -> list[ComparedChange]:
    """Without ratings."""
    days = {each.day.values.date: each for each in left}
    return [_compared(change, changes, days) for change in changes]


def with_ratings(
    changes: Sequence[ComparedChange], scores: Sequence[ScaleScore]
) -> list[ComparedChange]:
    """`scores` are oldest first."""
    return [replace(change, ratings=_ratings(change, changes, scores)) for change in changes]


def _compared(
    change: Change, changes: Sequence[Change], days: dict[date, Evidence]
) -> ComparedChange:
    spans = compared_days(change, changes)
    sides = [
        [days.get(date.fromordinal(n)) for n in range(start.toordinal(), end.toordinal() + 1)]
        for start, end in spans
    ]
    before, after = (np.array([day and day.clean_ar1_r2 for day in own], float) for own in sides)
    n_days = int(np.isfinite(before).sum()), int(np.isfinite(after).sum())
    known = {**vars(change), "ratings": (), "n_days": n_days}
    if min(n_days) < MIN_DAYS:
        reason = f"It takes {MIN_DAYS} clean days on the left side, both before and after."
        return ComparedChange(**known, finding="cannot_say", reason=reason)
    if len({day.setup for own in sides for day in own if day and day.clean_ar1_r2}) > 1:
        reason = "The sensing set-up changed too, and that alone can change the signal."
        return ComparedChange(**known, finding="cannot_say", reason=reason)
    difference, low, high = step_interval(before, after)
    return ComparedChange(
        **known,
        finding="more_engaged" if high < 0 else "less_engaged" if low > 0 else "no_clear_change",
        difference=difference,
        interval=(low, high),
    )


def _old_until(change: Change) -> date:
    """The last day whose rating tells of the settings before a change.

    A rating covers the past week, so this holds even if the change was made the evening before.
    """
    return min(change.date, change.earliest + timedelta(1))


def _ratings(
    change: Change, changes: Sequence[Change], scores: Sequence[ScaleScore]
) -> tuple[Ratings, ...]:
    found = []
    for scale in dict.fromkeys(score.scale for score in scores):
        own = [score for score in scores if score.scale == scale]
        before = next((score for score in reversed(own) if score.date <= _old_until(change)), None)
        after = next((score for score in own if score.date > change.date), None)
        others = any(
            before.date <= other.date and _old_until(other) < after.date
            for other in changes
            if before and after and other != change
        )
        if before or after:
            found.append(Ratings(scale, before, after, others))
    return tuple(found)
