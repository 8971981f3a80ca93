"""One export's JSON, as an Export."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.errors import InputError
from ninehertz.percept import fields
from ninehertz.percept.clock_reset import ClockReset, drift_text
from ninehertz.percept.device import read_device_state, read_leads
from ninehertz.percept.fields import PHASES, Node, child, objects
from ninehertz.percept.groups import read_groups, sensing_spans
from ninehertz.percept.records import (
    HEMISPHERES,
    NO_COUNTER,
    READER_VERSION,
    DeviceState,
    Export,
    Hemisphere,
    Identity,
    PatientEvent,
    Samples,
    Visit,
)
from ninehertz.percept.streams import read_spectra

LARGE_DRIFT_S = 600
_SECTIONS = {"DeviceInformation", "DiagnosticData", "Groups", "PatientInformation", "SessionDate"}


def is_export(document: Node) -> bool:
    return not _SECTIONS.isdisjoint(document)


def parse_export(document: Node, digest: str) -> Export:
    columns = {side: _read_timeline(document, side) for side in HEMISPHERES}
    all_s = np.concatenate([time_s for time_s, *_ in columns.values()], dtype=np.int64)
    all_counters = np.concatenate([column[3] for column in columns.values()])
    time, device = _visit_time(document, all_s), read_device_state(document)
    reset = ClockReset(document, all_s, all_counters)
    samples, spans = {}, {}
    for side, (time_s, raw, stim_ma, counter) in columns.items():
        # The logs that give the settings are on the implant's clock too.
        spans[side], span = sensing_spans(document, side, time, time_s)
        true_s = time_s - reset.error_s(counter)
        order = np.argsort(true_s, kind="stable")
        samples[side] = Samples(
            true_s[order], raw[order], stim_ma[order], counter[order], span[order]
        )
    people = [child(document, "PatientInformation", phase) for phase in PHASES]
    visit = Visit(
        digest=digest,
        time=time,
        identity=_identity(document, people),
        diagnosis=next(filter(None, (fields.enum(p.get("Diagnosis")) for p in people)), None),
        leads=read_leads(document),
        device=device,
        initial_groups=read_groups(child(document, "Groups").get("Initial")),
        final_groups=read_groups(child(document, "Groups").get("Final")),
        spans=spans,
        extents={side: each.extent() for side, each in samples.items() if len(each)},
        events=_events(document, reset),
        misdated=reset.misdated,
        fully_read=_fully_read(document),
        warnings=_warnings(document, time, device, reset, samples),
        spectra=read_spectra(document),
        reader_version=READER_VERSION,
    )
    return Export(visit, samples)


def _timeline_entries(document: Node, side: Hemisphere) -> list[Any]:
    """A side's samples from all its day keys, which are neither sample times nor in order."""
    diagnostics = document.get("DiagnosticData") or {}
    logs = child(document, "DiagnosticData").get("LFPTrendLogs") or {}
    if not isinstance(diagnostics, dict) or not isinstance(logs, dict):
        raise InputError("The timeline in this JSON is not laid out as the programmer writes it.")
    entries: list[Any] = []
    for key, days in logs.items():
        if days and (fields.hemisphere(key) is None or not isinstance(days, dict)):
            raise InputError("The timeline in this JSON is not laid out by hemisphere and day.")
        if days and fields.hemisphere(key) == side:
            for day in days.values():
                entries += day if isinstance(day, list) else [day]
    return [entry for entry in entries if entry]


def _read_timeline(document: Node, side: Hemisphere) -> tuple[Ints, Floats, Floats, Ints]:
    entries = [each if isinstance(each, dict) else {} for each in _timeline_entries(document, side)]
    times = [fields.moment(entry.get("DateTime")) for entry in entries]
    stamps_s = np.array([time.timestamp() if time else np.nan for time in times])
    raw_values = fields.numbers(entries, "LFP")
    for index in np.flatnonzero(np.isnan(stamps_s + raw_values)).tolist():
        if times[index] is None:
            raise _damaged(side, index + 1, "DateTime")
        # MATLAB writes null or [] for a value that it has blanked; that is an invalid sample.
        if entries[index].get("LFP", "absent") not in (None, []):
            raise _damaged(side, index + 1, "LFP")
    time_s, counter = stamps_s.astype(np.int64), fields.counters(entries)
    amplitude_ma = fields.numbers(entries, "AmplitudeInMilliAmps")
    amplitude_ma[amplitude_ma < 0] = np.nan

    order = np.lexsort((raw_values, counter, time_s))
    # A sample without a counter is known by its time. Counters are below 2**60.
    identity = np.where(counter == NO_COUNTER, time_s + 2**61, counter)
    keep = order[np.sort(np.unique(identity[order], return_index=True)[1])]
    return time_s[keep], raw_values[keep], amplitude_ma[keep], counter[keep]


def _damaged(side: Hemisphere, position: int, name: str) -> InputError:
    return InputError(
        f"Sample {position} of the {side} timeline has no readable {name}. "
        "The JSON has been damaged or edited; export it again."
    )


def _visit_time(document: Node, time_s: Ints) -> datetime:
    stamps = [document.get("SessionDate"), document.get("SessionEndDate")]
    stamps += [child(document, "DeviceInformation", p).get("DeviceDateTime") for p in PHASES]
    if time := next(filter(None, map(fields.moment, stamps)), None):
        return time
    if not len(time_s):
        raise InputError("This JSON has neither a SessionDate nor a timeline. Export it again.")
    return datetime.fromtimestamp(int(time_s.max()), UTC)


def _identity(document: Node, people: list[Node]) -> Identity:
    devices = [child(document, "DeviceInformation", phase) for phase in PHASES]
    serials = [fields.text(device.get("NeurostimulatorSerialNumber")) for device in devices]
    # Both phases count: a clinician may correct the ID or birth date during the visit.
    ids = {fields.text(person.get("PatientId")) for person in people}
    births = {fields.moment(person.get("PatientDateOfBirth")) for person in people}
    return Identity(
        serial=next((serial.upper() for serial in serials if serial), None),
        patient_ids=tuple(sorted({"".join(name.upper().split()) for name in ids if name})),
        birth_dates=tuple(sorted(birth for birth in births if birth)),
    )


def _fully_read(document: Node) -> bool:
    return document.get("FullyReadForSession") not in (False, "false")


def _events(document: Node, reset: ClockReset) -> tuple[PatientEvent, ...]:
    presses = objects(child(document, "DiagnosticData").get("LfpFrequencySnapshotEvents"))
    return tuple(
        PatientEvent(
            time - timedelta(seconds=int(reset.error_s(fields.counter(press)))),
            fields.text(press.get("EventName")) or "Event",
            fields.counter(press),
        )
        for press in presses
        if (time := fields.moment(press.get("DateTime")))
    )


def _warnings(
    document: Node,
    time: datetime,
    device: DeviceState,
    reset: ClockReset,
    samples: dict[Hemisphere, Samples],
) -> tuple[str, ...]:
    warnings = []
    if not _fully_read(document):
        warnings.append(
            "The export is incomplete: the programmer had not read all of the implant's logs. "
            "Connect again, let it finish reading, and export once more."
        )
    if not any(map(len, samples.values())):
        warnings.append("The export holds no timeline samples. Check that sensing is switched on.")
    if device.clock_drift_s is not None and abs(device.clock_drift_s) >= LARGE_DRIFT_S:
        outcome = (
            "It has been reset, so the samples since then are dated by the tablet's clock."
            if reset.drift_s
            else "This clock drift is not corrected, so times may be off by as much."
        )
        warnings.append(f"The implant's clock was {drift_text(device.clock_drift_s)}. {outcome}")
    late = sum(int((side.time_s > time.timestamp() + 86400).sum()) for side in samples.values())
    if late:
        warnings.append(f"{late:,} samples are dated after the visit. Check the implant's clock.")
    return tuple(warnings)
