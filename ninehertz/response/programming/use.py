"""How stimulation was used: over a stretch of time, and on one day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.day import Day
from ninehertz.patient import Patient
from ninehertz.percept.hardware.log import Spell, merge_log, spells
from ninehertz.percept.hardware.stimulators import device_visits, stimulator_numbers
from ninehertz.percept.records import SAMPLE_INTERVAL_S, Export, Hemisphere
from ninehertz.percept.sections.groups import SAME_VISIT, active_group, group_label
from ninehertz.percept.sections.settings import SideSettings
from ninehertz.percept.timeline.merging import CLOCKS_APART, Timeline
from ninehertz.response.programming.changes import changes_of, side_schedules
from ninehertz.response.programming.sessions import side_visits

_DAY = timedelta(1)


@dataclass(frozen=True)
class DayUse:
    """One side on one day: each of its `settings` in turn, and the range of logged amplitudes.

    `off` means that therapy is known to have been off for some of the day. The settings are
    `unconfirmed` if no later export shows that they held until then.
    """

    settings: tuple[SideSettings, ...]
    logged_ma: tuple[float, float] | None
    off: bool
    unconfirmed: bool


@dataclass(frozen=True)
class StretchUse:
    """One side over `days`, which end when its stimulator was last read.

    `share_on` is the share of the `logged_days` with an amplitude above 0 mA. The event logs are
    unbroken from `log_from` on, and `group_shares` are of that time. If the last export has no
    log, only the `groups_seen` are known.
    """

    days: float
    logged_days: float
    share_on: float | None
    cycling: bool
    log_from: datetime | None
    group_shares: dict[str, float]
    groups_seen: tuple[str, ...]
    spells: tuple[Spell, ...]


class Stimulation:
    """`exports` need their hardware, and `timelines` the samples of the times asked about."""

    def __init__(
        self,
        exports: Sequence[Export],
        timelines: Mapping[Hemisphere, Timeline],
        days: Mapping[Hemisphere, Sequence[Day]],
        patient: Patient,
    ) -> None:
        visits = [export.visit for export in exports]
        self._schedules = {each.side: each for each in side_schedules(visits, days, patient)}
        self._timelines, self._zone = timelines, ZoneInfo(patient.timezone)
        self._numbers = stimulator_numbers(visits)
        # Only the sides that some export speaks for, each with its own visits.
        self.visits = {side: own for side in self._schedules if (own := side_visits(visits, side))}
        self.changes = changes_of(list(self._schedules.values()))
        self.events = merge_log(exports)
        self._log_starts = {
            export.visit.digest: min(entry.time for entry in export.hardware.log)
            for export in exports
            if export.hardware.log
        }
        self._spells = spells(self.events, device_visits(exports))

    def as_left(self, side: Hemisphere) -> SideSettings | None:
        """The settings at the end of this side's last visit."""
        groups = self.visits[side][-1].final_groups
        name = active_group(groups)
        return SideSettings(side, name, groups[name]) if name else None

    def on_day(self, side: Hemisphere, day: date) -> DayUse:
        start, end = (datetime.combine(d, time(), self._zone) for d in (day, day + _DAY))
        span, last = self._schedules[side].span, self.visits[side][-1]
        used: list[SideSettings | None] = []
        if span and span[0] <= day:
            used = [
                SideSettings(side, name, group)
                for name, group, length_s in self._schedules[side].use.within(start, end)
                if group and length_s > SAME_VISIT.total_seconds()
            ]
        if last.time < end:
            used.append(self.as_left(side))
        distinct = {repr((each.name, each.programs)): each for each in used if each}
        logged_ma = self._logged_ma(side, start, end)
        left_off = last.time < end and last.device.stimulation_on is False
        during = self._spells_of(side, start, end)
        return DayUse(
            settings=tuple(distinct.values()),
            logged_ma=(float(logged_ma.min()), float(logged_ma.max())) if len(logged_ma) else None,
            off=left_off
            or any(s.kind == "therapy_off" and (s.end or s.start >= start) for s in during),
            unconfirmed=last.time < start or any(c.earliest < day < c.date for c in self.changes),
        )

    def since(self, side: Hemisphere, start: datetime) -> StretchUse | None:
        """None if this side's stimulator has not been read since then."""
        visits, use = self.visits[side], self._schedules[side].use
        if (end := visits[-1].time) <= start:
            return None
        days, logged_ma = (end - start) / _DAY, self._logged_ma(side, start, end)
        # An export's log reaches back only so far, and the one before must have ended by then.
        reach = end
        for visit in reversed(visits):
            if visit.time >= reach - CLOCKS_APART:
                reach = min(reach, self._log_starts.get(visit.digest, reach))
        log_from = max(reach, start) if reach < end else None
        shares = defaultdict[str, float](float)
        if log_from:
            for name, _, length_s in use.within(log_from, end):
                shares[group_label(name)] += length_s / (end - log_from).total_seconds()
        used = use.within(start, end)
        return StretchUse(
            days=days,
            logged_days=min(len(logged_ma) * SAMPLE_INTERVAL_S / _DAY.total_seconds(), days),
            share_on=float(np.mean(logged_ma > 0)) if len(logged_ma) else None,
            cycling=any(group and group.cycling and group.cycling.enabled for _, group, _ in used),
            log_from=log_from,
            group_shares=dict(shares),
            groups_seen=tuple(sorted({group_label(name) for name, _, _ in used})),
            spells=self._spells_of(side, start, end),
        )

    def _logged_ma(self, side: Hemisphere, start: datetime, end: datetime) -> Floats:
        timeline = self._timelines[side]
        within = slice(*np.searchsorted(timeline.time_s, [start.timestamp(), end.timestamp()]))
        stim_ma = timeline.stim_ma[within]
        return stim_ma[np.isfinite(stim_ma) & ~timeline.misdated[within]]

    def _spells_of(self, side: Hemisphere, start: datetime, end: datetime) -> tuple[Spell, ...]:
        """One without an end may have lasted until the next visit that left stimulation on."""
        visits = self.visits[side]
        on_at = [visit.time for visit in visits if visit.device.stimulation_on]
        own = {self._numbers[visit.digest] for visit in visits}
        return tuple(
            spell
            for spell in self._spells
            if spell.stimulator in own
            and spell.start < end
            and (spell.end or next((at for at in on_at if at > spell.start), end)) > start
        )
