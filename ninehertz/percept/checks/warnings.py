"""What to tell the person who has just brought in some exports."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ninehertz.errors import InputError
from ninehertz.percept.checks.unread import log_days, unread_at
from ninehertz.percept.clocks.dating import dated_exports, dated_visits
from ninehertz.percept.identity import contradiction, is_new_stimulator, real_ids
from ninehertz.percept.indication import OCD_AIM, Aim, suggested_indication, suggestion_text
from ninehertz.percept.records import (
    HEMISPHERES,
    OTHER_SIDE,
    SWITCHING_MODES,
    Export,
    Hemisphere,
    Visit,
    off_band,
)
from ninehertz.percept.timeline.merging import (
    Timeline,
    contested,
    merge_timeline,
    span_modes,
    span_sensing,
)
from ninehertz.percept.visits import current_visits, visit_order

# A shorter pause can be the visit itself, or a day spent in a group that does not sense.
LONG_STOP = timedelta(days=2)
LOW_CHARGE_PERCENT = 20
# In every message about samples that overlap.
SAME_TIMES = "claim the same times as different ones"
# Setting an implant's clock right can make its own samples overlap by a few hours.
_OWN_OVERLAP_SAMPLES = 18


def mismatch(new: Export, earlier: Sequence[Export], whose: str) -> str | None:
    """Why `new` may be another person's than the `earlier` exports, which are called `whose`."""
    if field := contradiction(new.visit.identity, [each.visit.identity for each in earlier]):
        return f"The {field} in this file differs from that in {whose}."
    if any(_clashes(new, earlier, side) for side in new.visit.extents):
        return f"The samples in this file {SAME_TIMES} in {whose}."
    return None


def check_one_person(exports: Sequence[Export]) -> None:
    ordered = sorted(dated_exports(exports), key=lambda each: visit_order(each.visit))
    for index, export in enumerate(ordered):
        if doubt := mismatch(export, ordered[:index], "the earlier exports"):
            raise InputError(
                f"The export of {export.visit.time:%Y-%m-%d} may be another patient's. {doubt} "
                "Leave out the one that does not belong, or allow mixed identity if you know that "
                "they are one patient's."
            )


def _clashes(new: Export, earlier: Sequence[Export], side: Hemisphere) -> bool:
    """Whether it recorded something else at the same time as files that nothing ties it to."""
    own, extent = new.visit.identity, new.visit.extents[side]

    def is_rival(visit: Visit) -> bool:
        # The serial number of an anonymised file is only the uploader's word.
        tied = own.patient_ids and own.serial and own.serial == visit.identity.serial
        if tied or set(real_ids(own)) & set(real_ids(visit.identity)) or visit.misdated:
            return False
        other = visit.extents.get(side)
        return other is not None and other.first_s < extent.last_s and extent.first_s < other.last_s

    def n_contested(exports: Sequence[Export]) -> int:
        """Without serial numbers, only the same value makes a sample a copy."""
        nobody = replace(own, serial=None)
        unnamed = [replace(each, visit=replace(each.visit, identity=nobody)) for each in exports]
        return int(contested(merge_timeline(unnamed, side).time_s).sum())

    rivals = [each for each in earlier if is_rival(each.visit)]
    if new.visit.misdated or not rivals:
        return False
    n_pairs = (n_contested([*rivals, new]) - n_contested(rivals) - n_contested([new])) / 2
    return n_pairs > min(_OWN_OVERLAP_SAMPLES, len(new.samples[side]) / 2)


def export_warnings(
    new: Sequence[Visit],
    earlier: Sequence[Visit] = (),
    later: Sequence[Visit] = (),
    *,
    timezone: str = "UTC",
    aim: Aim = OCD_AIM,
    indication_confirmed: bool = False,
) -> list[str]:
    """Warnings about the `new` exports, given the patient's that came `earlier` and `later`."""
    everything = dated_visits([*earlier, *new, *later])
    warnings = []
    for index, visit in enumerate(everything[len(earlier) :][: len(new)], start=len(earlier)):
        found = [
            *visit.warnings,
            *_frequency_warnings(visit, everything, aim),
            *_stop_warnings(visit),
        ]
        found += _mode_warnings(visit, everything, aim)
        read_since = any(each.fully_read and each.time > visit.time for each in later)
        if read_since and not visit.fully_read and not unread_at(visit, everything):
            found = [each for each in found if not each.startswith("The export is incomplete")]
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
    if not indication_confirmed and (suggested := suggested_indication(new, aim.indication)):
        warnings.insert(0, suggestion_text(suggested, aim.indication))
    return warnings


def overlap_warnings(
    timeline: Timeline, side: Hemisphere, own: Timeline | None = None
) -> list[str]:
    """About samples that claim the same times, of those in `own` if it is given."""
    time_s = timeline.time_s[contested(timeline.time_s)]
    if own is not None and len(time_s):
        time_s = time_s[np.isin(time_s, own.time_s)]
    if not len(time_s):
        return []
    return [
        f"{len(time_s):,} {side} samples {SAME_TIMES}. The implant's "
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
