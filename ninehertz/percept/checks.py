"""What to tell the person who has just brought in some exports."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from ninehertz.percept.dating import dated_visits
from ninehertz.percept.identity import is_new_stimulator
from ninehertz.percept.records import (
    HEMISPHERES,
    STUDY_FREQUENCY_HZ,
    Hemisphere,
    Visit,
    off_band,
)
from ninehertz.percept.timeline import Timeline, contested, span_sensing

# A shorter pause can be the visit itself, or a day spent in a group that does not sense.
LONG_STOP = timedelta(days=2)


def export_warnings(new: Sequence[Visit], earlier: Sequence[Visit] = ()) -> list[str]:
    """Warnings about the `new` exports of a patient who already has the `earlier` ones."""
    everything = dated_visits([*earlier, *new])
    warnings = []
    for index, visit in enumerate(everything[len(earlier) :], start=len(earlier)):
        found = [*visit.warnings, *_frequency_warnings(visit, everything), *_stop_warnings(visit)]
        if is_new_stimulator(visit.identity, [other.identity for other in everything[:index]]):
            found.append(
                "This export is from a new stimulator for this patient. If the device was not "
                "replaced or added, the file may be someone else's."
            )
        prefix = f"Visit of {visit.time:%Y-%m-%d}: " if len(new) > 1 else ""
        warnings += [prefix + warning for warning in found]
    return warnings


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


def _frequency_warnings(visit: Visit, visits: Sequence[Visit]) -> list[str]:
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
            f"A status needs sensing near {STUDY_FREQUENCY_HZ} Hz."
            for frequency_hz in sorted(filter(None, found))
            if off_band(frequency_hz)
        ]
    return warnings
