"""What to tell the person who has just brought in some exports."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ninehertz.percept.dating import dated_visits
from ninehertz.percept.identity import is_new_stimulator
from ninehertz.percept.indication import OCD_AIM, Aim, suggested_indication, suggestion_text
from ninehertz.percept.records import (
    HEMISPHERES,
    OTHER_SIDE,
    SWITCHING_MODES,
    Hemisphere,
    Visit,
    off_band,
)
from ninehertz.percept.timeline import Timeline, contested, span_modes, span_sensing
from ninehertz.percept.unread import log_days, unread_at
from ninehertz.percept.visits import current_visits

# A shorter pause can be the visit itself, or a day spent in a group that does not sense.
LONG_STOP = timedelta(days=2)
LOW_CHARGE_PERCENT = 20
_OF_CLOCKS = re.compile("implant's clock was .* the tablet's|tablet's date was|file's session date")


def export_warnings(
    new: Sequence[Visit],
    earlier: Sequence[Visit] = (),
    *,
    timezone: str = "UTC",
    aim: Aim = OCD_AIM,
) -> list[str]:
    """Warnings about the `new` exports of a patient who already has the `earlier` ones."""
    everything = dated_visits([*earlier, *new])
    warnings = []
    for index, visit in enumerate(everything[len(earlier) :], start=len(earlier)):
        found = [
            *visit.warnings,
            *_frequency_warnings(visit, everything, aim),
            *_stop_warnings(visit),
        ]
        found += _mode_warnings(visit, everything, aim)
        if any(visit is latest for latest in current_visits(everything)):
            found += _unread_warnings(visit, everything, ZoneInfo(timezone))
            found += _charge_warnings(visit)
        if is_new_stimulator(visit.identity, [other.identity for other in everything[:index]]):
            found.append(
                "This export is from a new stimulator for this patient. If the device was not "
                "replaced or added, the file may be someone else's."
            )
        prefix = f"Visit of {visit.time:%Y-%m-%d}: " if len(new) > 1 else ""
        warnings += [prefix + warning for warning in found]
    if suggested := suggested_indication(new, aim.indication):
        warnings.insert(0, suggestion_text(suggested, aim.indication))
    return warnings


def with_clocks_as_known(warnings: Sequence[str], visits: Sequence[Visit]) -> list[str]:
    """Warnings once given of these visits, with those about a wrong clock brought up to date."""
    if not any(each.dispute or each.session_date not in (None, each.time) for each in visits):
        return list(warnings)
    current = [text for visit in visits for text in visit.warnings if _OF_CLOCKS.search(text)]
    return current + [text for text in warnings if not _OF_CLOCKS.search(text)]


def overlap_warnings(
    timeline: Timeline, side: Hemisphere, own: Timeline | None = None
) -> list[str]:
    """About samples that claim the same times, of those in `own` if it is given."""
    time_s = timeline.time_s[contested(timeline.time_s)]
    if own is not None:
        time_s = time_s[np.isin(time_s, own.time_s)]
    if not len(time_s):
        return []
    return [
        f"{len(time_s):,} {side} samples claim the same times as different ones. The implant's "
        "clock was set back, two stimulators record this side, or a file is another patient's. "
        "They cannot be told apart, so the monitor drops them."
    ]


def _stop_warnings(visit: Visit) -> list[str]:
    if visit.misdated:
        return []  # Its samples' dates say nothing, and it has a warning of its own.
    warnings = []
    for side, extent in visit.extents.items():
        silence = visit.time - datetime.fromtimestamp(extent.last_s, UTC)
        if silence >= LONG_STOP:
            warnings.append(
                f"The {side} samples stop {round(silence / timedelta(days=1)):,} days before the "
                "visit, so this file says nothing of the time since. Find out why: sensing may "
                "have been off, another group active, or the implant not fully read."
            )
    return warnings


def _mode_warnings(visit: Visit, visits: Sequence[Visit], aim: Aim) -> list[str]:
    """About the samples in this export. The sensing check speaks of those to come."""
    modes = {
        side: {mode for span in spans for mode in span_modes(span, side, visit, visits) or ()}
        for side, spans in visit.spans.items()
    }
    either = set().union(*modes.values())
    names = SWITCHING_MODES | {"high_pass": "A 10 Hz high-pass filter"}
    effect = "can give no likely status" if aim.indication == "ocd" else "may differ because of it"
    warnings = [
        f"{words} was on while samples in this file were recorded. Those days {effect}."
        for mode, words in names.items()
        if mode in either
    ]
    return warnings + [
        f"The {side} side was ganged, so samples filed as {side} came from the {OTHER_SIDE[side]} "
        f"lead. They are kept, but not judged as the {side} side's."
        for side, own in modes.items()
        if "ganged" in own
    ]


def _unread_warnings(visit: Visit, visits: Sequence[Visit], zone: ZoneInfo) -> list[str]:
    unread = unread_at(visit, visits)
    if unread is None:
        return []
    deadline = unread.start + timedelta(log_days(visit))
    start, end, by = (time.astimezone(zone).date() for time in (unread.start, unread.end, deadline))
    when = (
        f"by {by}, when it starts to overwrite"
        if deadline > visit.time
        else "now: it is overwriting"
    )
    return [
        f"Samples from {start} to {end} may be only on the implant, as that reading was "
        f"incomplete. Use Read All Events {when} them."
    ]


def _charge_warnings(visit: Visit) -> list[str]:
    percent = visit.device.battery_percent
    if not visit.device.rechargeable or percent is None or percent > LOW_CHARGE_PERCENT:
        return []
    return [f"The stimulator's charge was {percent:g}%. Remind the patient to recharge it."]


def _frequency_warnings(visit: Visit, visits: Sequence[Visit], aim: Aim) -> list[str]:
    warnings = []
    for side in HEMISPHERES:
        found = {span_sensing(s, side, visit, visits).frequency_hz for s in visit.spans[side]}
        if None in found:
            warnings.append(
                f"The file does not give the sensing frequency of some {side} samples. "
                "They are kept, and taken to continue the last known setting."
            )
        warnings += [
            f"The {side} side recorded at a frequency of {frequency_hz:g} Hz. "
            f"The patient's target is {aim.target_hz:g} Hz."
            for frequency_hz in sorted(filter(None, found))
            if off_band(frequency_hz, aim.target_hz)
        ]
    return warnings
