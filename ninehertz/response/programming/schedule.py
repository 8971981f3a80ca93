"""One side's settings over time.

What a clinician sets is a change. What the patient or the device moves is none, unless it lasts.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal
from zoneinfo import ZoneInfo

from ninehertz.circadian.day import Day
from ninehertz.patient import Patient
from ninehertz.percept.records import Group, Hemisphere, Visit
from ninehertz.percept.sections.groups import SAME_VISIT, active_group, group_label
from ninehertz.percept.sections.settings import Setting, SideSettings, amount, differences
from ninehertz.response.programming.sessions import GroupUse, Session, sessions, side_visits

# To last is to hold on so many of so many days.
LASTING_AMPLITUDE, LASTING_GROUP = (6, 7), (12, 14)
# How the details of a setting that did not outlast its day begin.
TRIAL = "Tried only from"
# A group that the patient switches to on most days, as for the night.
_HABIT = (4, 7)
# The device sets tenths of a milliamp, and one tenth either way is the same level.
_SAME_LEVEL_MA = 0.15
_DAY = timedelta(1)
# The last words of the names of settings that the logged amplitude follows.
_MOVE_THE_LOG = ("amplitude", "program", "group", "Cycling", "times", "stimulation", "Stimulation")


@dataclass(frozen=True)
class Step:
    """The settings from `date` on, as a visit `set` them, `found` them, or the log has them.

    `details` says by name what changed, on some day from `earliest` on. It may be empty.
    """

    earliest: date
    date: date
    source: Literal["set", "found", "logged"]
    settings: SideSettings | None
    details: dict[str, str]


class Schedule:
    """`steps` are in order. `left_off` has the days of visits that left stimulation off."""

    def __init__(
        self, side: Hemisphere, visits: Sequence[Visit], days: Sequence[Day], patient: Patient
    ) -> None:
        own = side_visits(visits, side)
        held = sessions(own, patient)
        self.side, self.use = side, GroupUse(own, held, patient.timezone)
        known = [day.date for day in days] + [session.day for session in held]
        self.span = (min(known), max(known)) if known else None
        self.left_off = {session.day for session in held if session.is_on is False}
        # The settings before any step, then those from each of these dates on.
        self._settings: list[SideSettings | None] = [None]
        self._set_on: list[date] = []
        self.steps: list[Step] = []
        self._named: dict[str, Setting] = {}
        if held and self.span:
            self._follow(held, self.span[0])
            for session, following in zip(held, [*held[1:], None], strict=True):
                self.steps += self._trials(session, following, ZoneInfo(patient.timezone))
        self.steps += list(self._logged_amplitudes(days, patient.dbs_start))
        self.steps.sort(key=lambda step: step.date)

    def settings_on(self, day: date) -> SideSettings | None:
        """As they stood at the end of this day."""
        return self._settings[bisect_right(self._set_on, day)]

    def in_own_group(self, day: date) -> bool:
        """False on a day that the patient spent in another group than the lasting one."""
        settings = self.settings_on(day)
        return settings is None or self.use.on(day) == settings.name

    def _follow(self, held: Sequence[Session], start: date) -> None:
        opening = _dates(start, min(held[0].day, start + LASTING_GROUP[1] * _DAY))
        used = Counter(name for day in opening if (name := self.use.on(day)) in held[0].arrival)
        name = used.most_common(1)[0][0] if used else active_group(held[0].arrival)
        assert name is not None
        self._settings[0] = first = SideSettings(self.side, name, held[0].arrival[name])
        self._named = first.named()
        for index, session in enumerate(held):
            previous = held[index - 1] if index else None
            since = previous.day if previous else start
            groups = (previous and previous.departure) or session.arrival
            if previous and not previous.departure:
                # Only a session changes these, so that one set what the next one found.
                self._move(since, since, "found", self._name, groups)
            self._follow_switches(since, session, groups)
            self._visit(session, previous, since)

    def _follow_switches(self, since: date, session: Session, groups: dict[str, Group]) -> None:
        """To a group that lasts, or that is still in use at the next session."""
        days, (needed, of) = _dates(since + _DAY, session.day), LASTING_GROUP
        names, found = [self.use.on(day) for day in days], active_group(session.arrival)
        for index, (day, name) in enumerate(zip(days, names, strict=True)):
            if name and name != self._name:
                ahead = names[index : index + of]
                stays = len(ahead) < of and name == found and set(ahead) == {name}
                if stays or ahead.count(name) >= needed:
                    self._move(day - _DAY, day, "logged", name, groups)

    def _visit(self, session: Session, previous: Session | None, since: date) -> None:
        day, found = session.day, active_group(session.arrival)
        assert found is not None
        left_with = active_group(session.departure or {}) or found
        habits = self._habits(day) - {self._name}
        if found == left_with and found in habits and self._name in session.arrival:
            found = left_with = self._name
        after, until = previous.time if previous else None, session.time + SAME_VISIT
        if found == self._name or not self.use.logged_switch(found, after, until):
            self._move(since, day, "found", found, session.arrival)
        elif not session.departure:
            self._move(day, day, "found", found, session.arrival)
        # Otherwise the group was switched just before the visit, and the two make one change.
        if session.departure:
            self._move(day, day, "set", left_with, session.departure)
            details = self._other_changes(session, habits - {left_with})
            self.steps.append(Step(day, day, "set", None, details))

    def _other_changes(self, session: Session, habits: set[str]) -> dict[str, str]:
        """The main switch, and the settings of groups that are in daily use."""
        details, departure = {}, session.departure or {}
        if {session.was_on, session.is_on} == {True, False}:
            details["Stimulation"] = f"Stimulation {'off → on' if session.is_on else 'on → off'}"
        for name in sorted(habits & session.arrival.keys() & departure.keys()):
            old, new = (
                SideSettings(self.side, name, groups[name]).named()
                for groups in (session.arrival, departure)
            )
            for setting, text in differences(old, new).items():
                details[f"{setting} of {name}"] = f"In group {group_label(name)}: {text}"
        return details

    def _trials(self, day: Session, following: Session | None, zone: ZoneInfo) -> Iterator[Step]:
        """Settings that stood only between two of one day's connections."""

        def named(groups: dict[str, Group], is_on: bool | None) -> dict[str, Setting]:
            name = active_group(groups)
            found = SideSettings(self.side, name, groups[name]).named() if name else {}
            if is_on is not None:
                found["Stimulation"] = Setting(is_on, "on" if is_on else "off")
            return found

        for made, undone in pairwise(day.parts):
            tried = named(made.departure or undone.arrival, made.is_on)
            left = named(day.departure or (following or undone).arrival, day.is_on)
            changed = differences(named(day.arrival, day.was_on), tried)
            texts = [changed[name] for name in differences(left, tried) if name in changed]
            if texts and undone.time - made.time > SAME_VISIT:
                start, end = (f"{each.time.astimezone(zone):%H:%M}" for each in (made, undone))
                text = f"{TRIAL} {start} to {end}: {', '.join(texts)}"
                yield Step(day.day, day.day, "found", None, {f"Trial at {start}": text})

    def _habits(self, day: date) -> set[str]:
        needed, of = _HABIT
        used = Counter(n for d in _dates(day - of * _DAY, day) for n in self.use.hourly(d))
        return {name for name, n_days in used.items() if name and n_days >= needed}

    @property
    def _name(self) -> str:
        current = self.settings_on(date.max)
        assert current is not None
        return current.name

    def _move(
        self,
        earliest: date,
        day: date,
        source: Literal["set", "found", "logged"],
        name: str,
        groups: dict[str, Group],
    ) -> None:
        if name not in groups:
            return
        settings = SideSettings(self.side, name, groups[name])
        named = settings.named()
        details = differences(self._named, named)
        if source != "set" and name == self._name:
            # The patient may have moved these. If that lasted, the logged amplitude dates it.
            details = {key: text for key, text in details.items() if not key.endswith("amplitude")}
        # The implant's history leaves some settings out, which must not hide a change of them.
        self._named = named if details else self._named | named
        self.steps.append(Step(earliest, day, source, settings, details))
        self._settings.append(settings)
        self._set_on.append(day)

    def _logged_amplitudes(self, days: Sequence[Day], dbs_start: date | None) -> Iterator[Step]:
        """Between the changes that move the logged amplitude by themselves."""
        cuts = {s.date for s in self.steps if any(n.endswith(_MOVE_THE_LOG) for n in s.details)}
        in_order = sorted(cuts)
        stretches: dict[int, list[tuple[date, float]]] = {}
        for day in days:
            settings = self.settings_on(day.date)
            steered = day.date in cuts or (settings and settings.adaptive)
            if day.daytime_ma is not None and not steered and self.in_own_group(day.date):
                number = bisect_left(in_order, day.date)
                stretches.setdefault(number, []).append((day.date, day.daytime_ma))
        for dosed in stretches.values():
            for before, day_, old_ma, new_ma in _lasting_levels(dosed, dbs_start):
                if not _within_limits(self.settings_on(day_), old_ma, new_ma):
                    name = f"{self.side.title()} logged amplitude"
                    text = f"{name} {amount(old_ma, 'mA')} → {amount(new_ma, 'mA')}"
                    yield self._with_visit(Step(before, day_, "logged", None, {name: text}))

    def _with_visit(self, step: Step) -> Step:
        """An amplitude set late in a visit's day first shows in the next afternoon."""
        for other in self.steps:
            if other.details and other.date == step.earliest == step.date - _DAY:
                return replace(step, date=other.date)
        return step


def _lasting_levels(
    dosed: Sequence[tuple[date, float]], dbs_start: date | None
) -> Iterator[tuple[date, date, float, float]]:
    """The last day at one level, the first at the next that lasts, and the two levels."""
    needed, of = LASTING_AMPLITUDE
    level_ma: float | None = None
    last_day = date.min
    for index, (day, ma) in enumerate(dosed):
        if level_ma is not None and abs(ma - level_ma) < _SAME_LEVEL_MA:
            last_day = day
            continue
        ahead = [other for _, other in dosed[index : index + of]]
        lasts = len(ahead) == of and sum(abs(x - ma) < _SAME_LEVEL_MA for x in ahead) >= needed
        # The start of DBS needs no week on either side to be believed.
        if level_ma is None and ma == 0 and dbs_start and day <= dbs_start:
            lasts = True
        if level_ma == 0 and dbs_start and last_day <= dbs_start <= day:
            lasts = True
        if lasts:
            if level_ma is not None:
                yield last_day, day, level_ma, ma
            level_ma, last_day = ma, day


def _within_limits(settings: SideSettings | None, *levels_ma: float) -> bool:
    """Whether these are amplitudes that the patient was given to choose from."""
    limits_ma = settings.programs[0].limits_ma if settings and settings.programs else None
    return limits_ma is not None and all(
        ma and limits_ma[0] <= ma <= limits_ma[1] for ma in levels_ma
    )


def _dates(start: date, stop: date) -> list[date]:
    return [start + n * _DAY for n in range((stop - start).days)]
