"""The days on which a side's stimulator was programmed, and the group in use between them."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ninehertz.patient import Patient
from ninehertz.percept.records import HEMISPHERES, Group, Hemisphere, Visit
from ninehertz.percept.sections.groups import active_group
from ninehertz.percept.timeline.merging import CLOCKS_APART
from ninehertz.percept.visits import visit_order

# A day's group is the one in use at this hour, when a group for the night is not.
_AFTERNOON = time(16)


@dataclass(frozen=True)
class Session:
    """One day's programming. Without its export, `departure` is None and so is unknown.

    `parts` has each of the day's connections.
    """

    day: date
    time: datetime
    arrival: dict[str, Group]
    departure: dict[str, Group] | None = None
    was_on: bool | None = None
    is_on: bool | None = None
    parts: tuple["Session", ...] = ()


def side_visits(visits: Sequence[Visit], side: Hemisphere) -> list[Visit]:
    """Oldest first. Each side may have a stimulator of its own."""

    def sides(visit: Visit) -> set[Hemisphere]:
        groups = [*visit.initial_groups.values(), *visit.final_groups.values()]
        programmed = {each for group in groups for each in group.programs}
        return {*visit.leads, *programmed} or set(HEMISPHERES)

    return [visit for visit in sorted(visits, key=visit_order) if side in sides(visit)]


def sessions(visits: Sequence[Visit], patient: Patient) -> list[Session]:
    """Of one side's visits and those that they remember. Connections on one day count as one."""
    found = [
        Session(
            day=patient.local_date(visit.time),
            time=visit.time,
            arrival=visit.initial_groups or visit.final_groups,
            departure=visit.final_groups or None,
            was_on=visit.device.stimulation_on_arrival,
            is_on=visit.device.stimulation_on,
        )
        for visit in visits
    ]
    for index, visit in enumerate(visits):
        remembered = dict(visit.history.arrivals)
        for other in visits[:index]:  # Its own export says more.
            apart = {abs(then - other.time): then for then in remembered}
            if apart and min(apart) <= CLOCKS_APART:
                del remembered[apart[min(apart)]]
        found += [Session(patient.local_date(t), t, groups) for t, groups in remembered.items()]
    found = sorted((s for s in found if active_group(s.arrival)), key=lambda each: each.time)
    return list(_one_a_day(found))


def previous_visit(visits: Sequence[Visit], patient: Patient) -> date | None:
    """The day of the visit before the last: of an export, or else one that the implant remembers.

    The other side's stimulator may have been read on another day, which does not count.
    """
    if not visits:
        return None
    last, sides = max(visits, key=visit_order), (side_visits(visits, s) for s in HEMISPHERES)
    own = [visit for each in sides if each and each[-1] is last for visit in each]
    for times in ([v.time for v in own], [at for v in own for at, _ in v.history.arrivals]):
        if days := {d for d in map(patient.local_date, times) if d < patient.local_date(last.time)}:
            return max(days)
    return None


def _one_a_day(found: Sequence[Session]) -> Iterator[Session]:
    for _, same_day in groupby(found, key=lambda each: each.day):
        parts = tuple(same_day)
        yield replace(parts[0], departure=parts[-1].departure, is_on=parts[-1].is_on, parts=parts)


class Stretch(NamedTuple):
    """A time in one group, with no session within it. `group` has its settings, if known."""

    start_s: float
    end_s: float
    name: str | None
    group: Group | None


class GroupUse:
    """Which group was in use when: from the event logs, or else as the last session left it."""

    def __init__(self, visits: Sequence[Visit], held: Sequence[Session], timezone: str) -> None:
        self._zone = ZoneInfo(timezone)
        self._logged = sorted({switch for visit in visits for switch in visit.history.switches})
        events: list[tuple[float, str | None]] = [*self._logged]
        self._sessions = [part for session in held for part in session.parts]
        self._adaptive = {switch for visit in visits for switch in visit.history.adaptive}
        for session in self._sessions:
            left_with = active_group(session.departure or {}) or active_group(session.arrival)
            events.append((session.time.timestamp(), left_with))
        events.sort(key=lambda event: event[0])
        first = active_group(held[0].arrival) if held else None
        for visit in visits[::-1]:
            if visit.history.switches[:1] == tuple(events[:1]):
                first = visit.history.first or first
        self._time_s = [at_s for at_s, _ in events]
        self._names = [first, *(name for _, name in events)]

    def hourly(self, day: date) -> set[str | None]:
        """Those in use at half past any hour."""
        start_s = datetime.combine(day, time(0, 30), self._zone).timestamp()
        hours_s = range(int(start_s), int(start_s) + 24 * 3600, 3600)
        switched = bisect_right(self._time_s, start_s) < bisect_right(self._time_s, hours_s[-1])
        return set(map(self._at, hours_s if switched else hours_s[:1]))

    def on(self, day: date) -> str | None:
        return self._at(datetime.combine(day, _AFTERNOON, self._zone).timestamp())

    def _at(self, at_s: float) -> str | None:
        return self._names[bisect_right(self._time_s, at_s)]

    @cached_property
    def stretches(self) -> list[Stretch]:
        """Up to the last session or logged switch."""
        found, held_s = [], [session.time.timestamp() for session in self._sessions]
        ends_s = pairwise([-math.inf, *self._time_s])
        for (start_s, end_s), name in zip(ends_s, self._names, strict=False):
            index = bisect_right(held_s, start_s)
            left = self._sessions[index - 1].departure if index else None
            groups = left or next((each.arrival for each in self._sessions[index:]), {})
            found.append(Stretch(start_s, end_s, name, groups.get(name or "")))
        return found

    def within(self, start: datetime, end: datetime) -> list[tuple[str, Group | None, float]]:
        """Each stretch's name and settings, and how many of its seconds lie between the two."""
        opens_s, closes_s = start.timestamp(), end.timestamp()
        return [
            (name, group, length_s)
            for start_s, end_s, name, group in self.stretches
            if name and (length_s := min(end_s, closes_s) - max(start_s, opens_s)) > 0
        ]

    def adaptive_times(self, name: str, on: bool) -> list[tuple[float, float]]:
        """When the log has this group's adaptive stimulation on, or off, until the next visit."""
        visits_s = [(each.time.timestamp(), None) for each in self._sessions if each.departure]
        events = sorted([*self._adaptive, *visits_s], key=lambda event: event[0])
        return [
            (start_s, end_s)
            for (start_s, state), (end_s, _) in pairwise(events)
            if state == on and self._at(start_s) == name
        ]

    def logged_switch(self, name: str, after: datetime | None, until: datetime) -> bool:
        """Whether the log has a switch to this group between the two times."""
        after_s, until_s = after.timestamp() if after else -math.inf, until.timestamp()
        return any(after_s < at_s <= until_s and to == name for at_s, to in self._logged)
