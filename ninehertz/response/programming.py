"""Changes of programming, and the metrics on either side of one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean

from ninehertz.circadian.day import METRICS, Day
from ninehertz.patient import Patient
from ninehertz.percept.groups import active_group, group_label
from ninehertz.percept.records import HEMISPHERES, Group, Hemisphere, Visit
from ninehertz.percept.visits import visit_order
from ninehertz.percept.words import channel_words
from ninehertz.response.alerts import MIN_INCREASE_MA

COMPARED_DAYS = 14
COMPARED = ("predictability", *METRICS, "stim_ma")
_AMPLITUDE = "amplitude"
Settings = dict[tuple[str, str], str]


@dataclass(frozen=True)
class Change:
    """What changed on some day from `earliest` to `date`, the first day known to have it."""

    earliest: date
    date: date
    details: tuple[str, ...]


@dataclass(frozen=True)
class Period:
    """`means` holds each measure's mean and the number of days that have it."""

    start: date
    end: date
    means: dict[str, tuple[float | None, int]]
    n_other_changes: int


def programming_changes(
    visits: Sequence[Visit], days: Mapping[Hemisphere, Sequence[Day]], patient: Patient
) -> list[Change]:
    """Oldest first: those made at visits, found at visits, and seen in the logged amplitude."""
    found: dict[date, list[tuple[date, str]]] = {}
    set_at_visit = set()
    left_with: dict[frozenset[Hemisphere], tuple[date, Settings]] = {}
    for visit in sorted(visits, key=visit_order):
        day, leads = patient.local_date(visit.time), frozenset(visit.leads)
        arrival, departure = _settings(visit.initial_groups), _settings(visit.final_groups)
        since, previous = left_with.get(leads, (day, {}))
        for (_, name), text in _differences(previous, arrival):
            if name != _AMPLITUDE:  # The log dates these to the day.
                found.setdefault(day, []).append((since, text))
        for (side, name), text in _differences(arrival, departure):
            found.setdefault(day, []).append((day, text))
            if name == _AMPLITUDE:
                set_at_visit.add((side, day, departure[side, name]))
        left_with[leads] = day, departure or arrival

    for side, each in days.items():
        dosed = [(day.date, day.daytime_ma) for day in each if day.daytime_ma is not None]
        for (before, old_ma), (after, new_ma) in pairwise(dosed):
            new = _amount(new_ma, "mA")
            known = any(s == side and before <= d <= after and a == new for s, d, a in set_at_visit)
            if abs(new_ma - old_ma) >= MIN_INCREASE_MA - 1e-9 and not known:
                text = f"{side.title()} logged {_AMPLITUDE} {_amount(old_ma, 'mA')} → {new}"
                found.setdefault(after, []).append((before, text))
    return [
        Change(min(since for since, _ in parts), day, tuple(dict.fromkeys(t for _, t in parts)))
        for day, parts in sorted(found.items())
    ]


def before_and_after(
    change: Change, changes: Sequence[Change], days: Sequence[Day]
) -> tuple[Period, Period]:
    """The 14 days on each side, without those on which the change may have been made."""

    def period(start: date) -> Period:
        end = start + timedelta(COMPARED_DAYS - 1)
        within = [day for day in days if start <= day.date <= end]
        means = {}
        for name in COMPARED:
            values = [value for day in within if (value := getattr(day, name)) is not None]
            means[name] = (fmean(values) if values else None, len(values))
        others = [c for c in changes if c != change and c.earliest <= end and start <= c.date]
        return Period(start, end, means, len(others))

    return period(change.earliest - timedelta(COMPARED_DAYS)), period(change.date + timedelta(1))


def _settings(groups: dict[str, Group]) -> Settings:
    """The active group's known settings in words, by side and name."""
    name = active_group(groups)
    if name is None:
        return {}
    settings: dict[tuple[str, str], str | None] = {("active", "group"): group_label(name)}
    for side in HEMISPHERES:
        if program := groups[name].programs.get(side):
            settings[side, _AMPLITUDE] = _amount(program.amplitude_ma, "mA")
            settings[side, "pulse width"] = _amount(program.pulse_width_us, "µs")
            settings[side, "rate"] = _amount(program.rate_hz, "Hz")
            settings[side, "contacts"] = "+".join(program.cathodes)
        sensing = groups[name].sensing.get(side)
        settings[side, "sensing"] = _amount(sensing.frequency_hz, "Hz") if sensing else "off"
        if sensing and sensing.channel:
            settings[side, "sensing channel"] = channel_words(sensing.channel)
    return {key: value for key, value in settings.items() if value}


def _differences(old: Settings, new: Settings) -> Iterator[tuple[tuple[str, str], str]]:
    for key, value in new.items():
        if old.get(key, value) != value:
            yield key, f"{key[0].title()} {key[1]} {old[key]} → {value}"


def _amount(value: float | None, unit: str) -> str | None:
    return None if value is None else f"{round(value, 2):g} {unit}"
