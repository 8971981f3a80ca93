"""Changes of programming, and the metrics on either side of one."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from operator import attrgetter
from statistics import fmean

from ninehertz.circadian.day import METRICS, Day, amplitude_by_day_ma
from ninehertz.patient import Patient
from ninehertz.percept.records import HEMISPHERES, Hemisphere, Visit
from ninehertz.response.programming.schedule import Schedule, Step

Span = tuple[date, date]
COMPARED_DAYS = 14
COMPARED = ("predictability", *METRICS, "stim_ma")


@dataclass(frozen=True)
class Change:
    """What changed on some day from `earliest` to `date`, the first day known to have it."""

    earliest: date
    date: date
    details: tuple[str, ...]


@dataclass(frozen=True)
class Period:
    """`means` holds each measure's mean and the number of days that have it.

    It is empty, with `end` before `start`, between two changes on days running.
    `n_other_changes` counts those that may have been made within it.
    """

    start: date
    end: date
    means: dict[str, tuple[float | None, int]]
    n_other_changes: int


def programming_changes(
    visits: Sequence[Visit], days: Mapping[Hemisphere, Sequence[Day]], patient: Patient
) -> list[Change]:
    """Oldest first: those made at visits, found at visits, and lasting in the logs."""
    return changes_of(side_schedules(visits, days, patient))


def side_schedules(
    visits: Sequence[Visit], days: Mapping[Hemisphere, Sequence[Day]], patient: Patient
) -> list[Schedule]:
    """Of the days, only the dates and `daytime_ma` are used."""
    return [Schedule(side, visits, days.get(side, ()), patient) for side in HEMISPHERES]


def changes_of(schedules: Sequence[Schedule]) -> list[Change]:
    """One for each day on which either side changed."""
    found: dict[date, list[Step]] = {}
    for schedule in schedules:
        for step in schedule.steps:
            if step.details:
                found.setdefault(step.date, []).append(step)
    return [
        Change(
            earliest=min(step.earliest for step in steps),
            date=day,
            details=tuple(dict.fromkeys(text for s in steps for text in s.details.values())),
        )
        for day, steps in sorted(found.items())
    ]


def compared_days(change: Change, changes: Sequence[Change]) -> tuple[Span, Span]:
    """The first and last of up to 14 days on each side, as far as the neighbouring changes.

    The days on which a change may have been made are left out.
    """
    others = [other for other in changes if other != change]
    reach, one = timedelta(COMPARED_DAYS), timedelta(1)
    starts = [other.date + one for other in others if other.date <= change.earliest]
    ends = [other.earliest - one for other in others if other.earliest >= change.date]
    return (
        (max([change.earliest - reach, *starts]), change.earliest - one),
        (change.date + one, min([change.date + reach, *ends])),
    )


def before_and_after(
    change: Change, changes: Sequence[Change], days: Sequence[Day]
) -> tuple[Period, Period]:
    """`days` are oldest first."""
    others, by_date = [other for other in changes if other != change], attrgetter("date")

    def period(start: date, end: date) -> Period:
        within = days[bisect_left(days, start, key=by_date) : bisect_right(days, end, key=by_date)]
        values = {name: [getattr(day, name) for day in within] for name in COMPARED}
        values["stim_ma"] = [amplitude_by_day_ma(day) for day in within]
        known = {name: [v for v in own if v is not None] for name, own in values.items()}
        means = {name: (fmean(own) if own else None, len(own)) for name, own in known.items()}
        unsure = [other for other in others if other.earliest <= end and start <= other.date]
        return Period(start, end, means, len(unsure) if start <= end else 0)

    before, after = compared_days(change, changes)
    return period(*before), period(*after)
