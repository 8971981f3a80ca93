"""What the page's timeline and the report's figure have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from statistics import fmean

from ninehertz.circadian import METRICS, MIN_DAY_ROWS, Day
from ninehertz.circadian.monitor import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.checks import LeadFlag
from ninehertz.response.evidence import MIN_VALUES, before_dbs, by_setup, gather_evidence
from ninehertz.response.status import landmarks

_MEASURES = ("predictability", *METRICS)
_MIN_REACH_DAYS, _MAX_REACH_DAYS = 7, 90


@dataclass(frozen=True)
class BaselineSpan:
    """The pre-DBS mean of each measure that has one, for the days from `start` to `end`."""

    start: date
    end: date
    means: dict[str, float]


def is_awaited(day: Day) -> bool:
    """The morning of a visit has no status yet. As "cannot say", it would end every course so."""
    return day.provisional and day.n_samples < MIN_DAY_ROWS


def baseline_spans(
    recorded: Sequence[MonitorDay],
    days: Sequence[Day],
    patient: Patient,
    flags: Sequence[LeadFlag] = (),
) -> list[BaselineSpan]:
    """A span for each run of days with one sensing set-up. `days` may be of either method.

    Like the model's own baseline, each is from the clean pre-DBS days of its set-up alone.
    """
    # The DBS start may have been changed since the days were stored.
    recorded = [day.numbered(patient) for day in recorded]
    lasting = landmarks(recorded)
    evidence = gather_evidence([d for d in recorded if d.values.date in lasting], patient, flags)
    clean = {each.day.values.date for each in evidence if each.screening.clean}
    values = {day.date: day for day in days}
    means_on: dict[date, dict[str, float]] = {}
    for own in by_setup(recorded) if recorded else ():
        before = {day.values.date for day in own if before_dbs(day)} & clean & values.keys()
        means = _means([values[day] for day in before])
        means_on |= {day.values.date: means for day in own}
    runs = ((means, list(run)) for means, run in groupby(sorted(means_on), means_on.__getitem__))
    return [BaselineSpan(run[0], run[-1], means) for means, run in runs if means]


def opening_range(recorded: Sequence[date], entered: Iterable[date]) -> tuple[date, date] | None:
    """The recordings, and those dates of scores and notes that would not squeeze them."""
    shown = list(entered)
    if recorded:
        first, last = recorded[0], recorded[-1]
        reach = timedelta(min(max((last - first).days // 2, _MIN_REACH_DAYS), _MAX_REACH_DAYS))
        shown = [first, last, *(day for day in shown if first - reach <= day <= last + reach)]
    return (min(shown), max(shown)) if shown else None


def _means(days: Sequence[Day]) -> dict[str, float]:
    columns = {
        name: [value for day in days if (value := getattr(day, name)) is not None]
        for name in _MEASURES
    }
    return {name: fmean(each) for name, each in columns.items() if len(each) >= MIN_VALUES}
