"""Each period of settings, with what was recorded in it. This describes, and recommends nothing."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from statistics import fmean, median_low
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ninehertz.circadian.measures.dose import DoseGrid
from ninehertz.clinical.scores import ScaleScore
from ninehertz.patient import Patient
from ninehertz.percept.hardware.log import Spell
from ninehertz.percept.hardware.stimulators import stimulator_numbers
from ninehertz.percept.records import HEMISPHERES, Cycling, Hemisphere, Program, Visit
from ninehertz.percept.sections.groups import group_label
from ninehertz.percept.sections.settings import SideSettings
from ninehertz.response.evidence.signal_rules import before_dbs
from ninehertz.response.evidence.windows import Evidence
from ninehertz.response.programming.changes import Change, changes_of, side_schedules
from ninehertz.response.programming.schedule import Schedule
from ninehertz.response.programming.sessions import side_visits

MIN_JUDGED_DAYS = 14
MIN_MEAN_DAYS = 5
SCORE_REACH = timedelta(days=14)
_MIN_GROUP_SHARE = 0.01
# A group that was on for less was only tested.
_MIN_USE_S = 3600
_DAY = timedelta(1)


@dataclass(frozen=True)
class Amplitudes:
    """In mA. `usual` is the median."""

    low: float
    usual: float
    high: float


@dataclass(frozen=True)
class Predictability:
    """The `mean` over `n_days`, and its `change` from the pre-DBS baseline.

    `reason` says why either is null.
    """

    mean: float | None
    change: float | None
    n_days: int
    reason: str | None


@dataclass(frozen=True)
class GroupTried:
    """A group that was in use for `days` in all, between `start` and `end`, and did not last.

    Its `programs` are empty if no export tells how it was set at the time.
    """

    group: str
    programs: tuple[Program, ...]
    cycling: Cycling | None
    adaptive: bool
    start: date
    end: date
    days: float


@dataclass(frozen=True)
class SidePeriod:
    """One side during a period. What no export tells is null.

    A program's amplitude is the one set at the start, or else the usual logged one.
    `daytime` is over the afternoons' amplitudes, or over every sample if stimulation is
    `adaptive`, or over those seen at visits if none was logged. `night` is over each night's
    median from 00:00 to 06:00. `other_groups` has the share of time spent in each, and
    `groups_tried` their settings. `adaptive` means set up; `days_adaptive_on` and
    `days_adaptive_off` add up the times after the event log had it switched on, and off.
    `switched_off` means that the visit at the start left stimulation off. `days_off` adds up the
    times with therapy off of which the event log has both ends, so it is the least there were.
    """

    group: str | None
    programs: tuple[Program, ...]
    cycling: Cycling | None
    adaptive: bool
    switched_off: bool
    daytime: Amplitudes | None
    night: Amplitudes | None
    hours_on: float | None
    days_off: float
    other_groups: dict[str, float]
    groups_tried: tuple[GroupTried, ...]
    days_adaptive_on: float
    days_adaptive_off: float
    predictability: Predictability


@dataclass(frozen=True)
class ScoresAtEnds:
    """The last score in the 14 days up to each change, so none reflects the settings after it."""

    scale: str
    start: ScaleScore | None
    end: ScaleScore | None


@dataclass(frozen=True)
class SettingsPeriod:
    """From one change to the day before the next. The last ends with the latest export.

    After `known_until`, the next settings may have been in force already. With fewer than 14
    days up to then, the period is `too_short` to judge. `began_with` is the change at its start.
    """

    start: date
    end: date
    days: int
    known_until: date
    too_short: bool
    began_with: tuple[str, ...]
    left: SidePeriod | None
    right: SidePeriod | None
    scores: tuple[ScoresAtEnds, ...]

    def side(self, side: Hemisphere) -> SidePeriod | None:
        return self.left if side == "left" else self.right


class _Dates(NamedTuple):
    """`first` is the first whole day with the period's settings."""

    start: date
    first: date
    known_until: date
    end: date
    zone: ZoneInfo

    def bounds_s(self) -> tuple[float, float]:
        opens, closes = (
            datetime.combine(d, time(), self.zone) for d in (self.start, self.end + _DAY)
        )
        return opens.timestamp(), closes.timestamp()

    def days_of(self, times_s: Sequence[tuple[float, float]]) -> float:
        """How much of these times lies within the period."""
        opens_s, closes_s = self.bounds_s()
        within_s = sum(max(min(b, closes_s) - max(a, opens_s), 0) for a, b in times_s)
        return within_s / _DAY.total_seconds()


def programming_history(
    visits: Sequence[Visit],
    days: Mapping[Hemisphere, Sequence[Evidence]],
    doses: Mapping[Hemisphere, DoseGrid],
    patient: Patient,
    spells: Sequence[Spell] = (),
) -> tuple[list[SettingsPeriod], list[Change]]:
    """The periods of settings and the changes between them, oldest first, without scores."""
    dated = {s: [each for each in days.get(s, ()) if not each.day.misdated] for s in HEMISPHERES}
    values = {side: [each.day.values for each in own] for side, own in dated.items()}
    schedules = side_schedules(visits, values, patient)
    changes = changes_of(schedules)
    ends = [day for schedule in schedules for day in schedule.span or ()]
    if not ends:
        return [], changes
    began = {min(ends): ()} | {change.date: change.details for change in changes}
    off = {side: _times_off(spells, visits, side) for side in HEMISPHERES}
    periods, zone = [], ZoneInfo(patient.timezone)
    for start, following in zip(began, [*list(began)[1:], None], strict=True):
        end = following - _DAY if following else max(ends)
        doubts = [change.earliest for change in changes if change.date > end]
        known_until = max(start, min([end, *doubts]))
        # The day of a change has some of both settings.
        dates = _Dates(start, start + _DAY if began[start] else start, known_until, end, zone)
        left, right = (
            _side_period(s, dated[s.side], doses[s.side], off[s.side], dates) for s in schedules
        )
        periods.append(
            SettingsPeriod(
                start=start,
                end=end,
                days=(end - start).days + 1,
                known_until=known_until,
                too_short=(known_until - start).days + 1 < MIN_JUDGED_DAYS,
                began_with=began[start],
                left=left,
                right=right,
                scores=(),
            )
        )
    return periods, changes


def with_scores(
    periods: Sequence[SettingsPeriod], scores: Sequence[ScaleScore]
) -> list[SettingsPeriod]:
    """A score on the day of the next change still tells of the settings before it."""
    scored = []
    for each in periods:
        ends_in_change = each is not periods[-1] and each.known_until == each.end
        until = each.end + _DAY if ends_in_change else each.known_until
        scored.append(replace(each, scores=_scores_at_ends(scores, each.start, until)))
    return scored


def _side_period(
    schedule: Schedule,
    days: Sequence[Evidence],
    dose: DoseGrid,
    times_off_s: Sequence[tuple[float, float]],
    period: _Dates,
) -> SidePeriod | None:
    start, first, known_until, end, _ = period
    settings = schedule.settings_on(start)
    recorded = days[bisect_left(days, first, key=_date) : bisect_right(days, end, key=_date)]
    if not (recorded or (settings and settings.programs)):
        return None
    own = [each for each in recorded if schedule.in_own_group(each.day.values.date)]
    known = [each for each in own if each.day.values.date <= known_until]
    dates, adaptive = {each.day.values.date for each in own}, bool(settings and settings.adaptive)
    logged = dose.logged_ma(dates) if adaptive else _afternoons_ma(own)
    daytime = _amplitudes(logged or _seen_at_visits_ma(schedule, start, end))
    if daytime and not adaptive and (sure := _afternoons_ma(known)):
        daytime = replace(daytime, usual=median_low(sure))
    tried, shares = _groups_tried(schedule, period), defaultdict[str, float](float)
    for each in tried:
        shares[each.group] += each.days / ((end - start).days + 1)
    adaptive_on, adaptive_off = (
        period.days_of(schedule.use.adaptive_times(settings.name, on)) if settings else 0
        for on in (True, False)
    )
    return SidePeriod(
        group=group_label(settings.name) if settings else None,
        programs=_programs(schedule, settings, start, daytime if logged else None),
        cycling=settings.group.cycling if settings else None,
        adaptive=adaptive,
        switched_off=start in schedule.left_off,
        daytime=daytime,
        night=_amplitudes(dose.nights_ma(dates)),
        hours_on=dose.hours_on({each.day.values.date for each in recorded}),
        days_off=round(period.days_of(times_off_s), 1),
        other_groups={
            g: round(share, 3) for g, share in shares.items() if share >= _MIN_GROUP_SHARE
        },
        groups_tried=tried,
        days_adaptive_on=round(adaptive_on, 1),
        days_adaptive_off=round(adaptive_off, 1),
        predictability=_predictability(known),
    )


def _date(evidence: Evidence) -> date:
    return evidence.day.values.date


def _programs(
    schedule: Schedule, settings: SideSettings | None, start: date, logged: Amplitudes | None
) -> tuple[Program, ...]:
    if not (settings and settings.programs):
        return ()
    first, *others = settings.programs
    on_the_day = [step for step in schedule.steps if step.date == start]
    was_set = any(step.source == "set" for step in on_the_day) and first.amplitude_ma is not None
    was_logged = any(step.source == "logged" and not step.settings for step in on_the_day)
    if logged and not settings.adaptive and (was_logged or not was_set):
        first = replace(first, amplitude_ma=logged.usual)
    return (first, *others)


def _times_off(
    spells: Sequence[Spell], visits: Sequence[Visit], side: Hemisphere
) -> list[tuple[float, float]]:
    numbers = stimulator_numbers(visits)
    own = {numbers[visit.digest] for visit in side_visits(visits, side)}
    return [
        (spell.start.timestamp(), spell.end.timestamp())
        for spell in spells
        if spell.kind == "therapy_off" and spell.stimulator in own and spell.end
    ]


def _groups_tried(schedule: Schedule, period: _Dates) -> tuple[GroupTried, ...]:
    """Oldest first. A group that was set anew in between is there once for each setting."""
    before, own, after = (
        settings.name if (settings := schedule.settings_on(day)) else None
        for day in (period.start - _DAY, period.start, period.end + _DAY)
    )
    opens_s, closes_s = period.bounds_s()
    used: list[tuple[GroupTried, list[tuple[float, float]]]] = []
    for start_s, end_s, name, group in schedule.use.stretches:
        # The hours around a change are the neighbouring period's.
        spills = (name == before and start_s < opens_s) or (name == after and end_s > closes_s)
        if not name or name == own or spills or end_s <= opens_s or start_s >= closes_s:
            continue
        settings = SideSettings(schedule.side, name, group) if group else None
        found = GroupTried(
            group=group_label(name),
            programs=settings.programs if settings else (),
            cycling=group.cycling if group else None,
            adaptive=bool(settings and settings.adaptive),
            start=period.start,
            end=period.end,
            days=0,
        )
        if all(found != each for each, _ in used):
            used.append((found, []))
        times_s = next(times_s for each, times_s in used if each == found)
        times_s.append((max(start_s, opens_s), min(end_s, closes_s)))
    return tuple(
        replace(
            each,
            start=datetime.fromtimestamp(times_s[0][0], period.zone).date(),
            end=datetime.fromtimestamp(times_s[-1][1] - 1, period.zone).date(),
            days=round(period.days_of(times_s), 2),
        )
        for each, times_s in used
        if sum(b - a for a, b in times_s) >= _MIN_USE_S
    )


def _afternoons_ma(days: Sequence[Evidence]) -> list[float]:
    return [ma for each in days if (ma := each.day.values.daytime_ma) is not None]


def _seen_at_visits_ma(schedule: Schedule, start: date, end: date) -> list[float]:
    seen = [schedule.settings_on(start)]
    seen += [step.settings for step in schedule.steps if start < step.date <= end]
    programs = [each.programs[0] for each in seen if each and each.programs]
    return [program.amplitude_ma for program in programs if program.amplitude_ma is not None]


def _amplitudes(values_ma: Sequence[float]) -> Amplitudes | None:
    return Amplitudes(min(values_ma), median_low(values_ma), max(values_ma)) if values_ma else None


def _predictability(days: Sequence[Evidence]) -> Predictability:
    """Without the days that noise or the device may have shaped, which can mimic a response."""
    levels, changes, obstacles = [], [], Counter[str]()
    for evidence in days:
        level = evidence.day.values.predictability
        baseline = evidence.baseline.predictability
        if findings := evidence.screening.findings:
            obstacles[findings[0]._replace(detail="").reason] += 1
        elif level is not None and evidence.screening.clean:
            levels.append(level)
            if baseline is not None and not before_dbs(evidence.day):
                changes.append(level - baseline)
    if len(levels) < MIN_MEAN_DAYS:
        reason = f"Fewer than {MIN_MEAN_DAYS} whole days are known to have had these settings."
        if not days:
            reason = "No recorded day is known to have had these settings."
        if obstacles.total() > len(levels):
            reason = obstacles.most_common(1)[0][0]
        return Predictability(None, None, len(levels), reason)
    if len(changes) >= MIN_MEAN_DAYS:
        # Days before DBS and after it are never averaged together.
        return Predictability(fmean(levels[-len(changes) :]), fmean(changes), len(changes), None)
    reason = "There is no pre-DBS baseline with this sensing set-up."
    if before_dbs(days[0].day):
        reason = "These days are the pre-DBS baseline."
    return Predictability(fmean(levels), None, len(levels), reason)


def _scores_at_ends(
    scores: Sequence[ScaleScore], start: date, end: date
) -> tuple[ScoresAtEnds, ...]:
    def last(scale: str, since: date, until: date) -> ScaleScore | None:
        within = [s for s in scores if s.scale == scale and since <= s.date <= until]
        return max(within, key=lambda score: score.date, default=None)

    found = [
        ScoresAtEnds(
            scale,
            start=last(scale, start - SCORE_REACH, start),
            end=last(scale, max(end - SCORE_REACH, start + _DAY), end),
        )
        for scale in sorted({score.scale for score in scores})
    ]
    return tuple(each for each in found if each.start or each.end)
